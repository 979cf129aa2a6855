"""The steps that the tasks with files share: choosing the file, and waiting."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import ProgressBar, Static

from controller.punctuation import with_commas
from db.errors import RecordFault
from db.progress import Progress
from db.remembered import recall, remember
from tui.screens.dialogs import Confirm, Dialog
from tui.screens.files.picker import FilePicker
from tui.screens.page import Page
from tui.widgets.buttons import KeyButton

T = TypeVar("T")


class _Stopped(Exception):
    """Raised in the work's thread, where it next tells its progress."""


class _ProgressDialog(Dialog[None]):
    """The bar sweeps to and fro while the work cannot say how much there is."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "stop", show=False)]
    DEFAULT_CSS = """
    _ProgressDialog > .dialog { width: 62; }
    _ProgressDialog #step { margin-top: 1; }
    _ProgressDialog ProgressBar { width: 100%; }
    _ProgressDialog Bar { width: 1fr; }
    _ProgressDialog Bar > .bar--bar { background: $border-blurred; }
    _ProgressDialog #elapsed { color: $text-muted; }
    """

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._began, self._stopping = time.monotonic(), False
        self._step = _("Reading..."), 0, 0

    def body(self) -> ComposeResult:
        yield Static(id="step")
        yield ProgressBar(total=1, show_eta=False, show_percentage=False)
        yield Static(id="elapsed")

    def buttons(self) -> list[KeyButton]:
        return [KeyButton("Esc", _("Stop"), "stop")]

    def on_mount(self) -> None:
        self._tick()
        self.set_interval(0.2, self._tick)

    def action_stop(self) -> None:
        self._stopping = True

    def tell(self, text: str, done: int, total: int) -> None:
        if self._stopping:
            raise _Stopped
        self._step = text, done, total

    def _tick(self) -> None:
        (text, done, total), seconds = self._step, time.monotonic() - self._began
        said = _("Stopping...") if self._stopping else text
        self.query_one("#step", Static).update(said.format(done=f"{done:,}", total=f"{total:,}"))
        self.query_one(ProgressBar).progress = done / total if total else 1 - abs(seconds % 2 - 1)
        share = f"{done / total:.0%}" if total else ""
        elapsed = _("{seconds} s so far").format(seconds=int(seconds))
        self.query_one("#elapsed", Static).update(with_commas(filter(None, [share, elapsed])))


async def wait_for(
    app: App[Any], title: str, work: Callable[[Progress], T], if_stopped: str = ""
) -> T | None:
    """Do the work off the screen's thread, behind a bar. None if it was stopped with Esc."""
    dialog = _ProgressDialog(title)
    await app.push_screen(dialog)
    try:
        return await asyncio.to_thread(work, dialog.tell)
    except _Stopped:
        app.notify(if_stopped or _("Stopped. Nothing was written."), severity="warning", timeout=20)
        return None
    finally:
        await dialog.dismiss()


async def choose_file(
    page: Page,
    task: str,
    title: str,
    suffixes: Sequence[str],
    name: str = "",
    start: Path | None = None,
) -> Path | None:
    """It begins where this task last ended. With a `name`, the file is one to write."""
    app, record, key = page.app, page.workspace.record, f"folder {task}"
    try:
        last = (await asyncio.to_thread(recall, record, key)).get("folder")
    except RecordFault:  # a damaged record must still be backed up
        last = None
    folder = Path(last) if last and Path(last).is_dir() else start or Path.cwd()
    while path := await app.push_screen_wait(FilePicker(title, folder, suffixes, name)):
        if not (name and path.exists()):
            break
        question = _("{path} exists. Replace it?").format(path=path)
        if await app.push_screen_wait(Confirm(title, question, _("Replace"), dangerous=True)):
            break
        folder, name = path.parent, path.name
    if path and str(path.parent) != last:
        with suppress(RecordFault, UnicodeError):
            await asyncio.to_thread(remember, record, key, {"folder": str(path.parent)})
    return path
