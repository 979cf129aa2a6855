from controller.ageing.labels import container_code
from controller.paths import home
from db.procedures import Subject
from db.studies.plan import Level, StudyPlan
from db.studies.schedule import awaited_pulls
from tests.controller.ageing.lab import Lab, bench
from tests.tui.screen import see
from tests.tui.studies.test_study_screens import app_on, press, type_at_once
from tui.screens.studies.schedule import ScheduleScreen
from tui.views.formats import local_time


async def test_pulls_are_fitted_moved_saved_and_scanned(record, clock):
    lab = Lab(record, clock, bench(working_hours={"days": ["wed"]}))
    site = lab.config.working_hours
    async with app_on(lab).run_test(size=(80, 24), notifications=True) as pilot:
        outline = StudyPlan((Level(70.0, "", ()),))
        screen = ScheduleScreen(Subject("A", "P", "1"), outline, {})
        await pilot.app.push_screen(screen)
        screen.form.fill({"hours0": "20 60", "reason": "a trial"})
        await see(pilot, "fall outside working hours")
        pilot.app.screen.query_one("#fit").focus()
        await pilot.pause()
        await pilot.press("right")
        await see(pilot, "Every pull falls inside")
        await press(pilot, "f5", "Study 1")
        lab.key = "1"
        lab.wait(2)
        while site.include(clock.now()):  # so that the loading is not as expected
            lab.wait(12)
        lab.load()
        await see(pilot, "Pulls outside working hours")
        await press(pilot, "enter", "Move the pulls into")
        await pilot.press("down", "down")
        await press(pilot, "enter", "Reason")
        type_at_once(pilot, "late\n")
        await see(pilot, "* Moved from")
        assert all(site.include(pull.due_at) for pull in awaited_pulls(record))

        await press(pilot, "enter", "Move its pull")
        await pilot.press("down")
        await press(pilot, "enter", "New time")
        type_at_once(pilot, local_time(clock.now() + 3 * 3600) + "\nsoon\n")
        await see(pilot, "h: soon")
        await press(pilot, "f6", "Save as .ics")
        await press(pilot, "f5", "File")
        await press(pilot, "enter", "Wrote")
        assert b"container 1 from A" in (home() / "pulls.ics").read_bytes()
        await pilot.press("escape")
        lab.wait(2)
        await press(pilot, "f5", "Container taken")
        type_at_once(pilot, container_code(lab.study, lab.study.container(1)) + "\n\n\n\n")
        await see(pilot, "rests for another")
    lab.stop_monitor()
