"""The [[chambers]] tables of the bench file."""

import math
from gettext import gettext as _
from typing import Annotated, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    Field,
    PrivateAttr,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drivers.chambers.network import NetworkAddress, SocketPort, parse_address
from drivers.chambers.profile import MOST_DECIMALS, ModbusProfile, built_in_table
from drivers.errors import BadSettings
from drivers.ports import Port, PortSettings, port_key
from drivers.settings import FilePath, Settings, load_settings

ABSOLUTE_ZERO_C = -273.15
HOTTEST_C = 2000.0
_LIMIT_ABOVE_CEILING_C = 5.0
DEFAULT_BAND_C = 1.0  # GJB 736.13's
INHERITED_BY_SENSORS = ("name", "ceiling_c", "over_temperature_c")

Role = Literal["controller", "probe", "humidity"]


def series_name(chamber: str, role: Role) -> str:
    """What a chamber's further readings are called, in the record and in every language."""
    return f"{chamber} ({'%RH' if role == 'humidity' else role})"


class _AnyChamber(Settings):
    name: str
    ceiling_c: float = Field(gt=ABSOLUTE_ZERO_C, lt=HOTTEST_C)
    band_c: float = Field(default=DEFAULT_BAND_C, gt=0)
    over_temperature_c: float | None = None
    probe: "_Sensor | None" = None
    probe_tolerance_c: float = Field(default=2.0, gt=0)
    exposure_by: Literal["controller", "probe"] = "controller"
    hygrometer: "_Sensor | None" = None

    @property
    def sensors(self) -> list["WiredSettings"]:
        """Its probe and its source of humidity, each as an instrument that is only read."""
        probes = [self.probe.in_role("probe", self.name)] if self.probe else []
        return probes + [one.in_role("humidity", self.name) for one in self._hygrometers()]

    def _hygrometers(self) -> list["WiredSettings"]:
        own = [one for one in (self, self.probe) if isinstance(one, WiredSettings) and one.humidity]
        return [*own, self.hygrometer] if self.hygrometer else own

    @property
    def limit_c(self) -> float:
        """The temperature above which the chamber is too hot, whatever its set point."""
        if self.over_temperature_c is None:
            return self.ceiling_c + _LIMIT_ABOVE_CEILING_C
        return self.over_temperature_c

    def check_set_point(self, celsius: float) -> None:
        if not math.isfinite(celsius) or celsius <= ABSOLUTE_ZERO_C:
            raise BadSettings(
                _("{chamber}: {celsius:g} °C is not a temperature.").format(
                    chamber=self.name, celsius=celsius
                )
            )
        if celsius > self.ceiling_c:
            raise BadSettings(
                _("{chamber}: {celsius:g} °C is above its ceiling of {ceiling:g} °C.").format(
                    chamber=self.name, celsius=celsius, ceiling=self.ceiling_c
                )
            )

    @field_validator("name")
    @classmethod
    def _is_a_name(cls, name: str) -> str:
        if not name or name != name.strip() or not name.isprintable():
            raise ValueError(
                _("must be one line of text, with only plain spaces, and none at either end")
            )
        return name

    @field_validator("probe", "hygrometer", mode="before")
    @classmethod
    def _belongs_to_this_chamber(cls, table: object, info: ValidationInfo) -> object:
        if not isinstance(table, dict):
            return table
        if misplaced := [key for key in _AnyChamber.model_fields if key in table]:
            raise ValueError(_("{key} belongs to the chamber itself").format(key=misplaced[0]))
        if isinstance(profile := table.get("profile"), dict) and table.get("driver") == "modbus":
            table = table | {"profile": {"set_point_register": False} | profile}
        return table | {key: info.data[key] for key in INHERITED_BY_SENSORS if key in info.data}

    @model_validator(mode="after")
    def _sensors_fit(self) -> Self:
        if self.exposure_by == "probe" and not self.probe:
            raise ValueError(_('exposure_by = "probe" needs a probe'))
        if len(self._hygrometers()) > 1:
            raise ValueError(_("a chamber can have only one source of humidity"))
        return self


