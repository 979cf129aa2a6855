"""Working hours, moved pulls, and the calendar and labels that go with them."""

from datetime import UTC, date, datetime

import pytest
from icalendar import Calendar

from controller.ageing.departures import conduct_departures
from controller.ageing.labels import check_taken, container_code
from controller.ageing.moves import move_pulls, offered_moves
from controller.clock import SystemClock
from controller.config import BenchFile
from controller.demo.ageing import demo_chambers, weekday_clock
from controller.demo.laboratory import SimulatedOperator
from controller.errors import Refused
from controller.monitor.monitor import Monitor
from controller.working_hours import WorkingHours
from db.alarms import open_alarms
from db.studies.schedule import awaited_pulls
from drivers.simulators.chambers.room import Room
from tui.views.formats import local_time, read_time
from tui.views.study_record import corrections


def test_pulls_keep_to_working_days_across_a_holiday_and_a_change_of_clocks(time_zone):
    time_zone("CET-1CEST,M3.5.0,M10.5.0/3")
    site = WorkingHours(holidays=[date(2027, 3, 29)], extra_days=[date(2027, 4, 3)])
    starts = read_time("2027-03-24 10:00")  # a Wednesday
    fitted = site.fit(starts, (48, 96, 192, 240, 276))
    assert [local_time(starts + 3600 * hours, "%a %d %H") for hours in fitted] == [
        "Fri 26 10",
        "Tue 30 08",
        "Thu 01 11",
        "Sat 03 11",
        "Mon 05 08",
    ]


@pytest.mark.parametrize("table", [{"start": "8 am"}, {"end": "07:00"}, {"days": ["monday"]}])
def test_working_hours_that_make_no_sense_are_refused(table):
    with pytest.raises(ValueError, match="working_hours"):
        BenchFile.model_validate({"working_hours": table})


def test_the_alarms_and_the_record_follow_a_move(lab):
    def move(container, hours, reason="holiday"):
        times = {container: starts + 3600 * hours}
        move_pulls(lab.record, lab.key, times, lab.act(reason))

    def alarmed():
        return [a.kind for a in open_alarms(lab.record) if "pull" in a.kind and not a.ended_at]

    lab.start_the_clock()
    starts = lab.study.loads[70].clock_starts
    lab.wait(9)
    assert alarmed() == ["pull-due"]
    for arguments, cause in (((1, 8), "to come"), ((1, 20), "already"), ((1, 17, ""), "reason")):
        with pytest.raises(Refused, match=cause):
            move(*arguments)
    assert not lab.study.container(1).moves
    move(1, 17)
    lab.wait(5.5)
    assert alarmed() == []
    lab.wait(2)
    assert alarmed() == ["pull-due"]
    assert lab.pull(1).hours == pytest.approx(16.5)
    (departure,) = (d for d in conduct_departures(lab.study) if "Container" in d.text)
    assert departure.text.endswith("moved from 10 h to 17.0 h.")
    assert corrections(lab.study)[1].rows[0][3:] == ["Pull moved: 10.0 h to 17.0 h", "holiday"]
    with pytest.raises(Refused, match="not in a chamber"):
        move(1, 40)
    lab.wait(8)
    with pytest.raises(Refused, match="overdue"):
        move(2, 40)


def test_the_commands_move_pulls_and_write_files(lab, allfire, tmp_path, monkeypatch):
    lab.start_the_clock()
    monkeypatch.setattr(SystemClock, "now", staticmethod(lab.clock.now))
    bench, ics, page = (tmp_path / name for name in ("b.toml", "p.ics", "l.html"))
    bench.write_text('[working_hours]\ndays = ["wed"]\nstart = "9:00"\nend = 12:00:00\n')
    where = "--db", lab.record.path, "--bench", bench
    signed = "--reason", "closed", "--operator", "operator A", "--json", *where
    assert "outside working hours" in allfire("pulls", "list", *where).out
    pulls = allfire("pulls", "move", "1", "--into-working-hours", *signed).json["pulls"]
    assert [pull["in_working_hours"] for pull in pulls] == [True] * 3
    site = WorkingHours(days=["wed"], start="9:00", end="12:00")
    assert not offered_moves(lab.study, site, lab.clock.now())
    assert "write it like" in allfire("pulls", "move", "1", "3", "--to", "2040-01-02", *signed).err
    assert allfire("pulls", "move", "1", "3", "--to", "2040-01-02 09:00+08:00", *signed).status == 0
    assert allfire("pulls", "calendar", "-o", ics, *where).status == 0
    last = Calendar.from_ical(ics.read_bytes()).walk("VEVENT")[-1]
    assert last["dtstart"].dt == datetime(2040, 1, 2, 1, tzinfo=UTC)
    assert (last["uid"], last["sequence"]) == (f"{lab.key}-3@allfire", 2)
    assert allfire("pulls", "labels", "1", "-o", page, *where).status == 0
    plain = [word for word in signed if word != "--json"]
    said = allfire("pulls", "move", "1", "1", "--to", "2039-01-03 09:00", *plain).out
    assert "to Mon 2039-01-03 09:00." in said and "containers of its chamber: 2." in said
    assert "Pulls outside working hours" in allfire("status", *where).out
    assert allfire("pulls", "labels", "1", "-o", page, *where).status != 0

    study, container = lab.study, lab.study.container(2)
    code = container_code(study, container)
    assert code in page.read_text("utf-8")
    check_taken(study, container, code.lower().replace("-", "/"))
    for wrong, cause in ((f"{code}1", "container 2"), ("AF-00000000-2", "another study")):
        with pytest.raises(ValueError, match=cause):
            check_taken(study, container, wrong)


def test_the_demos_pulls_fall_in_working_hours(record, clock):
    site, clock = WorkingHours(), weekday_clock(clock.now())
    config = BenchFile(chambers=demo_chambers(), working_hours=site, monitor={"interval_s": 3600})
    room = Room(config.chambers, clock.monotonic)
    laboratory = SimulatedOperator(record, config, clock, room, 1)
    with Monitor(config, record, clock, room.make_chambers()) as monitor:
        for _hour in range(5):
            laboratory.pass_an_hour(monitor)
    assert [site.include(pull.due_at) for pull in awaited_pulls(record)] == [True] * 24
