"""A chamber's temperature over any span, with its band, its gaps and its pulls."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from gettext import gettext as _
from itertools import count

from controller.monitor.wording import span_words
from controller.punctuation import with_colon
from db.chambers import Cause, SetPoint, set_points
from db.history import PlotSlice, gaps, plot_slices, time_at_temperature
from db.record import Record
from db.studies.schedule import pull_times
from drivers.chambers.settings import Role, series_name
from tui.views.blocks import Block, Chart, Heading, Paragraph, Series, Table
from tui.views.formats import local_day, local_time

_COLUMNS = 300
_LONG_GAP_S = 3600  # worth a search for a logger's or a thermometer's readings
_MOST_TICKS = 6
_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_TICK_STEPS_S = (
    *(_MINUTE * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * hours for hours in (1, 2, 3, 6, 12)),
    *(_DAY * days for days in (1, 2, 7, 14)),
)
_TICK_STEPS_MONTHS = (1, 2, 3, 6)
_Span = tuple[float, float]


@dataclass(frozen=True)
class Trace:
    """A span of readings, thinned to what a plot can show. Its extremes are all there."""

    chamber: str
    start: float
    end: float
    columns: list[PlotSlice]
    holes: list[_Span]  # time that no reading stands for
    set_points: list[SetPoint]
    pulls: list[float]


def read_trace(
    record: Record,
    chamber: str,
    start: float,
    end: float,
    *,
    patience_s: float = 0,
    slices: int = _COLUMNS,
) -> Trace:
    """The time since the last reading is a hole only once it is longer than `patience_s`."""
    found = plot_slices(record, chamber, start, end, slices)
    holes, known_until = [], start
    for column in found:
        if column.since is not None and column.until is not None:
            if column.since > known_until:
                holes.append((known_until, float(column.since)))
            if column.until - column.since > column.seconds:
                holes.append((column.at, column.at))
            known_until = column.until
    if end - known_until > max(patience_s, (end - start) / slices) or not found:
        holes.append((known_until, end))
    wanted, pulls = set_points(record, chamber), pull_times(record, chamber, start, end)
    return Trace(chamber, start, end, found, holes, wanted, pulls)


def temperature_chart(trace: Trace, band_c: float, second: Trace | None = None) -> Chart:
    """`second` is the chamber's other thermometer."""
    band = [_band_edge(trace, -band_c), _band_edge(trace, band_c)]
    line = list(_line(trace))
    second_line = list(_line(second)) if second else []
    heights = [y for _x, y in (*line, *second_line, *band[0], *band[1]) if not math.isnan(y)]
    # With nothing to measure, the axis gets no numbers.
    y_ticks = [] if heights else [(0.0, "")]
    heights = heights or [0.0]
    margin = max(0.2, (max(heights) - min(heights)) / 12)
    floor, ceiling = min(heights) - margin, max(heights) + margin
    unknown = [(at, floor) for at in _spread(trace)]
    pulls = [(at, ceiling) for at in trace.pulls]
    gap = [(math.nan, math.nan)]
    series = [
        Series(_("band"), *_xy(band[0] + gap + band[1] if band[0] else []), "guide", colour=2),
        Series(second.chamber if second else "", *_xy(second_line), colour=3),
        Series(_("temperature"), *_xy(line), colour=0),
        Series(_("no reading"), *_xy(unknown), "points", "?", colour=4),
        Series(_("pull"), *_xy(pulls), "points", "P", colour=1),
    ]
    title = _("{chamber}, {start} to {end}").format(
        chamber=trace.chamber, start=local_time(trace.start), end=local_time(trace.end)
    )
    drawn = [one for one in series if one.x]
    return Chart(title, _("local time"), "°C", drawn, list(_ticks(trace.start, trace.end)), y_ticks)


def humidity_chart(trace: Trace) -> Chart:
    chart = temperature_chart(trace, 0)
    names = {_("temperature"): _("humidity")}
    series = [replace(one, label=names.get(one.label, one.label)) for one in chart.series]
    return replace(chart, y_label="%RH", series=series)


def extremes_words(trace: Trace, *, humidity: bool = False) -> str:
    if not trace.columns:
        return _("No readings in this span.")
    words = _("Lowest {low:g} °C, highest {high:g} °C.")
    if humidity:
        words = _("Lowest {low:g} %RH, highest {high:g} %RH.")
    return words.format(
        low=min(column.low for column in trace.columns),
        high=max(column.high for column in trace.columns),
    )


