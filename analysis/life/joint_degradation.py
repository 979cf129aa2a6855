"""The joint degradation model: ln(value) = b0 ± exp(c - E/T)·hours^power + sigma·Z."""

import math
from collections.abc import Iterable
from gettext import gettext as _

import numpy as np
from scipy.special import boxcox, fdtrc, ndtri

from analysis.errors import NoEstimate
from analysis.life.arrhenius import ArrheniusLine, from_log, inverse_temperature
from analysis.life.data import LifeOptions, Limit, Measurement
from analysis.life.drift import LEVEL, POWER, RATE, SIGMA, SLOPES, Drift, PullSums, directions
from analysis.life.joint import CentredModel, Joint, not_converged
from analysis.life.newton import Array, Maximum, maximise_with_floor
from analysis.life.scatter import Scatter
from analysis.life.separation import require_temperatures

# The likelihood is not concave, so the iteration starts from the best few of these.
_TRIAL_SLOPES = (-30, -15, -8, -4, 0, 2, 4, 6, 8, 10, 12, 15, 18, 22, 27, 35, 50, 80)
_TRIAL_POWERS = (0.05, 0.12, 0.25, 0.4, 0.55, 0.75, 1, 1.4, 2, 3, 5)
_STARTS = 6
_STEEPEST = 200  # a slope of 17 eV: the fit is diverging
_LAST_PULL = 0.1  # the fraction past the limit at which 5.5.3 ends a temperature


class JointDegradation(Joint):
    """Raises NoEstimate, with the cause, where the data allow no fit.

    An estimated power of 0 is the model's limit, in which ln(value) is linear in ln(hours).
    With `growing`, life allows for a scatter that grows with the drift, if the data show one.
    """

    _floored = POWER

    def __init__(
        self,
        measurements: Iterable[Measurement],
        limit: Limit,
        p: float,
        power: float | None,
        growing: bool = False,
    ) -> None:
        self.limit, self.power_given = limit, power is not None
        self.groups = groups = PullSums.of(measurements, limit.sign)
        self._data, self._directions = groups.data, directions(1, self.power_given)
        self._p, self._edge = p, limit.sign * math.log(limit.value)
        _require_enough(groups, self._directions.shape[1] - 1)
        self._centre = inverse_temperature(groups.celsius[groups.aged]).mean()
        self.drift = self._drift(self._centre, groups.log_hours[groups.aged].mean())
        starts = _starts(self.drift, power)
        peak = maximise_with_floor(self.drift, starts, self._data, self._directions, POWER).highest
        self.theta, self.log_likelihood = peak.theta, peak.value
        self.sigma, self.power = float(peak.theta[SIGMA]), power or float(peak.theta[POWER])
        self.slope_se = 1000 * self._verify(peak)
        level, rate = self.theta[LEVEL], math.exp(self.theta[RATE])
        self.scatter = Scatter(
            groups,
            self.drift.medians(self.theta[None])[0],
            level - rate / self.power if self.power else -math.inf,
            self._directions.shape[1] - 1,
        )
        self.growing = growing and self.scatter.grows
        self._end_margin = self._margin(p)
        self.line = self._line(p)

    def median(self, celsius: float, hours: Array) -> Array:
        age = np.exp(self._log_age(celsius, 0)) * hours
        risen = math.exp(self.theta[RATE]) * boxcox(age, self.power)
        return np.asarray(np.exp(self.limit.sign * (self.theta[LEVEL] + risen)))

    def pull_times(self, celsius: float, pulls: int, after_h: float = 0) -> list[float]:
        """Pull times between which the expected drift is equal."""
        end = from_log(self._line(max(self._p, _LAST_PULL)).log_life(celsius))
        if after_h >= end:
            return []
        power = max(self.power, 0.3)  # a lower one would crowd the pulls into the first hours
        shares = np.linspace((after_h / end) ** power, 1, pulls + 1)[1:]
        return [float(end * share ** (1 / power)) for share in shares]

    def _log_age(self, celsius: float, log_hours: float) -> float:
        shift = self.theta[SLOPES][0] * (inverse_temperature(celsius) - self._centre)
        return float(log_hours - self.drift.log_origin - shift)

    def _verify(self, peak: Maximum) -> float:
        """Refuse a fit that is no true maximum, or shows no drift. Returns the slope's error."""
        if self.sigma < 1e-9:
            raise NoEstimate(_("The values show no scatter, so no fraction can be estimated."))
        _require_drift(self.groups, self.sigma, self.power_given)
        if abs(peak.theta[SLOPES][0]) > _STEEPEST:
            raise _one_drifts()
        if not self.power_given and self.power > 20:
            raise _no_power()
        if not peak.reached:
            raise not_converged()
        errors = np.sqrt(self._covariance(self.drift, peak.theta).diagonal())
        if errors[POWER] > 1000:
            raise _no_power()
        if errors[SLOPES][0] > 1000:
            raise _one_drifts()
        return float(errors[SLOPES][0])

    def _margin(self, p: float) -> float:
        """How far inside the limit the curve is, when the fraction `p` is past it."""
        if not self.growing:
            return -float(ndtri(p)) * self.sigma
        room, scatter = self._edge - self.scatter.start, self.scatter.estimate
        low, high = 0.0, 10 * max(room, 0)
        for _halving in range(50):
            drift = (low + high) / 2
            low, high = (drift, high) if drift + scatter.margin(drift, p) < room else (low, drift)
        return float(scatter.margin(drift, p))

    def _line(self, p: float) -> ArrheniusLine:
        curve = (self._edge - self._margin(p) - self.theta[LEVEL]) / math.exp(self.theta[RATE])
        if curve * self.power <= -1:
            raise NoEstimate(
                _(
                    "By the fit, more than {percent:g}% of samples are past the limit before any "
                    "ageing. Check the limit and its unit."
                ).format(percent=100 * p)
            )
        log_age = math.log1p(curve * self.power) / self.power if self.power else curve
        at_centre = self.drift.log_origin + log_age
        # Identical results at every temperature leave a slope that is only rounding.
        slope = round(float(self.theta[SLOPES][0]), 6) and float(self.theta[SLOPES][0])
        return ArrheniusLine(float(at_centre - slope * self._centre), 1000 * slope)

    def _drift(self, centre: float, log_origin: float) -> Drift:
        return Drift(
            self.groups, (inverse_temperature(self.groups.celsius) - centre)[:, None], log_origin
        )

    def _centred_on(self, celsius: float, log_life: float) -> CentredModel:
        best, normal = self.theta.copy(), np.zeros_like(self.theta)
        age = from_log(self._log_age(celsius, log_life))
        best[LEVEL] += math.exp(best[RATE]) * boxcox(age, self.power)
        best[RATE] += self.power * math.log(age)
        normal[[LEVEL, SIGMA]] = 1, self._end_margin / self.sigma
        return CentredModel(
            self._drift(inverse_temperature(celsius), log_life), best, normal, self._edge
        )

    def _constrained_starts(self, celsius: float, log_life: float) -> list[Array]:
        """A long shift can lead to a local maximum, so the fit is also pivoted about the data."""
        (shifted,) = super()._constrained_starts(celsius, log_life)
        lever = inverse_temperature(celsius) - self._centre
        pivoted = shifted.copy()
        pivoted[SLOPES] += (log_life - self.line.log_life(celsius)) / lever if lever else 0
        return [shifted, pivoted]

    def _ageing_rate(self, theta: Array) -> float:
        return math.exp(theta[RATE])

    def _calibrated_root(self, question: LifeOptions) -> float:
        log_life = self.line.log_life(question.use_c)
        best = self._centred_on(question.use_c, log_life).best
        steps = 1e-6 * self._directions.T[:SIGMA]
        medians = self._drift(inverse_temperature(question.use_c), log_life).medians(
            np.vstack([best, best + steps])
        )
        # With this origin the level is the mean at the end of life.
        root_size = np.sqrt(self.groups.size)
        slopes = (medians[1:] - medians[0]) / 1e-6 * root_size
        influence = np.linalg.pinv(slopes.T)[LEVEL] * root_size
        return self.scatter.critical_root(
            influence,
            self.sigma,
            self._end_margin,
            max(best[LEVEL] - self.scatter.start, 0),
            self._p,
            question.confidence,
            question.seed,
        )


