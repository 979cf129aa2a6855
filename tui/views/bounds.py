"""All-fire and no-fire levels, and what their bounds do and do not say."""

import math
from collections.abc import Iterator
from gettext import gettext as _
from gettext import pgettext

import numpy as np

from analysis.sensitivity.any_distribution import widest_bounds
from analysis.sensitivity.calibration import SEARCHED_SPANS
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.estimates import Analysis, BoundedEstimate, Method, MoreItems
from analysis.sensitivity.more_items import FOLLOW_ON_SIZES
from analysis.sensitivity.outliers import Outlier
from tui.views.blocks import Block, Facts, Paragraph
from tui.views.formats import exact, figure, percent
from tui.views.rounding import bound_figure


def fire_levels_view(
    analysis: Analysis, unit: str = "", *, updown_only: bool = False
) -> Iterator[Block]:
    """Each level as its bound, with the method and the side, and whatever casts doubt on it.

    Where a standard allows `updown_only`, no other design is advised.
    """
    widest = {estimate.given: estimate for estimate in widest_bounds(analysis)}
    question, rows = analysis.question, []
    extremes = outermost(analysis)
    for estimate in extremes:
        side = question.outer_side(estimate.given)
        bound = _("{level} ({kind})").format(
            level=outer_bound_text(analysis, estimate, unit),
            kind=bound_kind(question.method, question.confidence, side),
        )
        rows.append((full_level_name(estimate.given), bound))
        if math.isinf(estimate.bounds[side]) and (ratio := estimate.ratio_bounds):
            fallback = _("{level} ({kind})").format(
                level=level_text(analysis, ratio[side], unit, side),
                kind=bound_kind("lr", question.confidence, side),
            )
            rows += [("", fallback)] if math.isfinite(ratio[side]) else []
        if estimate.given in widest and math.isfinite(estimate.bounds[side]):
            level = outer_bound_text(analysis, widest[estimate.given], unit)
            rows.append(
                ("", _("{level} (under any distribution not rejected)").format(level=level))
            )
        if analysis.fit:
            level = level_text(analysis, estimate.value, unit)
            rows.append(("", _("{level} (estimate)").format(level=level)))
    if rows and analysis.group.shots:
        yield Facts(rows)
    if analysis.outliers:
        advice = _(
            "Such a shot stays in the fit, and may move every figure. Check its entry and the "
            "set-up. If both were right, the lot may have items that no distribution here "
            "describes, such as duds, and then the bounds do not hold."
        )
        named = (_outlier_text(outlier, unit) for outlier in analysis.outliers)
        yield Paragraph(" ".join([*named, advice]), "warning")
    if analysis.reason:
        yield Paragraph(analysis.reason, "warning")
    if analysis.group.shots:
        yield from _doubts(analysis, extremes, updown_only=updown_only)


def more_items_text(advice: MoreItems) -> str:
    if advice.items is None:
        said = _(
            "Even {most} more items are unlikely to give a usable bound on {level}. Check the "
            "distribution and the limits, and plan a new test."
        )
    else:
        said = _(
            "A follow-on run of {items} more items, by the targeted design, will probably give a "
            "usable bound on {level}. It builds on the shots already made."
        )
    if len({share > 0.5 for share in advice.shares}) > 1:
        level = _("both the all-fire and the no-fire level")
    else:
        level = _("the all-fire level") if advice.shares[0] > 0.5 else _("the no-fire level")
    return said.format(items=advice.items, most=max(FOLLOW_ON_SIZES), level=level)


def outlier_notice(analysis: Analysis) -> str:
    return " ".join(map(_outlier_text, analysis.outliers))


def _outlier_text(outlier: Outlier, unit: str = "") -> str:
    if outlier.shot is None:
        said = _("The other shots cannot explain one shot: {outcome} at {level}.")
    else:
        said = _("The other shots cannot explain shot {shot}: {outcome} at {level}.")
    outcome = _("a fire") if outlier.responded else _("a no-fire")
    return said.format(shot=outlier.shot, outcome=outcome, level=exact(outlier.level, unit))


