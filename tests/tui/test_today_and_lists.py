"""Today, the list of tests and the tasks with files, by real keys on a real record."""

import csv
import os
import sys
import threading
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from textual.app import App
from textual.widgets import Static

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.clock import SimulatedClock
from controller.config import BenchFile, Instrument
from controller.demo.assessment import run_assessment
from controller.demo.rig import FIRING_SET, Rig
from controller.errors import Refused
from controller.exchange.importing import Defaults
from controller.monitor.overview import read_overview
from controller.today import TEST_KINDS, UnfinishedTests, calibrations_due
from controller.workspace import Workspace, open_workspace
from db.audit import verify
from db.errors import BadFile
from db.imports import Provenance
from db.procedures import Event, Subject, add_event, list_procedures
from db.record import Record
from db.search import entries, matching, ordered
from db.sheets.past import read_past
from db.sheets.source import Source
from db.temperature_log import temperature_log
from tests.tui.screen import fill, screen_text, see
from tui.app import AllfireApp
from tui.exchange.importing import prepare_sheet
from tui.finder import Finder, Query
from tui.screens.files.steps import wait_for
from tui.views.summaries import Summaries
from tui.views.today import alarm_lines
from tui.widgets.columns import cut_words
from tui.widgets.refresher import Refresher
from tui.written import open_file

AT = datetime(2026, 12, 15, 12).astimezone().timestamp()
PLAN = RunPlan(
    design="updown",
    parameters={"start": 340.0, "step": 20.0},
    stimulus=Stimulus.of(FIRING_SET),
    shots=30,
)
# Symmetric about 330, which is therefore the 50% level.
SHOTS = "stimulus (mA),response\n320,0\n340,1\n320,1\n300,0\n320,0\n340,0\n360,1\n340,1\n"


def add(record, lot, operator="operator A", *, ended=True):
    subject = Subject(operator, "Igniter DD-17", lot)
    run = add_run(record, subject, PLAN, at=AT, simulated=False)
    if ended:
        add_event(record, run.id, Event(AT, operator, "ended", {"why": End.OPERATOR}))
    return run


def instrument(name, days):
    due = datetime.fromtimestamp(AT).astimezone().date() + timedelta(days=days)
    return Instrument(name=name, serves="measurement", due=due)


def workspace_of(record, **config):
    clock = SimulatedClock(AT)
    return Workspace(BenchFile(**config), record, clock, clock, operator="operator A")


@pytest.mark.parametrize(
    ("typed", "lots"),
    [
        ("ａ－９", ["A-9"]),
        ("ÖL", ["öl 5%"]),
        ("%", ["öl 5%"]),
        ("_", []),
        ("a- 张", ["A-10"]),
        ("#1", ["A-9"]),
        ("2026-12 升降", ["öl 5%", "A-10", "A-9"]),
        ("2026-11", []),
    ],
)
def test_a_search_takes_its_words_as_text(record, typed, lots):
    add(record, "A-9"), add(record, "A-10", "张三"), add(record, "öl 5%")
    listed = entries(record, TEST_KINDS)
    assert [each.lot for each in matching(listed, typed, {"updown": "升降法"})] == lots
    by_lot = ordered(listed, "lot", {}, descending=False)
    assert [each.lot for each in by_lot] == ["A-9", "A-10", "öl 5%"]


def test_what_is_unfinished(record):
    with record.writing():
        run_assessment(Rig(record, SimulatedClock(AT), seed=1))
    add(record, "ended"), add(record, "open", ended=False)
    add_event(record, add(record, "reopened").id, Event(AT, "operator A", "reopened", {}))
    unfinished = UnfinishedTests(record)
    unfinished.find(TEST_KINDS, most_replays=0)
    assert not unfinished.complete
    assert [each.lot for each in unfinished.find(TEST_KINDS)] == ["reopened", "open"]


