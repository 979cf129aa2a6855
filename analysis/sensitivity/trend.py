"""Control charts of a product's lots: each 50% point and spread, against the lots before it.

A lot's estimate is the product's mean, plus the lot's own departure from it, plus the error of
its test. A few lots say little about how far lots vary, so the limits average over every amount
of variation, each weighted by how well it explains the earlier lots.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from gettext import gettext as _

import numpy as np
from scipy import special

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import Distribution, Floats
from analysis.sensitivity.fit import Fit, fit_batch
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import maximise
from analysis.sensitivity.profile import Paths, ratio_bounds

FEWEST_EARLIER = 3  # lots with a fit, before one is judged
FEW_EARLIER = 5  # with fewer lots before it, a shift of two standard deviations is often missed
SETTLED = 10  # earlier lots, below which the limits still lean on the prior
Z_95 = 1.959963984540054

_FEWEST_FOR_DRIFT, _DRIFT_RISK = 5, 0.01
_MU_RISK, _SCALE_RISK = 0.002, 0.0005  # of a false signal, on both sides together
# The lot-to-lot standard deviation is half-t a priori. These are its scales: for the 50% point,
# in standard deviations of the thresholds, and for the logarithm of the spread.
_MU_PRIOR, _SCALE_PRIOR, _PRIOR_DF = 0.4, 0.2, 3
_AMOUNTS = np.geomspace(0.01, 1000, 120)  # of variation, in the prior's scales
_LOG_PRIOR = np.log(_AMOUNTS) - (_PRIOR_DF + 1) / 2 * np.log1p(_AMOUNTS**2 / _PRIOR_DF)


@dataclass(frozen=True)
class _Prediction:
    """Where the next lot's true value will lie: a mixture of normal distributions."""

    weights: Floats
    means: Floats
    variances: Floats
    variation: float  # the lot-to-lot standard deviation: its posterior median
    risk: float

    @classmethod
    def of(cls, values: Floats, errors: Floats, prior: float, risk: float) -> "_Prediction":
        between = (prior * _AMOUNTS) ** 2
        precision = 1 / (between[:, None] + errors**2)
        total = precision.sum(axis=1)
        means = precision @ values / total
        terms = np.log(precision) - precision * (values - means[:, None]) ** 2
        posterior = _LOG_PRIOR + (terms.sum(axis=1) - np.log(total)) / 2
        weights = np.exp(posterior - posterior.max())
        weights /= weights.sum()
        median = prior * _AMOUNTS[np.searchsorted(weights.cumsum(), 0.5)]
        return cls(weights, means, between + 1 / total, float(median), risk)

    @property
    def centre(self) -> float:
        return float(self.weights @ self.means)

    def side(self, value: float, error: float) -> int:
        """1 above the limits, -1 below them, and 0 within."""
        below = self.weights @ special.ndtr(
            (value - self.means) / np.sqrt(self.variances + error**2)
        )
        return int(below > 1 - self.risk / 2) - int(below < self.risk / 2)

    def limits(self, error: float) -> tuple[float, float]:
        sds, shares = np.sqrt(self.variances + error**2), np.array([self.risk, 2 - self.risk]) / 2
        each = self.means + special.ndtri(shares)[:, None] * sds
        low, high = each.min(axis=1), each.max(axis=1)
        for _halving in range(40):
            middle = (low + high) / 2
            short = special.ndtr((middle[:, None] - self.means) / sds) @ self.weights < shares
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return float(low[0]), float(low[1])


@dataclass(frozen=True)
class ControlCheck:
    """One figure of a lot, against the earlier lots."""

    centre: float
    limits: tuple[float, float]
    side: int  # 1 above the limits, -1 below, 0 within
    variation: float  # from lot to lot, as a standard deviation; for the scale, of its logarithm