class ManualChamberSettings(_AnyChamber):
    """A chamber with no link: a person reads its thermometer."""

    driver: Literal["manual"]


class _Wired(_AnyChamber, PortSettings):
    scale_checked: bool = False
    humidity: bool = False
    _role: Role = PrivateAttr("controller")

    @property
    def role(self) -> Role:
        return self._role

    @property
    def network(self) -> NetworkAddress | None:
        return parse_address(self.port) if "://" in self.port else None

    @property
    def modbus_tcp(self) -> bool:
        return bool((address := self.network) and address.modbus_tcp)

    def in_role(self, role: Role, chamber: str) -> Self:
        copy = self.model_copy(update={"name": series_name(chamber, role)})
        copy._role = role
        return copy

    def make_port(self) -> Port:
        return SocketPort(self.port, self.timeout_s) if self.network else super().make_port()

    @classmethod
    def _check_port(cls, port: str) -> None:
        if "://" in port:
            parse_address(port)
        else:
            super()._check_port(port)

    @model_validator(mode="after")
    def _suits_its_protocol(self) -> Self:
        if self.modbus_tcp and not isinstance(self, ModbusSettings):
            raise ValueError(_("this driver does not speak Modbus: use socket://HOST:PORT"))
        if self.modbus_tcp and self.echo:
            raise ValueError(_("Modbus TCP has no echo"))
        if self.humidity and isinstance(self, AibusSettings):
            raise ValueError(_("AIBUS has no second channel: give a hygrometer table instead"))
        return self


class _Binary(_Wired):
    data_bits: Literal[8] = 8


class ModbusSettings(_Binary):
    driver: Literal[
        "watlow-f4",
        "watlow-f4t",
        "watlow-pm",
        "eurotherm-2000",
        "eurotherm-3200",
        "omron-e5cc",
        "delta-dtb",
        "binder-mb1",
        "binder-mb2",
        "autonics-tk",
        "samwon-temi",
        "modbus",
    ]
    address: int = Field(default=1, ge=0, le=255)
    profile: ModbusProfile

    @property
    def input_register(self) -> int:
        """A hygrometer of one channel has its humidity where others have their temperature."""
        humidity = self.profile.humidity_register if self.role == "humidity" else None
        return self.profile.temperature_register if humidity is None else humidity

    @field_validator("address")
    @classmethod
    def _is_no_broadcast(cls, address: int, info: ValidationInfo) -> int:
        """Over TCP, 0 and 255 are the usual names of the device that answers."""
        tcp = info.data.get("port", "").lower().startswith("modbus-tcp:")
        if not (1 <= address <= 247 or tcp):
            raise ValueError(_("must be at least 1 and at most 247, except over Modbus TCP"))
        return address

    @model_validator(mode="after")
    def _can_read_humidity(self) -> Self:
        if self.humidity:
            self.profile.check_humidity()
        return self

    @model_validator(mode="before")
    @classmethod
    def _built_in_profile_needs_no_key(cls, table: object) -> object:
        if isinstance(table, dict) and table.get("driver") != "modbus":
            return {"profile": {}} | table
        return table

    @field_validator("profile", mode="before")
    @classmethod
    def _find_profile(cls, given: object, info: ValidationInfo) -> object:
        """A file is a whole profile. A table changes single keys of the driver's own."""
        if isinstance(given, str):
            path = TypeAdapter(FilePath).validate_python(given, context=info.context)
            return load_settings(ModbusProfile, path)
        driver = info.data.get("driver", "modbus")
        if isinstance(given, dict) and driver != "modbus":
            # A unit register that the file names holds on every kind of link.
            off = {"tcp_unit_register": False} if "unit_register" in given else {}
            return built_in_table(driver) | off | given
        return given


class EspecSettings(_Wired):
    driver: Literal["espec"]
    address: int | None = Field(default=None, ge=1, le=16)
    unit: Literal["C", "F"] = "C"
    delimiter: Literal["CRLF", "CR", "LF"] = "CRLF"
    query_pause_s: float = Field(default=0.3, ge=0, le=5)
    setting_pause_s: float = Field(default=1.0, ge=0, le=5)
    harmless_alarms: list[int] = Field(default_factory=list)


