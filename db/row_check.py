"""Checking chosen rows against the audit trail: quick enough to do before each report."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from gettext import gettext as _
from itertools import product

from sqlite_utils import Database

from db.record import Record, Row, Value, chain_hash, fetched, to_json
from db.schema import chained_tables

_ENTRIES_AT_ONCE = 20_000
_OF_SHOTS = {"shots", "pulses", "outcomes", "shot_values", "shot_corrections"}
_OF_DURABILITY = {"observations", "inspections", "photographs"}
_OF_STUDIES = {"containers", "loads", "pulls", "results"}
_OF_TEMPERATURES = {
    "reading_seals",
    "gap_seals",
    "reading_sources",
    "withdrawn_readings",
    "log_withdrawals",
}
_OF_CHAMBERS = ("alarms", "alarm_ends", "acknowledgements", "set_points", "clock_steps")


class Damage(StrEnum):
    UNREADABLE = "unreadable"
    ALTERED = "altered"
    MISSING = "missing"
    INSERTED = "inserted"
    CUT_OFF = "cut-off"
    UNKNOWN_HASH = "unknown-hash"
    SCHEMA = "schema"
    ORPHAN = "orphan"
    READINGS = "readings"


@dataclass(frozen=True)
class Problem:
    kind: Damage
    message: str
    table: str | None = None
    entry: int | None = None


def first_altered(record: Record, procedures: Iterable[str]) -> Problem | None:
    """The first altered row among these procedures' own, if any."""
    keys = {"procedures": "id", **dict.fromkeys(procedure_tables(record), "procedure")}
    for procedure, (table, key) in product(procedures, keys.items()):
        if problem := _first_mismatch(record, table, f"{key} = ?", procedure):
            return problem
        if table in _OF_STUDIES:
            # A row that was moved to another study still has the hash of this study's id.
            after = "procedure != ?1 AND entry > (SELECT entry FROM procedures WHERE id = ?1 AND "
            for previous, row, stored in _links(record, table, f"{after} kind='study')", procedure):
                if hash_matches(previous, table, {**row, "procedure": procedure}, stored):
                    return missing_row(table, row["entry"])
    return None


def first_altered_seal(record: Record, chamber: str, start: float, end: float) -> Problem | None:
    """The first altered seal of a chamber's temperatures in that span, if any."""
    own = "chamber = (SELECT id FROM chambers WHERE name = ?)"
    days = f"{own} AND day BETWEEN ? / 86400 - 1 AND ? / 86400 + 1", chamber, start, end
    return (
        _first_mismatch(record, "reading_seals", *days)
        or _first_mismatch(record, "withdrawn_readings", *days)
        or _first_mismatch(record, "gap_seals", own, chamber)
    )


def first_damaged_chamber_row(record: Record) -> Problem | None:
    """Checks all alarms, set points and logs' sources: an altered one may name any chamber."""
    for table in (*_OF_CHAMBERS, "reading_sources", "log_withdrawals"):
        if problem := _first_mismatch(record, table, "true"):
            return problem
    return _first_deleted(record, {*_OF_CHAMBERS, *_OF_TEMPERATURES}, 1)


def _first_mismatch(record: Record, table: str, condition: str, *values: Value) -> Problem | None:
    for previous, row, stored in _links(record, table, condition, *values):
        if not hash_matches(previous, table, row, stored):
            with record.reading() as db:
                return altered_row(db, table, row["entry"])
    return None


def _links(
    record: Record, table: str, condition: str, *values: Value
) -> Iterator[tuple[str, Row, str]]:
    """Each matching row, as the previous entry's hash, the row, and its stored hash."""
    for row in record.rows(
        "SELECT *, (SELECT hash FROM audit WHERE entry = own.entry) AS _stored, "
        "coalesce((SELECT hash FROM audit WHERE entry < own.entry ORDER BY entry DESC), '') "
        f"AS _previous FROM {table} own WHERE {condition}",
        values,
    ):
        yield row.pop("_previous"), row, row.pop("_stored")


