"""Writing a sheet that Excel opens intact, and in which text is never a formula."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from gettext import gettext as _
from pathlib import Path
from typing import Any, TextIO

from db.errors import BadFile
from db.sheets.cells import FORMULA_START
from db.sheets.source import MAX_ROWS
from db.whole_file import whole_file

Cell = str | int | float | Decimal | datetime | None
Rows = Iterable[Sequence[Cell]]

# Neither XML nor a terminal may be given these.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def write_sheet(path: Path, columns: Sequence[str], rows: Rows, *, overwrite: bool) -> int:
    """Write in the format that the file's name implies. Return the number of rows."""
    kind = path.suffix.lower()
    if kind not in (".csv", ".xlsx"):
        raise BadFile(_("{path} must end in .csv or .xlsx.").format(path=path))
    with whole_file(path, overwrite=overwrite) as partial:
        if kind == ".xlsx":
            with partial.open("wb") as workbook:
                return _write_workbook(workbook, columns, rows)
        # Without the byte-order mark, Excel reads UTF-8 in the system's code page.
        with partial.open("w", encoding="utf-8-sig", newline="\r\n") as file:
            return write_csv(file, columns, rows)


def write_csv(file: TextIO, columns: Sequence[str], rows: Rows) -> int:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    count = 0
    for row in rows:
        writer.writerow(map(_csv_cell, row))
        count += 1
    return count


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if not isinstance(cell, str):
        return cell
    text = _CONTROLS.sub(" ", cell)
    return f"'{text}" if FORMULA_START.match(text) else text


def _write_workbook(file: Any, columns: Sequence[str], rows: Rows) -> int:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def new_sheet() -> Any:
        sheet = book.create_sheet()
        sheet.freeze_panes = "A2"
        for place, name in enumerate(columns, 1):
            # A date that does not fit is shown as ####.
            width = 20 if name in ("date", "time") else max(12, len(name) + 2)
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.append(columns)
        return sheet

    def as_cell(value: Cell) -> object:
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)  # Excel knows no zones
        if isinstance(value, Decimal) and (decimals := f"{value:f}".partition(".")[2]):
            # A measured 12.0 says how finely it was read, which Excel would hide by showing 12.
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "0." + "0" * min(len(decimals), 30)
            return cell
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, _CONTROLS.sub(" ", value))
        cell.data_type = "s"
        return cell

    sheet, count = new_sheet(), 0
    try:
        for row in rows:
            if count and not count % (MAX_ROWS - 1):
                sheet = new_sheet()
            sheet.append([as_cell(value) for value in row])
            count += 1
    except BaseException:
        # A sheet that is left open prints a traceback when it is collected.
        for each in book.worksheets:
            each.close()
        raise
    book.save(file)
    return count
