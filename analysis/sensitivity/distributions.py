"""The four threshold distributions: P(response) = F((t - mu) / scale)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_MANY = 2000
_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Distribution:
    name: str
    logistic: bool  # F is the standard logistic, not the standard normal
    log: bool  # t is the natural log of the stimulus

    @property
    def sd(self) -> float:
        """The standard deviation of t when the scale is 1."""
        return math.pi / math.sqrt(3) if self.logistic else 1.0

    def cdf(self, z: ArrayLike) -> Floats:
        z = np.asarray(z, float)
        return scipy.special.expit(z) if self.logistic else scipy.special.ndtr(z)

    def quantile(self, p: ArrayLike) -> Floats:
        p = np.asarray(p, float)
        return scipy.special.logit(p) if self.logistic else scipy.special.ndtri(p)

    def draw(self, random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Thresholds for mu = 0 and scale = 1."""
        return random.logistic(size=shape) if self.logistic else random.standard_normal(shape)

    def log_cdf(self, z: ArrayLike) -> Floats:
        z = np.asarray(z, float)
        return scipy.special.log_expit(z) if self.logistic else scipy.special.log_ndtr(z)

    def information(self, z: Floats) -> Floats:
        """f² / (F (1 - F)): the Fisher information of one shot at z."""
        tail = self.cdf(-np.abs(z))
        variance = tail * (1 - tail)
        if self.logistic:
            return variance
        return np.exp(-z * z - 2 * _LOG_ROOT_2PI) / np.maximum(variance, 1e-300)

    def derivatives(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """log F, its slope, and minus its curvature."""
        if self.logistic:
            tail = np.exp(-np.abs(z))
            log_cdf = np.minimum(z, 0) - np.log1p(tail)
            return log_cdf, np.exp(log_cdf - z), tail / (1 + tail) ** 2
        if z.size > _MANY and z.min() > -30:
            log_cdf = np.log(scipy.special.ndtr(z))  # thrice as quick, and within 1e-16 of it
        else:
            log_cdf = scipy.special.log_ndtr(z)
        slope = np.exp(-0.5 * z * z - _LOG_ROOT_2PI - log_cdf)
        return log_cdf, slope, slope * (slope + z)


DISTRIBUTIONS = {
    law.name: law
    for law in (
        Distribution("normal", logistic=False, log=False),
        Distribution("lognormal", logistic=False, log=True),
        Distribution("logistic", logistic=True, log=False),
        Distribution("loglogistic", logistic=True, log=True),
    )
}
