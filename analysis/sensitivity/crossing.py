"""The roots of many rising functions at once, which may have jumps and plateaus."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.sensitivity.distributions import Flags, Floats

_ROUNDS = 150
_PATIENCE = 8  # a smooth crossing is found in fewer interpolations; a jump needs bisection


@dataclass(frozen=True)
class RootFinder:
    stride: float  # the first step from the start
    growth: float  # each further step is this many times the last
    close: float  # stop once the function is above 0 by less than this...
    narrow: float  # ...or the crossing is known to within this

    @np.errstate(invalid="ignore", divide="ignore")
    def crossing(
        self, rising: Callable[[Floats, Flags], Floats], start: Floats, low: Floats, high: Floats
    ) -> Floats:
        """Walk from `start` until the sign changes, then close in from the positive side.

        `rising(points, chosen)` gives the chosen functions' values. The answer is infinite where
        the walk reaches `low` or `high`, and NaN where a value was.
        """
        result, under, over, f_under, f_over = np.full((5, len(start)), np.nan)
        streak = np.zeros(len(start))  # how many values running fell on one side, with its sign
        tries = np.zeros(len(start))
        point, active = np.clip(start, low, high), np.ones(len(start), bool)
        for turn in range(_ROUNDS):
            value = np.full(len(start), np.nan)
            value[active] = rising(point[active], active)
            above, below = value > 0, value <= 0
            streak = np.where(above, np.maximum(streak, 0) + 1, np.minimum(streak, 0) - 1)
            aim = value - self.close / 2
            # Anderson and Björck's rule: an end that stays put counts for less each time.
            shrink = 1 - aim / np.where(above, f_over, f_under)
            shrink = np.where(np.abs(streak) < 2, 1, np.where(shrink > 0, shrink, 0.5))
            over, f_over = np.where(above, [point, aim], [over, f_over * shrink])
            under, f_under = np.where(below, [point, aim], [under, f_under * shrink])

            found = above & (value < self.close) | active & (over - under < self.narrow)
            result[found] = over[found]
            result[above & (point <= low)] = -np.inf
            result[below & (point >= high)] = np.inf
            active = (above | below) & np.isnan(result)
            if not active.any():
                break
            share = f_under / (f_under - f_over)
            tries += np.isfinite(share)
            share = np.where((tries <= _PATIENCE) & (share > 0) & (share < 1), share, 0.5)
            walk = point - np.sign(streak) * self.stride * self.growth ** min(turn, 30)
            inside = under + share * (over - under)
            point = np.where(np.isnan(inside), np.clip(walk, low, high), inside)
        return result


# The name that it was released under.
Search = RootFinder
