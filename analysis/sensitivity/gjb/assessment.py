"""From three up-down groups to the level of the count test (7.1 to 8.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from gettext import gettext as _
from itertools import combinations
from statistics import fmean

import scipy

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.dixon_mood import DixonMood, Spread
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.group import Group

GROUPS = 3


class AssessmentStage(StrEnum):
    """The step at which three groups' assessment ends, or the count test if it goes on."""

    INVALID_GROUP = "invalid-group"
    INCONSISTENT = "inconsistent"
    NO_MARGIN = "no-margin"
    COUNT_TEST = "count-test"


@dataclass(frozen=True)
class ScalePair:
    first: int
    second: int
    difference: float
    limit: float

    @property
    def agrees(self) -> bool:
        return self.difference < self.limit


@dataclass(frozen=True)
class Consistency:
    quantile: float
    pairs: tuple[ScalePair, ...]
    least_sure: int  # the group to replace: its scale has the largest error


@dataclass(frozen=True)
class Margin:
    quantile: float
    student: tuple[float, ...]
    bounds: tuple[float, ...]  # each group's all-fire level, in t
    all_fire: float
    ratio: float


@dataclass(frozen=True)
class LowLevel:
    factors: tuple[float, ...]
    scales: tuple[float, ...]  # corrected, in t
    mu: float
    scale: float
    r_high: float
    r_low: float
    unrounded: float
    level: float


@dataclass(frozen=True)
class Assessment:
    """The results of 7.1 to 8.3. A part is None if an earlier one ended the assessment."""

    groups: tuple[DixonMood, ...] = field(repr=False)
    stage: AssessmentStage
    consistency: Consistency | None = None
    margin: Margin | None = None
    low: LowLevel | None = None
    reason: str | None = None  # why there is no low level


def assess_shots(groups: Sequence[Group], requirement: Requirement) -> Assessment:
    if len(groups) != GROUPS:
        said = _("An assessment takes exactly three groups. Groups found: {count}.")
        if len(groups) < GROUPS:
            said += " " + _(
                "One that is unfinished, or that an invalid group ended, has fewer. "
                "To check each group, use: allfire analyze updown"
            )
        raise BadData(said.format(count=len(groups)))
    return assess([requirement.estimate(group) for group in groups], requirement)


def assess(estimates: Sequence[DixonMood], requirement: Requirement) -> Assessment:
    groups = tuple(estimates)
    spreads = [group.spread for group in groups if group.valid and group.spread]
    means = [group.centre.mu for group in groups if group.centre]
    if reason := next(filter(None, (group.not_a_staircase for group in groups)), None):
        return Assessment(groups, AssessmentStage.INVALID_GROUP, reason=reason)
    if len(spreads) < GROUPS:
        reason = _("Not every group is valid and has a scale.")
        return Assessment(groups, AssessmentStage.INVALID_GROUP, reason=reason)
    consistency = _consistency(spreads, requirement.alpha)
    if not all(pair.agrees for pair in consistency.pairs):
        reason = _("The three scales do not agree.")
        return Assessment(groups, AssessmentStage.INCONSISTENT, consistency, reason=reason)
    margin = _margin(means, spreads, [group.staircase.n for group in groups], requirement)
    if margin.ratio <= 1:
        reason = _("The margin is not above 1.")
        return Assessment(groups, AssessmentStage.NO_MARGIN, consistency, margin, reason=reason)
    try:
        low = _low_level(groups, fmean(means), spreads, requirement)
    except NoEstimate as error:
        return Assessment(
            groups, AssessmentStage.COUNT_TEST, consistency, margin, reason=str(error)
        )
    return Assessment(groups, AssessmentStage.COUNT_TEST, consistency, margin, low)


def _consistency(spreads: Sequence[Spread], alpha: float) -> Consistency:
    quantile = float(scipy.special.ndtri(1 - alpha / 2))
    pairs = tuple(
        ScalePair(i, j, abs(a.scale - b.scale), quantile * math.hypot(a.se_scale, b.se_scale))
        for (i, a), (j, b) in combinations(enumerate(spreads), 2)
    )
    errors = [spread.se_scale for spread in spreads]
    return Consistency(quantile, pairs, errors.index(max(errors)))


def _margin(
    means: Sequence[float], spreads: Sequence[Spread], ns: Sequence[int], requirement: Requirement
) -> Margin:
    quantile = float(requirement.law.quantile(requirement.reliability))
    student = tuple(
        float(scipy.special.stdtrit(n - 1, (1 + requirement.confidence) / 2)) for n in ns
    )
    bounds = tuple(
        mu + quantile * spread.scale + t * math.hypot(spread.se_mu, quantile * spread.se_scale)
        for mu, spread, t in zip(means, spreads, student, strict=True)
    )
    all_fire = float(requirement.axis.from_t(fmean(bounds)))
    if (needed := requirement.strength(all_fire)) <= 0:
        raise BadData(
            _(
                "A margin is a ratio, so the stimulus as analysed must be positive (6.1.1). "
                "The all-fire level comes to {level:g}."
            ).format(level=needed)
        )
    ratio = requirement.strength(requirement.working_level) / needed
    return Margin(quantile, student, bounds, all_fire, ratio)


def _low_level(
    groups: Sequence[DixonMood], mu: float, spreads: Sequence[Spread], requirement: Requirement
) -> LowLevel:
    law, axis = requirement.law, requirement.axis
    factors = tuple(
        tables.bias_factor(law, group.staircase.shots, len(group.staircase.levels))
        for group in groups
    )
    scales = tuple(spread.scale / factor for spread, factor in zip(spreads, factors, strict=True))
    scale = fmean(scales)
    r_high = _cut(float(law.cdf((axis.to_t(requirement.working_level) - mu) / scale)))
    r_low = _cut(r_high ** (requirement.n_high / requirement.n_low))
    if not r_low:
        raise NoEstimate(
            _("The reliability at the low level comes to 0, so there is no such level.")
        )
    unrounded = float(axis.from_t(mu + scale * law.quantile(r_low)))
    try:
        level = requirement.grid.harder(unrounded, axis)
    except BadData as error:
        raise NoEstimate(str(error)) from error
    return LowLevel(factors, scales, mu, scale, r_high, r_low, unrounded, level)


def _cut(reliability: float) -> float:
    """To six decimals, as annex F does. Its low level is 505 mA with the cut and 620 without."""
    return min(math.floor(reliability * 1e6), 999_999) / 1e6


# The names that these were released under.
Stage = AssessmentStage
Pair = ScalePair
