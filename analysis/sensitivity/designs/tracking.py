"""Following thousands of simulated tests shot by shot, for the designs that refit at each.

Arrays are [shot, test]. A fit here only chooses a level, so it reads the normal distribution
from a table and starts from the last fit: several times quicker than the fit behind a bound.
"""

from functools import cache
from typing import Any

import numpy as np

from analysis.sensitivity.batch import SAME_LEVEL
from analysis.sensitivity.distributions import DISTRIBUTIONS, Flags, Floats

NORMAL = DISTRIBUTIONS["normal"]
_FARTHEST, _ROWS_PER_SIGMA = 24, 512
_ROUNDS = 60
_SINGLE: Any = np.float32

# The best distance from mu never exceeds 1.58 sigma, the peak of k²·w(k).
_SPACING = 0.02
_K = np.arange(-1, 82, dtype=np.float64) * _SPACING


@cache
def _powers() -> Floats:
    return np.asarray(NORMAL.information(_K) * np.array([_K**2, 2 * _K, _K**0]))


class Extremes:
    """Each test's range of levels, and the gap between its outcomes."""

    def __init__(self, tests: int) -> None:
        self.shots = 0
        self.low, self.lowest_response = np.full((2, tests), np.inf)
        self.high, self.highest_nonresponse = np.full((2, tests), -np.inf)

    def add(self, t: Floats, responded: Flags) -> Floats:
        """Take in further shots. Gives the gap as it was before each: infinite if all are alike."""
        above = np.vstack([self.lowest_response, np.where(responded, t, np.inf)])
        below = np.vstack([self.highest_nonresponse, np.where(responded, -np.inf, t)])
        if len(t) == 1:  # as in every replay, where `accumulate` would be slow
            above[1], below[1] = above.min(axis=0), below.max(axis=0)
        else:
            above, below = np.minimum.accumulate(above), np.maximum.accumulate(below)
        self.shots += len(t)
        self.lowest_response, self.highest_nonresponse = above[-1], below[-1]
        self.low = np.minimum(self.low, t.min(axis=0, initial=np.inf))
        self.high = np.maximum(self.high, t.max(axis=0, initial=-np.inf))
        return np.asarray(above - below)[:-1]

    @property
    def gap(self) -> Floats:
        return np.asarray(self.lowest_response - self.highest_nonresponse)

    @property
    def noise(self) -> Floats:
        return np.asarray(SAME_LEVEL * np.maximum(np.abs(self.low), np.abs(self.high)))


