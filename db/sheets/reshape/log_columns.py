"""Logs whose times are bare numbers: a column for the year, the day and so on, or 830 for 08:30."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from gettext import gettext as _
from itertools import pairwise

from db.sheets.cells import spellings, word
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import filled, mostly
from db.sheets.headings import words_of
from db.sheets.source import Source
from db.sheets.times import full_year, has_clock, has_date

_PARTS = spellings(
    {
        "year": "year yyyy yy 年",
        "month": "month mm 月",
        "day": "day dd 日",
        "day_of_year": "doy dayofyear julianday julian jday",
        "hour": "hour hh 时",
        "minute": "minute min 分",
        "second": "second sec ss 秒",
    }
)
# The first cell of "Date(yyyy,mm,dd)", when its commas part the columns too.
_OPENED_FORMAT = re.compile(r"(?i).*\((yy|yyyy|mm|dd|hh)")
_COMPACT = re.compile(r"hhmm(ss)?|hourminute")
_FORMATTED = re.compile(r"([12])[,.\s](\d{3})|(\d+)\.0")
_DAY_S = 86_400


def join_date_parts(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """A column of times, or only of dates, from columns for the year, the day and so on."""
    parts = _parts(layout) if wanted.is_log else {}
    if {"year", "month", "day"} <= set(parts):
        names = ["year", "month", "day"]
    elif {"year", "day_of_year"} <= set(parts) and not _has_column(layout, has_date):
        names = ["year", "day_of_year"]
    else:
        return False
    if {"hour", "minute"} <= set(parts):
        names += [name for name in ("hour", "minute", "second") if name in parts]
    elif "hour" in parts and not _has_column(layout, has_clock):
        place = parts["hour"]
        cells = map(_digits, layout.sample(place, None))
        if any(_is_compact(text) and int(text) > 24 for text in cells):
            layout.columns[place] = replace(layout.columns[place], role="time", unit="hhmm")
        else:
            names.append("hour")
    layout.square()
    places = [parts[name] for name in names]
    if "day_of_year" in names:
        text = _("{heading} is read as the day of the year.")
        layout.note(layout.row, text.format(heading=layout.columns[places[1]].named()))
    columns = [
        replace(c, role="part") if at in places else c for at, c in enumerate(layout.columns)
    ]
    heading = " ".join(words_of(layout.columns[place].label) for place in places)
    joined = Column("", (heading,), role="time" if "hour" in names else "date")
    rows = [(_joined({n: _digits(row[parts[n]]) for n in names}), *row) for row in layout.body]
    layout.rearrange([joined, *columns], zip(layout.numbers, rows, strict=True))
    return True


def _parts(layout: Layout) -> dict[str, int]:
    """The place of each part of a date or a time that has a column."""
    parts: dict[str, int] = {}
    for place, column in enumerate(layout.columns):
        heading = " ".join(column.texts)
        opened = _OPENED_FORMAT.fullmatch(heading)
        # RTM is Campbell's mark of a column from the logger's own clock.
        words = word(opened[1] if opened else words_of(heading)).removesuffix("rtm")
        part = _PARTS.get(words, "")
        if words == "mm" and parts.get("hour") == place - 1:
            part = "minute"
        if part:
            parts.setdefault(part, place)
    if "month" not in parts and parts.get("day") == parts.get("year", -2) + 1:
        parts.setdefault("day_of_year", parts["day"])
    return parts


def _has_column(layout: Layout, test: Callable[[str], bool]) -> bool:
    return any(mostly(test, layout.sample(place)) for place in range(len(layout.columns)))


def _joined(cells: dict[str, str]) -> str:
    """Parts that make no date are passed on, to be refused with the rest of their column."""
    if not _is_compact(cells["year"]):
        return cells["year"]  # nothing, or a label such as "Total"
    year = full_year(cells["year"])
    if "day_of_year" in cells:
        day = f"{year} {cells['day_of_year']}"
        with suppress(ValueError, OverflowError):
            found = date(year, 1, 1) + timedelta(days=int(cells["day_of_year"]) - 1)
            day = found.isoformat() if found.year == year else day
    else:
        day = f"{year}-{cells['month'].zfill(2)}-{cells['day'].zfill(2)}"
    if "hour" not in cells:
        return day
    clock = (cells.get(part, "0").zfill(2) for part in ("hour", "minute", "second"))
    return f"{day} {':'.join(clock)}"


def read_compact_times(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """Times of day with no colons, if the user, the heading or the numbers show that they are."""
    if not wanted.is_log:
        return False
    given = word(dict(source.units).get("time", ""))
    parts = _parts(layout)
    hour = parts.get("hour")  # if it is all that gives the time of day
    if hour is not None and ("minute" in parts or _has_column(layout, has_clock)):
        hour = None
    for place, column in enumerate(layout.columns):
        is_time = place in layout.places("time") or (place == hour and not column.role)
        stated = _COMPACT.search(given if given and is_time else column.unit or word(column.label))
        cells = [_digits(text) for text in filled(layout.sample(place))]
        if not ((is_time or (stated and not column.role)) and mostly(_is_compact, cells)):
            continue
        cells = list(filter(_is_compact, cells))
        width = 6 if (stated[1] if stated else max(map(len, cells)) > 4) else 4
        if not stated:
            if given or not _has_column(layout, has_date):
                continue
            if place == hour and max(map(int, cells)) <= 24:
                width = 2
            elif not _are_clock_times(cells, width):
                continue
        layout.square()
        layout.body = [
            (*row[:place], _with_colons(_digits(row[place]), width), *row[place + 1 :])
            for row in layout.body
        ]
        layout.columns[place] = replace(column, role="time")
        text = _("{heading} is read as the time of day, with {digits} for {time}.")
        example = {"digits": cells[0], "time": _with_colons(cells[0], width)}
        layout.note(layout.row, text.format(heading=column.named(), **example))
        return True
    return False


def _digits(text: str) -> str:
    """A whole number without what a spreadsheet may add: 2024.0 or 2,024."""
    if found := _FORMATTED.fullmatch(text := text.strip()):
        return "".join(found.groups(""))
    return text


def _is_compact(text: str) -> bool:
    return len(text) <= 6 and text.isdecimal()


def _with_colons(text: str, width: int) -> str:
    if not _is_compact(text) or len(text) > width:
        return text
    return ":".join(re.findall("..", text.zfill(width).ljust(4, "0")))


def _are_clock_times(cells: Sequence[str], width: int) -> bool:
    """Whether they are padded like 0830, or go evenly by the clock where 845 is followed by 900."""
    clocks = [[*map(int, _with_colons(text, width).split(":")), 0][:3] for text in cells]
    if any(clock > [24, 0, 0] or max(clock[1:]) > 59 for clock in clocks):
        return False
    seconds = [3600 * hour + 60 * minute + second for hour, minute, second in clocks]
    steps = [(b - a) % _DAY_S for a, b in pairwise(seconds)]
    plain = [int(b) - int(a) for a, b in pairwise(cells)]
    # 0010 could as well be a padded count of minutes, but a count would have passed 0060.
    if all(len(text) == width for text in cells) and any(0 < clock[0] < 10 for clock in clocks):
        return True
    usual = next(iter(Counter(steps).most_common(1)), (0, 0))[0]
    return len({rise for rise, step in zip(plain, steps, strict=True) if step == usual}) > 1
