"""Shots that the other shots cannot explain. They are named, and never left out of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import Distribution, Floats
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import ROUGH, maximise

_MOST = 3  # sought together, since one far shot can hide another
# Gains in log-likelihood. A short test can gain much by losing the one shot that makes it overlap,
# but a sound one never strays far beyond its other levels to get the unlikely outcome.
_AMONG_OTHERS, _BEYOND_OTHERS = 8.5, 4.0
_CHANCE = 0.05  # of so unlikely a shot among many
_FEWEST_SHOTS = 8


@dataclass(frozen=True)
class Outlier:
    shot: int | None  # counted from 1. Tallies have no order.
    level: float
    responded: bool


def outliers(
    groups: Sequence[Group], batch: Batch, distribution: Distribution, axis: Axis
) -> list[list[Outlier]]:
    """`batch` holds the same groups, none of them empty.

    The suspects are the strongest stimulus withstood and the weakest that got a response. One is
    named when the best log-likelihood is much higher without it.
    """
    found: list[list[Outlier]] = [[] for _group in groups]
    limit = np.maximum(np.log(batch.shots / _CHANCE), _AMONG_OTHERS)
    tests, top = np.arange(len(batch)), maximise(batch, distribution, ROUGH).log_likelihood
    suspects: dict[int, list[tuple[float, bool]]] = {}
    keep = batch.shots >= _FEWEST_SHOTS
    for _round in range(_MOST):
        if not keep.any():
            break
        batch, tests, top = batch.only(keep), tests[keep], top[keep]
        low, high = (
            maximise(
                _without(batch, np.full(len(batch), sign))[0], distribution, ROUGH
            ).log_likelihood
            for sign in (1.0, -1.0)
        )
        responded, best = low > high, np.fmax(low, high)
        sign, centre = np.where(responded, 1.0, -1.0), batch.mean
        scatter = batch.total(batch.count * (batch.t - batch.spread(centre)) ** 2) / batch.shots
        batch, t = _without(batch, sign)
        beyond = batch.least(batch.spread(sign) * batch.t) - sign * t > batch.span / 2
        named, top = best - top > np.where(beyond, _BEYOND_OTHERS, limit[tests]), best
        remote = named | (sign * (centre - t) > 2.5 * np.sqrt(scatter))
        keep = remote & (batch.shots >= _FEWEST_SHOTS)
        for row in np.flatnonzero(remote):
            test = int(tests[row])
            suspects.setdefault(test, []).append((t[row], bool(responded[row])))
            if named[row]:
                found[test] = _named(groups[test], axis, suspects[test])
    return found


def _without(batch: Batch, sign: Floats) -> tuple[Batch, Floats]:
    """Each test less its lowest response (sign 1) or highest non-response (-1), and that t."""
    t = np.where(sign > 0, batch.lowest_response, batch.highest_nonresponse)
    alike = (batch.t == batch.spread(t)) & (batch.sign == batch.spread(sign))
    cells = np.arange(len(alike), dtype=float)
    count = batch.count - (cells == batch.spread(batch.least(np.where(alike, cells, np.inf))))
    left = count > 0
    sizes = batch.total(left.astype(float)).astype(np.intp)
    return Batch(batch.t[left], batch.sign[left], count[left], sizes), t


def _named(group: Group, axis: Axis, suspects: Sequence[tuple[float, bool]]) -> list[Outlier]:
    t, left = axis.to_t(group.levels), np.array([group.nonresponses, group.responses])
    rows = []
    for at, responded in suspects:
        row = int(np.where(left[int(responded)] > 0, np.abs(t - at), np.inf).argmin())
        left[int(responded), row] -= 1
        rows.append((row, responded))
    return [
        Outlier(row + 1 if group.ordered else None, float(group.levels[row]), responded)
        for row, responded in sorted(rows)
    ]