def _require_enough(groups: PullSums, parameters: int) -> None:
    if not groups.aged.any():
        raise NoEstimate(_("There are no measurements after ageing yet."))
    require_temperatures(groups.celsius[groups.aged])
    # Hour 0 is one point of the curve, whichever temperatures it is listed under.
    if groups.aged.sum() + (not groups.aged.all()) < parameters or groups.size.sum() <= parameters:
        raise NoEstimate(
            _("The model needs at least {terms} pulls, and more measurements than that.").format(
                terms=parameters
            )
        )
    if np.ptp(groups.mean) < 1e-12:
        raise _no_drift()


def _require_drift(groups: PullSums, sigma: float, power_given: bool) -> None:
    """The F test of a fit that leaves this scatter, against no drift at all."""
    total, parameters = groups.size.sum(), 2 if power_given else 3
    overall, left = np.average(groups.mean, weights=groups.size), total - parameters - 1
    unexplained = total * sigma**2
    explained = groups.squares.sum() + groups.size @ (groups.mean - overall) ** 2 - unexplained
    if (
        unexplained
        and not fdtrc(parameters, left, explained / parameters / (unexplained / left)) < 0.05
    ):
        raise _no_drift()


def _starts(drift: Drift, power: float | None) -> Array:
    """Given a slope and a power, the level and the rate follow by least squares."""
    groups, powers = drift.groups, [power] if power else _TRIAL_POWERS
    trials = np.array([(0, 0, b, k, 0) for b in _TRIAL_SLOPES for k in powers], float)
    share = groups.size / groups.size.sum()
    with np.errstate(all="ignore"):
        curves = drift.medians(trials)
        centred = curves - (curves @ share)[:, None]
        rate = (centred * groups.mean) @ share / (centred**2 @ share)
        trials[:, LEVEL], trials[:, RATE] = (groups.mean - rate[:, None] * curves) @ share, rate
        misses = groups.mean - trials[:, LEVEL, None] - rate[:, None] * curves
        trials[:, SIGMA] = np.sqrt(groups.squares.sum() / groups.size.sum() + misses**2 @ share)
    trials = trials[np.argsort(trials[:, SIGMA])]
    if not trials[0, RATE] > 0:
        _require_drift(groups, trials[0, SIGMA], power is not None)
        raise NoEstimate(
            _(
                "The values drift away from the limit, not towards it, at one temperature or "
                "more. So they give no joint life."
            )
        )
    starts: Array = trials[trials[:, RATE] > 0][:_STARTS]
    starts[:, RATE] = np.log(starts[:, RATE])
    return starts


def _no_drift() -> NoEstimate:
    return NoEstimate(_("No drift towards the limit can be told from the scatter yet."))


def _one_drifts() -> NoEstimate:
    return NoEstimate(
        _(
            "Only one temperature shows a drift, so the effect of temperature has no finite "
            "estimate. Longer exposures at the others are needed."
        )
    )


def _no_power() -> NoEstimate:
    return NoEstimate(
        _("The data do not determine the time exponent in the drift. Give one, such as 0.5 or 1.")
    )
