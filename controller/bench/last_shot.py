"""What the bench's last shot still needs: an outcome, a waiting time, or events to record."""

from contextlib import suppress
from dataclasses import replace
from gettext import gettext as _

from controller.bench.checks import waiting_left
from controller.clock import Clock
from db import fixture
from db.errors import RecordFault
from db.procedures import Event, add_event
from db.record import Record
from db.shots import NO_READING, NOT_SENT, OutcomeEntry, Shot


class LastShot:
    """Tracks the last shot's outcome and waiting time. Call it under the shot cycle's lock."""

    def __init__(self, record: Record, clock: Clock, wait_s: float, *, simulated: bool) -> None:
        self._record, self._clock, self._wait_s = record, clock, wait_s
        self._simulated = simulated
        self._waited_for: tuple[str, tuple[OutcomeEntry, ...]] | None = None
        self._unrecorded: list[tuple[str, Event]] = []

    def change_wait(self, wait_s: float) -> None:
        """Change the waiting time. A longer one does not restart a wait that has ended."""
        self._wait_s = wait_s

    def unfinished(self) -> tuple[str, Shot] | None:
        """Its run's id and the shot, if it lacks its outcome or its waiting time."""
        last = fixture.last_shot(self._record, simulated=self._simulated)
        if last is None or last[1].outcome is None:
            return last
        run_id, shot = last
        if (run_id, shot.statements) == self._waited_for:
            return None
        if waiting_left(shot, self._wait_s, self._clock.now()):
            return last
        self._waited_for = run_id, shot.statements
        return None

    def begin_wait(self, run_id: str, shot: Shot) -> float:
        """The seconds to wait. From here on, setting the wall clock cannot start them again."""
        self._waited_for = run_id, shot.statements
        return waiting_left(shot, self._wait_s, self._clock.now())

    def not_sent(self, run_id: str, shot: Shot, cause: str) -> tuple[Shot, str]:
        """Record that no pulse was sent: at once or by the next poll, always before the outcome."""
        cause = _("No pulse was sent. {cause}").format(cause=cause)
        self._record_cause(NOT_SENT, run_id, shot, cause)
        return replace(shot, not_sent=cause), cause

    def no_reading(self, run_id: str, shot: Shot, cause: str) -> None:
        """Record why a pulse gave no reading: at once, or by the next poll."""
        self._record_cause(NO_READING, run_id, shot, cause)

    def _record_cause(self, kind: str, run_id: str, shot: Shot, cause: str) -> None:
        detail = {"shot": shot.number, "cause": cause}
        self._unrecorded.append((run_id, Event(self._clock.now(), shot.operator, kind, detail)))
        with suppress(RecordFault):
            self.record_events()

    def opened_early(self, run_id: str, seconds_left: float) -> None:
        detail = {"seconds_left": round(seconds_left)}
        self._unrecorded.append((run_id, Event(self._clock.now(), "", "opened-early", detail)))

    def record_events(self) -> None:
        while self._unrecorded:
            add_event(self._record, *self._unrecorded[0])
            del self._unrecorded[0]
