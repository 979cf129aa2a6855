"""What can go wrong with a record or a sheet. Each message names the file and the cause."""

import sys
from gettext import gettext as _


class BadFile(ValueError):
    """The file, or what was asked of it, is wrong. Nothing was changed."""


class RecordFault(Exception):
    """The record could not be read or written: it is locked, damaged, or on a full disk."""


def system_cause(error: OSError) -> str:
    """Windows says only that access is denied when a file is open in Word, Excel or allfire."""
    if sys.platform == "win32" and isinstance(error, PermissionError):
        return _("access is denied. If another program has the file open, close it there")
    return error.strerror or str(error)
