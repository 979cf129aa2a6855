"""Newton's method for many likelihoods at once, noting which of them converged."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# From rows of parameters and rows of data to each row's value, gradient and Hessian.
Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

_MOST_EVALUATIONS = 400
_MOST_PLAIN_STEPS = 20
_TOLERANCE = 1e-14
_FLAT = 1e-12  # an eigenvalue of the scaled Hessian that cannot be told from zero
_ROUNDING = 1e-11  # relative, in a sum of log probabilities


@dataclass(frozen=True)
class Maximum:
    theta: Array
    value: float
    reached: bool  # converged: the gradient is 0, and no curvature is positive


@dataclass(frozen=True)
class NewtonResult:
    """Where the iteration ended, for each likelihood of the stack."""

    theta: Array
    value: Array
    reached: NDArray[np.bool_]

    @property
    def highest(self) -> Maximum:
        # Of rows with equal values, one that converged is preferred.
        row = int(np.argmax(self.value + 1e-7 * self.reached))
        return Maximum(self.theta[row], float(self.value[row]), bool(self.reached[row]))


def maximise(
    objective: Objective,
    start: Array,
    data: Array,
    directions: Array | None = None,
    tolerance: float = _TOLERANCE,
) -> NewtonResult:
    """Iterate from each row of `start`, moving only along the columns of `directions`.

    Either of `start` and `data` may be a single row, which then serves for all. `tolerance` is
    the gain still in prospect, relative to the value, at which a row stops.
    """
    start, data = np.atleast_2d(start, data)
    count = max(len(start), len(data))
    theta = np.array(np.broadcast_to(start, (count, start.shape[1])))
    data = np.broadcast_to(data, (count, data.shape[1]))
    basis = np.eye(theta.shape[1]) if directions is None else directions
    value, step = np.full(count, -np.inf), np.zeros_like(theta)
    reached, active = np.zeros(count, bool), np.arange(count)
    with np.errstate(all="ignore"):
        for _evaluation in range(_MOST_EVALUATIONS):
            trial, gradient, hessian = objective(theta[active] + step[active], data[active])
            better = np.isfinite(trial + hessian.sum((1, 2)))
            better &= trial >= value[active] - _ROUNDING * (1 + np.abs(trial))
            moved = active[better]
            theta[moved] += step[moved]
            value[moved] = trial[better]
            step[active] /= 2
            ascent, gain, concave = _ascent(
                gradient[better] @ basis, basis.T @ hessian[better] @ basis
            )
            level = gain <= tolerance * (1 + np.abs(value[moved]))
            reached[moved] = level & concave
            step[moved] = np.where(level[:, None], 0, ascent @ basis.T)
            active = active[np.abs(step[active]).max(1) > 1e-14]
            if not active.size:
                break
    return NewtonResult(theta, value, reached)


@np.errstate(all="ignore")
def maximise_concave(objective: Objective, start: Array, data: Array) -> tuple[Maximum, Array]:
    """One concave likelihood's maximum and its Hessian there.

    Plain Newton steps nearly always do, at a third of the cost. `maximise` takes over if not.
    """
    theta, value, data = start, -np.inf, data[None]
    with suppress(np.linalg.LinAlgError):
        for _step in range(_MOST_PLAIN_STEPS):
            (trial,), (gradient,), (hessian,) = objective(theta[None], data)
            if not trial > value:
                break
            start, value, step = theta, trial, np.linalg.solve(hessian, gradient)
            if 0 <= -(step @ gradient) <= _TOLERANCE * (1 + abs(value)):
                return Maximum(theta, float(value), reached=True), hessian
            theta = theta - step
    peak = maximise(objective, start, data).highest
    return peak, objective(peak.theta[None], data)[2][0]


def maximise_with_floor(
    objective: Objective,
    start: Array,
    data: Array,
    directions: Array,
    floored: int,
    tolerance: float = _TOLERANCE,
) -> NewtonResult:
    """As `maximise`, where the parameter at `floored` cannot be negative."""
    result = maximise(objective, start, data, directions, tolerance)
    below = result.theta[:, floored] < 0
    if below.any():
        start = np.array(np.broadcast_to(start, result.theta.shape)[below])
        start[:, floored] = 0
        along = holding(np.eye(start.shape[1])[floored], directions)
        again = maximise(objective, start, data[below] if data.ndim > 1 else data, along, tolerance)
        again.theta[:, floored] = 0  # exactly, whatever the rounding in `along`
        result.theta[below], result.value[below] = again.theta, again.value
        result.reached[below] = again.reached
    return result


def holding(normal: Array, directions: Array) -> Array:
    """Those combinations of the directions that leave `theta @ normal` as it is."""
    return np.asarray(directions @ np.linalg.svd((normal @ directions)[None])[2][1:].T)


def covariance(hessian: Array, directions: Array) -> Array | None:
    """The inverse of the observed information, or None where it is singular."""
    if not np.isfinite(hessian).all():
        return None
    scale, curvatures, axes = _scaled_axes(directions.T @ hessian @ directions)
    if not curvatures[0] > 100 * _FLAT:
        return None
    axes = directions @ (axes / scale[:, None])
    inverse: Array = (axes / curvatures) @ axes.T
    return inverse


def _ascent(gradient: Array, hessian: Array) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Newton's step, made to point uphill even where the surface is not concave."""
    scale, curvatures, axes = _scaled_axes(hessian)
    slopes = np.einsum("ri,rij->rj", gradient / scale, axes)
    lengths = slopes / np.maximum(np.abs(curvatures), _FLAT)
    step = np.einsum("rij,rj->ri", axes, lengths) / scale
    return step, (slopes * lengths).sum(1), curvatures[:, 0] > -1e-6


def _scaled_axes(hessian: Array) -> tuple[Array, Array, Array]:
    """The eigensystem of minus the Hessian, in units that give it a diagonal of ones."""
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(hessian, axis1=-2, axis2=-1)), 1e-30))
    curvatures, axes = np.linalg.eigh(-hessian / (scale[..., None] * scale[..., None, :]))
    return scale, curvatures, axes


# The names that these were released under.
Climb = NewtonResult
Peak = Maximum
