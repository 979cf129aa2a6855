"""Keys that come before a screen is ready, or close it while it is still being built."""

from typing import ClassVar

from textual import events
from textual.containers import Vertical
from textual.screen import Screen
from textual.widgets import Static

from tests.tui.screen import see
from tui.error_boundary import ErrorBoundaryApp


class Panel(Vertical):
    def compose(self):
        yield Static("drawn")

    def on_mount(self):
        self.query_one(Static)


class Plot(Screen):
    BINDINGS: ClassVar = [("down", "zoom")]

    def compose(self):
        yield Panel()

    def action_zoom(self):
        self.query_one(Static).update("zoomed")


async def test_a_key_waits_for_its_screen_and_a_panel_may_go_before_it_is_built():
    app = ErrorBoundaryApp()
    async with app.run_test() as pilot:
        key = events.Key("down", None)
        key._set_forwarded()  # it was on its way up from the screen before
        app.post_message(key)
        app.push_screen(Plot())
        await see(pilot, "zoomed")

        app.screen.mount(panel := Panel())
        await panel.remove()
        await pilot.pause()
    assert app.crash is None
