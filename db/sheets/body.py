"""The rows under the headings: which are data, and which are totals, remarks or blank."""

import re
from collections.abc import Collection
from gettext import gettext as _
from itertools import compress
from operator import itemgetter

from db.sheets.cells import DASHES, is_outcome, is_quantity, quoted, tidy
from db.sheets.columns import Layout
from db.sheets.contents import are_words, as_line, filled, is_time
from db.sheets.free_text import legend_in
from db.sheets.headings import MEASURES, recognise
from db.sheets.totals import SECTION, SUMMARY, TOTAL, ends_in_sums, subtotals

_REMARK = re.compile(r"#(?![A-Z]{3}|N/A)|```|[-=_*]{3}|\[#|([^\d:]+|(?i:note|注) ?\d+):")
_PROSE = re.compile(r"\D.*[ =].+|\D*[一-鿿].*[一-鿿].*")
_FREE_TEXT = ("mode", "cause", "operator")  # where "total" or "Sum" may mean something else
_DIVIDERS = ("lot", "group")
_LONGEST_FOOTER = 200
_LEGEND_ROWS = 5  # from the top, where a key to the table stands
_FEWEST_SUMMED = 3  # fewer rows may add up to the next by chance


class Body:
    def __init__(self, layout: Layout, needed: Collection[str]) -> None:
        self._layout, self._needed = layout, needed
        self._places = {column: heading.place for column, heading in layout.headings.items()}
        label = next((place for place, text in enumerate(layout.cells) if text.strip()), 0)
        layout.square()
        self._rows = rows = layout.body
        self.breaks: dict[int, bool] = {}  # data rows after a gap, and if it repeats the headings
        self._cells = {
            place: tuple(map(itemgetter(place), rows))
            for place in {0, label, *self._places.values()}
        }
        self._subtotals: set[str] = set()
        self._kept = [True] * len(rows)
        upwards = range(len(rows) - 1, -1, -1)
        self._last = next((at for at in upwards if any(map(tidy, rows[at]))), 0)
        self._last_number = next((at for at in upwards if self._has_number(at)), len(rows))

    def data(self) -> tuple[tuple[int, ...], dict[str, tuple[str, ...]]]:
        """The data's row numbers, and each recognised column's cells in those rows."""
        layout, kept = self._layout, self._kept
        left_out = {at: why for at in self._doubtful() if (why := self._not_data(at)) is not None}
        left_out = left_out | self._under_the_log()
        for at in left_out:
            kept[at] = False
        told = [at for at in sorted(left_out) if left_out[at]]
        layout.note_rows((layout.numbers[at], left_out[at]) for at in told)
        layout.around += [
            (layout.numbers[at], as_line(self._rows[at])) for at in told[:100] + told[100:][-100:]
        ]
        self._refuse_stacked_tables(left_out)
        self._refuse_spilt_rows()
        self._find_bare_total()
        self._find_breaks(left_out)
        columns = {column: self._column(column) for column in self._places}
        layout.keep_rows(kept)
        return tuple(layout.numbers), columns

    def _under_the_log(self) -> dict[int, str]:
        """A logger may put statistics, or a list of events, under its last reading."""
        if "time" not in self._needed:
            return {}
        times = self._cells[self._places["time"]]
        upwards = range(len(times) - 1, max(len(times) - _LONGEST_FOOTER, 0) - 1, -1)
        last = next((at for at in upwards if is_time(times[at])), len(times))
        for at in upwards:  # a section of its own may have times in it too
            titled = len(cells := filled(self._rows[at])) == 1 and SECTION.fullmatch(cells[0])
            if (
                titled
                and at
                and not filled(self._rows[at - 1])
                and not any(map(self._layout.repeats_headings, self._rows[at:]))
            ):
                why = _("left out, like all under it, as another section begins here.")
                return dict.fromkeys(range(at, len(times)), "") | {at: why}
        text = _("left out, as it holds no result: {text}.")
        below = ((at, filled(self._rows[at])) for at in range(last + 1, len(times)))
        return {
            at: text.format(text=quoted(cells[0]))
            for at, cells in below
            if cells and not cells[0][0].isdigit()
        }

    def _find_breaks(self, left_out: Collection[int]) -> None:
        headed = False
        for before, at in enumerate(sorted(left_out)):
            headed = headed or (
                any(self._rows[at]) and self._layout.repeats_headings(self._rows[at])
            )
            if at + 1 not in left_out:
                if at - before > 0 and at + 1 < len(self._kept) and self._kept[at + 1]:
                    self.breaks[at - before] = headed
                headed = False

    def _column(self, column: str) -> tuple[str, ...]:
        return tuple(compress(self._cells[self._places[column]], self._kept))

    def _values(self, at: int) -> list[str]:
        return [tidy(self._rows[at][self._places[column]]) for column in self._needed]

    def _has_number(self, at: int) -> bool:
        return any(map(is_quantity, self._values(at)))

    def _doubtful(self) -> list[int]:
        """Only rows with a blank or a label in them need a closer look. Most sheets have none."""
        doubtful: set[int] = set()
        needed = [self._places[column] for column in self._needed]
        for place, column in self._cells.items():
            heading = self._layout.cells[place] if place < len(self._layout.cells) else ""
            texts = set(column)
            sums = subtotals(texts)
            self._subtotals |= sums
            if odd := sums | {text for text in texts if _is_odd(text, heading, place in needed)}:
                doubtful.update(compress(range(len(column)), map(odd.__contains__, column)))
        return sorted(doubtful)

    def _not_data(self, at: int) -> str | None:
        """Why a row is left out ("" for a blank one), or None if it is data."""
        if not any(self._rows[at]):
            return ""
        cells = [tidy(cell) for cell in self._rows[at]]
        first = next(filter(None, cells), "")
        if not first:
            return ""
        values, headings = self._values(at), self._layout.cells
        known = {column: cells[place] for column, place in self._places.items()}
        # A remark in a column of its own may read like a total, so there it takes more to be one.
        in_the_way = first in values or not all(values)
        if (
            any(
                TOTAL.fullmatch(text) or self._rows[at][self._places[column]] in self._subtotals
                for column, text in known.items()
                if column not in _FREE_TEXT
            )
            or (at == self._last and TOTAL.fullmatch(first))
            or ((TOTAL.match(first) or SUMMARY.fullmatch(first)) and in_the_way)
            or any(SUMMARY.fullmatch(text) for text in (*values, known.get("shot", "")))
        ):
            return _("left out, as it is a total.")
        places = (self._places[column] for column in self._needed)
        if self._layout.repeats_headings(cells) or all(
            place < len(headings) and cells[place] == tidy(headings[place]) != ""
            for place in places
        ):
            return _("left out, as it repeats the headings.")
        unfilled = {text for column, text in known.items() if column != "shot"} <= set(DASHES)
        remark = _REMARK.match(first) and (
            not self._has_number(at) or (first.endswith(":") and in_the_way)
        )
        footer = at > self._last_number and (
            not any(values)
            or (sum(map(bool, cells)) == 1 and _PROSE.fullmatch(first) and not is_outcome(first))
        )
        if unfilled or remark or footer:
            return _("left out, as it holds no result: {text}.").format(text=quoted(first))
        return None

    def _refuse_stacked_tables(self, left_out: Collection[int]) -> None:
        """Below a line such as "Lot: B" stand other results than above it."""
        if not left_out or not set(self._places).isdisjoint(_DIVIDERS):
            return
        data = list(compress(range(len(self._kept)), self._kept))
        for at in left_out:
            first = next(filter(None, map(tidy, self._rows[at])), "")
            if data and data[0] < at < data[-1] and recognise(0, first.split(":")[0], _DIVIDERS):
                cause = _("another lot or group begins here. Give each row its name in a column.")
                raise self._layout.error(self._layout.numbers[at], cause)

    def _refuse_spilt_rows(self) -> None:
        rows, width = self._rows, max(len(self._layout.cells), len(self._layout.columns))
        if not self._layout.grid.separator or max(map(len, rows), default=0) <= width:
            return
        for at in compress(range(len(rows)), self._kept):
            if not (text := " | ".join(filter(None, map(tidy, rows[at][width:])))):
                continue
            # Words set apart from the table are a remark. Any other cell may have been pushed out.
            apart = not rows[at][width].strip() and are_words(filled(rows[at][width:]))
            if any(legend_in(text)) or (apart and at < _LEGEND_ROWS):
                self._layout.around.append((self._layout.numbers[at], text))
                note = _("{text} stands beside the table, and is read as a remark.")
                self._layout.note(self._layout.numbers[at], note.format(text=quoted(text)))
            else:
                raise self._layout.error(
                    self._layout.numbers[at],
                    _(
                        "there are more cells than headings. A decimal comma, or a separator "
                        "inside a text, needs quotation marks around its cell. For decimal "
                        "commas in "
                        "the last column only, give --decimal comma."
                    ),
                )

    def _find_bare_total(self) -> None:
        """A last row of sums with no label: a total if it has gaps, and doubtful if it has none."""
        # Counts first: they have the fewest texts to read.
        columns = map(self._column, sorted(self._needed, key=MEASURES.__contains__))
        if (
            "time" in self._needed
            or self._kept.count(True) <= _FEWEST_SUMMED
            or not ends_in_sums(columns)
        ):
            return
        at = len(self._kept) - 1 - self._kept[::-1].index(True)
        row = self._layout.numbers[at]
        if set(self._values(at)).isdisjoint(DASHES):
            cause = _(
                "each number is the sum of those above it. If this is a total, take it out; if it "
                "is a result, move it up."
            )
            raise self._layout.error(row, cause)
        self._kept[at] = False
        self._layout.note(row, _("left out, as it is a total."))


def _is_odd(text: str, heading: str, needed: bool) -> bool:
    if text[:1].isdigit():
        return False
    if (text := tidy(text)) in DASHES:
        return needed
    return bool(
        TOTAL.match(text) or SUMMARY.fullmatch(text) or _REMARK.match(text) or text == tidy(heading)
    )
