"""The line of keys at the foot of a screen."""

from typing import Any

from textual.screen import Screen
from textual.widgets import Footer


class KeyFooter(Footer):
    """Rebuilt only when its keys change. Textual's is rebuilt at every move of the focus."""

    SCOPED_CSS = False  # `wide` is the screen's class
    DEFAULT_CSS = ".wide KeyFooter.-compact FooterKey { margin: 0 1; padding-right: 1; }"

    def __init__(self) -> None:
        super().__init__(compact=True, show_command_palette=False)
        self._keys: object = None

    def bindings_changed(self, screen: Screen[Any]) -> None:
        keys = [
            (active.binding, active.enabled, active.tooltip)
            for active in screen.active_bindings.values()
            if active.binding.show
        ]
        if keys != self._keys:
            # Textual leaves the footer as it is while the terminal's window lacks the focus.
            self._keys = keys if screen.app.app_focus else None
            super().bindings_changed(screen)
