"""The bench between an operator's steps: its state, the interlock, time limits and faults."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from gettext import gettext as _
from typing import Any

from controller.bench import checks
from controller.bench.last_shot import LastShot
from controller.bench.states import TRANSITIONS, Arming, BenchStatus, State
from controller.clock import Clock
from controller.config import Safety
from controller.errors import Refused
from db import fixture
from db.record import Record
from db.shots import Shot
from drivers.errors import BadSettings, InstrumentFault
from drivers.firing_sets.base import FiringSet
from drivers.firing_sets.settings import FiringSetSettings


class BenchSupervisor:
    """Holds the firing set and the bench's state. It can disarm, but never arms or pulses.

    Any thread may call it, and `status` can be read while a call waits on the port.
    """

    def __init__(
        self,
        firing_set: FiringSet,
        settings: FiringSetSettings,
        safety: Safety,
        record: Record,
        clock: Clock,
        *,
        simulated: bool,
    ) -> None:
        self.settings, self.record, self.clock = settings, record, clock
        self.simulated = simulated
        self.status = BenchStatus()
        self._set, self._safety = firing_set, safety
        # Two locks, the port's first, so that an outcome never waits for a slow interlock query.
        self._port, self._state = threading.RLock(), threading.RLock()
        self._identity: str | None = None
        self._arming: Arming | None = None
        self._retired = False
        self._opened_since_pulse = fixture.last_shot(record, simulated=simulated) is None
        self._last = LastShot(record, clock, safety.no_fire_wait_s, simulated=simulated)
        self.review()

    def connect(self) -> str:
        """Reach the firing set, which clears a fault, and return its identity."""
        with self._instrument():
            if self._retired:
                raise Refused(_("The firing set has been taken out of the settings."))
            if self._identity is None:
                self._identity = self._set.connect()
            if self.status.state is State.FAULT:
                self._go(State.SAFE)
                self.review()
            return self._identity

    def poll(self) -> None:
        """Read the interlock, and end an arming or a wait that has run out. Call it often."""
        with self._port:
            closed = None
            if self.status.state is not State.FAULT and not self._retired:
                try:
                    self._identity = self._identity or self._set.connect()
                    closed = self._set.interlock_closed()
                except (InstrumentFault, BadSettings) as fault:
                    self._fail(fault)
            with suppress(InstrumentFault), self._instrument():
                self._see_interlock(closed)
                if self.seconds_left() == 0 and self.status.state is State.WAITING:
                    self._go(State.SAFE)
                elif (arming := self._arming) and arming.lapsed(self.clock):
                    self.disarm(_("The arming lapsed."))
                self._last.record_events()

    def seconds_left(self) -> float:
        return max(0.0, self.status.deadline - self.clock.monotonic())

    def disarm(self, notice: str = "") -> None:
        # Revoked before any lock is waited for, so that it also stops a confirmation under way.
        self._arming = None
        with self._instrument():
            if self.status.state is State.ARMED:
                self._go(State.LOADED, notice=notice)

    def close(self) -> None:
        """Disarm and close the port. No safe state depends on this being called."""
        with suppress(InstrumentFault):
            self.disarm()
        with self._port:
            self._set.close()

    @contextmanager
    def at_rest(self) -> Iterator[None]:
        """Hold the bench idle while settings change. Refused while an item is in use."""
        checks.nothing_in_use(self.status.state)  # at once, though a pulse holds the port
        with self._port, self._state:
            self.review()
            checks.nothing_in_use(self.status.state)
            yield

    def free_port(self) -> None:
        """Close the port. The next poll opens it again."""
        with self.at_rest():
            self._set.close()
            self._identity = None

    def refit(self, firing_set: FiringSet, settings: FiringSetSettings, safety: Safety) -> None:
        """Use another firing set and other settings from the next shot on."""
        with self.at_rest():
            self.free_port()
            self._set, self.settings, self._safety = firing_set, settings, safety
            self._last.change_wait(safety.no_fire_wait_s)
            if self.status.state is State.FAULT:
                self._go(State.SAFE)

    def retire(self) -> None:
        """Close the port, and never open it again."""
        with self.at_rest():
            self.free_port()
            self._retired = True

    def review(self) -> None:
        """Resume the outcome or the waiting time that the record's last shot still needs."""
        with self._instrument():
            if self.status.state in (State.PULSING, State.AWAITING_OUTCOME, State.WAITING):
                return
            if (last := self._last.unfinished()) is None:
                return
            run_id, shot = last
            if self.status.state is not State.SAFE:
                # The wait is due whether or not the instrument takes the disarming.
                try:
                    self._go(State.SAFE)
                except InstrumentFault:
                    self._identity = None
            if shot.outcome is None:
                stopped = _("allfire stopped before this shot had its outcome.")
                notice = shot.not_sent or f"{stopped} {shot.no_reading}".strip()
                self._go(
                    State.AWAITING_OUTCOME, run=run_id, item=shot.item, shot=shot, notice=notice
                )
            else:
                self._wait_if_due(run_id, shot)

    def _try_to_make_safe(self) -> None:
        try:
            self._set.make_safe()
        except InstrumentFault:
            # The next poll connects anew, which does the same or shows the fault.
            self._identity = None

    def _wait_if_due(self, run_id: str, shot: Shot) -> None:
        if left := self._last.begin_wait(run_id, shot):
            self._go(State.WAITING, run=run_id, shot=shot, deadline=self.clock.monotonic() + left)
        elif self.status.state is not State.SAFE:
            self._go(State.SAFE)

    def _see_interlock(self, closed: bool | None) -> None:
        self.status = replace(self.status, interlock=closed)
        if closed is not False:
            return
        self._opened_since_pulse = True
        self._note_early_opening()
        if self.status.state in (State.LOADED, State.ARMED):
            self._go(State.SAFE, notice=_("The fixture was opened."))

    def _note_early_opening(self) -> None:
        """Once a wait. It is shown at once, and kept until a poll can record it."""
        status = self.status
        if status.state is State.WAITING and self.seconds_left() and not status.notice:
            assert status.run
            self.status = replace(
                status, notice=_("The fixture was opened before the waiting time was over.")
            )
            self._last.opened_early(status.run, self.seconds_left())

    def _go(self, state: State, **facts: Any) -> None:
        """The only place where the state changes."""
        old = self.status
        if state not in TRANSITIONS[old.state]:
            raise AssertionError(f"there is no way from {old.state} to {state}")
        if state not in (State.ARMED, State.PULSING):
            self._arming = None
        if state not in (State.SAFE, State.FAULT):
            facts = {
                "run": old.run,
                "item": old.item,
                "ohms": old.ohms,
                "values": old.values,
            } | facts
        self.status = BenchStatus(state, old.interlock, **facts)
        if old.state is State.ARMED and state in (State.LOADED, State.SAFE):
            self._set.make_safe()

    def _fail(self, fault: Exception) -> None:
        with self._state:
            # An arming that failed halfway may also have left its level on the instrument.
            if self.status.state in (State.LOADED, State.ARMED):
                self._try_to_make_safe()
            self._identity = None
            self.status = replace(self.status, interlock=None)
            # An outcome and a waiting time are due whether or not the instrument answers.
            if self.status.state is State.FAULT:
                self.status = replace(self.status, notice=str(fault))
            elif State.FAULT in TRANSITIONS[self.status.state]:
                self._go(State.FAULT, notice=str(fault))

    @contextmanager
    def _instrument(self) -> Iterator[None]:
        with self._port, self._state:
            try:
                yield
            except (InstrumentFault, BadSettings) as fault:
                self._fail(fault)
                raise
