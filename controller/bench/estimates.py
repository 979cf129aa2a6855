"""What a sensitivity run says so far. Estimates are derived from the record, and never stored."""

from collections.abc import Callable
from dataclasses import replace

from analysis.sensitivity.any_distribution import with_each_distribution
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.designs.staircase import is_staircase, staircase_of
from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.fire_levels import fire_levels
from analysis.sensitivity.gjb.dixon_mood import DixonMood, dixon_mood
from analysis.sensitivity.group import Group
from analysis.sensitivity.more_items import more_items, shares_without_bound
from controller.bench.plan import STAIRCASE_DESIGNS
from controller.bench.runs import Run


def likelihood_estimate(
    run: Run, *, calibrate: bool, cancelled: Callable[[], bool] = lambda: False
) -> Analysis:
    plan, design = run.plan, run.plan.rule
    if design is None and run.valid and is_staircase(run.group, plan.axis):
        design = staircase_of(run.group, plan.axis)
    group, before = run.group, len(run.earlier.valid) if run.earlier else 0
    if run.earlier and run.earlier.plan.rule:
        group = Group.of_shots(*run.with_earlier)
        design = FollowOn.after(run.earlier.plan.rule, before, **plan.conditions)
    found = fire_levels(
        group,
        plan.law,
        plan.reliability,
        plan.confidence,
        design=design,
        reverse_from=plan.reverse_from,
        seed=plan.seed,
        calibrate=calibrate,
        cancelled=cancelled,
    )
    # The record numbers void shots too.
    numbers = [None] * before + [shot.number for shot in run.valid]
    named = [replace(each, shot=each.shot and numbers[each.shot - 1]) for each in found.outliers]
    return replace(found, outliers=named)


def with_advice(
    run: Run, analysis: Analysis, cancelled: Callable[[], bool] = lambda: False
) -> Analysis:
    """With the items that a follow-on run would need, if the run ended with no usable bound."""
    if not run.may_be_followed:
        return analysis
    grid, limits = run.plan.stimulus.grid, run.plan.stimulus.limits
    advice = more_items(
        analysis, shares_without_bound(analysis), cancelled, grid=grid, limits=limits
    )
    return replace(analysis, more_items=advice)


def under_any_distribution(
    analysis: Analysis, cancelled: Callable[[], bool] = lambda: False
) -> Analysis:
    """Add the bounds under each distribution. This takes three times a calibration's work."""
    worthwhile = analysis.fit and analysis.question.method == "calibrated"
    return with_each_distribution(analysis, cancelled) if worthwhile else analysis


def staircase_estimate(run: Run) -> DixonMood | None:
    """None for the designs that take no equal steps."""
    plan = run.plan
    if plan.design not in STAIRCASE_DESIGNS:
        return None
    return dixon_mood(
        run.group,
        plan.law,
        plan.reverse_from,
        grid=plan.stimulus.grid,
        skip_lead_in=plan.skip_lead_in,
    )
