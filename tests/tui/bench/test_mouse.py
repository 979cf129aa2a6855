"""The mouse and the command palette reach everything but arming and firing."""

import threading

import pytest
from textual import events

from controller.bench.runs import read_run
from controller.bench.states import State
from controller.products.catalogue import define, save_product
from db.names import lot_names, product_names
from db.remembered import remember
from tests.controller.bench.bench import pulses, start
from tests.tui.bench.test_bench import at_the_bench, brisk, press, step  # noqa: F401
from tests.tui.bench.test_products import send
from tests.tui.screen import screen_text, see
from tui.app import AllfireApp
from tui.palette import _Command, _score


def click(app, x, y):
    for kind in (events.MouseDown, events.MouseUp):
        app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, x, y))


def every_part(screen):
    """One place on each widget that can be seen."""
    places = ((x, y) for y in range(screen.size.height) for x in range(screen.size.width))
    return list({screen.get_widget_at(x, y)[0]: (x, y) for x, y in places}.values())


@pytest.mark.usefixtures("brisk")
@pytest.mark.parametrize("state", [State.LOADED, State.ARMED])
async def test_no_click_arms_or_fires(workspace, rig, monkeypatch, state):
    start(rig)
    cycle, armings, by_key = rig.cycle, [], 0
    arm = cycle.arm
    monkeypatch.setattr(cycle, "arm", lambda *said: armings.append(said) or arm(*said))
    async with at_the_bench(workspace) as pilot:
        app, bench = pilot.app, pilot.app.screen
        await see(pilot, "Sim 10")
        places = every_part(bench)
        assert sum(y == 23 for _x, y in places) > 4
        places += [(x, bench.query_one("#now").region.y) for x in (8, 26)]  # on F9, and on F6

        async def restore():
            nonlocal by_key
            # In one loop, since a step that is under way may yet open a dialog.
            while app.screen is not bench or any(
                w.node is bench and w.is_running for w in app.workers
            ):
                if app.screen is not bench:
                    press(app, "escape" if app.current_mode == "tests" else "f2")
                await pilot.pause()
            if cycle.status.state is State.SAFE:
                await step(pilot, "f5", "F6 to arm")
            if cycle.status.state is not state:
                by_key += 1
                await see(pilot, "F6 to arm")
                await step(pilot, "f6", "Press F9")

        for place in places:
            await restore()
            click(app, *place)
            await pilot.pause()
        # A click on another screen's F6 may be handled only when the bench is showing.
        await restore()
        for key in ("f6", "f9"):
            app.simulate_key(key)
            await pilot.pause(0.1)
        assert cycle.status.state is state
    assert (len(armings), pulses(rig)) == (by_key, [])


async def click_on(pilot, words):
    await see(pilot, words)
    lines = screen_text(pilot.app).splitlines()
    click(pilot.app, *next((line.find(words), y) for y, line in enumerate(lines) if words in line))


@pytest.mark.usefixtures("brisk")
async def test_a_click_loads_and_states_the_outcome(workspace, rig, record):
    start(rig)
    async with at_the_bench(workspace) as pilot:
        for made, words in enumerate(("the item fired", "it did not"), 1):
            rig._lot.random = lambda made=made: 0.001 if made == 1 else 0.999
            await click_on(pilot, "to put the next")
            await see(pilot, "F6 to arm")
            await step(pilot, "f6", "Press F9")
            await step(pilot, "f9", "OUTCOME?")
            await click_on(pilot, words)
            await see(pilot, f"{made} of ")
    assert list(read_run(record, "1").responses) == [True, False]


async def test_the_palette_starts_a_repeat_test_at_its_lot(workspace, rig, record):
    start(rig)
    last = {"operator": "A", "product": "P", "lot": "L6", "start": "340", "step": "20"}
    remember(record, "sensitivity", last)
    workspace.operator = "A"
    async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
        await see(pilot, "F5 New test")
        await step(pilot, "ctrl+p", "Search for a command")
        send(pilot.app, "sensitivity", [])
        while "Make and revise" in screen_text(pilot.app):
            await pilot.pause()
        await see(pilot, "Sensitivity test")
        await step(pilot, "enter", "Press F5 to start")
        send(pilot.app, "L7")
        await step(pilot, "f5", "0 of 50 shots")
    assert vars(read_run(record, "2").procedure).items() >= {"operator": "A", "lot": "L7"}.items()


@pytest.mark.usefixtures("brisk")
async def test_the_palette_disarms_knows_chinese_and_keeps_the_theme(workspace, rig):
    start(rig)
    async with at_the_bench(workspace) as pilot:
        app = pilot.app
        await step(pilot, "f5", "F6 to arm")
        await step(pilot, "f6", "Press F9")
        await step(pilot, "ctrl+p", "End the run early")
        listed = app.screen.query_one("CommandList").options
        keys = {str(each.prompt).split()[0] for each in listed}
        assert "^T" in keys and not keys & {"F6", "F9", "^N"}
        send(app, "浅色", ["f6", "f9"])
        while "End the run early" in screen_text(app):
            await pilot.pause()
        await see(pilot, "Light theme")
        press(app, "enter")
        await see(pilot, "Disarmed")
        await pilot.pause()
        assert (rig.cycle.status.state, pulses(rig)) == (State.LOADED, [])
    assert app.theme == AllfireApp(workspace).theme == "allfire-light"


@pytest.mark.parametrize(
    ("typed", "name", "found"),
    [
        ("backup", "Back up the record", True),
        ("备份", "Back up the record", True),
        ("language", "Today", False),
    ],
)
def test_the_palette_finds_a_name_as_it_is_usually_typed(typed, name, found):
    assert bool(_score(typed, _Command(("", name), "", print))) is found


async def test_a_known_product_starts_in_five_keys_and_its_lot(workspace, rig, record):
    start(rig)
    for name, level in (("P1", 300), ("P2", 340)):
        table = {"name": name, "unit": "mA", "design": "updown", "shots": 30}
        product = define(table | {"settings": {"start": level, "step": 20}})
        save_product(record, product, at=0, operator="A")
    assert (product_names(record, "p"), lot_names(record, "%")) in ((["P1"], []), (["P2"], []))
    workspace.operator = "A"
    async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
        await see(pilot, "F5 New test")
        await step(pilot, "f5", "Sensitivity test")
        await step(pilot, "1", "Start level")
        await step(pilot, "f7", "Which product?")
        await step(pilot, "2", "Filled in from P2")
        send(pilot.app, "L7")
        # The run starts while the operator looks at another part, whose screen must stay.
        form, go_on = pilot.app.screen, threading.Event()
        submit, form.submit = form.submit, lambda values: go_on.wait(60) and submit(values)
        await pilot.press("f5", "f4")
        await see(pilot, "Plan a study")
        go_on.set()
        while not form._waiting:
            await pilot.pause()
        assert type(pilot.app.screen).__name__ == "StudiesScreen"
        await step(pilot, "f2", "0 of 30 shots")
    run = read_run(record, "2")
    assert (run.procedure.product, run.procedure.lot, run.next_level) == ("P2", "L7", 340)
