"""One wired chamber's polls, turned into readings, gaps and its present state."""

from collections.abc import Iterable
from functools import partial

from analysis.exposure import in_band
from controller.monitor.outbox import Outbox
from controller.monitor.polling import Poll
from db.chambers import Cause, ChamberState, SetPoint
from db.readings import Gap, TemperatureReading, add_gap
from drivers.chambers.cautions import ChamberCaution

_DROP_AGAIN_S = 300
_SAME_STEP_C = 0.5


class Tracker:
    """Time without readings is stored as one gap for each cause that it had."""

    def __init__(self, state: ChamberState, outbox: Outbox, patience_s: float, born: float) -> None:
        self.state = state
        self.why = ""  # the driver's message for the state's fault
        self.refusal = ""  # why the set point was refused
        self.write_failure = ""  # why a write failed that will be tried again
        self.cautions: list[ChamberCaution] | None = None  # None until the controller has been read
        self.doubtful_c: float | None = None  # given with a sensor fault, since the last reading
        self._outbox = outbox
        self._patience_s = patience_s
        self._polled = self._awake = self._last_reading = born  # by the monotonic clock
        self._wrote = born - _DROP_AGAIN_S
        self._offset: float | None = None
        self._clock_was_set = False
        self._refused = 0
        self._since = state.at  # where the time that no reading or gap accounts for begins
        self._cause: Cause | None = Cause.STOPPED  # of that time; None while readings come

    @property
    def is_being_read(self) -> bool:
        """Whether a reading has come since the monitor started, and no fault since that."""
        return self._cause is None

    def end_earlier_fault(self, gaps: Iterable[Gap], stopped_at: float) -> None:
        """The last monitor stopped during a fault. `gaps` are those since its last reading."""
        if self._since is not None and self.state.fault:
            self._since = max([self._since, *(g.until for g in gaps if g.until <= stopped_at)])
            self._add_gap(int(stopped_at), self.state.fault)

    def must_write(self, wanted: SetPoint) -> bool:
        """Whether to write the set point. Each is written once, even if it is refused."""
        return wanted.celsius is not None and wanted.number > max(self.state.applied, self._refused)

    def must_drop_again(self, wanted: SetPoint, monotonic: float) -> bool:
        """For a chamber that is still too hot: the drop may be refused, or lost in a power cut."""
        held_c = self.state.set_point_c
        if not wanted.dropped or wanted.celsius is None or held_c is None:
            return False
        return held_c > wanted.celsius + _SAME_STEP_C and monotonic - self._wrote >= _DROP_AGAIN_S

    def note_clock_step(self) -> None:
        self._clock_was_set = True

    def take(self, poll: Poll, offset: float) -> None:
        self.take_set_point(poll)
        self.take_reading(poll, offset)

    def take_set_point(self, poll: Poll) -> None:
        state = self.state
        if poll.refusal or poll.written_c is not None:
            self._wrote = poll.monotonic
        if poll.order and poll.refusal:
            self._refused, self.refusal = poll.order.number, poll.refusal
        elif poll.order and poll.written_c is not None:
            state.applied, state.applied_c, self.refusal = poll.order.number, poll.written_c, ""
            state.set_point_c = poll.written_c
        if poll.reading:
            self.write_failure, self.cautions = poll.write_failure, poll.cautions
            state.set_point_c = poll.reading.set_point_c

    def take_reading(self, poll: Poll, offset: float) -> None:
        state = self.state
        self._catch_up(poll.monotonic, offset)
        self._polled = poll.monotonic
        value = poll.reading.temperature_c if poll.reading else poll.humidity
        if value is not None:
            self._log(value, poll.monotonic, offset)
        elif poll.fault:
            self._change_cause(poll.fault, poll.monotonic + offset)
        if poll.fault != Cause.LINK:
            self.doubtful_c = poll.doubtful_c
        state.fault, self.why = poll.fault, poll.why

    def review(
        self, wanted: SetPoint | None, band_c: float, monotonic: float, offset: float | None = None
    ) -> None:
        """After each round, whether or not it brought a poll."""
        state = self.state
        if monotonic - self._polled > self._patience_s:
            state.fault = state.fault or Cause.LINK
        if offset is not None:
            self._catch_up(monotonic, offset)
            if state.fault:
                self._change_cause(state.fault, monotonic + offset)
        if wanted is None or wanted.number != self._refused:
            self.refusal = ""
        if state.fault or state.celsius is None or wanted is None or wanted.celsius is None:
            return
        if state.applied == wanted.number and in_band(state.celsius, wanted.celsius, band_c):
            state.reached = wanted.number

    def _catch_up(self, monotonic: float, offset: float) -> None:
        """Account for a clock that jumped, or a process that stood still, since the last call."""
        if self._clock_was_set and self._offset is not None:
            if self._cause:
                self._add_gap(int(self._awake + self._offset), self._cause)
                self._add_gap(int(self._awake + offset), Cause.CLOCK)
            else:
                self._add_gap(int(self._last_reading + offset), Cause.CLOCK)
                self._since = int(self._last_reading + offset)
        if monotonic - self._awake > self._patience_s:
            self._change_cause(Cause.STOPPED, self._awake + offset)
        self._awake, self._offset, self._clock_was_set = max(self._awake, monotonic), offset, False

    def _change_cause(self, cause: Cause, at: float) -> None:
        if self._cause and cause != self._cause:
            self._add_gap(int(at), self._cause)
        self._cause = cause

    def _add_gap(self, until: int, cause: Cause) -> None:
        if self._since is not None and until > self._since:
            gap = Gap(self.state.name, self._since, until, cause)
            self._outbox.writes.append(partial(add_gap, gap=gap))
            self._since = until

    def _log(self, celsius: float, monotonic: float, offset: float) -> None:
        state, at, seconds = self.state, int(monotonic + offset), 0
        if self._cause or self._since is None or monotonic - self._last_reading > self._patience_s:
            self._add_gap(at, self._cause or Cause.LINK)
        else:
            seconds = max(0, at - int(self._since))
        self._outbox.readings.append(TemperatureReading(state.name, at, celsius, seconds))
        state.at, state.celsius = at, round(celsius, 2)
        self._last_reading, self._since, self._cause = monotonic, at, None
