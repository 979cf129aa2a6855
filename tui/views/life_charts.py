"""The three charts of a life estimate: probability plot, ageing curves and Arrhenius plot."""

import math
from collections.abc import Callable, Sequence
from gettext import gettext as _

import numpy as np
from scipy.special import ndtri

from analysis.life.arrhenius import YEAR_H, inverse_temperature
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.estimate import LifeEstimate
from analysis.life.joint_degradation import JointDegradation
from analysis.life.joint_life import JointLife
from analysis.life.newton import Array
from analysis.life.standard import CountLevel, DriftLevel, plotting_position
from tui.views.blocks import Chart, Series
from tui.views.formats import exact, percent
from tui.views.ticks import log_ticks

MARKERS = "o+*#@"  # no x, which names an axis in the legend
_CHANCES = (0.001, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)


def life_charts(estimate: LifeEstimate, value_label: str = "") -> list[Chart]:
    """A chart with nothing to draw has no series. `value_label` names a drifting parameter."""
    if estimate.limit:
        return [_scatter(estimate), _drift_curves(estimate, value_label), _arrhenius(estimate)]
    return [_probability(estimate), _failure_curves(estimate), _arrhenius(estimate)]


def _probability(estimate: LifeEstimate) -> Chart:
    """Lognormal paper, with the lines of the graphical estimate; or Weibull's, with the fit's."""
    joint = estimate.joint
    weibull = joint if isinstance(joint, JointLife) and joint.dist == "weibull" else None
    quantile = LIFE_DISTRIBUTIONS["weibull" if weibull else "lognormal"].quantile
    lines, points, end_of_life = [], [], quantile(estimate.question.p)
    for place, level in enumerate(_count_levels(estimate)):
        plotted = [pull for pull in level.pulls if 0 < plotting_position(pull) < 1]
        if not plotted:
            continue
        x = [math.log(pull.hours) for pull in plotted]
        y = [quantile(plotting_position(pull)) for pull in plotted]
        points.append(_points(place, level.temperature_c, x, y))
        ends = np.array([x[0] - 0.1, x[-1] + 0.1])
        if weibull:
            heights = weibull.standardised(level.temperature_c, ends)
        elif level.graphical:
            heights = (ends - level.graphical.mu) / level.graphical.sigma
        else:
            continue
        # On to the end of life, which is what the line is drawn to find.
        if (rise := heights[1] - heights[0]) > 0:
            ends = np.r_[ends, ends[0] + (end_of_life - heights[0]) * np.ptp(ends) / rise]
            ends, heights = np.sort(ends), np.sort(np.r_[heights, end_of_life])
        lines.append(_curve(place, ends, heights))
    if across := [x for each in lines for x in each.x]:
        ends_x = [min(across), max(across)]
        lines.append(Series(_("End of life"), ends_x, [end_of_life] * 2, "guide", colour=5))
    title = _("Weibull probability plot") if weibull else _("Lognormal probability plot")
    series = lines + points
    x_ticks = log_ticks(x for each in series for x in each.x)
    y_ticks = _chance_ticks(series, quantile)
    return Chart(title, _("Time (h)"), _("Fraction failed"), series, x_ticks, y_ticks)


def _failure_curves(estimate: LifeEstimate) -> Chart:
    joint, lines, points = estimate.joint, [], []
    for place, level in enumerate(_count_levels(estimate)):
        hours = [pull.hours for pull in level.pulls]
        failed = [100 * pull.failed / pull.tested for pull in level.pulls]
        points.append(_points(place, level.temperature_c, hours, failed))
        if isinstance(joint, JointLife):
            x = np.linspace(hours[-1] / 100, 1.1 * hours[-1], 40)
            z = joint.standardised(level.temperature_c, np.log(x))
            lines.append(_curve(place, x, 100 * joint.law.below(z)))
    return Chart(_("Ageing curves"), _("Time (h)"), _("Failed (%)"), lines + points)