def first_missing(record: Record, procedures: Sequence[str]) -> Problem | None:
    """The first deleted row that may have belonged to these procedures, if any."""
    (about,) = record.rows(
        "SELECT min(entry) AS first, max(kind = 'study') AS study, max(kind != 'study') AS test "
        "FROM procedures WHERE id IN (SELECT value FROM json_each(?))",
        [to_json(procedures)],
    )
    if not about["first"]:
        return None
    tables = {"procedures", *procedure_tables(record), *_OF_TEMPERATURES}
    tables -= set() if about["test"] else _OF_SHOTS | _OF_DURABILITY
    tables -= set() if about["study"] else _OF_STUDIES | _OF_TEMPERATURES
    # A pool may have lost a lot that was older than all of these.
    return _first_deleted(record, tables, about["first"] if len(procedures) == 1 else 1)


def _first_deleted(record: Record, tables: Iterable[str], start: int) -> Problem | None:
    (about,) = record.rows(
        "SELECT (SELECT max(entry) FROM audit_end) AS end, (SELECT max(entry) FROM audit) AS last"
    )
    gone = " ".join(
        f"WHEN '{table}' THEN NOT EXISTS (SELECT 1 FROM {table} WHERE entry = audit.entry)"
        for table in tables
    )
    last = about["last"] or 0
    while start <= last:
        (part,) = record.rows(
            f"SELECT count(*) AS count, max(entry) AS last, min(iif(CASE table_name {gone} END, "
            "entry, NULL)) AS gone FROM (SELECT entry, table_name FROM audit "
            "WHERE entry BETWEEN ? AND ? ORDER BY entry LIMIT ?) AS audit",
            [start, last, _ENTRIES_AT_ONCE],
        )
        if entry := part["gone"]:
            (row,) = record.rows("SELECT table_name FROM audit WHERE entry = ?", [entry])
            return missing_row(row["table_name"], entry)
        if part["last"] != start + part["count"] - 1:
            break
        start += part["count"]
    if start <= last or about["end"] != last:
        return Problem(Damage.MISSING, _("Entries are missing from the audit trail."))
    return None


def procedure_tables(record: Record) -> list[str]:
    """The chained tables whose rows each belong to a procedure."""
    with record.reading() as db:
        return [table for table in chained_tables(db) if "procedure" in db[table].columns_dict]


def hash_matches(previous: str, table: str, row: Row, stored: str) -> bool:
    try:
        return chain_hash(previous, table, row) == stored
    except (TypeError, ValueError):  # bytes or an infinity, which allfire never writes
        return False


def row_at(db: Database, table: str, entry: int) -> Row | None:
    found = fetched(db.execute(f"SELECT * FROM {table} WHERE entry = ?", [entry]))
    return found[0] if found else None


def missing_row(table: str, entry: int) -> Problem:
    message = _("Entry {entry}, a row of {table}, is missing.")
    return Problem(Damage.MISSING, message.format(entry=entry, table=table), table, entry)


def altered_row(db: Database, table: str, entry: int) -> Problem:
    message = _("{row} was altered.").format(row=describe_row(db, table, entry))
    return Problem(Damage.ALTERED, message, table, entry)


def describe_row(db: Database, table: str, entry: int) -> str:
    row = row_at(db, table, entry) or {}
    where = [table]
    key = row.get("procedure", row.get("id"))
    for (number,) in db.execute("SELECT number FROM procedures WHERE id = ?", [key]):
        where.append(f"#{number}")
    if "container" in row:
        where.append(_("container {number}").format(number=row["container"]))
    elif table in _OF_SHOTS and "number" in row:
        where.append(_("shot {number}").format(number=row["number"]))
    return _("Entry {entry} ({where})").format(entry=entry, where=_(", ").join(where))
