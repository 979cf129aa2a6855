"""Shots: the intent, what the instrument read, and what the operator saw."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

from db.parameters import FROM_THE_FIRING_SET, Parameter
from db.record import Record, to_json

NO_READING = "pulse-without-reading"  # the kind of event, with the `shot` and the `cause`
NOT_SENT = "pulse-not-sent"  # the kind of event, with the `shot` and the `cause`
NOTE = "note"  # likewise, with the `text`, and the `shot` unless it is on the whole run

_T = TypeVar("_T")


class Outcome(StrEnum):
    FIRE = "fire"
    NO_FIRE = "no-fire"
    VOID = "void"


@dataclass(frozen=True)
class OutcomeEntry:
    """An outcome as somebody stated it. Each one after a shot's first is a correction."""

    at: float
    operator: str
    outcome: Outcome
    reason: str = ""


@dataclass(frozen=True)
class ValueEntry:
    """A parameter's value as somebody entered it. A later one of the same name is a correction."""

    at: float
    operator: str
    name: str
    digits: str  # as typed, so that 1.20 stays 1.20; empty takes a value back
    reason: str = ""


@dataclass(frozen=True)
class Correction:
    """A shot's serial number and level, stated anew."""

    at: float
    operator: str
    item: str
    applied: float
    reason: str


@dataclass(frozen=True)
class Shot:
    number: int
    at: float
    operator: str
    item: str
    recommended: float | None
    applied: float
    reading: dict[str, Any] | None
    statements: tuple[OutcomeEntry, ...]
    not_sent: str = ""  # the cause, if it is known that no pulse was sent
    entered: tuple[ValueEntry, ...] = ()
    corrections: tuple[Correction, ...] = ()  # if there are any, the first is what they replaced
    notes: tuple[str, ...] = ()
    no_reading: str = ""  # the likely cause, if the pulse command was sent and left no reading

    @property
    def corrected(self) -> bool:
        values_changed = len({value.name for value in self.entered}) < len(self.entered)
        return len(self.statements) > 1 or bool(self.corrections) or values_changed

    def digits(self, parameter: Parameter) -> str:
        """The parameter's value as last entered, or else as the firing set read it, or empty."""
        for value in reversed(self.entered):
            if value.name == parameter.name:
                return value.digits
        read = (self.reading or {}).get(parameter.source)
        return f"{read:.7g}" if parameter.source in FROM_THE_FIRING_SET and read is not None else ""

    def value(self, parameter: Parameter) -> float | None:
        return float(digits) if (digits := self.digits(parameter)) else None

    @property
    def outcome(self) -> Outcome | None:
        """None while the shot is unknown."""
        return self.statements[-1].outcome if self.statements else None

    @property
    def valid(self) -> bool:
        return self.outcome in (Outcome.FIRE, Outcome.NO_FIRE)

    @property
    def fired(self) -> bool:
        return self.outcome is Outcome.FIRE


def add_shot(
    record: Record,
    procedure: str,
    *,
    at: float,
    operator: str,
    applied: float,
    recommended: float | None = None,
    item: str = "",
) -> int:
    """Commit the intent to pulse, and return the shot's number."""
    with record.writing():
        (row,) = record.rows(
            "SELECT coalesce(max(number), 0) + 1 AS number FROM shots WHERE procedure = ?",
            [procedure],
        )
        number = int(row["number"])
        record.append(
            "shots",
            {
                "procedure": procedure,
                "number": number,
                "at": at,
                "operator": operator,
                "item": item,
                "recommended": recommended,
                "applied": applied,
            },
        )
    return number


def add_pulse(
    record: Record, procedure: str, number: int, at: float, reading: Mapping[str, Any]
) -> None:
    record.append(
        "pulses", {"procedure": procedure, "number": number, "at": at, "reading": to_json(reading)}
    )


def add_outcome(record: Record, procedure: str, number: int, statement: OutcomeEntry) -> None:
    record.append("outcomes", {"procedure": procedure, "number": number, **vars(statement)})


def add_value(record: Record, procedure: str, number: int, value: ValueEntry) -> None:
    record.append("shot_values", {"procedure": procedure, "number": number, **vars(value)})


def add_correction(record: Record, procedure: str, number: int, correction: Correction) -> None:
    row = {"procedure": procedure, "number": number, **vars(correction)}
    record.append("shot_corrections", row)


def items_used(record: Record, run: str) -> dict[int, str]:
    """Each shot's serial number as last corrected. Far quicker than reading the shots."""
    sql = "SELECT number, item FROM {} WHERE procedure = ? ORDER BY entry"
    with record.reading() as db:
        tables = ("shots", "shot_corrections")
        return dict(row for table in tables for row in db.conn.execute(sql.format(table), [run]))


def shots(record: Record, procedure: str) -> list[Shot]:
    """Every shot of a run in order, as last corrected, void and unknown ones included."""
    with record.reading():
        said = _by_shot(record, procedure, "outcomes", OutcomeEntry)
        values = _by_shot(record, procedure, "shot_values", ValueEntry)
        corrections = _by_shot(record, procedure, "shot_corrections", Correction)
        rows = record.rows(
            "SELECT shots.*, reading FROM shots LEFT JOIN pulses USING (procedure, number) "
            "WHERE procedure = ? ORDER BY number",
            [procedure],
        )
        noted = record.rows(
            "SELECT kind, detail FROM events WHERE procedure = ? AND kind IN (?, ?, ?) "
            "ORDER BY entry",
            [procedure, NOT_SENT, NO_READING, NOTE],
        )
    causes, notes = {}, defaultdict(list)
    for event in noted:
        detail = json.loads(event["detail"])
        if event["kind"] == NOTE:
            notes[detail.get("shot")].append(detail["text"])
        else:
            causes[event["kind"], detail["shot"]] = detail["cause"]
    found = []
    for row in rows:
        number = row["number"]
        first = Correction(row["at"], row["operator"], row["item"], row["applied"], "")
        history = first, *corrections[number]
        found.append(
            Shot(
                number=number,
                at=row["at"],
                operator=row["operator"],
                item=history[-1].item,
                recommended=row["recommended"],
                applied=history[-1].applied,
                reading=row["reading"] and json.loads(row["reading"]),
                statements=tuple(said[number]),
                not_sent=causes.get((NOT_SENT, number), ""),
                entered=tuple(values[number]),
                corrections=history if history[1:] else (),
                notes=tuple(notes[number]),
                no_reading=causes.get((NO_READING, number), ""),
            )
        )
    return found


def _by_shot(
    record: Record, procedure: str, table: str, kind: type[_T]
) -> defaultdict[int, list[_T]]:
    columns = ", ".join(kind.__annotations__)
    sql = f"SELECT number, {columns} FROM {table} WHERE procedure = ? ORDER BY entry"
    found = defaultdict(list)
    for row in record.rows(sql, [procedure]):
        if "outcome" in row:
            row["outcome"] = Outcome(row["outcome"])
        found[row.pop("number")].append(kind(**row))
    return found


# The names that these were released under.
Statement = OutcomeEntry
