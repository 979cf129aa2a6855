"""What every test, assessment and study has: a heading, and a log of events."""

import json
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from gettext import gettext as _
from importlib.metadata import version
from typing import Any

from db.errors import BadFile
from db.record import Record, Row, Value, to_json

_WITHDRAWN = "EXISTS (SELECT 1 FROM withdrawals WHERE procedure = procedures.id)"
# A sheet with no date is given the time of its import. A merge does not copy that import's row, so
# there the time itself tells: the clock's has a fraction of a second, and a sheet's has none.
_UNDATED = (
    "EXISTS (SELECT 1 FROM imports i WHERE procedure = procedures.id AND fingerprint IS NOT NULL "
    "AND iif(head IS NULL, i.at = procedures.at, procedures.at != round(procedures.at)))"
)
_SELECT = f"SELECT *, {_WITHDRAWN} AS withdrawn, NOT {_UNDATED} AS dated FROM procedures"


class Kind(StrEnum):
    SENSITIVITY = "sensitivity"
    FIXED_LEVEL = "fixed-level"
    ASSESSMENT = "assessment"
    DURABILITY = "durability"
    STUDY = "study"


@dataclass(frozen=True)
class Subject:
    """Who tests what."""

    operator: str
    product: str
    lot: str


@dataclass(frozen=True)
class Procedure:
    id: str
    number: int
    kind: Kind
    parent: str | None
    at: float
    operator: str
    product: str
    lot: str
    simulated: bool
    software: str
    settings: dict[str, Any]
    instruments: list[dict[str, Any]]
    withdrawn: bool = False  # an import that was wrong
    dated: bool = True  # or else `at` is only when its sheet was imported

    @property
    def started(self) -> float | None:
        return self.known_time(self.at)

    def known_time(self, at: float) -> float | None:
        """The time on one of its rows, or None if that is only the time of its import."""
        return at if self.dated or at != self.at else None


@dataclass(frozen=True)
class Event:
    at: float
    operator: str
    kind: str
    detail: dict[str, Any]


@cache
def software_version() -> str:
    return version("allfire")


def add_procedure(
    record: Record,
    kind: Kind,
    subject: Subject,
    *,
    at: float,
    simulated: bool,
    settings: Mapping[str, Any],
    instruments: Sequence[Mapping[str, Any]] = (),
    parent: str | None = None,
) -> Procedure:
    identifier = str(uuid.uuid4())
    with record.writing():
        record.append(
            "procedures",
            {
                "id": identifier,
                "number": next_number(record),
                "kind": kind,
                "parent": parent,
                "at": at,
                **vars(subject),
                "simulated": simulated,
                "software": software_version(),
                "settings": to_json(settings),
                "instruments": to_json(instruments),
            },
        )
        return find_procedure(record, identifier)


def next_number(record: Record) -> int:
    (row,) = record.rows("SELECT coalesce(max(number), 0) + 1 AS number FROM procedures")
    return int(row["number"])


def find_procedure(record: Record, key: str) -> Procedure:
    """Look a procedure up by its id, or by its short number."""
    number = key.removeprefix("#")
    short = int(number) if number.isdecimal() and len(number) < 16 else None
    found = record.rows(f"{_SELECT} WHERE id = ? OR number = ?", [key, short])
    if not found:
        raise BadFile(_("{path} holds no test or study {key}.").format(path=record.path, key=key))
    return _procedure(found[0])


def list_procedures(
    record: Record,
    *kinds: Kind,
    product: str | None = None,
    before: int | None = None,
    limit: int = -1,
    withdrawn_too: bool = False,
) -> list[Procedure]:
    """Newest first. `before`, a short number, and `limit` page through a long list."""
    conditions = ["1" if withdrawn_too else f"NOT {_WITHDRAWN}"]
    parameters: list[Value] = []
    if kinds:
        # "+" keeps SQLite off this index where it would go through the whole table.
        column = "kind" if len(kinds) == 1 and product is None else "+kind"
        conditions.append(f"{column} IN ({', '.join('?' * len(kinds))})")
        parameters += kinds
    for condition, value in (("product = ?", product), ("number < ?", before)):
        if value is not None:
            conditions.append(condition)
            parameters.append(value)
    sql = f"{_SELECT} WHERE {' AND '.join(conditions)} ORDER BY number DESC LIMIT ?"
    return [_procedure(row) for row in record.rows(sql, [*parameters, limit])]


def holds_real_tests(record: Record) -> bool:
    return bool(record.rows("SELECT 1 FROM procedures WHERE NOT simulated LIMIT 1"))


def children(record: Record, parent: str) -> list[Procedure]:
    """The runs that are part of a procedure, oldest first."""
    rows = record.rows(f"{_SELECT} WHERE parent = ? ORDER BY number", [parent])
    return [_procedure(row) for row in rows]


def add_event(record: Record, procedure: str, event: Event) -> None:
    record.append(
        "events", {"procedure": procedure, **vars(event), "detail": to_json(event.detail)}
    )


def events(record: Record, procedure: str) -> list[Event]:
    rows = record.rows("SELECT * FROM events WHERE procedure = ? ORDER BY entry", [procedure])
    return [Event(r["at"], r["operator"], r["kind"], json.loads(r["detail"])) for r in rows]


def _procedure(row: Row) -> Procedure:
    fields = {name: row[name] for name in Procedure.__annotations__}
    fields.update(
        kind=Kind(row["kind"]),
        simulated=bool(row["simulated"]),
        withdrawn=bool(row["withdrawn"]),
        dated=bool(row["dated"]),
        settings=json.loads(row["settings"]),
        instruments=json.loads(row["instruments"]),
    )
    return Procedure(**fields)
