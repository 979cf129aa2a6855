"""Where a sheet comes from, and what every reading of one carries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path
from typing import Self

from db.errors import BadFile

MAX_MEGABYTES = 50
MAX_UNPACKED_MEGABYTES = 200
MAX_ROWS = 1_048_576  # as many as Excel holds
MAX_CELLS = 20_000_000  # with the empty ones that make a table square
MAX_COLUMNS = 1_000
MAX_REARRANGED = 100_000  # results, in a table that has several in a row
MAX_CHARACTERS = 32_767  # in a cell: as many as Excel holds
MAX_COUNT = 10_000_000  # of items, in a cell
MAX_ITEMS = 20_000_000  # that the counts of a sheet add up to

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Source:
    path: Path
    sheet: str | None = None  # of a workbook in which several hold a table
    decimal: str | None = None  # "." or ",", for a file that does not show which it uses
    columns: Pairs = ()  # a role, or "ignore", and the heading or letter of its column
    response: str | None = None  # the word or mark that means a response
    where: Pairs = ()  # a heading, and a value of the rows to keep
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    units: Pairs = ()  # a role, and the unit of its column
    zone: str | None = None  # of times that name none
    skipped: tuple[int, ...] = ()  # rows to leave out, by their numbers
    blocks: str | None = None  # "groups" or "one": what several blocks of shots are
    hidden: str | None = None  # "count" or "skip": what to do with a workbook's hidden rows


@dataclass(frozen=True)
class Sheet:
    notes: tuple[str, ...]  # sentences on what was left out, such as a total, or assumed


@dataclass
class Grid:
    """Cells as text: a worksheet, or a text file split at one separator. Read it once."""

    name: str  # as messages give it
    rows: Iterable[Sequence[str]]
    sheet: str = ""
    separator: str = ""
    usual_decimal: str | None = "."  # what its form suggests; final once the rows are read
    struck: dict[int, set[int]] = field(default_factory=dict)  # by row, places struck through
    hidden: set[int] = field(default_factory=set)  # rows
    parts: dict[str, "Grid"] = field(default_factory=dict)  # by name, if sheets were joined
    notes: list[str] = field(default_factory=list)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and place
    unfinished: bool = False  # a text file whose last line has no end

    def holding(self, row: int) -> "Grid":
        """The worksheet that a row is on."""
        return self.parts.get(row.name, self) if isinstance(row, OtherSheetRow) else self


class CellLocation(int):
    """A row's number, with the column, where one row of the file holds several observations."""

    column: str

    def __new__(cls, row: int, column: str = "") -> Self:
        location = super().__new__(cls, row)
        location.column = column
        return location


class OtherSheetRow(CellLocation):
    """A row's number in another worksheet than the table's."""

    name: str  # of that sheet, as messages give it

    def __new__(cls, row: int, name: str = "", column: str = "") -> Self:
        own = super().__new__(cls, row, column)
        own.name = name
        return own


def letters(place: int) -> str:
    """A column's name in a spreadsheet, counting from 0."""
    return (letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def at_row(name: object, row: int, text: str) -> str:
    if isinstance(row, OtherSheetRow):
        name = row.name
    if isinstance(row, CellLocation) and row.column:
        return _("{file}, cell {cell}: {text}").format(
            file=name, cell=f"{row.column}{row}", text=text
        )
    return _("{file}, row {row}: {text}").format(file=name, row=row, text=text)


def long_cell(name: object, row: int) -> BadFile:
    cause = _("a cell is too long: it may have {limit:,} characters.")
    return BadFile(at_row(name, row, cause.format(limit=MAX_CHARACTERS)))


def check_size(name: object, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise BadFile(
            _(
                "{file} is too large: a sheet may have {rows:,} rows and {cells:,} cells. Split it."
            ).format(file=name, rows=MAX_ROWS, cells=MAX_CELLS)
        )
