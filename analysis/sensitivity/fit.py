"""The maximum-likelihood fit of a threshold distribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analysis.errors import NoEstimate
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import Distribution, Floats
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import FitMaxima, maximise


@dataclass(frozen=True)
class Fit:
    """mu, scale and their errors are in t. Levels are in the stimulus's own unit."""

    law: Distribution
    axis: Axis
    mu: float
    scale: float
    se_mu: float
    se_scale: float
    covariance: float
    log_likelihood: float  # without the binomial coefficients

    def level(self, p: float) -> float:
        """The level at which a share p of the items responds."""
        return float(self.axis.from_t(self.mu + self.law.quantile(p) * self.scale))

    def probability(self, levels: ArrayLike) -> Floats:
        return self.law.cdf((self.axis.to_t(levels) - self.mu) / self.scale)

    def wald(self, p: float, confidence: float) -> tuple[float, float]:
        """The lower and the upper bound on `level(p)`, each one-sided."""
        z = self.law.quantile(p)
        error = point_error(self.se_mu, self.se_scale, self.covariance, z)
        ends = self.mu + z * self.scale + scipy.special.ndtri([1 - confidence, confidence]) * error
        weak, strong = self.axis.from_t(ends).tolist()
        return (strong, weak) if self.axis.reversed else (weak, strong)


def fit(group: Group, law: Distribution, reverse_from: float | None = None) -> Fit:
    """Raises NoEstimate, with the reason, while the data allow no finite fit."""
    if not group.shots:
        raise NoEstimate(_("There are no shots yet."))
    axis = Axis(law.log, reverse_from)
    (result,) = fit_batch(Batch.of_groups([group], axis), law, axis)
    if isinstance(result, NoEstimate):
        raise result
    return result


def fit_batch(batch: Batch, law: Distribution, axis: Axis) -> Sequence[Fit | NoEstimate]:
    tops = maximise(batch, law)
    rows = np.array([tops.mu, tops.scale, *errors(batch, law, tops), tops.log_likelihood])
    return [
        Fit(law, axis, *row) if math.isfinite(sum(row)) else NoEstimate(_why(batch, tops, test))
        for test, row in enumerate(rows.T.tolist())
    ]


@np.errstate(all="ignore")
def errors(batch: Batch, law: Distribution, tops: FitMaxima) -> tuple[Floats, Floats, Floats]:
    """The standard errors of mu and scale and their covariance, from the expected information."""
    z = (batch.t - batch.spread(tops.mu)) / batch.spread(tops.scale)
    weight = batch.count * law.information(z)
    s0, s1, s2 = batch.total(np.array([weight, weight * z, weight * z * z]))
    share = tops.scale**2 / (s0 * s2 - s1 * s1)
    return np.sqrt(share * s2), np.sqrt(share * s0), -share * s1


def point_error(se_mu: ArrayLike, se_scale: ArrayLike, covariance: ArrayLike, z: Floats) -> Floats:
    """The standard error of mu + z·scale."""
    variance = np.square(se_mu) + 2 * z * np.asarray(covariance) + (z * np.asarray(se_scale)) ** 2
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _why(batch: Batch, tops: FitMaxima, test: int) -> str:
    if math.isinf(batch.lowest_response[test]):
        return _("No item has responded, so there is no fit.")
    if math.isinf(batch.highest_nonresponse[test]):
        return _("Every item has responded, so there is no fit.")
    if not batch.overlap[test]:
        return _(
            "The results do not overlap: no item responded to a weaker stimulus than another "
            "withstood, so the spread cannot be estimated."
        )
    if math.isnan(tops.mu[test]) and math.isfinite(tops.log_likelihood[test]):
        return _(
            "The responses came at no stronger a stimulus, on average, than the non-responses, "
            "so no rising curve fits."
        )
    return _("The fit did not converge.")
