"""The formats of an .xls or .ods that matter: struck cells, hidden rows, units and comments."""

import io
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from xml.parsers import expat

import xlrd

from db.sheets.source import MAX_COLUMNS
from db.sheets.workbook.common import shown_unit

_Cell = tuple[int, int]  # its row from 1, and its place from 0
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")


@dataclass
class Formats:
    struck: set[_Cell] = field(default_factory=set)
    hidden: set[int] = field(default_factory=set)  # rows
    units: dict[_Cell, str] = field(default_factory=dict)
    comments: dict[_Cell, str] = field(default_factory=dict)


def xls_formats(data: bytes) -> dict[str, Formats] | None:
    """By sheet. None if they cannot be read, though the values may be."""
    try:
        book = xlrd.open_workbook(  # type: ignore[no-untyped-call]
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
        units = [shown_unit(book.format_map[s.format_key].format_str or "") for s in book.xf_list]
    except Exception:  # noqa: BLE001  xlrd lets out whatever its parser raises
        return None
    found = {}
    for sheet in book.sheets():
        notes = sheet.cell_note_map.items()
        own = Formats(comments={(row + 1, place): note.text for (row, place), note in notes})
        own.hidden = {row + 1 for row, shown in sheet.rowinfo_map.items() if shown.hidden}
        for row in range(sheet.nrows) if any(struck) or any(units) else ():
            for place, cell in enumerate(sheet.row(row)):
                if cell.value != "" and struck[cell.xf_index]:
                    own.struck.add((row + 1, place))
                if cell.value != "" and units[cell.xf_index]:
                    own.units[row + 1, place] = units[cell.xf_index]
        found[sheet.name] = own
    return found


def ods_formats(styles: bytes, content: bytes) -> dict[str, Formats]:
    """By sheet, of a workbook whose size has been checked."""
    reader = _OdsReader()
    for part in (styles, content):
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler = reader.text
        if part:
            parser.Parse(part, True)
    return reader.sheets


class _OdsReader:
    def __init__(self) -> None:
        self.sheets: dict[str, Formats] = {}
        self._styles: dict[str, dict[str, str]] = defaultdict(dict)
        self._style: dict[str, str] = {}
        self._own = Formats()
        self._open: list[str] = []
        self._column_styles: list[str] = []
        self._rows, self._places = range(1), range(0)
        self._shown = True

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag)
        repeats = int(attributes.get("table:number-columns-repeated", 1))
        if tag in ("style:style", "number:number-style"):
            self._style = self._styles[attributes.get("style:name", "")]
            parent = self._styles[attributes.get("style:parent-style-name", "")]
            self._style |= parent | attributes
        elif tag == "style:text-properties" and self._open[-2:-1] == ["style:style"]:
            self._style |= attributes
        elif tag == "table:table":
            self._own = self.sheets.setdefault(attributes.get("table:name", ""), Formats())
            self._column_styles, self._rows = [], range(1)
        elif tag == "table:table-column" and len(self._column_styles) <= MAX_COLUMNS:
            style = attributes.get("table:default-cell-style-name", "")
            self._column_styles += [style] * min(repeats, MAX_COLUMNS)
        elif tag == "table:table-row":
            count = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._places = range(self._rows.stop, self._rows.stop + count), range(0)
            self._shown = attributes.get("table:visibility", "visible") == "visible"
        elif tag in _CELL_TAGS:
            self._places = range(self._places.stop, self._places.stop + repeats)
            if "office:value-type" in attributes:
                self._add_cells(attributes.get("table:style-name", ""))

    def _add_cells(self, name: str) -> None:
        for row, place in product(self._rows, self._places):
            if not self._shown:
                self._own.hidden.add(row)
            style = self._styles[name or "".join(self._column_styles[place : place + 1])]
            if style.get("style:text-line-through-style", "none") != "none":
                self._own.struck.add((row, place))
            shown = self._styles[style.get("style:data-style-name", "")].get("text", "")
            if unit := shown_unit(f"0{shown}"):
                self._own.units[row, place] = unit

    def end(self, tag: str) -> None:
        if tag == "text:p":
            self.text("\n")
        self._open.pop()

    def text(self, text: str) -> None:
        if self._open[-2:] == ["number:number-style", "number:text"]:
            self._style["text"] = (self._style.get("text", "") + text)[:40]
        elif "office:annotation" in self._open[-5:] and "text:p" in self._open[-4:]:
            cell = self._rows.start, self._places.start
            self._own.comments[cell] = (self._own.comments.get(cell, "") + text)[:2000]