def _scatter(estimate: LifeEstimate) -> Chart:
    series = []
    if isinstance(estimate.joint, JointDegradation) and estimate.joint.groups.residuals.size:
        joint = estimate.joint
        x = np.sort(100 * joint.limit.sign * joint.groups.residuals)
        y = ndtri(np.arange(1, len(x) + 1) / (len(x) + 1))
        series = [
            _curve(1, y[[0, -1]] * x.std(), y[[0, -1]]),
            Series("", x.tolist(), y.tolist(), "points", colour=0),
        ]
    x_label = _("Departure from the pull's mean (%)")
    ticks = _chance_ticks(series, LIFE_DISTRIBUTIONS["lognormal"].quantile)
    return Chart(
        _("Lognormal probability plot"), x_label, _("Cumulative probability"), series, (), ticks
    )


def _drift_curves(estimate: LifeEstimate, value_label: str) -> Chart:
    joint, lines, points = estimate.joint, [], []
    levels = [level for level in estimate.standard.levels if isinstance(level, DriftLevel)]
    for place, level in enumerate(levels):
        points.append(_points(place, level.temperature_c, level.hours, level.means))
        x = np.geomspace(level.hours[0] / 2, 1.1 * level.hours[-1], 40)
        if isinstance(joint, JointDegradation):
            lines.append(_curve(place, x, joint.median(level.temperature_c, x)))
        elif level.a is not None and level.b is not None:
            lines.append(_curve(place, x, np.exp(level.a + level.b * np.log(x))))
    if levels and estimate.limit:
        ends, limit = [0, 1.1 * estimate.longest_h], [estimate.limit.value] * 2
        lines.append(Series(_("Limit"), ends, limit, "guide", colour=len(levels)))
    return Chart(_("Ageing curves"), _("Time (h)"), value_label or _("Value"), lines + points)


def _arrhenius(estimate: LifeEstimate) -> Chart:
    question, standard = estimate.question, estimate.standard
    marked = sorted({question.use_c, *estimate.temperatures})
    celsius = np.unique([question.use_c, *np.linspace(marked[0], marked[-1], 7)]).tolist()
    x, year = [inverse_temperature(each) for each in celsius], math.log(YEAR_H)
    series = []
    if standard.line and standard.life_h:
        y = [standard.line.log_life(each) - year for each in celsius]
        series.append(Series(_("Standard"), x, y, "guide", colour=1))
    if estimate.lower_h:
        y = [math.log(estimate.lower_at(each) or math.nan) - year for each in celsius]
        label = _("{confidence} bound").format(confidence=percent(question.confidence))
        series.append(Series(label, x, y, "guide", colour=2))
    if estimate.joint:
        y = [estimate.joint.line.log_life(each) - year for each in celsius]
        series.append(Series(_("Joint fit"), x, y, colour=0))
    if lives := standard.lives:
        y = [math.log(life) - year for life in lives.values()]
        x = [inverse_temperature(each) for each in lives]
        series.append(Series(_("Each temperature"), x, y, "points", "o", colour=1))
    return Chart(
        _("Arrhenius plot"),
        _("°C, spaced by 1/T"),
        _("Life (years)"),
        series,
        [(inverse_temperature(each), exact(each)) for each in reversed(marked)],
        log_ticks(y for each in series for y in each.y),
    )


def _count_levels(estimate: LifeEstimate) -> list[CountLevel]:
    return [level for level in estimate.standard.levels if isinstance(level, CountLevel)]


def _points(place: int, celsius: float, x: Sequence[float], y: Sequence[float]) -> Series:
    return Series(exact(celsius, "°C"), x, y, "points", MARKERS[place % len(MARKERS)], place)


def _curve(place: int, x: Array, y: Array) -> Series:
    return Series("", x.tolist(), y.tolist(), "guide", colour=place)


def _chance_ticks(
    series: Sequence[Series], quantile: Callable[[float], float]
) -> list[tuple[float, str]]:
    heights = [y for each in series for y in each.y] or [0]
    ticks = [(quantile(chance), percent(chance)) for chance in _CHANCES]
    return [tick for tick in ticks if min(heights) <= tick[0] <= max(heights)] or ticks
