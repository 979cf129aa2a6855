"""The application: Today, three parts and the settings, each with its own stack of screens."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from gettext import gettext as _
from pathlib import Path
from typing import ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen
from textual.worker import get_current_worker

from controller.bench.checks import nothing_in_use
from controller.config import BenchFile
from controller.workspace import Workspace
from db.errors import RecordFault
from tui.error_boundary import ErrorBoundaryApp
from tui.screens.bench.guard import ARM_KEY, FIRE_KEY, SIMULATE_KEY
from tui.screens.dialogs import Confirm
from tui.screens.opening import PARTS, before_today
from tui.screens.page import Page
from tui.sizes import HEIGHTS, WIDTHS
from tui.themes import switch_theme, use_themes
from tui.widgets.fixture_banner import fixture_warning

_MOST_THREADS = 500  # far more than are ever wanted: each is started only when none is idle


class AllfireApp(ErrorBoundaryApp):
    TITLE = "allfire"
    CSS_PATH = "app.tcss"
    HORIZONTAL_BREAKPOINTS = WIDTHS
    VERTICAL_BREAKPOINTS = HEIGHTS
    MODES: ClassVar[dict[str, str | Callable[[], Screen[None]]]] = {**PARTS}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "part('tests')", _("Tests"), show=False),
        Binding(
            "f3",
            "part('chambers')",
            _("Chambers"),
            show=False,
            tooltip=_("Chambers and the monitor"),
        ),
        Binding("f4", "part('studies')", _("Studies"), show=False),
        Binding("f12", "part('settings')", _("Settings"), show=False),
        Binding("ctrl+p", "command_palette", show=False, priority=True),
        Binding("ctrl+q", "quit", _("Quit"), show=False, priority=True),
    ]

    def __init__(self, workspace: Workspace, after_start: Callable[[], None] | None = None) -> None:
        """`after_start` runs in a thread, soon after the first screen is drawn."""
        self._after_start = after_start
        self._first = before_today(workspace)
        # Textual reads this just below. Switching later would build Today first, for nothing.
        part = "settings" if workspace.first_start else "tests" if self._first else "today"
        self.DEFAULT_MODE = part  # type: ignore[misc]
        super().__init__()
        self.workspace = workspace
        self.written: Path | None = None  # the file that Ctrl+W opens
        self.animation_level = "none"
        use_themes(self)

    def on_load(self) -> None:
        # On Windows each of Textual's timers sleeps in a thread of this pool. The usual pool, of
        # four more than the processors, would fill, and arming or disarming would wait its turn.
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_MOST_THREADS))

    def on_mount(self) -> None:
        if self._first:
            self.push_screen(self._first())
        self._start_watching()

    def on_ready(self) -> None:
        if self._after_start:
            start = partial(self.run_worker, self._after_start, thread=True, group="start")
            self.call_after_refresh(self.set_timer, 0.5, start)

    def _start_watching(self) -> None:
        if self.workspace.cycle:
            self.run_worker(self._watch_the_fixture, thread=True, group="fixture", exclusive=True)

    def _watch_the_fixture(self) -> None:
        """On every screen, so that arming lapses and an opened fixture is seen."""
        worker = get_current_worker()
        while not worker.cancelled_event.wait(0.2):
            # The settings may take the firing set out.
            if cycle := self.workspace.cycle:
                with suppress(RecordFault):
                    cycle.poll()

    def get_key_display(self, binding: Binding) -> str:
        """Keys as they are printed on a keyboard."""
        shown = super().get_key_display(binding)
        return binding.key_display or {"⏎": "Enter"}.get(shown, shown.title())

    def simulate_key(self, key: str) -> None:
        """A click or a command never becomes a key that arms or fires, whatever screen is next."""
        if key == SIMULATE_KEY:
            self.notify(_("No click fires, even in the demo. Press Ctrl+N."))
        elif key not in (ARM_KEY, FIRE_KEY):
            super().simulate_key(key)
        elif active := self.screen.active_bindings.get(key):
            self.call_later(self.run_action, active.binding.action, active.node)

    def action_command_palette(self) -> None:
        from tui.palette import Palette

        if not isinstance(self.screen, ModalScreen):
            self.push_screen(Palette())

    def get_system_commands(self, screen: Screen[object]) -> Iterator[SystemCommand]:
        """Those that have no key."""
        if isinstance(screen, Page):
            yield from screen.palette_commands()
        yield SystemCommand(_("Today"), "", partial(self.action_part, "today"))
        other = _("Light theme") if self.current_theme.dark else _("Dark theme")
        yield SystemCommand(other, _("Colours"), self._switch_theme)

    def _switch_theme(self) -> None:
        try:
            switch_theme(self)
        except OSError as error:
            self.complain(_("The theme will not be remembered: {cause}").format(cause=error))

    async def action_part(self, part: str) -> None:
        if part == "settings" and self.workspace.cycle:
            nothing_in_use(self.workspace.cycle.status.state)
        await self.switch_mode(part)

    async def settings_changed(self, old: BenchFile) -> None:
        self._start_watching()
        if old.chambers != self.workspace.config.chambers:
            # Its screens are built around the chambers, so they are made anew.
            await self.remove_mode("chambers")
            self.add_mode("chambers", self.MODES["chambers"])

    def action_help_quit(self) -> None:
        """Textual's own answer to Ctrl+C is always in English."""
        self.notify(_("Press Ctrl+Q to quit."))

    async def action_quit(self) -> None:
        if isinstance(self.screen, ModalScreen):
            self.notify(_("Answer or close this box first."))
            return
        said = _("All that was entered is in the record.")
        if self.workspace.scratch:
            said = _(
                "The demo's tests and studies are DISCARDED when you quit. To keep them, cancel, "
                "go to Today and back up with Ctrl+B. Reports that you wrote are kept."
            )
        if self.workspace.cycle:
            said = f"{fixture_warning(self.workspace.cycle)} {said}".strip()
        self.push_screen(
            Confirm(_("Quit allfire?"), said, _("Quit")),
            lambda confirmed: self.exit() if confirmed else None,
        )
