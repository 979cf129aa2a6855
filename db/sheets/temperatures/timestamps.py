"""When each reading of a log was taken: from its date, time and zone, wherever they are written."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from gettext import gettext as _
from itertools import pairwise
from statistics import median

from db.sheets.cells import BadCell, quoted, tidy
from db.sheets.contents import DOTTED_CLOCK, is_number
from db.sheets.headings import is_labview_time, unit_in
from db.sheets.table import Table
from db.sheets.temperatures.zones import (
    follow_summer_time,
    time_headings,
    timestamps,
    zones_of_rows,
)
from db.sheets.times import (
    date_orders,
    has_clock,
    has_date,
    moment,
    plain_dates_in,
    serial_moment,
)
from db.sheets.units import hours_in

_DAY = timedelta(days=1)
_FORMAT = re.compile(r"(?i)\b([dmy])\1{0,3}[-/.]([dmy])\2{0,3}[-/.]([dmy])\3{1,3}")
_START = re.compile(
    r"(?i)[^:=|]{0,20}(?:start|begin|trigger time|date|开始|日期)[^:=|]{0,20}[:=|] ?(.+)"
)
_ELAPSED = re.compile(r"(?i)elapsed|duration|\brel|run ?time|经过|运行时间|相对")
_DURATION = re.compile(r"(\d{1,6}):(\d\d):(\d\d(?:\.\d+)?)")


def seconds_in(table: Table) -> list[float]:
    """Each row's time, in seconds since 1970 in UTC."""
    moments = _moments(table)
    if not all(each.tzinfo for each in moments):
        table.note(table.heading_row, _("times with no zone are read as this computer's."))
    return timestamps(moments if table.has("zone") else follow_summer_time(table, moments))


def _moments(table: Table) -> list[datetime]:
    times = table.texts("time")
    zones = zones_of_rows(table)
    unit = dict(table.source.units).get("time") or unit_in(table.heading("time"))
    if is_labview_time(table.heading("time")):
        unit = unit or "s"
    if is_number(times[0]) and not table.has("date") and not has_date(times[0]):
        first = serial_moment(times[0])
        if first and (first.tzinfo or not hours_in(unit)):
            return _serials(table, zones)
        if hours := hours_in(unit):
            start = _start(table, zones[0], timed=True)
            elapsed = table.values("time", table.number)
            if start and max(map(abs, elapsed)) * hours < 1e6:
                return [_after(start, timedelta(hours=each * hours)) for each in elapsed]
        elif _start(table, zones[0], timed=True):
            cause = _(
                "the times count from the start. Give their unit with --column-unit time=UNIT."
            )
            raise table.error(table.heading_row, cause)
    if _ELAPSED.search(table.heading("time")) and _DURATION.fullmatch(times[0]):
        if not (start := _start(table, zones[0], timed=True)):
            raise table.cell_error("time", 0, _("the times count from a start that is not stated."))
        return [_after(start, each) for each in table.values("time", _duration)]
    # Beside a column of dates, 11.30.00 is a time of day.
    dotted = table.has("date") and bool(DOTTED_CLOCK.fullmatch(times[0]))
    texts = [
        f"{_day(date)} {_clock(time)} {half}".strip()
        if date and (not has_date(time) or (dotted and DOTTED_CLOCK.fullmatch(time)))
        else f"{time} {half}".strip()
        for date, time, half in zip(
            table.texts("date"), times, table.texts("half_day"), strict=True
        )
    ]
    if (
        has_clock(texts[0])
        and not has_date(texts[0])
        and (start := _start(table, None, timed=False))
    ):
        return _from_start(table, texts, start, zones)
    if table.has("date"):
        _refuse_bare_numbers(table, times, texts)
    order = _order(table, texts)
    moments = [_read(table, at, text, order, zones[at]) for at, text in enumerate(texts)]
    _refuse_12_hour_clock(table, moments)
    return moments


