"""The scatter of a drifting parameter: within pulls, between them, and growing with the drift.

Within a pull the variance is s²·(1 + growth·drift²), as it is when items age at rates of their
own. Each pull is also offset by a draw with a variance of its own, as on a day's set-up.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analysis.life.drift import PullSums
from analysis.life.newton import Array

_DRAWS = 20_000
# Of the variance in the pull that has drifted most to that before ageing.
_TRIAL_RATIOS = np.geomspace(1, 1000, 140)
_SIGNIFICANT_GAIN = (
    float(ndtri(0.95)) ** 2 / 2
)  # the gain in log-likelihood by which growth is taken as real
_MOST_SKEW = 1.5  # beyond it the Cornish-Fisher term overshoots


@dataclass(frozen=True)
class VarianceComponents:
    """The variance components: one estimate, or an array of simulated ones."""

    within: Array  # s²
    between: Array
    growth: Array

    def margin(self, drift: float, p: float) -> Array:
        """From the mean up to the value that the fraction `p` exceeds.

        Rates are positive, so the part that grows is taken as lognormal, with its longer tail.
        """
        grown = self.within * self.growth * drift**2
        variance, u = self.within + self.between + grown, -float(ndtri(p))
        spread = np.sqrt(self.within * self.growth)  # of the rates, relative to their mean
        skew = np.minimum((3 * spread + spread**3) * (grown / variance) ** 1.5, _MOST_SKEW)
        return np.asarray(np.sqrt(variance) * (u + skew * max(u * u - 1, 0) / 6))


class Scatter:
    """The scatter about the `medians` of a fit with so many `parameters`, `unaged` at hour 0."""

    def __init__(self, groups: PullSums, medians: Array, unaged: float, parameters: int) -> None:
        # At a small power the fit's hour 0 lies far below all data, or nowhere.
        self.start = max(unaged, float(medians.min() - np.ptp(medians)))
        self._size, drift = groups.size, medians - self.start
        self._df_within, self._df_between = (
            (groups.size - 1).sum(),
            max(len(medians) - parameters, 0),
        )
        self._growths = (_TRIAL_RATIOS - 1) / drift.max() ** 2
        self._variances = 1 + np.outer(self._growths, drift**2)  # by trial and pull, in s²
        self._within = (groups.squares / self._variances).sum(1)
        self._between = (groups.size * (groups.mean - medians) ** 2 / self._variances).sum(1)
        self._gain = np.zeros(len(self._growths))
        if self._within[0] > 1e-18:
            self._gain -= self._df_within * np.log(self._within / self._within[0]) / 2
            self._gain -= np.log(self._variances) @ (groups.size - 1) / 2
        self.grows = bool(self._gain.max() > _SIGNIFICANT_GAIN)
        self._best = int(self._gain.argmax()) if self.grows else 0
        self.relative_variances = self._variances[self._best]
        self.estimate = self._components(
            np.array(self._best), np.array(self._df_within), np.array(self._df_between)
        )

    def critical_root(
        self,
        influence: Array,
        sigma: float,
        margin: float,
        drift: float,
        p: float,
        confidence: float,
        seed: int,
    ) -> float:
        """The critical signed root at which the bound of a fit with one constant `sigma` holds.

        `influence` is each pull's weight in the fitted mean at the end of life. That mean has
        moved by `drift`, and lies `margin` inside the limit. The error of the two together is
        drawn as a generalised pivot, which for one normal scatter is the exact noncentral t.
        """
        rng, trial = np.random.default_rng(seed), np.zeros(_DRAWS, int)
        if self.grows:
            chances = np.exp(self._gain - self._gain.max())
            trial = rng.choice(len(chances), _DRAWS, p=chances / chances.sum())
        drawn = self._components(
            trial, *(rng.gamma(df / 2, 2, _DRAWS) for df in (self._df_within, self._df_between))
        )
        shares = influence**2 / self._size
        variance = drawn.within * (self._variances @ shares)[trial]
        variance += drawn.between * (influence @ influence)
        # A wider margin ends life sooner, when the scatter has grown less.
        relief = (self.estimate.margin(drift + sigma, p) - self.estimate.margin(drift, p)) / sigma
        errors = (drawn.margin(drift, p) - margin) / (1 + max(float(relief), 0))
        errors += np.sqrt(variance) * rng.standard_normal(_DRAWS)
        error = float(np.quantile(errors, confidence))
        return _signed_root(error / sigma, margin / sigma, shares.sum(), self._size.sum())

    def _components(
        self, trial: Array, chi_within: Array, chi_between: Array
    ) -> VarianceComponents:
        """The variances at which the two sums of squares would be these values of χ²."""
        place = trial.astype(int)
        squares, misses = self._within[place], self._between[place]
        pooled = (squares + misses) / (chi_within + chi_between)
        if not (self._df_within and self._df_between):
            return VarianceComponents(pooled, np.zeros_like(pooled), self._growths[place])
        within, of_means = squares / chi_within, misses / chi_between
        size = (self._size / self._variances).mean(1)[place]
        between = np.maximum(of_means - within, 0) / size
        return VarianceComponents(
            np.where(between > 0, within, pooled), between, self._growths[place]
        )


def _signed_root(error: float, u: float, leverage: float, count: float) -> float:
    """A linear model's signed likelihood root, for mean + u·sigma `error` sigmas above its fit."""
    reach = error + u
    a, b = count + reach**2 / leverage, reach * u / leverage
    precision = (b + math.sqrt(b * b + 4 * a * count)) / (2 * a)
    drop = count * (precision**2 - 1 - 2 * math.log(precision))
    drop += (reach * precision - u) ** 2 / leverage
    return math.copysign(math.sqrt(max(drop, 0)), error)
