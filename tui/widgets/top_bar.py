"""The line at the top of every screen: where one is, and whether any of it is real."""

from gettext import gettext as _

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static, Tab, Tabs

_PARTS = {
    "today": ("", _("Today")),
    "tests": ("F2", _("Tests")),
    "chambers": ("F3", _("Chambers")),
    "studies": ("F4", _("Studies")),
    "settings": ("F12", _("Settings")),
}


class _Key(Static):
    ALLOW_SELECT = False

    def __init__(self, shown: str, label: str, key: str) -> None:
        super().__init__(Content.assemble((shown, "bold $footer-key-foreground"), f" {label}"))
        self._key = key

    def on_click(self) -> None:
        self.app.simulate_key(self._key)


class _Parts(Tabs, can_focus=False):
    pass


class TopBar(Horizontal):
    SCOPED_CSS = False  # it goes by the width of its screen
    DEFAULT_CSS = """
    TopBar { height: 1; background: $panel; }
    TopBar > Static { width: auto; }
    TopBar > .name { display: none; padding: 0 2 0 1; color: $primary; text-style: bold; }
    .wide TopBar > .name { display: block; }
    TopBar > Tabs { width: 1fr; height: 1; }
    TopBar Underline { display: none; }
    TopBar Tabs Tab { color: $foreground; }
    .narrow TopBar Tabs Tab.spare { display: none; }
    TopBar Tabs Tab.-active { background: $primary; color: $background; text-style: bold; }
    TopBar > _Key { margin-left: 1; pointer: pointer; }
    .wide TopBar > _Key { margin: 0 1 0 2; }
    TopBar > .simulated { margin-left: 1; padding: 0 1; background: $warning;
                          color: $background; text-style: bold; }
    """

    def __init__(self, simulated: bool) -> None:
        super().__init__()
        self._simulated = simulated

    def compose(self) -> ComposeResult:
        self._part = self.app.current_mode
        tabs = [
            Tab(f"{key} {name}".strip(), id=f"part-{part}")
            for part, (key, name) in _PARTS.items()
            if part in self.app.MODES
        ]
        if self._simulated and self._part != "settings":
            tabs[-1].add_class("spare")  # SIMULATED needs its room
        yield Static("allfire", classes="name")
        yield _Parts(*tabs, active=f"part-{self._part}")
        yield _Key("F1", _("Help"), "f1")
        yield _Key("^P", _("Menu"), "ctrl+p")
        yield _Key("^Q", _("Quit"), "ctrl+q")
        if self._simulated:
            yield Static(_("SIMULATED"), classes="simulated")

    def on_tabs_tab_activated(self, event: Tabs.TabActivated) -> None:
        event.stop()
        if (part := (event.tab.id or "").removeprefix("part-")) != self._part:
            # This bar stays behind with its own part's screen.
            event.tabs.active = f"part-{self._part}"
            self.app.call_later(self.app.run_action, f"part('{part}')")
