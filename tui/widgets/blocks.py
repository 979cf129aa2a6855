"""A view's blocks on screen, to scroll through."""

from collections.abc import Iterable
from itertools import groupby

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from tui.views.blocks import Block, Chart
from tui.views.terminal import as_text


class BlocksView(VerticalScroll):
    DEFAULT_CSS = """
    BlocksView { padding: 0 1; }
    BlocksView > ChartView { height: 18; margin: 1 0; }
    """

    def __init__(
        self, blocks: Iterable[Block] = (), *, id: str | None = None, classes: str | None = None
    ) -> None:
        super().__init__(id=id, classes=classes)
        self.blocks = list(blocks)

    def compose(self) -> ComposeResult:
        if not self.blocks:
            yield Static()  # text that comes later then needs no new widget
        for are_charts, run in groupby(self.blocks, lambda block: isinstance(block, Chart)):
            if are_charts:
                # The plotting library is slow to load, and most views have no chart.
                from tui.widgets.chart import ChartView

                yield from (ChartView(chart) for chart in run if isinstance(chart, Chart))
            else:
                yield Static(as_text(run))

    def show(self, blocks: Iterable[Block]) -> None:
        self.blocks = list(blocks)
        only_text = not any(isinstance(block, Chart) for block in self.blocks)
        if only_text and len(self.children) == 1 and isinstance(self.children[0], Static):
            self.children[0].update(as_text(self.blocks))
        else:
            self.refresh(recompose=True)
