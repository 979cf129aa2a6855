import csv
import io
import os
import subprocess
import sys

import pytest
from openpyxl import load_workbook

import db.sheets.writing
import db.temperature_log
from analysis.durability import DurabilityRequirement, Observation, SampleOutcome
from controller.ageing.exclusions import set_excluded
from controller.assessment.conduct import start_campaign
from controller.bench.runs import read_run
from controller.demo.assessment import TERMS, run_assessment
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.durability.conduct import enter, start_test
from db.procedures import Subject
from db.readings import TemperatureReading, add_readings
from db.record import Record
from db.sheets.ageing import read_degradation, read_life
from db.sheets.durability import WearOut, read_durability
from db.sheets.shots import read_shots
from db.sheets.source import Source
from db.shots import Outcome, OutcomeEntry, add_outcome
from db.studies import entries
from db.studies.plan import Level, Parameter, StudyPlan
from tests.commands.records import AT, add_small_run
from tests.controller.assessment.test_earlier import ANNEX_F, import_annex_f


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def export(allfire, record):
    return lambda *words: allfire("export", *words, "--db", record.path)


@pytest.fixture
def study(record):
    """A baseline and two pulls, an hour and two hours after loading. The second is excluded."""
    parameters = Parameter("延期", "ms"), Parameter("Resistance", "ohm")
    plan = StudyPlan((Level(70, "Oven", (1, 2)),), parameters=parameters)
    groups = [
        entries.PlannedContainer(number, 70 if number else None, number, (1,))
        for number in range(3)
    ]
    key = entries.add_study(record, Subject("", "P", "1"), plan, groups, at=AT, simulated=True).id
    entries.add_load(record, key, entries.Load(70, AT, "", "Oven", AT))
    for number in range(3):
        if number:
            pull = entries.Pull(AT, "", "Oven", AT + 3600 * number, number, None)
            entries.add_pull(record, key, number, pull)
        samples = (entries.Sample(1, {"延期": -10.0 - number}),)
        entries.add_result(record, key, number, entries.Result(AT, "", "", "", 1, 0, "", samples))
    set_excluded(record, key, 2, True, at=AT, operator="operator A", reason="dropped")
    add_readings(
        record, [TemperatureReading("Oven", AT + 3600 * h, 70 + h / 4, 0) for h in range(-1, 4)]
    )
    return key


def test_valid_shots_go_out_in_order_as_corrected(export, record):
    run = add_small_run(record, ["fire", "void", "fire", None], simulated=True)
    add_outcome(record, run.id, 3, OutcomeEntry(AT, "operator A", Outcome.NO_FIRE, "misheard"))
    answer = export(run.id)
    rows = [(r["stimulus"], r["response"], r["shot"], r["simulated"]) for r in table(answer.out)]
    assert rows == [("9.5", "1", "1", "1"), ("11.5", "0", "3", "1")]
    assert "left out: 2, 4." in answer.err
    found = export(1, "--json").json
    assert (found["simulated"], found["count"], found["rows"][1][:2]) == (True, 2, [11.5, 0])


@pytest.mark.parametrize("name", ["out.csv", "out.XLSX"])
def test_a_file_reads_back_and_is_not_overwritten(export, record, tmp_path, name):
    add_small_run(record)
    path = tmp_path / name
    assert export(1, "--output", path, "--json").json["count"] == 3
    sheet = read_shots(Source(path))
    assert (sheet.unit, sheet.notes) == ("mA", ())
    (group,) = sheet.groups
    assert (group.name, group.stimulus, group.responses) == ("007", (9.5, 10.5, 11.5), (1, 0, 1))
    assert export(1, "--output", path).status == 2
    assert export(1, "--output", path, "--force").status == 0


