"""ESPEC P300 and SCP-220 controllers, in their ASCII commands."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from gettext import gettext as _
from weakref import WeakKeyDictionary

from drivers.chambers.base import Chamber, ChamberReading, ControllerRejected, SensorFault
from drivers.chambers.cautions import ChamberCaution, ControllerState, status_caution
from drivers.chambers.scale import Scale
from drivers.chambers.settings import EspecSettings
from drivers.errors import InstrumentFault
from drivers.link import Link

_DELIMITERS = {"CRLF": "\r\n", "CR": "\r", "LF": "\n"}
# With no checksum, the decimal point is all that shows that it has not been lost.
_DEGREES = r"[-+]?\d{1,4}\.\d{1,2}"
_TEMPERATURES = re.compile(rf"([^,]*),({_DEGREES})(?:,[-+\d.]+){{2}}")
_STATE = re.compile(r"[^,]*,(?:(?P<humidity>[^,]*),)?(?P<mode>[A-Z][^,]*),(?P<alarms>\d{1,3})")
_MODES: dict[str, ControllerState] = {"OFF": "stopped", "STANDBY": "stopped", "RUN": "programme"}
_ALARMS = re.compile(r"\d{1,3}((?:,\d{1,5})*)")
_TYPE = re.compile(rf"(?:[^,]+,){{2,3}}({_DEGREES})")
_ASKINGS_FOR_THE_RATING = 3
_FIRMWARE = re.compile(r"[A-Za-z][^?:]{0,79}")
# By link and address, since temperature and humidity may be asked of one controller.
_READY_AT: WeakKeyDictionary[Link, dict[int | None, float]] = WeakKeyDictionary()


class EspecChamber(Chamber):
    settings: EspecSettings

    def __init__(
        self, settings: EspecSettings, link: Link, sleep: Callable[[float], None], *, shared: bool
    ) -> None:
        super().__init__(settings, link, shared=shared)
        self._sleep = sleep
        self._scale = self._last_scale = Scale(settings.unit, 1)
        self._ready_at = _READY_AT.setdefault(link, {})
        self._mode = ""
        self._rated_c: float | None = None
        unchecked = settings.unit != "C" and not settings.scale_checked
        self._askings_left = _ASKINGS_FOR_THE_RATING if unchecked else 0

    def write_set_point(self, celsius: float) -> float:
        self._ask_rating()
        return super().write_set_point(celsius)

    def _ask_rating(self) -> None:
        """The hottest that the chamber is built for. Not every model may tell."""
        if self._rated_c is None and self._askings_left and not self._read_only:
            self._askings_left -= 1
            with suppress(InstrumentFault):
                rated = self._in_sync(lambda: self._query("TYPE?", _TYPE))[1]
                self._rated_c = self._scale.celsius(float(rated))

    def _likelier_scale(self, reading: ChamberReading) -> Scale | None:
        # A chamber built for 150 °C would be good for only 66 °C if its link were in °F.
        if self._rated_c is not None and self._rated_c < self.settings.ceiling_c:
            return Scale("C", 1)
        return super()._likelier_scale(reading)

    def _ask_identity(self) -> str:
        return "ESPEC," + self._query("ROM?", _FIRMWARE)[0]

    def _ask_reading(self) -> ChamberReading:
        measured, set_point = self._query("TEMP?", _TEMPERATURES).groups()
        state = self._query("MON?", _STATE)
        self._mode = state["mode"]
        is_number = re.fullmatch(_DEGREES, measured)
        if int(state["alarms"]):
            self._check_alarms(self._scale.celsius(float(measured)) if is_number else None)
        if not is_number:
            raise self.link.bad_reply(measured)
        return ChamberReading(
            self._scale.celsius(float(measured)), self._scale.celsius(float(set_point))
        )

    def _ask_humidity(self) -> float:
        state = self._query("MON?", _STATE)
        if int(state["alarms"]):
            self._check_alarms()
        if not re.fullmatch(r"\d{1,3}(\.\d)?", state["humidity"] or ""):
            raise SensorFault(self._message(_("{chamber} gives no humidity.")))
        return float(state["humidity"])

    def _ask_set_point(self) -> tuple[float, Scale]:
        return self._scale.celsius(float(self._query("TEMP?", _TEMPERATURES)[2])), self._scale

    def _send_set_point(self, counts: int, scale: Scale) -> None:
        command = f"TEMP,S{counts / 10:.1f}"
        reply = self._exchange(command, self.settings.setting_pause_s)
        if not _acknowledges(reply, command):
            raise self.link.bad_reply(reply)

    def _ask_cautions(self) -> list[ChamberCaution]:
        self._ask_rating()
        # A programme may be "RUN PAUSE" or "RMT RUN".
        statuses = [_MODES[word] for word in self._mode.split() if word in _MODES]
        return [status_caution(self.settings.name, status, self._mode) for status in statuses[:1]]

    def _other_scales(self, scale: Scale) -> list[Scale]:
        return scale.alternatives(decimals=False, unit=True)

    def _check_alarms(self, celsius: float | None = None) -> None:
        """Which alarms mean a broken sensor differs by chamber, so any may, unless it is listed."""
        codes = self._query("ALARM?", _ALARMS)[1].split(",")[1:]
        serious = [code for code in codes if int(code) not in self.settings.harmless_alarms]
        if serious or not codes:
            message = _("{chamber} reports an alarm ({codes}), so its temperature is in doubt.")
            words = self._message(message, codes=_(", ").join(serious) or "?")
            if celsius is not None:
                words += " " + _("It gives {celsius:g} °C.").format(celsius=celsius)
            fault = SensorFault(words)
            fault.doubtful_c = celsius  # overheating itself sets off an alarm
            raise fault

    def _query(self, command: str, shape: re.Pattern[str]) -> re.Match[str]:
        reply = self._exchange(command, self.settings.query_pause_s)
        if match := shape.fullmatch(re.sub(" *, *", ",", reply)):
            return match
        raise self.link.bad_reply(reply)

    def _exchange(self, command: str, pause_s: float) -> str:
        settings = self.settings
        self._sleep(max(0.0, self._ready_at.get(settings.address, 0.0) - time.monotonic()))
        prefix = f"{settings.address}," if settings.address else ""
        self.link.send((prefix + command + _DELIMITERS[settings.delimiter]).encode("ascii"))
        try:
            reply = self.link.read_line()
            if command.endswith("?") and _acknowledges(reply, command):  # E-BUS: the data follow
                reply = self.link.read_line()
        finally:
            self._ready_at[settings.address] = time.monotonic() + pause_s
        if reply.startswith("NA:"):
            # It names no command, so it may be a late one.
            self.link.distrust()
            message = _("{chamber} refused {command}: {reason}")
            raise ControllerRejected(
                self._message(message, command=command, reason=reply[3:80].strip())
            )
        return reply


def _acknowledges(reply: str, command: str) -> bool:
    return reply.startswith("OK:") and reply.replace(" ", "").endswith(command)
