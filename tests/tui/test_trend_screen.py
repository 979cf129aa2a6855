from controller.config import BenchFile
from controller.demo.lots import add_lots
from controller.workspace import Workspace
from tests.tui.screen import screen_text, see
from tests.tui.studies.test_study_screens import type_at_once
from tui.app import AllfireApp


async def test_the_demos_lots_are_charted_and_two_compared(record, clock):
    assert len(list(add_lots(record, 1, clock.now()))) == 12
    assert not list(add_lots(record, 1, clock.now()))
    app = AllfireApp(Workspace(BenchFile(), record, clock, clock))
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("f2", "f7")
        await see(pilot, "Products")
        await see(pilot, "Trend")
        await pilot.press("f9")
        await see(pilot, "Earlier signals: L10 (less sensitive)")
        await pilot.press("f6")
        await see(pilot, "First run")
        await pilot.pause()
        type_at_once(pilot, "10\n\n")
        await see(pilot, "RUNS DIFFER")
        await see(pilot, "The runs differ by more than chance")
        await pilot.press("escape", "f8")
        await see(pilot, "First lot")
        await pilot.pause()
        type_at_once(pilot, "\n\nL11\n")
        await see(pilot, "L12, is not judged")
        assert "NOT JUDGED" in screen_text(app)
        await pilot.press("ctrl+o")
        await see(pilot, "Lots left out on request: L01")
