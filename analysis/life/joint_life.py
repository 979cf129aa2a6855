"""The joint life fit: ln(hours) = A + B/T + sigma·Z, over all temperatures at once."""

import math
from collections.abc import Iterable
from gettext import gettext as _

import numpy as np
from scipy.special import ndtri

from analysis.errors import NoEstimate
from analysis.life.arrhenius import ArrheniusLine, from_log, inverse_temperature
from analysis.life.censored import CensoredTimes, Likelihood, fit_cells
from analysis.life.data import FAILED_AT_LAST_PULL, FAILED_TO_STOP, Dist, LifeOptions, LifeTime
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.joint import CentredModel, Joint, not_converged
from analysis.life.newton import Array, Objective, holding, maximise_with_floor
from analysis.life.replay import replay
from analysis.life.separation import require_overlap

_BATCHES, _BATCH = 8, 500


class JointLife(Joint):
    """Raises NoEstimate, with the cause, where the data allow no fit.

    Its parameters are z at the origin, z's slope in 1000/T, and 1/sigma.
    """

    _floored = -1

    def __init__(self, times: Iterable[LifeTime], dist: Dist, p: float) -> None:
        self.dist, self.law, self.cells = dist, LIFE_DISTRIBUTIONS[dist], CensoredTimes.of(times)
        cells = self.cells
        require_overlap(cells)
        self._data, self._directions = cells.count, np.eye(3)
        self._z_p = self.law.quantile(p)
        centre, origin = inverse_temperature(cells.celsius).mean(), cells.seen_at.mean()
        peak, hessian = fit_cells(cells, self.law, _covariates(cells, centre))
        z, slope, precision = map(float, peak.theta)
        if precision < 1e-6:
            raise NoEstimate(
                _(
                    "The fraction failed does not grow with time in these data, so they show no "
                    "ageing. Check the hours against the results."
                )
            )
        if not peak.reached:
            raise not_converged()
        self.sigma, self.log_likelihood = 1 / precision, peak.value
        # Identical results at every temperature leave a slope that is only rounding.
        b = -slope / precision if abs(slope) > 1e-6 else 0.0
        self.a = float(origin - z / precision - b * centre)
        self.line = ArrheniusLine(self.a + self.sigma * self._z_p, 1000 * b)
        spread = self._inverse(hessian, peak.theta)
        gradient = np.array([0, 1, b]) / precision
        self.slope_se = 1000 * math.sqrt(gradient @ spread @ gradient)

    def standardised(self, celsius: float, log_hours: Array) -> Array:
        return (log_hours - self.line.log_life(celsius)) / self.sigma + self._z_p

    def pull_times(self, celsius: float, pulls: int, after_h: float = 0) -> list[float]:
        """Pull times between which the expected number of new failures is equal."""
        now = 0.0
        if after_h:
            now = self.law.below(self.standardised(celsius, np.log([after_h])))[0]
        if now >= FAILED_TO_STOP:
            return []
        location = self.line.log_life(celsius) - self.sigma * self._z_p
        fractions = np.linspace(now, FAILED_AT_LAST_PULL, pulls + 1)[1:]
        return [from_log(location + self.sigma * self.law.quantile(f)) for f in fractions]

    def _centred_on(self, celsius: float, log_life: float) -> CentredModel:
        z = self.standardised(celsius, np.array([log_life]))[0]
        best = np.array([z, -self.line.b / 1000 / self.sigma, 1 / self.sigma])
        objective = self._likelihood(self.cells, celsius, log_life)
        return CentredModel(objective, best, np.array([1.0, 0, 0]), self._z_p)

    def _ageing_rate(self, theta: Array) -> float:
        return float(theta[-1])

    def _calibrated_root(self, question: LifeOptions) -> float:
        critical = float(ndtri(question.confidence))
        # The critical value hardly depends on where it is simulated: two rounds settle it.
        for _round in range(2):
            log_life = self._log_bound(question.use_c, critical)
            roots = self._simulated_roots(question.use_c, log_life, question.seed)
            critical = float(np.quantile(roots, question.confidence))
        return critical

    def _simulated_roots(self, celsius: float, log_life: float, seed: int) -> Array:
        """The signed likelihood roots of simulated studies, if this life is the true one.

        Studies with no finite fit are kept: their likelihood still has a supremum.
        """
        centred, truth = (
            self._centred_on(celsius, log_life),
            self._constrained(celsius, log_life).theta,
        )
        rng, along = np.random.default_rng(seed), holding(centred.normal, self._directions)
        roots = []
        for _batch in range(_BATCHES):
            objective, data = self._simulate(celsius, log_life, truth, rng, _BATCH)
            held = maximise_with_floor(objective, truth, data, along, self._floored, 1e-7)
            free = maximise_with_floor(
                objective, held.theta, data, self._directions, self._floored, 1e-7
            )
            sign = np.sign(centred.target - free.theta @ centred.normal)
            roots.append(sign * np.sqrt(2 * np.maximum(free.value - held.value, 0)))
        return np.concatenate(roots)

    def _simulate(
        self, celsius: float, log_life: float, theta: Array, rng: np.random.Generator, count: int
    ) -> tuple[Objective, Array]:
        """`count` repeats of this study, if `theta`, centred on this point, is the truth."""

        def failed_by(test_c: float, log_hours: Array) -> Array:
            shift = inverse_temperature(test_c) - inverse_temperature(celsius)
            return self.law.below(theta[0] + theta[1] * shift + theta[2] * (log_hours - log_life))

        cells, counts = replay(self.cells, failed_by, rng, count)
        return self._likelihood(cells, celsius, log_life), counts

    def _likelihood(self, cells: CensoredTimes, celsius: float, log_life: float) -> Likelihood:
        return Likelihood(
            cells, self.law, _covariates(cells, inverse_temperature(celsius)), log_life
        )


def _covariates(cells: CensoredTimes, centre: float) -> Array:
    return np.column_stack(
        [np.ones_like(cells.celsius), inverse_temperature(cells.celsius) - centre]
    )
