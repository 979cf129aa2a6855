"""The factors rho, G and H, from the formulas behind the 33 tables of annex B.

A long up-down test settles into a Markov chain on its levels. All three factors are moments of
the levels at which that chain's responses fall, with the mean b steps above level 0.
"""

import math
from fractions import Fraction
from functools import lru_cache
from gettext import gettext as _

import numpy as np

from analysis.errors import NoEstimate
from analysis.sensitivity.distributions import Distribution, Floats

_LINEAR_ABOVE = Fraction("0.3")
_LEAST_RHO = 0.15
_PRINTED_WITHOUT_ROOT = 0.173  # table B.1 at M = 0.25 and b = 0, which V only approaches


def half_up(value: Fraction | float, decimals: int) -> float:
    """Rounded as a person would. A float counts as its shortest decimal, so 0.845 gives 0.85."""
    scale: int = 10**decimals
    return math.floor(Fraction(str(value)) * scale + Fraction(1, 2)) / scale


def least_m(law: Distribution) -> Fraction:
    """The smallest M in the tables of rho, and so the smallest of a valid group."""
    return Fraction("0.3" if law.logistic else "0.25")


def rho(law: Distribution, m: Fraction, b: float, n: int) -> float:
    """The scale in steps, to three decimals. Raises NoEstimate where there is none."""
    if m < least_m(law):
        raise NoEstimate(_("M is too small for the standard to give a scale."))
    if not law.logistic and m > _LINEAR_ABOVE:
        return half_up(Fraction("1.620") * (m + Fraction("0.029")), 3)
    root = _smallest_root(law, half_up(m, 2), b, n if law.logistic else math.inf)
    if root is None:
        raise NoEstimate(_("M is too large for so few shots: no logistic scale fits it."))
    return root


@lru_cache(maxsize=4096)
def g_and_h(law: Distribution, rho: float, b: float) -> tuple[float, float]:
    """As read from the tables, which have rho to two decimals and a row for b = 0 and 0.5."""
    _variance, g, h = _chain(law, np.array([half_up(rho, 2)]), 0.0 if b <= 0.2 else 0.5)
    return half_up(float(g[0]), 3), half_up(float(h[0]), 3)


@lru_cache(maxsize=16384)
def _smallest_root(law: Distribution, m: float, b: float, n: float) -> float | None:
    """Where V - (G rho)² / n first reaches M. It turns down again, so scan and zoom in."""
    if m == 0.25 and b == 0:
        return _PRINTED_WITHOUT_ROOT
    low, high = _LEAST_RHO, 3 * m + 1
    for _zoom in range(2):
        trials = np.linspace(low, high, 96)
        variance, g, _h = _chain(law, trials, b)
        excess = variance - (g * trials) ** 2 / n - m
        if not (excess >= 0).any():
            return None
        first = int(np.argmax(excess >= 0))
        low, high = trials[first - 1 : first + 1]
    return half_up(float(np.interp(0, excess[first - 1 : first + 1], [low, high])), 3)


def _chain(law: Distribution, rhos: Floats, b: float) -> tuple[Floats, Floats, Floats]:
    """V, G and H for each rho."""
    reach = math.ceil(3 + 7 * math.sqrt(rhos[-1]))
    i = np.arange(-reach, reach + 1.0)
    z = (i - b) / rhos[:, None]
    log_p = law.log_cdf(z)
    log_odds = law.log_cdf(-z) - log_p
    log_weight = log_odds.cumsum(axis=1) - log_odds
    log_weight -= np.logaddexp.reduce(log_weight, axis=1, keepdims=True)
    weight = np.exp(log_weight)
    information = np.exp(log_weight - log_p) * law.information(z)
    variance = weight @ i**2 - (weight @ i) ** 2
    return variance, information.sum(axis=1) ** -0.5, (information * z * z).sum(axis=1) ** -0.5
