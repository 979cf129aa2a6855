"""Whole journeys by key presses: to an issued report, and from a simulation to a study."""

from dataclasses import replace

import docx
import pytest

from controller.bench.operations import end_run
from controller.config import Safety
from controller.demo.rig import Rig
from controller.workspace import Workspace
from tests.controller.ageing.lab import Lab, bench
from tests.controller.ageing.test_bench_tests import Joined
from tests.tui.bench.test_bench import brisk, step  # noqa: F401
from tests.tui.bench.test_products import put, send
from tests.tui.screen import see
from tui.app import AllfireApp


@pytest.fixture
def lab(record, clock):
    opened = Lab(record, clock, bench(laboratory={"name": "Laboratory L", "address": "Road 1"}))
    opened.key = "1"
    yield opened
    opened.stop_monitor()


@pytest.fixture
def workspace(lab, record, clock):
    rig = Rig(record, clock, seed=3, safety=Safety(no_fire_wait_s=0))
    config = lab.config.model_copy(update={"firing_set": rig.config.firing_set})
    return Workspace(config, record, clock, clock, True, operator="A", cycle=rig.cycle, rig=rig)


async def press(pilot, key, expected):
    await pilot.pause()
    await step(pilot, key, expected)


async def test_a_simulated_plan_goes_to_the_form_with_its_unequal_shares(lab, workspace):
    async with AllfireApp(replace(workspace, rig=None)).run_test(size=(80, 24)) as pilot:
        await press(pilot, "f4", "There is no study yet")
        await press(pilot, "f7", "Required years")
        await put(pilot, years="5", items="240", temperatures="90 70 80", pulls="4")
        await press(pilot, "f5", "Best shares (a departure)")
        found = pilot.app.screen.found
        await press(pilot, "f6", "1 of 2")
        await put(pilot, product="P", lot="1", baseline="0")
        await press(pilot, "f5", "Samples in a container:")
        await press(pilot, "f5", "Change it, or give a reason")
        await put(pilot, reason="the best shares")
        await press(pilot, "f5", "Study 1: P, lot 1")
    assert len(set(found.best.samples)) > 1
    assert [(each.planned_h, len(each.samples)) for each in lab.study.containers] == [
        (hours, size)
        for times, size in zip(found.hours, found.best.samples, strict=True)
        for hours in times
    ]


