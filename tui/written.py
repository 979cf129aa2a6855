"""Opening a file that allfire has written, in the program that the system has for it."""

import os
import subprocess
import sys
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from rich.cells import cell_len
from textual.app import App

from controller.errors import Refused

if TYPE_CHECKING:
    from tui.app import AllfireApp

_FAILS_WITHIN_S = 3
_NOTICE_CELLS = 64  # of a notice's line, less the punctuation after a path


def announce(app: App[Any], said: str, path: Path) -> None:
    """Tell of a file that was just written, and let Ctrl+W open it."""
    cast("AllfireApp", app).written = path
    if cell_len(str(path)) > _NOTICE_CELLS:  # it would be broken anywhere, even within its name
        said = said.replace(str(path), f"{path.parent}{os.sep}\n{path.name}")
    app.notify(f"{said}\n" + _("Ctrl+W opens it."), timeout=15)


def newest_report(folder: Path) -> Path:
    reports = [each for each in folder.glob("*") if each.suffix in (".html", ".docx")]
    if not reports:
        raise Refused(_("No report has been written yet. Ctrl+R writes one."))
    return max(reports, key=lambda each: each.stat().st_mtime)


def open_file(path: Path) -> None:
    """The path is one argument, and absolute so that it is never taken for an option."""
    path = path.absolute()
    if not path.is_file():
        raise Refused(_("There is no file {path}.").format(path=path))
    try:
        if sys.platform == "win32":
            os.startfile(path)
            return
        opener = "open" if sys.platform == "darwin" else "xdg-open"
        # Away from the terminal, which a text browser would take over.
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            [opener, str(path)], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )
        with suppress(subprocess.TimeoutExpired):  # it may stay for as long as the viewer does
            if process.wait(_FAILS_WITHIN_S):
                raise OSError(opener)
    except OSError as error:
        said = _("This computer has no program that opens {path}.")
        raise Refused(said.format(path=path)) from error
