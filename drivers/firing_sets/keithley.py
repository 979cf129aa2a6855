"""A Keithley 2400-series SourceMeter as a constant-current source.

With automatic output-off, one :READ? switches the output on, waits, measures and switches it off.
:MEAS and :CONF are never sent, because they leave the output on. Nor are :ABOR and the break
character, because what they do to a live output is not known.

The panel's keys stay live and the instrument has no watchdog, so it is armed at a level of zero.
The level is written just before the pulse.
"""

import math
import re
from collections.abc import Iterator
from gettext import gettext as _

from drivers.errors import InstrumentFault
from drivers.firing_sets.base import PulseReading
from drivers.firing_sets.settings import PER_AMPERE, Continuity, KeithleySettings
from drivers.firing_sets.wired import WiredSet
from drivers.link import Link

_Setup = dict[str, str | float]

_IDENTITY = re.compile(r"KEITHLEY INSTRUMENTS[^,]*, ?MODEL (\d{4})[^,]*,[^,]+,.+", re.IGNORECASE)
# A 2450 in emulation says MODEL 2400, with firmware such as 1.6.7c. A real one's is such as C30.
_LATER_FIRMWARE = re.compile(r" *[vV]?\d+\.\d")
# The manual's 2011 edition says "output enable" where earlier ones say "interlock".
_INTERLOCK_SPELLINGS = (":OUTP:ENAB", ":OUTP:INT")
_LEVEL = ":SOUR:CURR"
# The level cannot be set in a sweep, and counts for nothing under auto ohms.
_OFF: _Setup = {":OUTP": 0, ":SENS:RES:MODE": "MAN", ":SOUR:CURR:MODE": "FIX", _LEVEL: 0}
# Parts of one message, kept few so as not to overrun a line that has no handshake.
_BATCH = 6

_PULSE_NPLC = 0.01
# The output is on for this long beyond the source delay: the manual's figure for two quantities
# with auto zero, at 50 Hz.
_OVERHEAD_S = 50e-6 + 4 * (_PULSE_NPLC / 50 + 185e-6) + 2.65e-3

_BLOCKED_BY_INTERLOCK = 802
_NO_VALUE = 9e37
_IN_COMPLIANCE = 1 << 3 | 1 << 16
_CURRENT_MEASURED = 1 << 12


