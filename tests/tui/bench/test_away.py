"""What the other screens owe the bench: its waiting time, and a product's limits."""

from controller.config import Safety
from controller.demo.rig import Rig
from controller.workspace import Workspace
from db.shots import Outcome
from tests.controller.bench.bench import start
from tests.controller.bench.test_mishaps import arm
from tests.controller.test_products import save
from tests.tui.bench.test_bench import at_the_bench, step
from tests.tui.bench.test_products import put
from tests.tui.screen import screen_text, see
from tui.widgets.fixture_banner import FixtureBanner


async def test_the_fixture_and_a_products_limits_are_told_of_on_other_screens(record, clock):
    rig = Rig(record, clock, seed=3, safety=Safety(no_fire_wait_s=300))
    workspace = Workspace(rig.config, record, clock, clock, True, cycle=rig.cycle, rig=rig)
    save(record, max_level=800, design="updown", settings={"start": 340, "step": 20})
    run = start(rig)
    async with at_the_bench(workspace) as pilot:
        rig.cycle.fire(arm(rig, run))
        await see(pilot, "OUTCOME?")
        assert "no outcome yet" not in screen_text(pilot.app)
        # The list beneath is left alone until it is seen: laying it out would hold up the bench.
        await pilot.pause(0.6)
        assert not pilot.app.screen_stack[-2].query_one(FixtureBanner).display
        await step(pilot, "escape", "Keep the fixture closed: the last shot has no outcome yet.")
        rig.cycle.state_outcome(Outcome.VOID, "A", "loose lead")
        await see(pilot, "Leave the fixture closed for another")
        await step(pilot, "ctrl+q", "s. All that was entered")
        await step(pilot, "escape", "Result")
        await step(pilot, "f5", "Sensitivity test")
        await step(pilot, "enter", "Start level")
        await put(pilot, operator="A", product="EED-1", lot="L8")
        await see(pilot, "Filled in from EED-1")
        await put(pilot, max_level="900")
        await step(pilot, "f5", "900 mA lies beyond the limit of EED-1, which is 800 mA.")
