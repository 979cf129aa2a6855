"""The one maximiser behind every fit, bound and simulation.

With z = a + b·t the log-likelihood is concave, so Newton's method with step halving finds its
maximum. Tests whose maximum is at b = 0 or b = inf are found first, and never iterated.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import Distribution, Floats

_ROUNDS = 200
EXACT = 1e-10  # the log-likelihood left to gain when the last step is taken
ROUGH = 1e-4  # enough for a simulated test


@dataclass(frozen=True)
class FitMaxima:
    """The maximum-likelihood mu and scale of each test, with the log-likelihood there."""

    mu: Floats  # NaN where there is no finite fit
    scale: Floats
    log_likelihood: Floats  # NaN only if the iteration failed


@dataclass(frozen=True)
class ProfileLikelihood:
    """The profile log-likelihood: the maximum over curves through one point."""

    scale: Floats  # may be 0 or infinite
    log_likelihood: Floats
    pull: Floats  # the slope in z: positive where the data would raise the curve there


def maximise(
    batch: Batch, law: Distribution, tolerance: float = EXACT, near: Floats | None = None
) -> FitMaxima:
    """Fit every test. `near` holds starting rows of mu and scale, NaN where unknown."""
    centred = batch.t - batch.spread(batch.mean)
    rise = batch.total(batch.count * batch.sign * centred)
    finite = batch.overlap & (rise > batch.noise * batch.shots)
    if finite.all():
        return FitMaxima(*_fit(batch, law, tolerance, near))
    mu, scale = np.full((2, len(batch)), np.nan)
    # With overlap the best curve is flat. Without, it is a step, free only at a shared level.
    shared = np.abs(batch.t - batch.spread(batch.lowest_response)) <= batch.spread(batch.noise)
    log_likelihood = _one_rate(batch, batch.count * (shared | batch.overlap.repeat(batch.sizes)))
    if finite.any():
        found = _fit(batch.only(finite), law, tolerance, None if near is None else near[:, finite])
        mu[finite], scale[finite], log_likelihood[finite] = found
    return FitMaxima(mu, scale, log_likelihood)


def maximise_through(
    batch: Batch,
    law: Distribution,
    q: Floats,
    z: Floats,
    tolerance: float,
    near: float | None = None,
) -> ProfileLikelihood:
    """Fit every test by curves that reach F(z) at t = q. `near` is a starting scale."""
    x = batch.t - batch.spread(q)
    x[np.abs(x) <= batch.spread(batch.noise)] = 0
    at_z = np.array(law.derivatives(np.array([z, -z]))[:2]).repeat(batch.sizes, axis=-1)
    height, slope = batch.count * np.where(batch.sign > 0, at_z[:, 0], at_z[:, 1])
    slope *= batch.sign
    step = batch.least(batch.sign * x) >= 0
    flat = ~step & (batch.total(slope * x) <= 0)
    stay_at_z = flat.repeat(batch.sizes) | (x == 0)
    log_likelihood, pull = batch.total(height * stay_at_z), batch.total(slope * stay_at_z)
    scale = np.where(step, 0.0, np.inf)
    if (curved := ~step & ~flat).any():
        part, unit = _standardised(batch.at(x).only(curved))
        start = np.maximum(np.abs(z[curved]), 0.5)
        if near is not None:
            start = np.minimum(unit / near, 20 * start)
        top = _newton(part, law, z[curved], start, tolerance, pinned=True)
        scale[curved], log_likelihood[curved], pull[curved] = unit / top[1], top[2], top[3]
    return ProfileLikelihood(scale, log_likelihood, pull)


def _one_rate(batch: Batch, count: Floats) -> Floats:
    both = batch.total(np.array([count * (batch.sign > 0), count * (batch.sign < 0)]))
    shots = both.sum(axis=0)
    return np.asarray(scipy.special.xlogy(both, both / np.maximum(shots, 1e-300)).sum(axis=0))


def _standardised(batch: Batch) -> tuple[Batch, Floats]:
    unit = np.sqrt(batch.total(batch.count * batch.t**2) / batch.shots)
    return batch.at(batch.t / batch.spread(unit)), unit


def _fit(
    batch: Batch, law: Distribution, tolerance: float, near: Floats | None
) -> tuple[Floats, Floats, Floats]:
    centre = (batch.lowest_response + batch.highest_nonresponse) / 2
    batch, unit = _standardised(batch.at(batch.t - batch.spread(centre)))
    a = np.zeros(len(batch))
    b = a + law.sd
    if near is not None:
        a, b = np.where(np.isnan(near[0]), [a, b], np.array([centre - near[0], unit]) / near[1])
    a, b, log_likelihood, _pull = _newton(batch, law, a, b, tolerance)
    scale = unit / b
    return centre - a * scale, scale, log_likelihood


@np.errstate(all="ignore")  # a step too far gives inf or NaN, and is then taken back
def _newton(
    batch: Batch,
    law: Distribution,
    a: Floats,
    b: Floats,
    tolerance: float,
    pinned: bool = False,
    rounds: int = _ROUNDS,
) -> Floats:
    """Rows of a, b, the log-likelihood and its slope in a, at the maximum. `pinned` fixes a."""
    sign, x, count = batch.sign, batch.t, batch.count
    signed, moment = count * sign, count * x
    weights = count, signed, signed * x, count, moment, moment * x
    terms = np.empty((len(weights), len(x)))
    floor = np.full(len(batch), -np.inf)
    step_a = step_b = np.zeros(len(batch))
    while True:
        z = sign * (batch.spread(a) + batch.spread(b) * x)
        log_cdf, slope, curvature = law.derivatives(z)
        for row, factor in enumerate((log_cdf, slope, slope, curvature, curvature, curvature)):
            np.multiply(factor, weights[row], out=terms[row])
        height, g_a, g_b, h_aa, h_ab, h_bb = batch.total(terms)
        if pinned:
            next_a, next_b = step_a, np.minimum(np.maximum(g_b / h_bb, -0.9 * b), 9 * b)
        else:
            lean = h_ab / h_aa
            next_b = (g_b - lean * g_a) / (h_bb - lean * h_ab)
            next_a = g_a / h_aa - lean * next_b
        gain = g_a * next_a + g_b * next_b
        better = (height >= floor) & np.isfinite(gain)
        done = better & (np.abs(gain) < tolerance)
        if better.all():
            step_a, step_b, floor = next_a, next_b, height * (1 + 1e-12)
            a, b = a + step_a, b + step_b
        else:
            step_a = np.where(better, next_a, step_a / 2)
            step_b = np.where(better, next_b, step_b / 2)
            a, b = a + np.where(better, step_a, -step_a), b + np.where(better, step_b, -step_b)
            floor = np.where(better, height * (1 + 1e-12), floor)
        rounds -= 1
        if not rounds or 2 * np.count_nonzero(done) > len(done):
            break
    top = np.array([a, b, height + gain / 2, g_a - h_ab * step_b])
    if not done.all():
        # Go on with the unconverged tests alone, from their last accepted point.
        rest = ~done
        last_accepted = (a - step_a)[rest], (b - step_b)[rest]
        top[:, rest] = (
            _newton(batch.only(rest), law, *last_accepted, tolerance, pinned, rounds)
            if rounds
            else np.nan
        )
    return top


# The names that these were released under.
Tops = FitMaxima
Pinned = ProfileLikelihood
