"""Ending the screen when its terminal has closed, or a signal asks for it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tui.app import AllfireApp
from tui.console import stop_on_signal, when_the_console_ends

_LOOK_EVERY_S = 0.2


@contextmanager
def ending_with_terminal(app: AllfireApp) -> Iterator[None]:
    ended = threading.Event()

    def watch(stop: threading.Event) -> None:
        # A closed terminal sends SIGHUP only to its own session, so the terminal is polled too.
        while not ended.wait(_LOOK_EVERY_S):
            if not os.isatty(0):
                _exit_at_once(app)
            if stop.is_set():
                with suppress(RuntimeError):  # the app has yet to start, or has just ended
                    app.call_later(app.exit)

    with stop_on_signal() as stop, when_the_console_ends(lambda: _exit_at_once(app)):
        threading.Thread(target=watch, args=[stop], daemon=True).start()
        try:
            yield
        finally:
            ended.set()


def _exit_at_once(app: AllfireApp) -> None:
    """Textual would wait for ever to draw, and keep the port and the bench's lock meanwhile."""
    try:
        if app.workspace.cycle:
            app.workspace.cycle.close()  # a pulse that is under way is recorded first
    finally:
        os._exit(1)
