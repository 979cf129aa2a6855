"""A page that runs a simulation, with its progress, and then shows what it found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from gettext import gettext as _
from typing import Generic, TypeVar

from textual import work
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import ProgressBar, Static
from textual.worker import get_current_worker

from analysis.sensitivity.calibration import Cancelled
from tui.errors import EXPECTED
from tui.screens.page import Page
from tui.views.blocks import Block, Paragraph
from tui.widgets.blocks import BlocksView

T = TypeVar("T")


class SimulationPage(Page, Generic[T]):
    """A subclass may lay out its own `results`. Its action `use` waits until they are `found`."""

    DEFAULT_CSS = """
    SimulationPage > #running { align: center middle; }
    SimulationPage > #running > * { width: 60; margin-bottom: 1; text-align: center; }
    SimulationPage Bar { width: 1fr; }
    SimulationPage Bar > .bar--bar { background: $border-blurred; }
    """

    @dataclass
    class Progressed(Message):
        share: float

    @dataclass
    class Ended(Message):
        error: str = ""

    def __init__(
        self, simulate: Callable[[Callable[[float], None]], T], view: Callable[[T], Iterable[Block]]
    ) -> None:
        """`simulate` is handed a function to tell the share that is done."""
        super().__init__()
        self._simulation, self._view = simulate, view
        self._bar = ProgressBar(total=1, show_eta=False)
        self.found: T | None = None

    def body(self) -> ComposeResult:
        yield Vertical(Static(_("Simulating. Esc stops it.")), self._bar, id="running")

    def results(self, found: T) -> ComposeResult:
        yield BlocksView(self._view(found))

    def on_mount(self) -> None:
        self._simulate()

    @work(thread=True)
    def _simulate(self) -> None:
        worker = get_current_worker()

        def progress(share: float) -> None:
            if worker.is_cancelled:
                raise Cancelled
            self.post_message(self.Progressed(share))

        try:
            self.found = self._simulation(progress)
            self.post_message(self.Ended())
        except Cancelled:
            return
        except EXPECTED as error:
            self.post_message(self.Ended(str(error)))

    def on_simulation_page_progressed(self, event: Progressed) -> None:
        self._bar.progress = event.share

    async def on_simulation_page_ended(self, event: Ended) -> None:
        running = self.query_one("#running")
        running.display = False
        if self.found is None:
            said = _("The simulation gave no result. Esc goes back to the form.")
            blocks = [Paragraph(said, "conclusion"), Paragraph(event.error, "warning")]
            await self.mount(BlocksView(blocks), after=running)
        else:
            await self.mount_all(self.results(self.found), after=running)
        self.focus_next()
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return bool(self.found) if action == "use" else super().check_action(action, parameters)
