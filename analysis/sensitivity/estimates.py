"""The analysis of a group: its fit, and levels and probabilities with their bounds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Literal

import numpy as np
import scipy

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import HIGHEST_CONFIDENCE, Calibration
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.distributions import Distribution, Floats
from analysis.sensitivity.fit import Fit, errors, fit_batch, point_error
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import FitMaxima, maximise
from analysis.sensitivity.outliers import Outlier, outliers
from analysis.sensitivity.profile import Paths, ratio_bounds

Method = Literal["wald", "lr", "calibrated"]
Pair = tuple[float, float]

_SLIGHTEST = 1e-15
_LEAST_SPAN = 1e-100  # its square must be a float


@dataclass(frozen=True)
class AnalysisOptions:
    law: Distribution
    shares: tuple[float, ...]  # give the level at which each of these shares responds
    levels: tuple[float, ...] = ()  # and the probability of a response at each of these
    confidence: float = 0.95
    method: Method = "calibrated"
    reverse_from: float | None = None
    seed: int = 0
    outer_only: bool = False  # calibrate only the bound that lies away from the median

    def __post_init__(self) -> None:
        if not all(0 < p < 1 for p in (*self.shares, self.confidence)):
            raise BadData(_("A probability or a confidence must lie between 0 and 1."))
        if self.method == "calibrated" and not can_calibrate(self.confidence):
            raise BadData(_("A calibrated bound needs a confidence from 0.001 to 0.999."))
        self.axis.to_t(self.levels)

    @property
    def axis(self) -> Axis:
        return Axis(self.law.log, self.reverse_from)

    def outer_side(self, share: float) -> int:
        """Which of a level's bounds lies away from the median: 0 the lower, 1 the upper."""
        return int((share >= 0.5) != self.axis.reversed)


@dataclass(frozen=True)
class BoundedEstimate:
    """A level or a probability, with bounds. NaN means no figure; infinity means unbounded."""

    given: float  # the share or the level that was asked about
    value: float
    bounds: Pair  # lower and upper, each one-sided
    ratio_bounds: Pair | None = None  # the likelihood-ratio bounds, beside calibrated ones


@dataclass(frozen=True)
class MoreItems:
    """What a follow-on run would need, to give the bounds that a test lacks."""

    shares: tuple[float, ...]  # to aim at
    items: int | None  # None if even the longest follow-on run is unlikely to give them


@dataclass(frozen=True)
class Analysis:
    question: AnalysisOptions
    group: Group
    design: Design | None  # None also where the test is too long to replay
    overlap: bool
    fit: Fit | None
    reason: str | None  # why there is no fit
    quantiles: Sequence[BoundedEstimate]
    probabilities: Sequence[BoundedEstimate]
    outliers: Sequence[Outlier] = ()
    by_distribution: Sequence["Analysis"] = ()  # calibrated under each, if that was asked for
    more_items: MoreItems | None = None  # likewise


def can_calibrate(confidence: float) -> bool:
    return max(confidence, 1 - confidence) <= HIGHEST_CONFIDENCE


def analyse(
    groups: Sequence[Group],
    question: AnalysisOptions,
    designs: Sequence[Design | None] = (),
    cancelled: Callable[[], bool] = lambda: False,
) -> list[Analysis]:
    """Fit and bound each group, replaying its design. Raises Cancelled if `cancelled()`."""
    designs = [
        design if design and group.shots <= design.MOST_REPLAYED else None
        for group, design in zip(groups, designs or [None] * len(groups), strict=True)
    ]
    tested = [index for index, group in enumerate(groups) if group.shots]
    found = {}
    if tested:
        batch = Batch.of_groups([groups[index] for index in tested], question.axis)
        if ((batch.span > 0) & (batch.span < _LEAST_SPAN)).any():
            raise BadData(_("The levels are too small to compute with: use a smaller unit."))
        merged = batch.merged()
        finder = _BoundFinder(merged, question, [designs[index] for index in tested], cancelled)
        fits = fit_batch(batch, question.law, question.axis)
        odd = outliers([groups[index] for index in tested], merged, question.law, question.axis)
        parts = batch.overlap.tolist(), fits, finder.quantiles(), finder.probabilities(), odd
        found = dict(zip(tested, zip(*parts, strict=True), strict=True))
    empty = (
        False,
        NoEstimate(_("There are no shots yet.")),
        [BoundedEstimate(p, math.nan, (math.nan, math.nan)) for p in question.shares],
        [BoundedEstimate(level, math.nan, (math.nan, math.nan)) for level in question.levels],
        list[Outlier](),
    )
    analyses = []
    for index, (group, design) in enumerate(zip(groups, designs, strict=True)):
        overlap, result, quantiles, chances, named = found.get(index, empty)
        fit, reason = (result, None) if isinstance(result, Fit) else (None, str(result))
        analyses.append(
            Analysis(question, group, design, overlap, fit, reason, quantiles, chances, named)
        )
    return analyses


