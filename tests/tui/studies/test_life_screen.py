from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from controller.ageing.exclusions import set_excluded
from controller.config import BenchFile
from controller.workspace import Workspace
from db.procedures import Subject
from db.studies.entries import PlannedContainer, add_past_study, add_study
from db.studies.plan import Level, StudyPlan
from db.studies.study import read_study
from tests.tui.screen import fill, find_in_details, see
from tui.app import AllfireApp
from tui.screens.studies.life import LifeScreen
from tui.views.study_life import life_summary
from tui.views.summaries import Summaries
from tui.widgets.columns import cut_words

SUBJECT = Subject("operator A", "P", "1")


@pytest.fixture
def study(record):
    lines = (Path(__file__).parents[3] / "examples" / "pulls.csv").read_text("utf-8").split()
    pulls = [tuple(map(int, line.split(","))) for line in lines[1:]]
    return add_past_study(record, SUBJECT, pulls, at=0, source="pulls.csv").id


@pytest.fixture
def life_screen(record, clock):
    @asynccontextmanager
    async def opened(key, showing, size=(80, 24)):
        app = AllfireApp(Workspace(BenchFile(), record, clock, clock, operator="operator A"))
        async with app.run_test(size=size) as pilot:
            await app.push_screen(LifeScreen(key))
            await see(pilot, showing)
            yield pilot

    return opened


def figures(pilot):
    return pilot.app.screen.query_one("AnswerPanel").answer.figures


async def test_settings_plots_and_test_hours_on_a_small_terminal(life_screen, record, study):
    async with life_screen(study, "to 1% failed") as pilot:
        await pilot.press("f5")
        await see(pilot, "Fraction failed")
        await fill(pilot, p="0.1")
        await pilot.press("f5")
        await see(pilot, "Joint fit: 12.4 years")
        assert pilot.app.screen.query_one("Digits").value == "9.06"
        assert "to 10% failed" in life_summary(read_study(record, study))
        listed = Summaries(record).of_study(study, 0, slow=True)
        assert "9.06 years" in cut_words(listed.brief, 24)
        for showing in ("Lognormal probability plot", "Failed (%)", "95% bound"):
            await pilot.press("right")
            await see(pilot, showing)
        await pilot.press("f7")
        await see(pilot, "Required years")
        await fill(pilot, years="10")
        await pilot.press("f5")
        await see(pilot, "1971")  # 87600 h over exp(9533.385 (1/294.15 - 1/333.15))


async def test_an_exclusion_is_recorded_and_stays_in_view(life_screen, record, study):
    async with life_screen(study, "at least", (160, 45)) as pilot:
        before = figures(pilot)
        await pilot.press("f6", "down", "enter")
        await see(pilot, "Exclude container 2")
        await fill(pilot, reason="[b]wet")
        await pilot.press("f5")
        await see(pilot, "! Pulls left out of the estimate")
        await see(pilot, "[b]wet")
        assert figures(pilot) != before
        assert read_study(record, study).findings()[1].excluded == "[b]wet"

        await find_in_details(pilot, "Excluded pulls")
        await pilot.press("escape")

        set_excluded(record, study, 2, False, at=1, operator="operator B", reason="dry")
        await see(pilot, before)


async def test_a_study_without_results_says_so(life_screen, record):
    plan, groups = StudyPlan((Level(70.0, "A", (10.0,)),)), [PlannedContainer(1, 70.0, 10.0, (1,))]
    key = add_study(record, SUBJECT, plan, groups, at=0, simulated=True).id
    async with life_screen(key, "No pull has been tested yet") as pilot:
        await see(pilot, "SIMULATED  Study 1")
        await pilot.press("right", "f6", "enter", "f6", "f7")
        assert isinstance(pilot.app.screen, LifeScreen)
