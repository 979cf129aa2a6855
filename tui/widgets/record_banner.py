"""The banner for what the record says against the results on a screen."""

import asyncio
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from textual.widgets import Static

from controller.issuing import change_warnings
from db.procedures import find_procedure
from db.record import Record
from tui.errors import EXPECTED
from tui.views.terminal import plain
from tui.widgets.refresher import in_view, repeat_while_in_view

_LOOK_EVERY_S = 2
_CHECK_HASHES_EVERY_S = 1800  # a long study's temperatures take seconds to check


class _OutOfView(Exception):
    pass


class RecordBanner(Static):
    """Warns of damage, a withdrawal, an outdated report, and settings changed during a test.

    `reported` and `shown` give ids: of the tests that Ctrl+R would report on, and of those whose
    results are on the screen.
    """

    DEFAULT_CSS = """
    RecordBanner { display: none; height: auto; max-height: 6; padding: 0 1; text-style: bold;
                   background: $warning; color: auto; }
    RecordBanner.unreliable { background: $error; }
    """

    def __init__(
        self,
        record: Record,
        reported: Callable[[], Sequence[str]],
        shown: Callable[[], Sequence[str]],
    ) -> None:
        super().__init__()
        self._record, self._reported, self._shown = record, reported, shown
        self._busy, self._left = False, threading.Event()
        self._ids: Sequence[str] = ()  # the tests that the fields below are about
        self._read_at: tuple[int, str] | None = None  # the audit trail's head
        self._hashes_due = 0.0
        self._damage: list[str] = []
        self._withdrawn: list[str] = []
        self._changed: list[str] = []
        self._outdated: list[str] = []

    def on_mount(self) -> None:
        self.call_after_refresh(self._tick)
        self.app.screen_change_signal.subscribe(self, self._note_leaving)
        repeat_while_in_view(self, _LOOK_EVERY_S, self._tick)

    def on_unmount(self) -> None:
        self._left.set()

    def _note_leaving(self, _screen: object) -> None:
        if not in_view(self):
            self._left.set()

    def _tick(self) -> None:
        if not self._busy and in_view(self):
            self._busy = True
            self._left.clear()
            self.run_worker(self._look(), group="record")

    async def _look(self) -> None:
        if (ids := self._shown()) != self._ids:
            self._ids, self._read_at, self._hashes_due = ids, None, 0.0
            self._damage, self._withdrawn, self._changed = [], [], []
        try:
            with suppress(*EXPECTED):  # whatever reads the test itself tells of that
                await asyncio.to_thread(self._read, self._reported())
            self._show()
            if ids and time.monotonic() >= self._hashes_due:
                with suppress(_OutOfView, *EXPECTED):
                    await asyncio.to_thread(self._check_hashes)
                self._show()
        finally:
            self._busy = False

    def _read(self, reported: Sequence[str]) -> None:
        record = self._record
        self._outdated = change_warnings(record, reported) if reported else []
        if self._ids and (head := record.head()) != self._read_at:
            # Not needed by the first screen, which must start quickly.
            from controller.kinds import with_their_runs
            from controller.settings.changes_in_tests import changes_during
            from tui.views.settings import changed_meanwhile
            from tui.views.withdrawals import withdrawn_warnings

            tests = [find_procedure(record, key) for key in self._ids]
            self._withdrawn = withdrawn_warnings(record, tests)
            changes = changes_during(record, with_their_runs(record, tests))
            self._changed = [changed_meanwhile(changes).text] if changes else []
            self._read_at = head

    def _check_hashes(self) -> None:
        from controller.exchange.integrity import damage_warning

        def stop_if_left(_text: str, _done: int, _total: int) -> None:
            if self._left.is_set():  # perhaps for the bench, which must not be slowed
                raise _OutOfView

        tests = [find_procedure(self._record, key) for key in self._ids]
        damage = damage_warning(self._record, tests, stop_if_left)
        self._damage = [damage] if damage else []
        self._hashes_due = time.monotonic() + _CHECK_HASHES_EVERY_S

    def _show(self) -> None:
        if not self.is_attached:
            return
        grave = [*self._damage, *self._withdrawn]
        said = "\n".join(f"! {each}" for each in (*grave, *self._outdated, *self._changed))
        if (text := plain(said)).plain != str(self.content):
            self.display = bool(said)
            self.update(text)
            for widget in (self, *self.screen.query("AnswerPanel")):
                widget.set_class(bool(grave), "unreliable")
