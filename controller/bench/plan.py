"""What a run is to do. It is fixed when the run starts, and stored with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from gettext import gettext as _
from typing import Any, Literal

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution
from analysis.sensitivity.grid import Grid
from controller.errors import Refused
from db.json_format import JsonFormat, Key
from db.sheets.cells import tidy
from db.studies.bench_runs import BATCH_FORMAT, ContainerBatch
from drivers.firing_sets.settings import FiringSetSettings

# The designs whose shots may form a staircase.
STAIRCASE_DESIGNS = ("updown", "imported")
Aim = Literal["all-fire", "no-fire", "both"]


@dataclass(frozen=True)
class Stimulus:
    """The levels that may be applied."""

    unit: str
    min_level: float | None = None  # a run that was imported has no limits
    max_level: float | None = None
    resolution: float | None = None
    levels: Sequence[float] = ()

    @classmethod
    def of(cls, settings: FiringSetSettings) -> "Stimulus":
        limits = settings.min_level, settings.max_level
        unit = tidy(settings.unit)  # as a sheet's is: there are two signs for micro
        return cls(unit, *limits, settings.resolution, tuple(settings.levels or ()))

    @property
    def grid(self) -> Grid:
        return Grid(self.resolution, tuple(self.levels))

    @property
    def limits(self) -> tuple[float, float]:
        if self.min_level is None or self.max_level is None:
            return -math.inf, math.inf
        return self.min_level, self.max_level

    def check(self, level: float) -> None:
        """A level outside the limits is refused, never brought inside them."""
        if self.min_level is None or self.max_level is None:
            return
        if not self.min_level <= level <= self.max_level:
            raise Refused(
                _("{level:.10g} {unit} is outside the limits, {low:g} to {high:g} {unit}.").format(
                    level=level, unit=self.unit, low=self.min_level, high=self.max_level
                ),
                about="start level applied",
            )

    def check_reversal(self, constant: float | None) -> None:
        if constant is not None and self.max_level is not None and constant <= self.max_level:
            raise Refused(
                _("The constant of a reversed stimulus must be above the highest level."),
                about="reverse_from",
            )


@dataclass(frozen=True, kw_only=True)
class RunPlan:
    design: str  # one of DESIGNS, "fixed" or "imported"
    # The design's own settings, or the fixed level.
    parameters: Mapping[str, float] = field(default_factory=dict)
    stimulus: Stimulus
    dist: str = "normal"  # a log distribution makes the steps logarithmic
    reverse_from: float | None = None
    shots: int  # valid ones
    ordered: bool = True  # the shots of a run imported as tallies are in no order
    skip_lead_in: bool = False  # Dixon-Mood leaves out the shots before the first change
    # Ends the run sooner, as a fraction of the all-fire level. Only old records have it.
    precision: float | None = None
    allowed_failures: int | None = None  # one more ends the run
    must_fire: bool = True  # otherwise it is a fire that counts as a failure
    reliability: float = 0.999
    confidence: float = 0.95
    seed: int = 0  # of the calibrated bound, and of an aimed design's first levels
    serials: bool = False  # ask for each item's serial number
    stays_closed: bool = False  # an item that fires leaves its circuit closed
    aim: Aim = "all-fire"  # of an aimed design
    follows: str | None = None  # the id of the run whose shots this one builds on
    batch: ContainerBatch | None = None  # the container of a study that it tests

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "RunPlan":
        return PLAN_FORMAT.read(settings)

    @property
    def law(self) -> Distribution:
        return DISTRIBUTIONS[self.dist]

    @property
    def axis(self) -> Axis:
        return Axis(self.law.log, self.reverse_from)

    @property
    def shares(self) -> tuple[float, ...]:
        """The fractions that respond at the levels which the design aims at."""
        few, most = float(Grid().nearest(1 - self.reliability)), self.reliability
        return {"all-fire": (most,), "no-fire": (few,), "both": (few, most)}[self.aim]

    @cached_property
    def rule(self) -> Design | None:
        """The design that chooses the levels. None if they are fixed or were imported."""
        if self.design not in DESIGNS:
            return None
        return DESIGNS[self.design].from_settings(self.parameters, **self.conditions)

    @property
    def design_is_missing(self) -> bool:
        """Whether the run was made by a copy of allfire with a design that this one lacks."""
        return self.design not in (*DESIGNS, "fixed", "imported")

    @property
    def conditions(self) -> dict[str, Any]:
        """The arguments that every design takes, besides its own settings."""
        aimed = {"shares": self.shares, "limits": self.stimulus.limits, "seed": self.seed}
        return {"axis": self.axis, "grid": self.stimulus.grid, **aimed}

    def check_start(self) -> None:
        """Refuse a run that would use up one item and then end, whatever that item did."""
        first, causes = self.next_level([], []), []
        for fired in (True, False):
            try:
                self.next_level([first], [fired])
            except (BadData, Refused) as refusal:
                causes.append(refusal)
        if self.shots > 1 and len(causes) == 2:
            said = _(
                "The run could not go on from its first shot. After a fire: {fire} "
                "After a no-fire: {no_fire}"
            )
            raise Refused(said.format(fire=causes[0], no_fire=causes[1]), about="step")

    def next_level(self, levels: Sequence[float], responses: Sequence[bool]) -> float:
        """Raises Refused or BadData if the design asks for a level that may not be applied."""
        if self.rule:
            level = self.rule.next_level(levels, responses)
        elif self.design == "fixed":
            level = self.parameters["level"]
            if (nearest := float(self.stimulus.grid.nearest(level))) != level:
                raise Refused(
                    _(
                        "{level:.10g} cannot be applied: the nearest level is {nearest:.10g}."
                    ).format(level=level, nearest=nearest),
                    about="level",
                )
        elif self.design_is_missing:
            said = _("This allfire lacks the design {name}, so it cannot choose the next level.")
            raise Refused(said.format(name=self.design))
        else:
            raise Refused(_("An imported run takes no more shots."))
        self.stimulus.check(level)
        return level


STIMULUS_FORMAT = JsonFormat(
    Stimulus, "unit", "min_level", "max_level", "resolution", Key("levels", read=tuple)
)
PLAN_FORMAT = JsonFormat(
    RunPlan,
    "design",
    "parameters",
    STIMULUS_FORMAT.under("stimulus"),
    "dist",
    "reverse_from",
    "shots",
    "ordered",
    "skip_lead_in",
    "precision",
    "allowed_failures",
    "must_fire",
    "reliability",
    "confidence",
    "seed",
    "serials",
    "stays_closed",
    "aim",
    "follows",
    BATCH_FORMAT.under("batch"),
)


# The name that it was released under.
Plan = RunPlan