def test_tests_are_found_by_their_results(record):
    rig = Rig(record, SimulatedClock(AT), seed=1)
    # The demo's lot has a mean of 347 mA. 22 fires in 22 show 90% at 90% confidence.
    with record.writing():
        for lot, level in (("weak", 300.0), ("good", 700.0)):
            plan = replace(
                PLAN,
                design="fixed",
                parameters={"level": level},
                shots=22,
                reliability=0.9,
                confidence=0.9,
            )
            subject = Subject("operator A", "Igniter", lot)
            rig.finish(start_run(rig.cycle, rig.config, subject, plan), "operator A")
    add(record, "open", ended=False), add(record, "no requirement"), add(record, "failed-twice")
    finder, summaries = Finder(record, TEST_KINDS), Summaries(record)

    def lots(*words, **query):
        return [each.lot for each in finder.find(Query(*words, **query)).tests]

    assert [each.lot for each in finder.find(Query(only="failed")).unjudged] == ["good", "weak"]
    while unjudged := finder.find(Query(only="failed")).unjudged:
        finder.judge(unjudged, lambda test: summaries.of(test, AT, slow=True))
    assert (lots(only="failed"), lots("PASSED"), lots("unfin")) == (["weak"], ["good"], ["open"])
    assert (lots("failed"), lots("failed weak")) == (["failed-twice", "weak"], ["weak"])
    assert lots(order="+result") == ["weak", "open", "good", "failed-twice", "no requirement"]
    add(record, "later")
    finder.outdate()
    assert lots(only="failed") == ["weak"]
    assert len(finder.find(Query(only="failed")).unjudged) == 2


async def test_an_import_tells_its_progress_and_is_finished_after_a_stop(
    record, tmp_path, monkeypatch
):
    monkeypatch.setattr("db.record._PART_S", 0)
    monkeypatch.setattr("db.record._PAUSE_S", 0)
    (path := tmp_path / "lots.csv").write_text(
        "group,stimulus,response\n" + "".join(f"{lot},320,0\n{lot},340,1\n" for lot in "ABC")
    )
    defaults = Defaults(Subject("operator A", "Igniter", ""), AT, "mA", "normal", None)
    provenance, stop_pressed = Provenance(AT, "operator A", path.name), threading.Event()

    def pending():
        return prepare_sheet(record, read_past(Source(path)), defaults, provenance)

    def slow_import(progress):
        def tell(text, done, total):
            progress(text, done, total)
            if done == 1:
                stop_pressed.wait(20)

        return pending().write(tell)

    async with App().run_test() as pilot:
        worker = pilot.app.run_worker(wait_for(pilot.app, "Import", slow_import))
        await see(pilot, "Writing tests and studies: 1 of 3")
        await pilot.press("escape")
        await see(pilot, "Stopping")
        stop_pressed.set()
        assert await worker.wait() is None
    assert [each.lot for each in list_procedures(record)] == ["B", "A"]
    assert pending().write().new == 1
    assert not verify(record.path).problems


async def test_refreshing_goes_on_after_an_error():
    answers, shown = iter([BadFile("unreadable"), "read"]), Static()

    def fetch():
        if isinstance(answer := next(answers, "read"), Exception):
            raise answer
        return answer

    async with App().run_test() as pilot:
        await pilot.app.mount(shown)
        refresher = Refresher(shown, fetch, shown.update, shown.update, every_s=3600)
        await see(pilot, "unreadable")
        refresher.refresh()
        await see(pilot, "read ")


def test_a_record_that_is_named_is_shown_without_a_bench_file(record, tmp_path):
    for db, asks in ((record.path, False), (tmp_path / "new.db", True)):
        with open_workspace(tmp_path / "none.toml", db, first_start=True) as workspace:
            assert AllfireApp(workspace).current_mode == ("settings" if asks else "today")


def test_a_calibration_is_told_of_for_its_last_thirty_days():
    config = BenchFile(instruments=[instrument(str(days), days) for days in (31, 30, -1, 0)])
    assert [days for _each, days in calibrations_due(config, AT)] == [-1, 0, 30]


def test_an_alarm_that_the_record_lacks_leads_to_its_cure(record):
    oven = {"name": "A", "driver": "watlow-f4", "port": "COM4", "ceiling_c": 90}
    overview = read_overview(record, BenchFile(chambers=[oven]), SimulatedClock(AT))
    (line,) = alarm_lines(overview)
    assert ("monitor is not running" in line.cells[1], line.task) == (True, ("chambers",))


def test_a_number_is_never_cut_short():
    assert cut_words("met; 50% at 1347.2 mA", 16) == "met; 50% at…"


