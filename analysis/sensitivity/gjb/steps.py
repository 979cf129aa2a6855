"""Whether levels that were rounded, by a typist or by an instrument, are equal steps in t."""

import math
from decimal import Decimal
from functools import lru_cache

import numpy as np

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Floats
from analysis.sensitivity.grid import Grid

# How far a level may lie from its place, in steps.
_ALWAYS = 0.01
_IF_ITS_DIGITS_EXPLAIN_IT = 0.05
_IF_THE_INSTRUMENT_EXPLAINS_IT = 0.25


def merged(levels: Floats, axis: Axis) -> Floats:
    """One value for a level that was written in two ways, as 11.22 and 11.221."""
    distinct, row = np.unique(Grid().nearest(levels), return_inverse=True)
    gaps = np.abs(np.diff(axis.to_t(distinct)))
    apart = gaps > 2 * _ALWAYS * gaps.max(initial=0)
    # With one wide gap, a stray level is likelier than a staircase.
    if apart.sum() > 1:
        first = np.r_[True, apart]
        distinct = distinct[first][first.cumsum() - 1]
    return distinct[row]


@lru_cache(maxsize=1024)
def are_equal(levels: tuple[float, ...], axis: Axis, grid: Grid) -> bool:
    """Whether one straight line in t passes within rounding of each level. They rise in t."""
    if len(levels) < 3:
        return True
    stimuli = np.array(levels)
    t = axis.to_t(stimuli)
    step = (t[-1] - t[0]) / (len(t) - 1)
    rounding = _rounding(stimuli, axis, grid) / (np.exp(t) if axis.log else 1) / step
    most = _IF_ITS_DIGITS_EXPLAIN_IT if grid == Grid() else _IF_THE_INSTRUMENT_EXPLAINS_IT
    slack = step * np.clip(1.05 * rounding, _ALWAYS, most)
    low, high = t - slack, t + slack
    least_slope, most_slope = -math.inf, math.inf
    for apart in range(1, len(t)):
        least_slope = max(least_slope, (low[apart:] - high[:-apart]).max() / apart)
        most_slope = min(most_slope, (high[apart:] - low[:-apart]).min() / apart)
        if least_slope > most_slope:
            return False
    return True


def _rounding(levels: Floats, axis: Axis, grid: Grid) -> Floats:
    """How far rounding may have moved each level, in the stimulus's unit."""
    if grid.allowed:
        return np.interp(levels, grid.allowed, np.gradient(grid.allowed)) / 2
    if grid.resolution:
        return np.full(len(levels), grid.resolution / 2)
    if axis.log and np.allclose(np.diff(levels), levels[1] - levels[0], atol=0):
        # Equal differences were meant as such, and are not equal ratios that were rounded.
        return np.zeros(len(levels))
    written = [Decimal(f"{level:.12g}") for level in levels]
    figures = max(len(number.normalize().as_tuple().digits) for number in written)
    last_figure = [10.0 ** (number.adjusted() + 1 - figures) for number in written]
    tops, bottoms = zip(*(number.as_integer_ratio() for number in written), strict=True)
    return np.maximum(last_figure, math.gcd(*tops) / math.lcm(*bottoms)) / 2
