"""A table as it was found in a file: its columns, its rows, and the text around it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from gettext import gettext as _
from itertools import compress

from db.errors import BadFile
from db.sheets.cells import quoted, shortened_list, tidy, word
from db.sheets.headings import Heading
from db.sheets.source import MAX_REARRANGED, CellLocation, Grid, Source, at_row, check_size

Shape = tuple[str, ...]
Rows = list[Sequence[str]]

SAMPLED_ROWS = 200
_MAX_NOTES = 11  # of one kind


@dataclass(frozen=True)
class Column:
    letter: str  # as a spreadsheet shows it; empty if it was made from headings or titles
    texts: tuple[str, ...] = ()  # its own headings, from the top
    span: str = ""  # a heading to its left that reaches over it
    above: str = ""  # what stands over the row of headings
    # If the user or a reshaping step has settled it. Besides the roles of a table, it may be
    # "ignore", "void", "part" (it was used to make another column) or "spare" (it takes no role).
    role: str = ""
    unit: str = ""  # if a reshaping step has settled it
    higher: tuple[str, ...] = ()  # the cells straight over it, where a recorder names its channels

    @cached_property
    def label(self) -> str:
        return " ".join(filter(None, (self.span, *self.texts)))

    def named(self) -> str:
        """For a message."""
        if not self.letter:
            return quoted(self.label)
        if not self.label:
            return _("column {letter}").format(letter=self.letter)
        return _("{heading} (column {letter})").format(
            heading=quoted(self.label), letter=self.letter
        )


def condition_column(role: str) -> Column:
    """A new column of times or temperatures, with a heading that implies no unit."""
    return Column("", ("time" if role == "hours" else "temperature",), role=role)


@dataclass(frozen=True)
class ExpectedColumns:
    """What a reader looks for."""

    shapes: Sequence[Shape]
    optional: Collection[str] = ()
    fallbacks: Sequence[Shape] = ()  # taken only if the table has none of `shapes`
    chamber: str = ""  # whose column to take, of several

    @cached_property
    def all_shapes(self) -> tuple[Shape, ...]:
        return (*self.shapes, *self.fallbacks)

    @cached_property
    def roles(self) -> frozenset[str]:
        return frozenset(self.optional).union(*self.all_shapes)

    @property
    def is_log(self) -> bool:
        return "time" in self.roles


@dataclass
class Layout:
    """A table in a grid: its headings, their roles, its rows, and the notes made on the way."""

    grid: Grid
    row: int  # of the headings, or 0 if there are none
    cells: Sequence[str]  # of that row
    found: dict[str, list[Heading]]  # the columns that could have each role
    body: Rows
    first: int = 0  # the body's first row
    headings: dict[str, Heading] = field(default_factory=dict)  # the column that has each role
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    numbers: Sequence[int] = ()  # of the body's rows in the file
    around: list[tuple[int, str]] = field(default_factory=list)  # text outside the table, by row
    shape: Shape = ()
    in_file: Sequence[Column] = ()  # the columns before any were rearranged

    @property
    def is_across(self) -> bool:
        """Whether the headings run down the side, so that each "column" is a row of the file."""
        return any(column.letter.isdecimal() for column in self.columns)

    def note(self, row: int, text: str) -> None:
        self.notes.append(at_row(self.grid.name, row, text))

    def note_rows(self, notes: Iterable[tuple[int, str]]) -> None:
        """Note the first few rows, and say how many more there are."""
        distinct = list(dict.fromkeys(notes))
        for row, text in distinct[:_MAX_NOTES]:
            self.note(row, text)
        if rest := distinct[_MAX_NOTES:]:
            more = _("{file}: further rows with such notes: {count}.")
            self.notes.append(more.format(file=self.grid.name, count=len(rest)))

    def error(self, row: int, cause: str) -> BadFile:
        return BadFile(at_row(self.grid.name, row or 1, cause))

    def no_such_column(self, name: str) -> BadFile:
        cause = _("no column is headed {heading}. The columns are: {columns}.")
        return self.error(self.row, cause.format(heading=quoted(name), columns=self.column_list()))

    def column_list(self) -> str:
        return shortened_list(each.named() for each in self.in_file or self.columns if each.letter)

    def twin_question(self, role: str, one: int, other: int, option: str) -> BadFile:
        """Ask which of the columns at two places has a role. `option` names the likelier."""
        cause = _(
            "both {one} and {other} could be the {column} column. Choose with --column "
            "'{column}={option}'."
        )
        first, second = self.columns[one].named(), self.columns[other].named()
        return self.error(
            self.row, cause.format(one=first, other=second, column=role, option=option)
        )

    def sample(self, place: int, rows: int | None = SAMPLED_ROWS) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.body[:rows]]

    def places(self, role: str) -> list[int]:
        return [heading.place for heading in self.found.get(role, ())]

    def without_role(self) -> list[int]:
        taken = {heading.place for headings in self.found.values() for heading in headings}
        return [at for at, each in enumerate(self.columns) if at not in taken and not each.role]

    def location(self, at: int, place: int) -> int:
        """Where a cell of the body stands in the file."""
        row, letter = self.numbers[at], self.columns[place].letter
        if letter.isdecimal() and isinstance(row, CellLocation):  # the table is written across
            return CellLocation(int(letter), row.column)
        return CellLocation(row, letter)

    def square(self) -> None:
        """Give each row a cell in every column."""
        width = len(self.columns)
        check_size(self.grid.name, 0, width * len(self.body))
        if min(map(len, self.body), default=width) < width:
            self.body = [(*row, *[""] * (width - len(row))) for row in self.body]

    def rearrange(self, columns: list[Column], rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        numbers, body, most = [], [], max(len(self.body), MAX_REARRANGED)
        for number, cells in rows:
            numbers.append(number)
            body.append(cells)
            if len(body) > most:
                cause = _(
                    "a table with several results in a row may have {limit:,}. Give each a row."
                )
                raise self.error(number, cause.format(limit=MAX_REARRANGED))
            check_size(self.grid.name, 0, len(body) * len(columns))
        self.columns, self.cells = columns, [each.label for each in columns]
        self.numbers, self.body = numbers, body

    def append_columns(self, columns: Sequence[Column], cells: Iterable[Sequence[str]]) -> None:
        """`cells` has each row's new cells. Repeated rows of headings are still recognised."""
        self.square()
        width, headings = len(self.columns), self.cells
        rows = (
            (*row[:width], *new, *row[width:]) for row, new in zip(self.body, cells, strict=True)
        )
        self.rearrange([*self.columns, *columns], zip(self.numbers, rows, strict=True))
        self.cells = [*headings, *[""] * (len(self.columns) - len(headings))]

    def keep_rows(self, kept: Iterable[bool]) -> None:
        kept = list(kept)
        self.body, self.numbers = (
            list(compress(self.body, kept)),
            list(compress(self.numbers, kept)),
        )

    def repeats_headings(self, cells: Sequence[str]) -> bool:
        pairs = [(tidy(a), tidy(b)) for a, b in zip(cells, self.cells, strict=False) if b.strip()]
        return len(pairs) > 1 and all(ours == theirs for ours, theirs in pairs)

    def places_named(self, name: str) -> list[int]:
        """The columns that the user may mean by a heading or a letter."""
        name = tidy(name)
        lettered = [at for at, each in enumerate(self.columns) if f"@{each.letter}" == name != "@"]
        if lettered:  # which no heading can be mistaken for
            return lettered
        for spelt in (tidy, word, lambda text: word(text.split("(")[0].split("[")[0])):
            for whole in (True, False):
                places = [
                    place
                    for place, each in enumerate(self.columns)
                    for text in ([each.label] if whole else [*each.texts, each.above, *each.higher])
                    if text and spelt(text) == spelt(name) != ""
                ]
                if places:
                    return list(dict.fromkeys(places))
        return [place for place, each in enumerate(self.columns) if each.letter == name.upper()]

    def option(self, place: int) -> str:
        """How the user can name a column, ready to paste."""
        column = self.columns[place]
        plain = 0 < len(column.label) <= 40 and not set(column.label) & set("\"'$`\\!")
        names = [*([column.label] if plain else []), column.letter]
        return next(
            (name for name in names if self.places_named(name) == [place]), f"@{column.letter}"
        )

    def take_choices(self, source: Source, *, made: bool = False) -> None:
        """Apply the user's roles. With `made`, only to columns that a reshaping step made."""
        for role, name in source.columns:
            places = self.places_named(name)
            for place in places if len(places) == 1 or role in ("ignore", "value") else ():
                if not made or (role in ("ignore", "void") and not self.columns[place].letter):
                    self.columns[place] = replace(self.columns[place], role=role)
