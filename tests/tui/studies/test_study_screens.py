from datetime import date

import pytest
from textual import events

from controller.ageing.results import Counts
from controller.workspace import Workspace
from db.procedures import Subject
from db.studies.entries import add_past_study
from db.studies.study import read_study
from tests.controller.ageing.lab import DELAY, Lab, bench
from tests.tui.screen import fill, screen_text, see
from tui.app import AllfireApp


@pytest.fixture
def lab(record, clock):
    timer = {"name": "timer 1", "serves": "measurement", "due": date(2020, 1, 1)}
    opened = Lab(record, clock, bench(instruments=[timer]))
    yield opened
    opened.stop_monitor()


def app_on(lab):
    return AllfireApp(Workspace(lab.config, lab.record, lab.clock, lab.clock, True, operator="A"))


async def press(pilot, key, then):
    await pilot.press(key)
    await see(pilot, then)
    await pilot.pause()


def type_at_once(pilot, text):
    """Without the pilot's pause after each key, as a meter that acts as a keyboard does."""
    for character in text:
        key = {"\n": "enter", ">": "right"}.get(character)
        pilot.app.post_message(events.Key(key or character, None if key else character))


async def open_study(pilot, showing):
    await press(pilot, "f4", "Listed: 1")
    await press(pilot, "enter", showing)


async def test_from_planning_to_entered_results(lab):
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await press(pilot, "f4", "There is no study yet")
        await press(pilot, "f5", "1 of 2")
        await fill(
            pilot,
            product="[b]",
            lot="7",
            temperatures="70 80",
            baseline="0",
            name1="R",
            upper1="12",
        )
        await press(pilot, "f5", "2 of 2")
        await fill(pilot, hours1="5 9")
        await see(pilot, "Temperatures: 2, not 4 or more.")
        assert "The calibration of timer 1 was due" in screen_text(pilot.app)
        await press(pilot, "escape", "1 of 2")
        await press(pilot, "f5", "5 9")
        await press(pilot, "f5", "Change it, or give a reason")
        await fill(pilot, reason="few")
        await press(pilot, "f5", "Study 1: [b], lot 7")
        lab.key = "1"
        assert [level.hours for level in lab.study.plan.levels] == [(11, 19), (5, 9)]

        lab.wait(2)
        for temperature in (70, 80):
            await press(pilot, "f5", f"Load {temperature} °C")
            await fill(pilot, sure="yes")
            await press(pilot, "f5", "Load B" if temperature == 70 else "Next pull in 6 h 0 min")
        lab.wait(6)
        await see(pilot, "F5: Do it")
        await press(pilot, "f5", "Take container 3 out of B")
        await pilot.press("4")
        await press(pilot, "f5", "this is the pull of container 3")
        assert not lab.study.container(3).pull
        await fill(pilot, taken="3")
        await press(pilot, "f5", "Container 3 rests for another 2 h 0 min")
        assert "F5: Do it" not in screen_text(pilot.app)
        lab.wait(1.5)
        await press(pilot, "f5", "rest 0:30")
        lab.clock.sleep(1800)
        await see(pilot, "TO TEST")
        await press(pilot, "f6", "Every pull to come")
        await press(pilot, "escape", "Pull container 4")
        await pilot.press("enter")
        await press(pilot, "enter", "Tested: 0 of 30")

        values = [10 + place / 10 for place in range(29)]
        type_at_once(pilot, "".join(f"{value}\n" for value in values) + ">dud")
        await see(pilot, "Tested: 30 of 30. Failed: 9.")
        await press(pilot, "f5", "Tested by")
        await press(pilot, "f5", "9/30")
    result = lab.study.container(3).result
    assert result.values("R") == values
    assert (result.tester, result.instrument, result.mode) == (
        "A",
        "timer 1",
        "R > 12 (8); dud (1)",
    )


async def test_a_dozen_parameters_leave_the_forms_message_in_view(lab):
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await press(pilot, "f4", "There is no study yet")
        await press(pilot, "f5", "1 of 2")
        names = {f"name{place}": f"R{place} [Ω]" for place in range(1, 13)}
        pilot.app.screen.form.fill({"product": "P", "lot": "1", **names, "upper12": "x"})
        await press(pilot, "f5", "Upper limit 12: x is not a number")
        await see(pilot, "R12 [Ω]")
        assert pilot.app.screen.max_scroll_y == 0
        await fill(pilot, upper12="2")
        await press(pilot, "f5", "2 of 2")
        pilot.app.screen.form.fill({"hours3": "24 48 72 96 120 144"})
        await press(pilot, "f5", "Test the unaged samples")
        await press(pilot, "f5", "R12 [Ω]: at most 2")
    assert [each.name for each in read_study(lab.record, "1").plan.parameters] == [*names.values()]


