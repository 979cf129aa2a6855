"""The screen outlives a record that another program holds, wherever it was being read."""

import threading

import pytest
from textual import events
from textual.binding import Binding
from textual.message import Message
from textual.widgets import Static

from controller.config import Safety
from controller.demo.rig import Rig
from controller.errors import Refused
from controller.workspace import Workspace
from tests.controller.bench.bench import pulses, start
from tests.tui.screen import screen_text, see
from tui.app import AllfireApp
from tui.screens.page import Page

HELD = "another program"
SIZE = (120, 24)


@pytest.fixture
def rig(impatient, record, clock):
    return Rig(record, clock, seed=3, safety=Safety(no_fire_wait_s=0))


@pytest.fixture
def app(rig, record, clock):
    start(rig)
    return AllfireApp(Workspace(rig.config, record, clock, clock, operator="A", cycle=rig.cycle))


async def complaint(pilot):
    for _look in range(2000):
        if found := [note.message for note in pilot.app._notifications]:
            return found
        await pilot.pause(0.01)
    raise AssertionError(f"nothing was said on:\n{screen_text(pilot.app)}")


class Reading(Page):
    """It reads the record in the one place that it is told to."""

    BINDINGS = (Binding("r", "read"),)

    class Asked(Message):
        pass

    def __init__(self, place):
        super().__init__()
        self._place = place

    def read(self, place):
        if place == self._place:
            self.workspace.record.head()

    def body(self):
        self.read("body")
        yield Static("The page is here")

    def on_mount(self):
        self.read("mount")
        self.set_interval(0.01, lambda: self.read("timer"))
        self.run_worker(lambda: self.read("worker"), thread=True)
        self.call_next(self.read, "callback")
        self.post_message(self.Asked())
        self.app.post_message(events.Key("r", "r"))

    def on_screen_resume(self):
        assert self.query(Static)[-1].content == "The page is here"

    def on_reading_asked(self):
        self.read("handler")

    def action_read(self):
        self.read("action")


@pytest.mark.parametrize(
    "place", ["body", "mount", "timer", "worker", "callback", "handler", "action"]
)
async def test_a_fault_anywhere_is_one_message(app, held, place):
    async with app.run_test(size=SIZE) as pilot:
        await see(pilot, "EED-1")
        with held():
            await app.push_screen(Reading(place))
            (said,) = await complaint(pilot)
        assert HELD in said
        if place not in ("body", "mount"):
            await see(pilot, "The page is here")
            await pilot.press("escape")
        await see(pilot, "EED-1")


async def test_a_run_that_could_not_be_opened_opens_later(app, held):
    async with app.run_test(size=SIZE) as pilot:
        await see(pilot, "EED-1")
        with held():
            await pilot.press("enter")
            assert HELD in (await complaint(pilot))[0]
            await see(pilot, "Result")
        await see(pilot, "Listed: 1")
        await pilot.press("enter")
        await see(pilot, "Interlock")


async def test_a_bug_still_ends_the_screen(app):
    with pytest.raises(ZeroDivisionError):
        async with app.run_test() as pilot:
            app.call_later(lambda: 1 / 0)
            await pilot.pause()
    assert isinstance(app.crash, ZeroDivisionError)


def test_a_shot_that_waits_for_a_reader_can_still_be_called_off(record, clock, held):
    rig = Rig(record, clock, seed=3)
    rig.change_item()
    rig.cycle.load(start(rig).id, "A")
    token, waiting = rig.cycle.arm("A"), threading.Event()

    def read_until_the_arming_lapses():
        with held("BEGIN"):
            waiting.set()
            threading.Event().wait(0.3)
            clock.sleep(3600)

    reader = threading.Thread(target=read_until_the_arming_lapses)
    reader.start()
    waiting.wait()
    with pytest.raises(Refused, match="lapsed"):
        rig.cycle.fire(token)
    reader.join()
    assert pulses(rig) == []