def _refuse_bare_numbers(table: Table, times: Sequence[str], with_dates: Sequence[str]) -> None:
    """They may be hours and minutes, or a count of either. 0 is midnight in any case."""
    for at, time in enumerate(times[:2]):
        if re.fullmatch(r"\d{1,4}", time) and int(time) and not has_clock(with_dates[at]):
            cause = _(
                "{text} is a bare number. If it is a time of day, as 830 is for 08:30, give "
                "--column-unit time=hhmm."
            )
            raise table.cell_error("time", at, cause.format(text=quoted(time)))


def _after(start: datetime, elapsed: timedelta) -> datetime:
    """In true time. Adding to a datetime would lose or gain an hour when the clocks change."""
    return datetime.fromtimestamp(start.timestamp() + elapsed.total_seconds(), start.tzinfo)


def _duration(text: str) -> timedelta:
    if not (found := _DURATION.fullmatch(tidy(text))):
        raise BadCell(_("{text} is not a number.").format(text=quoted(text)))
    return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))


def _day(text: str) -> str:
    if serial := serial_moment(text):
        return f"{serial:%Y-%m-%d}"
    return text.removesuffix(" 00:00:00")  # a workbook gives a date as its midnight


def _clock(text: str) -> str:
    """A workbook may give a time of day as a share of the day, or as hours."""
    if found := re.fullmatch(r"(\d\d?(?:\.\d+)?) h", text):
        return str(timedelta(seconds=round(float(found[1]) * 3600)))
    if re.fullmatch(r"0([.,]\d{1,20})?", text):
        return str(timedelta(seconds=round(float(text.replace(",", ".")) * 86400)))
    return text


def _read(table: Table, at: int, text: str, order: str | None, zone: tzinfo | None) -> datetime:
    try:
        if not table.raw("time")[at].strip():
            raise BadCell(_("the cell is empty."))
        return moment(text, None, zone, order=order)
    except BadCell as error:
        raise table.cell_error("time", at, str(error)) from error


def _serials(table: Table, zones: Sequence[tzinfo | None]) -> list[datetime]:
    moments = []
    for at, text in enumerate(table.texts("time")):
        found = serial_moment(text) or _read(table, at, text, None, zones[at])
        moments.append(found if found.tzinfo else found.replace(tzinfo=zones[at]))
    steps = [abs(b.timestamp() - a.timestamp()) for a, b in pairwise(moments)]
    if steps and median(steps) > _DAY.total_seconds():  # seconds or minutes from the start
        _read(table, 0, table.texts("time")[0], None, None)
    table.note(
        table.heading_row,
        _("the numbers under {heading} are read as dates.").format(
            heading=quoted(table.heading("time"))
        ),
    )
    return moments


def _start(table: Table, zone: tzinfo | None, *, timed: bool) -> datetime | None:
    """When the text above the table says that the log began."""
    found = []
    lines = table.remarks()
    # The date and the time may each have a line, and a later pair is the data's own.
    pairs = [
        (row, f"start: {date[1]} {clock[1]}")
        for (row, one), (_row, other) in pairwise(lines)
        if (date := re.match(r"(?i)(?:start )?date\W+([^|]+)", one))
        and (clock := re.match(r"(?i)(?:start )?time\W+(\d+:\d+:\d+)", other))
    ]
    for row, text in pairs[-1:] or lines:
        said = _START.fullmatch(text)
        when = tidy(said[1].replace("|", " ")) if said else ""
        if (
            has_date(when)
            and (has_clock(when) or not timed)
            and not re.search(r"(?i)export|print|report|creat|calib|end|stop|导出", text)
        ):
            try:
                found.append((row, moment(when, None, zone, order=_order(table, [when]))))
            except BadCell as error:
                raise table.error(row, str(error)) from error
    if len({start for _row, start in found}) != 1:
        return None
    table.note(found[0][0], _("the log is read as starting here."))
    return found[0][1]


