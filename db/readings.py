"""Writing temperatures: the monitor's, a thermometer's and a logger's."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from gettext import gettext as _
from itertools import pairwise

from db.chambers import Cause, chamber_id
from db.progress import Progress, ignore_progress
from db.record import Record, to_json
from db.seals import seal, seal_gaps, seal_if_due

_LOGGED_AT_ONCE = 2000

# A reading keeps those of its seconds that no other stands for. If the monitor meets its own
# readings, the rest can only be time that a clock set back is going through again.
_INSERT = """
INSERT INTO readings
SELECT id, :at, place, :hundredths, free, CASE
    WHEN :origin OR free = :seconds THEN 0
    WHEN (SELECT origin FROM readings WHERE chamber = id AND at > :at - :seconds AND seconds
          ORDER BY at LIMIT 1) THEN 0
    ELSE :seconds - free
END, :origin FROM (
    SELECT id, (SELECT coalesce(max(place) + 1, 0) FROM readings
                WHERE chamber = id AND at = :at) AS place, iif(
        (SELECT at - seconds < :at FROM readings WHERE chamber = id AND at >= :at AND seconds
         ORDER BY at LIMIT 1),
        0,
        coalesce((SELECT :at - at FROM readings WHERE chamber = id AND at < :at
                  AND at > :at - :seconds AND seconds ORDER BY at DESC LIMIT 1), :seconds)
    ) AS free FROM chambers WHERE name = :chamber
)
"""


class Origin(IntEnum):
    MONITOR = 0
    THERMOMETER = 1
    LOGGER = 2


@dataclass(frozen=True)
class TemperatureReading:
    chamber: str
    at: int
    celsius: float
    seconds: int  # how long before `at` it stands for; 0 after a gap
    origin: Origin = Origin.MONITOR


@dataclass(frozen=True)
class Gap:
    chamber: str
    since: float
    until: float
    cause: Cause


def add_readings(record: Record, readings: Sequence[TemperatureReading]) -> None:
    with record.writing():
        insert_readings(record, readings)
        seal_if_due(record)


def insert_readings(record: Record, readings: Sequence[TemperatureReading]) -> None:
    """Insert readings without sealing them. The caller must do that."""
    with record.writing() as db:
        _name_chambers(record, {reading.chamber for reading in readings})
        db.conn.executemany(
            _INSERT, ({**vars(r), "hundredths": round(100 * r.celsius)} for r in readings)
        )


def add_gap(record: Record, gap: Gap) -> None:
    with record.writing() as db:
        _name_chambers(record, [gap.chamber])
        db.execute(
            "INSERT INTO gaps SELECT id, :until, :since, :cause FROM chambers "
            "WHERE name = :chamber",
            vars(gap),
        )
        seal_gaps(record)


def add_manual_reading(record: Record, reading: TemperatureReading, operator: str) -> None:
    with record.writing():
        add_readings(record, [reading])
        _add_source(record, reading.chamber, reading.at, operator, celsius=reading.celsius)
        seal(record)


def add_logged_readings(
    record: Record,
    chamber: str,
    logged: Iterable[tuple[float, float]],
    *,
    at: float,
    operator: str,
    file: str,
    progress: Progress = ignore_progress,
) -> int:
    """Add a logger's times and temperatures, but for those already there. Return how many."""
    points = sorted({(round(time), round(100 * celsius)) for time, celsius in logged})
    steps = logged_seconds([time for time, _value in points])

    def add(part: slice) -> int:
        progress(_("Writing readings: {done} of {total}"), part.start, len(points))
        number = chamber_id(record, chamber)
        new = [
            TemperatureReading(chamber, time, value / 100, step, Origin.LOGGER)
            for (time, value), step in zip(points[part], steps[part], strict=True)
            if not record.rows(
                "SELECT 1 FROM readings WHERE chamber = ? AND at = ? AND hundredths = ?",
                [number, time, value],
            )
        ]
        if new:
            seal(record)  # so that the next seal holds this file's readings and no others
            insert_readings(record, new)
            span = {"since": new[0].at, "until": new[-1].at}
            entry = _add_source(record, chamber, at, operator, file=file, readings=len(new), **span)
            seal(record, source=entry)
        return len(new)

    firsts = range(0, len(points), _LOGGED_AT_ONCE)
    return sum(record.write_in_parts(add(slice(n, n + _LOGGED_AT_ONCE)) for n in firsts))


def logged_seconds(times: Sequence[int]) -> list[int]:
    """How long each of a logger's readings stands for."""
    steps = [0, *(later - earlier for earlier, later in pairwise(times))][: len(times)]
    # A step well beyond the logger's usual one is a gap in its file.
    longest = 1.5 * statistics.median_low([step for step in steps if step] or [0])
    return [step if step <= longest else 0 for step in steps]


def _add_source(record: Record, chamber: str, at: float, operator: str, **detail: object) -> int:
    return record.append(
        "reading_sources",
        {"chamber": chamber, "at": at, "operator": operator, "detail": to_json(detail)},
    )


def _name_chambers(record: Record, names: Iterable[str]) -> None:
    with record.writing() as db:
        db.conn.executemany(
            "INSERT OR IGNORE INTO chambers (name) VALUES (?)", ([name] for name in sorted(names))
        )


# The name that it was released under.
Reading = TemperatureReading
