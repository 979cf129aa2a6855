"""What a person signs holds only what the record knows, however the study reached it."""

import csv
import io

import pytest

from controller.ageing.status import current_study, record_exposures
from controller.exchange.integrity import damage_warning, log_damage_warning
from db.alarms import Alarm, AlarmKind, acknowledge, add_alarm, end_alarm
from db.chambers import Cause, add_set_point
from db.issued_reports import last_measured
from db.procedures import find_procedure
from db.readings import Gap, add_gap
from db.record import Record
from db.studies.plan import HOUR
from tests.commands.records import tamper
from tests.controller.ageing.test_conclusion import END, START, cold_spell, finished, import_log
from tests.tui.reports.reading import Paper
from tui.views.temperatures import gaps_view

SHOTS = "stimulus,response\n2,1\n1,0\n2,0\n3,1\n"


@pytest.fixture
def cold(record):
    """A 70 °C oven that sat at 25 °C for 300 of 840 hours, by a log that came 40 days late."""
    key = finished(record)
    import_log(record, "A", cold_spell)
    record_exposures(record, at=END + 960 * HOUR, operator="operator B")
    return key


def test_a_late_log_fills_a_gap_and_does_not_lengthen_the_test(record, cold):
    assert last_measured(record, [cold]) == END
    add_gap(record, Gap("A", START + 838 * HOUR, START + 845 * HOUR, Cause.LINK))
    add_gap(record, Gap("A", START + 850 * HOUR, START + 855 * HOUR, Cause.LINK))
    causes = [row[-1] for row in gaps_view(record, "A", START, END)[1].rows]
    assert causes == ["Lost link; other readings cover 2 h of it", "Lost link"]


def test_a_merged_study_says_first_that_its_alarms_stayed_behind(allfire, record, cold, other):
    assert allfire("import", record.path, "--db", other.path).status == 0
    assert "Its alarms" in Paper.of(allfire, other, 1)["Conclusion"]


def test_an_exported_cold_spell_is_not_lost(allfire, record, cold, other, tmp_path):
    sheet = tmp_path / "pulls.csv"
    # At 420 h, 220 had been at 25 °C, where 0.8 eV ages 1.7% as fast.
    said = "differs from the hours by up to 51%"
    assert said in allfire("export", 1, "--db", record.path, "-o", sheet).err
    life = "analyze", "life", sheet, "--use-temp", 21, "--p", 0.1
    assert said in allfire(*life).err
    assert "differs" not in allfire(*life, "--column", "hours=equivalent_h").err
    assert allfire("import", sheet, "--db", other.path).status == 0
    ours, theirs = (current_study(each, "1").findings() for each in (record, other))
    assert [f.equivalent_h for f in theirs] == pytest.approx([f.equivalent_h for f in ours])
    conclusion = Paper.of(allfire, other, 1)["Conclusion"]
    assert "That is by equivalent hours" in conclusion and "came from a sheet" in conclusion

    sheet.write_text("temperature_c,hours,tested,failed,equivalent_h\n70,9,30,1,-4\n")
    assert "row 2" in allfire("import", sheet, "--product", "Q", "--db", other.path).err


def test_a_changed_alarm_or_set_point_marks_the_study_and_the_chamber(record, tmp_path):
    study = find_procedure(record, finished(record))
    add_alarm(record, alarm := Alarm(START + HOUR, AlarmKind.OVER_TEMPERATURE, "A"))
    end_alarm(record, alarm.id, START + 2 * HOUR)
    acknowledge(record, [alarm.id], note="", at=END, operator="operator B")
    add_set_point(record, "A", 25, at=START + HOUR, operator="")
    assert not damage_warning(record, [study])
    sound = record.path.read_bytes()
    for script in (
        "DELETE FROM acknowledgements; DELETE FROM alarm_ends; DELETE FROM alarms",
        "UPDATE alarms SET chamber = 'C'",
        "UPDATE alarm_ends SET at = at - 60",
        "UPDATE acknowledgements SET operator = 'operator C'",
        "UPDATE set_points SET celsius = 70",
        "DELETE FROM set_points",
    ):
        (path := tmp_path / "changed.db").write_bytes(sound)
        tamper(path, script)
        with Record(path) as changed:
            assert damage_warning(changed, [study]), script
            assert log_damage_warning(changed, [("A", START, END)]), script


def test_an_undated_import_shows_no_date(allfire, record, other, tmp_path):
    (sheet := tmp_path / "shots.csv").write_text(SHOTS)
    here = "--db", record.path
    allfire("import", sheet, "--product", "P", *here)
    allfire("import", sheet, "--product", "Q", "--date", "2019-03-04", *here)
    listed = allfire("list", "--json", *here).json["procedures"]
    assert {each["product"]: each["dated"] for each in listed} == {"P": False, "Q": True}
    started = {
        line.split()[0]: line.split()[1] for line in allfire("list", *here).out.splitlines()[2:]
    }
    assert started == {"1": "-", "2": "2019-03-04"}
    for number, day in ((1, ""), (2, "2019-03-04")):
        sheet.write_text(exported := allfire("export", number, *here).out)
        assert {row["date"][:10] for row in csv.DictReader(io.StringIO(exported))} == {day}
        assert allfire("import", sheet, "--db", other.path).status == 0
        assert find_procedure(other, str(number)).dated == bool(day)

    sheet.write_text("sample,usage,outcome\nS1,10,survived\n")
    allfire("import", sheet, "--product", "R", "--life", 10, "--unit", "km", *here)
    assert Paper.of(allfire, record, 3).row("1", "S1")[-2] == "-"
