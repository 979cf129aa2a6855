"""Neyer's D-optimal design (Technometrics 36, 1994)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any, Self

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.designs import tracking
from analysis.sensitivity.designs.base import Description, Design, Guess, Setting
from analysis.sensitivity.distributions import Flags, Floats
from analysis.sensitivity.likelihood import maximise

_SHRINK = 0.8
_REPLAYED = 0.01  # a looser fit for simulated tests


@dataclass(frozen=True)
class Neyer(Design):
    NAME = "neyer"
    MOST_REPLAYED = 200
    REFITS = True

    mu_min: float
    mu_max: float
    sigma_guess: float  # in t: on a log axis, in natural logs

    @classmethod
    def describe(cls) -> Description:
        return Description(
            _("Neyer"),
            _("Neyer learns the whole curve from few items."),
            (
                Setting(
                    "mu_min",
                    _("Lowest likely mean"),
                    _("The 50% point is unlikely to be below this."),
                ),
                Setting(
                    "mu_max",
                    _("Highest likely mean"),
                    _("The 50% point is unlikely to be above this."),
                ),
                Setting(
                    "sigma_guess",
                    _("Guess of sigma"),
                    _("The standard deviation. On a log scale, of the natural log."),
                    positive=True,
                    log_unit=_("(natural logs)"),
                ),
            ),
            _("mean {mu_min} to {mu_max}, sigma {sigma_guess}"),
        )

    @classmethod
    def suited_to(cls, guess: Guess, **conditions: Any) -> Self:
        low, high = guess.limits(conditions["grid"])
        return cls(low, high, float(f"{guess.sd:.2g}"), **conditions)

    @property
    def guess(self) -> Guess:
        middle = Guess.between(self.axis, self.mu_min, self.mu_max).mu
        return Guess(self.axis, middle, self.sigma_guess)

    def __post_init__(self) -> None:
        if not -math.inf < self.mu_min < self.mu_max < math.inf:
            raise BadData(_("The lowest guess of the mean must lie below the highest."))
        if not 0 < self.sigma_guess < math.inf:
            raise BadData(_("The guess of sigma must be a number above 0."))
        self.axis.to_t([self.mu_min, self.mu_max])
        self.next_level([], [])

    def _proposer(self, tests: int) -> Callable[[Floats, Flags], Floats]:
        return _NeyerState(self, tests, exact=False).propose

    def _propose(self, t: Floats, responded: Flags) -> Floats:
        return _NeyerState(self, len(t), exact=True).propose(t, responded)


class _NeyerState:
    """What the design carries from shot to shot, for each of many tests."""

    def __init__(self, design: Neyer, tests: int, *, exact: bool) -> None:
        self._weak, self._strong = sorted(design.axis.to_t([design.mu_min, design.mu_max]).tolist())
        self._reach, self._exact = 2 * design.sigma_guess, exact
        self._seen = tracking.Extremes(tests)
        self._guess = np.full(tests, design.sigma_guess, float)
        self._fits = np.array([np.zeros(tests), np.ones(tests)])
        self._fitted = np.zeros(tests, bool)
        self._sums = np.zeros((3, tests))  # of t, of the responses, and of the responses' t

    def propose(self, t: Floats, responded: Flags) -> Floats:
        t, responded, seen = t.T, responded.T, self._seen
        if not len(t):
            return np.full(t.shape[1], (self._weak + self._strong) / 2)
        new, fired = t[seen.shots :], responded[seen.shots :]
        self._sums += [new.sum(axis=0), fired.sum(axis=0), (new * fired).sum(axis=0)]
        gaps = seen.add(new, fired) - seen.noise  # 4.2 - 4.1 exceeds 0.1 in floats
        low, high, overlap = seen.low, seen.high, seen.gap < -seen.noise
        if not overlap.all():
            for gap in gaps:
                self._guess[gap <= self._guess] *= _SHRINK
        alike = np.isinf(seen.gap)
        mu = (np.fmin(seen.lowest_response, high) + np.fmax(seen.highest_nonresponse, low)) / 2
        wanted, sigma = mu, self._guess
        if overlap.any():
            found = self._fit(t, responded, overlap, mu)
            # Where no rising curve fits, sigma is infinite and mu says nothing.
            centre = np.where(np.isnan(found[0]), self._sums[0] / len(t), found[0])
            mu = np.where(overlap, np.clip(centre, low, high), mu)
            sigma = np.where(overlap, np.fmin(found[1], high - low), sigma)
        if (probe := overlap | (seen.gap - seen.noise <= self._guess)).any():
            best = mu + sigma * tracking.d_optimal(self._information(t, mu, sigma))
            wanted = np.where(probe, best, wanted)
        if alike.any():
            up = np.max([(self._strong + high) / 2, high + self._reach, 2 * high - low], axis=0)
            down = np.min([(self._weak + low) / 2, low - self._reach, 2 * low - high], axis=0)
            wanted = np.where(alike, np.where(responded[0], down, up), wanted)
        return np.asarray(wanted)

    def _fit(self, t: Floats, responded: Flags, overlap: Flags, middle: Floats) -> Floats:
        """Rows of mu and sigma, with NaN where there is no fit."""
        if self._exact:
            tops = maximise(Batch.of_shots(t.T, responded.T), tracking.NORMAL)
            return np.array([tops.mu, tops.scale])
        total, responses, of_responses = self._sums
        rising = overlap & (of_responses - responses * total / len(t) > len(t) * self._seen.noise)
        if (fresh := rising & ~self._fitted).any():
            start = np.maximum(-self._seen.gap, (self._seen.high - self._seen.low) / 6)
            self._fits[:, fresh] = middle[fresh], start[fresh]
            tracking.refit(t, responded, self._fits, _REPLAYED, fresh)
        tracking.refit(t, responded, self._fits, _REPLAYED, rising & self._fitted)
        self._fitted = rising
        return np.where(rising, self._fits, np.nan)

    def _information(self, t: Floats, mu: Floats, sigma: Floats) -> Floats:
        if not self._exact:
            return tracking.information(t, mu, sigma)
        z = np.clip((t - mu) / sigma, -40, 40)
        return tracking.moments(tracking.NORMAL.information(z), z)
