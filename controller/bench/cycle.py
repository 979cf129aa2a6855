"""The shot cycle: load, arm, confirm, pulse, outcome, wait. Every shot goes through here."""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from gettext import gettext as _

from controller.bench import checks
from controller.bench.details import keep_measured
from controller.bench.runs import Run, check_outcome, read_run, state_outcome
from controller.bench.states import Arming, State
from controller.bench.supervisor import BenchSupervisor
from controller.errors import Refused
from db import fixture
from db.errors import RecordFault
from db.json_format import JsonFormat
from db.procedures import Event, add_event
from db.shots import Outcome, OutcomeEntry, Shot, add_pulse, add_shot
from drivers.errors import InstrumentFault
from drivers.firing_sets.base import PulseReading

# After a commit that took longer than this, the settings are read back once more.
_SLOW_COMMIT_S = 1.0
_READING_FORMAT = JsonFormat(
    PulseReading, "level", "volts", "in_compliance", "nominal_width_ms", "reply"
)


class NeverOpened(Refused):
    """The item in the fixture may be the one that was just used."""


class ShotCycle(BenchSupervisor):
    """The steps that an operator takes to make one shot."""

    def load(
        self,
        run_id: str,
        operator: str,
        item: str = "",
        *,
        vouched: bool = False,
        values: Mapping[str, str] | None = None,
    ) -> None:
        """The operator says that a new item is in the closed fixture, and what it measured."""
        with self._instrument():
            self.review()
            self._expect(State.SAFE)
            run = read_run(self.record, run_id)
            checks.next_level(run, self.settings, simulated=self.simulated)
            checks.unused_item(self.record, run, item)
            item = checks.item_of(run, item)
            identity = self.connect()
            self._require_interlock()
            if not (self._opened_since_pulse or vouched or self.status.interlock is None):
                raise NeverOpened(_("The fixture has not been seen open since the last shot."))
            ohms = checks.continuity(self._set, self.settings)
            for kind, detail in checks.load_events(run, identity):
                add_event(self.record, run.id, Event(self.clock.now(), operator, kind, detail))
            self._opened_since_pulse = True
            self._go(State.LOADED, run=run.id, item=item, ohms=ohms, values=values or {})

    def unload(self) -> None:
        with self._instrument():
            self._expect(State.LOADED)
            self._go(State.SAFE)
            self.review()

    def arm(self, operator: str, level: float | None = None) -> str:
        """Program the next level, or the one set by hand, and return the token for one pulse."""
        with self._instrument():
            self.review()
            self._expect(State.LOADED)
            recommended = self._next_level()
            checks.still_unused(self.record, self._run(), self.status.item)
            if level is not None:
                checks.level_set_by_hand(self._run(), self.settings, level)
            self._require_interlock()
            applied = recommended if level is None else level
            # The driver refuses a read-back that differs by more than the instrument's own
            # rounding. That rounding goes into the record, but must not move the staircase.
            width = [ms] if (used := self._run().revision) and (ms := used.product.pulse_ms) else []
            read_back = self._set.prepare(applied, *width)
            token, lasts = secrets.token_hex(16), self._safety.arm_timeout_s
            deadlines = self.clock.monotonic() + lasts, self.clock.now() + lasts
            self._arming = Arming(token, operator, recommended, applied, read_back, *deadlines)
            self._go(State.ARMED, level=applied, deadline=deadlines[0])
            return token

    def fire(self, token: str) -> None:
        """Pulse once. The token is spent whether or not a pulse follows."""
        with self._instrument():
            self._expect(State.ARMED)
            try:
                arming = self._require_arming(token)
                self._set.verify()
                self._require_interlock()
                verified_at = self.clock.monotonic()
                run_id, shot = self._commit_intent(arming)
            except (Refused, RecordFault):
                self.disarm()
                self.review()
                raise
            self._go(State.PULSING, level=shot.applied)
            self._opened_since_pulse = False
            shot, notice = self._pulse(run_id, shot, arming, verified_at)
            self._go(State.AWAITING_OUTCOME, shot=shot, notice=notice)
            if shot.no_reading:  # only once the set is safe, since a write may have to wait
                self._last.no_reading(run_id, shot, notice)

    def state_outcome(self, outcome: Outcome, operator: str, reason: str = "") -> Run:
        with self._state:
            self._expect(State.AWAITING_OUTCOME)
            run_id, shot = self.status.run, self.status.shot
            assert run_id and shot
            check_outcome(shot, outcome)
            if not reason.strip() and (doubt := checks.reason_required(shot, outcome)):
                raise Refused(doubt)
            if shot.not_sent:
                self._last.record_events()
            statement = OutcomeEntry(self.clock.now(), operator, outcome, reason or shot.not_sent)
            run = state_outcome(self.record, run_id, shot.number, statement)
            self._wait_if_due(run_id, run.shots[shot.number - 1])
            if self._opened_since_pulse:
                self._note_early_opening()
            return run

    def _commit_intent(self, arming: Arming) -> tuple[str, Shot]:
        with self.record.writing():
            self._require_arming(arming.token)
            if self._next_level() != arming.recommended:
                raise Refused(_("A correction has changed the next level. Arm again."))
            if self._last.unfinished():
                raise Refused(_("A correction has started the waiting time."))
            run = self._run()
            checks.still_unused(self.record, run, self.status.item)
            number = add_shot(
                self.record,
                run.id,
                at=self.clock.now(),
                operator=arming.operator,
                applied=arming.applied,
                recommended=arming.recommended,
                item=self.status.item,
            )
            keep_measured(self.record, run, number, self.status, self.clock.now(), arming.operator)
            fixture.mark_last_shot(self.record, run.procedure, number)
            return run.id, self._run().shots[-1]

    def _pulse(
        self, run_id: str, shot: Shot, arming: Arming, verified_at: float
    ) -> tuple[Shot, str]:
        """Never retried, whatever goes wrong: a second command would be a second pulse."""
        sent = False
        try:
            # The commit may have waited for another program, and the operator may have given up.
            if self.clock.monotonic() - verified_at > _SLOW_COMMIT_S:
                self._set.verify()
            if self._arming is not arming or arming.lapsed(self.clock):
                return self._last.not_sent(run_id, shot, _("The arming ended first."))
            sent = True
            reading = _READING_FORMAT.write(self._set.pulse())
            reading |= {"read_back": arming.read_back, "ohms": self.status.ohms}
            add_pulse(self.record, run_id, shot.number, self.clock.now(), reading)
        except InstrumentFault as fault:
            if fault.before_pulse or not sent:
                return self._last.not_sent(run_id, shot, str(fault))
            return replace(shot, no_reading=str(fault)), str(fault)
        except RecordFault as fault:
            return shot, str(fault)
        finally:
            self._try_to_make_safe()
        return replace(shot, reading=reading), ""

    def _require_arming(self, token: str) -> Arming:
        arming = self._arming
        if arming is None or arming.token != token:
            raise Refused(_("No pulse was sent: the arming had ended. Arm again."))
        if arming.lapsed(self.clock):
            raise Refused(_("The arming lapsed."))
        return arming

    def _require_interlock(self) -> None:
        closed = self._set.interlock_closed()
        self._see_interlock(closed)
        if not closed and self.settings.driver != "manual":
            raise Refused(_("The interlock is open. Close the fixture."))

    def _run(self) -> Run:
        assert self.status.run
        return read_run(self.record, self.status.run)

    def _next_level(self) -> float:
        return checks.next_level(self._run(), self.settings, simulated=self.simulated)

    def _expect(self, state: State) -> None:
        if self.status.state is State.WAITING:
            raise Refused(_("Leave the fixture closed until the waiting time is over."))
        if self.status.state is not state:
            raise Refused(_("The bench is not ready for that."))
