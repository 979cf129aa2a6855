"""Each chamber's latest state, and its wanted set points."""

from dataclasses import dataclass
from enum import StrEnum

from db.record import Record, Row


class Cause(StrEnum):
    """Why there was no reading."""

    STOPPED = "stopped"
    LINK = "link"
    SENSOR = "sensor"
    CLOCK = "clock"


@dataclass
class ChamberState:
    name: str
    at: float | None = None  # the latest reading, in the order taken, whatever the clock did
    celsius: float | None = None
    set_point_c: float | None = None
    fault: Cause | None = None
    applied: int = 0  # the number of the last set point written to the controller
    applied_c: float | None = None  # what was then read back
    reached: int = 0  # the number of the last set point that it came in band at


_COLUMNS = ", ".join(ChamberState.__annotations__)
_VALUES = ", ".join(f":{name}" for name in ChamberState.__annotations__)


@dataclass(frozen=True)
class SetPoint:
    chamber: str
    number: int
    at: float
    operator: str  # empty when the monitor dropped it on over-temperature
    celsius: float | None  # None: no longer held at anything

    @property
    def dropped(self) -> bool:
        return not self.operator and self.celsius is not None


def chamber_id(record: Record, name: str) -> int | None:
    found = record.rows("SELECT id FROM chambers WHERE name = ?", [name])
    return found[0]["id"] if found else None


def chamber_states(record: Record) -> dict[str, ChamberState]:
    return {
        row["name"]: ChamberState(**{**row, "fault": row["fault"] and Cause(row["fault"])})
        for row in record.rows(f"SELECT {_COLUMNS} FROM chambers")
    }


def save_state(record: Record, state: ChamberState) -> None:
    with record.writing() as db:
        db.execute(
            f"INSERT INTO chambers ({_COLUMNS}) VALUES ({_VALUES}) "
            f"ON CONFLICT (name) DO UPDATE SET ({_COLUMNS}) = ({_VALUES})",
            vars(state),
        )


def add_set_point(
    record: Record, chamber: str, celsius: float | None, *, at: float, operator: str
) -> None:
    with record.writing():
        last = wanted_set_point(record, chamber)
        number = last.number + 1 if last else 1
        record.append("set_points", vars(SetPoint(chamber, number, at, operator, celsius)))


def wanted_set_point(record: Record, chamber: str) -> SetPoint | None:
    found = record.rows(
        "SELECT * FROM set_points WHERE chamber = ? ORDER BY number DESC LIMIT 1", [chamber]
    )
    return _set_point(found[0]) if found else None


def held_set_points(record: Record) -> dict[str, SetPoint]:
    """The wanted set point of every chamber that is held, whatever the bench file lists."""
    # Beside max(), SQLite takes the other columns from the row that has the maximum.
    rows = record.rows("SELECT *, max(number) FROM set_points GROUP BY chamber")
    return {row["chamber"]: _set_point(row) for row in rows if row["celsius"] is not None}


def set_points(record: Record, chamber: str) -> list[SetPoint]:
    """Oldest first."""
    rows = record.rows("SELECT * FROM set_points WHERE chamber = ? ORDER BY number", [chamber])
    return [_set_point(row) for row in rows]


def _set_point(row: Row) -> SetPoint:
    return SetPoint(**{name: row[name] for name in SetPoint.__annotations__})
