"""What the bench asks of its operator."""

from collections.abc import Callable
from gettext import gettext as _
from typing import Any

from textual import events

from controller.bench.operations import end_run
from controller.bench.runs import Run
from controller.workspace import Workspace
from db.shots import Outcome
from tui.screens.dialogs import Confirm, FormDialog
from tui.widgets.fields import REASON_FIELD, Field, identifier, number, operator_field


class _Deliberate(Confirm):
    """The Enter that ends a scanned number or a meter's value is no answer."""

    _after_text = False

    def on_key(self, event: events.Key) -> None:
        if event.key == "enter" and self._after_text:
            event.stop()
            event.prevent_default()
        self._after_text = event.is_printable


def new_item(doubt: str) -> Confirm:
    return _Deliberate(_("Is it a new item?"), doubt, _("It is new"))


def serial(run: Run) -> FormDialog:
    field = Field("item", _("Serial number"), identifier)
    if run.plan.batch and (left := run.plan.batch.unused(run.shots)):
        hint = _("Check it against the number on the sample.")
        field = Field("item", _("Sample"), identifier, str(left[0]), hint)
    return FormDialog(_("Which item is it?"), [field], dict, verb=_("Load"))


def other_level(unit: str, check: Callable[[float], Any]) -> FormDialog:
    field = Field("level", _("Level set"), number, hint=_("In {unit}.").format(unit=unit))
    return FormDialog(
        _("Another level"),
        [field],
        lambda values: check(values["level"]),
        intro=_("The record keeps it beside the level that was recommended."),
    )


def reason_for(outcome: Outcome, doubt: str) -> FormDialog:
    titles = {
        Outcome.FIRE: _("It fired"),
        Outcome.NO_FIRE: _("It did not fire"),
        Outcome.VOID: _("Void this shot"),
    }
    return FormDialog(titles[outcome], [REASON_FIELD], dict, intro=doubt)


def fired_all_the_same() -> Confirm:
    question = _(
        "The whole current flowed, so the item's circuit is unbroken, as after a no-fire. A fire "
        "starts no waiting time. If it did not fire, press Esc and then F8."
    )
    return _Deliberate(_("Did it really fire?"), question, _("It fired"))


def ending(workspace: Workspace, run: Run) -> FormDialog:
    return FormDialog(
        _("End this run"),
        [REASON_FIELD, operator_field(workspace.operator)],
        lambda values: end_run(workspace.record, run.id, at=workspace.clock.now(), **values),
        intro=_("A run that you end takes no more shots. To go on later, pause it instead."),
        verb=_("End"),
        dangerous=True,
    )
