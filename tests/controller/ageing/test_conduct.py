import math
from datetime import UTC, datetime

import pytest

from controller.ageing import conduct
from controller.ageing.departures import conduct_departures
from controller.ageing.progress import ContainerStage, Job, stage, tasks
from controller.errors import Refused
from db.alarms import alarm_log
from db.studies.schedule import awaited_pulls, holds, last_opening, pull_times
from tests.controller.ageing.lab import STEP_S
from tui.views.formats import local_time

ONE_STEP_H = STEP_S / 3600


def clauses(lab):
    return [departure.clause for departure in conduct_departures(lab.study)]


def test_loading_waits_for_a_steady_chamber(lab):
    lab.start()
    lab.wait(ONE_STEP_H)
    with pytest.raises(Refused, match="not 70 °C"):
        lab.load("a reason does not warm the chamber")
    lab.wait(0.5)
    with pytest.raises(Refused, match="30 minutes"):
        lab.load()
    lab.wait(1)
    lab.load(ago_s=120)
    assert lab.study.loads[70].clock_starts == lab.clock.now() - 120 + 3600
    assert last_opening(lab.record, "A") == lab.clock.now() - 120
    assert not clauses(lab)
    with pytest.raises(Refused, match="already loaded"):
        lab.load()
    with pytest.raises(Refused, match="an hour after loading"):
        lab.pull(1, "too soon")


def test_the_dip_from_the_open_door_does_not_refuse_the_loading(lab):
    lab.start()
    lab.wait(2)
    lab.room.ovens["A"].open_door(seconds=STEP_S)
    lab.wait(ONE_STEP_H)
    assert lab.room.ovens["A"].temperature_c < 65
    lab.load()
    assert not clauses(lab)


def test_a_chamber_steady_now_does_not_vouch_for_an_earlier_loading(lab):
    lab.start()
    lab.wait(2)
    with pytest.raises(Refused, match="30 minutes"):
        lab.load(ago_s=6600)


def test_without_readings_loading_needs_a_reason(lab):
    lab.start()
    with pytest.raises(Refused, match="give a reason"):
        lab.load()
    lab.load("checked by thermometer")
    assert clauses(lab) == ["6.1"]


def test_a_pull_is_due_within_its_window(lab):
    lab.start_the_clock()
    start, study = lab.clock.now(), lab.study
    stages = [stage(study, study.container(1), start + h * 3600) for h in (7.99, 8, 14, 14.01)]
    assert stages == [
        ContainerStage.AGEING,
        ContainerStage.DUE,
        ContainerStage.DUE,
        ContainerStage.OVERDUE,
    ]
    first = awaited_pulls(lab.record)[0]
    assert [(at - start) / 3600 for at in (first.opens_at, first.due_at, first.closes_at)] == [
        8,
        10,
        14,
    ]

    lab.wait(9)
    with pytest.raises(Refused, match="outside the window around 20 h"):
        lab.pull(2)
    pull = lab.pull(1, ago_s=900)
    assert (pull.hours, pull.exposure.in_band_h) == pytest.approx((8.75, 8.75))
    assert pull.exposure.mean_kinetic_c == pytest.approx(70, abs=0.15)
    with pytest.raises(Refused, match="not in a chamber"):
        lab.pull(1)
    lab.pull(2, "wanted early")
    assert clauses(lab) == ["6.5"]
    assert [each.container for each in awaited_pulls(lab.record)] == [3]


def test_a_corrected_pull_keeps_the_first_entry(lab):
    lab.start_the_clock()
    lab.wait(11)
    earlier = lab.pull(1).pulled_at - 3600
    with pytest.raises(Refused, match="needs a reason"):
        conduct.correct_pull(lab.record, lab.key, 1, lab.act(), earlier)
    with pytest.raises(Refused, match="and now"):
        conduct.correct_pull(lab.record, lab.key, 1, lab.act("late"), lab.clock.now() + 1)
    conduct.correct_pull(lab.record, lab.key, 1, lab.act("entered late"), earlier)
    assert [pull.hours for pull in lab.study.container(1).pulls] == pytest.approx([11, 10])
    assert pull_times(lab.record, "A", 0, math.inf) == [earlier]


