"""The control charts of a product's lots."""

import math
from collections.abc import Callable, Iterator, Sequence
from gettext import gettext as _

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.trend import (
    FEW_EARLIER,
    FEWEST_EARLIER,
    SETTLED,
    ControlCheck,
    LotEstimate,
    Trend,
    TrendLot,
)
from controller.punctuation import as_list, with_brackets, with_commas, with_semicolons
from tui.views.blocks import Block, Chart, Heading, Paragraph, Series, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.field_names import with_field_names
from tui.views.formats import MISSING, figure, with_unit

_MOST_TICKS, _TICK_CELLS = 12, 60
_MOST_NAMED = 5

# An estimate, and the ends of its interval.
Figures = tuple[float, float, float]


def median_of(lot: LotEstimate, axis: Axis) -> Figures:
    """In the stimulus's own unit."""
    low, high = sorted(axis.from_t(lot.mu_interval).tolist())
    return lot.fit.level(0.5) if lot.fit else math.nan, low, high


def spread_of(lot: LotEstimate, law: Distribution) -> Figures:
    """As a standard deviation, in t."""
    low, high = lot.scale_interval
    return lot.fit.scale * law.sd if lot.fit else math.nan, low * law.sd, high * law.sd


def spread_name(law: Distribution, unit: str) -> str:
    return _("SD of the logarithm") if law.log else with_unit(_("SD"), unit)


def with_interval(figures: Figures, digits: int = 4) -> str:
    if math.isnan(figures[0]):
        return MISSING
    value, low, high = (figure(each, digits) for each in figures)
    return _("{value} ({low} to {high})").format(value=value, low=low, high=high)


def departure(lot: TrendLot) -> str:
    """Empty for a lot that gives no signal."""
    sides = [each.side if each else 0 for each in (lot.mu, lot.scale)]
    words = (
        {1: _("less sensitive"), -1: _("more sensitive")}.get(sides[0]),
        {1: _("wider spread"), -1: _("narrower spread")}.get(sides[1]),
    )
    return with_commas(filter(None, words))


def _status(lot: TrendLot) -> str:
    if lot.signal:
        return f"! {departure(lot)}"
    if not lot.estimate.fit:
        return _("no fit")
    return _("within limits") if lot.judged else _("not judged")


def _name(lot: TrendLot) -> str:
    return lot.estimate.name or MISSING


def passed_over_text(lots: Sequence[str]) -> list[str]:
    return [_("Lots left out on request: {lots}.").format(lots=as_list(lots))] if lots else []


def trend_view(trend: Trend, unit: str, cautions: Sequence[Block] = ()) -> Iterator[Block]:
    yield from _conclusions(trend)
    yield from (Paragraph(text, "warning") for text in beyond_the_limits(trend))
    yield from cautions
    for lot in trend.lots:
        if lot.estimate.reason:
            said = _("Lot {name} is not used to set the control limits. {reason}")
            reason = with_field_names(lot.estimate.reason)
            yield Paragraph(said.format(name=_name(lot), reason=reason), "warning")
    if any(lot.estimate.fit for lot in trend.lots):
        yield from _charts(trend, unit)
    yield Heading(_("Lots"))
    yield Table(
        [
            _("Lot"),
            _("Shots"),
            with_unit(_("50% point"), unit),
            spread_name(trend.distribution, unit),
            _("Signal"),
        ],
        [
            [
                _name(lot),
                str(lot.estimate.group.shots),
                with_interval(median_of(lot.estimate, trend.axis)),
                with_interval(spread_of(lot.estimate, trend.distribution), 2),
                _status(lot),
            ]
            for lot in trend.lots
        ],
    )
    said = _(
        "Under the {law} distribution, with approximate 95% intervals. Each lot's limits come from "
        "the lots before it, less those that signalled. They are not the product's requirement."
    )
    yield Paragraph(said.format(law=DISTRIBUTION_NAMES[trend.distribution.name]), "aside")


def _conclusions(trend: Trend) -> Iterator[Paragraph]:
    *before, last = trend.lots
    if last.signal:
        said = _("The latest lot, {name}, departs from the lots before it: {how}.")
    elif last.judged:
        said = _("The latest lot, {name}, is within the limits of the lots before it.")
    elif not last.estimate.fit:
        said = _("The latest lot, {name}, is not judged: it has no fit.")
    else:
        said = _("The latest lot, {name}, is not judged: that takes {fewest} earlier lots.")
    text = said.format(name=_name(last), how=departure(last), fewest=FEWEST_EARLIER)
    yield Paragraph(text, "warning" if last.signal else "conclusion")
    if named := [with_brackets(_name(lot), departure(lot)) for lot in before if lot.signal]:
        lots = with_semicolons(["..."] * (len(named) > _MOST_NAMED) + named[-_MOST_NAMED:])
        yield Paragraph(_("Earlier signals: {lots}.").format(lots=lots), "warning")
    if last.mu and last.scale:
        sd = last.scale.centre * trend.distribution.sd
        said = _(
            "From lot to lot the 50% point varies by about {variation:.1f} times the items' "
            "standard deviation. A lot signals when it is {reach:.1f} such standard deviations "
            "from the centre."
        )
        reach = (last.mu.limits[1] - last.mu.limits[0]) / 2 / sd
        yield Paragraph(said.format(variation=last.mu.variation / sd, reach=reach))
        said = _("Its spread signals only when it is over {times:.1f} times the usual one.")
        yield Paragraph(said.format(times=last.scale.limits[1] / last.scale.centre))
        if last.earlier < FEW_EARLIER and not last.signal:
            said = _(
                "With only {count} earlier lots, even a shift of two standard deviations may give "
                "no signal."
            )
            yield Paragraph(said.format(count=last.earlier), "warning")
        elif last.earlier < SETTLED:
            said = _("The limits rest on only {count} lots, and so are rough.")
            yield Paragraph(said.format(count=last.earlier), "aside")


