"""What the bench says, and refuses, when the operator slips."""

import sqlite3
from contextlib import closing

import pytest

from controller.bench.runs import read_run
from controller.bench.states import State
from controller.config import Safety
from controller.demo.rig import Rig
from db.remembered import remember
from db.shots import Outcome
from tests.controller.bench.bench import opening_after_the_commit, shoot, start
from tests.tui.bench.test_bench import at_the_bench, brisk, fire, step  # noqa: F401
from tests.tui.screen import fill, screen_text, see
from tui.app import AllfireApp
from tui.views.terminal import plain


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=3, safety=Safety(no_fire_wait_s=300))


@pytest.mark.usefixtures("brisk")
async def test_no_slip_skips_the_wait_or_moves_the_staircase(workspace, rig, record, clock):
    # So low that no item of the lot fires.
    run = shoot(rig, start(rig, parameters={"start": 120.0, "step": 20.0}, precision=0.05), "X")
    async with at_the_bench(workspace) as pilot:
        await see(pilot, "was set to stop at a wanted precision")
        await step(pilot, "f5", "F6 to arm")
        for key in ("ctrl+a", "f6"):
            await pilot.pause(0.12)
            await step(pilot, "f6", "Press F9")
            await step(pilot, key, "Disarmed")

        await step(pilot, "ctrl+e", "Correct or void shot 1")
        await pilot.press("tab", "x", "f5")
        await see(pilot, "Shot 1 was corrected, so the waiting time runs")
        assert "may be opened" not in screen_text(pilot.app)
        clock.sleep(300)
        await see(pilot, "SAFE")

        await fire(pilot)
        await step(pilot, "f7", "Did it really fire?")
        await step(pilot, "escape", "OUTCOME?")
        await pilot.pause()  # a key is dropped until the cancelled step has ended
        await step(pilot, "f7", "Did it really fire?")
        await step(pilot, "enter", "2 of 50")
        assert "unbroken" in read_run(record, run.id).shots[1].statements[0].reason

        with opening_after_the_commit(rig):
            await fire(pilot)
        await see(pilot, "No pulse was sent. The interlock is open")
        await step(pilot, "f8", "No pulse was sent for shot 3")
        assert rig.cycle.status.state is State.AWAITING_OUTCOME
        await step(pilot, "f5", "WAITING")
    assert read_run(record, run.id).shots[2].outcome is Outcome.VOID


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("db.connection.LOCK_PATIENCE_S", 0.01)


@pytest.mark.usefixtures("brisk")
async def test_an_outcome_that_a_held_record_refuses_is_asked_for_again(impatient, workspace, rig):
    start(rig, parameters={"start": 120.0, "step": 20.0})
    async with at_the_bench(workspace) as pilot:
        await fire(pilot)
        with closing(sqlite3.connect(workspace.record.path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            await step(pilot, "f8", "The outcome is NOT recorded")
        await step(pilot, "f8", "1 of 50")


async def test_a_change_of_law_converts_the_step(workspace, record):
    typed = {"operator": "A", "product": "P", "lot": "1", "start": "340", "step": "13"}
    remember(record, "sensitivity", typed | {"sigma_guess": "20"})
    remember(record, "simulated law: P", {"dist": "lognormal"})
    async with AllfireApp(workspace).run_test(size=(80, 24)) as pilot:
        await see(pilot, "Step was 13. With the change of distribution it became 1.039.")
        await see(pilot, "Step (a ratio)")
        await see(pilot, "then 327 mA if it fires, or 353 mA if not")
        form = pilot.app.screen.form
        assert form.typed["sigma_guess"] == ""
        await fill(pilot, dist="logistic")
        await see(pilot, "it became 13.")
        await see(pilot, "Step (mA)")
        assert "precision" not in form.typed


def test_users_text_cannot_command_the_terminal():
    controls = "".join(map(chr, [*range(10), *range(11, 32), *range(0x7F, 0xA0)]))
    shown = plain(f"a{controls}\x1b[2J\n[b]批").plain
    assert not set(shown) & set(controls)
    assert shown.split() == ["a", "[2J", "[b]批"]
