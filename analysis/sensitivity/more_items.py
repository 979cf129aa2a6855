"""For a test that gave no usable bound: how many more items a follow-on run would need."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import (
    SEARCHED_SPANS,
    Cancelled,
    critical_value,
    simulated_roots,
)
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.distributions import Flags, Floats
from analysis.sensitivity.estimates import Analysis, BoundedEstimate, MoreItems
from analysis.sensitivity.likelihood import ROUGH, maximise, maximise_through
from analysis.sensitivity.profile import signed_root

FOLLOW_ON_SIZES = (10, 20, 30, 50)
SURE_ENOUGH = 0.8
_CONTINUATIONS, _REPLAYS = 200, 600
_FEWEST_SHOTS = 10  # a shorter test has too little to build on


def usable(analysis: Analysis, estimate: BoundedEstimate) -> bool:
    """Whether its outer bound is finite, and not below 0 where no level was."""
    bound = estimate.bounds[analysis.question.outer_side(estimate.given)]
    return math.isfinite(bound) and not bound < 0 <= analysis.group.levels.min()


def shares_without_bound(analysis: Analysis) -> tuple[float, ...]:
    """The shares that a follow-on run would aim at. Empty where one may not be offered."""
    design, group = analysis.design, analysis.group
    if not design or isinstance(design, FollowOn) or analysis.question.method != "calibrated":
        return ()
    fits = _FEWEST_SHOTS <= group.shots <= FollowOn.MOST_REPLAYED - max(FOLLOW_ON_SIZES)
    both = 0 < group.responses.sum() < group.shots  # else nothing says where the lot lies
    if analysis.outliers or not (group.ordered and fits and both):
        return ()
    ranked = sorted(analysis.quantiles, key=lambda estimate: estimate.given)
    ends = [e for e in ranked[:1] if e.given < 0.5] + [e for e in ranked[-1:] if e.given > 0.5]
    wanting = tuple(estimate.given for estimate in ends if not usable(analysis, estimate))
    if design.AIMED:  # it keeps its aim: any other tail was given up beforehand
        tails = {share > 0.5 for share in design.shares}
        return design.shares if any((share > 0.5) in tails for share in wanting) else ()
    return wanting


def more_items(
    analysis: Analysis,
    shares: tuple[float, ...],
    cancelled: Callable[[], bool] = lambda: False,
    **conditions: Any,
) -> MoreItems | None:
    """Size a follow-on run, by continuing the test on simulated lots that fit its shots.

    `conditions` are the grid and the limits of the follow-on run.
    """
    first, question, group = analysis.design, analysis.question, analysis.group
    if not (first and shares):
        return None
    axis, distribution, shots = question.axis, question.law, group.shots
    try:
        design = FollowOn.after(first, shots, axis=axis, shares=shares, **conditions)
    except BadData:
        return None
    random = np.random.default_rng(question.seed)
    t, fired = axis.to_t(group.levels), group.responses > 0
    mu, scale = _likely_lots(analysis, design, random)
    items = mu[:, None] + scale[:, None] * distribution.draw(
        random, (_CONTINUATIONS, shots + max(FOLLOW_ON_SIZES))
    )
    t, fired = design.shots(items, axis, begun=(t, fired))
    for size in FOLLOW_ON_SIZES:
        if cancelled():
            raise Cancelled
        levels, outcomes = t[:, : shots + size], fired[:, : shots + size]
        got = [_bounded(analysis, design, levels, outcomes, share) for share in shares]
        if np.all(got, axis=0).mean() >= SURE_ENOUGH:
            return MoreItems(shares, size)
    return MoreItems(shares, None)


def _likely_lots(analysis: Analysis, design: FollowOn, random: np.random.Generator) -> Floats:
    """Rows of mu and scale, drawn by their likelihood from a wide range around the guess."""
    distribution, group, guess = analysis.question.law, analysis.group, design.guess
    t = design.axis.to_t(group.levels)
    sd = guess.sd * np.exp(0.7 * random.standard_normal(20 * _CONTINUATIONS))
    lots = np.array([t.mean() + 1.5 * sd * random.standard_normal(len(sd)), sd / distribution.sd])
    z = (2 * group.responses[:, None] - 1) * (t[:, None] - lots[0]) / lots[1]
    log_likelihood = distribution.log_cdf(z).sum(axis=0)
    weights = np.exp(log_likelihood - log_likelihood.max())
    return lots[:, random.choice(len(sd), _CONTINUATIONS, p=weights / weights.sum())]


def _bounded(analysis: Analysis, design: FollowOn, t: Floats, fired: Flags, share: float) -> Flags:
    """Which of these tests reject the furthest level that would still be a usable bound."""
    question, (tests, shots) = analysis.question, t.shape
    distribution, axis, side = question.law, question.axis, 1 if share > 0.5 else -1
    batch, z = Batch.of_shots(t, fired), float(distribution.quantile(share))
    q = float(np.median(batch.mean + side * SEARCHED_SPANS * batch.span))
    if axis.from_t(q) < 0 < analysis.group.levels.min():
        q = float(axis.to_t(0))
    pinned = maximise_through(batch, distribution, np.full(tests, q), np.full(tests, z), ROUGH)
    roots = side * signed_root(maximise(batch, distribution, ROUGH).log_likelihood, pinned)
    scale = float(np.clip(np.nanmedian(pinned.scale), *design.guess.sd * np.array([1e-3, 1e3])))
    items = distribution.draw(np.random.default_rng(question.seed), (_REPLAYS, shots))
    replayed = design.replay(q + scale * (items - z), axis)
    simulated = simulated_roots(replayed, distribution, q, z, scale, side, 1 - question.confidence)
    return np.asarray(roots > critical_value(simulated, design, question.confidence))
