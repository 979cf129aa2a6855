"""Keeping a widget up to date with the record, without holding up the screen."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from textual.screen import ModalScreen
from textual.widget import Widget

from tui.errors import EXPECTED

T = TypeVar("T")


def in_view(widget: Widget) -> bool:
    """Behind a dialog it is still in view."""
    full = [each for each in widget.app.screen_stack if not isinstance(each, ModalScreen)]
    return widget.is_attached and full[-1:] == [widget.screen]


def repeat_while_in_view(widget: Widget, every_s: float, work: Callable[[], object]) -> None:
    """Also as soon as the widget comes back into view.

    Textual lays out and repaints the screen beneath the front one as if it could be seen, and
    so a change there would hold up the bench.
    """

    def if_in_view(_screen: object = None) -> object:
        return work() if in_view(widget) else None

    widget.set_interval(every_s, if_in_view)
    widget.app.screen_change_signal.subscribe(widget, if_in_view)


class Refresher(Generic[T]):
    """Fetches off the screen's thread, one fetch at a time, while the widget is in view."""

    def __init__(
        self,
        widget: Widget,
        fetch: Callable[[], T],
        show: Callable[[T], None],
        show_fault: Callable[[str], None],
        every_s: float = 1.0,
    ) -> None:
        self._widget, self._fetch, self._show, self._show_fault = widget, fetch, show, show_fault
        self._wanted = self._busy = False
        repeat_while_in_view(widget, every_s, self._tick)
        self.refresh()

    def refresh(self) -> None:
        self._wanted = True
        if not self._busy:
            self._busy = True
            self._widget.run_worker(self._work(), group="refresh")

    def _tick(self) -> None:
        if not self._busy:
            self.refresh()

    async def _work(self) -> None:
        while self._wanted:
            self._wanted = False
            try:
                fetched = await asyncio.to_thread(self._fetch)
            except EXPECTED as error:
                self._show_fault(str(error))
            else:
                if self._widget.is_running:
                    self._show(fetched)
        self._busy = False
