"""Runs summed up, for work on so many of them that reading each shot would be slow."""

from db.procedures import Kind
from db.record import Record

Tally = tuple[float, int, int]  # a level, and the items that did and did not fire at it


def tallies(record: Record, run: str) -> list[Tally]:
    """The valid shots, as last corrected."""
    # Beside max(), SQLite takes the other columns from the row that has the maximum.
    rows = record.rows(
        "SELECT coalesce(c.applied, shots.applied) AS level, "
        "sum(outcome = 'fire') AS fired, sum(outcome = 'no-fire') AS held "
        "FROM (SELECT number, outcome, max(entry) FROM outcomes WHERE procedure = ?1 "
        "GROUP BY number) JOIN shots USING (number) "
        "LEFT JOIN (SELECT number, applied, max(entry) FROM shot_corrections WHERE procedure = ?1 "
        "GROUP BY number) c USING (number) "
        "WHERE procedure = ?1 AND outcome != 'void' GROUP BY level",
        [run],
    )
    return [(row["level"], row["fired"], row["held"]) for row in rows]


def pulse_width(record: Record, run: str) -> float | None:
    """The run's pulse width in ms, if the firing set stated it."""
    rows = record.rows(
        "SELECT json_extract(reading, '$.nominal_width_ms') AS width FROM pulses "
        "WHERE procedure = ? ORDER BY number DESC LIMIT 1",
        [run],
    )
    return rows[0]["width"] if rows else None


def products(record: Record, kind: Kind) -> list[str]:
    """The products that have a procedure of this kind, the last tested first."""
    sql = (
        "SELECT product FROM procedures WHERE kind = ? "
        "AND id NOT IN (SELECT procedure FROM withdrawals) "
        "GROUP BY product ORDER BY max(number) DESC"
    )
    return [row["product"] for row in record.rows(sql, [kind])]
