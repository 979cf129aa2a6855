"""A run's fitted curve, with its shots, its confidence band and its product's requirement."""

import math
from collections.abc import Iterator
from dataclasses import replace
from gettext import gettext as _
from typing import TYPE_CHECKING

import numpy as np

from analysis.sensitivity.distributions import Floats
from analysis.sensitivity.estimates import Analysis, analyse
from analysis.sensitivity.fit import Fit
from analysis.sensitivity.group import Group
from tui.views.blocks import Chart, Series
from tui.views.bounds import outermost
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import percent, with_unit
from tui.views.ticks import log_ticks

if TYPE_CHECKING:
    from controller.products.catalogue import Revision

_CURVE, _REQUIRED = 3, 2  # colours that neither outcome has
_BAND_LEVELS = 41
_MOST_FOR_BAND = 2000  # levels tested: the work grows with them, and the band shrinks to the curve
_WIDE = 20  # a ratio of levels that wants a log axis


def counts_chart(group: Group, unit: str) -> Chart:
    """The share that responded at each level."""
    ticks = [(share, f"{share}%") for share in (0, 50, 100)]
    series = list(_outcomes(group.tallied()))
    return Chart(_("Fitted curve"), with_unit(_("Level"), unit), _("Responding"), series, (), ticks)


def curve_chart(
    analysis: Analysis,
    unit: str,
    revision: "Revision | None" = None,
    *,
    band: bool = True,
    marks: bool = True,
) -> Chart:
    """With `marks` it shows the all-fire and no-fire levels' bounds, and reaches out to them."""
    fit, tally = analysis.fit, analysis.group.tallied()
    chart = counts_chart(tally, unit)
    series = [*_required(revision), *chart.series]
    if fit:
        series += _marks(analysis) if marks else []
        t = _span(fit, tally, [x for each in series for x in each.x])
        levels = fit.axis.from_t(t)
        shares = 100 * fit.probability(levels)
        curve = Series(
            DISTRIBUTION_NAMES[fit.law.name], levels.tolist(), shares.tolist(), colour=_CURVE
        )
        shaded = _band(analysis, fit, t) if band and len(tally.levels) <= _MOST_FOR_BAND else []
        series = [*shaded, curve, *series]
    every = [x for each in series for x in each.x]
    # A far bound would squeeze the shots into a corner of a linear axis.
    if fit and fit.law.log and max(every) > _WIDE * min(every) > 0:
        logged = [replace(each, x=np.log(each.x).tolist()) for each in series]
        return replace(chart, series=logged, x_ticks=log_ticks(np.log(every)))
    return replace(chart, series=series)


def _span(fit: Fit, tally: Group, marked: list[float]) -> Floats:
    """Where to draw the curve, in t: out to its tails and every marked level."""
    tested = fit.axis.to_t(tally.levels)
    room = np.ptp(tested)
    tails = fit.mu + fit.scale * fit.law.quantile([0.001, 0.999])
    ends = np.r_[tested, np.clip(tails, tested.min() - room, tested.max() + room)]
    reach = fit.axis.to_t_or_floor(marked)
    reach = np.r_[ends, reach[np.isfinite(reach)]]
    return np.union1d(*(np.linspace(each.min(), each.max(), 120) for each in (ends, reach)))


def _band(analysis: Analysis, fit: Fit, t: Floats) -> list[Series]:
    """Point by point, by likelihood ratio: to calibrate each would take a minute."""
    some = t[np.unique(np.linspace(0, len(t) - 1, _BAND_LEVELS).round().astype(int))]
    levels = fit.axis.from_t(some).tolist()
    question = replace(analysis.question, shares=(), levels=tuple(levels), method="lr")
    (found,) = analyse([analysis.group], question)
    lower, upper = (100 * np.array([each.bounds for each in found.probabilities]).T).tolist()
    label = _("{confidence} likelihood band").format(confidence=percent(question.confidence))
    return [Series(label, levels, lower, "band", colour=_CURVE, upper=upper)]


def _outcomes(tally: Group) -> Iterator[Series]:
    shares = 100 * tally.responses / (tally.responses + tally.nonresponses)
    for series, chosen in (
        (Series(_("fired"), (), (), "points", "X", "fire"), shares == 100),
        (Series(_("not fired"), (), (), "points", "O", "no-fire"), shares == 0),
        (Series(_("some fired"), (), (), "points", "•", _CURVE), (shares > 0) & (shares < 100)),
    ):
        if chosen.any():
            yield replace(series, x=tally.levels[chosen].tolist(), y=shares[chosen].tolist())


def _marks(analysis: Analysis) -> list[Series]:
    """The all-fire and no-fire levels and their bounds, less any that no stimulus could have."""
    lowest = 0 if analysis.group.levels.min() >= 0 else -np.inf
    extremes, side = outermost(analysis), analysis.question.outer_side
    bound = _("{confidence} bound").format(confidence=percent(analysis.question.confidence))
    marks = []
    for label, marker, levels in (
        (_("Estimate"), "@", [each.value for each in extremes]),
        (bound, "#", [each.bounds[side(each.given)] for each in extremes]),
    ):
        pairs = zip(levels, extremes, strict=True)
        if found := {100 * each.given: float(x) for x, each in pairs if lowest < x < np.inf}:
            marks.append(Series(label, list(found.values()), list(found), "points", marker, _CURVE))
    return marks


def _required(revision: "Revision | None") -> list[Series]:
    wanted = revision.product.requirement if revision else None
    both = (wanted.no_fire_level, wanted.working_level) if wanted else ()
    if not (levels := [level for level in both if level is not None]):
        return []
    x, y = [level for level in levels for _end in range(3)], [0, 100, math.nan] * len(levels)
    return [Series(_("required level"), x, y, "guide", colour=_REQUIRED)]
