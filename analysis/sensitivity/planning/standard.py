"""How up-down tests of a lot would fare under GJB 6478."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from analysis.sensitivity.batch import Batch, Indices
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import Distribution, Floats
from analysis.sensitivity.gjb.annex_b import least_m
from analysis.sensitivity.gjb.dixon_mood import FEWEST_LEVELS, MOST_LEVELS, DixonMood
from analysis.sensitivity.gjb.progress import (
    GROUP_SHOTS,
    AssessmentProgress,
    AssessmentTask,
    Conclusion,
)
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.group import Group
from analysis.sensitivity.planning.lot import SimulatedLot


@dataclass(frozen=True)
class AssessmentChances:
    """The chance of each conclusion, with no pre-test and one start and step throughout."""

    working_level: float
    chances: dict[Conclusion, float]
    items: float  # used on average, make-up groups and repeats included

    @property
    def passes(self) -> float:
        return self.chances[Conclusion.PASSED] + self.chances[Conclusion.PASSED_ON_REPEAT]


def chance_valid(batch: Batch, law: Distribution) -> float:
    _first, levels, _rarer, n, a, b = _sums(batch.tallies()[1]).T
    least = least_m(law)
    wide = (n > 0) & ((n * b - a * a) * least.denominator >= least.numerator * n * n)
    return float(np.mean(wide & (levels >= FEWEST_LEVELS) & (levels <= MOST_LEVELS)))


def _sums(counts: Floats) -> Indices:
    """For each test, all that its estimate rests on.

    That is its first row, its number of levels, the rarer outcome, and n, A and B of 6.3.1.
    """
    used = counts.any(axis=1)
    rarer = counts[:, 0].sum(axis=1) > counts[:, 1].sum(axis=1)
    powers = np.arange(counts.shape[2])[:, None] ** np.arange(3)
    sums = counts[np.arange(len(counts)), rarer.astype(int)] @ powers
    return np.column_stack([used.argmax(axis=1), used.sum(axis=1), rarer, sums]).astype(np.intp)


def assessments(
    lot: SimulatedLot, design: UpDown, requirements: Sequence[Requirement], tests: int, seed: int
) -> list[AssessmentChances]:
    """The requirements differ only in their working level, and so can share their groups."""
    t, counts = lot.tested(design, GROUP_SHOTS, tests, seed).tallies()
    levels = design.grid.nearest(lot.axis.from_t(t))
    sums = _sums(counts)
    sums[(sums[:, 1] < FEWEST_LEVELS) | (sums[:, 1] > MOST_LEVELS)] = 0  # all alike invalid
    _rows, firsts, kinds = np.unique(sums, axis=0, return_index=True, return_inverse=True)
    estimates = [requirements[0].estimate(Group.of_tallies(levels, *counts[i])) for i in firsts]
    groups = [estimates[kind] for kind in kinds]
    found = []
    for requirement in requirements:
        random = np.random.default_rng([seed, 1])
        runs = [_assess(lot, requirement, groups, random) for _run in range(tests)]
        ends = Counter(end for end, _items in runs)
        chances = {end: ends[end] / tests for end in Conclusion}
        found.append(
            AssessmentChances(requirement.working_level, chances, fmean(n for _end, n in runs))
        )
    return found


def _assess(
    lot: SimulatedLot,
    requirement: Requirement,
    groups: Sequence[DixonMood],
    random: np.random.Generator,
) -> tuple[Conclusion, int]:
    progress, items = AssessmentProgress(requirement), 0
    while isinstance(progress.due, AssessmentTask):
        if progress.due.is_group:
            progress = progress.after_group(groups[int(random.integers(len(groups)))])
            items += GROUP_SHOTS
        elif progress.due is AssessmentTask.EQUIPMENT_CHECK:
            progress = progress.after_check(fault=False)
        elif progress.assessment and (low := progress.assessment.low):
            z = (lot.axis.to_t_or_floor(low.level) - lot.mu) / lot.scale
            progress = progress.after_count(
                random.binomial(requirement.n_low, float(lot.law.cdf(-z)))
            )
            items += requirement.n_low
        else:  # The margin is too slight to give a level for the count test.
            return Conclusion.NO_MARGIN, items
    return progress.due, items


# The name that it was released under.
Outcomes = AssessmentChances
