"""Reading a chamber's past, from minutes to years of it, in short transactions."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from db.chambers import Cause, chamber_id
from db.reading_day import COARSE_S, DAY_S, FINE_S
from db.readings import Gap
from db.record import Record, Row, to_json

_DAYS_AT_ONCE = 60
_SLOTS_AT_ONCE = 2000


@dataclass(frozen=True)
class TimeAtTemperature:
    """How a span of time divides among temperatures, and how much of it has no readings.

    The parts add up to the span, plus any time that was repeated after the clock was set back.
    """

    seconds_at: dict[float, float]
    unknown_s: float


@dataclass(frozen=True)
class PlotSlice:
    """The readings of one slice of a plot."""

    at: float
    low: float
    high: float
    seconds: int  # how much time they stand for, between `since` and `until`
    since: int | None
    until: int | None


def time_at_temperature(
    record: Record, chamber: str, start: float, end: float
) -> TimeAtTemperature:
    """How long the chamber spent at each temperature. It costs a few rows a day."""
    number = chamber_id(record, chamber)
    if number is None or end <= start:
        return TimeAtTemperature({}, max(0.0, end - start))
    seconds: dict[int, float] = defaultdict(float)
    repeated = 0
    for row in _sums(record, number, math.floor(start) + 1, math.floor(end) + 1):
        seconds[row["hundredths"]] += row["seconds"]
        repeated += row["repeated"]
    # At each end, one reading may stand for time on both sides.
    for edge, sign in ((start, -1), (end, 1)):
        for row in record.rows(
            "SELECT hundredths, at - seconds AS since FROM readings "
            "WHERE chamber = ? AND at > ? AND seconds ORDER BY at LIMIT 1",
            [number, edge],
        ):
            seconds[row["hundredths"]] += sign * max(0, edge - row["since"])
    known = {value / 100: spent for value, spent in sorted(seconds.items()) if spent > 1e-6}
    return TimeAtTemperature(
        known, max(0.0, round(end - start - sum(known.values()), 3)) + repeated
    )


def _sums(record: Record, chamber: int, start: int, stop: int) -> Iterator[Row]:
    """Whole days come from their sums, and the part of a day at each end from the readings."""
    select = "SELECT hundredths, sum(seconds) AS seconds, sum(repeated) AS repeated"
    days = range(-(-start // DAY_S), stop // DAY_S)
    ends = [(start, days.start * DAY_S), (days.stop * DAY_S, stop)] if days else [(start, stop)]
    for since, until in ends:
        yield from record.rows(
            f"{select} FROM readings WHERE chamber = ? AND at >= ? AND at < ? GROUP BY 1",
            [chamber, since, until],
        )
    for some in _parts(days, _DAYS_AT_ONCE):
        yield from record.rows(
            f"{select} FROM reading_days WHERE chamber = ? "
            "AND day IN (SELECT value FROM json_each(?)) GROUP BY 1",
            [chamber, to_json(list(some))],
        )


def plot_slices(
    record: Record, chamber: str, start: float, end: float, count: int
) -> list[PlotSlice]:
    """Summarise the span in `count` slices or more, each with its extremes. None is empty."""
    number = chamber_id(record, chamber)
    finest = max(1, int((end - start) / count))
    width = next((width for width in (COARSE_S, FINE_S) if width <= finest), 1)
    slots_each = finest // width
    slots = range(int(start // width), int(end // width) + 1)
    rows: list[Row] = []
    if width == 1:
        rows = record.rows(
            "SELECT (min(at) + max(at)) / 2.0 AS at, min(hundredths) / 100.0 AS low, "
            "max(hundredths) / 100.0 AS high, sum(seconds) AS seconds, "
            "min(iif(seconds, at - seconds, NULL)) AS since, max(iif(seconds, at, NULL)) AS until "
            "FROM readings WHERE chamber = ?1 AND at >= ?2 AND at < ?3 "
            "GROUP BY (readings.at - ?2) / ?4 ORDER BY 1",
            [number, slots.start, slots.stop, slots_each],
        )
    else:
        for some in _parts(slots, slots_each * max(1, _SLOTS_AT_ONCE // slots_each)):
            rows += record.rows(
                "SELECT (min(slot) + max(slot) + 1) / 2.0 * width AS at, min(low) / 100.0 AS low, "
                "max(high) / 100.0 AS high, sum(seconds) AS seconds, min(since) AS since, "
                "max(until) AS until FROM reading_extremes WHERE chamber = ?1 AND width = ?2 "
                "AND slot IN (SELECT value FROM json_each(?3)) "
                "GROUP BY (slot - ?4) / ?5 ORDER BY 1",
                [number, width, to_json(list(some)), slots.start, slots_each],
            )
    return [PlotSlice(**{**row, "at": min(max(row["at"], start), end)}) for row in rows]


def gaps(record: Record, chamber: str, start: float, end: float) -> list[Gap]:
    """The recorded gaps that touch the span, oldest first. One that has not ended is not here."""
    rows = record.rows(
        "SELECT * FROM gaps WHERE chamber = ? AND until > ? AND since < ? ORDER BY until",
        [chamber_id(record, chamber), start, end],
    )
    return [Gap(chamber, row["since"], row["until"], Cause(row["cause"])) for row in rows]


def recent(record: Record, chamber: str, start: float, end: float) -> list[tuple[int, float]]:
    """Each reading's time and temperature, newest first. For hours, not for months."""
    rows = record.rows(
        "SELECT at, hundredths FROM readings WHERE chamber = ? AND at BETWEEN ? AND ? "
        "ORDER BY at DESC",
        [chamber_id(record, chamber), start, end],
    )
    return [(row["at"], row["hundredths"] / 100) for row in rows]


def logged_span(record: Record, chamber: str) -> tuple[int, int] | None:
    """The start of the time that the chamber's readings cover, and its end."""
    number = chamber_id(record, chamber)
    select = "SELECT at, seconds FROM readings WHERE chamber = ?"
    ends = [
        row
        for order in ("ASC", "DESC")
        for row in record.rows(f"{select} ORDER BY at {order} LIMIT 1", [number])
    ]
    return (ends[0]["at"] - ends[0]["seconds"], ends[1]["at"]) if ends else None


def readings_outside(
    record: Record, chamber: str, start: float, end: float, low: float, high: float
) -> Iterator[tuple[int, int, float]]:
    """The readings outside `low` to `high`, oldest first: each one's start, end and value."""
    number, logged = chamber_id(record, chamber), logged_span(record, chamber) or (0, 0)
    beyond = "SELECT at FROM readings WHERE chamber = ? AND at > ? AND seconds ORDER BY at LIMIT 1"
    last = max([math.floor(end), *(row["at"] for row in record.rows(beyond, [number, end]))])
    for some in _parts(range(max(math.floor(start), logged[0]), last + 1), 7 * DAY_S):
        for row in record.rows(
            "SELECT at - seconds AS since, at, hundredths FROM readings WHERE chamber = ? "
            "AND at >= ? AND at < ? AND hundredths NOT BETWEEN ? AND ? ORDER BY at, place",
            [number, some.start, some.stop, round(100 * low, 4), round(100 * high, 4)],
        ):
            since, until = row["since"], row["at"]
            if (since < end and until > start) or start <= since == until <= end:
                yield since, until, row["hundredths"] / 100


def _parts(whole: range, size: int) -> Iterator[range]:
    return (whole[first : first + size] for first in range(0, len(whole), size))


# The names that these were released under.
Column = PlotSlice
Dwell = TimeAtTemperature
columns = plot_slices
dwell = time_at_temperature
