"""A study beside its chambers' readings: whether they are steady, and what the samples got."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from analysis.exposure import dose, in_band
from controller.ageing.progress import Job, StudyTask, tasks
from controller.config import BenchFile
from controller.monitor.chambers import find_chamber, reading_lasts_s, steady_s
from controller.products.catalogue import Revision, revision_used
from db.chambers import chamber_states
from db.heartbeat import clock_steps
from db.history import time_at_temperature
from db.imports import provenance_of
from db.procedures import Kind, list_procedures
from db.record import Record
from db.studies.entries import Exposure, PullEntry, add_pull
from db.studies.plan import HOUR, Level
from db.studies.schedule import holds
from db.studies.study import (
    Container,
    Study,
    pulled_before_readings,
    pulled_before_withdrawal,
    read_study,
)

STEADY_S = 1800.0
_LEAST_FILLED_H = 0.05  # of unknown time, for later readings to revise a pull's exposure
_LOADING_S = 900  # the longest that the door may have been open


@dataclass(frozen=True)
class Readiness:
    celsius: float | None = None  # None without a fresh reading
    in_band_s: float | None = None  # None unless it is in band now

    @property
    def steady(self) -> bool:
        return (self.in_band_s or 0) >= STEADY_S


@dataclass(frozen=True)
class StudyStatus:
    study: Study
    now: float
    waiting: Mapping[float, Readiness]  # the temperatures still to be loaded
    so_far: Mapping[float, Exposure]  # the temperatures whose clock runs
    revision: Revision | None = None  # of its product, if one was defined

    def exposure(self, container: Container) -> Exposure | None:
        if container.pull:
            return container.pull.exposure
        return None if container.temperature_c is None else self.so_far.get(container.temperature_c)

    def awaited(self, task: StudyTask) -> Readiness | None:
        """The chamber that a loading waits for."""
        return None if task.temperature_c is None else self.waiting.get(task.temperature_c)

    def to_do(self) -> list[StudyTask]:
        """The tasks, with a loading that has to wait behind all that can be done now."""

        def place(task: StudyTask) -> tuple[Job, bool]:
            chamber = self.awaited(task)
            return (Job.BASELINE, True) if chamber and not chamber.steady else (task.job, False)

        return sorted(tasks(self.study, self.now), key=place)


def current_study(record: Record, key: str) -> Study:
    """The study, with each pull's exposure by all the readings that there are by now."""
    study = read_study(record, key)
    revised = _revised_pulls(record, study)
    containers = tuple(
        replace(each, pulls=(*each.pulls[:-1], revised[each.number]))
        if each.number in revised
        else each
        for each in study.containers
    )
    return replace(study, containers=containers)


def record_exposures(record: Record, *, at: float, operator: str) -> None:
    """Store each pull's exposure anew after a log changes, since a merge carries no readings."""
    for procedure in list_procedures(record, Kind.STUDY):
        if not (
            pulled_before_readings(record, procedure.id)
            or pulled_before_withdrawal(record, procedure.id)
        ):
            continue
        study = read_study(record, procedure.id)
        for number, pull in _revised_pulls(record, study).items():
            with record.writing():
                if (
                    read_study(record, procedure.id).container(number).pull
                    == study.container(number).pull
                ):
                    add_pull(record, procedure.id, number, replace(pull, at=at, operator=operator))


def _revised_pulls(record: Record, study: Study) -> dict[int, PullEntry]:
    revised: dict[int, PullEntry] = {}
    if provenance_of(record, study.procedure.id):
        return revised  # a chamber of the same name here is another chamber
    after_withdrawal = pulled_before_withdrawal(record, study.procedure.id)
    for number in sorted(pulled_before_readings(record, study.procedure.id) | after_withdrawal):
        container = study.container(number)
        pull, celsius = container.pull, container.temperature_c
        if not pull or not pull.exposure or pull.pulled_at is None or celsius is None:
            continue
        if number in after_withdrawal:
            if (fresh := exposure(record, study, celsius, pull.pulled_at)) != pull.exposure:
                revised[number] = replace(pull, exposure=fresh)
        # A later reading stands only for time that no other does.
        elif pull.exposure.unknown_h > _LEAST_FILLED_H:
            fresh = exposure(record, study, celsius, pull.pulled_at)
            if pull.exposure.unknown_h - fresh.unknown_h > _LEAST_FILLED_H:
                revised[number] = replace(pull, exposure=fresh)
    return revised


def study_status(record: Record, config: BenchFile, key: str, now: float) -> StudyStatus:
    study = current_study(record, key)
    waiting, so_far = {}, {}
    for hold in holds(record):
        if hold.study != study.procedure.id:
            continue
        temperature = hold.temperature_c
        if temperature not in study.loads:
            waiting[temperature] = readiness(record, config, study.plan.level(temperature), now)
        elif study.loads[temperature].clock_starts < now:
            so_far[temperature] = exposure(record, study, temperature, now)
    return StudyStatus(study, now, waiting, so_far, revision_used(record, study.procedure.id))


def readiness(record: Record, config: BenchFile, level: Level, now: float) -> Readiness:
    state = chamber_states(record).get(level.chamber)
    on_bench = any(chamber.name == level.chamber for chamber in config.chambers)
    if not on_bench or not state or state.at is None or state.fault:
        return Readiness()
    if abs(now - state.at) > reading_lasts_s(config, find_chamber(config, level.chamber)):
        return Readiness()
    held = steady_s(record, config, level.chamber, level.temperature_c, now=now, at_most=STEADY_S)
    return Readiness(state.celsius, held)


def was_steady(record: Record, level: Level, loaded_at: float) -> bool:
    """Whether the chamber was steady just before the door opened for this loading."""
    for door_open_s in range(0, _LOADING_S + 1, 60):
        until = loaded_at - door_open_s
        seconds_at = time_at_temperature(record, level.chamber, until - STEADY_S, until).seconds_at
        inside = (t for t in seconds_at if in_band(t, level.temperature_c, level.band_c))
        if sum(seconds_at[t] for t in inside) > STEADY_S - 1:
            return True
    return False


def exposure(record: Record, study: Study, temperature_c: float, until: float) -> Exposure:
    """What a temperature's containers went through, from the start of their clock."""
    level, start = study.plan.level(temperature_c), study.loads[temperature_c].clock_starts
    spent = time_at_temperature(record, level.chamber, start, until)
    hours_at = {celsius: seconds / HOUR for celsius, seconds in spent.seconds_at.items()}
    # A clock set back hides time that did pass, and has not yet gone through all of it again.
    stepped_s = sum(
        step.seconds
        for step in clock_steps(record)
        if start <= step.at <= until or start <= step.at - step.seconds <= until
    )
    unknown_s = max(spent.unknown_s, until - start - stepped_s - sum(spent.seconds_at.values()))
    known = dose(hours_at, temperature_c, level.band_c, study.plan.activation_ev)
    return Exposure(unknown_h=unknown_s / HOUR, **vars(known))
