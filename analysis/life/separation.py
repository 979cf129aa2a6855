"""The data for which a life likelihood has no maximum, found before any iteration."""

from gettext import gettext as _

import numpy as np

from analysis.errors import NoEstimate
from analysis.life.arrhenius import inverse_temperature
from analysis.life.censored import CensoredTimes
from analysis.life.newton import Array

_SLACK = 1e-12  # in ln(hours), for rounding


def require_overlap(cells: CensoredTimes) -> None:
    """Raise NoEstimate, with the cause, unless the joint fit has one finite maximum."""
    failing = cells.celsius[cells.failed]
    surviving = cells.celsius[cells.low > -np.inf]
    if not failing.size:
        raise NoEstimate(_("There are no failures, so life cannot be estimated yet."))
    if not surviving.size:
        raise NoEstimate(
            _("Every sample had failed when it was first tested. Earlier pulls are needed.")
        )
    require_temperatures(cells.celsius)
    if failing.min() >= surviving.max() and np.ptp(failing) == 0:
        raise NoEstimate(
            _(
                "Only {celsius:g} °C has failures, so the effect of temperature has no finite "
                "estimate. Failures at a second temperature are needed."
            ).format(celsius=failing[0])
        )
    if failing.min() >= surviving.max():
        raise NoEstimate(
            _(
                "The counts are perfectly separated by temperature: nothing failed below "
                "{celsius:g} °C, and nothing survived above it. More pulls are needed."
            ).format(celsius=failing.min())
        )
    if failing.max() <= surviving.min():
        raise NoEstimate(
            _(
                "Life rises with temperature in these data: nothing failed above {celsius:g} °C. "
                "Check the temperatures against the results."
            ).format(celsius=failing.max())
        )
    if cells.pulled and _in_line(cells):
        raise NoEstimate(
            _(
                "These pulls cannot tell the effect of time from that of temperature. "
                "A second pull time at one temperature is needed."
            )
        )
    if separated(cells):
        raise NoEstimate(
            _(
                "The results are perfectly separated: one Arrhenius line has every survivor "
                "before it and every failure after it, so the scatter of life cannot be "
                "estimated. More pulls that are partly failed are needed."
            )
        )


def require_temperatures(celsius: Array) -> None:
    if np.ptp(celsius) == 0:
        raise NoEstimate(
            _(
                "There are results at only one temperature, {celsius:g} °C. Extrapolation needs "
                "at least two, and the standard asks for four."
            ).format(celsius=celsius[0])
        )


def separated(cells: CensoredTimes) -> bool:
    """Whether a line in (1/T, ln hours) passes through every cell's span of possible lives."""
    floor: dict[float, float] = {}
    ceiling: dict[float, float] = {}
    for at, low, high in np.column_stack([cells.celsius, cells.low, cells.high]).tolist():
        floor[at], ceiling[at] = max(floor.get(at, low), low), min(ceiling.get(at, high), high)
        if floor[at] > ceiling[at] + _SLACK:
            return False
    # A slope b fits if b·(x[j] - x[i]) <= ceiling[j] - floor[i] for every pair.
    x, lows, highs = np.array([(inverse_temperature(at), floor[at], ceiling[at]) for at in floor]).T
    room, run = highs - lows[:, None] + _SLACK, x - x[:, None]
    steepest = (room[run > 0] / run[run > 0]).min(initial=np.inf)
    return bool((room[run < 0] / run[run < 0]).max(initial=-np.inf) <= steepest)


def _in_line(cells: CensoredTimes) -> bool:
    points = np.column_stack([inverse_temperature(cells.celsius), cells.seen_at])
    return bool(np.linalg.matrix_rank(points - points.mean(0), tol=1e-9) < 2)
