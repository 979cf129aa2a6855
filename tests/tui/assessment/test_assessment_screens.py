"""A campaign by key presses, at 80x24."""

import pytest

from analysis.sensitivity.gjb.progress import Conclusion
from controller.assessment.campaign import read_campaign
from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.workspace import Workspace
from tests.analysis.sensitivity.gjb.staircases import MIDDLING, NARROW, TYPICAL
from tests.controller.assessment.campaigner import Operator, lone_run
from tests.tui.screen import fill, see
from tui.app import AllfireApp
from tui.screens.assessment.campaign import AssessmentScreen
from tui.screens.assessment.setup import NewAssessmentScreen
from tui.widgets.answer import AnswerPanel


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=3)


@pytest.fixture
def workspace(rig, record, clock):
    return Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig)


async def step(pilot, key, expected):
    await pilot.press(key)
    await see(pilot, expected)


async def test_from_the_form_to_a_hopeless_group_and_its_make_up(workspace, record):
    app = AllfireApp(workspace)
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(NewAssessmentScreen())
        await fill(pilot, operator="A", product="[b]P", lot="7", working_level="700")
        await fill(pilot, start="5", step="9")
        await step(pilot, "f5", "5 mA is outside the limits")
        await pilot.press("shift+tab")
        await fill(pilot, start="50")
        await see(pilot, "This takes 179 items")
        await step(pilot, "f5", "Next: Group 1")
        await see(pilot, "[b]P / 7")
        await step(pilot, "f5", "Items still needed for the assessment: 179")
        await step(pilot, "ctrl+n", "can no longer be valid")
        await see(pilot, "Estimates from 10 shots")
        await step(pilot, "ctrl+t", "End this run")
        await fill(pilot, reason="low")
        await step(pilot, "f5", "ended early")
        await step(pilot, "escape", "Next: make up group 1")
        await step(pilot, "f5", "may be chosen")
        await fill(pilot, start="340", step="20")
        await step(pilot, "f5", "Make-up 1 of assessment #1")
    first, make_up = read_campaign(record, "1").runs
    assert first.run.levels == list(range(50, 140, 9))
    assert make_up.run.plan.parameters == {"start": 340, "step": 20}


async def test_a_resumed_campaign_goes_through_its_equipment_check_to_a_verdict(workspace, rig):
    operator = Operator(rig, TERMS)
    operator.enter(NARROW, TYPICAL, MIDDLING)
    app = AllfireApp(workspace)
    async with app.run_test(size=(80, 24)) as pilot:
        await see(pilot, "Equipment check")
        await step(pilot, "enter", "check the equipment")
        await step(pilot, "f5", "Who is at the bench?")
        await pilot.press("B")
        await step(pilot, "enter", "Systematic error")
        await fill(pilot, reason="ok")
        await step(pilot, "f5", "replace group 2")
        operator.enter(MIDDLING, "X" * 27)
        await step(pilot, "f5", "Items still needed for the assessment: 2.")
        await step(pilot, "ctrl+n", "PASSED")
        await step(pilot, "escape", "Ended: passed")
        await see(pilot, "not fired: 0")
        await step(pilot, "f6", "i*v'")
    campaign = operator.campaign
    assert (campaign.conclusion, campaign.check.operator) == (Conclusion.PASSED, "B")


async def test_recorded_runs_are_assessed_and_go_on_to_the_count_test(workspace, rig, record):
    for shots in (TYPICAL, "XO" * 25, TYPICAL, TYPICAL):
        lone_run(rig, shots)
    workspace.suggested = {**vars(SUBJECT), "working_level": "700"}
    app = AllfireApp(workspace)
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(NewAssessmentScreen())
        await see(pilot, "may serve as groups: #1 #3 #4")
        await fill(pilot, earlier="1 2")
        await see(pilot, "#2 cannot be a group. Levels used: 2")
        await fill(pilot, earlier="9")
        await see(pilot, "study 9")
        await fill(pilot, earlier="#1,３ 4")
        await see(pilot, "The method applies. Count test: fire 29 items")
        await step(pilot, "f5", "Next: the count test")
        await step(pilot, "ctrl+o", "#1, #3, #4, made before")
        await step(pilot, "escape", "Open run")
        await step(pilot, "f5", "Items still needed for the assessment: 29.")
    assert [s.run.procedure.number for s in read_campaign(record, "5").runs] == [1, 3, 4, 6]


@pytest.mark.parametrize(
    ("runs", "marks", "margin"),
    [
        ((TYPICAL,) * 3 + ("X" * 29,), "✓ Checks   ✓ Count", True),
        ((TYPICAL,) * 3 + ("OO",), "✓ Checks   ✗ Count", False),
        ((TYPICAL, "XO" * 25, "XO" * 25), "✓ Group 1   ✗ Group 2   ○ Group 3", False),
    ],
)
async def test_the_step_that_failed_has_no_tick(workspace, rig, runs, marks, margin):
    operator = Operator(rig, TERMS)
    operator.enter(*runs)
    app = AllfireApp(workspace)
    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(AssessmentScreen(operator.key))
        await see(pilot, marks)
        assert bool(app.screen.query_one(AnswerPanel).answer.key) == margin


async def test_abandoning_on_a_large_screen(workspace, rig):
    operator = Operator(rig, TERMS)
    operator.enter(TYPICAL)
    workspace.operator = "A"
    app = AllfireApp(workspace)
    async with app.run_test(size=(160, 45)) as pilot:
        await app.push_screen(AssessmentScreen(operator.key))
        await see(pilot, "0.7456")
        await step(pilot, "ctrl+t", "Abandon this assessment")
        await fill(pilot, reason="lost")
        await step(pilot, "f5", "ABANDONED")
        await see(pilot, "Abandoned, with no conclusion: lost")
    assert operator.campaign.task is None