class AibusSettings(_Binary):
    driver: Literal["aibus"]
    # Not 0, for which a line stuck low is a valid reply.
    address: int = Field(default=1, ge=1, le=100)
    unit: Literal["C", "F"] = "C"
    decimals: int | None = Field(default=None, ge=0, le=MOST_DECIMALS)
    sensor_mask: int = Field(default=0x10, ge=0, le=0xFF)
    model_parameter: int = Field(default=0x15, ge=0, le=0xFF)


WiredSettings = ModbusSettings | EspecSettings | AibusSettings
ChamberSettings = Annotated[WiredSettings | ManualChamberSettings, Field(discriminator="driver")]
_Sensor = Annotated[WiredSettings, Field(discriminator="driver")]
for _model in (ManualChamberSettings, ModbusSettings, EspecSettings, AibusSettings):
    _model.model_rebuild()


def wired_instruments(chambers: list[ChamberSettings]) -> list[WiredSettings]:
    """Each chamber's controller, and after it its sensors."""
    every = [one for chamber in chambers for one in (chamber, *chamber.sensors)]
    return [one for one in every if not isinstance(one, ManualChamberSettings)]


def by_port(chambers: list[ChamberSettings]) -> list[list[WiredSettings]]:
    """The instruments of each port, under whatever names they give it."""
    ports: dict[str, list[WiredSettings]] = {}
    for unit in wired_instruments(chambers):
        key = unit.network.key if unit.network else port_key(unit.port)
        ports.setdefault(key, []).append(unit)
    return list(ports.values())


def _can_be_told_apart(chambers: list[ChamberSettings]) -> list[ChamberSettings]:
    names = {chamber.name for chamber in chambers}
    for chamber in chambers:
        if isinstance(chamber, ModbusSettings) and chamber.profile.set_point_register is None:
            message = _("{chamber} needs profile.set_point_register")
            raise ValueError(message.format(chamber=chamber.name))
        meter = chamber.hygrometer
        if isinstance(meter, ModbusSettings) and meter.profile.humidity_register is not None:
            meter.profile.check_humidity()
        for role in get_args(Role) if chamber.sensors else ():
            if (name := series_name(chamber.name, role)) in names:
                raise ValueError(_("the name {name} is taken").format(name=name))
    return chambers


def _can_share_ports(chambers: list[ChamberSettings]) -> list[ChamberSettings]:
    for units in by_port(chambers):
        for place, unit in enumerate(units):
            for other in units[:place]:
                if clash := _clash(other, unit):
                    raise ValueError(clash)
    return chambers


def _clash(one: WiredSettings, other: WiredSettings) -> str:
    differing = [
        key for key in PortSettings.model_fields if getattr(one, key) != getattr(other, key)
    ]
    if type(one) is not type(other):
        message = _("{one} and {other} share {port}, so they must speak the same protocol")
    elif differing:
        message = _("{one} and {other} share {port}, so they must agree on: {keys}")
    elif _are_two_channels(one, other):
        return ""
    elif one.address == other.address or None in (one.address, other.address):
        message = _("{one} and {other} share {port}, so each needs an address of its own")
    else:
        return ""
    return message.format(
        one=one.name, other=other.name, port=one.port, keys=_(", ").join(differing)
    )


def _are_two_channels(one: WiredSettings, other: WiredSettings) -> bool:
    """Whether one instrument may serve as both. A controller's own input is no second probe."""
    if one.address != other.address or one.role == other.role == "controller":
        return False
    if isinstance(one, ModbusSettings) and isinstance(other, ModbusSettings):
        return one.input_register != other.input_register
    return isinstance(one, EspecSettings) and (one.role == "humidity") != (other.role == "humidity")


Chambers = Annotated[
    list[ChamberSettings], AfterValidator(_can_be_told_apart), AfterValidator(_can_share_ports)
]


# The names that these were released under.
ManualSettings = ManualChamberSettings
