"""Sealing readings and gaps, with their chamber's name, into the audit trail."""

import time
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from db.reading_day import COLUMNS, ReadingDay, Stored, block_hash, compact_json, slot_of

if TYPE_CHECKING:
    from db.record import Record

_SEAL_EVERY_S = 3600
_MOST_UNSEALED = 20_000
_GAPS_IN_A_SEAL = 1000

# Temporary, so that a row which another program puts in gets no copy, and is never sealed.
COPYING_TRIGGERS = (
    """CREATE TEMP TRIGGER reading_awaits_seal AFTER INSERT ON main.readings BEGIN
        INSERT INTO unsealed_readings
        SELECT name, id, new.at, new.place, new.hundredths, new.seconds, new.repeated, new.origin
        FROM chambers WHERE id = new.chamber;
    END""",
    """CREATE TEMP TRIGGER gap_awaits_seal AFTER INSERT ON main.gaps BEGIN
        INSERT INTO unsealed_gaps
        SELECT name, id, new.since, new.until, new.cause FROM chambers WHERE id = new.chamber;
    END""",
)


def seal_if_due(record: "Record") -> None:
    """Seal once an hour's readings are waiting. Until then it costs two look-ups."""
    ends = record.rows(
        "SELECT rowid, at FROM unsealed_readings WHERE rowid IN "
        "((SELECT min(rowid) FROM unsealed_readings), (SELECT max(rowid) FROM unsealed_readings))"
    )
    if ends and (
        abs(ends[-1]["at"] - ends[0]["at"]) >= _SEAL_EVERY_S
        or abs(ends[-1]["rowid"] - ends[0]["rowid"]) >= _MOST_UNSEALED
    ):
        seal(record)


def seal(record: "Record", *, source: int | None = None) -> None:
    """Seal all waiting readings and gaps. `source` is the entry of the logger's file, if any."""
    with record.writing() as db:
        waiting = db.execute(
            f"SELECT DISTINCT chamber, name, {COLUMNS} FROM unsealed_readings ORDER BY 1, 2, 3, 4"
        ).fetchall()
        for (chamber, name, day), group in groupby(waiting, lambda r: (*r[:2], slot_of(r[2]))):
            rows = [row[2:] for row in group]
            (there,) = db.execute(
                "SELECT count(*) FROM readings WHERE chamber = ? AND at BETWEEN ? AND ?",
                [chamber, rows[0][0], rows[-1][0]],
            ).fetchone()
            listed = compact_json([row[:2] for row in rows]) if there > len(rows) else None
            _add_seal(
                record, ReadingDay(db.conn, chamber, day), name, rows, listed=listed, source=source
            )
        if waiting:
            db.execute("DELETE FROM unsealed_readings")
        seal_gaps(record)


def seal_waiting(record: "Record") -> None:
    """Seal every reading, so that the trail's last hash covers it. A backup is not changed."""
    if not record.archived and record.rows("SELECT 1 FROM unsealed_readings LIMIT 1"):
        seal(record)


def seal_gaps(record: "Record") -> None:
    with record.writing() as db:
        waiting = db.execute(
            "SELECT DISTINCT chamber, name, since, until, cause FROM unsealed_gaps ORDER BY 1, 2, 3"
        ).fetchall()
        for (chamber, name), group in groupby(waiting, lambda row: row[:2]):
            gaps = [row[2:] for row in group]
            for first in range(0, len(gaps), _GAPS_IN_A_SEAL):
                some = compact_json(gaps[first : first + _GAPS_IN_A_SEAL])
                record.append("gap_seals", {"chamber": chamber, "name": name, "gaps": some})
        if waiting:
            db.execute("DELETE FROM unsealed_gaps")


def seal_migrated(record: "Record") -> None:
    """Seal what format 1 wrote. If this is interrupted, the next opening goes on with it."""
    if record.rows("SELECT 1 FROM unsealed_days UNION ALL SELECT 1 FROM unsealed_gaps LIMIT 1"):
        record.write_in_parts(_seal_days(record, time.time()))


def _seal_days(record: "Record", now: float) -> Iterator[None]:
    seal_gaps(record)
    while found := record.rows("SELECT * FROM unsealed_days LIMIT 1"):
        with record.writing() as db:
            day = ReadingDay(db.conn, found[0]["chamber"], found[0]["day"])
            *_sealed, (_none, rows) = day.blocks(day.readings())
            if rows:
                _add_seal(record, day, found[0]["name"], rows, migrated_at=now)
            day.select("DELETE FROM unsealed_days WHERE chamber = :chamber AND day = :day")
        yield


def _add_seal(
    record: "Record", day: ReadingDay, name: str, rows: list[Stored], **more: str | float | None
) -> None:
    block: dict[str, str | int] = {
        "since": rows[0][0],
        "until": rows[-1][0],
        "hash": block_hash(rows),
    }
    record.append(
        "reading_seals", {"chamber": day.chamber, "name": name, "day": day.day, **block, **more}
    )
