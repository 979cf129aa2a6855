"""Pooling a product's lots to learn the distribution of its thresholds (Zhai et al. 2006)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _

import numpy as np
import scipy

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.any_distribution import REJECTED_BY
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution, Floats
from analysis.sensitivity.estimates import Analysis, AnalysisOptions, analyse
from analysis.sensitivity.fit import Fit
from analysis.sensitivity.group import Group
from analysis.sensitivity.homogeneity import ALPHA, Homogeneity, homogeneity

FEWEST_EXPECTED = 5  # of each outcome, for a level to count in the trimmed statistic
FEW_SHOTS = 500  # from here on, a bound's coverage is within about a point of what it states
FEWEST_TRIMMED = 4  # levels kept by trimming, below which the chi-square test is only rough


@dataclass(frozen=True)
class PoolingOptions:
    reliability: float = 0.999  # of the all-fire level
    confidence: float = 0.95
    reverse_from: float | None = None
    alpha: float = ALPHA
    seed: int = 0
    even_if_unlike: bool = False

    def __post_init__(self) -> None:
        if not (0.5 < self.reliability < 1 and 0.5 <= self.confidence < 1):
            raise BadData(_("The reliability must be above 0.5, and the confidence at least 0.5."))


@dataclass(frozen=True)
class PooledFit:
    """One distribution, fitted to the pooled counts."""

    analysis: Analysis = field(repr=False)
    fit: Fit
    chi2: float
    chi2_trimmed: float  # NaN if no level is left
    levels_kept: int

    @property
    def df(self) -> int:
        return len(self.analysis.group.levels) - 2

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.df, self.chi2)) if self.df else math.nan

    def critical(self, alpha: float) -> float:
        return float(scipy.special.chdtri(self.df, alpha)) if self.df else math.nan

    def accepted(self, alpha: float) -> bool | None:
        """By the chi-square test of the paper's 1.2. None with only two levels."""
        return self.chi2 <= self.critical(alpha) if self.df else None

    @property
    def all_fire(self) -> float:
        return self.analysis.quantiles[0].value

    @property
    def all_fire_bound(self) -> float:
        """By likelihood ratio, on the side of the stronger stimulus."""
        (estimate,) = self.analysis.quantiles
        return estimate.bounds[self.analysis.question.outer_side(estimate.given)]


@dataclass(frozen=True)
class Pool:
    terms: PoolingOptions
    lots: Mapping[str, Group] = field(repr=False)
    counts: Group = field(repr=False)  # of all the lots together
    homogeneity: Homogeneity | None
    why_untested: str | None
    models: Sequence[PooledFit]  # the likeliest first
    unfitted: Mapping[str, str]  # the other distributions, each with its reason
    by_trimmed: bool = False  # always False: trimming can favour a rejected distribution

    @property
    def unlike(self) -> bool:
        return self.homogeneity is not None and not self.homogeneity.alike

    @property
    def pooled(self) -> bool:
        """Whether the pooled figures may be used. Lots that differ are pooled only on request."""
        return not self.unlike or self.terms.even_if_unlike

    @property
    def best(self) -> PooledFit | None:
        """The likeliest model. None with only two levels, which every model fits exactly."""
        return self.models[0] if self.models and self.models[0].df else None

    @property
    def close_to_best(self) -> list[PooledFit]:
        """The other models that the likelihood cannot tell from the likeliest."""
        least = self.models[0].fit.log_likelihood - REJECTED_BY if self.models else 0
        return [model for model in self.models[1:] if model.fit.log_likelihood > least]


def pool(lots: Mapping[str, Group], terms: PoolingOptions) -> Pool:
    lots = {name: _cleaned(lot) for name, lot in lots.items() if lot.shots}
    if not lots:
        raise BadData(_("There are no shots to pool."))
    counts = Group.combined(lots.values()).tallied()
    test, why_untested = None, None
    try:
        test = homogeneity(lots, terms.alpha, terms.seed)
    except NoEstimate as reason:
        why_untested = str(reason)
    models, unfitted = [], {}
    for law in DISTRIBUTIONS.values():
        try:
            models.append(_model(counts, law, terms))
        except (BadData, NoEstimate) as reason:
            unfitted[law.name] = str(reason)
    models.sort(key=lambda model: -model.fit.log_likelihood)
    return Pool(terms, lots, counts, test, why_untested, models, unfitted)


def _cleaned(lot: Group) -> Group:
    """A spreadsheet's 0.30000000000000004 is the level 0.3."""
    levels = [float(f"{level:.13g}") for level in lot.levels.tolist()]
    return replace(lot, levels=np.array(levels))


def _model(counts: Group, law: Distribution, terms: PoolingOptions) -> PooledFit:
    question = AnalysisOptions(
        law, (terms.reliability,), (), terms.confidence, "lr", terms.reverse_from
    )
    (analysis,) = analyse([counts], question)
    if not (fit := analysis.fit):
        raise NoEstimate(analysis.reason)
    z = (fit.axis.to_t(counts.levels) - fit.mu) / fit.scale
    # Each tail by itself: 1 - p has no digits left far above the median.
    expected = (counts.responses + counts.nonresponses) * law.cdf([z, -z])
    parts = _pearson(np.array([counts.responses, counts.nonresponses]), expected)
    kept = expected.min(axis=0) >= FEWEST_EXPECTED
    trimmed = float(parts[kept].sum()) if kept.any() else math.nan
    return PooledFit(analysis, fit, float(parts.sum()), trimmed, int(kept.sum()))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def _pearson(observed: Floats, expected: Floats) -> Floats:
    """Over a level's two outcomes, this is (s - np)² / (np(1 - p))."""
    parts = np.where(observed == expected, 0, (observed - expected) ** 2 / expected)
    return np.asarray(parts.sum(axis=0))


# The names that these were released under.
Terms = PoolingOptions
Model = PooledFit
