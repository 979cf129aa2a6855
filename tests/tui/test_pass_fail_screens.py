from datetime import date
from pathlib import Path

import pytest
from rich.console import Console
from textual import events
from textual.renderables.digits import Digits

from controller.bench.runs import read_run
from controller.config import Instrument
from controller.demo.rig import Rig
from controller.durability.conduct import read_test
from controller.pooling import best_law
from controller.workspace import Workspace
from db.procedures import list_procedures
from tests.controller.past_runs import TOUCHY, USUAL, past_run
from tests.tui.screen import fill, screen_text, see
from tui.app import AllfireApp

SUBJECT = {"operator": "operator A", "product": "primer", "lot": "7"}
SAMPLES = Path(__file__).parents[2] / "examples" / "durability.csv"


@pytest.fixture
def workspace(record, clock):
    rig = Rig(record, clock, seed=1)
    workspace = Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig)
    workspace.suggested = SUBJECT
    return workspace


def answer(app):
    return app.screen.query_one("AnswerPanel").answer


async def until(pilot, digits):
    """Wait for the large digits beside the verdict."""
    rows = "".join(each.text for each in Console().render(Digits(digits, "bold"))).splitlines()
    for row in rows:
        await see(pilot, row.strip())


async def choose(pilot, words):
    """From the tests list's menu."""
    await see(pilot, "New test")
    await pilot.press("f5")
    await see(pilot, words)
    options = [str(option.prompt) for option in pilot.app.screen.query_one("OptionList").options]
    place = next(place for place, option in enumerate(options) if words in option)
    await pilot.press(*["down"] * place, "enter")


async def test_a_fixed_level_test_from_its_form_to_its_bound(workspace, record):
    past_run(record, [(700, 19, 0)], unit="mA", simulated=True)
    app = AllfireApp(workspace)
    async with app.run_test(notifications=True) as pilot:
        await choose(pilot, "fixed level")
        await see(pilot, "Failures allowed")
        await fill(pilot, level="7000")
        await see(pilot, "outside the limits")
        await pilot.press("backspace")
        await see(pilot, "Items: 29 at 700 mA")
        await fill(pilot, reliability="0.7", shots="5")
        await see(pilot, "short of 70%")
        await fill(pilot, shots="10")
        await pilot.press("f5")
        await see(pilot, "Items to go: 10")
        await pilot.press("ctrl+n")
        await see(pilot, "Demonstrated: at least 70% fire at 700 mA")
        await see(pilot, "0 of 10 failed")
        assert answer(app).key[:2] == ("74.11", "%")
        await see(pilot, "at least 90.18% (95% confidence); 0 of 29 failed")
    assert read_run(record, "2").plan.allowed_failures == 0


async def test_a_durability_test_is_entered_read_corrected_and_ended(workspace, record):
    past_run(record, USUAL)
    gauge = Instrument(name="Gauge", serves="measurement", due=date(2020, 1, 1))
    workspace.config = workspace.config.model_copy(update={"instruments": [gauge]})
    app = AllfireApp(workspace)
    async with app.run_test(notifications=True) as pilot:
        await choose(pilot, "Durability")
        await see(pilot, "Specified life")
        await see(pilot, "The calibration of Gauge was due")
        await fill(pilot, planned="14", life="10000", unit="km", durability="0.7")
        await pilot.press("f5")
        await see(pilot, "Samples to finish: 14")
        await see(pilot, "The calibration of Gauge was due")
        await pilot.press("f5")
        await see(pilot, "What was found?")
        app.post_message(events.Paste("[b]样品 with a long name 07"))
        await fill(pilot, usage="90", outcome="failed", mode="crack")
        await pilot.press("f5")
        await see(pilot, "Samples to finish: 13")
        assert "[b]样品 w…g name 07  90" in screen_text(app)

        await pilot.press("f6")
        await see(pilot, "Read a file")
        await pilot.press("x", "f5")
        await see(pilot, "There is no file")
        app.focused.value = str(SAMPLES)
        await pilot.press("f5")
        await see(pilot, "Read as durability results")
        await pilot.press("f5")
        await until(pilot, "70.24")
        await see(pilot, "NO VERDICT YET")

        await pilot.press("ctrl+home", "enter")
        await see(pilot, "Correct or void entry 1")
        await fill(pilot, outcome="void", reason="stray")
        await pilot.press("f5")
        await until(pilot, "76.42")
        await pilot.press("ctrl+t")
        await see(pilot, "End this test")
        await pilot.press(*"done", "f5")
        await see(pilot, "ACCEPT")
        await pilot.press("f8")
        await see(pilot, "Within limits")
        await fill(pilot, sample="S01; S02", usage="10000", kind="final", within_limits="no")
        await pilot.press("f5")
        await see(pilot, "REJECT")
        await pilot.press("enter")
        await see(pilot, "Correct or void entry C10")
        await fill(pilot, kind="void", reason="stray")
        await pilot.press("f5")
        await see(pilot, "3 of 11 failed")
        await pilot.press("up", "enter")
        await see(pilot, "Correct or void entry C9")
        await fill(pilot, within_limits="yes", reason="misread")
        await pilot.press("f5")
        await see(pilot, "ACCEPT")
        await pilot.press("ctrl+l")
        await see(pilot, "within the same life")
        await fill(pilot, name="B", samples="9", failures="8", source="R1")
        await pilot.press("f5")
        await see(pilot, "More durable than B")
        await pilot.press("f7")
        await see(pilot, "Close")
        await pilot.press("end")
        await see(pilot, "Entry 1 was changed")
        await pilot.press("escape", "escape")
        await see(pilot, "accepted")
        await pilot.press("enter")
        await see(pilot, "Durability, ended")
    test = read_test(record, "2")
    assert (len(test.entries), test.procedure.simulated) == (14, True)
    assert [each["name"] for each in test.procedure.instruments] == ["Gauge"]


async def test_lots_are_chosen_and_pooled_and_their_law_is_offered(workspace, record):
    past_run(record, USUAL, product="squib")
    past_run(record, USUAL, "real")
    for lot, rows in {"A": USUAL, "B": USUAL, "C": USUAL, "D": TOUCHY}.items():
        past_run(record, rows, lot, simulated=True)
    app = AllfireApp(workspace)
    async with app.run_test(notifications=True) as pilot:
        await choose(pilot, "Pool a product")
        await see(pilot, "Whose lots?")
        await pilot.press("enter")
        await see(pilot, "Runs ticked: 1.")
        await pilot.press("down", "enter", "f5")
        await see(pilot, "Simulated and real")
        await pilot.press("f6", *["enter", "down"] * 4, "f8")
        await see(pilot, "Reliability")
        await fill(pilot, reliability="0.99")
        await pilot.press("f5")
        await see(pilot, "Runs ticked: 4.")
        await pilot.pause()
        await pilot.press("f5")
        await see(pilot, "Lots that stand out: D")
        assert best_law(record, "primer", simulated=True) is None
        await pilot.press("f6")
        await see(pilot, "All-fire, 99% (cm)")
        await pilot.press("escape", "enter", "f5")
        await see(pilot, "LOTS ALIKE")
        await see(pilot, "cm, lognormal")
        await pilot.press("escape", "escape")

        await choose(pilot, "Sensitivity test")
        await see(pilot, "lognormal   ")
        await fill(pilot, product="pr")
        await see(pilot, "logistic   ")
    assert len(list_procedures(record)) == 6
