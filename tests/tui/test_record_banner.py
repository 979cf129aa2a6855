"""The results screens say what the record holds against their results."""

from pathlib import Path

import pytest

from controller.bench.operations import end_run
from controller.config import BenchFile
from controller.exchange import integrity
from controller.exchange.withdrawing import named_imports, withdraw
from controller.workspace import Workspace
from db.procedures import find_procedure
from db.withdrawals import Withdrawal
from tests.commands.records import tamper
from tests.controller.settings.test_saving import LIMIT, change, shoot, start, workspace  # noqa: F401
from tests.tui.screen import see
from tui.app import AllfireApp
from tui.screens.bench.screen import BenchScreen
from tui.screens.lots.trend import TrendScreen
from tui.views.answers.answer import Answer
from tui.views.withdrawals import withdrawn_warnings
from tui.widgets.answer import AnswerPanel

LOTS = Path(__file__).parents[2] / "examples" / "lots-ten.csv"


@pytest.fixture(autouse=True)
def checks(monkeypatch):
    """The ids of each check of hashes that was made."""
    monkeypatch.setattr("tui.widgets.record_banner._LOOK_EVERY_S", 0.02)
    made, real = [], integrity.damage_warning
    monkeypatch.setattr(integrity, "damage_warning", lambda *a: made.append(a[1]) or real(*a))
    return made


async def test_a_run_is_checked_once_and_only_when_it_has_ended(workspace, record, checks):  # noqa: F811
    run = start(workspace)
    shoot(workspace.cycle, run)
    change(workspace, {LIMIT: 800})
    shoot(workspace.cycle, run)
    tamper(record.path, "UPDATE shots SET operator = 'B' WHERE number = 1")
    async with AllfireApp(workspace).run_test() as pilot:
        await pilot.app.push_screen(bench := BenchScreen(run))
        await pilot.pause(0.1)
        assert not checks
        end_run(record, run, reason="enough", at=workspace.clock.now(), operator="operator A")
        await bench.reread()
        await see(pilot, "(shots, #1, shot 1) was altered. Do not rely")
        await see(pilot, "settings were changed while this was under way")
        await pilot.pause(0.1)
        assert len(checks) == 1


async def test_no_verdict_is_green_over_damaged_rows(record, clock, allfire):
    allfire("import", LOTS, "--product", "P", "--unit", "mA", "--db", record.path)
    tamper(
        record.path, "UPDATE shots SET operator = 'B' WHERE entry = (SELECT min(entry) FROM shots)"
    )
    async with AllfireApp(Workspace(BenchFile(), record, clock, clock)).run_test() as pilot:
        await pilot.app.push_screen(TrendScreen("P"))
        await see(pilot, "was altered. Do not rely")
        panel = pilot.app.screen.query_one(AnswerPanel)
        panel.show(Answer("WITHIN LIMITS", "good"))
        await pilot.pause()
        colour = panel.query_one("#verdict").styles.background.hex
        assert colour.lower() == pilot.app.theme_variables["warning"].lower()


def test_one_withdrawal_of_several_tests_is_one_sentence(record, allfire):
    allfire("import", LOTS, "--product", "P", "--unit", "mA", "--db", record.path)
    withdraw(record, named_imports(record, ["1", "2"]), Withdrawal(2.0, "A", "wrong file"))
    withdraw(record, named_imports(record, ["3"]), Withdrawal(3.0, "A", "wrong lot"))
    two, one = withdrawn_warnings(record, [find_procedure(record, key) for key in "1234"])
    assert "#1, #2 were withdrawn on" in two and "#3 was withdrawn on" in one
