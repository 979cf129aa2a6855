"""One chamber's readings of one day: the seals that hold them, and what they sum to."""

import hashlib
import json
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from sqlite3 import Connection
from typing import Any, NamedTuple

DAY_S = 86400
COLUMNS = "at, place, hundredths, seconds, repeated, origin"
Stored = tuple[int, int, int, int, int, int]  # those columns

FINE_S, COARSE_S = 300, 7200  # the widths of the slots in reading_extremes
_Extremes = tuple[int, int, int, int, int, int | None, int | None]


class Seal(NamedTuple):
    entry: int
    since: int
    until: int
    hash: str
    listed: str | None
    source: int | None
    migrated_at: float | None


def slot_of(at: int, width: int = DAY_S) -> int:
    """The slot that holds a time. It rounds towards zero as SQLite does, also before 1970."""
    return at // width if at >= 0 else -(-at // width)


def block_hash(rows: Sequence[Stored]) -> str:
    return hashlib.sha256(compact_json(rows).encode()).hexdigest()


def compact_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), check_circular=False)


@dataclass(frozen=True)
class ReadingDay:
    connection: Connection
    chamber: int
    day: int

    @property
    def span(self) -> tuple[int, int]:
        """Its first and last second."""
        edge, rest = self.day * DAY_S, DAY_S - 1
        return edge - rest * (self.day <= 0), edge + rest * (self.day >= 0)

    def select(self, sql: str) -> list[Any]:
        first, last = self.span
        names = {"chamber": self.chamber, "day": self.day, "first": first, "last": last}
        return self.connection.execute(sql, names).fetchall()

    def readings(self, table: str = "readings") -> list[Stored]:
        return self.select(
            f"SELECT {COLUMNS} FROM {table} "
            "WHERE chamber = :chamber AND at BETWEEN :first AND :last ORDER BY at, place"
        )

    def blocks(self, readings: list[Stored]) -> Iterator[tuple[Seal | None, list[Stored]]]:
        """Each seal with the readings that it should cover; last, None with the unsealed ones.

        It goes back through the day's history: a later seal takes its readings before an
        earlier one does, and withdrawn readings return for the seals from before that.
        """
        own = "WHERE chamber = :chamber AND day = :day"
        waiting = set(self.readings("unsealed_readings"))
        left = [row for row in readings if row not in waiting] if waiting else readings.copy()
        withdrawn = self.select(f"SELECT entry, readings FROM withdrawn_readings {own} ORDER BY 1")
        for seal in map(
            Seal._make,
            self.select(
                f"SELECT {', '.join(Seal._fields)} FROM reading_seals {own} "
                "ORDER BY migrated_at IS NOT NULL, entry DESC"
            ),
        ):
            while withdrawn and (seal.migrated_at or withdrawn[-1][0] > seal.entry):
                left = sorted([*left, *map(tuple, json.loads(withdrawn.pop()[1]))])
            place = slice(bisect_left(left, (seal.since,)), bisect_left(left, (seal.until + 1,)))
            held, others = left[place], []
            if seal.listed:
                keys = set(map(tuple, json.loads(seal.listed)))
                others = [row for row in held if row[:2] not in keys]
                held = [row for row in held if row[:2] in keys]
            left[place] = others
            yield seal, held
        yield None, left

    def sums_match(self, readings: list[Stored]) -> bool:
        extremes = self.select(
            "SELECT width, slot, low, high, seconds, since, until FROM reading_extremes "
            f"WHERE {self._own_slots(FINE_S)} UNION ALL "
            "SELECT width, slot, low, high, seconds, since, until FROM reading_extremes "
            f"WHERE {self._own_slots(COARSE_S)}"
        )
        times = self.select(
            "SELECT hundredths, seconds, repeated FROM reading_days "
            "WHERE day = :day AND chamber = :chamber"
        )
        return set(extremes) == set(_extremes(readings)) and set(times) == set(_times(readings))

    def sum_again(self) -> None:
        """Recompute the day's sums, which the trigger can add to but never reduce."""
        readings, run = self.readings(), self.connection.executemany
        for width in (FINE_S, COARSE_S):
            self.select(f"DELETE FROM reading_extremes WHERE {self._own_slots(width)}")
        self.select("DELETE FROM reading_days WHERE day = :day AND chamber = :chamber")
        run(
            f"INSERT INTO reading_extremes VALUES (?, ?, {self.chamber}, ?, ?, ?, ?, ?)",
            _extremes(readings),
        )
        run(
            f"INSERT INTO reading_days VALUES ({self.day}, {self.chamber}, ?, ?, ?)",
            _times(readings),
        )

    def _own_slots(self, width: int) -> str:
        """A condition that lists the day's slots: a range would scan the other chambers' rows."""
        first, last = (slot_of(at, width) for at in self.span)
        slots = f"SELECT value FROM json_each('{list(range(first, last + 1))}')"
        return f"width = {width} AND slot IN ({slots}) AND chamber = :chamber"


def _extremes(readings: list[Stored]) -> list[_Extremes]:
    fine = []
    for slot, group in groupby(readings, lambda row: slot_of(row[0], FINE_S)):
        rows = list(group)
        values = [row[2] for row in rows]
        starts = [row[0] - row[3] for row in rows if row[3]]
        until = next((row[0] for row in reversed(rows) if row[3]), None)
        seconds, since = sum([row[3] for row in rows]), min(starts, default=None)
        fine.append((FINE_S, slot, min(values), max(values), seconds, since, until))
    coarse = []
    for slot, parts in groupby(fine, lambda part: slot_of(part[1], COARSE_S // FINE_S)):
        _widths, _slots, lows, highs, spent, firsts, lasts = zip(*parts, strict=True)
        since = min((at for at in firsts if at is not None), default=None)
        until = max((at for at in lasts if at is not None), default=None)
        coarse.append((COARSE_S, slot, min(lows), max(highs), sum(spent), since, until))
    return fine + coarse


def _times(readings: list[Stored]) -> list[tuple[int, int, int]]:
    spent = dict.fromkeys([row[2] for row in readings], 0)
    again = spent.copy()
    for _at, _place, hundredths, seconds, repeated, _origin in readings:
        spent[hundredths] += seconds
        if repeated:
            again[hundredths] += repeated
    return [(value, spent[value], again[value]) for value in spent]