@pytest.mark.usefixtures("brisk")
async def test_from_a_new_product_through_an_oven_and_the_bench_to_an_issued_word_report(
    lab, workspace, tmp_path, allfire
):
    async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
        app = pilot.app
        await see(pilot, "Start level")
        await press(pilot, "escape", "There are no tests yet")
        await press(pilot, "f7", "There are no products yet")
        await press(pilot, "f5", "Parameters (F6): none")
        await put(pilot, name="P9", start="900", step="20", working_level="950")
        await press(pilot, "f6", "Such as: Function time")
        await put(pilot, name="Delay", source="after-fire", unit="ms", upper="5")
        await press(pilot, "f5", "Parameters (F6): Delay")
        await press(pilot, "f5", "950 mA")

        await press(pilot, "f4", "There is no study yet")
        await press(pilot, "f5", "1 of 2")
        await put(pilot, product="P9", lot="7", temperatures="71", samples="2", baseline="0")
        await see(pilot, "Delay")
        await press(pilot, "f5", "2 of 2")
        await put(pilot, hours0="24", reason="the 71 °C test")
        await press(pilot, "f5", "Study 1: P9, lot 7 (product revision 1)")
        lab.wait(2)
        await press(pilot, "f5", "Load 71 °C")
        await put(pilot, sure="yes")
        await press(pilot, "f5", "Next pull in")
        lab.wait(25)
        await press(pilot, "f5", "Take container 1 out")
        await put(pilot, taken="1")
        await press(pilot, "f5", "rests for another")
        lab.clock.sleep(7200)

        await press(pilot, "f5", "Test it at the bench")
        await press(pilot, "enter", "950")
        await press(pilot, "f5", "Samples left: 1 2")
        for sample, delay in ((1, "2.5"), (2, "4.4")):
            await press(pilot, "f5", "Which item is it?")
            await press(pilot, "enter", f"Item S1-{sample}.")
            await press(pilot, "f6", "Press F9")
            await press(pilot, "f9", "OUTCOME?")
            await press(pilot, "f7", f"Values of shot {sample}")
            send(app, delay, ["enter"])
            if sample == 1:
                await see(pilot, "So far 0 of 1 failed")
                await press(pilot, "escape", "bench 1/2")
                await press(pilot, "f5", "Samples left: 2")
        await see(pilot, "The study has this result: 0 of 2")
        await press(pilot, "ctrl+e", "What is wrong")
        await put(pilot, what="values", value1="3.4", reason="misread")
        await press(pilot, "f5", "Esc goes back to the study")
        await press(pilot, "escape", "0/2")
        await press(pilot, "f8", "By the 71 °C rule")
        await press(pilot, "escape", "71 °C can stop")
        await press(pilot, "f5", "Stop 71 °C")
        await put(pilot, sure="yes")
        await press(pilot, "f5", "end the study")
        await press(pilot, "f5", "End the study")
        await put(pilot, sure="yes")
        await press(pilot, "f5", "Ended")
        await press(pilot, "ctrl+s", "Report number")
        await put(pilot, number="R-1", customer="Customer C", approver="operator B")
        await press(pilot, "f5", "F7 shows the record")
        await app.workers.wait_for_complete([w for w in app.workers if w.group == "report"])
        await press(pilot, "escape", "Ageing studies")
        await press(pilot, "ctrl+f", "Find an item")
        send(app, "s1-2", ["enter"])
        await see(pilot, "Delay = 3.4 ms (misread)")
    assert lab.study.container(1).result.values("Delay") == [2.5, 3.4]
    (file,) = tmp_path.rglob("*.docx")
    body = docx.Document(file).element.body
    text = " ".join("".join(body.xpath(".//w:t/text()")).split())
    for said in ("R-1", "The rule assumes", "Tests at the bench", "950 mA", "Run #2: misread"):
        assert said in text
    assert allfire("verify", "--db", lab.record.path).status == 0


async def test_a_sample_that_could_not_be_fired_is_entered_beside_the_shots(lab, workspace):
    joined = Joined(lab)
    lab.clock.sleep(7200)
    joined.start()
    joined.shoot("XXX")
    end_run(lab.record, joined.run, **joined.signed, reason="no continuity")
    async with AllfireApp(replace(workspace, rig=None)).run_test(size=(80, 24)) as pilot:
        await press(pilot, "f4", "Listed: 1")
        await press(pilot, "enter", "Container 2 (70 °C)")
        await press(pilot, "up", f"and so not counted: {joined.samples[3]}.")
        await press(pilot, "f8", "activation energy is 0.8 eV")
        await see(pilot, "Samples that went to the bench and have no result: 1")
        await press(pilot, "f5", "The choice is recorded")
        await put(pilot, energy="0.6")
        await press(pilot, "f5", "activation energy is 0.6 eV")
        await press(pilot, "escape", "Container 2 (70 °C)")
        await press(pilot, "up", "Container 1 (70 °C)")
        await press(pilot, "enter", "Open its shots")
        send(pilot.app, ["down", "enter"])
        await see(pilot, "The other samples keep their results")
        await pilot.pause()
        send(pilot.app, "open")
        await see(pilot, "Failed: 1.")
        await press(pilot, "f5", "Corrected by")
        await put(pilot, reason="open circuit")
        await press(pilot, "f5", "1/4")
    assert [(s.shot, s.mode) for s in joined.result.samples][2:] == [(3, ""), (None, "open")]
