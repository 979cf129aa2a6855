"""Checking temperatures against their seals and their sums."""

import json
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime
from gettext import gettext as _
from sqlite3 import Connection

from db.progress import Progress, ignore_progress, with_progress
from db.reading_day import DAY_S, ReadingDay, Stored, block_hash, slot_of
from db.record import Record

Fault = tuple[str, str]  # a table, and what is wrong with it

_NAMED = ("reading_seals", "gap_seals", "unsealed_readings", "unsealed_gaps", "unsealed_days")
_GARBLED = (TypeError, ValueError, RecursionError)  # from a seal that was itself altered


def all_faults(
    connection: Connection, *, sealed: bool, progress: Progress = ignore_progress
) -> Iterator[Fault]:
    """Of a whole record that nothing else is using. Format 1 is not `sealed`."""
    names = dict(connection.execute("SELECT id, name FROM chambers"))
    days = (
        "SELECT chamber, day FROM reading_days "
        "UNION SELECT chamber, slot * width / 86400 FROM reading_extremes"
    )
    if sealed:
        yield from _renamed(connection)
        for chamber, name in names.items():
            yield from _gap_faults(connection, chamber, name)
        days += (
            " UNION SELECT chamber, day FROM reading_seals"
            " UNION SELECT chamber, at / 86400 FROM unsealed_readings"
        )
    every = {*connection.execute(days)}
    every.update(day for chamber in names for day in _days_read(connection, chamber))
    by_day = sorted(every, key=lambda each: each[::-1])
    text = _("Checking the temperature logs: day {done} of {total}")
    for chamber, day in with_progress(by_day, text, progress):
        name = names.get(chamber, f"#{chamber}")
        yield from _day_faults(ReadingDay(connection, chamber, day), name, sealed=sealed)


def span_faults(
    record: Record, name: str, start: float, end: float, progress: Progress = ignore_progress
) -> Iterator[Fault]:
    """Of one chamber in a record that is in use, a day at a time."""
    with record.reading() as db:
        renamed = list(_renamed(db.conn, name))
        found = db.execute("SELECT id FROM chambers WHERE name = ?", [name]).fetchone()
    yield from renamed
    if not found:
        return
    with record.reading() as db:
        gaps = list(_gap_faults(db.conn, found[0], name, start, end))
        (last,) = db.execute(
            "SELECT max(at) FROM (SELECT max(at) AS at FROM readings WHERE chamber = ?1 "
            "UNION ALL SELECT max(at) FROM unsealed_readings WHERE chamber = ?1 "
            "UNION ALL SELECT max(day) * 86400 FROM reading_seals WHERE chamber = ?1 "
            "UNION ALL SELECT max(day) * 86400 FROM reading_days)",
            found,
        ).fetchone()
    yield from gaps
    # The first reading after the span may stand for time within it.
    days = range(slot_of(int(start)), slot_of(int(min(end + DAY_S, last or 0))) + 1)
    text = _("Checking the temperature logs: day {done} of {total}")
    for day in with_progress(days, text, progress):
        with record.reading() as db:
            faults = list(_day_faults(ReadingDay(db.conn, found[0], day), name, sealed=True))
        yield from faults
        time.sleep(0)  # a thread that is waiting to write gets its turn


def sealing_note(
    connection: Connection, *, sealed: bool, span: tuple[str, float, float] | None = None
) -> str | None:
    """On readings from format 1: in the whole record, or in a chamber's span of time."""
    unsealed = _(
        "Temperatures and gaps written in format 1 are not sealed into the audit trail: they are "
        "checked only against their sums."
    )
    if not sealed:
        return unsealed if connection.execute("SELECT 1 FROM readings").fetchone() else None
    within = "name = ? AND (day + 1) * 86400 > ? AND day * 86400 <= ?" if span else "true"
    if connection.execute(f"SELECT 1 FROM unsealed_days WHERE {within}", span or ()).fetchone():
        return unsealed
    sql = f"SELECT max(migrated_at) FROM reading_seals WHERE {within}"
    if (at := connection.execute(sql, span or ()).fetchone()[0]) is None:
        return None
    return _(
        "Temperatures and gaps from before {date} (UTC) were sealed into the audit trail only on "
        "that day, when the record moved to format 2. A change made before then may not show."
    ).format(date=_date(at))


def _days_read(connection: Connection, chamber: int) -> Iterator[tuple[int, int]]:
    """By a look-up for each day, where grouping would sort every reading."""
    sql, after = "SELECT min(at) FROM readings WHERE chamber = ? AND at > ?", -(2**63)
    while (at := connection.execute(sql, [chamber, after]).fetchone()[0]) is not None:
        yield chamber, slot_of(at)
        after = min(ReadingDay(connection, chamber, slot_of(at)).span[1], 2**63 - 1)


def _renamed(connection: Connection, only: str | None = None) -> Iterator[Fault]:
    now = dict(connection.execute("SELECT id, name FROM chambers"))
    sql = " UNION ".join(f"SELECT DISTINCT name, chamber FROM {table}" for table in _NAMED)
    for name, chamber in connection.execute(sql).fetchall():
        if now.get(chamber) != name and only in (None, name, now.get(chamber)):
            message = _("The temperatures of {chamber} no longer stand under its name.")
            yield "chambers", message.format(chamber=name)


def _gap_faults(
    connection: Connection, chamber: int, name: str, start: float = -1e18, end: float = 1e18
) -> Iterator[Fault]:
    def select(columns: str, table: str) -> list[tuple[str, ...]]:
        sql = f"SELECT {columns} FROM {table} WHERE chamber = ?"
        return connection.execute(sql, [chamber]).fetchall()

    written = set(select("since, until, cause", "unsealed_gaps"))
    found = set(select("since, until, cause", "gaps"))
    try:
        for (gaps,) in select("gaps", "gap_seals"):
            written.update(map(tuple, json.loads(gaps)))
        spans = [sorted(map(float, gap[:2])) for gap in written ^ found]
        changed = [first for first, last in spans if last >= start and first <= end]
    except _GARBLED:
        changed = [start]
    if changed:
        message = _("A gap in the temperatures of {chamber} on {day} (UTC) is not as recorded.")
        yield "gaps", message.format(chamber=name, day=_date(min(changed)))


def _day_faults(day: ReadingDay, name: str, *, sealed: bool) -> Iterator[Fault]:
    message = None
    try:
        readings = day.readings()
        if sealed and not _seals_match(day, readings):
            message = _("Temperatures of {chamber} on {day} (UTC) were altered, added or removed.")
        elif day.sums_match(readings):
            return
    except (*_GARBLED, OverflowError):
        pass
    message = message or _(
        "The temperatures of {chamber} on {day} (UTC) no longer match their sums."
    )
    yield "readings", message.format(chamber=name, day=_date(DAY_S * day.day))


def _seals_match(day: ReadingDay, readings: list[Stored]) -> bool:
    if not set(day.readings("unsealed_readings")).issubset(readings):
        return False
    migrating = day.select("SELECT 1 FROM unsealed_days WHERE chamber = :chamber AND day = :day")
    return all(
        block_hash(rows) == seal.hash if seal else migrating or not rows
        for seal, rows in day.blocks(readings)
    )


def _date(at: float) -> date:
    return datetime.fromtimestamp(min(max(at, 0), DAY_S * 10**5), UTC).date()
