"""The likelihood of a drifting parameter.

With y = ln(value), its sign turned so that y rises towards the limit:

    y = level + rate·(age^power - 1)/power + sigma·Z
    ln(age) = ln(hours) - origin - covariates·slopes

so `level` is the median at age 1, and `rate` its growth there with ln(age). Written so, the
model stays smooth down to a power of 0, where it is the standard's line in ln(hours).
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel

from analysis.life.data import Measurement
from analysis.life.newton import Array

# Each parameter's index in theta. The slopes lie between; the rate is held as its log.
LEVEL, RATE, POWER, SIGMA = 0, 1, -2, -1
SLOPES = slice(2, -2)


@dataclass(frozen=True)
class PullSums:
    """The measurements of each pull, summed up. Hour 0 has a log of -inf."""

    celsius: Array
    log_hours: Array
    size: Array
    mean: Array
    squares: Array  # about the mean
    residuals: Array  # of each measurement in a pull of three or more, about its mean, pull by pull

    @classmethod
    def of(cls, measurements: Iterable[Measurement], sign: int) -> Self:
        rows = np.array([(m.temperature_c, m.hours, m.value) for m in measurements]).reshape(-1, 3)
        pulls, pull, size = np.unique(rows[:, :2], axis=0, return_inverse=True, return_counts=True)
        pull, y = pull.ravel(), sign * np.log(rows[:, 2])
        mean = np.bincount(pull, y) / size
        residuals = y - mean[pull]
        squares = np.bincount(pull, residuals**2).astype(float)
        with np.errstate(divide="ignore"):
            log_hours = np.log(pulls[:, 1])
        order = np.argsort(pull, kind="stable")
        residuals = residuals[order][size[pull[order]] > 2]
        return cls(pulls[:, 0], log_hours, size.astype(float), mean, squares, residuals)

    @property
    def aged(self) -> NDArray[np.bool_]:
        return self.log_hours > -np.inf

    @property
    def data(self) -> Array:
        """All that the likelihood needs: each mean, and the squares within pulls."""
        return np.append(self.mean, self.squares.sum())


@dataclass(frozen=True)
class Drift:
    """The log-likelihood as an `Objective`, whose data are rows like `PullSums.data`."""

    groups: PullSums
    covariates: Array
    log_origin: float

    def medians(self, theta: Array) -> Array:
        """The median of y, for each row of parameters and each pull."""
        with np.errstate(all="ignore"):
            return theta[:, LEVEL, None] + np.exp(theta[:, RATE, None]) * self._curve(theta)[0]

    def _curve(self, theta: Array) -> tuple[Array, Array, Array, Array, Array]:
        """(age^power - 1)/power, two derivatives of it in the power, ln(age) and age^power."""
        aged, power = self.groups.aged, theta[:, POWER, None]
        log_age = self.groups.log_hours - self.log_origin - theta[:, SLOPES] @ self.covariates.T
        log_age = np.where(aged, log_age, 0)
        v = power * log_age
        grown = np.where(aged, np.exp(v), 0)
        # Hour 0 has no value unless the power is positive.
        curve = np.where(aged, log_age * exprel(v), np.where(power > 0, -1 / power, np.nan))
        small = aged & (np.abs(v) < 1e-3)  # where the quotients would lose their digits
        first = (log_age * grown - curve) / power
        first = np.where(small, log_age**2 * (1 / 2 + v / 3 + v * v / 8), first)
        second = (log_age**2 * grown - 2 * first) / power
        second = np.where(small, log_age * log_age**2 * (1 / 3 + v / 4), second)
        return curve, first, second, log_age, grown

    def __call__(self, theta: Array, data: Array) -> tuple[Array, Array, Array]:
        size, total, sigma = self.groups.size, self.groups.size.sum(), theta[:, SIGMA]
        rate, x = np.exp(theta[:, RATE, None]), self.covariates
        curve, first, second, log_age, grown = self._curve(theta)
        misses = data[:, :-1] - theta[:, LEVEL, None] - rate * curve
        squares = data[:, -1] + misses**2 @ size
        value = -total * np.log(sigma * math.sqrt(2 * math.pi)) - squares / (2 * sigma**2)

        # The median's derivatives, by row, pull and parameter.
        by_slopes = -(rate * grown)[..., None] * x
        jacobian = np.dstack([np.ones_like(curve), rate * curve, by_slopes, rate * first])
        weight = size / sigma[:, None] ** 2
        gradient = np.zeros_like(theta)
        gradient[:, :SIGMA] = np.einsum("rp,rpi->ri", weight * misses, jacobian)

        # What the median's own curvature adds: the terms off the diagonal, mirrored, then the rest.
        weighted_misses = weight * misses * rate
        hessian = np.zeros((*theta.shape, theta.shape[1]))
        hessian[:, RATE, RATE + 1 :] = gradient[:, RATE + 1 :]
        hessian[:, POWER, SLOPES] = -(weighted_misses * log_age * grown) @ x
        hessian[:, SIGMA] = -2 * gradient / sigma[:, None]
        hessian = hessian + hessian.transpose(0, 2, 1)
        hessian[:, RATE, RATE] = gradient[:, RATE]
        hessian[:, SLOPES, SLOPES] = _products(
            x[None], weighted_misses * grown * theta[:, POWER, None]
        )
        hessian[:, POWER, POWER] = (weighted_misses * second).sum(1)
        hessian[:, :SIGMA, :SIGMA] -= _products(jacobian, weight)
        gradient[:, SIGMA] = (squares / sigma**2 - total) / sigma
        hessian[:, SIGMA, SIGMA] = (total - 3 * squares / sigma**2) / sigma**2
        return value, gradient, hessian


def directions(slopes: int, power_given: bool) -> Array:
    """The unit vectors, as columns, of the parameters that are estimated."""
    every = np.eye(slopes + 4)
    return np.delete(every, POWER, axis=1) if power_given else every


def _products(columns: Array, weight: Array) -> Array:
    return (columns.transpose(0, 2, 1) * weight[:, None]) @ columns


# The names that these were released under.
Groups = PullSums
