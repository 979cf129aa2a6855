"""The table in a sheet as columns of text, each with its role."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from gettext import gettext as _
from itertools import compress
from operator import itemgetter
from typing import TypeVar

from db.errors import BadFile
from db.sheets import cells
from db.sheets.body import Body
from db.sheets.cells import BadCell, quoted
from db.sheets.columns import Column, ExpectedColumns, Shape
from db.sheets.contents import are_words, filled, filled_down
from db.sheets.headings import MEASURES, worded_roles
from db.sheets.layout import settled_layout
from db.sheets.row_selection import (
    MISHAP,
    apply_where,
    leave_out_void,
    refuse_void_remarks,
    settle_hidden_rows,
    skip_rows,
    void_question,
)
from db.sheets.source import Source

_T = TypeVar("_T")

_MOST_REMARKS = 30  # in a column that may hold a legend
_DITTOS = frozenset(("〃", '"', "''", "″", "”", "同上", "ditto", "Ditto", "do."))
_REPEATED = ("group", "lot", "stimulus", "temperature_c", "hours", "tested", "date")


class TextTable:
    """A file's data rows, with a column of text for each role. `column` arguments are roles.

    Each distinct text in a column is read once, which is what makes long sheets quick.
    """

    def __init__(
        self,
        source: Source,
        *shapes: Shape,
        optional: Collection[str] = (),
        allow_empty: bool = False,
        fallbacks: Sequence[Shape] = (),
        chamber: str = "",
    ) -> None:
        self.source = source
        wanted = ExpectedColumns(shapes, (*optional, "simulated"), fallbacks, chamber)
        self._layout = layout = settled_layout(source, wanted)
        self.shape, self._is_log = layout.shape, wanted.is_log
        layout.square()
        skip_rows(layout, source)
        self._settled = apply_where(layout, source)
        self._used = leave_out_void(layout, self._settled, is_log=wanted.is_log)
        settle_hidden_rows(layout, source, is_log=wanted.is_log)
        body = Body(layout, self.shape)
        self.rows, self._columns = body.data()
        self._fill_dittos()
        if not wanted.is_log:
            refuse_void_remarks(layout)
        self.breaks = body.breaks
        self.heading_row = layout.row or layout.first
        self.note, self.note_rows, self.error = layout.note, layout.note_rows, layout.error
        self.option, self.twin_question = layout.option, layout.twin_question
        for role, _unit in source.units:
            if role not in layout.headings or role not in (*MEASURES, "time"):
                cause = _("--column-unit {role}: the columns with a unit are {roles}.")
                roles = _(", ").join(each for each in layout.headings if each in MEASURES)
                raise self.error(layout.row, cause.format(role=role, roles=roles))
        if not self.rows and not allow_empty:
            raise self.error(layout.row, _("there are no results under the headings."))
        self.simulated = any(map(_says_yes, set(self._columns.get("simulated", ()))))

    def _fill_dittos(self) -> None:
        for column in _REPEATED:
            texts = self._columns.get(column, ())
            if not _DITTOS.isdisjoint(texts):
                above = texts[0]
                self._columns[column] = tuple(above := above if t in _DITTOS else t for t in texts)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self._layout.notes, *self._layout.grid.notes]
        if self.simulated:
            mark = _("{file} holds SIMULATED results, which qualify nothing.")
            notes = [mark.format(file=self._layout.grid.name), *notes]
        return tuple(dict.fromkeys(notes))

    def has(self, column: str) -> bool:
        return column in self._columns

    def heading(self, column: str) -> str:
        return self._layout.headings[column].text

    def place(self, column: str) -> int:
        return self._layout.headings[column].place

    def column(self, place: int) -> Column:
        return self._layout.columns[place]

    def cells(self, place: int) -> tuple[str, ...]:
        return tuple(map(itemgetter(place), self._layout.body))

    def use(self, place: int) -> None:
        """Count a column as used, though it has no role."""
        self._used.add(place)

    def drop_role(self, column: str) -> None:
        """Take its role from a column that turns out not to have it."""
        del self._layout.headings[column], self._columns[column]

    def unused(self, *, unsettled: bool = False) -> list[int]:
        """The places of the columns that hold something and have no role.

        `unsettled` leaves out those about which the user has already said something.
        """
        used = self._used | self._settled | {each.place for each in self._layout.headings.values()}
        passed = ("part", "void", "ignore", "spare") if unsettled else ("part", "void", "ignore")
        return [
            place
            for place, column in enumerate(self._layout.columns)
            if place not in used
            and column.role not in passed
            and any(row[place].strip() for row in self._layout.body)
        ]

    def refuse_mishaps(self, place: int) -> None:
        """Ask about a remark such as "operator error" in this column."""
        own = self.cells(place)
        for text in dict.fromkeys(own):
            if MISHAP.search(text[:200]) and own.count(text) < len(own):
                raise void_question(self._layout, own.index(text), place)

    def is_settled(self, column: str) -> bool:
        """Whether the user chose rows by this column."""
        return self.place(column) in self._settled

    def remarks(self) -> list[tuple[int, str]]:
        """The text around the table, and any that stands beside it, with its rows."""
        layout = self._layout
        found = list(layout.around)
        used = {each.place for each in layout.headings.values()}
        for place, column in enumerate(layout.columns):
            if place not in used and column.role != "ignore":
                own = self.cells(place)
                texts = [text for text in dict.fromkeys(own) if filled([text])]
                if len(texts) <= _MOST_REMARKS and 2 * len(filled(own)) <= len(own) + 4:
                    found.append((self.heading_row, column.label))
                    found += [(self.rows[own.index(text)], text.strip()) for text in texts]
        return [(row, cells.tidy(text)) for row, text in found]

    def values(self, column: str, read: Callable[[str], _T]) -> tuple[_T, ...]:
        texts = self._columns[column]
        values = {}
        for text in dict.fromkeys(texts):
            try:
                values[text] = read(text)
            except BadCell as error:
                raise self.cell_error(column, texts.index(text), str(error)) from error
        return tuple(map(values.__getitem__, texts))

    def texts(self, column: str) -> tuple[str, ...]:
        """A column's tidied cells, or empty ones if there is no such column."""
        return self.values(column, cells.name) if self.has(column) else ("",) * len(self.rows)

    def labels(self, column: str) -> tuple[str, ...]:
        """Names of groups. One that stands only at the top of its block holds for the block."""
        varied = len(set(self._columns.get(column, ()))) > 1
        names = self.values(column, cells.label) if varied else self.texts(column)
        if varied:
            self._refuse_near_duplicates(column, names)
        if all(names) or not any(names):
            return names
        return self._filled_down(column, names, once=len(set(self.rows)) == len(self.rows))

    def unmerge(self, column: str, *, surely: bool = False) -> None:
        """Fill in the empty cells that merged cells leave when a sheet is saved as CSV."""
        texts = self._columns[column]
        if "" in texts and (surely or 2 * texts.count("") >= len(texts) > 2):
            self._columns[column] = self._filled_down(column, texts, once=False)

    def rewrite(self, column: str, texts: Iterable[str]) -> None:
        self._columns[column] = tuple(texts)

    def raw(self, column: str) -> tuple[str, ...]:
        return self._columns[column]

    def leave_out(self, notes: Mapping[int, str]) -> None:
        """Drop rows by their indexes. Each has its reason for a note, or "" for none."""
        if not notes:
            return
        self.note_rows((self.rows[at], notes[at]) for at in sorted(notes) if notes[at])
        kept = [at not in notes for at in range(len(self.rows))]
        self._layout.keep_rows(kept)
        self.rows = tuple(self._layout.numbers)
        self._columns = {c: tuple(compress(each, kept)) for c, each in self._columns.items()}
        gone = sorted(notes)
        moved = ((at - bisect_left(gone, at), headed) for at, headed in self.breaks.items())
        self.breaks = {at: headed for at, headed in moved if 0 < at < len(self.rows)}

    def leave_out_empty(self, column: str) -> None:
        """Drop the rows that have nothing, or only dashes, in this column."""
        texts = self._columns[column]
        empty = {text for text in set(texts) if not cells.tidy(text).strip("".join(cells.DASHES))}
        if empty and not empty.issuperset(texts):
            why = _("left out, as it has nothing under {heading}.")
            why = why.format(heading=quoted(self.heading(column)))
            self.leave_out({at: why for at, text in enumerate(texts) if text in empty})

    def cell_error(self, column: str, at: int, cause: str) -> BadFile:
        """The error for a cell, or for its whole row if that is the headings of another table."""
        row = filled(self._layout.body[at])
        named = {role for text in row for role in worded_roles(text, self.shape)}
        if len(named) > 1 and are_words(row):
            cause = _(
                "another table begins here, under other headings. Give it a file of its own, or "
                "if it goes on with the same columns, give --skip-row {row}."
            )
            return self.error(self.rows[at], cause.format(row=int(self.rows[at])))
        text = _("under {heading}, {cause}")
        return self.error(
            self.rows[at], text.format(heading=quoted(self.heading(column)), cause=cause)
        )

    def _refuse_near_duplicates(self, column: str, names: tuple[str, ...]) -> None:
        """A slip such as "a" for "A", or "1.0" for "1", would split a group."""
        seen: dict[str, str] = {}
        for name in filter(None, dict.fromkeys(names)):
            first = seen.setdefault(name.casefold().rstrip(".。").removesuffix(".0"), name)
            if first != name:
                cause = _("{one} and {other} may be one name. Write them alike, or rename one.")
                cause = cause.format(one=quoted(first), other=quoted(name))
                raise self.cell_error(column, names.index(name), cause)

    def _filled_down(self, column: str, texts: tuple[str, ...], *, once: bool) -> tuple[str, ...]:
        given = list(filter(None, texts))
        blank = texts.index("")
        if blank == 0 or (once and len(given) > len(set(given))):
            raise self.cell_error(column, blank, _("the cell is empty."))
        self.note(
            self.rows[blank],
            _("each empty cell under {heading} is read as the one above it.").format(
                heading=quoted(self.heading(column))
            ),
        )
        return filled_down(texts)


def _says_yes(text: str) -> bool:
    """A column headed "simulated" may instead hold a model's values."""
    try:
        return cells.yes_or_no(text)
    except BadCell:
        return False