class Keithley2400(WiredSet):
    def __init__(self, settings: KeithleySettings, link: Link) -> None:
        super().__init__(settings, link, "\r")
        self._settings = settings
        self._scale = PER_AMPERE[settings.unit]
        self._interlock = _INTERLOCK_SPELLINGS[0]
        self._amperes = 0.0  # of the pulse that is prepared

    def level_left(self) -> float:
        """The level that the panel's OUTPUT key would apply. Only a crash leaves one."""
        source, amperes = self._ask_all([":SOUR:FUNC?", f"{_LEVEL}?"]).values()
        return self._in_unit(self._number(amperes)) if source.startswith("CURR") else 0.0

    def _ask_identity(self) -> str:
        identity = self._ask("*IDN?")
        known = _IDENTITY.fullmatch(identity)
        if not known or known[1] != self._settings.model[:4]:
            raise self._wrong_instrument(identity, f"Keithley {self._settings.model}")
        if _LATER_FIRMWARE.match(identity.split(",", 3)[3]):
            self.link.distrust()
            message = _(
                "The instrument on {port} is a later model that imitates a 2400: {found}. "
                "Its interlock does not block low voltages, so it cannot be used."
            )
            raise InstrumentFault(message.format(port=self._settings.port, found=identity))
        return identity

    def _set_up(self) -> None:
        """*RST clears what another program left, and with it the interlock and auto-off."""
        self._send("*RST")
        self._enable_interlock()
        self._apply(self._safety_settings())
        self._read_back({_LEVEL: 0})

    def _set_up_for_examining(self) -> None:
        self._enable_interlock()

    def _enable_interlock(self) -> None:
        for spelling in _INTERLOCK_SPELLINGS:
            if not self._error_after(f"{spelling}:STAT 1"):
                self._interlock = spelling
                return
        raise InstrumentFault(_("The firing set takes neither spelling of the interlock command."))

    def _ask_interlock(self) -> bool:
        feature = f"{self._interlock}:STAT"
        queries = [":OUTP?", f"{feature}?", f"{self._interlock}:TRIP?"]
        output, enabled, tripped = map(self._flag, self._ask_all(queries).values())
        if output:
            self.make_safe()
            raise InstrumentFault(_("The firing set's output was found on, and was switched off."))
        if not enabled:
            # After a power cut. What TRIP? says while the feature is off is not known.
            self._apply({feature: 1})
            tripped = self._flag(self._ask(queries[-1]))
        return tripped  # despite its name, 1 means closed

    def _program(self, level: float) -> tuple[float, dict[str, str]]:
        assert self._width_ms
        delay_s = round(self._width_ms / 1000 - _OVERHEAD_S, 4)
        self._amperes = level / self._scale
        answers = self._set_up_cycle(
            self._amperes, self._settings.compliance_v, delay_s, _PULSE_NPLC
        )
        # Tried in one message, which the instrument finishes even if allfire dies.
        read_back = self._write_level(self._amperes, then=f";{_LEVEL} 0")
        self._read_back({_LEVEL: 0})
        return self._in_unit(self._number(read_back)), answers

    def _write_withheld_level(self) -> dict[str, str]:
        return {f"{_LEVEL}?": self._write_level(self._amperes)}

    def _write_level(self, amperes: float, then: str = "") -> str:
        """With the output off. Return the level as it reads back."""
        command = ";".join(_commands({":OUTP": 0, _LEVEL: amperes}))
        answer = self._ask(f"{command};{_LEVEL}?{then}").removesuffix(";")
        if not self._agrees(_LEVEL, amperes, answer):
            raise self._not_taken(command, answer)
        return answer

    def _send_pulse(self) -> PulseReading:
        assert self._width_ms
        return self._read(self._width_ms)

    def _why_no_reading(self) -> str:
        """The manual does not say that a pulse cut short gives another error than a blocked one."""
        error = self._next_error()  # `prepare` emptied the queue
        if not error:
            return super()._why_no_reading()
        if int(error.partition(",")[0]) == _BLOCKED_BY_INTERLOCK:
            return _(
                "The fixture was opened: the firing set says that its interlock blocked the "
                "output. The item probably had no pulse, or only part of one."
            )
        return _("The firing set gave no reading, and reports {error}.").format(error=error)

    def _measure(self, check: Continuity) -> float:
        """Volts over amperes: the instrument's own ohms function picks a current of up to 1 A."""
        amperes = check.current_ma / 1000
        volts = min(max(2 * amperes * check.max_ohms, 0.2), self._settings.compliance_v)
        self._set_up_cycle(amperes, volts, delay_s=0.005, nplc=1)
        self._write_level(amperes)
        reading = self._read(width_ms=100)
        if reading.in_compliance:
            return math.inf
        if reading.volts is None or reading.level is None or reading.level <= 0:
            raise self.link.bad_reply(reading.reply)
        return reading.volts / reading.level * self._scale

    def _switch_off(self) -> None:
        self._send(";".join(_commands(_OFF)))
        self._read_back(_OFF)

    def _safety_settings(self) -> _Setup:
        return {
            ":OUTP": 0,
            f"{self._interlock}:STAT": 1,
            **({":SOUR:FUNC:SHAP": "DC"} if self._settings.model == "2430" else {}),
            ":SOUR:CLE:AUTO": 1,
            ":SENS:RES:MODE": "MAN",
            ":OUTP:SMOD": "NORM",
            ":ROUT:TERM": self._settings.terminals[:4].upper(),
        }

    def _set_up_cycle(
        self, amperes: float, volts: float, delay_s: float, nplc: float
    ) -> dict[str, str]:
        """Set up one cycle, with the level at zero. The order matters: limits before ranges."""
        # From the lowest voltage range: a limit far below the range in force is refused (822).
        lowest_range = [":SOUR:FUNC CURR", ":SENS:VOLT:RANG 0.2"]
        self._write([*_commands(_OFF), *lowest_range, ":SENS:FUNC:OFF:ALL"])
        return self._apply(
            {
                **self._safety_settings(),
                ":SOUR:FUNC": "CURR",
                ":SOUR:CURR:MODE": "FIX",
                ":SENS:FUNC:CONC": 1,
                ":SENS:FUNC": '"VOLT","CURR"',
                ":SYST:RSEN": int(self._settings.four_wire),
                ":SENS:VOLT:PROT": volts,
                ":SENS:VOLT:RANG": volts,
                ":SENS:VOLT:RANG:AUTO": 0,
                ":SOUR:CURR:RANG": amperes,
                ":SOUR:CURR:RANG:AUTO": 0,
                ":SENS:VOLT:NPLC": nplc,
                ":SENS:AVER:STAT": 0,
                ":SYST:AZER:STAT": 1,
                ":ARM:COUN": 1,
                ":TRIG:COUN": 1,
                ":ARM:SOUR": "IMM",
                ":TRIG:SOUR": "IMM",
                ":TRIG:DEL": 0,
                ":SOUR:DEL:AUTO": 0,
                ":SOUR:DEL": delay_s,
                ":FORM:ELEM": "VOLT,CURR,STAT",
                _LEVEL: 0,
            }
        )

    def _read(self, width_ms: float) -> PulseReading:
        reply = self._ask(":READ?", extra_s=width_ms / 1000)
        fields = [self._number(field) for field in reply.split(",")]
        if len(fields) != 3 or not fields[2].is_integer() or not 0 <= fields[2] < 1 << 24:
            raise self.link.bad_reply(reply)
        volts, amperes, status = fields[0], fields[1], int(fields[2])
        # A current that was not measured is reported as the programmed value.
        measured = status & _CURRENT_MEASURED and abs(amperes) < _NO_VALUE
        return PulseReading(
            level=self._in_unit(amperes) if measured else None,
            volts=volts if abs(volts) < _NO_VALUE else None,
            in_compliance=bool(status & _IN_COMPLIANCE),
            nominal_width_ms=width_ms,
            reply=reply,
        )

    def _apply(self, setup: _Setup) -> dict[str, str]:
        self._write(_commands(setup))
        return self._read_back(setup)

    def _write(self, commands: list[str]) -> None:
        for batch in _batches(commands):
            if error := self._error_after(";".join(batch)):
                raise self._not_taken(";".join(batch), error)

    def _error_after(self, message: str) -> str:
        self._send(f":SYST:CLE;{message}")
        # On its own line, since whatever follows a refused command is dropped.
        return self._next_error()

    def _next_error(self) -> str:
        reply = self._ask(":SYST:ERR?", extra_s=1.0)
        entry = re.fullmatch(r'([+-]?\d{1,5}), ?".*"', reply)
        if not entry:
            raise self.link.bad_reply(reply)
        return reply if int(entry[1]) else ""

    def _read_back(self, setup: _Setup) -> dict[str, str]:
        answers = self._ask_all([f"{header}?" for header in setup])
        for command, (header, wanted) in zip(_commands(setup), setup.items(), strict=True):
            if not self._agrees(header, wanted, answers[f"{header}?"]):
                raise self._not_taken(command, answers[f"{header}?"])
        return answers

    def _agrees(self, header: str, wanted: str | float, answer: str) -> bool:
        if isinstance(wanted, str):
            # The answer may be the longer word: FIXED for FIX, "VOLT:DC" for "VOLT".
            asked, given = (
                sorted(word.strip('" ') for word in text.split(",")) for text in (wanted, answer)
            )
            return len(asked) == len(given) and all(map(str.startswith, given, asked))
        if header.endswith(":RANG"):
            return self._number(answer) * 1.0001 >= wanted  # the answer is the range's very top
        # The source's step is 0.005 % of a range, which is at most ten times the level.
        return math.isclose(self._number(answer), wanted, rel_tol=5e-4)

    def _ask_all(self, queries: list[str]) -> dict[str, str]:
        answers: dict[str, str] = {}
        for batch in _batches(queries):
            reply = self._ask(";".join(batch))
            parts = [part.strip() for part in reply.removesuffix(";").split(";")]
            if len(parts) != len(batch):
                raise self.link.bad_reply(reply)
            answers.update(zip(batch, parts, strict=True))
        return answers

    def _flag(self, answer: str) -> bool:
        if answer not in ("0", "1"):
            raise self.link.bad_reply(answer)
        return answer == "1"

    def _in_unit(self, amperes: float) -> float:
        return float(f"{amperes * self._scale:.7g}")


def _commands(setup: _Setup) -> list[str]:
    return [
        f"{header} {value}" if isinstance(value, str) else f"{header} {value:.7G}"
        for header, value in setup.items()
    ]


def _batches(parts: list[str]) -> Iterator[list[str]]:
    return (parts[start : start + _BATCH] for start in range(0, len(parts), _BATCH))
