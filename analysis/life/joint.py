"""What the two joint fits share: a line of life against temperature, and bounds on it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np
from scipy.special import ndtri

from analysis.errors import NoEstimate
from analysis.life.arrhenius import ArrheniusLine, from_log
from analysis.life.data import LifeOptions
from analysis.life.newton import Array, Maximum, Objective, covariance, holding, maximise_with_floor
from analysis.sensitivity.crossing import RootFinder

FARTHEST_BOUND = 40.0  # in ln(hours) from the estimate: a bound beyond it is no bound


@dataclass(frozen=True)
class CentredModel:
    """The model with its origin moved to one temperature and time.

    That the life at this temperature is this time is then the linear constraint
    `theta @ normal == target`. A larger value means a shorter life.
    """

    objective: Objective
    best: Array  # the fit, in these parameters
    normal: Array
    target: float


class Joint(ABC):
    """One likelihood over all temperatures, at its verified maximum."""

    line: ArrheniusLine  # of the life by which the fraction p has failed
    sigma: float
    slope_se: float  # of `line.b`
    log_likelihood: float
    _data: Array
    _directions: Array  # in which the parameters may move
    _floored: int  # the parameter that cannot be negative

    @abstractmethod
    def pull_times(self, celsius: float, pulls: int, after_h: float = 0) -> list[float]:
        """Times that spread the pulls as 5.5.2 asks, up to the end that 5.5.3 sets.

        There are none once `after_h` is past that end.
        """

    @abstractmethod
    def _centred_on(self, celsius: float, log_life: float) -> CentredModel: ...

    @abstractmethod
    def _ageing_rate(self, theta: Array) -> float:
        """How fast `theta @ normal` grows with ln(hours) at the origin."""

    @abstractmethod
    def _calibrated_root(self, question: LifeOptions) -> float: ...

    def critical_root(self, question: LifeOptions) -> float:
        """The critical value of the signed likelihood root, which sets the bound."""
        if question.bound == "calibrated":
            return self._calibrated_root(question)
        return float(ndtri(question.confidence))

    def lower_h(self, celsius: float, critical: float, *, wald: bool = False) -> float:
        if wald:
            return from_log(self.line.log_life(celsius) - critical * self.log_life_se(celsius))
        return from_log(self._log_bound(celsius, critical))

    def log_life_se(self, celsius: float) -> float:
        centred = self._centred_on(celsius, self.line.log_life(celsius))
        spread = centred.normal @ self._covariance(centred.objective, centred.best) @ centred.normal
        return math.sqrt(spread) / self._ageing_rate(centred.best)

    def _covariance(self, objective: Objective, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._inverse(objective(theta[None], self._data[None])[2][0], theta)

    def _inverse(self, hessian: Array, theta: Array) -> Array:
        found = covariance(hessian, self._directions)
        if found is None and theta[self._floored] == 0:
            # A maximum at the parameter's floor of 0 need not be concave in that parameter.
            found = covariance(
                hessian, holding(np.eye(len(theta))[self._floored], self._directions)
            )
        if found is None:
            raise NoEstimate(
                _("The data do not determine the model: its likelihood has no single peak.")
            )
        return found

    def _constrained_starts(self, celsius: float, log_life: float) -> list[Array]:
        """Starting points that give this life. Here, the fit shifted in time."""
        return [self._centred_on(celsius, self.line.log_life(celsius)).best]

    def _constrained(self, celsius: float, log_life: float) -> Maximum:
        """The profile likelihood: the maximum over fits that give this life."""
        centred = self._centred_on(celsius, log_life)
        starts = self._constrained_starts(celsius, log_life)
        try:
            easiest = self._covariance(centred.objective, centred.best) @ centred.normal
            excess = centred.best @ centred.normal - centred.target
            starts.append(centred.best - easiest * excess / (easiest @ centred.normal))
        except NoEstimate:
            pass  # far from the data it is ill-conditioned, and the other starts must do
        along = holding(centred.normal, self._directions)
        peak = maximise_with_floor(
            centred.objective, np.array(starts), self._data, along, self._floored
        ).highest
        if not peak.reached or peak.value > self.log_likelihood + 1e-6:
            raise _no_bound()
        return peak

    def _log_bound(self, celsius: float, critical: float) -> float:
        estimate, side = self.line.log_life(celsius), math.copysign(1, critical)

        def shortfall(distance: Array, _chosen: object) -> Array:
            peak = self._constrained(celsius, estimate - side * float(distance[0]))
            return np.sqrt([2 * max(self.log_likelihood - peak.value, 0)]) - abs(critical)

        distance = min(abs(critical) * self.log_life_se(celsius), 3)
        # Very near the peak Wald's distance is exact, and the likelihood's drop is all rounding.
        if abs(critical) > 0.01:
            search = RootFinder(stride=distance / 5, growth=2, close=1e-6, narrow=1e-9)
            (distance,) = search.crossing(shortfall, *np.array([[distance], [0], [FARTHEST_BOUND]]))
        if not math.isfinite(distance):
            raise _no_bound()
        return estimate - side * float(distance)


def not_converged() -> NoEstimate:
    return NoEstimate(_("The fit did not reach a maximum of the likelihood, so none is given."))


def _no_bound() -> NoEstimate:
    return NoEstimate(
        _("The data are too few to bound life from below at this confidence. More pulls will.")
    )


# The name that it was released under.
Frame = CentredModel
