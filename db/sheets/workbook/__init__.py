"""A workbook's sheets as grids of text."""

from db.sheets.source import Grid, Source

_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x08")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def is_workbook(data: bytes) -> bool:
    return data.startswith((*_XLS, *_ZIP))


def worksheets(source: Source, data: bytes) -> list[Grid]:
    """The sheet that was asked for, or else all that are not hidden."""
    # Each format's libraries are slow to load, and most files are text.
    if data.startswith(_XLS) or _is_ods(data):
        from db.sheets.workbook.xls_ods import xls_ods_grids

        return xls_ods_grids(source, data)
    from db.sheets.workbook.xlsx import xlsx_grids

    return xlsx_grids(source, data)


def _is_ods(data: bytes) -> bool:
    return b"opendocument.spreadsheet" in data[:200] or b"META-INF/manifest.xml" in data[-4000:]
