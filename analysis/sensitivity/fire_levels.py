"""The two levels that a sensitivity test is run for: all-fire and no-fire."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from analysis.errors import BadData
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution
from analysis.sensitivity.estimates import Analysis, AnalysisOptions, Method, analyse, can_calibrate
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group

_FEWEST_FOR_PRECISION = 20  # sooner, a narrow bound is mostly luck


def fire_levels(
    group: Group,
    law: Distribution,
    reliability: float,
    confidence: float,
    *,
    design: Design | None = None,
    reverse_from: float | None = None,
    seed: int = 0,
    calibrate: bool = True,
    cancelled: Callable[[], bool] = lambda: False,
) -> Analysis:
    """Estimate both levels. Calibrated bounds take seconds, and the others milliseconds."""
    method: Method = "calibrated" if calibrate and can_calibrate(confidence) else "lr"
    shares = float(Grid().nearest(1 - reliability)), reliability
    question = AnalysisOptions(
        law, shares, (), confidence, method, reverse_from, seed, outer_only=True
    )
    return analyse([group], question, [design], cancelled)[0]


def precision(
    group: Group,
    law: Distribution,
    reliability: float,
    confidence: float,
    reverse_from: float | None = None,
) -> float:
    """How far the all-fire level's likelihood-ratio bound lies from it, as a fraction of it.

    Infinite before 20 shots, and with no fit or no bound. Quick enough to ask after every shot.
    """
    if group.shots < _FEWEST_FOR_PRECISION:
        return math.inf
    question = AnalysisOptions(law, (reliability,), (), confidence, "lr", reverse_from)
    (all_fire,) = analyse([group], question)[0].quantiles
    distance = abs(all_fire.bounds[question.outer_side(reliability)] - all_fire.value)
    return distance / abs(all_fire.value) if all_fire.value and distance >= 0 else math.inf


def under_each_law(analysis: Analysis) -> list[Analysis]:
    """The same analysis with lr bounds, under each distribution that can hold the levels."""
    found = []
    for law in DISTRIBUTIONS.values():
        with suppress(BadData):
            question = replace(analysis.question, law=law, method="lr", levels=())
            found += analyse([analysis.group], question)
    return found
