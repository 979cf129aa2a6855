"""What a workbook says outside its table: comments on cells, and settings on other sheets."""

import re
from collections import defaultdict
from collections.abc import Iterator

from db.sheets.cells import tidy
from db.sheets.columns import Column, Layout, Rows
from db.sheets.contents import as_line, filled
from db.sheets.free_text import legend_in
from db.sheets.source import CellLocation, Grid, OtherSheetRow, letters

_HEADING = "cell comments"  # not translated, since options name it
# Excel puts the author's name first, or a paragraph on threaded comments.
_PREAMBLE = re.compile(r"(?s)\[Threaded comment\].*?Comment:|[^\n:]{1,40}:\r?\n")
_SETTING = re.compile(r"(?i)[^|:=]{0,20}(\bunits?|einheit|单位|time ?zone|zeitzone|时区) ?[|:=]")
_LONGEST_SHEET = 100  # rows, of one that describes the table


def add_comments(layout: Layout) -> bool:
    """Those on results become a column of remarks, and the rest count as text around the table."""
    if not layout.grid.comments:
        return False
    across = layout.is_across
    in_row = defaultdict(list)  # each result's first column, and its place in the body
    for at, number in enumerate(layout.numbers):
        column = number.column if isinstance(number, CellLocation) else ""
        in_row[0 if across else int(number)].append((len(column), column, at))
    remarks = [""] * len(layout.body)
    for (row, place), whole in layout.grid.comments.items():
        preamble = _PREAMBLE.match(whole)
        text, column = tidy(whole[preamble.end() if preamble else 0 :][:1000]), letters(place)
        left = [each for each in in_row[0 if across else row] if each[:2] <= (len(column), column)]
        if left:
            at = max(left)[2]
            remarks[at] = "; ".join(filter(None, (remarks[at], text)))
        else:
            layout.around.append((row, text))
    layout.append_columns([Column("", (_HEADING,))], zip(remarks))
    return True


def settings_in(grid: Grid, rows: Rows) -> Iterator[tuple[int, str]]:
    """The lines of a short sheet that state a unit, a zone or a legend."""
    for number, row in enumerate(rows if len(rows) <= _LONGEST_SHEET else (), 1):
        text = tidy(as_line(row)[:1000])
        explains = "|" not in text or len(filled(row)) == 2
        if _SETTING.match(text) or (
            explains and any(len(mark) == 1 for mark, _meaning in legend_in(text))
        ):
            yield OtherSheetRow(number, grid.name), text