async def test_today_leads_to_its_tasks_and_the_list_finds_a_lot(record):
    with record.writing():
        for number in range(1, 71):
            add(record, f"2026-12-A-{number:03}", ended=number != 7)
    workspace = workspace_of(record, instruments=[instrument("Ohmmeter", -2)])
    async with AllfireApp(replace(workspace, scratch=True)).run_test(size=(80, 24)) as pilot:
        app = pilot.app
        await see(pilot, "To calibrate: 1. To resume: 1.")
        await see(pilot, "0 of 30 shots")
        assert app.screen.chosen.number == 70
        await pilot.press("f6")
        await see(pilot, "The calibration of Ohmmeter was due")
        await pilot.press("escape")
        await pilot.click("#latest", offset=(70, app.screen.query_one("#latest").region.height - 1))
        await see(pilot, "Listed: 70")
        await pilot.press(*"a-00")
        await see(pilot, "Listed: 9")
        assert all(f"2026-12-A-00{number}" in screen_text(app) for number in range(1, 10))
        await pilot.press("escape")
        await see(pilot, "Listed: 70")
        await pilot.press("ctrl+end")
        await see(pilot, "2026-12-A-011")
        await pilot.click("DataTable", offset=(70, 0))
        await see(pilot, "#7  Igniter")  # by result, the unfinished one leads
        await pilot.click("DataTable", offset=(1, 0))
        await see(pilot, "#70  Igniter")
        await pilot.click("DataTable", offset=(1, 0))
        await see(pilot, "#1  Igniter")
        await pilot.press("shift+tab", "shift+tab", "enter", "down", "enter")
        await see(pilot, "#7  Igniter")
        assert "Started" not in screen_text(app)
        await pilot.resize_terminal(160, 45)
        await see(pilot, "Started")
        await pilot.press("escape", "ctrl+g")
        await see(pilot, "Interlock")
        assert (app.current_mode, type(app.screen).__name__) == ("tests", "BenchScreen")
        await pilot.press("ctrl+q")
        await see(pilot, "DISCARDED")


async def choose(pilot, key, path):
    await pilot.press(key)
    await see(pilot, "Type a path")
    pilot.app.focused.value = str(path)
    await pilot.press("enter")


async def test_files_come_in_and_go_out(record, tmp_path):
    (tmp_path / "shots.csv").write_text(SHOTS)
    (tmp_path / "log.csv").write_text("time,temperature (C)\n2026-12-01 08:00,71.5\n")
    async with AllfireApp(workspace_of(record)).run_test(size=(80, 24)) as pilot:
        await see(pilot, "no tests yet")
        await choose(pilot, "ctrl+l", tmp_path / "shots.csv")
        await see(pilot, "The file holds")
        await fill(pilot, lot="L7")
        await pilot.press("f5")
        await see(pilot, "auto: Level")
        await pilot.press("f5")
        await see(pilot, "Write it to the record?")
        await see(pilot, "Esc goes back to the form, to name one.")
        assert not list_procedures(record)
        await pilot.press("f5")
        await see(pilot, "50% at 330.0 mA")

        await choose(pilot, "ctrl+e", tmp_path / "out.csv")
        await idle(pilot)
        rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
        assert [(row["stimulus"], row["lot"]) for row in rows[:2]] == [("320", "L7"), ("340", "L7")]

        await choose(pilot, "ctrl+l", tmp_path / "log.csv")
        await see(pilot, "a temperature log")
        await fill(pilot, chamber="O1")
        await pilot.press("f5")
        await see(pilot, "71.5")
        await pilot.press("f5")
        await see(pilot, "Write it to the record?")
        await pilot.press("f5")
        await see(pilot, "Latest tests")
        await idle(pilot)
        assert [each[1] for each in temperature_log(record, "O1", 0, AT)] == [71.5]

        await choose(pilot, "ctrl+b", tmp_path / "copy.db")
        await idle(pilot)
        assert verify(tmp_path / "copy.db").head == record.head()[1]
        await pilot.press("ctrl+k")
        await see(pilot, "The last one's hash")

    with Record(tmp_path / "other.db") as other:
        async with AllfireApp(workspace_of(other)).run_test(size=(80, 24)) as pilot:
            await see(pilot, "no tests yet")
            await choose(pilot, "ctrl+l", tmp_path / "copy.db")
            await see(pilot, "keeps its own products")
            await pilot.press("enter")
            await see(pilot, "Write it to the record?")
            await pilot.press("f5")
            await see(pilot, "50% at 330.0 mA")


async def idle(pilot):
    """Wait until the task with a file is over."""
    for worker in list(pilot.app.workers):
        if worker.name == "action_file_task":
            await worker.wait()


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for xdg-open")
def test_a_report_is_opened_with_its_path_as_one_argument(tmp_path, monkeypatch):
    opener, report = tmp_path / "xdg-open", tmp_path / "-lot $(7); 'a'.html"
    opener.write_text(f'#!/bin/sh\nprintf "%s|" "$@" > "{tmp_path}/asked"\n')
    opener.chmod(0o755)
    report.touch()
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    open_file(report)
    assert (tmp_path / "asked").read_text() == f"{report}|"
    opener.write_text("#!/bin/sh\nexit 3\n")
    with pytest.raises(Refused, match="no program that opens"):
        open_file(report)
