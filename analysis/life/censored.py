"""The likelihood of exact, interval and censored life times.

A time is standardised as z = covariates·slopes + ln(hours)/sigma. In the slopes and 1/sigma the
log-likelihood is concave under both laws, so a stationary point is the only maximum.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.life.data import LifeTime
from analysis.life.distributions import LifeDistribution
from analysis.life.newton import Array, Maximum, maximise_concave

_NARROW = 1e-5  # a relative width below which an interval's probability would lose its digits


@dataclass(frozen=True)
class CensoredTimes:
    """Counts of lives between two ln(hours). A low of -inf is hour 0; a high of inf, a survivor."""

    celsius: Array
    low: Array
    high: Array
    count: Array

    @classmethod
    def of(cls, times: Iterable[LifeTime]) -> Self:
        """Rows with no information are dropped: a count of 0, or survivors of 0 h."""
        rows = [
            (time.temperature_c, time.start_h, time.end_h, time.count)
            for time in times
            if time.count and (time.start_h or time.end_h < np.inf)
        ]
        celsius, start, end, count = np.array(rows, float).reshape(-1, 4).T
        with np.errstate(divide="ignore"):
            low, high = np.log(start), np.log(end)
        return cls(celsius, np.where(high - low < _NARROW, high, low), high, count)

    def where(self, chosen: NDArray[np.bool_]) -> "CensoredTimes":
        return CensoredTimes(
            self.celsius[chosen], self.low[chosen], self.high[chosen], self.count[chosen]
        )

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return self.high < np.inf

    @cached_property
    def seen_at(self) -> Array:
        """When each cell was found failed, or last found good."""
        return np.where(self.failed, self.high, self.low)

    @property
    def pulled(self) -> bool:
        """Whether every sample was tested once only, as in a pull."""
        return bool(np.isinf(self.high - self.low).all())


class Likelihood:
    """The log-likelihood as an `Objective` of the slopes and 1/sigma. Its data are the counts."""

    def __init__(
        self, cells: CensoredTimes, law: LifeDistribution, covariates: Array, log_origin: float
    ) -> None:
        self._law = law
        self._bracketed = bracketed = np.isfinite(cells.high - cells.low) & (cells.low < cells.high)
        self._exact = cells.low == cells.high
        self._side = np.where(cells.failed, 1.0, -1.0)
        self._log_hours = np.where(self._exact, cells.high, 0)
        self._rows = rows = np.column_stack([covariates, cells.seen_at - log_origin])
        self._products = (rows[:, :, None] * rows[:, None]).reshape(len(rows), -1)
        self._ends = None
        if bracketed.any():
            starts = np.column_stack([covariates, cells.low - log_origin])
            self._ends = np.stack([starts[bracketed], rows[bracketed]])

    def __call__(self, theta: Array, counts: Array) -> tuple[Array, Array, Array]:
        if self._ends is None:
            return self._single_times(theta, counts)
        single = self._single_times(theta, counts * ~self._bracketed)
        between = self._intervals(theta, counts[:, self._bracketed], self._ends)
        return single[0] + between[0], single[1] + between[1], single[2] + between[2]

    def _single_times(self, theta: Array, weight: Array) -> tuple[Array, Array, Array]:
        """The terms of samples that failed at a time, failed before it, or outlived it."""
        exact, z = self._exact, theta @ self._rows.T
        log_density, slope, curvature = self._law.density(z)
        log_tail = self._law.log_tail(z, self._side)
        score = self._side * np.exp(log_density - log_tail)
        value = np.vecdot(weight, np.where(exact, log_density - self._log_hours, log_tail))
        gradient = (weight * np.where(exact, slope, score)) @ self._rows
        hessian = (weight * np.where(exact, curvature, score * (slope - score))) @ self._products
        if (observed := weight @ exact).any():
            precision = theta[:, -1]
            value += observed * np.log(precision)
            gradient[:, -1] += observed / precision
            hessian[:, -1] -= observed / precision**2
        return value, gradient, hessian.reshape(*theta.shape, -1)

    def _intervals(self, theta: Array, weight: Array, ends: Array) -> tuple[Array, Array, Array]:
        z = theta @ ends.transpose(0, 2, 1)  # by end, row and cell
        log_chance = np.where(weight > 0, self._law.log_between(*z), 0)
        log_density, slope, _curvature = self._law.density(z)
        score = np.exp(log_density - log_chance)
        score[0] *= -1
        scores = score[0, ..., None] * ends[0] + score[1, ..., None] * ends[1]
        weighted = scores.transpose(0, 2, 1) * weight[:, None]
        curvatures = weight * score * slope
        hessian = sum(
            (end.T * curvature[:, None]) @ end
            for end, curvature in zip(ends, curvatures, strict=True)
        )
        return np.vecdot(weight, log_chance), weighted.sum(2), hessian - weighted @ scores


def fit_cells(
    cells: CensoredTimes, law: LifeDistribution, covariates: Array
) -> tuple[Maximum, Array]:
    """The maximum and its Hessian, with time counted from the mean of `cells.seen_at`."""
    start = np.zeros(covariates.shape[1] + 1)
    start[-1] = 1 / max(1, np.ptp(cells.seen_at) / 4)
    likelihood = Likelihood(cells, law, covariates, cells.seen_at.mean())
    return maximise_concave(likelihood, start, cells.count)


# The name that it was released under.
Cells = CensoredTimes
