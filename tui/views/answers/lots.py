"""The answers about a product's lots: pooled, in their trend, and two runs compared."""

import math
from collections.abc import Sequence
from gettext import gettext as _

from controller.pooling import Pooling
from controller.punctuation import as_list
from controller.trend import ProductTrend, RunComparison
from tui.views.answers.answer import (
    Answer,
    Grade,
    KeyFigure,
    conclusion_in,
    in_a_line,
)
from tui.views.answers.runs import bound_as_key
from tui.views.blocks import Block, warnings_in
from tui.views.bounds import level_text
from tui.views.comparison import comparison_view
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, figure
from tui.views.lots import lots_view
from tui.views.product_trend import product_trend_view
from tui.views.trend import departure, median_of, spread_name, spread_of, with_interval


def pooling_answer(pooling: Pooling, details: Sequence[Block]) -> Answer:
    pool, test = pooling.pool, pooling.pool.homogeneity
    of_lots = warnings_in(lots_view(pool, pooling.unit))
    # That the lots differ comes first. Otherwise doubts of the runs outrank those of the fit.
    warnings = sorted(
        warnings_in(details),
        key=lambda each: (_least_news(each), (each in of_lots) is not bool(pool.unlike)),
    )
    sizes = _("Lots: {lots}, shots: {shots}").format(lots=len(pool.lots), shots=pool.counts.shots)
    if not pool.pooled:
        names = as_list(lot.name for lot in test.standing_out) if test else ""
        out = _("Lots that stand out: {names}.").format(names=names) if names else ""
        warnings = [each for each in warnings if each != out]
        return Answer(_("LOTS DIFFER"), "bad", in_a_line(sizes, out), details, warnings)
    grade: Grade = "doubt"
    if pool.unlike:
        verdict = _("LOTS DIFFER, POOLED ANYWAY")
    elif not test:
        verdict = _("POOLED, NOT COMPARED")
    elif test.standing_out:
        verdict = _("A LOT STANDS OUT")
    else:
        verdict, grade = _("LOTS ALIKE"), "good"
    if not (best := pool.best):
        return Answer(verdict, "doubt", in_a_line(sizes, conclusion_in(details)), details, warnings)
    name = DISTRIBUTION_NAMES[best.fit.law.name]
    if best.accepted(pool.terms.alpha) is False:
        said = _("The chi-square test rejects {law}, though it fits best.")
        grade, warnings = "doubt", [said.format(law=name), *warnings]
    estimate = level_text(best.analysis, best.all_fire, pooling.unit)
    fitted = _("Estimate {level}, {law}").format(level=estimate, law=name)
    key = bound_as_key(best.analysis, best.analysis.quantiles[0], pooling.unit)
    figures = in_a_line(fitted, sizes)
    return Answer(verdict, grade, figures, details, warnings, conclusion_in(details), key)


def trend_answer(found: ProductTrend) -> Answer:
    details, trend = list(product_trend_view(found)), found.trend
    last, unit = trend.lots[-1], found.charted[0].plan.stimulus.unit
    name, warnings = last.estimate.name or MISSING, sorted(warnings_in(details), key=_least_news)
    grade: Grade = "open"
    figures, key = "", None
    if last.estimate.fit:
        median = median_of(last.estimate, trend.axis)
        spread = with_interval(spread_of(last.estimate, trend.distribution), 2)
        key = KeyFigure(figure(median[0]), unit, _("50% point of\nlot {name}").format(name=name))
        figures = in_a_line(
            _("50% point") + " " + with_interval(median),
            f"{spread_name(trend.distribution, unit)} {spread}",
        )
    if last.signal:
        verdict, grade = _("SIGNAL") + "\n" + departure(last), "bad"
    elif trend.drift is not None:
        verdict, grade = _("DRIFTING"), "doubt"
    elif last.judged:
        verdict, grade = _("WITHIN LIMITS"), "doubt" if warnings else "good"
    else:
        verdict, figures = _("NOT JUDGED"), conclusion_in(details)
    return Answer(verdict, grade, figures, details, warnings, key=key)


def comparison_answer(compared: RunComparison) -> Answer:
    """Never green: a difference that was not found may still be there."""
    details, found = list(comparison_view(compared)), compared.comparison
    grade: Grade = "open"
    if math.isnan(found.p_value):
        verdict, grade = _("NOT COMPARED"), "doubt"
    elif found.differ:
        verdict, grade = _("RUNS DIFFER"), "bad"
    else:
        verdict = _("NO CLEAR DIFFERENCE")
    warnings = sorted(warnings_in(details), key=_least_news)
    return Answer(verdict, grade, conclusion_in(details), details, warnings)


def _least_news(warning: str) -> bool:
    """The top bar or the list has already said that shots were simulated, so that comes last."""
    return warning == _("These shots were simulated.")
