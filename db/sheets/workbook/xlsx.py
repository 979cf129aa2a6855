"""The sheets of an xlsx workbook as grids of text."""

import io
import re
from collections.abc import Iterator
from gettext import gettext as _
from typing import Any

from openpyxl import load_workbook
from openpyxl.comments.comment_sheet import CommentSheet
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.xml.constants import COMMENTS_NS
from openpyxl.xml.functions import fromstring

from db.errors import BadFile
from db.sheets.cells import UNWORKED
from db.sheets.source import Grid, Source, check_size
from db.sheets.workbook.common import (
    as_texts,
    checked_archive,
    chosen_grids,
    refusing_damage,
    shown_unit,
)

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""<(row|col) [^<>]{0,300}hidden=["'](?:1|true)[^<>]{0,300}""")
_ROW_NUMBER = re.compile(rb""" r=["'](\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def xlsx_grids(source: Source, data: bytes) -> list[Grid]:
    with refusing_damage(source):
        parts = checked_archive(source, data).namelist()
        if "xl/workbook.xml" not in parts:
            cause = _(
                "{path} is an archive, a document or an .xlsb. Save its table as .xlsx or CSV."
            )
            if b"xl/workbook.bin" in data or b"xl/" not in data:
                raise BadFile(cause.format(path=source.path))
        book = _open(data, values=True)
    grids = chosen_grids(source, {s.title: s.sheet_state == "visible" for s in book.worksheets})
    for grid in grids:
        grid.rows = _rows(source, data, book[grid.sheet], grid)
    return grids


def _open(data: bytes, *, values: bool) -> Any:
    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(source: Source, data: bytes, sheet: Any, grid: Grid) -> Iterator[list[str]]:
    with refusing_damage(source):
        # Reading row by row, openpyxl tells of neither merged cells nor formulas.
        with sheet._get_source() as part:
            xml = part.read()
        check_size(source.path, xml.count(b"</row>"), xml.count(b"<c"))
        rows = _cells(source, sheet, grid)
        grid.comments = dict(_comments(sheet))
        for hidden in _HIDDEN.finditer(xml):
            if hidden[1] == b"row" and (number := _ROW_NUMBER.search(hidden[0])):
                grid.hidden.add(int(number[1]))
            elif not grid.notes:
                text = _("{file} has hidden rows or columns, which are read like the others.")
                grid.notes.append(text.format(file=grid.name))
        if _FORMULA.search(xml):
            formulas = _cells(source, _open(data, values=False)[sheet.title], grid)
            rows = [
                [
                    UNWORKED if value is None and formula else value
                    for value, formula in zip(*pair, strict=True)
                ]
                for pair in zip(rows, formulas, strict=True)
            ]
        merged = (range_boundaries(cells.decode()) for cells in _MERGED.findall(xml))
        texts = as_texts(
            grid,
            rows,
            (((left or 1) - 1, (top or 1) - 1, end or 1) for left, top, _r, end in merged),
        )
    yield from texts


def _comments(sheet: Any) -> Iterator[tuple[tuple[int, int], str]]:
    archive, links = sheet.parent._archive, get_rels_path(sheet._worksheet_path)  # type: ignore[no-untyped-call]
    for link in (
        get_dependents(archive, links).find(COMMENTS_NS) if links in archive.namelist() else ()
    ):
        found: Any = CommentSheet.from_tree(fromstring(archive.read(link.target)))
        for cell, comment in found.comments:
            row, column = coordinate_to_tuple(cell)
            yield (row, column - 1), comment.text


def _cells(source: Source, sheet: Any, grid: Grid) -> list[list[object]]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    any_struck = any(font.strike for font in sheet.parent._fonts)
    any_units = any(map(shown_unit, sheet.parent._number_formats))
    rows: list[list[object]] = []
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row)
        check_size(source.path, len(rows) + 1, cells)
        # A formula that came to "" differs from one that was never worked out.
        values = [cell.value or "" if cell.data_type == "str" else cell.value for cell in row]
        rows.append(values)
        for place, value in enumerate(values if any_struck or any_units else ()):
            if value is None:
                continue
            if any_struck and row[place].font.strike:
                grid.struck.setdefault(len(rows), set()).add(place)
            if type(value) in (int, float) and (unit := shown_unit(row[place].number_format)):
                values[place] = f"{value:.15g} {unit}"
    return rows
