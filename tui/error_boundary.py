"""A record that fails must not take the screen down, wherever it was being read.

Textual ends the application on any exception, and has no public hook for that. So this overrides
its private methods, and pyproject.toml caps its version.
"""

import codecs
import sys
import time
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Any, TextIO, TypeVar, cast

from textual import events
from textual._context import active_message_pump
from textual.app import App, ComposeResult
from textual.css.query import NoMatches
from textual.message import Message
from textual.widget import Widget
from textual.worker import WorkerFailed

from controller.punctuation import closed_up
from tui.errors import EXPECTED
from tui.escapes import escaped
from tui.screens.closing import ClosingScreen
from tui.views.field_names import with_field_names

T = TypeVar("T")

_SHOWN_FOR_S = 10


def fit_to_terminal(display: TextIO) -> None:
    # Textual draws on one standard stream, even where that was sent to a file.
    if sys.platform == "win32":
        vars(sys)["__stdout__"] = display
    else:
        from textual.drivers import linux_driver

        vars(sys)["__stderr__"] = display
        # A key that arrives in another encoding shows as a wrong character, and ends nothing.
        vars(linux_driver)["getincrementaldecoder"] = lambda encoding: partial(
            codecs.getincrementaldecoder(encoding), "replace"
        )


class ErrorBoundaryApp(App[None]):
    """An expected error in an action, a timer or a worker is a message. Any other is `crash`."""

    crash: BaseException | None = None
    _complaint = "", 0.0

    def complain(self, message: str) -> None:
        """Show an error as a message, but only once if a timer keeps meeting it."""
        last, until = self._complaint
        if message != last or time.monotonic() > until:
            self._complaint = message, time.monotonic() + _SHOWN_FOR_S
            self.notify(with_field_names(message), severity="error", timeout=_SHOWN_FOR_S)

    def notify(self, message: str, **manner: Any) -> None:
        """Messages quote users' text, so none is markup or a command to the terminal."""
        super().notify(escaped(closed_up(message)), **{**manner, "markup": False})

    async def _dispatch_message(self, message: Message) -> None:
        try:
            await super()._dispatch_message(message)
        except EXPECTED as error:
            self.complain(str(error))

    async def _check_bindings(self, key: str, priority: bool = False) -> bool:
        """A key waits for a screen that is being built, whose actions need its widgets."""
        while not self.screen.is_mounted:
            await self.screen._mounted_event.wait()
        return await super()._check_bindings(key, priority)

    def _handle_exception(self, error: Exception) -> None:
        cause = error.error if isinstance(error, WorkerFailed) else error
        if isinstance(cause, EXPECTED):
            self.complain(str(cause))
            return
        at = active_message_pump.get(None)
        if isinstance(cause, NoMatches) and isinstance(at, Widget) and at._pruning:
            # It was removed before it was built, so it never got the parts that it looks for.
            if not at.is_mounted:
                self._unregister(at)
            return
        self.crash = self.crash or cause
        # The command that opened the screen tells of a crash, as of any other error.
        self.error_console.quiet = True
        super()._handle_exception(error)


class ErrorBoundaryScreen(ClosingScreen[T]):
    """Likewise in a handler. A screen that cannot be set up says why, and closes."""

    _abandoned = False

    def complain(self, message: str) -> None:
        cast(ErrorBoundaryApp, self.app).complain(message)

    def whole_or_closed(self, compose: Callable[[], ComposeResult]) -> ComposeResult:
        try:
            yield from compose()
        except EXPECTED as error:
            self._abandon(error)

    def _abandon(self, error: Exception) -> None:
        self.complain(str(error))
        if self is not self.app.screen_stack[0]:
            self._abandoned = True
            self.call_later(self._leave)

    def _leave(self) -> None:
        self.dismiss()  # `call_later` would await what this returns, which Textual forbids

    async def _dispatch_message(self, message: Message) -> None:
        try:
            await super()._dispatch_message(message)
        except EXPECTED as error:
            if isinstance(message, events.Mount):
                self._abandon(error)
            else:
                self.complain(str(error))

    def _get_dispatch_methods(
        self, method_name: str, message: Message
    ) -> Iterable[tuple[type, Callable[[Message], Awaitable[Any]]]]:
        for owner, method in super()._get_dispatch_methods(method_name, message):
            # Our own handlers would look for widgets that were never made.
            if not (self._abandoned and issubclass(owner, ErrorBoundaryScreen)):
                yield owner, method
