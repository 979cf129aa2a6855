"""A design that spends its shots on the all-fire level, the no-fire level or both."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from gettext import gettext as _
from typing import Any, Self

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.designs import tracking
from analysis.sensitivity.designs.base import Description, Design, Guess, Setting
from analysis.sensitivity.distributions import Flags, Floats

_OPENING = 8  # shots that look for the whole curve
_DITHER = 0.8  # in sigmas: without it the results are so few that coverage moves in jumps
_SHRINK, _SHRINK_FROM = 0.9, 12
_FIRST_PRIOR_SIGMA = 0.75  # too high a sigma harms a bound more than too low a one
# A bound rests on flatter curves than the fitted one, and lies further out than the estimate.
_WIDEN, _FURTHER = 1.2, 1.4
_EXACT, _REPLAYED = 1e-4, 0.1
_K = np.linspace(0, 2.1, 8)


@cache
def _sides() -> list[tuple[Floats, Floats, Floats]]:
    return [(k, np.array([k**0, k, k * k]), tracking.NORMAL.information(k)) for k in (-_K, _K)]


@dataclass(frozen=True)
class Targeted(Design):
    NAME = "targeted"
    MOST_REPLAYED = 200
    AIMED = REFITS = True

    mean: float
    sd: float  # in the stimulus's own unit, on a log axis too

    @classmethod
    def describe(cls) -> Description:
        return Description(
            _("Targeted"),
            _("Targeted bounds the all-fire or the no-fire level with the fewest items."),
            (
                Setting("mean", _("Mean"), _("A guess of the 50% point.")),
                Setting(
                    "sd",
                    _("Spread"),
                    _("A guess of the thresholds' standard deviation, in the stimulus's own unit."),
                    positive=True,
                ),
            ),
            _("mean {mean}, spread {sd}"),
        )

    @classmethod
    def suited_to(cls, guess: Guess, **conditions: Any) -> Self:
        return cls(guess.level(0), float(f"{guess.spread:.2g}"), **conditions)

    @property
    def guess(self) -> Guess:
        mu = float(self.axis.to_t(self.mean))
        return Guess(self.axis, mu, self.sd / math.exp(mu) if self.axis.log else self.sd)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.mean) and 0 < self.sd < math.inf):
            raise BadData(_("The mean must be a number, and the spread a number above 0."))
        if not (self.shares and all(0 < share < 1 for share in self.shares)):
            raise BadData(_("A probability or a confidence must lie between 0 and 1."))
        if self.sd <= 1e-9 * abs(self.mean) or (self.axis.log and self.guess.sd > 5):
            message = _("A standard deviation of {sd:g} does not fit a mean of {mean:g}.")
            raise BadData(message.format(sd=self.sd, mean=self.mean))
        self.next_level([], [])

    def warning(self, levels: Sequence[float], responses: Sequence[bool]) -> str | None:
        level, (low, high) = self.next_level(levels, responses), self.limits
        best = replace(self, limits=(-math.inf, math.inf)).next_level(levels, responses)
        if not low <= best <= high:
            return _(
                "The best level, {best:.4g}, lies outside the limits. {level:g} is the best "
                "inside them, and tells less."
            ).format(best=best, level=level)
        # Unlike the others, this design may rightly stay at one level for a while.
        return super().warning(levels, responses) if len(set(levels[-12:])) == 1 else None

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """The t of the weakest and the strongest level that may be applied."""
        low, high = self.limits
        if self.axis.log and (self.grid.resolution or self.grid.allowed):
            # The level at which the axis ends has no logarithm.
            edge, hair = self.axis.reverse_from or 0, 1e-4 * self.grid.finest
            low, high = (
                (low, min(high, edge - hair)) if self.axis.reversed else (max(low, hair), high)
            )
        ends = np.sort(self.axis.to_t_or_floor(self.grid.within(low, high)))
        if self.axis.log:  # so that every level is a number above 0
            ends = np.clip(ends, self.guess.mu - 20, self.guess.mu + 20)
        return ends[0], ends[1]

    def _proposer(self, tests: int) -> Callable[[Floats, Flags], Floats]:
        # Each simulated test has a dither of its own, as if it had another seed.
        return _TargetedState(self, np.random.default_rng([self.seed, 1]), tests, _REPLAYED).propose

    def _propose(self, t: Floats, responded: Flags) -> Floats:
        return _TargetedState(self, np.random.default_rng(self.seed), len(t), _EXACT).propose(
            t, responded
        )


class _TargetedState:
    """What the design carries from shot to shot, for each of many tests.

    The fits are in units of the guess, which is mu = 0 and sigma = 1.
    """

    def __init__(
        self, design: Targeted, random: np.random.Generator, tests: int, tolerance: float
    ) -> None:
        self._design, self._guess, self._tolerance = design, design.guess, tolerance
        self._dither = _DITHER * (2 * random.random((_OPENING, tests)) - 1)
        self._seen = tracking.Extremes(tests)
        self._fits = np.array([np.zeros(tests), np.ones(tests)])
        self._prior_sigma = np.full(tests, _FIRST_PRIOR_SIGMA)  # see `tracking.penalty`
        self._aims = _FURTHER * tracking.NORMAL.quantile(design.shares)

    def propose(self, t: Floats, responded: Flags) -> Floats:
        x, fired = t.T - self._guess.mu, responded.T
        x /= self._guess.sd
        shots, known = len(x), self._seen.shots
        gaps = np.vstack([self._seen.add(x[known:], fired[known:]), self._seen.gap])[1:]
        # Outcomes that stay apart show that sigma is less than was guessed.
        apart = ((gaps >= 0) & (gaps < np.inf))[max(0, _SHRINK_FROM - 1 - known) :]
        self._prior_sigma = np.maximum(self._prior_sigma * _SHRINK ** apart.sum(axis=0), 1e-6)
        if shots > known + 1:  # with no fit to start from, one that no shot is far from
            self._fits[:] = x.mean(axis=0), 1 + np.ptp(x, axis=0)
        tracking.refit(x, fired, self._fits, self._tolerance, prior_sigma=self._prior_sigma)
        mu, sigma = self._fits
        searching = np.isinf(self._seen.gap) | (shots < _OPENING)
        sigma = np.where(searching, sigma, _WIDEN * sigma)
        # The bound will have no help from the penalty, so aimed shots count on next to none.
        assumed = tracking.penalty(mu, sigma, self._prior_sigma)[2:] * np.where(searching, 1, 0.01)
        sums = tracking.information(x, mu, sigma) + assumed
        centre, unit = self._guess.mu + self._guess.sd * mu, self._guess.sd * sigma
        wanted = centre if searching.all() else self._aimed(sums, centre, unit)
        if searching.any():
            z = tracking.d_optimal(sums) + (self._dither[shots] if shots < _OPENING else 0)
            wanted = np.where(searching, np.clip(centre + unit * z, *self._design._ends), wanted)
        return wanted

    def _aimed(self, sums: Floats, centre: Floats, unit: Floats) -> Floats:
        """The t at which one more shot takes most off the variance of the wanted levels."""
        design, (s0, s1, s2) = self._design, sums
        # A shot at k takes off w·(removed · k^n) / (1 + w·(own · k^n)), for n of 0, 1 and 2.
        own = np.array([s2, -2 * s1, s0]) / (s0 * s2 - s1 * s1)
        p, q = s2 - s1 * self._aims[:, None], s0 * self._aims[:, None] - s1
        removed = np.array([p * p, 2 * p * q, q * q]).sum(axis=1)
        peaks = [
            tracking.peak((removed.T @ powers) / (1 / w + own.T @ powers), k)
            for k, powers, w in _sides()
        ]
        # The limits and the rounding may spoil one side's peak more than the other's.
        t = np.clip(centre + unit * np.array(peaks), *design._ends)
        if design.grid.finest:
            t = design.axis.to_t_or_floor(design._level(t))
        k = (t - centre) / unit
        w = tracking.weight(k)
        gain = w * (removed[0] + k * (removed[1] + k * removed[2]))
        gain /= 1 + w * (own[0] + k * (own[1] + k * own[2]))
        return np.asarray(np.where(gain[0] > gain[1], t[0], t[1]))
