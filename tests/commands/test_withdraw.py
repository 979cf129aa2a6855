"""A wrong import is withdrawn, and the corrected file is brought in."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from controller.ageing.status import record_exposures
from controller.assessment import conduct
from controller.assessment.campaign import ABANDONED
from controller.bench.runs import read_run
from controller.config import BenchFile
from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.workspace import Workspace
from db.audit import verify
from db.errors import BadFile
from db.history import plot_slices, time_at_temperature
from db.procedures import Event, add_event, list_procedures
from db.readings import TemperatureReading, add_logged_readings, add_readings
from db.record import Record, chain_hash, to_json
from db.studies.study import read_study
from db.temperature_log import stays
from tests.commands.records import add_small_run, tamper
from tests.controller.ageing import test_conclusion as ageing
from tests.controller.assessment.test_earlier import import_annex_f
from tests.tui.screen import fill, see
from tui.app import AllfireApp
from tui.views.procedures import procedure_row

FORMAT_1 = Path(__file__).parents[1] / "db" / "formats" / "1.db"
SHOTS = "group,stimulus,response\n" + "".join(
    f"{lot},{level},{fired}\n" for lot in "AB" for level, fired in ["21", "10", "20", "31", "11"]
)
MIDNIGHT = 1_700_006_400


@pytest.fixture
def call(allfire, record, tmp_path):
    (tmp_path / "shots.csv").write_text(SHOTS)
    return lambda *words: allfire(*words, "--db", record.path)


def add_log(record, file, celsius, start, end, chamber="A"):
    points = [(at, celsius) for at in range(start, end + 1, 600)]
    return add_logged_readings(record, chamber, points, at=1, operator="", file=file)


def test_a_withdrawn_sheet_leaves_lists_and_pools_and_comes_again(call, record, tmp_path):
    sheet, page = tmp_path / "shots.csv", tmp_path / "report.html"
    call("import", sheet, "--product", "P", "--unit", "A")
    assert call("withdraw", "--file", sheet, "--reason", "<b>mA", "--json").json["written"]
    assert call("list", "--json").json["procedures"] == []
    assert call("import", sheet, "--product", "P", "--unit", "mA", "--json").json["new"] == 2
    assert len(call("report", "--product", "P", "-o", page, "--json").json["ids"]) == 2
    assert "Left out" in page.read_text(encoding="utf-8")
    assert "was withdrawn" in call("report", 1, 2).err
    assert "Do not rely" in call("export", 1).err
    call("report", 1, "-o", page, "--force")
    assert all(words in page.read_text(encoding="utf-8") for words in ("WITHDRAWN", "&lt;b&gt;mA"))
    assert not call("withdraw", 1, "--reason", "again", "--json").json["written"]
    assert call("verify").status == 0
    tamper(record.path, "DELETE FROM withdrawals")
    assert call("export", 1).status == 1


def test_what_cannot_be_withdrawn_is_refused(call, record):
    add_small_run(record)
    for words, cause in (
        ([1], "--reason"),
        ([1, "--reason", "x"], "made on this bench"),
        (["L1", "--reason", "x"], "no imported log"),
        (["--file", "a.csv", "--reason", "x"], "No file named"),
    ):
        answer = call("withdraw", *words)
        assert (answer.status, cause in answer.err) == (2, True)
    assert record.head()[0] == 7


def test_a_merge_carries_the_withdrawal_of_a_sheet_but_not_of_a_merge(
    allfire, call, record, other, tmp_path
):
    add_small_run(other)
    call("import", other.path)
    call("import", tmp_path / "shots.csv", "--unit", "A")
    allfire("import", record.path, "--db", other.path)
    call("withdraw", 1, 2, 3, "--reason", "wrong")
    call("import", tmp_path / "shots.csv", "--unit", "mA")
    allfire("import", record.path, "--db", other.path)
    assert [each.number for each in list_procedures(other)] == [5, 4, 1]
    assert "withdrawn and stays so" in call("import", other.path).err


@pytest.mark.parametrize("corrected_first", [False, True])
def test_a_withdrawn_log_gives_its_time_to_the_corrected_one(call, record, corrected_first):
    start, end = MIDNIGHT - 6000, MIDNIGHT + 6000
    add_readings(record, [TemperatureReading("A", start + 600, 70, 600)])
    add_log(record, "earlier.csv", 69, start + 600, start + 1800)
    add_log(record, "fahrenheit.csv", 160, start, end)
    if corrected_first:
        add_log(record, "celsius.csv", 71, start, end)
    assert call("withdraw", "l2", "--reason", "°F").status == 0
    assert add_log(record, "celsius.csv", 71, start, end) == (0 if corrected_first else 21)
    spent = time_at_temperature(record, "A", start - 2 * 86400, end + 2 * 86400)
    assert spent.seconds_at == {70: 600, 69: 1200, 71: 10200}
    assert max(column.high for column in plot_slices(record, "A", 0, end, 9)) == 71
    assert not call("withdraw", "L2", "--reason", "again", "--json").json["written"]
    assert verify(record.path).problems == ()
    tamper(record.path, "DELETE FROM withdrawn_readings")
    assert verify(record.path).problems


def test_a_studys_report_tells_of_a_withdrawn_log(allfire, tmp_path):
    db, page = shutil.copy(FORMAT_1, tmp_path / "old.db"), tmp_path / "report.html"
    with Record(db) as record:
        stay = stays(record, read_study(record, "11"))[0]
        add_log(record, "wrong.csv", 160, int(stay.start), int(stay.start) + 6000, stay.chamber)
    done = allfire("withdraw", "--file", "wrong.csv", "--reason", "°F", "--db", db, "--json").json
    assert "study #11" in done["warnings"][-1]
    assert allfire("report", 11, "-o", page, "--db", db).status == 0
    assert "(wrong.csv) was withdrawn" in page.read_text(encoding="utf-8")


def test_an_assessment_is_marked_when_a_group_is_withdrawn(call, record, clock, tmp_path):
    import_annex_f(record.path)
    cycle = Rig(record, clock, seed=3).cycle
    cycle.simulated = False
    runs = [read_run(record, key) for key in "123"]
    campaign = conduct.start_campaign(cycle, SUBJECT, TERMS, runs)
    assert "Abandon the assessment first" in call("withdraw", 1, "--reason", "x").err
    add_event(record, campaign.id, Event(1, "", ABANDONED, {"reason": "wrong sheet"}))
    assert "Assessment #4 rests on #1" in call("withdraw", 1, "--reason", "x").out
    assert procedure_row(record, campaign.procedure)[-1] == "a group was withdrawn"
    assert "Do not rely" in call("export", 4).err
    with pytest.raises(BadFile, match="was withdrawn"):
        conduct.start_campaign(cycle, SUBJECT, TERMS, [read_run(record, "1")])


def test_overlapping_logs_of_format_1_are_withdrawn_together(allfire, tmp_path):
    db = shutil.copy(FORMAT_1, tmp_path / "old.db")
    with closing(sqlite3.connect(db)) as old, old:
        old.execute("INSERT INTO chambers (id, name) VALUES (9, 'X')")
        for place, file in enumerate(["wrong.csv", "right.csv"]):
            old.execute("INSERT INTO readings VALUES (9, 5, ?1, ?1, 0, 0, 2)", [place])
            last, previous = old.execute("SELECT max(entry), hash FROM audit").fetchone()
            detail = to_json({"file": file, "readings": 1, "since": 5, "until": 5})
            row = {"entry": last + 1, "chamber": "X", "at": 1.0, "operator": "", "detail": detail}
            old.execute("INSERT INTO reading_sources VALUES (?, ?, ?, ?, ?)", [*row.values()])
            link = [last + 1, "reading_sources", chain_hash(previous, "reading_sources", row)]
            old.execute("INSERT INTO audit VALUES (?, ?, ?)", link)
    assert "Withdraw both" in allfire("withdraw", "L1", "--reason", "x", "--db", db).err
    assert allfire("withdraw", "L1", "L2", "--reason", "x", "--db", db).status == 0
    with Record(db) as record:
        assert plot_slices(record, "X", 0, 86400, 9) == []
    assert verify(db).problems == ()


def test_the_exposure_recorded_with_a_pull_follows_a_withdrawal(call, record):
    def exposure():
        found = read_study(record, key).container(1).pull.exposure
        return found.equivalent_h, found.unknown_h

    with record.writing():
        key = ageing.finished(record)
    ageing.import_log(record, "A", lambda _hours: 158)
    record_exposures(record, **ageing.SIGNED)
    assert exposure()[0] > 100 * 420
    assert call("withdraw", "L1", "--reason", "°F").status == 0
    assert exposure() == (0, 420)
    add_log(record, "celsius.csv", 70, int(ageing.START), int(ageing.START) + 420 * 3600)
    record_exposures(record, **ageing.SIGNED)
    assert exposure() == pytest.approx((420, 0))


async def test_a_file_is_withdrawn_on_screen(call, record, clock, tmp_path):
    call("import", tmp_path / "shots.csv", "--product", "P")
    app = AllfireApp(Workspace(BenchFile(), record, clock, clock, operator="operator A"))
    async with app.run_test() as pilot:
        await see(pilot, "Latest tests")
        await pilot.press("f8")
        await see(pilot, "in use")
        await pilot.press("f6")
        await see(pilot, "Tests and studies: 2")
        await fill(pilot, reason="[unit]")
        await pilot.press("f5")
        await see(pilot, "Reason: [unit]")
        await pilot.press("escape")
        await see(pilot, "no tests yet")
