"""The sheets of an .xls or .ods workbook as grids of text."""

import io
import re
from collections.abc import Iterator
from gettext import gettext as _
from xml.parsers import expat

from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

from db.errors import BadFile
from db.sheets.source import MAX_CHARACTERS, Grid, Source, check_size, long_cell
from db.sheets.workbook.common import as_texts, checked_archive, chosen_grids, refusing_damage
from db.sheets.workbook.xls_ods_formats import Formats, ods_formats, xls_formats

_FORMATTED = re.compile(
    rb'line-through-style="(?!none)|<number:text>|<office:annotation|table:visibility='
)


def xls_ods_grids(source: Source, data: bytes) -> list[Grid]:
    content = styles = b""
    with refusing_damage(source):
        locked = _("{path} has a password. Save it with none.").format(path=source.path)
        if data.startswith(b"PK"):
            archive = checked_archive(source, data)
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise BadFile(locked)
            _OdsSize(source).check(content := archive.read("content.xml"))
            styles = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
        elif "EncryptedPackage".encode("utf-16-le") in data:
            raise BadFile(locked)
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except PasswordError as error:
            raise BadFile(locked) from error
    shown = {each.name: each.visible == SheetVisibleEnum.Visible for each in book.sheets_metadata}
    grids = chosen_grids(source, shown)
    formats: dict[str, Formats] | None = {}
    if not content:
        formats = xls_formats(data)
    elif _FORMATTED.search(content + styles):
        with refusing_damage(source):
            formats = ods_formats(styles, content)
    for grid in grids:
        grid.rows = _rows(source, book, grid, (formats or {}).get(grid.sheet, Formats()))
        if formats is None:
            text = _(
                "{file}: formats are not read here. If rows are struck through, or a cell's format "
                "shows its unit, save it as .xlsx."
            )
            grid.notes.append(text.format(file=grid.name))
    return grids


def _rows(
    source: Source, book: CalamineWorkbook, grid: Grid, formats: Formats
) -> Iterator[list[str]]:
    with refusing_damage(source):
        sheet = book.get_sheet_by_name(grid.sheet)
        bottom, right = sheet.end or (0, 0)
        check_size(source.path, bottom + 1, (bottom + 1) * (right + 1))
        merged = sheet.merged_cell_ranges or ()
        rows = sheet.to_python(skip_empty_area=False)
        grid.comments, grid.hidden = formats.comments, formats.hidden
        for row, place in formats.struck:
            grid.struck.setdefault(row, set()).add(place)
        for (row, place), unit in formats.units.items():
            if (
                row <= len(rows)
                and place < len(rows[0])
                and type(value := rows[row - 1][place]) in (int, float)
            ):
                rows[row - 1][place] = f"{value:.15g} {unit}"
        texts = as_texts(
            grid,
            rows,
            ((left, top, last + 1) for (top, left), (last, _right) in merged),
        )
    yield from texts


class _OdsSize:
    """An .ods can say in a few bytes that a cell repeats without end, so it is measured first."""

    def __init__(self, source: Source) -> None:
        self._path = source.path
        self._rows = self._place = self._width = self._earlier = self._cells = 0
        self._repeats = self._row_repeats = 1
        self._characters = self._all_characters = 0

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._add_text(len(text))
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier, self._rows, self._width = self._cells, 0, 0
        elif tag == "table:table-row":
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._place = self._rows + self._row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._place, self._characters = self._place + repeats, 0
            self._repeats = repeats * self._row_repeats
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._width = max(self._width, self._place)
                self._cells = self._earlier + self._rows * self._width
                check_size(self._path, self._rows, self._cells)
                self._add_text(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":
            self._add_text(int(attributes.get("text:c", 1)))

    def _add_text(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_CHARACTERS:
            raise long_cell(self._path, self._rows)
        self._all_characters += characters * self._repeats
        check_size(self._path, 0, self._all_characters // 10)
