"""Moving a pull that is still to come, and keeping pulls inside working hours."""

from collections.abc import Mapping
from dataclasses import replace
from gettext import gettext as _

from controller.ageing.conduct import OperatorAction
from controller.ageing.progress import ContainerStage, stage
from controller.errors import Refused
from controller.working_hours import WorkingHours
from db.procedures import Event, add_event
from db.record import Record
from db.studies.entries import Decision
from db.studies.plan import HOUR, LONGEST_H, WARM_UP_S, StudyPlan
from db.studies.schedule import awaited_pulls
from db.studies.study import Container, Study, read_study

MOVABLE = (ContainerStage.AGEING, ContainerStage.DUE)


def fitted_plan(plan: StudyPlan, working: WorkingHours, loaded_at: float) -> StudyPlan:
    starts = loaded_at + WARM_UP_S
    levels = (replace(level, hours=working.fit(starts, level.hours)) for level in plan.levels)
    return replace(plan, levels=tuple(levels))


def offered_moves(study: Study, working: WorkingHours, now: float) -> dict[int, float]:
    """New times, by container, that bring the pulls to come inside working hours."""
    offered = {}
    for temperature, load in study.loads.items():
        inside = [c for c in study.containers_at(temperature) if stage(study, c, now) in MOVABLE]
        inside.sort(key=lambda container: container.due_h)
        due = [load.clock_starts + each.due_h * HOUR for each in inside]
        to_come = [(each, at) for each, at in zip(inside, due, strict=True) if at > now]
        hours = [(at - now) / HOUR for _each, at in to_come]
        for (each, at), was, new in zip(to_come, hours, working.fit(now, hours), strict=True):
            if new != was:
                offered[each.number] = at + round(new - was) * HOUR
    return offered


def move_pulls(record: Record, key: str, times: Mapping[int, float], act: OperatorAction) -> None:
    """`times` gives each container's new due time. All are moved, or none."""
    if not act.operator.strip() or not act.reason.strip():
        raise Refused(_("Give your name and the reason."))
    with record.writing():
        study = read_study(record, key)
        here = {p.container for p in awaited_pulls(record) if p.study == study.procedure.id}
        for number, due_at in times.items():
            hours = _new_hours(study, study.container(number), number in here, due_at, act.at)
            detail = {"container": number, "hours": hours, "reason": act.reason.strip()}
            add_event(
                record, study.procedure.id, Event(act.at, act.operator, Decision.MOVED, detail)
            )
        _check_apart(read_study(record, key), list(times))


def _new_hours(study: Study, container: Container, here: bool, due_at: float, now: float) -> float:
    if not here or container.temperature_c is None:
        raise Refused(_("Container {number} is not in a chamber.").format(number=container.number))
    if stage(study, container, now) not in MOVABLE:
        said = _("Container {number} is overdue. Pull it, and give the reason then.")
        raise Refused(said.format(number=container.number))
    starts = study.loads[container.temperature_c].clock_starts
    if not max(now, starts) < due_at < starts + LONGEST_H * HOUR:
        raise Refused(
            _("The new time must be to come, and within 30 years of the clock's start."),
            about="when",
        )
    if abs(due_at - starts - container.due_h * HOUR) < 60:
        raise Refused(
            _("Container {number} is due then already.").format(number=container.number),
            about="when",
        )
    return round((due_at - starts) / HOUR, 6)


def _check_apart(study: Study, moved: list[int]) -> None:
    for container in map(study.container, moved):
        for other in study.containers:
            alike = other.temperature_c == container.temperature_c and other is not container
            if alike and not other.pull and abs(other.due_h - container.due_h) < 0.25:
                said = _("Container {number} is due then already.")
                raise Refused(said.format(number=other.number))
