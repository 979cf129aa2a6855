"""The dialogs that record a step of a study: a loading, a pull, a stop, the end."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from gettext import gettext as _

from controller.ageing import conduct
from controller.ageing.conduct import OperatorAction
from controller.ageing.labels import check_taken
from controller.ageing.status import Readiness, StudyStatus
from controller.workspace import Workspace
from db.studies.study import Container, Study
from tui.screens.dialogs import FormDialog
from tui.views.formats import local_time, read_time
from tui.views.study import advice_text, container_name, readiness_text, window_text
from tui.widgets.fields import REASON_FIELD, Field, operator_field, text, whole
from tui.widgets.form import Values


def _dialog(
    workspace: Workspace,
    title: str,
    intro: str,
    fields: Sequence[Field],
    step: Callable[[OperatorAction, Values], None],
    verb: str = "",
) -> FormDialog:
    def submit(values: Values) -> None:
        workspace.operator = values["operator"]
        step(
            OperatorAction(workspace.ageing_clock.now(), values["operator"], values["reason"]),
            values,
        )

    return FormDialog(
        title, [*fields, operator_field(workspace.operator)], submit, intro=intro, verb=verb
    )


def _reason(when_needed: str) -> Field:
    return replace(REASON_FIELD, read=str, hint=when_needed)


def _ago() -> Field:
    hint = _("When the door was closed, if that was not just now.")
    return Field("ago", _("Minutes ago"), whole(0, 10**6), "0", hint)


def sure_field(label: str) -> Field:
    """A No that must be changed to Yes, so that a held key cannot take a step that is final."""

    def read(typed: str) -> str:
        if typed != "yes":
            raise ValueError(_("choose Yes with the Right key, or leave with Esc"))
        return typed

    return Field("sure", label, read, choices=[("no", _("No")), ("yes", _("Yes"))])


def load(workspace: Workspace, status: StudyStatus, temperature_c: float) -> FormDialog:
    study = status.study
    inside = study.containers_at(temperature_c)
    intro = _(
        "Put containers {first} to {last} into {chamber} and close the door at once. The clock "
        "starts one hour later. The record (F7) lists each container's samples."
    ).format(
        first=inside[0].number,
        last=inside[-1].number,
        chamber=study.plan.level(temperature_c).chamber,
    )
    return _dialog(
        workspace,
        _("Load {t:g} °C").format(t=temperature_c),
        f"{readiness_text(status.waiting.get(temperature_c, Readiness()))}\n{intro}",
        [
            sure_field(_("They are in")),
            _ago(),
            _reason(_("Needed if the chamber is not known to be steady.")),
        ],
        lambda act, values: conduct.load(
            workspace.record,
            workspace.config,
            study.procedure.id,
            temperature_c,
            act,
            60 * values["ago"],
        ),
    )


def pull(workspace: Workspace, study: Study, container: Container) -> FormDialog:
    def label(typed: str) -> str:
        check_taken(study, container, text(typed))
        return typed

    intro = _("Take container {number} out of {chamber} and close the door at once.").format(
        number=container.number, chamber=study.plan.level(container.temperature_c).chamber
    )
    return _dialog(
        workspace,
        _("Pull: {container}").format(container=container_name(container)),
        f"{intro}\n{window_text(study, container)}",
        [
            Field(
                "taken",
                _("Container taken"),
                label,
                hint=_("Type the number that is on it, or scan its label."),
            ),
            _ago(),
            _reason(_("Needed if the pull is outside its window.")),
        ],
        lambda act, values: conduct.pull(
            workspace.record, study.procedure.id, container.number, act, 60 * values["ago"]
        ),
    )


def correct_pull(
    workspace: Workspace, study: Study, container: Container, pulled_at: float
) -> FormDialog:
    # With its offset from UTC, a time is unambiguous in the hour that daylight saving repeats.
    shown = local_time(pulled_at, "%Y-%m-%d %H:%M:%S %z")

    return _dialog(
        workspace,
        _("Correct the pull: {container}").format(container=container_name(container)),
        _("The exposure is recalculated. The earlier entry stays in the record."),
        [Field("when", _("Pulled at"), read_time, shown), REASON_FIELD],
        lambda act, values: conduct.correct_pull(
            workspace.record, study.procedure.id, container.number, act, values["when"]
        ),
    )


def exclude(workspace: Workspace, study: Study, container: Container) -> FormDialog:
    """The dialog that excludes a container, or reinstates one that is excluded."""
    from tui.screens.studies.life_forms import exclusion_dialog  # it loads the estimates

    (finding,) = (each for each in study.findings() if each.container == container.number)
    return exclusion_dialog(workspace, study.procedure.id, finding)


def _what_stopping_does() -> str:
    return _(
        "Containers still inside go unused. The chamber is left as it is: empty it, and switch "
        "it off unless another study is in it."
    )


def stop(workspace: Workspace, study: Study, temperature_c: float) -> FormDialog:
    return _dialog(
        workspace,
        _("Stop {t:g} °C").format(t=temperature_c),
        f"{advice_text(study, temperature_c)}\n{_what_stopping_does()}",
        [
            sure_field(_("Stop it for good")),
            _reason(_("Needed if the standard's stopping criterion is not met.")),
        ],
        lambda act, _values: conduct.stop_temperature(
            workspace.record, study.procedure.id, temperature_c, act
        ),
        _("Stop"),
    )


def end(workspace: Workspace, study: Study) -> FormDialog:
    intro = _("Every temperature stops. Results can still be entered and corrected.")
    return _dialog(
        workspace,
        _("End the study"),
        f"{intro}\n{_what_stopping_does()}",
        [
            sure_field(_("End it for good")),
            _reason(_("Needed if containers are still to be pulled or tested.")),
        ],
        lambda act, _values: conduct.end_study(workspace.record, study.procedure.id, act),
        _("End the study"),
    )
