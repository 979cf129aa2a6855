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
    """Fill `laws` with the calibrated analysis under each distribution."""
    asked, laws = analysis.question, []
    # No view shows a bound on the median under the other distributions.
    shares = tuple(p for p in asked.shares if p != 0.5 or not outer_only)
    for law in DISTRIBUTIONS.values():
        if law == asked.law and asked.method == "calibrated" and asked.outer_only <= outer_only:
            kept = [estimate for estimate in analysis.quantiles if estimate.given in shares]
            laws.append(replace(analysis, quantiles=kept))
            continue
        question = replace(
            asked, law=law, shares=shares, levels=(), method="calibrated", outer_only=outer_only
        )
        with suppress(BadData):  # a log distribution cannot hold a level of 0 or less
            laws += analyse([analysis.group], question, [analysis.design], cancelled)
    return replace(analysis, laws=laws)


def not_rejected(analysis: Analysis) -> list[Analysis]:
    """The analyses in `analysis.laws` whose distribution the data do not reject."""
    if not analysis.group.shots:
        return list(analysis.laws)
    tops = [
        maximise(Batch.of_groups([one.group], one.question.axis), one.question.law).log_likelihood[
            0
        ]
        for one in analysis.laws
    ]
    least = max(tops, default=0) - REJECTED_BY
    return [one for one, top in zip(analysis.laws, tops, strict=True) if not top < least]


def any_law(analysis: Analysis) -> list[BoundedEstimate]:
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