@pytest.mark.parametrize("product", ["=1+1", "+雷管", "-2", "@SUM(A1)", " =x"])
def test_text_is_never_a_formula(export, record, tmp_path, product):
    add_small_run(record, product=f"{product}\x1b")
    export(1, "-o", path := tmp_path / "out.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert table(path.read_text(encoding="utf-8-sig"))[0]["product"] == f"'{product} "
    export(1, "-o", path := tmp_path / "out.xlsx")
    cell = load_workbook(path).active["H2"]
    assert (cell.value, cell.data_type) == (f"{product} ", "s")


def test_standard_output_is_utf8_whatever_the_system_uses(record):
    add_small_run(record)
    words = [sys.executable, "-c", "from tui.commands.main import main; main()", "export", "1"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert "电雷管".encode() in subprocess.check_output(
        [*words, "--db", record.path], env=environment
    )


def test_an_assessment_is_analysed_to_the_same_level(allfire, export, record, clock, tmp_path):
    with record.writing():
        campaign = run_assessment(Rig(record, clock, 1))
    (path := tmp_path / "groups.csv").write_text(export(campaign.id).out, encoding="utf-8")
    terms = "--dist logistic --reliability 0.999 --confidence 0.95 --working-level 700 --json"
    found = allfire("analyze", "assessment", path, *terms.split()).json
    assert found["all_fire"] == pytest.approx(campaign.progress.assessment.margin.all_fire)


def test_an_assessment_of_imported_tallies_invents_no_order(export, record, clock, capsys):
    import_annex_f(record.path)
    cycle = Rig(record, clock, 1).cycle
    cycle.simulated = False  # as the sheet is
    campaign = start_campaign(cycle, SUBJECT, TERMS, [read_run(record, key) for key in "123"])
    capsys.readouterr()
    printed = table(ANNEX_F.read_text(encoding="utf-8"))
    rows = table(export(campaign.id).out)
    assert [{column: row[column] for column in printed[0]} for row in rows] == printed


def test_a_study_gives_its_pulls_and_values(export, study, tmp_path):
    answer = export(study, "-o", path := tmp_path / "pulls.csv")
    pulls = read_life(Source(path))
    assert (pulls.temperature_c, pulls.hours, pulls.tested) == ((70,), (1,), (1,))
    assert ["SIMULATED" in note for note in pulls.notes] == [True]
    assert "left out: 2." in answer.err
    assert "延期, Resistance" in export(study, "--data", "values").err
    export(study, "--data", "values", "--parameter", "延期", "-o", path, "--force")
    values = read_degradation(Source(path))
    assert (values.hours, values.value, values.unit) == ((0, 1), (-10, -11), "ms")


def test_a_durability_test_reads_back(export, record, tmp_path):
    subject, demand = Subject("operator A", "P", "1"), DurabilityRequirement(1000, None, 0.5)
    key = start_test(record, subject, demand, unit="km", planned=1, at=AT, simulated=False).id
    enter(
        record,
        key,
        Observation("甲", 900, SampleOutcome.FAILED, "断裂"),
        at=AT,
        operator="operator A",
    )
    export(key, "-o", path := tmp_path / "samples.xlsx")
    sheet = read_durability(Source(path))
    assert (sheet.unit, sheet.samples[0].failures) == ("km", (WearOut(2, 900, "断裂", "", False),))


def test_the_temperature_log_spans_loading_to_the_last_pull(export, study, tmp_path, monkeypatch):
    monkeypatch.setattr(db.temperature_log, "_AT_ONCE", 2)
    monkeypatch.setattr(db.sheets.writing, "MAX_ROWS", 3)
    rows = table(export(study, "--data", "temperatures").out)
    assert [row["temperature_c"] for row in rows] == ["70", "70.25", "70.5"]
    export(study, "--data", "temperatures", "-o", path := tmp_path / "log.xlsx")
    assert [sheet.max_row for sheet in load_workbook(path)] == [3, 2]


def test_a_merged_study_does_not_take_this_benchs_log(allfire, record, study, tmp_path):
    with Record(tmp_path / "other.db") as other:
        add_readings(other, [TemperatureReading("Oven", AT + 60, 20, 0)])
    allfire("import", record.path, "--db", other.path)
    answer = allfire("export", study, "--data", "temperatures", "--db", other.path)
    assert (answer.status, answer.out, "run elsewhere" in answer.err) == (2, "", True)


@pytest.mark.parametrize(
    "words", [["9"], ["1", "--data", "values"], ["1", "-o", "out.xls"], ["1", "--parameter", "x"]]
)
def test_what_cannot_be_exported_is_bad_input(export, record, words):
    add_small_run(record)
    answer = export(*words)
    assert (answer.status, answer.out) == (2, "")
