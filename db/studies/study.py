"""A study's present state: one immutable snapshot, derived from the record."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any

from db.errors import BadFile
from db.procedures import Event, Kind, Procedure, events, find_procedure
from db.record import Record, Row
from db.studies.bench_runs import BenchRun, bench_runs
from db.studies.entries import (
    BASELINE,
    EXPOSURE_FORMAT,
    SAMPLE_FORMAT,
    Decision,
    Exposure,
    Load,
    PullEntry,
    Result,
)
from db.studies.plan import StudyPlan


@dataclass(frozen=True)
class Container:
    number: int
    temperature_c: float | None  # None for the baseline
    planned_h: float
    samples: tuple[int, ...]
    pulls: tuple[PullEntry, ...]  # here and in `results`, the later ones are corrections
    results: tuple[Result, ...]
    exclusion: Event | None  # while it is left out of the analysis
    run: BenchRun | None = None  # its test at the bench
    moves: tuple[Event, ...] = ()

    @property
    def due_h(self) -> float:
        """As planned, or as last moved."""
        return float(self.moves[-1].detail["hours"]) if self.moves else self.planned_h

    @property
    def pull(self) -> PullEntry | None:
        return self.pulls[-1] if self.pulls else None

    @property
    def result(self) -> Result | None:
        return self.results[-1] if self.results else None


@dataclass(frozen=True)
class PullResult:
    """A container that was pulled and tested, in the form that the analysis takes."""

    container: int
    temperature_c: float
    hours: float
    equivalent_h: float  # with the unknown hours taken as spent at the set point
    unknown_h: float  # all of them, for an imported pull
    result: Result
    excluded: str | None  # the reason


@dataclass(frozen=True)
class Study:
    procedure: Procedure
    plan: StudyPlan
    containers: tuple[Container, ...]  # the baseline, if there is one, comes first
    loads: Mapping[float, Load]  # by temperature
    events: tuple[Event, ...]

    @property
    def baseline(self) -> Container | None:
        return self.containers[0] if self.containers[0].number == BASELINE else None

    @property
    def ending(self) -> Event | None:
        return next((event for event in self.events if event.kind == Decision.ENDED), None)

    @property
    def over(self) -> bool:
        return bool(self.ending or self.plan.source)

    def logged(self, kind: Decision) -> list[Event]:
        return [event for event in self.events if event.kind == kind]

    def container(self, number: int) -> Container:
        for container in self.containers:
            if container.number == number:
                return container
        raise BadFile(
            _("Study {study} has no container {number}.").format(
                study=self.procedure.number, number=number
            )
        )

    def containers_at(self, temperature_c: float) -> list[Container]:
        return [each for each in self.containers if each.temperature_c == temperature_c]

    def stop(self, temperature_c: float) -> Event | None:
        """The decision that closed this temperature: its own stop, or the study's end."""
        for event in self.events:
            if event.kind == Decision.STOPPED and event.detail["temperature_c"] == temperature_c:
                return event
        return self.ending

    def findings(self) -> list[PullResult]:
        """By temperature and then hours, excluded ones included."""
        found = []
        sheets = self.logged(Decision.EQUIVALENT)
        stated = dict(enumerate(sheets[-1].detail["hours"], 1)) if sheets else {}
        for container in self.containers:
            pull, result = container.pull, container.result
            if pull and result and container.temperature_c is not None:
                exposure = pull.exposure or Exposure(0, 0, pull.hours, None, 0)
                found.append(
                    PullResult(
                        container.number,
                        container.temperature_c,
                        pull.hours,
                        stated.get(container.number, exposure.equivalent_h + exposure.unknown_h),
                        exposure.unknown_h,
                        result,
                        container.exclusion.detail["reason"] if container.exclusion else None,
                    )
                )
        return sorted(found, key=lambda finding: (finding.temperature_c, finding.hours))


def read_study(record: Record, key: str) -> Study:
    """Look a study up by its id, or by its short number."""
    with record.reading():
        procedure = find_procedure(record, key)
        if procedure.kind is not Kind.STUDY:
            raise BadFile(_("{key} is a test, not an ageing study.").format(key=key))
        groups, loads, pulled, tested = (
            record.rows(f"SELECT * FROM {table} WHERE procedure = ? ORDER BY entry", [procedure.id])
            for table in ("containers", "loads", "pulls", "results")
        )
        log, runs = tuple(events(record, procedure.id)), bench_runs(record, procedure.id)
    pulls, results = defaultdict(list), defaultdict(list)
    for row in pulled:
        exposure = row["exposure"] and EXPOSURE_FORMAT.read(json.loads(row["exposure"]))
        pulls[row["container"]].append(PullEntry(**_fields(PullEntry, row, exposure=exposure)))
    for row in tested:
        samples = tuple(map(SAMPLE_FORMAT.read, json.loads(row["samples"])))
        results[row["container"]].append(Result(**_fields(Result, row, samples=samples)))
    exclusions = {
        event.detail["container"]: event if event.kind == Decision.EXCLUDED else None
        for event in log
        if event.kind in (Decision.EXCLUDED, Decision.INCLUDED)
    }
    moves = [event for event in log if event.kind == Decision.MOVED]
    containers = tuple(
        Container(
            number=row["container"],
            temperature_c=row["temperature_c"],
            planned_h=row["planned_h"],
            samples=tuple(json.loads(row["samples"])),
            pulls=tuple(pulls[row["container"]]),
            results=tuple(results[row["container"]]),
            exclusion=exclusions.get(row["container"]),
            run=runs.get(row["container"]),
            moves=tuple(each for each in moves if each.detail["container"] == row["container"]),
        )
        for row in groups
    )
    loaded = {row["temperature_c"]: Load(**_fields(Load, row)) for row in loads}
    return Study(procedure, StudyPlan.from_settings(procedure.settings), containers, loaded, log)


def pulled_before_readings(record: Record, study: str) -> set[int]:
    """The containers whose chamber got a log or a thermometer's reading after their pull."""
    rows = record.rows(
        "SELECT container FROM pulls AS p WHERE procedure = ? GROUP BY container HAVING max(entry) "
        "< (SELECT entry FROM reading_sources WHERE chamber = p.chamber ORDER BY entry DESC)",
        [study],
    )
    return {row["container"] for row in rows}


def pulled_before_withdrawal(record: Record, study: str) -> set[int]:
    """The containers whose recorded exposure may count readings that were since withdrawn."""
    rows = record.rows(
        "SELECT container FROM pulls AS p WHERE procedure = ? GROUP BY container HAVING max(entry) "
        "< (SELECT max(entry) FROM withdrawn_readings JOIN chambers ON id = chamber "
        "WHERE name = p.chamber AND day <= p.pulled_at / 86400 + 1)",
        [study],
    )
    return {row["container"] for row in rows}


def _fields(kind: type, row: Row, **decoded: object) -> dict[str, Any]:
    return {name: row[name] for name in kind.__annotations__} | decoded


# The names that these were released under.
Finding = PullResult
