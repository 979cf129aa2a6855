"""The [firing_set] table of the bench file."""

from gettext import gettext as _
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from drivers.errors import BadSettings
from drivers.ports import PortSettings
from drivers.settings import FilePath, Settings

PER_AMPERE = {"A": 1, "mA": 1000}

# Each model's limits in DC mode, by rising current: up to these amperes, up to these volts.
_KEITHLEY_LIMITS: dict[str, list[tuple[float, float]]] = {
    "2400": [(0.105, 210), (1.05, 21)],
    "2400-LV": [(1.05, 21)],
    "2401": [(1.05, 21)],
    "2410": [(0.021, 1100), (1.05, 21)],
    "2420": [(1.05, 63), (3.15, 21)],
    "2425": [(1.05, 105), (3.15, 21)],
    "2430": [(1.05, 105), (3.15, 21)],
    "2440": [(1.05, 42), (5.25, 10.5)],
}


class Continuity(Settings):
    current_ma: float = Field(ge=0.001)
    ceiling_ma: float = Field(gt=0)
    min_ohms: float = Field(ge=0)
    max_ohms: float

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.current_ma > self.ceiling_ma:
            raise ValueError(_("current_ma is above ceiling_ma"))
        if self.max_ohms <= self.min_ohms:
            raise ValueError(_("max_ohms must be above min_ohms"))
        return self


class _Stimulus(Settings):
    """What every firing set has."""

    _SHORTEST_MS: ClassVar[float] = 0

    unit: str = Field(min_length=1, max_length=12)
    min_level: float
    max_level: float
    resolution: float | None = Field(default=None, gt=0)
    levels: list[float] | None = None
    continuity: Continuity | None = None

    @model_validator(mode="after")
    def _levels_fit_the_limits(self) -> Self:
        if self.max_level <= self.min_level:
            raise ValueError(_("max_level must be above min_level"))
        if (self.resolution is None) == (self.levels is None):
            raise ValueError(_("give either resolution or levels"))
        if self.resolution and self.resolution > self.max_level - self.min_level:
            raise ValueError(_("resolution is more than the span from min_level to max_level"))
        if self.levels is not None:
            if len(self.levels) < 2 or any(low >= high for low, high in pairwise(self.levels)):
                raise ValueError(_("levels must hold two or more levels, in rising order"))
            if self.levels[0] < self.min_level or self.levels[-1] > self.max_level:
                raise ValueError(_("levels must lie between min_level and max_level"))
        if self.continuity and self.unit in PER_AMPERE:
            lowest_ma = self.min_level * 1000 / PER_AMPERE[self.unit]
            if self.continuity.current_ma >= lowest_ma:
                raise ValueError(_("continuity.current_ma must be below min_level"))
        return self

    def width_of_pulse(self, wanted_ms: float | None) -> float | None:
        """The bench file's width, or a shorter one that is wanted. A longer one is refused."""
        longest: float | None = getattr(self, "pulse_ms", None)
        if wanted_ms is None:
            return longest
        if longest is None:
            raise BadSettings(_("This firing set's pulse width cannot be set."))
        if not (wanted_ms > 0 and self._SHORTEST_MS <= wanted_ms <= longest):
            said = _("A pulse of {width:g} ms is outside the bench's limits, {low:g} to {high:g}.")
            raise BadSettings(said.format(width=wanted_ms, low=self._SHORTEST_MS, high=longest))
        return wanted_ms

    def check_level(self, level: float) -> None:
        if not self.min_level <= level <= self.max_level:
            raise BadSettings(
                _("{level} {unit} is outside the bench's limits, {low:g} to {high:g}.").format(
                    level=level, unit=self.unit, low=self.min_level, high=self.max_level
                )
            )


class ManualSetSettings(_Stimulus):
    driver: Literal["manual"]

    @model_validator(mode="after")
    def _measures_nothing(self) -> Self:
        if self.continuity:
            raise ValueError(_("a manual set cannot check continuity"))
        return self


class WiredSettings(_Stimulus, PortSettings):
    min_level: float = Field(gt=0)


class TextSettings(WiredSettings):
    driver: Literal["text"]
    profile: FilePath
    pulse_ms: float | None = Field(default=None, gt=0, le=10_000)


class KeithleySettings(WiredSettings):
    _SHORTEST_MS: ClassVar[float] = 5

    driver: Literal["keithley2400"]
    model: Literal["2400", "2400-LV", "2401", "2410", "2420", "2425", "2430", "2440"] = "2400"
    unit: Literal["A", "mA"]
    pulse_ms: float = Field(ge=_SHORTEST_MS, le=10_000)
    compliance_v: float = Field(ge=0.2)
    terminals: Literal["front", "rear"] = "front"
    four_wire: bool = False

    @model_validator(mode="after")
    def _the_model_can_do_it(self) -> Self:
        corners, scale = _KEITHLEY_LIMITS[self.model], PER_AMPERE[self.unit]
        volts = [volts for amperes, volts in corners if self.max_level / scale <= amperes]
        if not volts:
            raise ValueError(
                _("max_level is above the {most:g} {unit} that a {model} can give").format(
                    most=corners[-1][0] * scale, unit=self.unit, model=self.model
                )
            )
        if self.compliance_v > volts[0]:
            raise ValueError(
                _("compliance_v is above the {most:g} V that a {model} has at max_level").format(
                    most=volts[0], model=self.model
                )
            )
        check = self.continuity
        if check and check.current_ma / 1000 * check.max_ohms >= self.compliance_v:
            raise ValueError(_("continuity.max_ohms cannot be measured within compliance_v"))
        return self


FiringSetSettings = Annotated[
    KeithleySettings | TextSettings | ManualSetSettings, Field(discriminator="driver")
]


# The names that these were released under.
ManualSettings = ManualSetSettings
