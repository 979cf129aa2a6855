"""The monitor's heartbeat, and the changes of the system clock that it saw."""

from dataclasses import dataclass

from db.record import Record


@dataclass(frozen=True)
class Heartbeat:
    at: float
    lasts_s: float  # the next is overdue after this long
    pid: int | None  # None after a clean stop

    def alive(self, now: float) -> bool:
        # One from the future means that the clock was set back, and none has come since.
        return self.pid is not None and abs(now - self.at) <= self.lasts_s


@dataclass(frozen=True)
class ClockStep:
    at: float  # by the clock as it read after the step
    seconds: float  # below 0: set back


def beat(record: Record, heartbeat: Heartbeat) -> None:
    with record.writing() as db:
        db.execute(
            "INSERT OR REPLACE INTO heartbeat VALUES (1, :at, :lasts_s, :pid)",
            vars(heartbeat),
        )


def last_heartbeat(record: Record) -> Heartbeat | None:
    found = record.rows("SELECT at, lasts_s, pid FROM heartbeat")
    return Heartbeat(**found[0]) if found else None


def add_clock_step(record: Record, step: ClockStep) -> None:
    record.append("clock_steps", vars(step))


def clock_steps(record: Record) -> list[ClockStep]:
    """In the order that they happened."""
    rows = record.rows("SELECT at, seconds FROM clock_steps ORDER BY entry")
    return [ClockStep(**row) for row in rows]
