"""The standardised distributions of ln(life), as log probabilities for accuracy in the tails."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from analysis.life.data import Dist
from analysis.life.newton import Array


@dataclass(frozen=True)
class LifeDistribution:
    density: Callable[[Array], tuple[Array, Array, Array | float]]  # its log and two derivatives
    log_tail: Callable[[Array, Array], Array]  # below z where the side is 1, above where it is -1
    log_between: Callable[[Array, Array], Array]
    quantile: Callable[[float], float]

    def below(self, z: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.log_tail(z, np.ones_like(z)))


def _normal_density(z: Array) -> tuple[Array, Array, float]:
    return -0.5 * (z * z + math.log(2 * math.pi)), -z, -1.0


def _normal_tail(z: Array, side: Array) -> Array:
    return log_ndtr(side * z)


def _normal_between(low: Array, high: Array) -> Array:
    # By symmetry, work in whichever tail is the smaller.
    mirror = low > -high
    larger = log_ndtr(np.where(mirror, -low, high))
    smaller = log_ndtr(np.where(mirror, -high, low))
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


def _extreme_density(z: Array) -> tuple[Array, Array, Array]:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, -hazard


def _extreme_tail(z: Array, side: Array) -> Array:
    hazard = np.exp(z)
    return np.where(side > 0, np.log(-np.expm1(-hazard)), -hazard)


def _extreme_between(low: Array, high: Array) -> Array:
    hazard = np.exp(low)
    return np.asarray(np.log(-np.expm1(hazard - np.exp(high))) - hazard)


LIFE_DISTRIBUTIONS: dict[Dist, LifeDistribution] = {
    "lognormal": LifeDistribution(
        _normal_density, _normal_tail, _normal_between, lambda p: float(ndtri(p))
    ),
    "weibull": LifeDistribution(
        _extreme_density, _extreme_tail, _extreme_between, lambda p: math.log(-math.log1p(-p))
    ),
}
