"""`allfire` with no command: the screen, on the configured bench."""

import codecs
import gc
import sys
from gettext import gettext as _
from pathlib import Path

from controller.config import load_bench
from controller.errors import Refused
from controller.paths import bench_path
from controller.workspace import Workspace, open_workspace
from tui.app import AllfireApp
from tui.console import is_terminal
from tui.error_boundary import fit_to_terminal
from tui.escapes import unescaped
from tui.hangup import ending_with_terminal


def open_screen(bench: Path | None, db: Path | None) -> int:
    path = bench_path(bench)
    first_start = not path.exists()
    if first_start:
        require_terminal(_("There is no bench file at {path}.").format(path=path))
    else:
        # A mistake in the file is worth hearing of, with or without a terminal.
        load_bench(path)
        require_terminal()
    with open_workspace(bench, db, first_start=first_start) as workspace:
        return show(workspace)


def require_terminal(preface: str = "") -> None:
    """Keys come from a person at a terminal, never from a file or a pipe, and never unseen."""
    display = next(filter(is_terminal, (unescaped(sys.stderr), sys.stdout)), None)
    if not (display and is_terminal(sys.stdin)):
        message = _("The screen needs a terminal. For the commands, see: allfire --help")
        raise Refused(f"{preface} {message}".strip())
    if codecs.lookup(display.encoding).name != "utf-8":
        raise Refused(
            _(
                "The screen needs UTF-8, and this terminal has {encoding}. Set the terminal to "
                "UTF-8, and LC_ALL to a locale such as C.UTF-8."
            ).format(encoding=display.encoding)
        )
    fit_to_terminal(display)


def _finish_starting() -> None:
    # The first screen does without it, and the first estimate should not wait for it.
    import scipy.special  # noqa: F401

    # Many short sweeps for garbage rather than a few long ones, any of which could delay a key.
    gc.freeze()
    gc.set_threshold(5000, 5, 20)


def show(workspace: Workspace) -> int:
    app = AllfireApp(workspace, _finish_starting)
    # Nearly all that the first screen makes is kept, and sweeping it for garbage is slow.
    gc.freeze()
    gc.set_threshold(300_000)
    # A key's work lets go of the interpreter at each query, and would wait 5 ms each time to get
    # it back from a thread that is calculating.
    sys.setswitchinterval(0.0005)
    with ending_with_terminal(app):
        app.run()
    if app.crash:
        raise app.crash
    return app.return_code or 0
