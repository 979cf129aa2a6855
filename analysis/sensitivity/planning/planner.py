"""From a guess of the mean and the spread to settings, sample sizes and their risks."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import cast

from analysis.errors import BadData
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.gjb.progress import GROUP_SHOTS
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.performance import DesignPerformance, DesignSimulator
from analysis.sensitivity.planning.standard import AssessmentChances, assessments, chance_valid

SIZES = (20, 30, 50, 100)
FEWEST_SHOTS, MOST_SHOTS = 10, 200
TESTS = 1000
SURE_ENOUGH = 0.9  # the chance of a finite bound that a sample size must give

_STEPS_IN_SD = (1.3, 1.15, 1.0, 0.9, 0.8, 0.7)  # widest first
_WORKING_LEVELS_IN_SD = (2, 4, 6)  # beyond the all-fire level, when none is given
_WRONG_GUESSES = ((2.0, 1.0), (-2.0, 1.0), (0.0, 0.5), (0.0, 2.0))  # shift in sd, stretch


@dataclass(frozen=True)
class PlanningInputs:
    lot: SimulatedLot
    reliability: float = 0.999
    confidence: float = 0.95
    precision: float | None = None  # wanted, as a fraction of the all-fire level
    working_level: float | None = None
    sizes: tuple[int, ...] = SIZES
    grid: Grid = field(default_factory=Grid)
    tests: int = TESTS
    seed: int = 0

    def __post_init__(self) -> None:
        if not (self.reliability > 0.5 and 0.5 < self.confidence <= 0.99):
            raise BadData(
                _("A plan needs a reliability above 0.5, and a confidence above 0.5 up to 0.99.")
            )
        if self.working_level is not None:
            self.lot.axis.to_t(self.working_level)
        if not _staircases(self):
            raise BadData(_("The levels that can be applied are too coarse for so small a spread."))

    @property
    def all_fire(self) -> float:
        return float(self.lot.axis.from_t(self.lot.point(self.reliability)))


@dataclass(frozen=True)
class LotScenario:
    """The recommended settings, used on a lot that may not be as guessed."""

    shift: float  # of the true mean, in guessed standard deviations, towards a stronger stimulus
    stretch: float  # the true spread over the guessed one
    prospects: list[DesignPerformance]  # one a design
    assessment: AssessmentChances | None


@dataclass(frozen=True)
class DesignForecast:
    brief: PlanningInputs
    updown: UpDown
    langlie: Langlie
    neyer: Neyer
    prospects: list[DesignPerformance]  # each design at each size, for the lot as guessed
    assessments: list[AssessmentChances]
    reason: str | None  # why there are no assessments
    cases: list[LotScenario]  # the right guess, then wrong ones
    later_designs: tuple[Design, ...] = ()

    @property
    def designs(self) -> tuple[Design, ...]:
        return self.updown, self.langlie, self.neyer, *self.later_designs

    def items_needed(self, design: Design) -> int | None:
        """The fewest of the sizes tried that nearly always give a bound, and precise enough."""
        wanted = self.brief.precision or math.inf
        enough = (
            prospect.shots
            for prospect in self.prospects
            if prospect.design == design
            and prospect.bounded >= SURE_ENOUGH
            and prospect.precision <= wanted
        )
        return min(enough, default=None)


def plan(brief: PlanningInputs, progress: Callable[[float], None]) -> DesignForecast:
    """`progress` is often told the share that is done, and may raise to stop the work."""
    lot, sizes = brief.lot, sorted(set(brief.sizes))
    usual = min(sizes, key=lambda shots: abs(shots - GROUP_SHOTS))
    jobs, done = len(DESIGNS) * (sum(sizes) + usual * len(_WRONG_GUESSES)), 0
    simulator = DesignSimulator(
        brief.reliability, brief.confidence, brief.tests, brief.seed, lambda: progress(done / jobs)
    )

    def tried(lot: SimulatedLot, design: Design, sizes: list[int]) -> list[DesignPerformance]:
        nonlocal done
        found = simulator.prospects(lot, design, sizes)
        done += sum(sizes)
        return found

    updown = _staircase(brief)
    conditions = {"axis": lot.axis, "grid": brief.grid, "shares": (brief.reliability,)}
    others = (kind for kind in DESIGNS.values() if kind is not UpDown)
    designs = [updown, *(kind.suited_to(lot.guess, **conditions) for kind in others)]
    prospects = [prospect for design in designs for prospect in tried(lot, design, sizes)]
    try:
        requirements, reason = _requirements(brief), None
        outcomes = assessments(lot, updown, requirements, brief.tests, brief.seed)
    except BadData as error:
        requirements, outcomes, reason = [], [], str(error)
    middle = len(outcomes) // 2
    right = [prospect for prospect in prospects if prospect.shots == usual]
    cases = [LotScenario(0, 1, right, outcomes[middle] if outcomes else None)]
    for wrong_guess in _WRONG_GUESSES:
        true, outcome = lot.misjudged(*wrong_guess), None
        if requirements:
            with suppress(BadData):  # the standard has no margin for levels that reach 0
                (outcome,) = assessments(
                    true, updown, [requirements[middle]], brief.tests, brief.seed
                )
        cases.append(
            LotScenario(*wrong_guess, [tried(true, d, [usual])[0] for d in designs], outcome)
        )
    progress(1)
    _updown, langlie, neyer, *later = designs
    first = updown, cast(Langlie, langlie), cast(Neyer, neyer)
    return DesignForecast(brief, *first, prospects, outcomes, reason, cases, tuple(later))


def _staircase(brief: PlanningInputs) -> UpDown:
    lot = brief.lot
    validity = {
        design: chance_valid(lot.tested(design, GROUP_SHOTS, 4 * brief.tests, brief.seed), lot.law)
        for design in _staircases(brief)
    }
    # A wider step bounds the tails better, which is worth a slight risk of an invalid group.
    nearly_best = max(validity.values()) - 0.02
    return next(design for design, chance in validity.items() if chance >= nearly_best)


def _staircases(brief: PlanningInputs) -> list[UpDown]:
    """The up-down designs to try, widest step first, that the instrument can apply."""
    lot, grid = brief.lot, brief.grid
    found = []
    for size in (lot.sd * sds for sds in _STEPS_IN_SD):
        if lot.axis.log:
            step = round(1 + _two_figures(math.expm1(size)), 12)
        else:
            step = float(Grid(grid.resolution).nearest(_two_figures(size)))
        with suppress(BadData):
            found.append(UpDown(float(grid.nearest(lot.level(0))), step, axis=lot.axis, grid=grid))
    return list(dict.fromkeys(found))


def _requirements(brief: PlanningInputs) -> list[Requirement]:
    lot = brief.lot
    all_fire = (lot.point(brief.reliability) - lot.mu) / lot.sd
    levels = [lot.level(all_fire + sds) for sds in _WORKING_LEVELS_IN_SD]
    return [
        Requirement(
            lot.law,
            brief.reliability,
            brief.confidence,
            level,
            reverse_from=lot.axis.reverse_from,
            grid=brief.grid,
        )
        for level in (levels if brief.working_level is None else [brief.working_level])
    ]


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")


# The names that these were released under.
Brief = PlanningInputs
Case = LotScenario
Forecast = DesignForecast
