"""Closing a screen when keys or slow work have overtaken it."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from textual import events, on
from textual.await_complete import AwaitComplete
from textual.screen import Screen

T = TypeVar("T")


class ClosingScreen(Screen[T]):
    """Textual closes or replaces whichever screen is in front, even if another one asked.

    As one of two bases it goes second, since styles are inherited only from the first.
    """

    _waiting: Callable[[], object] | None = None

    def when_in_front(self, step: Callable[[], object]) -> None:
        """At once, or when the operator comes back. If the screen has closed, never."""
        if self.is_active:
            step()
        else:
            self._waiting = self._waiting or step

    def dismiss(self, result: T | None = None) -> AwaitComplete:
        if self.is_active:
            return super().dismiss(result)
        self.when_in_front(partial(self.dismiss, result))
        return AwaitComplete()

    @on(events.ScreenResume)
    def _take_waiting_step(self) -> None:
        if step := self._waiting:
            self._waiting = None
            self.when_in_front(step)