def outermost(analysis: Analysis) -> list[BoundedEstimate]:
    """The highest share above a half that was asked about, then the lowest below."""
    ranked = sorted(analysis.quantiles, key=lambda estimate: estimate.given)
    return [e for e in ranked[-1:] if e.given > 0.5] + [e for e in ranked[:1] if e.given < 0.5]


def level_name(share: float) -> str:
    name = _("All-fire, {share}") if share > 0.5 else _("No-fire, {share}")
    return name.format(share=percent(share))


def full_level_name(share: float) -> str:
    """As `level_name`, where there is room for the standard's long Chinese term."""
    if share > 0.5:
        return pgettext("in full", "All-fire, {share}").format(share=percent(share))
    return pgettext("in full", "No-fire, {share}").format(share=percent(share))


def level_text(analysis: Analysis, level: float, unit: str = "", side: int | None = None) -> str:
    """With digits enough to tell it from the levels tested. A bound has a `side`, 1 if upper."""
    if math.isinf(level):
        return _("unbounded")
    levels = analysis.group.levels
    span = np.ptp(levels) if len(levels) else 0
    digits = 2 + math.ceil(math.log10(np.abs(levels).max() / span)) if span else 0
    digits = min(max(digits, 4), 12)
    if side is None:
        return figure(level, digits, unit)
    return bound_figure(level, digits, unit, upper=bool(side))


def outer_bound_text(analysis: Analysis, estimate: BoundedEstimate, unit: str = "") -> str:
    side = analysis.question.outer_side(estimate.given)
    return level_text(analysis, estimate.bounds[side], unit, side)


def method_name(method: Method) -> str:
    return {"wald": _("Wald"), "lr": _("likelihood-ratio"), "calibrated": _("calibrated")}[method]


def bound_kind(method: Method, confidence: float, side: int) -> str:
    kind = (
        _("{method} {confidence} upper bound") if side else _("{method} {confidence} lower bound")
    )
    return kind.format(method=method_name(method), confidence=percent(confidence))


def _doubts(
    analysis: Analysis, extremes: list[BoundedEstimate], *, updown_only: bool
) -> Iterator[Block]:
    question = analysis.question
    sides = [(estimate, question.outer_side(estimate.given)) for estimate in extremes]
    bounds = [estimate.bounds[side] for estimate, side in sides]
    if analysis.outliers:
        return  # more items are no cure for that
    if analysis.more_items:
        yield Paragraph(more_items_text(analysis.more_items), "warning")
    elif any(map(math.isinf, bounds)):
        yield Paragraph(_remedy(analysis, updown_only=updown_only), "warning")
    if any(
        math.isinf(estimate.bounds[side]) and math.isfinite(estimate.ratio_bounds[side])
        for estimate, side in sides
        if estimate.ratio_bounds
    ):
        message = _(
            "No calibrated bound lies within {spans} times the range tested. The likelihood-ratio "
            "bound is optimistic in such a test: a stated 95% is often 80 to 90%."
        )
        yield Paragraph(message.format(spans=SEARCHED_SPANS), "warning")
    if any(-math.inf < bound < 0 for bound in bounds) and (analysis.group.levels >= 0).all():
        yield Paragraph(
            _(
                "A bound lies below 0. If the stimulus cannot be negative, try a log "
                "distribution, or test more items."
            ),
            "warning",
        )


def _remedy(analysis: Analysis, *, updown_only: bool) -> str:
    if not (analysis.group.responses.any() and analysis.group.nonresponses.any()):
        return _("Both outcomes are needed to bound both levels.")
    if updown_only:
        return _("This group alone gives no bound. The assessment does not need one from it.")
    if isinstance(analysis.design, UpDown):
        return _("To get a bound, use a wider step, more shots, or the targeted design.")
    if analysis.design and analysis.design.AIMED:
        if len({share > 0.5 for share in analysis.design.shares}) == 2:
            return _("To get a bound, test more items.")
        return _("To get a bound, aim at that level, or test more items.")
    return _("To get a bound, test more items over a wider range, or use the targeted design.")
