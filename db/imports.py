"""Results that were made elsewhere: where each came from, and whether it is here already."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from db.fixture import same_name
from db.inspections import inspections
from db.observations import VOID, entries
from db.parameters import PARAMETER_FORMAT, Parameter
from db.procedures import Event, Kind, Procedure, add_event, find_procedure
from db.products import product_rows
from db.record import Record, Row, to_json
from db.released_names import accepts_released_keywords
from db.shots import NOTE, Outcome, shots
from db.studies.study import read_study

if TYPE_CHECKING:
    from db.sheets.past import PastShot  # the readers of sheets are slow to load


class ImportStatus(StrEnum):
    NEW = "new"
    EXTENDED = "extended"  # it is here, and has gone further in the other record
    KNOWN = "known"
    CONFLICT = "conflict"  # it differs from what is here, which stays as it is


@accepts_released_keywords(standing="status")
@dataclass(frozen=True)
class ImportItem:
    """A test or a study that an import holds."""

    kind: Kind
    name: str  # its group in a sheet, or its number in another record
    product: str
    lot: str
    simulated: bool
    results: int  # shots or pulls
    status: ImportStatus
    here: Procedure | None = None

    @property
    def standing(self) -> ImportStatus:
        """The name that `status` was released under."""
        return self.status

    @property
    def wanted(self) -> bool:
        return self.status in (ImportStatus.NEW, ImportStatus.EXTENDED)


@dataclass(frozen=True)
class Provenance:
    at: float
    operator: str
    file: str


def add_import(
    record: Record,
    procedure: str,
    provenance: Provenance,
    *,
    fingerprint: str | None,
    head: str | None = None,
) -> None:
    row = {"procedure": procedure, **vars(provenance), "fingerprint": fingerprint, "head": head}
    record.append("imports", row)


def provenance_of(record: Record, procedure: str) -> Provenance | None:
    """Where an imported procedure came from. None for one that was made on this bench."""
    # The merge that first brings a procedure notes so in the very next entry.
    sql = (
        "SELECT i.at, i.operator, file FROM imports i JOIN procedures p ON id = procedure "
        "WHERE procedure = ? AND (head IS NULL OR i.entry = p.entry + 1)"
    )
    return next((Provenance(**row) for row in record.rows(sql, [procedure])), None)


def fingerprint_of(record: Record, procedure: str) -> str | None:
    sql = "SELECT max(fingerprint) AS fingerprint FROM imports WHERE procedure = ?"
    fingerprint: str | None = record.rows(sql, [procedure])[0]["fingerprint"]
    return fingerprint


def known_as(record: Record, fingerprint: str, *, withdrawn_too: bool = False) -> Procedure | None:
    """The procedure with this fingerprint. An exported sheet's fingerprint is its test's id."""
    found = record.rows(
        "SELECT id FROM procedures WHERE id = ?1 "
        "UNION ALL SELECT procedure FROM imports WHERE fingerprint = ?1",
        [fingerprint],
    )
    every = (find_procedure(record, row["id"]) for row in found)
    return next((each for each in every if withdrawn_too or not each.withdrawn), None)


def identity_of(record: Record, procedure: str) -> str:
    """The id that its results keep in every record, through any number of exports."""
    return fingerprint_of(record, procedure) or procedure


def run_named_by(record: Record, started: Event) -> str:
    """The id here of the run in an assessment's `run-started` event.

    After a merge, an earlier run may be here under another id, imported from a sheet.
    """
    detail = started.detail
    names = filter(
        None, (detail["run"], detail.get("fingerprint")) if detail.get("earlier") else ()
    )
    found = (twin.id for name in names if (twin := known_as(record, name, withdrawn_too=True)))
    return next(found, str(detail["run"]))


def results_of(record: Record, procedure: Procedure) -> list[tuple[float, ...]]:
    """The results that an export would hold, sorted, to compare with another copy."""
    if procedure.kind is Kind.DURABILITY:
        return _durability_results(record, procedure.id)
    if procedure.kind is not Kind.STUDY:
        return sorted((s.applied, s.fired) for s in shots(record, procedure.id) if s.valid)
    return sorted(
        (each.temperature_c, each.hours, each.result.tested, each.result.failed)
        for each in read_study(record, procedure.id).findings()
        if each.excluded is None
    )


def _durability_results(record: Record, test: str) -> list[tuple[float, ...]]:
    """Each sample's highest usage, and the usage at its first failure or else infinity."""
    found = [
        (each.sample, each.usage, each.outcome in ("failed", "teardown"))
        for each in {each.number: each for each in entries(record, test)}.values()
        if each.outcome != VOID
    ]
    # An export gives a check past its limit as a failure, unless it is the initial one.
    found += [
        (each.sample, each.usage, not each.within_limits and each.kind != "initial")
        for each in {each.number: each for each in inspections(record, test)}.values()
        if each.kind not in (VOID, "photograph")
    ]
    samples: dict[str, tuple[float, float]] = {}
    for name, usage, failed in found:
        highest, first = samples.get(name, (0.0, math.inf))
        samples[name] = max(highest, usage), min(first, usage) if failed else first
    return sorted(samples.values())


