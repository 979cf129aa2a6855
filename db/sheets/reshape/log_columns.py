"""A log whose year, month, day and so on each have a column."""

import re
from collections.abc import Sequence
from dataclasses import replace

from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.headings import words_of
from db.sheets.source import Source

_DATE_PARTS = re.compile(r"year|month|day|hour|min(ute)?|sec(ond)?|[年月日时分秒]")


def join_date_parts(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """A column of times from columns for the year, the month, the day, the hour and so on."""
    words = [words_of(column.label) for column in layout.columns]
    places = [at for at, each in enumerate(words) if _DATE_PARTS.fullmatch(each)]
    names = ("ye年", "mo月", "da日", "ho时", "mi分", "se秒")
    parts = [[at for at in places if words[at][:2] in name] for name in names]
    if not wanted.is_log or not all(parts[:3]):
        return False
    layout.square()
    places = [each[0] for each in parts if each]
    timed = all(parts[3:5])
    columns = [
        replace(c, role="part") if at in places else c for at, c in enumerate(layout.columns)
    ]
    joined = Column("", (" ".join(words[at] for at in places),), role="time" if timed else "date")

    def text(row: Sequence[str]) -> str:
        cells = [row[at].strip().zfill(2) for at in places]
        whole = f"{'-'.join(cells[:3])} {':'.join(cells[3:]) if timed else ''}"
        return whole.strip() if row[places[0]].strip() else ""

    rows = [(text(row), *row) for row in layout.body]
    layout.rearrange([joined, *columns], zip(layout.numbers, rows, strict=True))
    return True
