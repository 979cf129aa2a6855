"""The rows of a study, and the writing of them. The rules are in controller.ageing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from db.json_format import JsonFormat
from db.procedures import Event, Kind, Procedure, Subject, add_event, add_procedure
from db.record import Record, to_json
from db.studies.plan import PLAN_FORMAT, WARM_UP_S, Level, StudyPlan

BASELINE = 0  # the unaged samples' container


class Decision(StrEnum):
    """The kinds of a study's events. Each but the last three has a `reason` in its detail."""

    STOPPED = "temperature-stopped"  # with `temperature_c`
    EXCLUDED = "pull-excluded"  # with `container`
    INCLUDED = "pull-included"  # with `container`
    MOVED = "pull-moved"  # with `container` and its new `hours`
    ENDED = "ended"
    ANALYSIS = "analysis-chosen"  # with `choices`
    NOTE = "note"  # with `topic` and `text`
    ASSESSMENT = "departure-assessed"  # with `about`, `span` and `text`
    EQUIVALENT = "equivalent-hours"  # with a sheet's `hours`, from container 1 on


@dataclass(frozen=True)
class PlannedContainer:
    container: int
    temperature_c: float | None
    planned_h: float
    samples: tuple[int, ...]


@dataclass(frozen=True)
class Load:
    temperature_c: float
    at: float
    operator: str
    chamber: str
    loaded_at: float
    reason: str = ""

    @property
    def clock_starts(self) -> float:
        return self.loaded_at + WARM_UP_S


@dataclass(frozen=True)
class Exposure:
    """What a container went through. The last two figures leave out the unknown hours."""

    in_band_h: float
    out_of_band_h: float
    unknown_h: float
    mean_kinetic_c: float | None
    equivalent_h: float

    @property
    def hours(self) -> float:
        return round(self.in_band_h + self.out_of_band_h + self.unknown_h, 6)


@dataclass(frozen=True)
class PullEntry:
    at: float
    operator: str
    chamber: str
    pulled_at: float | None
    hours: float
    exposure: Exposure | None
    reason: str = ""


@dataclass(frozen=True)
class Sample:
    """One tested sample. It failed if a value is past a limit, or if it has a failure mode."""

    number: int
    values: Mapping[str, float] = field(default_factory=dict)  # by the parameter's name
    mode: str = ""
    failed: bool = False
    shot: int | None = None  # in its container's run, if it was tested at the bench
    digits: Mapping[str, str] = field(default_factory=dict, compare=False)  # as typed: 1.20

    def text(self, parameter: str) -> str:
        """Its value as it was typed, where that is known. Empty if it has none."""
        if (value := self.values.get(parameter)) is None:
            return ""
        typed = self.digits.get(parameter)
        return typed if typed and float(typed) == value else f"{value:.15g}"


@dataclass(frozen=True)
class Result:
    at: float
    operator: str
    tester: str
    instrument: str
    tested: int
    failed: int
    mode: str = ""
    samples: tuple[Sample, ...] = ()
    reason: str = ""

    def values(self, parameter: str) -> list[float]:
        return [sample.values[parameter] for sample in self.samples if parameter in sample.values]


EXPOSURE_FORMAT = JsonFormat(
    Exposure, "in_band_h", "out_of_band_h", "unknown_h", "mean_kinetic_c", "equivalent_h"
)
SAMPLE_FORMAT = JsonFormat(Sample, "number", "values", "mode", "failed", "shot", "digits")


def add_study(
    record: Record,
    subject: Subject,
    plan: StudyPlan,
    groups: Sequence[PlannedContainer],
    *,
    at: float,
    simulated: bool,
    instruments: Sequence[Mapping[str, Any]] = (),
) -> Procedure:
    with record.writing():
        study = add_procedure(
            record,
            Kind.STUDY,
            subject,
            at=at,
            simulated=simulated,
            settings=PLAN_FORMAT.write(plan),
            instruments=instruments,
        )
        for group in groups:
            row = {"procedure": study.id, **vars(group), "samples": to_json(group.samples)}
            record.append("containers", row)
    return study


def add_load(record: Record, study: str, load: Load) -> None:
    record.append("loads", {"procedure": study, **vars(load)})


def add_pull(record: Record, study: str, container: int, pull: PullEntry) -> None:
    exposure = to_json(EXPOSURE_FORMAT.write(pull.exposure)) if pull.exposure else None
    record.append(
        "pulls", {"procedure": study, "container": container, **vars(pull), "exposure": exposure}
    )


def add_result(record: Record, study: str, container: int, result: Result) -> None:
    samples = to_json([SAMPLE_FORMAT.write(sample) for sample in result.samples])
    record.append(
        "results", {"procedure": study, "container": container, **vars(result), "samples": samples}
    )


def add_past_study(
    record: Record,
    subject: Subject,
    pulls: Sequence[tuple[float, float, int, int]],
    *,
    at: float,
    source: str,
    simulated: bool = False,
    equivalent_h: Sequence[float] = (),
) -> Procedure:
    """A study done elsewhere, from its temperatures, hours, and numbers tested and failed."""
    levels = tuple(
        Level(temperature, "", tuple(sorted(pull[1] for pull in pulls if pull[0] == temperature)))
        for temperature in sorted({pull[0] for pull in pulls})
    )
    plan = StudyPlan(levels, samples=max(pull[2] for pull in pulls), source=source)
    groups = [
        PlannedContainer(number, pull[0], pull[1], ()) for number, pull in enumerate(pulls, 1)
    ]
    with record.writing():
        study = add_study(record, subject, plan, groups, at=at, simulated=simulated)
        who = subject.operator
        for number, (_temperature, hours, tested, failed) in enumerate(pulls, 1):
            add_pull(record, study.id, number, PullEntry(at, who, "", None, hours, None))
            add_result(record, study.id, number, Result(at, who, "", "", tested, failed))
        if equivalent_h:
            stated = Event(at, who, Decision.EQUIVALENT, {"hours": list(equivalent_h)})
            add_event(record, study.id, stated)
    return study


# The names that these were released under.
Group = PlannedContainer
Pull = PullEntry