def _from_start(
    table: Table, clocks: Sequence[str], start: datetime, zones: Sequence[tzinfo | None]
) -> list[datetime]:
    """Times of day with no dates: each fall in the time is a new day."""
    moments: list[datetime] = []
    for at, clock in enumerate(clocks):
        found = _read(table, at, f"{start:%Y-%m-%d} {clock}", None, zones[at])
        if not moments and found.replace(tzinfo=None) < start.replace(tzinfo=None, second=0):
            raise table.cell_error("time", at, _("the time falls, and the row has no date."))
        if moments and found < moments[-1]:
            if moments[-1] - found < _DAY / 2:
                raise table.cell_error("time", at, _("the time falls, and the row has no date."))
            start, found = start + _DAY, found + _DAY
        moments.append(found)
    return moments


def _order(table: Table, texts: Sequence[str]) -> str | None:
    """The order of day, month and year: by the user, the dates, a stated format or midnight."""
    if table.source.date_order:
        return table.source.date_order
    orders = date_orders(texts)
    if not orders:  # so that the row which disagrees with the first ones is named
        return next(iter(date_orders(texts[:1])), None)
    custom = orders[0] if len(orders) == 1 else None
    if custom:  # 21.04.08 has its day first, unless the log shows otherwise
        orders = date_orders(texts, by_custom=False)
        if not orders[1:] or any(_midnights(texts, custom)):
            return custom
    said = " ".join([*time_headings(table), *(text for _row, text in table.remarks())])
    stated = {"".join(found).lower() for found in _FORMAT.findall(said)} & set(orders)
    if len(stated) == 1:
        return stated.pop()
    if not custom:
        with suppress(BadCell):  # dates such as 2024-01-31 are the same in any order
            moment(texts[0], None), moment(texts[-1], None)
            return None
        if order := _order_by_start(table, texts[0], orders):
            return order
    passed = {order: _midnights(texts, order) for order in orders}
    unbroken = [order for order, each in passed.items() if any(each) and (custom or all(each))]
    # A log may have a long gap too, as where a logger was stopped and read days later.
    unbroken = unbroken or [order for order, each in passed.items() if any(each)]
    if len(unbroken) != 1:
        return custom
    text = _("the dates are read in the order {order}, the only one with no jump at midnight.")
    table.note(table.heading_row, text.format(order=unbroken[0]))
    return unbroken[0]


def _order_by_start(table: Table, first: str, orders: Sequence[str]) -> str | None:
    """The one order that puts the first reading on the day when the log is said to have begun."""
    for row, text in table.remarks():
        days = plain_dates_in(text) if re.search(r"(?i)start|begin|first|开始", text) else ()
        with suppress(BadCell):
            fitting = [each for each in orders if moment(first, None, order=each).date() in days]
            if len(fitting) == 1:
                said = _("the dates are read in the order {order}, which agrees with this row.")
                table.note(row, said.format(order=fitting[0]))
                return fitting[0]
    return None


def _midnights(texts: Sequence[str], order: str) -> list[bool]:
    """For each change of date, whether the log runs through it with no jump."""
    try:
        moments = [moment(text, None, order=order).replace(tzinfo=None) for text in texts[:20_000]]
    except BadCell:
        return []
    within = [abs(b - a) for a, b in pairwise(moments) if a.date() == b.date()]
    across = [abs(b - a) for a, b in pairwise(moments) if a.date() != b.date()]
    longest = min(2 * max(within, default=timedelta()), _DAY / 2)
    return [step <= longest for step in across]


def _refuse_12_hour_clock(table: Table, moments: Sequence[datetime]) -> None:
    """A 12-hour clock with no AM or PM goes from 12:59 back to 1:00."""
    for at, (a, b) in enumerate(pairwise(moments[:20_000]), 1):
        if (
            a.hour == 12
            and b.hour == 1
            and a.date() == b.date()
            and max(m.hour for m in moments) == 12
        ):
            raise table.cell_error(
                "time", at, _("the time goes from 12 back to 1, with no AM or PM.")
            )
