"""Running a study: loading, pulling, stopping a temperature, and the end."""

from dataclasses import dataclass
from gettext import gettext as _

from controller.ageing.progress import INSIDE, ContainerStage, StopAdvice, advice, stage
from controller.ageing.status import exposure, readiness, was_steady
from controller.config import BenchFile
from controller.errors import Refused
from db.alarms import acknowledge, open_alarms, pull_subject
from db.imports import provenance_of
from db.procedures import Event, add_event
from db.record import Record
from db.studies.entries import Decision, Load, PullEntry, add_load, add_pull
from db.studies.plan import Level
from db.studies.schedule import Hold, holds, release_chamber
from db.studies.study import Study, read_study


@dataclass(frozen=True)
class OperatorAction:
    """Who does something, when, and (where the step needs one) why."""

    at: float
    operator: str
    reason: str = ""


def load(
    record: Record,
    config: BenchFile,
    key: str,
    temperature_c: float,
    act: OperatorAction,
    ago_s: float = 0,
) -> None:
    """Record a loading. A reason excuses missing readings, but never one out of band."""
    with record.writing():
        study = read_study(record, key)
        level = _open_level(record, study, temperature_c)
        if temperature_c in study.loads:
            raise Refused(_("{t:g} °C is already loaded.").format(t=temperature_c))
        loaded_at = act.at - ago_s
        if not study.procedure.at <= loaded_at <= act.at:
            raise Refused(_("The loading must lie between the study's start and now."), about="ago")
        chamber = readiness(record, config, level, act.at)
        steady = (chamber.steady and not ago_s) or was_steady(record, level, loaded_at)
        if not steady and chamber.in_band_s is None and chamber.celsius is not None:
            raise Refused(
                _("Chamber {name} is at {now:.1f} °C, not {t:g} °C. Wait for it.").format(
                    name=level.chamber, now=chamber.celsius, t=temperature_c
                )
            )
        if not steady and not act.reason.strip():
            raise Refused(
                _(
                    "Chamber {name} has not read in band for 30 minutes. Wait, or give a reason."
                ).format(name=level.chamber),
                about="reason",
            )
        reason = "" if steady else act.reason
        loading = Load(temperature_c, act.at, act.operator, level.chamber, loaded_at, reason)
        add_load(record, study.procedure.id, loading)


def pull(record: Record, key: str, container: int, act: OperatorAction, ago_s: float = 0) -> None:
    """Record a pull. One outside its window needs a reason."""
    study = read_study(record, key)
    chosen = study.container(container)
    if stage(study, chosen, act.at) not in INSIDE or chosen.temperature_c is None:
        raise Refused(_("Container {number} is not in a chamber.").format(number=container))
    _open_level(record, study, chosen.temperature_c)
    _record_pull(record, study, container, act, act.at - ago_s)


def correct_pull(
    record: Record, key: str, container: int, act: OperatorAction, pulled_at: float
) -> None:
    """State the time again. The exposure is worked out afresh from the readings."""
    study = read_study(record, key)
    chosen = study.container(container)
    if not chosen.pull or chosen.pull.pulled_at is None:
        raise Refused(_("Container {number} has no time of pulling.").format(number=container))
    if provenance_of(record, study.procedure.id):
        # A chamber of the same name here is another chamber.
        raise Refused(_("The study was run elsewhere: its logs are not here."))
    _need_reason(act, _("A correction needs a reason."))
    if chosen.results and pulled_at > chosen.results[0].at:
        raise Refused(_("The pull cannot be later than its results."), about="when")
    _record_pull(record, study, container, act, pulled_at)


def _record_pull(
    record: Record, study: Study, container: int, act: OperatorAction, pulled_at: float
) -> None:
    chosen = study.container(container)
    level = study.plan.level(chosen.temperature_c)
    if not study.loads[level.temperature_c].clock_starts < pulled_at <= act.at:
        raise Refused(
            _("A pull must lie between the start of its clock, an hour after loading, and now."),
            about="when taken",
        )
    # Worked out before the write, which would hold up the monitor meanwhile.
    exposed = exposure(record, study, level.temperature_c, pulled_at)
    if not study.plan.on_time(chosen.due_h, exposed.hours):
        _need_reason(
            act,
            _("{hours:.1f} h is outside the window around {planned:g} h. Give a reason.").format(
                hours=exposed.hours, planned=chosen.due_h
            ),
        )
    row = PullEntry(
        act.at, act.operator, level.chamber, pulled_at, exposed.hours, exposed, act.reason
    )
    with record.writing():
        if read_study(record, study.procedure.id) != study:
            raise Refused(_("The study changed meanwhile. Look at it again."))
        add_pull(record, study.procedure.id, container, row)
        # Whoever makes the pull has answered the alarm that asked for it.
        subject = pull_subject(study.procedure.id, container)
        asked = [alarm.id for alarm in open_alarms(record) if alarm.subject == subject]
        acknowledge(record, asked, at=act.at, operator=act.operator, note=_("Pulled."))


def stop_temperature(record: Record, key: str, temperature_c: float, act: OperatorAction) -> None:
    """Stop a temperature. With containers left, stopping before the criterion needs a reason."""
    with record.writing():
        study = read_study(record, key)
        level = _open_level(record, study, temperature_c)
        left = any(not container.pull for container in study.containers_at(temperature_c))
        if left and advice(study, temperature_c).verdict is StopAdvice.GO_ON:
            _need_reason(
                act, _("This temperature has not met the stopping criterion. Give a reason.")
            )
        _decide(record, study, Decision.STOPPED, act, temperature_c=temperature_c)
        _release(record, study, level, act)


def end_study(record: Record, key: str, act: OperatorAction) -> None:
    """Ending with work left needs a reason. Results may still be entered and corrected."""
    with record.writing():
        study = read_study(record, key)
        if study.over:
            raise Refused(_("This study has ended."))
        if unfinished(study, act.at):
            _need_reason(act, _("Containers are still to be pulled or tested. Give a reason."))
        for level in study.plan.levels:
            if not study.stop(level.temperature_c):
                _release(record, study, _open_level(record, study, level.temperature_c), act)
        _decide(record, study, Decision.ENDED, act)


def unfinished(study: Study, now: float) -> bool:
    return any(
        stage(study, container, now) not in (ContainerStage.TESTED, ContainerStage.UNUSED)
        for container in study.containers
    )


def _open_level(record: Record, study: Study, temperature_c: float) -> Level:
    held = {hold.temperature_c for hold in holds(record) if hold.study == study.procedure.id}
    if temperature_c not in held:
        raise Refused(
            _(
                "This study holds no chamber at {t:g} °C: it was stopped, or runs on another bench."
            ).format(t=temperature_c)
        )
    return study.plan.level(temperature_c)


def _release(record: Record, study: Study, level: Level, act: OperatorAction) -> None:
    hold = Hold(study.procedure.id, study.procedure.number, level.temperature_c, level.chamber)
    release_chamber(record, hold, at=act.at, operator=act.operator)


def _decide(
    record: Record, study: Study, kind: Decision, act: OperatorAction, **detail: float
) -> None:
    event = Event(act.at, act.operator, kind, {**detail, "reason": act.reason})
    add_event(record, study.procedure.id, event)


def _need_reason(act: OperatorAction, refusal: str) -> None:
    if not act.reason.strip():
        raise Refused(refusal, about="reason")


# The names that these were released under.
Act = OperatorAction
