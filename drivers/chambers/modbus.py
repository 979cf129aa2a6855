"""Any Modbus controller that a profile describes."""

import struct
from collections.abc import Callable
from contextlib import suppress
from gettext import gettext as _
from typing import TypeVar, cast

import minimalmodbus

from drivers.chambers.base import Chamber, ChamberReading, ControllerRejected, SensorFault
from drivers.chambers.cautions import ChamberCaution, status_caution
from drivers.chambers.profile import MOST_DECIMALS
from drivers.chambers.rtu import RtuUnit, TcpUnit
from drivers.chambers.scale import Scale, Unit
from drivers.chambers.settings import ModbusSettings
from drivers.errors import BadReply, InstrumentFault
from drivers.link import Link

_Answer = TypeVar("_Answer")

_LAYOUTS = {"int16": ">h", "int32": ">i", "float32": ">f"}
_OFF_SCALE = {"int16": 2**15 - 1, "int32": 2**31 - 1}
_FLOAT_DECIMALS = 2
_SYNC_WORDS = 4  # no other read is this long
_POLLS_BEFORE_ASKING_AGAIN = 30
_NO_SUCH_REGISTER = (2, 3)  # Modbus exceptions


class ModbusChamber(Chamber):
    def __init__(
        self, settings: ModbusSettings, link: Link, sleep: Callable[[float], None], *, shared: bool
    ) -> None:
        super().__init__(settings, link, shared=shared)
        self._profile = settings.profile
        self._sleep = sleep
        self._unit = (TcpUnit if settings.modbus_tcp else RtuUnit)(link, settings.address, sleep)
        self._unit_register = settings.profile.unit_register
        if settings.modbus_tcp and settings.profile.tcp_unit_register is not None:
            self._unit_register = settings.profile.tcp_unit_register
        self._statuses: dict[tuple[int, int], int] = {}  # by register and function, as below
        self._polls_to_skip: dict[tuple[int, int], int] = {}

    def _ask_identity(self) -> str:
        profile = self._profile
        # A reply names no register, so only its length can show that it is not a late one.
        with suppress(ControllerRejected):
            self._read(profile.temperature_register, _SYNC_WORDS)
        parts = [profile.name]
        if profile.model_register is not None:
            model = int.from_bytes(self._read_bytes(profile.model_register, profile.words))
            if profile.model_code not in (None, model) and model not in profile.other_model_codes:
                message = _(
                    "{chamber} is not a {name}: its model code is {model}, not {expected}. "
                    "Check the driver and the word order."
                )
                raise BadReply(
                    self._message(
                        message, name=profile.name, model=model, expected=profile.model_code
                    )
                )
            parts.append(str(model))
        if profile.serial_register is not None:
            number = self._read_bytes(profile.serial_register, 2)
            halves = struct.unpack(">HH" if profile.words == 1 else ">I", number)
            parts.append("-".join(map(str, halves)))
        return ",".join(parts)

    def _ask_reading(self) -> ChamberReading:
        temperature = self._ask_input()
        set_point_c, scale = (0.0, self._ask_scale()) if self._read_only else self._ask_set_point()
        self._last_scale = scale
        return ChamberReading(self._celsius(temperature, scale), set_point_c)

    def _ask_humidity(self) -> float:
        profile = self._profile
        if profile.humidity_register is None:
            number, decimals = self._ask_input(), self._ask_decimals()
        else:
            number = self._read_number(profile.humidity_register)
            decimals = self._given_or_read(
                profile.humidity_decimals, profile.humidity_decimals_register
            )
        return round(number / 10.0**decimals if isinstance(number, int) else number, 2)

    def _ask_input(self) -> float:
        profile = self._profile
        number = self._read_number(profile.temperature_register)
        if profile.sensor_register is not None:
            [status] = self._read(profile.sensor_register)
            if status & profile.sensor_mask != profile.sensor_healthy:
                raise self._sensor_fault(status)
        if profile.format in _OFF_SCALE and abs(number) >= _OFF_SCALE[profile.format]:
            raise self._sensor_fault(number)
        if (valid := profile.valid_counts) and not valid[0] <= number <= valid[1]:
            raise self._sensor_fault(
                f"0x{number & 0xFFFF:04X}" if isinstance(number, int) else number
            )
        return number

    def _ask_set_point(self) -> tuple[float, Scale]:
        scale = self._ask_scale()
        return self._celsius(self._read_number(self._set_point_register), scale), scale

    def _ask_scale(self) -> Scale:
        return Scale(self._ask_unit(), self._ask_decimals())

    @property
    def _set_point_register(self) -> int:
        assert self._profile.set_point_register is not None  # the bench file's check
        return self._profile.set_point_register

    def _check_before_writing(self) -> None:
        """A set point of zero looks right in either word order; the temperature does not."""
        with suppress(SensorFault):
            self._read_confirmed(None)
        if other_map := self._other_map():
            raise ControllerRejected(other_map)

    def _other_scales(self, scale: Scale) -> list[Scale]:
        profile = self._profile
        # A model that can drop its decimals on the link may not report that it does.
        assumed = profile.decimals is not None or profile.whole_degrees_register is not None
        # Behind a gateway, the unit in force is the serial link's after all.
        unit = profile.unit is not None or self._unit_register != profile.unit_register
        return scale.alternatives(decimals=assumed and profile.format != "float32", unit=unit)

    def _ask_cautions(self) -> list[ChamberCaution]:
        checks, found = self._profile.statuses, []
        for place in dict.fromkeys(
            [*((c.at, c.function) for c in checks), *self._mode_registers()]
        ):
            self._ask_status(place)
        for check in checks:
            value = self._statuses.get((check.at, check.function))
            if value is not None and value & check.mask in check.values:
                evidence = _("register {at} is {value}").format(at=check.at, value=value)
                found.append(status_caution(self.settings.name, check.means, evidence))
        last, scale = self._last, self._last_scale
        if (last and scale and last.set_point_c == scale.celsius(0)) or self._mode_is_unknown():
            with suppress(InstrumentFault):
                if other_map := self._in_sync(self._other_map):
                    found.append(ChamberCaution("set-up", other_map))
        return found

    def _ask_status(self, place: tuple[int, int]) -> None:
        """Without a reply the last value is kept. A register that never answers is seldom read."""
        self._polls_to_skip[place] = self._polls_to_skip.get(place, 0) - 1
        if self._polls_to_skip[place] >= 0:
            return
        try:
            [self._statuses[place]] = self._in_sync(lambda: self._read(place[0], 1, place[1]))
        except InstrumentFault:
            if place not in self._statuses:
                self._polls_to_skip[place] = _POLLS_BEFORE_ASKING_AGAIN

    def _mode_registers(self) -> list[tuple[int, int]]:
        register = self._profile.mode_register
        return [] if register is None else [(register, self._profile.read_function)]

    def _mode_is_unknown(self) -> bool:
        modes = [
            self._statuses[place] for place in self._mode_registers() if place in self._statuses
        ]
        return any(mode not in self._profile.mode_codes for mode in modes)

    def _other_map(self) -> str:
        """The warning, if another register map is in use: a write would set something else."""
        profile = self._profile
        if profile.other_map_register is None:
            return ""
        try:
            for place in self._mode_registers():
                with suppress(ControllerRejected):
                    [self._statuses[place]] = self._read(place[0])
            if self._read_number(self._set_point_register) and not self._mode_is_unknown():
                return ""
            other = self._read_number(profile.other_map_register)
        except ControllerRejected:
            return ""
        if not 1e-6 < abs(other) < 1e4:
            return ""
        message = _(
            "{chamber} seems to keep its set point in register {other}, not {usual}. "
            "Select data map 1 at its panel."
        )
        return self._message(
            message, other=profile.other_map_register, usual=profile.set_point_register
        )

    def _send_set_point(self, counts: int, scale: Scale) -> None:
        profile = self._profile
        if profile.format == "float32":
            data = struct.pack(">f", counts / 10**scale.decimals)
        else:
            self._check_fits(counts, scale, _OFF_SCALE[profile.format])
            data = struct.pack(_LAYOUTS[profile.format], counts)
        words = self._ordered(list(struct.unpack(f">{profile.words}H", data)))
        if command := profile.enable_writing:
            self._call(self._unit.write_register, command.at, command.value, 0, 6)
        self._half_written = len(profile.write_registers) > 1
        for register in profile.write_registers or [self._set_point_register]:
            if profile.write_function == 6:
                self._call(self._unit.write_register, register, words[0], 0, 6)
            else:
                self._call(self._unit.write_registers, register, words)
        self._half_written = False
        self._sleep(profile.write_pause_s)

    def _ask_unit(self) -> Unit:
        profile = self._profile
        if profile.unit or self._unit_register is None:
            return profile.unit or "C"
        [found] = self._read(self._unit_register, 1, profile.unit_function)
        for unit, code in profile.unit_codes.items():
            if code == found:
                return unit
        message = _("{chamber} gives the unit code {code}, which its profile does not know.")
        raise BadReply(self._message(message, code=found))

    def _ask_decimals(self) -> int:
        profile = self._profile
        if profile.decimals is None and profile.whole_degrees_register is not None:
            try:
                if self._read(profile.whole_degrees_register) == [1]:
                    return 0
            except ControllerRejected:
                if self._unit.reply[2] not in _NO_SUCH_REGISTER:  # not every model has it
                    raise
        return self._given_or_read(profile.decimals, profile.decimals_register)

    def _given_or_read(self, decimals: int | None, register: int | None) -> int:
        if decimals is not None:
            return decimals
        if register is None:
            return _FLOAT_DECIMALS
        [decimals] = self._read(register)
        if decimals > MOST_DECIMALS:
            raise self.link.bad_reply(self._unit.reply)
        return decimals

    def _celsius(self, number: float, scale: Scale) -> float:
        if isinstance(number, int):
            return scale.counts_to_celsius(number)
        # With its words exchanged 75.0 reads as 2e-41, which would pass for zero degrees.
        if number != 0 and not 1e-6 < abs(number) < 1e4:
            message = _("{chamber} gives {number:g}, which is no temperature. Check word_order.")
            raise BadReply(self._message(message, number=number))
        return scale.celsius(number)

    def _read_number(self, register: int) -> float:
        data = self._read_bytes(register, self._profile.words)
        return cast("float", struct.unpack(_LAYOUTS[self._profile.format], data)[0])

    def _read_bytes(self, register: int, count: int) -> bytes:
        return struct.pack(f">{count}H", *self._ordered(self._read(register, count)))

    def _ordered(self, words: list[int]) -> list[int]:
        return words[::-1] if self._profile.word_order == "low-first" else words

    def _read(self, register: int, count: int = 1, function: int | None = None) -> list[int]:
        function = function or self._profile.read_function
        return self._call(self._unit.read_words, register, count, function)

    def _call(self, function: Callable[..., _Answer], register: int, *values: object) -> _Answer:
        try:
            return function(register, *values)
        except minimalmodbus.SlaveReportedException as error:
            message = _("{chamber} refused register {register} with Modbus exception {code}.")
            raise ControllerRejected(
                self._message(message, register=register, code=self._unit.reply[2])
            ) from error
        except minimalmodbus.MasterReportedException as error:
            raise self.link.bad_reply(self._unit.reply) from error
