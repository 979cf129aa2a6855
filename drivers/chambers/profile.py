"""A Modbus controller's registers, as a TOML profile gives them."""

import tomllib
from gettext import gettext as _
from importlib.resources import files
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from drivers.chambers.cautions import ControllerState
from drivers.chambers.scale import Unit
from drivers.settings import Settings

_Word = Annotated[int, Field(ge=0, le=0xFFFF)]
_Register = Annotated[int, Field(ge=0, le=0xFFFC)]
# TOML has no null, so `false` turns a built-in profile's key off.
_FALSE_IS_NONE = BeforeValidator(lambda value: None if value is False else value)
_OptionalRegister = Annotated[_Register | None, _FALSE_IS_NONE]

MOST_DECIMALS = 3


class _StatusCheck(Settings):
    """A register that, masked, has one of `values` when the controller is in that state."""

    means: ControllerState
    at: _Register
    function: Literal[1, 2, 3, 4] = 3
    mask: int = Field(default=0xFFFF, ge=1, le=0xFFFF)
    values: list[_Word] = Field(min_length=1)


class _RegisterWrite(Settings):
    at: _Register
    value: _Word


class ModbusProfile(Settings):
    """Registers count from zero, as on the wire. A fixed unit or decimals outranks its register."""

    name: str = Field(min_length=1)
    format: Literal["int16", "int32", "float32"]
    word_order: Literal["low-first", "high-first"] | None = None
    temperature_register: _Register
    set_point_register: _OptionalRegister  # only a probe or a hygrometer can go without
    read_function: Literal[3, 4] = 3
    write_function: Literal[6, 16] = 16
    write_registers: list[_Register] = Field(default_factory=list, max_length=4)
    write_pause_s: float = Field(default=0.0, ge=0, le=5)
    enable_writing: Annotated[_RegisterWrite | None, _FALSE_IS_NONE] = None
    unit: Unit | None = None
    unit_register: _OptionalRegister = None
    tcp_unit_register: _OptionalRegister = None
    unit_function: Literal[1, 2, 3, 4] | None = None
    unit_codes: dict[Unit, _Word] = Field(default_factory=dict)
    decimals: int | None = Field(default=None, ge=0, le=MOST_DECIMALS)
    decimals_register: _OptionalRegister = None
    whole_degrees_register: _OptionalRegister = None
    other_map_register: _OptionalRegister = None
    mode_register: _OptionalRegister = None
    mode_codes: list[_Word] = Field(default_factory=list)
    sensor_register: _OptionalRegister  # no default: going without must be a choice
    sensor_mask: int = Field(default=0xFFFF, ge=1, le=0xFFFF)
    sensor_healthy: _Word = 0
    valid_counts: list[int] | None = Field(default=None, min_length=2, max_length=2)
    humidity_register: _OptionalRegister = None
    humidity_decimals: int | None = Field(default=None, ge=0, le=MOST_DECIMALS)
    humidity_decimals_register: _OptionalRegister = None
    model_register: _OptionalRegister = None
    model_code: Annotated[int | None, _FALSE_IS_NONE] = None
    other_model_codes: list[int] = Field(default_factory=list)
    serial_register: _OptionalRegister = None
    statuses: list[_StatusCheck] = Field(default_factory=list)

    @property
    def words(self) -> int:
        return 1 if self.format == "int16" else 2

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.words == 2 and not self.word_order:
            raise ValueError(_("a 32-bit format needs word_order"))
        if self.words == 2 and self.write_function == 6:
            raise ValueError(_("a 32-bit format needs write_function = 16"))
        if not self.unit and (self.unit_register is None or not self.unit_codes):
            raise ValueError(_("give unit, or unit_register with unit_codes"))
        if len(set(self.unit_codes.values())) < len(self.unit_codes):
            raise ValueError(_("unit_codes gives two units the same code"))
        if self.format != "float32" and self.decimals is None and self.decimals_register is None:
            raise ValueError(_("give decimals or decimals_register"))
        if self.sensor_healthy & ~self.sensor_mask:
            raise ValueError(_("sensor_healthy has bits outside sensor_mask"))
        if self.valid_counts and self.valid_counts[0] >= self.valid_counts[1]:
            raise ValueError(_("valid_counts must give the lowest and then the highest"))
        return self

    def check_humidity(self) -> None:
        if self.humidity_register is None:
            raise ValueError(_("to read humidity, give profile.humidity_register"))
        scales = (self.humidity_decimals, self.humidity_decimals_register)
        if self.format != "float32" and scales == (None, None):
            raise ValueError(_("to read humidity, give profile.humidity_decimals"))


def built_in_table(driver: str) -> dict[str, Any]:
    file = files("drivers.chambers") / "profiles" / f"{driver}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


# The names that these were released under.
Profile = ModbusProfile