def test_hours_at_another_temperature_are_out_of_band(lab):
    lab.start_the_clock()
    lab.wait(6)
    lab.room.ovens["A"].settle(80.0)
    lab.wait(4)
    got = lab.pull(1).exposure
    assert (got.in_band_h, got.out_of_band_h, got.unknown_h) == pytest.approx((6, 4, 0))
    faster = math.exp(0.8 * 11604.518 * (1 / 343.15 - 1 / 353.15))
    assert got.equivalent_h == pytest.approx(6 + 4 * faster, rel=0.01)
    assert clauses(lab) == ["4"]


def stop_the_monitor(lab):
    lab.stop_monitor()
    lab.clock.sleep(3 * 3600)
    lab.restart_monitor()


def unplug_the_adapter(lab):
    lab.room.unplug("A")
    lab.wait(3)
    lab.room.plug_in("A")


def break_the_sensor(lab):
    lab.room.ovens["A"].break_sensor()
    lab.wait(3)
    lab.room.ovens["A"].repair()


@pytest.mark.parametrize("mishap", [stop_the_monitor, unplug_the_adapter, break_the_sensor])
def test_time_without_readings_is_unknown(lab, mishap):
    lab.start_the_clock()
    lab.wait(2)
    mishap(lab)
    lab.wait(5)
    pull = lab.pull(1)
    assert pull.hours == pytest.approx(10)
    assert pull.exposure.unknown_h >= 3
    assert pull.exposure.in_band_h + pull.exposure.out_of_band_h >= 7 - 4 * ONE_STEP_H
    assert "6.4" in clauses(lab)


@pytest.mark.parametrize("since_h", [0.5, 4])
def test_a_clock_set_back_loses_no_hours(lab, since_h):
    lab.start_the_clock()
    lab.wait(10 - since_h)
    lab.clock.step(-2 * 3600)
    lab.wait(since_h)
    pull = lab.pull(1)
    assert pull.hours == pytest.approx(10)
    assert pull.exposure.in_band_h == pytest.approx(8, abs=ONE_STEP_H * 1.01)


def test_the_time_skipped_by_a_clock_set_forward_is_unknown(lab):
    lab.start_the_clock()
    lab.wait(5)
    lab.clock.step(2 * 3600)
    lab.wait(5)
    got = lab.pull(1).exposure
    assert got.in_band_h <= 10
    assert got.unknown_h == pytest.approx(2, abs=ONE_STEP_H * 1.01)


def test_a_pull_acknowledges_the_alarms_that_asked_for_it_and_no_other(lab):
    lab.start_the_clock()
    lab.wait(19)
    lab.pull(1, "forgotten")
    answers = {(a.kind, a.detail["container"], a.operator) for a in alarm_log(lab.record, 9)}
    assert answers == {
        ("pull-due", 1, "operator A"),
        ("pull-overdue", 1, "operator A"),
        ("pull-due", 2, ""),
    }


def test_daylight_saving_moves_the_clock_face_but_not_the_hours(lab, time_zone):
    time_zone("CET-1CEST,M3.5.0,M10.5.0/3")
    lab.clock.step(datetime(2027, 3, 27, 17, tzinfo=UTC).timestamp() - lab.clock.now())
    lab.start_the_clock()
    assert local_time(lab.clock.now()) == "2027-03-27 21:00"
    assert local_time(awaited_pulls(lab.record)[0].due_at) == "2027-03-28 08:00"
    lab.wait(10)
    got = lab.pull(1).exposure
    assert (got.in_band_h, got.unknown_h) == pytest.approx((10, 0))


def test_stopping_early_needs_a_reason_and_frees_the_chamber(lab):
    lab.start_the_clock()
    lab.wait(10)
    lab.pull(1)
    with pytest.raises(Refused, match="Give a reason"):
        conduct.stop_temperature(lab.record, lab.key, 70.0, lab.act())
    conduct.stop_temperature(lab.record, lab.key, 70.0, lab.act("the chamber is needed"))
    assert not holds(lab.record)
    assert not awaited_pulls(lab.record)
    assert [task.job for task in tasks(lab.study, lab.clock.now())] == [Job.REST, Job.END]
    assert clauses(lab) == ["5.5.3"]
    with pytest.raises(Refused, match="not in a chamber"):
        lab.pull(2, "too late")
    with pytest.raises(Refused, match="still to be pulled or tested"):
        conduct.end_study(lab.record, lab.key, lab.act())
    conduct.end_study(lab.record, lab.key, lab.act("results to follow"))
    with pytest.raises(Refused, match="has ended"):
        conduct.end_study(lab.record, lab.key, lab.act("again"))