def beyond_the_limits(trend: Trend) -> Iterator[str]:
    """Warnings from the lots taken together, which the control limits cannot give."""
    if trend.drift is not None:
        said = _(
            "The lots are drifting, and have become {how}: over the chart the 50% point has moved "
            "by {size:.1f} of the items' standard deviation. Such a drift widens the limits."
        )
        how = _("less sensitive") if trend.drift > 0 else _("more sensitive")
        yield said.format(how=how, size=abs(trend.drift) / trend.item_sd)
    for lot in trend.odd_starters:
        said = _(
            "Lot {name} came too early to be judged, but departs from the others: {how}. It "
            "widens the limits, so look at the chart without it too."
        )
        yield said.format(name=_name(lot), how=departure(lot))
    if trend.far_apart:
        low, high = map(_name, trend.far_apart)
        said = _(
            "There are no limits yet, but lot {high} is less sensitive than lot {low} by "
            "more than the items' standard deviation."
        )
        yield said.format(high=high, low=low)


def _charts(trend: Trend, unit: str) -> Iterator[Chart]:
    law, axis, lots = trend.distribution, trend.axis, trend.lots
    yield _chart(
        _("50% point by lot"),
        with_unit(_("50% point"), unit),
        lots,
        [median_of(lot.estimate, axis) for lot in lots],
        [lot.mu for lot in lots],
        lambda t: float(axis.from_t(t)),
    )
    yield _chart(
        _("Spread by lot"),
        spread_name(law, unit),
        lots,
        [spread_of(lot.estimate, law) for lot in lots],
        [lot.scale for lot in lots],
        lambda scale: scale * law.sd,
    )


def _chart(
    title: str,
    y_label: str,
    lots: Sequence[TrendLot],
    figures: Sequence[Figures],
    judgements: Sequence[ControlCheck | None],
    shown: Callable[[float], float],
) -> Chart:
    places, nan = range(1, len(lots) + 1), math.nan
    judged = [(x, each) for x, each in zip(places, judgements, strict=True) if each]
    # One lot's unbounded interval or limit must not flatten the others. The table has it whole.
    values = [value for value, _low, _high in figures if math.isfinite(value)]
    widths = sorted(high - low for _value, low, high in figures if math.isfinite(high - low))
    room = 4 * widths[len(widths) // 2] if widths else 0
    bottom, top = min(values) - room, max(values) + room

    def steps(label: str, height: Callable[[ControlCheck], float], colour: int) -> Series:
        ys = [shown(height(each)) for _x, each in judged]
        across = [x + half for x, _each in judged for half in (-0.5, 0.5)]
        heights = [y if bottom <= y <= top else nan for y in ys for _half in range(2)]
        return Series(label, across, heights, "guide", colour=colour)

    def points(label: str, marker: str, colour: int, signal: bool) -> Series:
        xs = [x for x in places if bool((each := judgements[x - 1]) and each.side) == signal]
        ys = [figures[x - 1][0] for x in xs]
        return Series(label if xs else "", xs, ys, "points", marker, colour)

    bars = [y for _value, low, high in figures for y in (max(low, bottom), min(high, top), nan)]
    series = [
        steps(_("Control limits") if judged else "", lambda each: each.limits[0], 1),
        steps("", lambda each: each.limits[1], 1),
        steps(_("Centre") if judged else "", lambda each: each.centre, 2),
        Series(
            _("95% interval"), [x for x in places for _end in range(3)], bars, "guide", colour=0
        ),
        points(_("Lot"), "o", 0, signal=False),
        points(_("Signal"), "X", 4, signal=True),
    ]
    fitting = max(1, _TICK_CELLS // (1 + max(len(_name(lot)) for lot in lots)))
    every = math.ceil(len(lots) / min(fitting, _MOST_TICKS))
    ticks = [(float(x), _name(lots[x - 1])) for x in places[::-every][::-1]]
    return Chart(title, _("Lot"), y_label, series, ticks)
