"""The joint fit's likelihood-ratio bound, for many studies of one plan at once."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from analysis.errors import NoEstimate
from analysis.life.arrhenius import LARGEST_LOG, inverse_temperature
from analysis.life.censored import CensoredTimes, Likelihood
from analysis.life.data import Dist, LifeOptions
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.joint import FARTHEST_BOUND
from analysis.life.newton import Array, maximise, maximise_with_floor
from analysis.life.separation import require_overlap
from analysis.sensitivity.crossing import RootFinder

_Counts = NDArray[np.int64]
_TOLERANCE = 1e-10


def lower_bounds(
    celsius: Array,
    hours: Array,
    tested: _Counts,
    failed: _Counts,
    question: LifeOptions,
    dist: Dist,
) -> Array:
    """The bound in hours, or 0 if there is none, for each row of `failed` [study, pull]."""
    never, log_hours = np.full(len(hours), np.inf), np.log(hours)
    counts = np.hstack([failed, tested - failed]).astype(float)
    cells = CensoredTimes(
        np.tile(celsius, 2), np.r_[-never, log_hours], np.r_[log_hours, never], counts[0]
    )
    shift = inverse_temperature(cells.celsius) - inverse_temperature(question.use_c)
    origin, distribution = float(log_hours.mean()), LIFE_DISTRIBUTIONS[dist]
    likelihood = Likelihood(
        cells, distribution, np.column_stack([np.ones_like(shift), shift]), origin
    )

    bounds, rows = np.zeros(len(counts)), np.flatnonzero(_overlapping(cells, counts))
    if not rows.size:
        return bounds
    fit = maximise(likelihood, np.array([0, 0, 0.1]), counts[rows], tolerance=_TOLERANCE)
    # As in a single study, failures must grow with time and with temperature.
    sound = fit.reached & (fit.theta[:, 2] > 1e-6) & (fit.theta[:, 1] < -1e-6)
    rows, theta, peak = rows[sound], fit.theta[sound], fit.value[sound]
    z_p, critical = distribution.quantile(question.p), float(ndtri(question.confidence))
    estimate, side = (z_p - theta[:, 0]) / theta[:, 2], np.sign(critical)

    def with_life_held(free: Array, data: Array) -> tuple[Array, Array, Array]:
        """The likelihood of the slope and 1/sigma. The last column of `data` is ln(life)."""
        jacobian = np.tile(np.eye(3)[:, 1:], (len(free), 1, 1))
        jacobian[:, 0, 1] = -data[:, -1]
        whole = np.column_stack([z_p - free[:, 1] * data[:, -1], free])
        value, gradient, hessian = likelihood(whole, data[:, :-1])
        return value, (gradient[:, None] @ jacobian)[:, 0], jacobian.mT @ hessian @ jacobian

    def shortfall(distance: Array, chosen: NDArray[np.bool_]) -> Array:
        # The start turns the line about the tested temperatures, where the data hold it.
        start = theta[chosen, 1:].copy()
        start[:, 0] -= side * distance * start[:, 1] / shift.mean()
        data = np.column_stack([counts[rows[chosen]], estimate[chosen] - side * distance])
        held = maximise_with_floor(with_life_held, start, data, np.eye(2), -1, _TOLERANCE)
        return np.asarray(np.sqrt(2 * np.maximum(peak[chosen] - held.value, 0)) - abs(critical))

    if rows.size:
        ones = np.ones(len(rows))
        search = RootFinder(stride=0.4, growth=2, close=2e-5, narrow=1e-5)
        distance = search.crossing(shortfall, 0.4 * ones, 0 * ones, FARTHEST_BOUND * ones)
        log_bound = origin + estimate - side * np.maximum(distance, 0)
        given = (distance < np.inf) & (np.abs(origin + estimate) < LARGEST_LOG)
        bounds[rows[given]] = np.exp(log_bound[given])
    return bounds


def _overlapping(cells: CensoredTimes, counts: Array) -> NDArray[np.bool_]:
    """Whether each study's likelihood has a maximum."""
    failed, good = np.hsplit(counts, 2)
    celsius = cells.celsius[: failed.shape[1]]
    mixed = ((failed > 0) & (good > 0)).astype(int) @ (celsius[:, None] == np.unique(celsius))
    # No line passes through partly failed pulls at two times and two temperatures.
    found = np.asarray((mixed.max(1) > 1) & ((mixed > 0).sum(1) > 1))
    for row in np.flatnonzero(~found):
        try:
            require_overlap(replace(cells, count=counts[row]).where(counts[row] > 0))
        except NoEstimate:
            continue
        found[row] = True
    return found
