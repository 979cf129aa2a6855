"""The loggers' files that were imported, and withdrawing one.

A withdrawn file's readings move out of `readings` into the audit trail. So whatever reads
temperatures leaves them out, and the corrected file finds their time free.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from db.chambers import chamber_id
from db.imports import Provenance
from db.reading_day import ReadingDay, Stored, compact_json, slot_of
from db.readings import Origin, TemperatureReading, insert_readings, logged_seconds
from db.record import Record, Row
from db.seals import seal, seal_migrated
from db.withdrawals import Withdrawal


class _NothingFreed(Exception):
    """Raised to roll back an insertion that covered no more time than before."""


@dataclass(frozen=True)
class ImportedLog:
    number: int  # counts from 1, in the order of import
    chamber: str
    provenance: Provenance
    since: int
    until: int
    readings: int
    sources: tuple[int, ...]  # its entries in reading_sources
    migrated: bool  # format 1 did not note which file a reading came from
    withdrawal: Withdrawal | None

    @property
    def key(self) -> str:
        return f"L{self.number}"

    def overlaps(self, chamber: str, start: float, end: float) -> bool:
        return chamber == self.chamber and self.since <= end and start <= self.until


def imported_logs(record: Record) -> list[ImportedLog]:
    """Oldest first."""
    files: dict[tuple[str, Provenance], list[Row]] = defaultdict(list)
    with record.reading():
        for row in record.rows("SELECT * FROM reading_sources ORDER BY entry"):
            if "file" in (part := row | json.loads(row["detail"])):
                source = Provenance(part["at"], part["operator"], part["file"])
                files[part["chamber"], source].append(part)
        withdrawals = {
            row.pop("source"): Withdrawal(**row)
            for row in record.rows("SELECT source, at, operator, reason FROM log_withdrawals")
        }
        sql = "SELECT DISTINCT source FROM reading_seals WHERE source IS NOT NULL"
        sealed = {row["source"] for row in record.rows(sql)}
    return [
        ImportedLog(
            number,
            chamber,
            source,
            since=min(part["since"] for part in parts),
            until=max(part["until"] for part in parts),
            readings=sum(part["readings"] for part in parts),
            sources=tuple(part["entry"] for part in parts),
            migrated=parts[0]["entry"] not in sealed,
            withdrawal=withdrawals.get(parts[0]["entry"]),
        )
        for number, ((chamber, source), parts) in enumerate(files.items(), 1)
    ]


def withdraw_log(record: Record, log: ImportedLog, withdrawal: Withdrawal) -> None:
    """Withdraw an imported log. If this is interrupted, calling it again finishes it."""
    seal_migrated(record)
    record.write_in_parts(_withdraw(record, log, withdrawal))


def _withdraw(record: Record, log: ImportedLog, withdrawal: Withdrawal) -> Iterator[None]:
    if not record.rows("SELECT 1 FROM log_withdrawals WHERE source = ?", log.sources[:1]):
        record.append("log_withdrawals", {"source": log.sources[0], **vars(withdrawal)})
    for day in _days(record, log):
        seal(record)
        _take_out(record, day, _readings_of(log, day))
        yield
    for other in imported_logs(record)[log.number :]:
        if other.overlaps(log.chamber, log.since, log.until) and not other.withdrawal:
            yield from _fill_freed_time(record, other)


def _fill_freed_time(record: Record, log: ImportedLog) -> Iterator[None]:
    """Insert a later log's readings again, so that they cover the time that a withdrawal freed."""
    times = []
    for day in _days(record, log):
        times += [row[0] for row in _readings_of(log, day)]
        yield
    times = sorted(set(times))
    steps = dict(zip(times, logged_seconds(times), strict=True))
    for day in _days(record, log):
        seal(record)
        rows = [row for row in _readings_of(log, day) if row[3] < steps[row[0]]]
        again = [
            TemperatureReading(log.chamber, r[0], r[2] / 100, steps[r[0]], Origin.LOGGER)
            for r in rows
        ]
        with suppress(_NothingFreed), record.writing():
            before = sum(row[3] for row in day.readings())
            _take_out(record, day, rows)
            insert_readings(record, again)
            if sum(row[3] for row in day.readings()) <= before:
                raise _NothingFreed
            seal(record, source=log.sources[0])
        yield


def _days(record: Record, log: ImportedLog) -> list[ReadingDay]:
    with record.reading() as db:
        chamber = chamber_id(record, log.chamber) or 0
        sql = "SELECT DISTINCT day FROM reading_seals WHERE chamber = ? AND day BETWEEN ? AND ?"
        days = db.execute(sql, [chamber, slot_of(log.since), slot_of(log.until)])
        return [ReadingDay(db.conn, chamber, day) for (day,) in sorted(days)]


def _readings_of(log: ImportedLog, day: ReadingDay) -> list[Stored]:
    """A log's readings of one day. Each belongs to the latest seal that holds it, since a
    withdrawn reading may have been imported again."""
    readings = day.readings()
    unclaimed, own = set(readings), []
    for block, held in day.blocks(readings):
        rows = [row for row in held if row in unclaimed]
        unclaimed.difference_update(rows)
        if block and block.source in log.sources:
            own += rows
        elif block and block.migrated_at and log.migrated:
            own += [r for r in rows if r[5] == Origin.LOGGER and log.since <= r[0] <= log.until]
    return sorted(own)


def _take_out(record: Record, day: ReadingDay, rows: Sequence[Stored]) -> None:
    if not rows:
        return
    block = {"chamber": day.chamber, "day": day.day}
    record.append("withdrawn_readings", {**block, "readings": compact_json(rows)})
    # The guard is back before the transaction ends, so no other program sees it gone.
    guard = day.select("SELECT sql FROM sqlite_master WHERE name = 'readings_no_delete'")
    day.select("DROP TRIGGER IF EXISTS readings_no_delete")
    day.connection.executemany(
        "DELETE FROM readings WHERE chamber = ? AND at = ? AND place = ?",
        ((day.chamber, *row[:2]) for row in rows),
    )
    for (sql,) in guard:
        day.connection.execute(sql)
    day.sum_again()