async def test_typed_values_outlive_a_slip_and_a_restart(lab):
    lab.start(baseline=4, parameters=(DELAY,))
    first, second, *_others = lab.study.baseline.samples
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await open_study(pilot, "Test the unaged samples")
        await press(pilot, "f5", "Tested: 0 of 4")
        type_at_once(pilot, "9.5\n9,6\n")
        await see(pilot, "Tested: 1 of 4")
        await press(pilot, "f5", "9,6 is not a number")
        await press(pilot, "escape", "Test the unaged samples")
    async with app_on(lab).run_test(size=(160, 45)) as pilot:
        await open_study(pilot, "Test the unaged samples")
        await press(pilot, "f5", "the draft that you left")
        await pilot.press("down")
        pilot.app.post_message(events.Paste("1\r\n2\r\n3\r\n4\r\n"))
        pilot.app.post_message(events.Paste("９.６\r\n13\tslow\r\n"))
        await see(pilot, "Tested: 3 of 4. Failed: 1.")
        await press(pilot, "f5", "Tested by")
        await press(pilot, "f5", "1/3")
    samples = lab.study.baseline.result.samples
    assert [(s.number, s.values["Delay"]) for s in samples[:2]] == [(first, 9.5), (second, 9.6)]


async def test_a_far_value_is_queried_and_words_are_written_for_the_report(lab):
    lab.start(baseline=2, parameters=(DELAY,))
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await open_study(pilot, "Test the unaged samples")
        await press(pilot, "f5", "Tested: 0 of 2")
        type_at_once(pilot, "9.5\n118\n")
        await see(pilot, "Mistyped?")
        await press(pilot, "f5", "As measured")
        await press(pilot, "f5", "choose Yes")
        assert not lab.study.baseline.result
        await fill(pilot, sure="yes")
        await press(pilot, "f5", "1/2")
        await press(pilot, "f9", "Assess: Temperatures: 1")
        await press(pilot, "enter", "Why these stresses")
        await fill(pilot, failures="[b]Damp")
        await press(pilot, "f5", "Load A once")
        await press(pilot, "f9", "Assess: Temperatures: 1")
        await pilot.press("down")
        await press(pilot, "enter", "Assess a departure")
        await fill(pilot, text="A screening only")
        await press(pilot, "f5", "Load A once")
    assert [event.detail["text"] for event in lab.study.events] == ["[b]Damp", "A screening only"]


async def test_correcting_counts_stopping_and_ending(lab):
    lab.start_the_clock()
    lab.wait(10)
    lab.pull(1)
    lab.wait(2)
    lab.enter(1, Counts(10, 1))
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await open_study(pilot, "Next pull in 8 h 0 min")
        await press(pilot, "up", "Container 1 (70 °C)")
        await press(pilot, "enter", "Correct its results")
        await press(pilot, "enter", "Corrected by")
        await fill(pilot, failed="7", reason="misread")
        await press(pilot, "f5", "70 °C can stop.")
        await press(pilot, "enter", "Correct its time of pulling")
        await pilot.press("down")
        await press(pilot, "enter", "Pulled at")
        await fill(pilot, when="2027-01-15 ２０:３０Z", reason="late")
        await press(pilot, "f5", " 9.5 ")
        await press(pilot, "f5", "Stop it for good")
        await press(pilot, "f5", "Stop it for good")
        assert not lab.study.stop(70)
        await fill(pilot, sure="yes")
        await press(pilot, "f5", "end the study")
        await press(pilot, "f5", "End it for good")
        assert "choose Yes" not in screen_text(pilot.app)
        await fill(pilot, sure="yes")
        await press(pilot, "f5", "Ended 20")
        await press(pilot, "f7", "Plan and instruments")
        await pilot.press("end")
        await press(pilot, "enter", "Hours: 10.0 to 9.5")
    assert lab.study.over
    assert [result.failed for result in lab.study.container(1).results] == [1, 7]


async def test_a_new_result_brings_the_storage_life_at_any_size(lab):
    lab.start_the_clock()
    lab.wait(10)
    lab.pull(1)
    lab.wait(2)
    async with app_on(lab).run_test(size=(80, 24), notifications=True) as pilot:
        await open_study(pilot, "Test container 1")
        await pilot.click("#now")
        await see(pilot, "Number tested")
        await fill(pilot, failed="2")
        await press(pilot, "f5", "No storage life can be given.")
        await pilot.resize_terminal(160, 45)
        await see(pilot, "Storage life so far")


async def test_a_forecast_leads_with_its_verdict_and_can_be_asked_again(lab):
    async with app_on(lab).run_test(size=(160, 45)) as pilot:
        await pilot.app.switch_mode("studies")
        await press(pilot, "f7", "Required years")
        # A study should hardly ever demonstrate twice the true life.
        for name, value in {"years": "10", "life": "5", "temperatures": "70 80"}.items():
            pilot.app.screen.query_one(f"#{name}").value = value
        await press(pilot, "f5", "UNLIKELY TO SUCCEED")
        await see(pilot, "no study should demonstrate it")
        await see(pilot, "o 70 °C")
        await press(pilot, "escape", "Required years")
        await press(pilot, "f5", "UNLIKELY TO SUCCEED")
        await press(pilot, "f5", "1 of 2")


async def test_the_list_pages_through_past_studies(lab):
    with lab.record.writing():
        for _ in range(70):
            add_past_study(
                lab.record, Subject("A", "P", "1"), [(70, 9, 30, 2)], at=0, source="a.csv"
            )
    async with app_on(lab).run_test(size=(80, 24)) as pilot:
        await press(pilot, "f4", "Imported")
        await pilot.press("ctrl+end")
        while pilot.app.focused.row_count < 70:
            await pilot.pause(0.01)
        await pilot.press("ctrl+end")
        await press(pilot, "enter", "Study 1: P")
        await press(pilot, "f7", "Plan and instruments")
        await press(pilot, "enter", "a.csv")