class ControlLimits:
    """The limits that some lots set on the next lot's 50% point and spread."""

    def __init__(self, fits: Sequence[Fit]) -> None:
        self.lots, self._distribution, self._axis = len(fits), fits[0].law, fits[0].axis
        mu, scale, se_mu, se_scale = np.array(
            [(fit.mu, fit.scale, fit.se_mu, fit.se_scale) for fit in fits]
        ).T
        # A test that underrates its scale also overrates its precision: no lot counts as more
        # precise than the usual one.
        self._usual_error = float(np.median(se_scale / scale))
        errors = np.maximum(se_scale / scale, self._usual_error)
        self._log_scale = _Prediction.of(np.log(scale), errors, _SCALE_PRIOR, _SCALE_RISK)
        self.scale = math.exp(self._log_scale.centre)
        prior = _MU_PRIOR * self.scale * self._distribution.sd
        self._mu = _Prediction.of(mu, se_mu / scale * self.scale, prior, _MU_RISK)

    def _errors(self, fit: Fit) -> tuple[float, float]:
        """The standard errors of mu and of ln(scale), if the lot has the product's spread."""
        return fit.se_mu / fit.scale * self.scale, max(fit.se_scale / fit.scale, self._usual_error)

    def sides(self, fit: Fit) -> tuple[int, int]:
        """The `ControlCheck.side` of the 50% point, and that of the spread."""
        of_mu, of_scale = self._errors(fit)
        return self._mu.side(fit.mu, of_mu), self._log_scale.side(math.log(fit.scale), of_scale)

    def judge(self, fit: Fit) -> tuple[ControlCheck, ControlCheck]:
        (of_mu, of_scale), sides = self._errors(fit), self.sides(fit)
        low, high = np.exp(np.minimum(self._log_scale.limits(of_scale), 700)).tolist()
        return (
            ControlCheck(self._mu.centre, self._mu.limits(of_mu), sides[0], self._mu.variation),
            ControlCheck(self.scale, (low, high), sides[1], self._log_scale.variation),
        )

    def judge_unfitted(self, group: Group) -> ControlCheck:
        """A lot with no fit signals if, at the usual spread, no mu within the limits fits it."""
        low, high = self._mu.limits(0)
        t = self._axis.to_t(group.levels)
        around = np.linspace(t.min() - 5 * self.scale, t.max() + 5 * self.scale, 400)
        mu = np.concatenate([np.linspace(low, high, 100), around])
        z = (t - mu[:, None]) / self.scale
        fits = (
            self._distribution.log_cdf(z) @ group.responses
            + self._distribution.log_cdf(-z) @ group.nonresponses
        )
        ruled_out = fits.max() - fits[:100].max() > Z_95**2 / 2
        side = int(np.sign(mu[fits.argmax()] - low)) if ruled_out else 0
        return ControlCheck(self._mu.centre, (low, high), side, self._mu.variation)


class LotHistory:
    """The lots so far. One that signalled sets no limits, until later lots show it to be usual."""

    def __init__(self) -> None:
        self._usual: list[Fit] = []
        self._departed: list[Fit] = []
        self.baseline: ControlLimits | None = None

    def add(self, fit: Fit) -> None:
        if self.baseline and any(self.baseline.sides(fit)):
            self._departed.append(fit)
            return
        back = [fit]
        while back:
            self._usual += back
            if len(self._usual) < FEWEST_EARLIER:
                return
            self.baseline = ControlLimits(self._usual)
            back = [each for each in self._departed if not any(self.baseline.sides(each))]
            self._departed = [each for each in self._departed if each not in back]


@dataclass(frozen=True)
class LotEstimate:
    name: str
    group: Group
    fit: Fit | None
    reason: str | None  # why there is no fit
    mu_interval: tuple[float, float]  # 95%, in t, by likelihood ratio

    @property
    def scale_interval(self) -> tuple[float, float]:
        """95%, from the standard error of its logarithm."""
        if not self.fit:
            return math.nan, math.nan
        factor = math.exp(min(Z_95 * self.fit.se_scale / self.fit.scale, 700))
        return self.fit.scale / factor, self.fit.scale * factor


@dataclass(frozen=True)
class TrendLot:
    estimate: LotEstimate
    earlier: int  # the lots that set its limits
    mu: ControlCheck | None  # None while there are too few of them
    scale: ControlCheck | None  # and where the lot has no fit

    @property
    def signal(self) -> bool:
        return any(each and each.side for each in (self.mu, self.scale))

    @property
    def judged(self) -> bool:
        return self.signal or self.scale is not None


