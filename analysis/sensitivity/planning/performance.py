"""What one design and one number of shots can be expected to give."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import SEARCHED_SPANS, critical_value, simulated_roots
from analysis.sensitivity.crossing import RootFinder
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import Floats
from analysis.sensitivity.likelihood import ROUGH, maximise, maximise_through
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.standard import chance_valid
from analysis.sensitivity.profile import signed_root, tested_span

_LARGEST_EXCESS = 1.7  # no critical value lies this far above the normal quantile
_MOSTLY = 0.8
_LOOSE = 1e-2  # the last step leaves about the square of this to gain
_LEAST_FOR_MEDIAN = 0.6  # of the tests must give a bound


@dataclass(frozen=True)
class DesignPerformance:
    design: Design
    shots: int
    fitted: float  # the chance of a maximum-likelihood fit
    valid: float | None  # of a valid group by GJB 6478, for up-down
    bounded: float  # of a finite calibrated bound on the all-fire level
    bound: float  # the median of that bound
    precision: float  # how far that lies from the true all-fire level, as a fraction of it
    excess_sd: float  # and in standard deviations

    @property
    def has_typical_bound(self) -> bool:
        """Where only about half the tests give a bound, their median could be anything."""
        return math.isfinite(self.excess_sd) and self.bounded >= _LEAST_FOR_MEDIAN


@dataclass(frozen=True)
class DesignSimulator:
    """Simulates tests for the planner. Only typical ones are calibrated, or it takes hours."""

    share: float
    confidence: float
    tests: int
    seed: int
    checkpoint: Callable[[], None]
    # A design that refits has much the same critical value for every lot.
    criticals: dict[tuple[Design, int], float] = field(default_factory=dict, compare=False)

    def prospect(self, lot: SimulatedLot, design: Design, shots: int) -> DesignPerformance:
        return self.prospects(lot, design, [shots])[0]

    def prospects(
        self, lot: SimulatedLot, design: Design, sizes: Sequence[int]
    ) -> list[DesignPerformance]:
        """The performance at each size. Shorter tests reuse the longest one's first shots."""
        self.checkpoint()
        t, responded = design.shots(lot.thresholds(max(sizes), self.tests, self.seed), lot.axis)
        batches = (Batch.of_shots(t[:, :shots], responded[:, :shots]) for shots in sizes)
        return [
            _SimulatedTests(
                self, lot, design, shots, batch if design.SMOOTH else batch.merged()
            ).prospect()
            for shots, batch in zip(sizes, batches, strict=True)
        ]


