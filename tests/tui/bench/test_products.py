"""From a new product to its verdict, by key presses, with a scanner and a meter."""

import asyncio

import pytest
from textual import events

from controller.bench.runs import read_run
from controller.bench.states import State
from controller.products.catalogue import find_product
from db.operators import note_operator
from tests.controller.bench.bench import pulses, start
from tests.tui.bench.test_bench import at_the_bench, brisk, step  # noqa: F401
from tests.tui.screen import find_in_details, see
from tui.app import AllfireApp


def send(app, *parts):
    """As a scanner or a meter would: text, and keys in lists, all in one burst."""
    for part in parts:
        for key in part:
            character = key if isinstance(part, str) else None
            app.post_message(events.Key(key, character))


async def put(pilot, **typed):
    pilot.app.screen.query_one("Form").fill(typed)
    await pilot.pause()


async def save_dialog(pilot):
    """The bench shows behind a dialog, and drops keys until that dialog's step has ended."""
    bench = pilot.app.screen_stack[-2]
    await pilot.press("f5")
    async with asyncio.timeout(60):
        while bench._steps._busy:
            await asyncio.sleep(0.01)


@pytest.mark.usefixtures("brisk")
async def test_a_product_is_made_chosen_measured_corrected_and_judged(workspace, rig, record):
    start(rig)
    note_operator(record, "operator B")
    async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
        app = pilot.app
        await see(pilot, "EED-1")
        await step(pilot, "f7", "There are no products yet")
        await step(pilot, "f5", "Parameters (F6): none")
        await put(pilot, operator="A", name="[b]P9", start="900", step="20", shots="2")
        await put(pilot, pulse_ms="20", working_level="950", serials="yes")
        await step(pilot, "f6", "Such as: Function time")
        await put(pilot, name="Bridge", source="before", unit="ohm", lower="0.9", upper="1.3")
        await step(pilot, "f5", "Parameters (F6): Bridge")
        await step(pilot, "f6", "Add a parameter")
        await step(pilot, "enter", "Such as: Function time")
        await put(pilot, name="Delay", source="after-fire", unit="ms", upper="5")
        await step(pilot, "f5", "Bridge, Delay")
        await step(pilot, "f5", "950 mA")
        await step(pilot, "escape", "New test")

        await step(pilot, "f5", "Sensitivity test")
        await step(pilot, "enter", "Start level")
        await step(pilot, "f7", "Which product?")
        await step(pilot, "enter", "Filled in from [b]P9, revision 1")
        await pilot.press("L", "2")
        await put(pilot, conditioning_c="-40", soak_h="4")
        await step(pilot, "f5", "scan its number")

        for serial, ohms, delay in (("SN1", "+1.20E+00 OHM", "2.50"), ("SN2", "118", "2.7")):
            send(app, serial, ["enter"])
            await see(pilot, "Before the shot")
            send(app, ohms, ["enter"])
            if ohms == "118":
                await see(pilot, "Bridge should be from 0.9 to 1.3, and is 118")
                send(app, ["enter"])
            await see(pilot, f"Item {serial}.")
            await step(pilot, "f6", "Press F9")
            await step(pilot, "f9", "OUTCOME?")
            await step(pilot, "f7", f"Values of shot {serial[-1]} {serial}")
            send(app, delay, ["enter"])
            if serial == "SN1":
                await see(pilot, "scan its number")
                await pilot.pause()
                send(app, "sn1", ["tab"])
                await see(pilot, "Item sn1 was used")
                await step(pilot, "ctrl+u", "Who is at the bench?")
                await step(pilot, "enter", "scan its number")
                await pilot.pause()
        await see(pilot, "REQUIREMENT NOT MET")
        await see(pilot, "! Bridge (ohm): NOT MET")
        await find_in_details(pilot, "#2 (118)")
        await step(pilot, "escape", "Interlock")

        await step(pilot, "ctrl+e", "What is wrong")
        await put(pilot, what="values", value1="1.18", reason="slip")
        await save_dialog(pilot)
        await see(pilot, "REQUIREMENT NOT DEMONSTRATED")
        await step(pilot, "ctrl+e", "What is wrong")
        await put(pilot, what="item", item="SN3", reason="misread")
        await save_dialog(pilot)
        await step(pilot, "ctrl+d", "Add a note")
        await put(pilot, text="[i]sooty")
        await save_dialog(pilot)
        await find_in_details(pilot, "-40 °C for 4 h")

    run = read_run(record, "2")
    assert (run.procedure.lot, run.revision.product) == (
        "L2",
        find_product(record, "[B]p9").product,
    )
    assert [[shot.digits(each) for each in run.parameters] for shot in run.shots] == [
        ["1.20", "2.50"],
        ["1.18", "2.7"],
    ]
    assert [(s.item, s.operator, s.notes) for s in run.shots] == [
        ("SN1", "A", ()),
        ("SN3", "operator B", ("[i]sooty",)),
    ]
    assert [round(pulse.seconds, 2) for pulse in pulses(rig)] == [0.02, 0.02]


async def test_nothing_that_a_scanner_sends_arms_or_fires(workspace, rig):
    start(rig, serials=True)
    async with at_the_bench(workspace) as pilot:
        app, cycle = pilot.app, rig.cycle
        send(app, "S1", ["enter", "f6", "f9", "enter"])
        await see(pilot, "Item S1.")
        send(app, "S2", ["f6"])
        await pilot.pause(0.55)
        assert cycle.status.state is State.LOADED
        send(app, ["f6", "enter"])
        await see(pilot, "Not armed")
        await pilot.pause(0.12)
        await step(pilot, "f6", "Press F9")
        send(app, ["f9", "enter"])
        await see(pilot, "Disarmed")
        send(app, "1.02", ["enter"])
        await see(pilot, "1.02 was not taken")
    assert pulses(rig) == []
