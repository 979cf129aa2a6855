"""Yudian AI-series controllers, in AIBUS."""

import struct
from contextlib import suppress
from typing import NamedTuple

from drivers.chambers.base import Chamber, ChamberReading
from drivers.chambers.scale import Scale
from drivers.chambers.settings import AibusSettings
from drivers.errors import NoReply

_READ, _WRITE = 0x52, 0x43
_SET_POINT, _DECIMAL_POINT = 0x00, 0x0C
_NO_DATA = 0x7F00  # and all above it
# From 128 up, the link carries one more decimal place than the display.
_DECIMALS = {0: 0, 1: 1, 2: 2, 3: 3, 128: 1, 129: 2, 130: 3, 131: 4}


class _Reply(NamedTuple):
    temperature: int
    set_point: int
    alarms: int
    value: int


class AibusChamber(Chamber):
    settings: AibusSettings

    def _ask_identity(self) -> str:
        model = self._ask(_READ, self.settings.model_parameter).value
        if model in _DECIMALS:  # the late answer to a poll
            raise self.link.bad_reply(str(model))
        return f"Yudian AI,{model}"

    def _ask_reading(self) -> ChamberReading:
        reply, scale = self._ask_input()
        set_point_c = 0.0 if self._read_only else self._celsius(reply.set_point, scale)
        return ChamberReading(scale.counts_to_celsius(reply.temperature), set_point_c)

    def _ask_humidity(self) -> float:
        reply, scale = self._ask_input()
        return reply.temperature / 10.0**scale.decimals

    def _ask_input(self) -> tuple[_Reply, Scale]:
        # Every reply carries temperature and set point, so one question gives them and their scale.
        reply, scale = self._ask_scale()
        self._last_scale = scale
        if reply.alarms & self.settings.sensor_mask:
            raise self._sensor_fault(reply.alarms)
        if abs(reply.temperature) >= _NO_DATA:
            raise self._sensor_fault(reply.temperature)
        return reply, scale

    def _ask_set_point(self) -> tuple[float, Scale]:
        _reply, scale = self._ask_scale()
        return self._celsius(self._ask(_READ, _SET_POINT).value, scale), scale

    def _send_set_point(self, counts: int, scale: Scale) -> None:
        self._check_fits(counts, scale, _NO_DATA)
        self._ask(_WRITE, _SET_POINT, counts)

    def _other_scales(self, scale: Scale) -> list[Scale]:
        # Older firmware may send tenths whatever its setting says, so only tenths are certain.
        assumed = scale.decimals != 1 or self.settings.decimals is not None
        return scale.alternatives(decimals=assumed, unit=True)

    def _celsius(self, set_point: int, scale: Scale) -> float:
        if abs(set_point) >= _NO_DATA:
            raise self.link.bad_reply(str(set_point))
        return scale.counts_to_celsius(set_point)

    def _ask_scale(self) -> tuple[_Reply, Scale]:
        reply = self._ask(_READ, _DECIMAL_POINT)
        if reply.value not in _DECIMALS:
            raise self.link.bad_reply(str(reply.value))
        fixed = self.settings.decimals
        return reply, Scale(self.settings.unit, _DECIMALS[reply.value] if fixed is None else fixed)

    def _ask(self, command: int, parameter: int, value: int = 0) -> _Reply:
        address = self.settings.address
        checksum = (parameter * 256 + command + value + address) & 0xFFFF
        call = 0x80 + address
        request = struct.pack("<4BhH", call, call, command, parameter, value, checksum)
        self.link.send(request)
        frame = self.link.read_exactly(10)
        if frame.startswith(request):
            raise self.link.bad_reply(frame)
        if not self._checksum_fits(frame):
            with suppress(NoReply):  # the last reply's stray byte may have come before this one
                frame = frame[1:] + self.link.read_exactly(1)
            if not self._checksum_fits(frame):
                raise self.link.bad_reply(frame)
        return _Reply(*struct.unpack("<hhxBh2x", frame))

    def _checksum_fits(self, frame: bytes) -> bool:
        *words, checksum = struct.unpack("<5H", frame)
        return bool((sum(words) + self.settings.address) & 0xFFFF == checksum)
