"""What ends an arming with no key pressed, since any key would end it by itself."""

import asyncio
import threading
import time

import pytest
from textual import events

from controller.bench.states import State
from tests.controller.bench.bench import start
from tests.tui.bench.test_bench import at_the_bench, step
from tests.tui.screen import see
from tui.screens.bench.guard import FireGuard


@pytest.mark.parametrize("meddling", ["paste", "another screen"])
async def test_a_paste_or_another_screen_disarms(workspace, rig, meddling, monkeypatch):
    # As on Windows, keys are stamped by a clock of their own.
    monkeypatch.setattr("textual._time.get_time", lambda: time.monotonic() + 3600)
    start(rig)
    async with at_the_bench(workspace) as pilot:
        # Each holds a thread, as a timer does on Windows.
        done = threading.Event()
        for _ in range(40):
            asyncio.get_running_loop().run_in_executor(None, done.wait, 30)
        await step(pilot, "f5", "F6 to arm")
        await step(pilot, "f6", "Press F9")
        if meddling == "paste":
            pilot.app.post_message(events.Paste("\x1b[20~"))
        else:
            await pilot.app.run_action("part('chambers')")
            await pilot.app.run_action("part('tests')")
        await see(pilot, "Disarmed")
        done.set()
        assert rig.cycle.status.state is State.LOADED


def test_the_pause_counts_from_the_end_of_a_slow_arming():
    guard = FireGuard()
    guard.key("f6", 0)
    guard.begin_arming()
    guard.armed("token", 3)
    assert guard.key("f9", 3.1) is None
