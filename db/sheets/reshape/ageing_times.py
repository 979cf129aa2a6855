"""Ageing tables that give their times another way: as dates in and out, or marked by +, > or *."""

import re
from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _

from db.sheets.cells import BadCell, quoted, tidy
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import as_line, fits, is_number, mostly
from db.sheets.headings import words_of
from db.sheets.reshape.shot_charts import numbered_items
from db.sheets.source import Source
from db.sheets.times import has_date, moment, only_date_order

_IN = re.compile(r"\b(in|start(ed)?|from|load(ed|ing)?|beginn?|eingelagert)\b|[入装放]|开始|起始")
_OUT = re.compile(
    r"\b(out|ende?|to|pull(ed)?|remov(ed|al)|unload(ed)?|withdrawn|entnahme|entnommen)\b"
    r"|[出取]|结束|终止"
)
TO_FAILURE = re.compile(r"(?i)\bto fail|\bttf\b|failure times?\b|失效时间")
_STILL_GOOD = re.compile(r"[>≥] ?(.+)|(.+?) ?[+*]")
_SAYS_STILL_GOOD = re.compile(
    r"(?i)still|censor|surviv|suspen|running|run.?out|(\bun|\bno |not (yet )?|without )fail"
    r"|删失|截尾|未失效"
)


def add_hours(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """A column of hours, from the dates on which the items went in and came out."""
    if wanted.is_log or "hours" not in wanted.roles or "temperature_c" not in layout.found:
        return False
    if any(fits("hours", layout.sample(place)) for place in layout.places("hours")):
        return False
    starts, ends = (_dated(layout, words) for words in (_IN, _OUT))
    if len(starts) != 1 or len(ends) != 1 or starts == ends:
        return False
    layout.square()
    places = (*starts, *ends)
    dates = (text for place in places for text in layout.sample(place, None))
    order = source.date_order or only_date_order(dates)
    cells = []
    for number, row in zip(layout.numbers, layout.body, strict=True):
        try:
            hours = _between([row[place] for place in places], order)
        except BadCell as error:
            if number not in source.skipped:
                raise layout.error(number, str(error)) from error
            hours = ""
        cells.append([hours])
    one, other = (layout.columns[place].named() for place in places)
    text = _("each time is read as that from {one} to {other}.")
    layout.note(layout.row, text.format(one=one, other=other))
    for place in places:
        layout.columns[place] = replace(layout.columns[place], role="part")
    layout.append_columns([Column("", ("hours",), role="hours")], cells)
    return True


def _dated(layout: Layout, words: re.Pattern[str]) -> list[int]:
    return [
        place
        for place, column in enumerate(layout.columns)
        if column.role != "ignore"
        and words.search(words_of(column.label))
        and mostly(has_date, layout.sample(place))
    ]


def _between(texts: Sequence[str], order: str | None) -> str:
    """Empty for a row with no dates, such as a total."""
    if not any(map(has_date, texts)):
        return ""
    if not all(text.strip() for text in texts):
        raise BadCell(_("the row needs both dates, in and out."))
    start, end = (moment(text, None, order=order) for text in texts)
    if not (start.tzinfo and end.tzinfo):  # by the clock, so that a day is 24 hours everywhere
        start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
    seconds = (end - start).total_seconds()
    if seconds < 0:
        raise BadCell(_("the end is before the start."))
    return f"{seconds / 3600:.12e}"


def add_status(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """A column of status, where +, > or * beside a time marks an item that had not failed."""
    if "status" not in wanted.roles or {"status", "tested", "passed", "end_h"} & set(layout.found):
        return False
    places = [
        place
        for place, column in enumerate(layout.columns)
        if column.role in ("", "hours")
        and (TO_FAILURE.search(column.label) or _has_only_marked_times(layout, place))
        and mostly(lambda text: is_number(_time_and_status(text)[0]), layout.sample(place))
    ]
    # Any further column might say which items failed, in words that are not known.
    others = set(layout.without_role()) - set(places)
    if (
        len(places) != 1
        or any(len(set(layout.sample(at))) == 2 for at in others)
        or set(layout.places("failed")) - set(places)
    ):
        return False
    (place,) = places
    starred = any(text.rstrip().endswith("*") for text in layout.sample(place, None))
    if starred:
        _refuse_other_footnote(layout, place, source)
    layout.square()
    rows = [(*row[:place], *_time_and_status(row[place]), *row[place + 1 :]) for row in layout.body]
    pair = replace(layout.columns[place], role="hours"), Column("", ("status",), role="status")
    columns = [*layout.columns[:place], *pair, *layout.columns[place + 1 :]]
    layout.rearrange(columns, zip(layout.numbers, rows, strict=True))
    text = _("every item is read as failed, unless its time has + or >.")
    if starred:
        text = _("every item is read as failed, unless its time has *, + or >.")
    layout.note(layout.row, text)
    return True


def _has_only_marked_times(layout: Layout, place: int) -> bool:
    """Whether a table has nothing but its conditions, and some of these times have + or >."""
    cells = (text for text in layout.sample(place) if "*" not in text)
    return (
        place in layout.places("hours")
        and not layout.without_role()
        and any(_STILL_GOOD.fullmatch(tidy(text)) for text in cells)
    )


def _refuse_other_footnote(layout: Layout, place: int, source: Source) -> None:
    """In life data a star is the custom for a survivor, but a footnote may give it another use."""
    lines = [(layout.row, layout.columns[place].label), *layout.around]
    lines += zip(layout.numbers, map(as_line, layout.body), strict=True)
    for row, text in lines:
        explains = re.search(r"(?<![\d*])(?<!\d )\*(?!\*) ?[=:|]? ?[^\W\d]", text)
        if explains and row not in source.skipped and not _SAYS_STILL_GOOD.search(text):
            cause = _(
                "{text} may explain the * beside a time. If that marks an item which had not "
                "failed, give --skip-row {row}; if not, take the * off."
            )
            raise layout.error(row, cause.format(text=quoted(text), row=row))


def _time_and_status(text: str) -> tuple[str, str]:
    if found := _STILL_GOOD.fullmatch(tidy(text)):
        return found[1] or found[2], "censored"
    return text, "failed" if is_number(text) else ""


def refuse_item_columns(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """A column for each item is ambiguous: it may be a new item at each time, or the same one."""
    if "failed" not in wanted.roles or {"failed", "passed", "stimulus"} & set(layout.found):
        return False
    places = [at for at in numbered_items(layout) if fits("status", layout.sample(at))]
    if places[1:] and {"temperature_c", "hours"} <= set(layout.found):
        cause = _(
            "each item has a column. If each row is a pull of new items, add columns for tested "
            "and failed. If the same items were looked at again, give each a row with start_h "
            "and end_h."
        )
        raise layout.error(layout.row, cause)
    return False