def refit(
    t: Floats,
    responded: Flags,
    fits: Floats,
    tolerance: float,
    chosen: Flags | None = None,
    prior_sigma: Floats | None = None,
) -> None:
    """Update `fits`, rows of mu and sigma, to the chosen tests' maximum likelihood.

    With a `prior_sigma`, t is in units of a guess, and `penalty` is added to the likelihood.
    """
    slopes, curvatures, _weights = _tables()
    tests = np.arange(t.shape[1]) if chosen is None else np.flatnonzero(chosen)
    for _round in range(_ROUNDS):
        if not len(tests):
            return
        # Picking out most of the tests costs more than working on them all.
        most = 2 * len(tests) > t.shape[1]
        pick, keep = (slice(None), tests) if most else (tests, slice(None))
        mu, sigma = fits[:, pick]
        z = _standardised(t[:, pick], mu, sigma)
        rows = _rows(z)
        rows += responded[:, pick] * np.int32(len(slopes) // 2)
        slope = slopes.take(rows, mode="clip")
        sums = np.array(
            [slope.sum(axis=0), _dot(slope, z), *moments(curvatures.take(rows, mode="clip"), z)],
            float,
        )
        if prior_sigma is not None:
            sums += penalty(mu, sigma, prior_sigma[pick])
        g_a, g_b, h_aa, h_ab, h_bb = sums[:, keep]
        # The step takes z to z + a + b·z, and is cut short where it would go too far to trust.
        h_aa, h_bb = h_aa + 1e-6, h_bb + 1e-6
        lean = h_ab / h_aa
        b = (g_b - lean * g_a) / (h_bb - lean * h_ab)
        gain = g_a * g_a / h_aa + b * (g_b - lean * g_a)
        b = np.clip(b, -0.7, 1.5)
        a = np.clip(g_a / h_aa, -3, 3) - lean * b
        sigma = sigma[keep] / (1 + b)
        fits[:, tests] = mu[keep] - a * sigma, sigma
        tests = tests[gain > tolerance]


def penalty(mu: Floats, sigma: Floats, prior_sigma: Floats) -> Floats:
    """Two slopes and three curvatures of the log prior, ln b - s·b - (s·a)²/32.

    Here z = a + b·t, and s is `prior_sigma`, towards which it draws the fit.
    """
    a, weight = -mu / sigma, prior_sigma * prior_sigma / 16
    moment = weight * a
    return np.array([-moment, 1 - prior_sigma / sigma - moment * a, weight, moment, 1 + moment * a])


def information(t: Floats, mu: Floats, sigma: Floats) -> Floats:
    """Each test's sums of w, w·z and w·z², where w is the information of a shot at z."""
    z = _standardised(t, mu, sigma)
    return moments(weight(z), z)


def weight(z: Floats) -> Floats:
    return _tables()[2].take(_rows(z), mode="clip")


def moments(weights: Floats, z: Floats) -> Floats:
    """The sums of w, w·z and w·z² over shots. It overwrites `weights`."""
    total = weights.sum(axis=0)
    weights *= z
    return np.array([total, weights.sum(axis=0), _dot(weights, z)], float)


def d_optimal(sums: Floats) -> Floats:
    """The z at which one more shot adds most to the determinant of the information."""
    s0, s1, s2 = sums
    # w is even, so of the two peaks the higher is on the side that has been tested less.
    side = np.where(s1 > 1e-9 * s0, -1, 1)
    return np.asarray(side * peak(np.stack([s0, np.abs(s1), s2], axis=1) @ _powers(), _K))


def peak(gain: Floats, places: Floats) -> Floats:
    """Where each row of `gain` is highest, between the evenly spaced `places` of its columns."""
    best = np.clip(gain.argmax(axis=1), 1, len(places) - 2)
    cell = best + len(places) * np.arange(len(gain))
    before, at, after = (gain.take(cell + shift) for shift in (-1, 0, 1))
    rise = after - before
    curvature = np.maximum(np.maximum(2 * at - before - after, np.abs(rise) / 2), 1e-300)
    return np.asarray(places[best] + (places[1] - places[0]) / 2 * rise / curvature)


def _standardised(t: Floats, mu: Floats, sigma: Floats) -> Floats:
    """In single precision, which halves the memory to go through."""
    z: Floats = np.subtract(t, mu, out=np.empty(t.shape, _SINGLE), casting="same_kind")
    z *= (1 / sigma).astype(_SINGLE)
    return z


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", one, other))


def _rows(z: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    rows = np.clip(z, -_FARTHEST, _FARTHEST)
    rows *= _ROWS_PER_SIGMA
    rows += _FARTHEST * _ROWS_PER_SIGMA + 0.5
    return rows.astype(np.intp)


@cache
def _tables() -> tuple[Floats, Floats, Floats]:
    """The log-likelihood's slope and curvature, for a non-response and then a response; and w."""
    z = np.linspace(-_FARTHEST, _FARTHEST, 2 * _FARTHEST * _ROWS_PER_SIGMA + 1)
    _height, slope, curvature = NORMAL.derivatives(z)
    slopes, curvatures = np.array(
        [np.r_[-slope[::-1], slope], np.r_[curvature[::-1], curvature]], _SINGLE
    )
    # Single precision is slow with the very smallest numbers.
    weights = np.maximum(NORMAL.information(z), 1e-20).astype(_SINGLE)
    return slopes * (np.abs(slopes) > 1e-20), curvatures * (curvatures > 1e-20), weights