class _SimulatedTests:
    """Many tests of one design and size, and the median of their bounds.

    That is the level which half of them reject. It is sought at sinh(v) scales beyond the true one.
    """

    def __init__(
        self,
        simulator: DesignSimulator,
        lot: SimulatedLot,
        design: Design,
        shots: int,
        batch: Batch,
    ) -> None:
        self._simulator, self._lot, self._design, self._shots = simulator, lot, design, shots
        self._batch, self._maxima = batch, maximise(batch, lot.law, ROUGH)
        self._truth, self._z = lot.point(simulator.share), float(lot.law.quantile(simulator.share))
        # Each test's bound is sought only so far from its own estimate.
        estimates = self._maxima.mu + self._z * self._maxima.scale
        ends = np.where(np.isnan(estimates), batch.mean, estimates)
        self._ends = ends + SEARCHED_SPANS * tested_span(batch)
        self._far = math.asinh(max(float(np.median(self._ends)) - self._truth, 0) / lot.scale)
        self._bounded = np.ones(len(batch), bool)
        self._normal = float(special.ndtri(simulator.confidence))
        self._profiles: dict[float, tuple[Floats, Floats]] = {}

    def prospect(self) -> DesignPerformance:
        lot, design = self._lot, self._design
        roots, _scales = self._roots(self._ends, (self._level(self._far) - lot.mu) / self._z)
        self._bounded = roots > self._normal + _LARGEST_EXCESS
        if self._bounded.mean() <= 0.99:
            typical = float(np.nanmedian(self._profile(self._far)[1]))
            self._bounded = roots > self._critical(self._far, typical)
        bounded = float(self._bounded.mean())
        bound = self._level(self._median()) if bounded > 0.5 else math.inf
        level, true_level = lot.axis.from_t([bound, self._truth])
        with np.errstate(divide="ignore"):
            precision = float(np.abs(level - true_level) / np.abs(true_level))
        return DesignPerformance(
            design,
            self._shots,
            fitted=float(np.isfinite(self._maxima.mu).mean()),
            valid=chance_valid(self._batch, lot.law) if isinstance(design, UpDown) else None,
            bounded=bounded,
            bound=float(level),
            precision=precision,
            excess_sd=(bound - self._truth) / lot.sd,
        )

    def _median(self) -> float:
        if not self._design.SMOOTH:
            return self._crossing(self._excess, self._place(self._normal), close=1e-4)
        # The critical value changes so slowly that a fair guess of it needs little correction.
        guess = self._normal * (1 + 10 / self._shots)
        # Where many tests are unbounded, r is so flat that a small error moves the bound far.
        often_unbounded = self._bounded.mean() < _MOSTLY
        known, key = self._simulator.criticals, (self._design, self._shots)
        if self._design.REFITS and key in known and not often_unbounded:
            return self._place(known[key])
        # And in a long test it is so steep that fewer repeats will do.
        times = 2 if often_unbounded else min(1, 50 / self._shots)
        for _round in range(3):
            v = self._place(guess)
            roots, scales = self._profile(v)
            critical = self._critical(v, float(np.nanmedian(scales)), times)
            miss = critical - np.nanmedian(roots)
            guess = critical + 0.25 * miss
            if abs(miss) < 0.2:
                break
        known.setdefault(key, float(guess))
        return self._place(guess)

    def _place(self, root: float) -> float:
        """The v at which the median test's r reaches `root`."""
        self._profile(min(math.asinh(100 / self._shots * self._lot.law.sd), self._far / 2))
        while True:
            places = sorted(self._profiles)
            medians = [float(np.nanmedian(self._profiles[v][0])) for v in places]
            # At the true level it is about 0.
            if root > max(medians) and self._far not in places:
                self._profile(min(places[-1] + 0.7, self._far))
                continue
            v = float(np.interp(root, np.maximum.accumulate([0, *medians]), [0, *places]))
            if min(abs(v - place) for place in places) < 0.12:
                return v
            self._profile(v)

    def _crossing(self, excess: Callable[[float], Floats], start: float, close: float) -> float:
        found = RootFinder(stride=0.3, growth=1.15, close=close, narrow=0.04).crossing(
            lambda v, _chosen: np.nanmedian(excess(float(v[0])), keepdims=True),
            *np.array([[start], [-1], [self._far]]),
        )
        return float(np.clip(found[0], -1, self._far))

    def _excess(self, v: float) -> Floats:
        """By how much each test's r passes its critical value, which depends on its best scale."""
        roots, scales = self._profile(v)
        nodes = np.unique(np.nanquantile(scales, [0.2, 0.5, 0.8], method="nearest"))
        excess = roots - np.interp(scales, nodes, [self._critical(v, scale) for scale in nodes])
        return np.where(self._bounded | (self._ends > self._level(v)), excess, -1)

    def _level(self, v: float) -> float:
        return self._truth + math.sinh(v) * self._lot.scale

    def _profile(self, v: float) -> tuple[Floats, Floats]:
        """Each test's r at this level, and the scale of its best curve through it."""
        if v not in self._profiles:
            q = self._level(v)
            levels = np.full(len(self._batch), q)
            self._profiles[v] = self._roots(levels, (q - self._lot.mu) / self._z)
        return self._profiles[v]

    def _roots(self, q: Floats, near: float) -> tuple[Floats, Floats]:
        lot, z = self._lot, np.full(len(q), self._z)
        pinned = maximise_through(self._batch, lot.law, q, z, _LOOSE, max(near, lot.scale / 2))
        scales = np.clip(pinned.scale, lot.scale / 1e3, lot.scale * 1e3)
        return signed_root(self._maxima.log_likelihood, pinned), scales

    def _critical(self, v: float, scale: float, times: float = 1) -> float:
        simulator, q = self._simulator, self._level(v)
        simulator.checkpoint()
        alternative = replace(self._lot, mu=q - self._z * scale, scale=scale)
        batch = alternative.tested(
            self._design, self._shots, round(times * simulator.tests), simulator.seed
        )
        chance = 1 - simulator.confidence
        roots = simulated_roots(batch, alternative.law, q, self._z, scale, 1, chance)
        return critical_value(roots, self._design, simulator.confidence)
