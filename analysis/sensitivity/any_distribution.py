"""Bounds that do not rest on the choice among the four distributions."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from analysis.errors import BadData
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import Analysis, BoundedEstimate, analyse
from analysis.sensitivity.likelihood import maximise

REJECTED_BY = 2  # rejects a distribution whose log-likelihood is this far below the best


def with_each_distribution(
    analysis: Analysis, cancelled: Callable[[], bool] = lambda: False, *, outer_only: bool = True
) -> Analysis:
    """Fill `by_distribution` with the calibrated analysis under each distribution."""
    asked, analyses = analysis.question, []
    # No view shows a bound on the median under the other distributions.
    shares = tuple(p for p in asked.shares if p != 0.5 or not outer_only)
    for distribution in DISTRIBUTIONS.values():
        if (
            distribution == asked.law
            and asked.method == "calibrated"
            and asked.outer_only <= outer_only
        ):
            kept = [estimate for estimate in analysis.quantiles if estimate.given in shares]
            analyses.append(replace(analysis, quantiles=kept))
            continue
        question = replace(
            asked,
            law=distribution,
            shares=shares,
            levels=(),
            method="calibrated",
            outer_only=outer_only,
        )
        with suppress(BadData):  # a log distribution cannot hold a level of 0 or less
            analyses += analyse([analysis.group], question, [analysis.design], cancelled)
    return replace(analysis, by_distribution=analyses)


def not_rejected(analysis: Analysis) -> list[Analysis]:
    """The analyses in `analysis.by_distribution` whose distribution the data do not reject."""
    if not analysis.group.shots:
        return list(analysis.by_distribution)
    others = analysis.by_distribution
    highest = [_highest_log_likelihood(other) for other in others]
    least = max(highest, default=0) - REJECTED_BY
    return [other for other, own in zip(others, highest, strict=True) if not own < least]


def _highest_log_likelihood(analysis: Analysis) -> float:
    """It has one even where there is no finite fit."""
    batch = Batch.of_groups([analysis.group], analysis.question.axis)
    return float(maximise(batch, analysis.question.law).log_likelihood[0])


def widest_bounds(analysis: Analysis) -> list[BoundedEstimate]:
    """For each share, the outermost bounds under the distributions that are not rejected."""
    found = []
    for same in zip(*(one.quantiles for one in not_rejected(analysis)), strict=True):
        lower, upper = zip(*(estimate.bounds for estimate in same), strict=True)
        bounds = (
            math.nan if any(map(math.isnan, side)) else pick(side)
            for side, pick in ((lower, min), (upper, max))
        )
        found.append(BoundedEstimate(same[0].given, math.nan, (next(bounds), next(bounds))))
    return found