@dataclass(frozen=True)
class Trend:
    distribution: Distribution
    axis: Axis
    lots: Sequence[TrendLot]

    @cached_property
    def drift(self) -> float | None:
        """The change in t from the first lot to the last, where a line explains more than chance.

        The limits widen with a slow drift, and so cannot show one.
        """
        found = [(x, lot.estimate.fit) for x, lot in enumerate(self.lots)]
        rows = [(x, fit.mu, fit.se_mu) for x, fit in found if fit]
        if len(rows) < _FEWEST_FOR_DRIFT:
            return None
        place, mu, error = np.transpose(rows)
        place, mu, df = place - place.mean(), mu - mu.mean(), len(rows) - 2
        slope = place @ mu / (place @ place)
        scatter = max(math.sqrt(((mu - slope * place) ** 2).sum() / df), float(np.median(error)))
        chance = 2 * special.stdtr(df, -abs(slope) * math.sqrt(place @ place) / scatter)
        return float(slope * np.ptp(place)) if chance < _DRIFT_RISK else None

    @cached_property
    def item_sd(self) -> float:
        """The median of the lots' standard deviations, in t. NaN if no lot has a fit."""
        scales = [lot.estimate.fit.scale for lot in self.lots if lot.estimate.fit]
        return float(np.median(scales)) * self.distribution.sd if scales else math.nan

    @cached_property
    def far_apart(self) -> tuple[TrendLot, TrendLot] | None:
        """While there are too few lots for limits: the most and the least sensitive of them, if
        their intervals are more than the items' standard deviation apart."""
        lots = [lot for lot in self.lots if lot.estimate.fit]
        if not 0 < len(lots) <= FEWEST_EARLIER:
            return None
        low = min(lots, key=lambda lot: lot.estimate.mu_interval[1])
        high = max(lots, key=lambda lot: lot.estimate.mu_interval[0])
        gap = high.estimate.mu_interval[0] - low.estimate.mu_interval[1]
        return (low, high) if gap > self.item_sd else None

    @cached_property
    def odd_starters(self) -> list[TrendLot]:
        """Lots that came too early to be judged, and depart from the others that set the limits."""
        usual = [(lot, lot.estimate.fit) for lot in self.lots if not lot.signal]
        fits = [(lot, fit) for lot, fit in usual if fit]
        odd = []
        for lot, fit in fits[:FEWEST_EARLIER] if len(fits) > FEWEST_EARLIER else ():
            others = ControlLimits([each for other, each in fits if other is not lot])
            judged = TrendLot(lot.estimate, others.lots, *others.judge(fit))
            odd += [judged] * judged.signal
        return odd


def estimate_lots(
    lots: Sequence[tuple[str, Group]], distribution: Distribution, axis: Axis
) -> list[LotEstimate]:
    tested = [group for _name, group in lots if group.shots]
    if not tested:
        raise BadData(_("There are no shots yet."))
    batch = Batch.of_groups(tested, axis)
    maxima, ones = maximise(batch, distribution), np.ones(len(tested))
    ends = []
    for side in (-ones, ones):
        with np.errstate(all="ignore"):
            paths = Paths.of_levels(batch, distribution, maxima, 0 * ones, side)
            ends.append(
                paths.value(ratio_bounds(batch, distribution, maxima.log_likelihood, paths, Z_95))
            )
    found = zip(fit_batch(batch, distribution, axis), np.transpose(ends).tolist(), strict=True)
    estimates, untested = [], (NoEstimate(_("There are no shots yet.")), [math.nan] * 2)
    for name, group in lots:
        fit, interval = next(found) if group.shots else untested
        if isinstance(fit, NoEstimate):
            estimates.append(LotEstimate(name, group, None, str(fit), (math.nan, math.nan)))
        else:
            estimates.append(LotEstimate(name, group, fit, None, (interval[0], interval[1])))
    return estimates


def trend(lots: Mapping[str, Group], distribution: Distribution, axis: Axis) -> Trend:
    """The lots are in the order in which they were tested."""
    history, judged = LotHistory(), []
    for lot in estimate_lots(list(lots.items()), distribution, axis):
        baseline = history.baseline
        if baseline and lot.fit:
            judged.append(TrendLot(lot, baseline.lots, *baseline.judge(lot.fit)))
        elif baseline and lot.group.shots:
            judged.append(TrendLot(lot, baseline.lots, baseline.judge_unfitted(lot.group), None))
        else:
            judged.append(TrendLot(lot, 0, None, None))
        if lot.fit:
            history.add(lot.fit)
    return Trend(distribution, axis, judged)


def chosen_lots(names: Sequence[str], first: str | None, without: Sequence[str]) -> Sequence[str]:
    """The names from `first` on, except those in `without`."""
    for name in [*without, *filter(None, [first])]:
        if name not in names:
            raise BadData(_("There is no lot {name} on this chart.").format(name=name))
    return [name for name in names[names.index(first) if first else 0 :] if name not in without]
