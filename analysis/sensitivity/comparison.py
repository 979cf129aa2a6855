"""Whether two runs could have come from one response curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.staircase import staircase_of
from analysis.sensitivity.distributions import Distribution, Flags, Floats
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import ROUGH, maximise
from analysis.sensitivity.trend import Z_95, LotEstimate, estimate_lots

ALPHA = 0.05
_DRAWS = 1999
_MOST_SIMULATED = 1000  # shots on both sides: with more, the chi-squared approximation serves

_RunAndDesign = tuple[Group, Design | None]  # a run, and what chose its levels
_Interval = tuple[float, float, float]  # an estimate, and the ends of its 95% interval


@dataclass(frozen=True)
class CurveComparison:
    distribution: Distribution
    axis: Axis
    runs: tuple[LotEstimate, LotEstimate]
    p_value: float  # of one curve for both, by the likelihood ratio of simulated pairs
    p_chi2: float  # the same by the chi-squared approximation

    @property
    def differ(self) -> bool:
        return self.p_value <= ALPHA

    @property
    def shift(self) -> _Interval | None:
        """The second run's mu minus the first's, in t."""
        first, second = (run.fit for run in self.runs)
        if not (first and second):
            return None
        shift, margin = second.mu - first.mu, Z_95 * math.hypot(first.se_mu, second.se_mu)
        return shift, shift - margin, shift + margin

    @property
    def scale_ratio(self) -> _Interval | None:
        """The second run's scale divided by the first's."""
        first, second = (run.fit for run in self.runs)
        if not (first and second):
            return None
        error = math.hypot(first.se_scale / first.scale, second.se_scale / second.scale)
        ratio, factor = second.scale / first.scale, math.exp(min(Z_95 * error, 700))
        return ratio, ratio / factor, ratio * factor


def compare(
    first: tuple[str, Group],
    second: tuple[str, Group],
    distribution: Distribution,
    axis: Axis,
    *,
    runs: Sequence[Sequence[_RunAndDesign]] | None = None,
    draws: int = _DRAWS,
    seed: int = 0,
) -> CurveComparison:
    """`runs` holds the runs that make up each side, if their designs are known.

    At these sizes the chi-squared approximation finds too many differences, so both sides are
    simulated again from the one curve that fits them best.
    """
    one, other = estimate_lots([first, second], distribution, axis)
    groups = [one.group, other.group]
    if not all(group.shots for group in groups):
        return CurveComparison(distribution, axis, (one, other), math.nan, math.nan)
    maxima = maximise(Batch.of_groups([*groups, Group.combined(groups)], axis), distribution)
    gain, mu, scale = maxima.log_likelihood @ [1, 1, -1], maxima.mu[2], maxima.scale[2]
    p_value = p_chi2 = float(special.chdtrc(2, np.maximum(2 * gain, 0)))
    few = sum(group.shots for group in groups) <= _MOST_SIMULATED
    if draws and few and np.isfinite([gain, mu, scale]).all():
        random = np.random.default_rng(seed)

        def tested(group: Group, design: Design | None) -> tuple[Floats, Flags]:
            thresholds = mu + scale * distribution.draw(random, (draws, group.shots))
            return _shots(group, design, thresholds, axis)

        sides = runs or [[(group, None)] for group in groups]
        shots = [[tested(*run) for run in side if run[0].shots] for side in sides]
        gains = (
            _highest_log_likelihood(shots[0], distribution)
            + _highest_log_likelihood(shots[1], distribution)
            - _highest_log_likelihood(shots[0] + shots[1], distribution)
        )
        gains = gains[np.isfinite(gains)]
        p_value = (int((gains >= gain - 10 * ROUGH).sum()) + 1) / (len(gains) + 1)
    return CurveComparison(distribution, axis, (one, other), p_value, p_chi2)


def _shots(
    group: Group, design: Design | None, thresholds: Floats, axis: Axis
) -> tuple[Floats, Flags]:
    """Simulate a run by its design, as a staircase if its counts fit one, or at its levels."""
    design = design or _staircase(group, axis)
    if design and group.shots <= design.MOST_REPLAYED:
        return design.shots(thresholds, axis)
    t = axis.to_t(group.levels).repeat((group.responses + group.nonresponses).astype(int))
    return np.broadcast_to(t, thresholds.shape), t > thresholds


def _staircase(group: Group, axis: Axis) -> Design | None:
    """An up-down test steps down to a level as often as it steps up from it, give or take one."""
    tally = group.tallied()
    order = np.argsort(axis.to_t(tally.levels))
    down, up = np.r_[tally.responses[order], 0], np.r_[0, tally.nonresponses[order]]
    return staircase_of(group, axis) if np.abs(down - up).max() <= 1 else None


def _highest_log_likelihood(
    runs: Sequence[tuple[Floats, Flags]], distribution: Distribution
) -> Floats:
    t, responded = map(np.hstack, zip(*runs, strict=True))
    return maximise(Batch.of_shots(t, responded), distribution, ROUGH).log_likelihood
