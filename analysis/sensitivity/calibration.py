"""Bounds whose critical value comes from repeating the test in simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.crossing import RootFinder
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.distributions import Distribution, Flags, Floats
from analysis.sensitivity.likelihood import EXACT, ROUGH, maximise, maximise_through
from analysis.sensitivity.profile import Paths, ratio_bounds, signed_root, tested_span

SEARCHED_SPANS = 10  # how many tested ranges from its estimate a level's bound is looked for
HIGHEST_CONFIDENCE = 0.999

# Finer would be pointless: the critical value's own simulation error is about 0.04.
_SEARCH = RootFinder(stride=0.35, growth=1.15, close=0.01, narrow=0.005)
_CLOSE = 0.04
_MOST_TRIED = 12
_TIE = 2e-3  # a staircase often repeats exactly, and an equal result is no evidence
_SAME_LEVELS_TRIALS = 4000
_CELLS_AT_ONCE = 200_000


class Cancelled(Exception):
    """The caller no longer wants the answer."""


@dataclass(frozen=True)
class Calibration:
    """Simulates repeats of one test: by its design, or else at the same levels."""

    test: Batch
    law: Distribution
    axis: Axis
    design: Design | None
    confidence: float
    seed: int
    cancelled: Callable[[], bool]
    _items: dict[int, Floats] = field(default_factory=dict, init=False, repr=False, compare=False)

    def bound(self, top: Floats, path: Paths, start: Floats) -> Floats:
        """The first v on the path, from `start`, at which r crosses its critical value."""

        def root_and_critical(v: Floats) -> tuple[float, float]:
            q, z = path.point(v)
            pinned = maximise_through(self.test, self.law, q, z, EXACT)
            critical = self.critical(q[0], z[0], pinned.scale[0], path.side[0])
            return float((path.side * signed_root(top, pinned))[0]), critical

        def excess(v: Floats, _chosen: Flags) -> Floats:
            root, critical = root_and_critical(v)
            return np.array([root - critical])

        def place(root: float) -> Floats:
            return ratio_bounds(self.test, self.law, top, path, root)

        low, high = path.low, path.high
        if path.dq[0]:
            high = np.arcsinh(SEARCHED_SPANS * tested_span(self.test) / np.abs(path.dq))
        if self.design and self.design.SMOOTH and low < start < high:
            found = _interpolated(root_and_critical, place, start, high)
            if found is not None:
                return found
        return _SEARCH.crossing(excess, start, low, high)

    def critical(self, q: float, z: float, scale: float, side: float) -> float:
        """The critical value of side·r at this confidence, if this curve is the true one."""
        span = tested_span(self.test)[0]
        scale = float(np.clip(scale, 1e-7 * span, 1e7 * span))
        chance = _risk(self.design, self.confidence)
        usual = self.design.TRIALS if self.design else _SAME_LEVELS_TRIALS
        trials = max(usual, round(20 / min(chance, self.confidence))) - 1
        at_once = max(1, _CELLS_AT_ONCE // int(self.test.shots[0] if self.design else self._cells))
        random = np.random.default_rng(self.seed)  # the same numbers at every point of the path
        batches = []
        for first in range(0, trials, at_once):
            if self.cancelled():
                raise Cancelled
            tests = min(at_once, trials - first)
            batch = self._simulate(random, first, tests, q - z * scale, scale)
            batches.append(simulated_roots(batch, self.law, q, z, scale, side, chance))
        return critical_value(np.concatenate(batches), self.design, self.confidence)

    @property
    def _cells(self) -> int:
        return len(self.test.t)

    def _simulate(
        self, random: np.random.Generator, first: int, tests: int, mu: float, scale: float
    ) -> Batch:
        if self.design:
            if first not in self._items:
                items = self.law.draw(random, (tests, int(self.test.shots[0])))
                self._items[first] = np.asfortranarray(items)
            return self.design.replay(mu + scale * self._items[first], self.axis)
        t, counts = self.test.tallies()
        tested = counts[0].sum(axis=0).astype(int)
        chances = self.law.cdf((t - mu) / scale)
        uniforms = random.random((len(t), tests))
        responses = np.array(list(map(_binomial, uniforms, tested, chances))).T
        return Batch.of_tallies(t, np.stack([responses, tested - responses], axis=-1))


def _risk(design: Design | None, confidence: float) -> float:
    return (1 - confidence) * (design.RISK_SHARE if design else 1)


def critical_value(roots: Floats, design: Design | None, confidence: float) -> float:
    # A simulated fit that failed sorts last, and so can only widen the bound.
    rank = max(1, math.floor(_risk(design, confidence) * (len(roots) + 1) + 1e-6))
    critical = float(np.sort(roots)[-rank]) + _TIE
    # An aimed design's bound is never nearer than the likelihood-ratio one.
    least = float(scipy.special.ndtri(confidence)) + _TIE if design and design.AIMED else -math.inf
    return max(critical, least)


def simulated_roots(
    batch: Batch, law: Distribution, q: float, z: float, scale: float, side: float, chance: float
) -> Floats:
    """side·r of tests made from this curve. Those far below the top `chance` may be given as 0."""
    through = np.full(len(batch), q), np.full(len(batch), z)
    pinned = maximise_through(batch, law, *through, ROUGH, near=scale)
    # The sign is known before the second fit, and only the upper tail is wanted.
    wanted = ~(side * pinned.pull < 0)
    if wanted.mean() < 2 * chance + 0.1:
        wanted[:] = True
    top = pinned.log_likelihood.copy()
    top[wanted] = maximise(batch.only(wanted), law, ROUGH).log_likelihood
    return side * signed_root(top, pinned)


def _interpolated(
    simulate: Callable[[Floats], tuple[float, float]],
    place: Callable[[float], Floats],
    start: Floats,
    high: Floats,
) -> Floats | None:
    """Find the crossing in a few simulations, if the critical value is nearly linear in r.

    `simulate` gives r and its critical value at a place, and `place` the place of an r.
    None if they turn out not to be so smooth.
    """
    v, slope = start, 0.25
    under: tuple[float, float] | None = None  # r, and how far it falls short
    over: tuple[float, float] | None = None
    for _trial in range(_MOST_TRIED):
        root, critical = simulate(v)
        short = critical - root
        if not short >= 0:
            if under is None or math.isnan(short):
                return None
            over = root, short
        elif v >= high:
            return np.full(1, np.inf)
        else:
            if under and root > under[0]:
                slope = min(max(1 + (short - under[1]) / (root - under[0]), 0), 0.7)
            under = root, short
        if over is None:
            # A little too far, so as to have the crossing between two simulations.
            v = np.minimum(place(root + short / (1 - slope) + _CLOSE), np.minimum(v + 1.2, high))
            continue
        width, fall = over[0] - under[0], under[1] - over[1]
        if under[1] < 2 * _TIE:  # perhaps the test ties with its own repeats
            return None
        v = place(under[0] + width * under[1] / fall)
        if width < 3 * _CLOSE or min(under[1], -over[1]) < _CLOSE * fall / width:
            return v
    return None


def _binomial(uniforms: Floats, tested: int, chance: float) -> Floats:
    """Drawn by inversion, so that the counts move smoothly with the chance."""
    mean, reach = tested * chance, 10 + 7 * math.sqrt(tested * chance * (1 - chance))
    counts = np.arange(max(0, int(mean - reach)), min(tested, int(mean + reach)) + 1)
    below = scipy.special.betainc(tested - counts[:-1], counts[:-1] + 1, 1 - chance)
    return np.asarray(counts[np.searchsorted(below, uniforms)])
