"""What workbooks of every format share: choosing a sheet, and its values as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from functools import lru_cache
from gettext import gettext as _

from db.errors import BadFile
from db.sheets.cells import EITHER_WAY
from db.sheets.source import (
    MAX_CHARACTERS,
    MAX_UNPACKED_MEGABYTES,
    Grid,
    Source,
    check_size,
    long_cell,
)
from db.sheets.units import is_unit

_DURATION = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")  # of a day or more, in an .ods


def checked_archive(source: Source, data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
        raise BadFile(
            _("{path} is too large: a workbook may unpack to {limit} MB. Split it.").format(
                path=source.path, limit=MAX_UNPACKED_MEGABYTES
            )
        )
    return archive


def chosen_grids(source: Source, visible: Mapping[str, bool]) -> list[Grid]:
    """With no rows yet: the sheet that was asked for, or else all that are not hidden."""
    if source.sheet is None:
        chosen = [title for title, shown in visible.items() if shown]
    else:
        chosen = [title for title in visible if title.casefold() == source.sheet.casefold()]
    if not chosen:
        raise BadFile(
            _("{path}: give --sheet one of these names: {names}.").format(
                path=source.path, names=_(", ").join(visible)
            )
        )
    name = _("{path}, sheet {sheet}") if len(visible) > 1 else "{path}"
    return [Grid(name.format(path=source.path, sheet=title), (), title) for title in chosen]


def as_texts(
    grid: Grid, rows: Sequence[Sequence[object]], merged: Iterable[tuple[int, int, int]]
) -> list[list[str]]:
    """`merged` gives each merged cell's column, its first row and the row after it, from 0."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            if isinstance(cell, str) and cell:
                if len(cell) > MAX_CHARACTERS:
                    raise long_cell(grid.name, number)
                # A number was settled by Excel, but "2.376" kept as text may come from anywhere.
                if EITHER_WAY.fullmatch(cell):
                    grid.usual_decimal = None
    texts = [["" if value is None else _text(value) for value in row] for row in rows]
    filled = 0
    for place, top, end in merged:
        if top < len(texts) and place < len(texts[top]):
            below = texts[top + 1 : end]
            check_size(grid.name, 0, filled := filled + (place + 1) * len(below))
            for cells in below:
                cells += [""] * (place + 1 - len(cells))
                cells[place] = texts[top][place]
    return texts


def _text(value: object) -> str:
    if isinstance(value, str) and (span := _DURATION.fullmatch(value)):
        return f"{int(span[1]) + int(span[2]) / 60 + float(span[3]) / 3600:.15g} h"
    if isinstance(value, timedelta):
        return f"{value / timedelta(hours=1):.15g} h"
    # Excel's own 15 digits, so that 0.1 + 0.2 is the same level as 0.3.
    return f"{value:.15g}" if isinstance(value, float) else str(value)


@contextmanager
def refusing_damage(source: Source) -> Iterator[None]:
    """Turn whatever a library raises into an error that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions it cannot keep
            yield
    except (BadFile, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # the libraries let out whatever their parsers raise, panics too
        raise BadFile(
            _(
                "{path} is damaged, or is not a workbook. Open it and save it as .xlsx or CSV."
            ).format(path=source.path)
        ) from error


@lru_cache(maxsize=256)
def shown_unit(number_format: str) -> str:
    """A format such as 0" d" shows a unit that the value lacks."""
    found = re.fullmatch(r"(?:General|[#0.,]*[#0])([^#0%]+)", number_format.split(";")[0])
    unit = re.sub(r'_.|["\\]', "", found[1]).strip() if found else ""
    return unit if is_unit(unit) else ""