def log_view(record: Record, trace: Trace, band_c: float) -> Iterator[Block]:
    """A chamber's plot and extremes, with the further readings that the record has of that span."""
    roles: tuple[Role, ...] = ("probe", "controller", "humidity")
    probe, controller, humidity = (
        read_trace(record, series_name(trace.chamber, role), trace.start, trace.end)
        for role in roles
    )
    others = [one for one in (probe, controller) if one.columns]
    if trace.columns:
        yield temperature_chart(trace, band_c, *others[:1])
    yield Paragraph(extremes_words(trace))
    if controller.columns:
        words = _("While {name} was logged, the temperature is that of the independent probe.")
        yield Paragraph(words.format(name=controller.chamber))
    for other in others:
        yield Paragraph(with_colon(other.chamber, extremes_words(other)))
    if humidity.columns:
        yield humidity_chart(humidity)
        yield Paragraph(extremes_words(humidity, humidity=True))


def gaps_view(record: Record, chamber: str, start: float, end: float) -> list[Block]:
    causes = {
        Cause.STOPPED: _("The monitor was not running"),
        Cause.LINK: _("Lost link"),
        Cause.SENSOR: _("Sensor fault"),
        Cause.CLOCK: _("The clock jumped forward"),
    }
    rows = []
    for gap in gaps(record, chamber, start, end):
        lasted, cause = gap.until - gap.since, causes[gap.cause]
        if lasted >= _LONG_GAP_S:
            filled = lasted - time_at_temperature(record, chamber, gap.since, gap.until).unknown_s
            if filled >= _LONG_GAP_S / 2:
                text = _("{cause}; other readings cover {time} of it")
                cause = text.format(cause=cause, time=span_words(filled))
        rows.append([local_time(gap.since), local_time(gap.until), span_words(lasted), cause])
    columns = [_("From"), _("To"), _("Lasted"), _("Cause")]
    return [
        Heading(_("Gaps in the readings of {chamber}").format(chamber=chamber)),
        Table(columns, rows)
        if rows
        else Paragraph(_("No gap in the readings ended in this period.")),
    ]


def _line(trace: Trace) -> Iterator[_Span]:
    """Up and down each column's whole range, and never across a hole."""
    holes = iter(trace.holes)
    hole, before = next(holes, None), trace.start
    for column in trace.columns:
        while hole and hole[1] <= before:
            hole = next(holes, None)
        if hole and hole[0] < column.at:
            # A reading stands for the time before it, which may be far longer than the hole.
            resumes = column.at if column.since is None else min(column.since, column.at)
            resumes = max(resumes, before)
            yield from ((resumes, math.nan), (resumes, (column.low + column.high) / 2))
        yield from ((column.at, column.low), (column.at, column.high))
        before = column.at


def _band_edge(trace: Trace, offset_c: float) -> list[_Span]:
    points = []
    # The band stays where the samples should be: around a dropped set point all would look fine.
    asked = [wanted for wanted in trace.set_points if not wanted.dropped]
    ends = [wanted.at for wanted in asked[1:]]
    for wanted, until in zip(asked, [*ends, trace.end], strict=False):
        since, until = max(wanted.at, trace.start), min(until, trace.end)
        if wanted.celsius is not None and since < until:
            height = wanted.celsius + offset_c
            points += [(since, height), (until, height), (until, math.nan)]
    return points


def _spread(trace: Trace) -> Iterator[float]:
    """Marks along each hole, and at least one however short it is."""
    step = (trace.end - trace.start) / _COLUMNS * 2
    for since, until in trace.holes:
        yield from (since + step * place for place in range(int((until - since) / step) + 1))


def _ticks(start: float, end: float) -> Iterator[tuple[float, str]]:
    """Round times on the local clock, which stay round across a change of daylight saving."""
    least_s = (end - start) / _MOST_TICKS
    midnight = datetime.fromisoformat(local_day(start))
    if step_s := next((step for step in _TICK_STEPS_S if step >= least_s), None):
        date, walls = "%m-%d", (midnight + timedelta(seconds=after) for after in count(0, step_s))
    else:
        least = least_s / (31 * _DAY)
        step = next((m for m in _TICK_STEPS_MONTHS if m >= least), 12 * math.ceil(least / 12))
        date = "%Y-%m"
        walls = (midnight.replace(midnight.year + m // 12, m % 12 + 1, 1) for m in count(0, step))
    for wall in walls:
        if (at := wall.timestamp()) > end:
            return
        if at >= start:
            yield at, local_time(at, "%H:%M" if wall.hour or wall.minute else date)


def _xy(points: Sequence[_Span]) -> tuple[list[float], list[float]]:
    return [x for x, _y in points], [y for _x, y in points]
