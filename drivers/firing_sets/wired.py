"""The rules that hold for every firing set on a wire, whatever it speaks."""

import math
import re
from abc import ABC, abstractmethod
from contextlib import suppress
from gettext import gettext as _

from drivers.errors import BadReply, BadSettings, InstrumentFault, NoReply
from drivers.firing_sets.base import PulseReading
from drivers.firing_sets.settings import Continuity, WiredSettings
from drivers.link import Link

# Narrower than float(), which also reads "nan", "inf" and "1_0".
NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"


class WiredSet(ABC):
    def __init__(self, settings: WiredSettings, link: Link, command_end: str) -> None:
        self._stimulus = settings
        self.link = link
        self._command_end = command_end
        self._identity = ""
        self._is_set_up = False
        self._width_ms: float | None = None  # of the pulse that is prepared
        self._resyncs_at_identity = self._resyncs_at_read_back = -1
        self._prepared: dict[str, str] | None = None  # each query, with its answer at `prepare`

    def connect(self) -> str:
        self.close()
        self._is_set_up = False
        self._check_identity()
        self._set_up()
        self._is_set_up = True
        return self._identity

    def examine(self) -> tuple[str, bool]:
        """The identity and the interlock, with no more changed than it takes to read them."""
        self._check_identity()
        self._set_up_for_examining()
        return self._identity, self._ask_interlock()

    def interlock_closed(self) -> bool:
        for _attempt in range(2):
            self._resync_if_needed()
            closed = self._ask_interlock()
            if self.link.resync_count == self._resyncs_at_identity:
                return closed
        raise BadReply(_("The firing set sends stray bytes between its replies."))

    def prepare(self, level: float, width_ms: float | None = None) -> float:
        self._prepared = None
        self._width_ms = self._stimulus.width_of_pulse(width_ms)
        self._stimulus.check_level(level)
        self._identify_or_connect()
        read_back, self._prepared = self._program(level)
        self._resyncs_at_read_back = self._resyncs_at_identity
        return read_back

    def verify(self) -> None:
        expected = self._take_prepared()
        self._compare(expected)
        self._prepared, self._resyncs_at_read_back = expected, self._resyncs_at_identity

    def pulse(self) -> PulseReading:
        try:
            expected = self._take_prepared()
            self._check_ready(expected)
            if answers := self._write_withheld_level():
                self._check_ready(expected | answers)
        except InstrumentFault as fault:
            fault.before_pulse = True
            raise
        try:
            return self._send_pulse()
        except (NoReply, BadReply) as fault:
            if not (cause := self._likely_cause()):
                raise
            # The advice that comes with a silence, to check the cable, would mislead.
            raise type(fault)(
                cause if isinstance(fault, NoReply) else f"{cause} {fault}"
            ) from fault

    def continuity_ohms(self) -> float:
        self._prepared = None
        if not self._stimulus.continuity:
            raise BadSettings(_("The bench file has no [firing_set.continuity] table."))
        self._identify_or_connect()
        self._require_closed_interlock()
        ohms = self._measure(self._stimulus.continuity)
        self.make_safe()
        return ohms

    def make_safe(self) -> None:
        self._prepared = None
        try:
            self._resync_if_needed()
        except (NoReply, BadReply):
            # A set whose replies are lost may still take commands.
            if self._identity:
                self._switch_off()
            raise
        self._switch_off()

    def close(self) -> None:
        self._prepared = None
        self.link.close()

    @abstractmethod
    def _ask_identity(self) -> str:
        """Refuse any other kind of instrument. No other query has an answer like this one's."""

    @abstractmethod
    def _set_up(self) -> None:
        """Done on connecting. It leaves the output off and the level at zero, read back."""

    @abstractmethod
    def _set_up_for_examining(self) -> None:
        """What `examine` does in place of `_set_up`. It never switches the output on."""

    @abstractmethod
    def _ask_interlock(self) -> bool: ...

    @abstractmethod
    def _program(self, level: float) -> tuple[float, dict[str, str]]:
        """Write and check every setting. Return the level read back, and each query's answer."""

    @abstractmethod
    def _send_pulse(self) -> PulseReading: ...

    @abstractmethod
    def _measure(self, check: Continuity) -> float: ...

    @abstractmethod
    def _switch_off(self) -> None:
        """Output off and level zero, read back."""

    def _write_withheld_level(self) -> dict[str, str]:
        """Write the level to a set that is armed at zero. Return its query and the answer."""
        return {}

    def _why_no_reading(self) -> str:
        """Ask the set what explains a pulse command that brought no reading."""
        if self.interlock_closed():
            return ""
        return _(
            "The fixture is open, so the interlock probably blocked the pulse or cut it short."
        )

    def _likely_cause(self) -> str:
        """Why a pulse gave no reading. It is no proof: an item that fires can jar the lid open."""
        with suppress(InstrumentFault):
            self.make_safe()
            return self._why_no_reading()
        return ""

    def _check_ready(self, expected: dict[str, str]) -> None:
        """Require a closed interlock. After a resync, read the settings back again too."""
        self._require_closed_interlock()
        if self.link.resync_count != self._resyncs_at_read_back:
            self._compare(expected)
            self._resyncs_at_read_back = self._resyncs_at_identity
            self._require_closed_interlock()

    def _send(self, message: str) -> None:
        self.link.send((message + self._command_end).encode("ascii"))

    def _ask(self, query: str, extra_s: float = 0.0) -> str:
        self._send(query)
        return self.link.read_line(extra_s)

    def _ask_all(self, queries: list[str]) -> dict[str, str]:
        return {query: self._ask(query) for query in queries}

    def _number(self, text: str) -> float:
        if not re.fullmatch(NUMBER, text.strip()) or not math.isfinite(float(text)):
            raise self.link.bad_reply(text)
        return float(text)

    def _not_taken(self, command: str, answer: str) -> InstrumentFault:
        self.link.distrust()
        return InstrumentFault(
            _("The firing set did not take {command}: it answers {answer}.").format(
                command=command, answer=answer
            )
        )

    def _wrong_instrument(self, found: str, expected: str) -> InstrumentFault:
        self.link.distrust()
        return InstrumentFault(
            _("The instrument on {port} says that it is {found}, not {expected}.").format(
                port=self._stimulus.port, found=found, expected=expected
            )
        )

    def _take_prepared(self) -> dict[str, str]:
        prepared, self._prepared = self._prepared, None
        if prepared is None:
            raise InstrumentFault(_("The firing set has not been prepared for this pulse."))
        return prepared

    def _compare(self, expected: dict[str, str]) -> None:
        self._check_identity()
        for query, answer in self._ask_all(list(expected)).items():
            if answer != expected[query]:
                raise InstrumentFault(
                    _(
                        "A setting of the firing set has changed: {query} gave {before}, "
                        "and now gives {after}. Was its panel touched, or its power cut?"
                    ).format(query=query, before=expected[query], after=answer)
                )

    def _require_closed_interlock(self) -> None:
        if not self.interlock_closed():
            raise InstrumentFault(_("The interlock is open, so the output was not switched on."))

    def _resync_if_needed(self) -> None:
        """After any fault or reopening, a late "1" must not pass for a closed interlock."""
        if not self._is_set_up or self.link.resync_count != self._resyncs_at_identity:
            self._identify_or_connect()

    def _identify_or_connect(self) -> None:
        if self._is_set_up:
            self._check_identity()
        else:
            self.connect()

    def _check_identity(self) -> None:
        identity = self._ask_identity()
        if self._identity not in ("", identity):
            raise self._wrong_instrument(identity, self._identity)
        self._identity, self._resyncs_at_identity = identity, self.link.resync_count
