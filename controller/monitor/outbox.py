"""What the monitor has yet to write. It waits here while the record is locked or full."""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice

from db.chambers import ChamberState, save_state
from db.heartbeat import Heartbeat, beat
from db.readings import TemperatureReading, add_readings
from db.record import Record

# Two days of 32 chambers. Beyond that the oldest go, and their time is unknown.
_MOST_READINGS = 550_000
# A backlog goes in over several rounds, so that no commit holds up a shot.
_READINGS_AT_ONCE = 5000


class Outbox:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.readings: deque[TemperatureReading] = deque(maxlen=_MOST_READINGS)
        self.writes: list[Callable[[Record], None]] = []

    def commit(self, states: Iterable[ChamberState], heartbeat: Heartbeat) -> None:
        """One transaction. If it raises RecordFault, all is still here for the next."""
        readings = list(islice(self.readings, _READINGS_AT_ONCE))
        with self._record.writing():
            for state in states:
                save_state(self._record, state)
            add_readings(self._record, readings)
            for write in self.writes:
                write(self._record)
            beat(self._record, heartbeat)
        self.writes.clear()
        for _reading in readings:
            self.readings.popleft()
