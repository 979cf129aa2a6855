"""One study, seen by the monitor, a merge, a restore and an import: all must agree."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from pytest import approx

from controller.ageing import conduct
from controller.ageing.status import readiness
from controller.errors import Refused
from controller.monitor.status import ChamberCondition, read_status
from db.alarms import open_alarms
from db.backup import back_up
from db.chambers import add_set_point, held_set_points
from db.procedures import find_procedure
from db.readings import Origin, TemperatureReading, add_logged_readings, add_readings
from db.record import Record
from db.studies.schedule import awaited_pulls, holds, last_opening, pull_times
from db.temperature_log import temperature_log
from tests.controller.ageing.lab import SHORT, Lab


@pytest.fixture
def lab(record, clock):
    opened = Lab(record, clock)
    yield opened
    opened.stop_monitor()


def alarms(lab):
    return [(a.kind, a.chamber) for a in open_alarms(lab.record) if a.ended_at is None]


def restart_with(lab, chambers):
    """The monitor goes on with another bench file."""
    lab.stop_monitor()
    lab.config = lab.config.model_copy(update={"chambers": chambers})
    wired = lab.room.make_chambers()
    lab.room.make_chambers = lambda: {each.name: wired[each.name] for each in chambers}
    lab.restart_monitor()


def test_a_held_chamber_that_the_monitor_does_not_know_is_an_alarm(lab):
    lab.start_the_clock()
    restart_with(lab, lab.config.chambers[1:])
    lab.wait(0.5)
    assert alarms(lab) == [("lost-link", "A")]
    conduct.end_study(lab.record, lab.key, lab.act("the oven is gone"))
    lab.wait(0.5)
    assert alarms(lab) == []


def test_the_demo_s_monitor_keeps_off_a_record_with_a_held_chamber(allfire, record):
    add_set_point(record, "A", 60.0, at=0, operator="B")
    answer = allfire("demo", "--headless", "--scenario", "ageing", "--db", record.path)
    assert (answer.status, "holds a chamber" in answer.err) == (2, True)


def test_a_study_keeps_its_band_when_the_bench_file_widens_it(lab):
    lab.start(levels=(replace(SHORT.levels[0], band_c=0.5),))
    lab.wait(2)
    lab.room.make_chambers()["A"].write_set_point(70.8)
    lab.wait(2)
    assert ("out-of-band", "A") in alarms(lab)
    assert read_status(lab.record, lab.config, lab.clock).chambers[0].standing is (
        ChamberCondition.OUT_OF_BAND
    )
    assert not readiness(lab.record, lab.config, lab.study.plan.levels[0], lab.clock.now()).steady


def test_a_corrected_pull_is_not_taken_for_a_loading(lab):
    """A loading excuses an hour out of band."""
    lab.start_the_clock()
    lab.wait(10)
    at = lab.pull(1).pulled_at
    conduct.correct_pull(lab.record, lab.key, 1, lab.act("mistyped"), at - 1800)
    lab.room.make_chambers()["A"].write_set_point(60)
    lab.wait(0.5)
    assert ("out-of-band", "A") in alarms(lab)


def test_another_bench_s_study_has_nothing_to_do_with_this_bench_s_chambers(allfire, lab, other):
    lab.start_the_clock()
    lab.wait(10)
    at = lab.pull(1).pulled_at
    assert allfire("import", lab.record.path, "--db", other.path).status == 0
    add_readings(other, [TemperatureReading("A", int(at), 90.0, 36000)])
    with pytest.raises(Refused, match="run elsewhere"):
        conduct.correct_pull(other, lab.key, 1, lab.act("mistyped"), at - 60)
    assert last_opening(other, "A") is None
    assert pull_times(other, "A", 0, at) == []


def test_a_stop_that_comes_back_after_a_restore_frees_the_chamber(allfire, lab, tmp_path):
    lab.start_the_clock()
    back_up(lab.record.path, backup := tmp_path / "backup.db")
    lab.wait(10)
    lab.pull(1)
    with Record(backup) as restored:
        assert allfire("import", lab.record.path, "--db", backup).status == 0
        assert [pull.container for pull in awaited_pulls(restored)] == [2, 3]
        assert len(pull_times(restored, "A", 0, lab.clock.now())) == 1
        conduct.end_study(lab.record, lab.key, lab.act("given up"))
        assert allfire("import", lab.record.path, "--db", backup).status == 0
        assert (awaited_pulls(restored), holds(restored)) == ([], [])
        assert held_set_points(restored) == {}


def test_a_study_under_way_is_said_to_be_unwatched_after_a_merge(allfire, lab, other):
    lab.start_the_clock()
    assert "no pull alarms" in allfire("import", lab.record.path, "--db", other.path).err
    conduct.end_study(lab.record, lab.key, lab.act("given up"))
    assert allfire("import", lab.record.path, "--db", other.path).err == ""


def test_a_logger_that_runs_ahead_adds_no_hours(lab):
    lab.start_the_clock()
    lab.wait(5)
    now = lab.clock.now()
    logged = [(now + 60 * minute, 70.0) for minute in range(-120, 55)]
    add_logged_readings(lab.record, "A", logged, at=now, operator="B", file="log.csv")
    lab.wait(5)
    pull = lab.pull(1)
    assert (pull.hours, pull.exposure.unknown_h) == approx((10, 0))


def test_a_log_over_time_that_has_readings_says_so(allfire, record, tmp_path):
    day = int(datetime(2024, 3, 2, tzinfo=UTC).timestamp())
    add_readings(record, [TemperatureReading("A", day, 70.0, 86400, Origin.THERMOMETER)])
    log = tmp_path / "log.csv"
    log.write_text("time,temperature_c\n2024-03-01 22:00Z,85\n2024-03-02 01:00Z,85\n")
    assert "2.0 h" in allfire("import", log, "--chamber", "A", "--db", record.path).err


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        ("date (UTC+8),stimulus,response\n2024-03-01 08:30,1,1\n", ()),
        ("日期(GMT+08:00),temperature_c,hours,tested,failed\n2024-03-01 08:30,70,9,5,1\n", ()),
        ("date (UTC+8),stimulus,response\n2024-03-01 00:30Z,1,1\n", ()),
        ("date (UTC+8),time,temperature_c\n2024-03-01,08:30,70\n", ("--chamber", "A")),
    ],
)
def test_a_zone_in_the_date_s_heading_holds(allfire, record, tmp_path, time_zone, sheet, options):
    time_zone("EST5")
    (path := tmp_path / "sheet.csv").write_text(sheet, encoding="utf-8")
    assert allfire("import", path, "--db", record.path, *options).status == 0
    if options:
        ((at, *_rest),) = temperature_log(record, "A", 0, 2e9)
    else:
        at = find_procedure(record, "1").at
    assert at == datetime(2024, 3, 1, 0, 30, tzinfo=UTC).timestamp()
