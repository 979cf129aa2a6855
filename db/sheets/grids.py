"""A file's bytes as grids of text, whatever it is called."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from gettext import gettext as _
from itertools import islice
from pathlib import Path

from db.errors import BadFile, system_cause
from db.sheets.source import (
    MAX_CELLS,
    MAX_CHARACTERS,
    MAX_MEGABYTES,
    Grid,
    Source,
    at_row,
    check_size,
    long_cell,
)
from db.sheets.workbook import is_workbook, worksheets

_SEPARATORS = ",;\t，；|"
# UTF-32 comes first, because its little-endian mark begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SAMPLE_BYTES = 1 << 20
_SHORT = 500  # characters, in a file that may be a list of settings
_SHIFT_JIS_CELSIUS = b"\x81\x8e"
# Between spaces, a unit in brackets and AM or PM stay with what they follow.
_WORD = r"""(?:"[^"]*"|\S+)(?: (?:[(\[][^)\]]{0,20}[)\]]|[AaPp][Mm]\b))*"""
# Cells are parted by two spaces or more; by any space; or by any but the one in a date and time.
_SPACED = (
    re.compile(r"\S+(?: \S+)*"),
    re.compile(_WORD),
    re.compile(rf"(?:\d+[-/.]\w+[-/.]\d+ (?=\d+:))?{_WORD}"),
)


def read_grids(source: Source) -> list[Grid]:
    """A workbook's sheets, or a text file as each separator in it would split it."""
    path = source.path
    data = _read(path)
    if is_workbook(data):
        return worksheets(source, data)
    if re.match(rb"(\xef\xbb\xbf)?\s*(<[?!a-zA-Z]|%PDF|SQLite format)", data):
        raise BadFile(
            _(
                "{path} is not a sheet, but a web page, a document or a database. Save its "
                "table as .xlsx or CSV."
            ).format(path=path)
        )
    if source.sheet is not None:
        raise BadFile(_("{path} is text and has no sheets: leave --sheet out.").format(path=path))
    text = _decoded(path, data).rstrip("\x00\x1a")
    if not text.strip():
        raise BadFile(_("{path} is empty.").format(path=path))
    counts = {separator: text.count(separator) for separator in _SEPARATORS}
    check_size(path, max(text.count("\n"), text.count("\r")), max(counts.values()))
    used = [separator for separator, count in counts.items() if count] or [","]
    grids = [
        Grid(
            str(path),
            _split(path, text, each),
            "",
            each,
            "," if each == ";" else ".",
            unfinished=text[-1] not in "\r\n",
        )
        for each in used
    ]
    if len(text) < _SHORT:  # settings, one a line: "Start: 40"
        grids += [
            Grid(str(path), _split(path, text, each), "", " ") for each in ":=" if each in text
        ]
    if " " in text and text.count(" ") <= MAX_CELLS:
        grids += [Grid(str(path), _split_at_spaces(path, text, each), "", " ") for each in _SPACED]
    return grids


def _read(path: Path) -> bytes:
    limit = MAX_MEGABYTES * 10**6
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError as error:
        raise BadFile(_("There is no file {path}.").format(path=path)) from error
    except OSError as error:
        raise BadFile(f"{path}: {system_cause(error)}") from error
    if len(data) > limit:
        raise BadFile(
            _("{path} is too large: a sheet may have {limit} MB. Split it.").format(
                path=path, limit=MAX_MEGABYTES
            )
        )
    return data


def _decoded(path: Path, data: bytes) -> str:
    encoding = _encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = _("a character is damaged, or in another encoding. Save the file as CSV UTF-8.")
        raise BadFile(at_row(path, row, cause)) from error


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    sample = b"".join(line for line in data.splitlines(True) if not line.isascii())[:_SAMPLE_BYTES]
    text = sample.decode("utf-8", "replace")
    # A stray byte in a UTF-8 file must be named, not make nonsense of all the rest.
    if 5 * text.count("\ufffd") <= sum(not letter.isascii() for letter in text):
        return "utf-8"
    if _SHIFT_JIS_CELSIUS in sample and "\ufffd" not in sample.decode("cp932", "replace"):
        return "cp932"
    return "gb18030" if _is_chinese(sample) else "cp1252"


def _is_chinese(sample: bytes) -> bool:
    """Western text often decodes as GB18030 too, but to rare characters, or inside a word."""
    text = sample.decode("gb18030", "replace")
    wide = re.findall(r"[^\x00-\x7f]", text)
    common = sum(len(letter.encode("gb2312", "ignore")) == 2 for letter in wide)
    inside_words = len(re.findall(r"[A-Za-z][^\x00-\x7f][a-z]", text))
    return 2 * (common - inside_words) >= len(wide)


def _split(path: Path, text: str, separator: str) -> Iterator[tuple[str, ...]]:
    # Strictly, or a quotation mark that is never closed would swallow the rows below it.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    done = 0
    may_be_long = '"' in text or max(map(len, text.split("\n"))) > MAX_CHARACTERS
    try:
        for done, row in enumerate(reader, 1):
            if may_be_long and max(map(len, row), default=0) > MAX_CHARACTERS:
                raise long_cell(path, done)
            yield tuple(row)
    except csv.Error as error:
        line = next(islice(io.StringIO(text, newline=""), done, None), "")
        if "field limit" in str(error) and line.count('"') % 2 == 0:
            raise long_cell(path, done + 1) from error
        cause = _("a quotation mark is out of place or never closed.")
        raise BadFile(at_row(path, done + 1, cause)) from error


def _split_at_spaces(path: Path, text: str, cell: re.Pattern[str]) -> Iterator[tuple[str, ...]]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) > MAX_CHARACTERS:
            raise long_cell(path, number)
        yield tuple(each.strip('"') for each in cell.findall(line))
