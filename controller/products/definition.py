"""A product's definition, with the keys of its TOML file."""

from dataclasses import replace
from functools import cached_property
from gettext import gettext as _
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analysis.errors import BadData
from analysis.sensitivity.designs.registry import DESIGNS
from controller.bench.plan import Aim, RunPlan, Stimulus
from controller.errors import Refused
from controller.punctuation import as_list
from db.json_format import JsonFormat
from db.parameters import PARAMETER_FORMAT, Parameter, Source
from db.sheets.cells import tidy
from drivers.settings import Settings


def _tidied(text: Any) -> Any:
    return tidy(text) if isinstance(text, str) else text


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError(_("must hold no control characters"))
    return text


_Text = Annotated[str, Field(max_length=100), BeforeValidator(_tidied), AfterValidator(_printable)]
_Name = Annotated[
    str, Field(min_length=1, max_length=100), BeforeValidator(_tidied), AfterValidator(_printable)
]
_Number = Annotated[float, Field(gt=-1e100, lt=1e100)]


class ProductRequirement(Settings):
    """At least `reliability` of the items fire at one level, and as many do not at the other."""

    reliability: float = Field(default=0.999, gt=0.5, lt=1)
    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    working_level: _Number | None = None
    no_fire_level: _Number | None = None


class ParameterSettings(Settings):
    name: _Name
    unit: _Text = ""
    lower: _Number | None = None
    upper: _Number | None = None
    source: Source = "after"

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError(_("the upper limit must be above the lower"))
        return self


class Product(Settings):
    name: _Name
    stimulus: _Text = ""  # in words, such as "constant current"
    unit: _Name
    dist: Literal["normal", "logistic", "lognormal", "loglogistic"] = "logistic"
    reverse_from: _Number | None = None
    design: _Name | None = None
    aim: Aim = "all-fire"  # of an aimed design
    shots: int = Field(default=50, ge=2, le=2000)
    pulse_ms: float | None = Field(default=None, gt=0, le=10_000)
    min_level: _Number | None = None
    max_level: _Number | None = None
    serials: bool = False
    stays_closed: bool = False
    settings: dict[str, _Number] = Field(default_factory=dict)  # the design's own
    requirement: ProductRequirement = Field(default_factory=ProductRequirement)
    parameters: list[ParameterSettings] = Field(default_factory=list, max_length=12)

    @cached_property
    def measured(self) -> tuple[Parameter, ...]:
        return tuple(Parameter(**each.model_dump()) for each in self.parameters)

    def as_table(self) -> dict[str, Any]:
        """For its file. The record keeps it by PRODUCT_FORMAT."""
        return self.model_dump(exclude_none=True)

    def within(self, stimulus: Stimulus) -> Stimulus:
        """The stimulus, with the product's limits where those are narrower."""
        lows = [each for each in (stimulus.min_level, self.min_level) if each is not None]
        highs = [each for each in (stimulus.max_level, self.max_level) if each is not None]
        return replace(
            stimulus, min_level=max(lows, default=None), max_level=min(highs, default=None)
        )

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        low, high = self.min_level, self.max_level
        if low is not None and high is not None and low >= high:
            raise ValueError(_("max_level must be above min_level"))
        self._check_requirement()
        self._check_parameters()
        self._check_design()
        return self

    def _check_requirement(self) -> None:
        working, no_fire = self.requirement.working_level, self.requirement.no_fire_level
        if working is not None and no_fire is not None:
            margin = working - no_fire if self.reverse_from is None else no_fire - working
            if margin <= 0:
                raise ValueError(_("the working level must be stronger than the no-fire level"))

    def _check_parameters(self) -> None:
        names = [each.name.casefold() for each in self.parameters]
        units = {"ohms": ("ohm", "Ω"), "volts": ("V",), "level": (self.unit,)}
        for each in self.parameters:
            if names.count(each.name.casefold()) > 1:
                raise ValueError(_("two parameters are named {name}").format(name=each.name))
            if each.source in units and each.unit not in units[each.source]:
                said = _("{name} comes from the firing set, and so its unit is {unit}")
                raise ValueError(said.format(name=each.name, unit=units[each.source][0]))

    def _check_design(self) -> None:
        if self.design is None:
            if self.settings:
                raise ValueError(_("settings need a design"))
            return
        if self.design not in DESIGNS:
            raise ValueError(_("design must be one of {names}").format(names=as_list(DESIGNS)))
        if set(self.settings) != set(needed := DESIGNS[self.design].setting_names()):
            said = _("the settings of {design} are {names}")
            raise ValueError(said.format(design=self.design, names=as_list(needed)))
        plan = RunPlan(
            design=self.design,
            parameters=self.settings,
            stimulus=Stimulus(self.unit, self.min_level, self.max_level),
            dist=self.dist,
            reverse_from=self.reverse_from,
            shots=self.shots,
            aim=self.aim,
            reliability=self.requirement.reliability,
        )
        try:
            plan.stimulus.check_reversal(self.reverse_from)
            plan.check_start()
        except (BadData, Refused) as refusal:
            raise ValueError(str(refusal)) from refusal


_REQUIREMENT_FORMAT = JsonFormat(
    ProductRequirement, "reliability", "confidence", "working_level", "no_fire_level"
)
_PARAMETER_FORMAT = JsonFormat(ParameterSettings, *PARAMETER_FORMAT.names)
PRODUCT_FORMAT = JsonFormat(
    Product,
    "name",
    "stimulus",
    "unit",
    "dist",
    "reverse_from",
    "design",
    "aim",
    "shots",
    "pulse_ms",
    "min_level",
    "max_level",
    "serials",
    "stays_closed",
    "settings",
    _REQUIREMENT_FORMAT.under("requirement"),
    _PARAMETER_FORMAT.each_under("parameters", held_in=list),
)