def was_imported(record: Record, file: str) -> bool:
    in_use = "procedure NOT IN (SELECT procedure FROM withdrawals)"
    return bool(record.rows(f"SELECT 1 FROM imports WHERE file = ? AND {in_use} LIMIT 1", [file]))


def add_past_shots(
    record: Record, run: Procedure, past: Sequence["PastShot"], first: int = 1
) -> None:
    def rows() -> Iterator[tuple[str, Row]]:
        for number, shot in enumerate(past, first):
            shared = {
                "procedure": run.id,
                "number": number,
                "at": shot.at or run.at,
                "operator": shot.operator or run.operator,
            }
            yield "shots", {**shared, "item": shot.item, "applied": shot.stimulus}
            outcome = Outcome.FIRE if shot.fired else Outcome.NO_FIRE
            yield "outcomes", {**shared, "outcome": outcome, "reason": ""}
            details = shot.details
            if details.reading:
                reading = {"level": None, "in_compliance": False, **details.reading}
                reading["in_compliance"] = bool(reading["in_compliance"])
                pulse = {key: shared[key] for key in ("procedure", "number", "at")}
                yield "pulses", {**pulse, "reading": to_json(reading)}
            for parameter, digits in details.values.items():
                value = {"name": parameter.name, "digits": digits, "reason": ""}
                yield "shot_values", {**shared, **value}

    def note(kind: str, detail: dict[str, Any]) -> None:
        add_event(record, run.id, Event(run.at, run.operator, kind, detail))

    with record.writing():
        record.append_all(rows())
        for number, shot in enumerate(past, first):
            if shot.details.note:
                note(NOTE, {"shot": number, "text": shot.details.note})
        if first == 1 and past and past[0].details.conditions:
            note("conditions", dict(past[0].details.conditions))
        if parameters := _parameters_in(record, run, past):
            note("parameters", {"parameters": list(map(PARAMETER_FORMAT.write, parameters))})


def _parameters_in(record: Record, run: Procedure, past: Sequence["PastShot"]) -> list[Parameter]:
    """The parameters that these shots have values of, with their product's limits, if any."""
    named = dict.fromkeys(each for shot in past for each in shot.details.values)
    known = (
        [row for row in product_rows(record) if same_name(row.name, run.product)] if named else []
    )
    own = json.loads(known[-1].definition)["parameters"] if known else []
    limits = {(each["name"], each["unit"]): (each.get("lower"), each.get("upper")) for each in own}
    found = []
    for each in named:
        of_fires = all(shot.fired for shot in past if each in shot.details.values)
        lower, upper = limits.get((each.name, each.unit), (None, None))
        found.append(
            Parameter(each.name, each.unit, lower, upper, "after-fire" if of_fires else "after")
        )
    return found


# The names that these were released under.
Standing = ImportStatus
Arrival = ImportItem
