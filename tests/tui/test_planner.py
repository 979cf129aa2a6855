from dataclasses import replace

import pytest

from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.planner import PlanningInputs, plan
from controller.demo.rig import Rig
from controller.workspace import Workspace
from tests.tui.screen import fill, screen_text, see
from tui.app import AllfireApp
from tui.screens.planner import PlannerScreen
from tui.views.answers.planner import planner_answer

TYPED = {"design": "updown", "start": "350", "step": "1.07", "dist": "lognormal", "lot": "7"}


@pytest.fixture
def app(record, clock):
    rig = Rig(record, clock, seed=1)
    return AllfireApp(Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig))


async def test_a_plan_is_stopped_changed_run_and_handed_back(app):
    handed = []
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(PlannerScreen(TYPED), handed.append)
        await see(pilot, "99.9% of the items fire at 431.5 mA")
        await fill(pilot, sizes="60")
        await pilot.press("f5")
        await see(pilot, "Simulating")
        assert "Use these settings" not in screen_text(app)
        await pilot.press("f5", "escape")
        await see(pilot, "Press F5 to simulate")
        await fill(pilot, sizes="5")
        await pilot.press("f5")
        await see(pilot, "from 10 to 200")
        await fill(pilot, sizes="10", reliability="0.87")
        await pilot.press("f5")
        await see(pilot, "TOO FEW SHOTS", patience_s=120)
        await see(pilot, "With 10 shots, too many tests give no bound")
        await pilot.click(
            "AnswerPanel", offset=(70, app.screen.query_one(".panel").size.height + 1)
        )
        await see(pilot, "start at 350 mA with a step ratio of 1.0")
        await pilot.press("escape", "down")
        await see(pilot, "Langlie  10")
        await pilot.press("f5")
        await pilot.pause()
        await app.push_screen(PlannerScreen(TYPED | {"step": "1.06", "reliability": "0.999"}))
        await see(pilot, "99.9% of the items fire at 431.5 mA")  # from the same guess as before
    (settings,) = handed
    assert (settings["start"], settings["dist"], settings["reliability"]) == (
        "350",
        "lognormal",
        "0.87",
    )
    assert settings["design"] == "langlie"
    assert settings["shots"] == "10"  # too few for a bound, but the most that were tried
    assert 1.04 < float(settings["step"]) < 1.09
    assert float(settings["lower"]) < 300 < 400 < float(settings["mu_max"])


async def test_settings_that_cannot_be_read_are_left_blank(app):
    handed = []
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(PlannerScreen({"design": "neyer", "mu_min": "[x"}), handed.append)
        await pilot.press("f5")
        await see(pilot, "Mean (mA): fill this in")
        await pilot.press("escape")
    assert handed == [None]


def test_the_answer_is_green_only_where_all_that_was_asked_is_likely():
    # The working level lies under one standard deviation above the all-fire level, 412 mA.
    lot = SimulatedLot.guessed(DISTRIBUTIONS["normal"], 350, 20, None)
    forecast = plan(PlanningInputs(lot, working_level=425, sizes=(50,), tests=100), lambda _s: None)

    def answer(**asked):
        changed = replace(forecast, brief=replace(forecast.brief, **asked))
        return planner_answer(changed, forecast.updown, "mA")

    assert answer().grade == "doubt" and "at 425 mA would pass" in answer().warnings[0]
    easy = answer(working_level=None)
    assert (easy.verdict, easy.grade) == ("Up-down: 50 SHOTS GIVE A BOUND", "good")
    exacting = answer(working_level=None, precision=0.01)
    assert exacting.verdict == "Up-down: TOO FEW SHOTS" and "short of 1%" in exacting.warnings[0]
