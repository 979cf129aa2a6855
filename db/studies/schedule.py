"""What the studies under way ask of the chambers. No query here reads an ended study."""

import json
from collections import defaultdict
from dataclasses import dataclass

from db.chambers import add_set_point
from db.record import Record
from db.studies.entries import Decision
from db.studies.plan import Window

# Conditions on a row `r`. The first leaves out merged studies, whose chambers may share their
# names with those here: see `provenance_of`. The second leaves out pulls that were corrected.
_MADE_HERE = """NOT EXISTS (SELECT 1 FROM procedures AS p JOIN imports AS i ON i.entry = p.entry + 1
                            WHERE p.id = r.procedure AND i.procedure = p.id)"""
LATEST_PULL = """r.entry = (SELECT max(entry) FROM pulls
                            WHERE procedure = r.procedure AND container = r.container)"""


@dataclass(frozen=True)
class Hold:
    study: str
    number: int  # the study's
    temperature_c: float
    chamber: str


@dataclass(frozen=True)
class AwaitedPull(Window):
    """A container in a chamber."""

    study: str
    number: int  # the study's
    container: int
    chamber: str
    moves: int = 0  # how often its time was changed


def hold_chamber(record: Record, study: str, temperature_c: float, chamber: str) -> None:
    with record.writing() as db:
        db.execute("INSERT INTO held_chambers VALUES (?, ?, ?)", [study, temperature_c, chamber])


def release_chamber(record: Record, hold: Hold, *, at: float, operator: str) -> None:
    """The chamber is no longer held at anything, unless another study is in it."""
    with record.writing() as db:
        db.execute(
            "DELETE FROM held_chambers WHERE procedure = ? AND temperature_c = ?",
            [hold.study, hold.temperature_c],
        )
        if all(other.chamber != hold.chamber for other in holds(record)):
            # Not through the bench file: a chamber that was taken out of it must be let go too.
            add_set_point(record, hold.chamber, None, at=at, operator=operator)


def holds(record: Record) -> list[Hold]:
    rows = record.rows(
        "SELECT id AS study, number, temperature_c, chamber "
        "FROM held_chambers CROSS JOIN procedures ON id = procedure"
    )
    return [Hold(**row) for row in rows]


def study_bands(record: Record) -> dict[str, float]:
    """For each chamber that studies hold, the narrowest band in their plans."""
    rows = record.rows(
        "SELECT chamber, min(json_extract(level.value, '$.band_c')) AS band_c "
        "FROM held_chambers CROSS JOIN procedures ON procedures.id = procedure "
        "CROSS JOIN json_each(settings, '$.levels') AS level "
        "WHERE json_extract(level.value, '$.chamber') = chamber GROUP BY chamber"
    )
    return {row["chamber"]: row["band_c"] for row in rows}


def awaited_pulls(record: Record) -> list[AwaitedPull]:
    """Every container that is ageing on this bench, the soonest first."""
    # CROSS JOIN makes SQLite start from the few held chambers, not from every load ever made.
    rows = record.rows(
        """
        SELECT id AS study, number, container, held.chamber, loaded_at, planned_h,
               json_extract(settings, '$.early_h') AS early_h,
               json_extract(settings, '$.late_h') AS late_h
        FROM held_chambers AS held
        CROSS JOIN procedures ON id = held.procedure
        CROSS JOIN loads USING (procedure, temperature_c)
        CROSS JOIN containers AS c USING (procedure, temperature_c)
        WHERE NOT EXISTS (SELECT 1 FROM pulls WHERE procedure = id AND container = c.container)
        """
    )
    moved = defaultdict(list)
    for study in {row["study"] for row in rows}:
        sql = "SELECT detail FROM events WHERE procedure = ? AND kind = ? ORDER BY entry"
        for event in record.rows(sql, [study, Decision.MOVED]):
            detail = json.loads(event["detail"])
            moved[study, detail["container"]].append(detail["hours"])
    awaited = []
    for row in rows:
        if hours := moved[row["study"], row["container"]]:
            row.update(planned_h=hours[-1], moves=len(hours))
        times = {name: row.pop(name) for name in ("loaded_at", "planned_h", "early_h", "late_h")}
        awaited.append(AwaitedPull(**vars(Window.after(**times)), **row))
    return sorted(awaited, key=lambda pull: (pull.due_at, pull.number, pull.container))


def last_opening(record: Record, chamber: str) -> float | None:
    """When the door was last opened for a load or a pull."""
    rows = record.rows(
        f"""
        SELECT * FROM (SELECT loaded_at AS at FROM loads AS r WHERE chamber = ?1 AND {_MADE_HERE}
                       ORDER BY loaded_at DESC LIMIT 1)
        UNION ALL
        SELECT * FROM (SELECT pulled_at FROM pulls AS r WHERE chamber = ?1 AND {_MADE_HERE}
                       AND {LATEST_PULL} ORDER BY pulled_at DESC LIMIT 1)
        """,
        [chamber],
    )
    return max((row["at"] for row in rows), default=None)


def pull_times(record: Record, chamber: str, start: float, end: float) -> list[float]:
    """For marking on a plot of the chamber's temperature."""
    rows = record.rows(
        "SELECT pulled_at FROM pulls AS r WHERE chamber = ? AND pulled_at BETWEEN ? AND ? "
        f"AND {_MADE_HERE} AND {LATEST_PULL} ORDER BY pulled_at",
        [chamber, start, end],
    )
    return [row["pulled_at"] for row in rows]