class _BoundFinder:
    """The bounds of a batch, as arrays [side, share or level, test], the side of lower t first."""

    def __init__(
        self,
        batch: Batch,
        question: AnalysisOptions,
        designs: Sequence[Design | None],
        cancelled: Callable[[], bool],
    ) -> None:
        self._batch, self._question, self._distribution = batch, question, question.law
        self._designs, self._cancelled = designs, cancelled
        self._maxima = maximise(batch, self._distribution)
        self._critical = float(scipy.special.ndtri(question.confidence))

    def quantiles(self) -> list[list[BoundedEstimate]]:
        maxima, axis = self._maxima, self._question.axis
        z = self._distribution.quantile(self._question.shares)[:, None]
        t = maxima.mu + z * maxima.scale

        def as_levels(bounds: Floats) -> Floats:
            # A log axis would turn "unbounded" into a level of 0.
            levels = np.where(
                np.isinf(bounds), Axis(False, axis.reverse_from).from_t(bounds), axis.from_t(bounds)
            )
            return levels[::-1] if axis.reversed else levels

        bounds = self._bounds(Paths.of_levels, z, t + self._wald_reach(z), outer=z)
        return _estimates(self._question.shares, axis.from_t(t), list(map(as_levels, bounds)))

    def probabilities(self) -> list[list[BoundedEstimate]]:
        maxima = self._maxima
        t = self._question.axis.to_t(self._question.levels)[:, None]
        z = (t - maxima.mu) / maxima.scale
        wald = z - self._wald_reach(z) / maxima.scale
        bounds = self._bounds(Paths.of_probabilities, t, wald, outer=0 * t)
        # No test shows a response to be certain or impossible, however the floats round.
        least, most = np.reshape([[0, _SLIGHTEST], [1 - _SLIGHTEST, 1]], (2, 2, 1, 1))
        chances = [np.clip(self._distribution.cdf(pair[::-1]), least, most) for pair in bounds]
        return _estimates(self._question.levels, self._distribution.cdf(z), chances)

    def _wald_reach(self, z: Floats) -> Floats:
        error = point_error(*errors(self._batch, self._distribution, self._maxima), z)
        return np.asarray(self._critical * np.array([-error, error]))

    def _bounds(
        self, make: Callable[..., Paths], given: Floats, wald: Floats, outer: Floats
    ) -> list[Floats]:
        """The bounds by the method asked for. Calibrated ones are followed by the lr ones."""
        question, law, shape = self._question, self._distribution, wald.shape
        if question.method == "wald" or not wald.size:
            return [wald]

        def each(values: Floats) -> Floats:
            return np.broadcast_to(values, shape).ravel()

        batch = self._batch.tiled(2 * len(given))
        maxima = FitMaxima(
            *map(each, (self._maxima.mu, self._maxima.scale, self._maxima.log_likelihood))
        )
        side = each(np.array([-1.0, 1.0])[:, None, None])
        paths = make(batch, law, maxima, each(given), side)
        ratio = ratio_bounds(batch, law, maxima.log_likelihood, paths, self._critical)
        places = [ratio]
        if question.method == "calibrated":
            places.insert(0, np.full_like(ratio, np.nan))
            for index in np.flatnonzero(~(question.outer_only & (side * each(outer) < 0))):
                one = np.arange(len(batch)) == index
                calibration = Calibration(
                    batch.only(one),
                    law,
                    question.axis,
                    self._designs[int(index) % len(self._designs)],
                    question.confidence,
                    question.seed,
                    self._cancelled,
                )
                places[0][one] = calibration.bound(
                    maxima.log_likelihood[one], paths.only(one), ratio[one]
                )
        return [paths.value(v).reshape(shape) for v in places]


def _estimates(
    given: Sequence[float], values: Floats, bounds: list[Floats]
) -> list[list[BoundedEstimate]]:
    by_test = np.array(bounds).transpose(3, 2, 0, 1).tolist()
    return [
        [
            BoundedEstimate(asked, value, *map(tuple, pairs))
            for asked, value, pairs in zip(given, *test, strict=True)
        ]
        for test in zip(values.T.tolist(), by_test, strict=True)
    ]


# The names that these were released under.
Question = AnalysisOptions
Estimate = BoundedEstimate
