import os
import sys
import time

import pytest

from controller.monitor.chambers import enter_reading
from controller.monitor.destinations import NotifyCommand
from controller.monitor.presence import watch_the_monitor
from controller.monitor.wording import describe
from db.alarms import acknowledge, alarm_log, open_alarms
from db.chambers import wanted_set_point
from db.messages import Message
from db.procedures import Subject
from db.studies.entries import Load, PlannedContainer, PullEntry, add_load, add_pull, add_study
from db.studies.plan import Level, StudyPlan
from db.studies.schedule import hold_chamber


def raised(lab):
    return [alarm.kind for alarm in reversed(alarm_log(lab.record, 99))]


def read_by_hand(lab, celsius):
    enter_reading(lab.record, lab.config, "Hand", celsius, at=lab.clock.now(), operator="B")


def loaded_study(lab):
    """One container in A, due in 2 hours, give or take half an hour."""
    now = lab.hold(71.0)
    plan = StudyPlan((Level(71.0, "A", (1.0,)),), samples=1, early_h=0.5, late_h=0.5)
    subject, groups = Subject("operator A", "P", "L"), [PlannedContainer(1, 71.0, 1.0, (1,))]
    study = add_study(lab.record, subject, plan, groups, at=now, simulated=True).id
    hold_chamber(lab.record, study, 71.0, "A")
    add_load(lab.record, study, Load(71.0, now, "operator A", "A", now))
    return study


def pull(lab, study):
    now = lab.clock.now()
    add_pull(lab.record, study, 1, PullEntry(now, "operator A", "A", now, 1.0, None))
    lab.oven.open_door(seconds=30)


def test_out_of_band_has_a_delay_and_a_deadband(make_lab):
    lab = make_lab(settle_s=0)
    lab.want(60.0, "Hand")
    for celsius, seconds, alarmed in [
        (61.0, 400, False),
        (61.1, 290, False),
        (60.0, 10, False),
        (58.9, 300, False),
        (58.9, 10, True),
        (59.1, 100, True),
        (59.2, 10, False),
    ]:
        read_by_hand(lab, celsius)
        lab.run(seconds)
        assert lab.alarms() == [("out-of-band", "Hand")] * alarmed
    assert raised(lab) == ["out-of-band"]


def test_heating_up_is_no_alarm_but_never_arriving_is(make_lab):
    lab = make_lab(interval_s=60)
    lab.want(80.0)
    lab.want(80.0, "B")
    lab.room.ovens["B"].fail_heater()
    lab.run(7200)
    assert raised(lab) == []
    lab.run(360)
    assert lab.alarms() == [("out-of-band", "B")]


def test_an_alarm_outlives_a_restart_a_lost_link_and_its_cause_until_acknowledged(lab):
    lab.hold(60.0)
    lab.oven.fail_heater()
    lab.run(900)
    lab.stop()
    lab.room.unplug("A")
    lab.start()
    lab.run(30)
    (alarm,) = open_alarms(lab.record)
    assert (alarm.kind, alarm.ended_at) == ("out-of-band", None)
    lab.room.plug_in("A")
    lab.oven.repair()
    lab.run(900)
    assert (lab.alarms(), len(open_alarms(lab.record))) == ([], 1)
    for operator in ("operator A", "operator B"):
        acknowledge(lab.record, [alarm.id], at=5.0, operator=operator, note="fuse")
    (logged,) = alarm_log(lab.record, 9)
    assert (logged.operator, logged.acknowledged_at, logged.note) == ("operator A", 5.0, "fuse")
    assert open_alarms(lab.record) == []


@pytest.mark.parametrize(("drop_to_c", "left_at"), [(None, 85.0), (25.0, 25.0), (88.0, 85.0)])
def test_over_temperature_drops_the_set_point_only_where_the_site_says(
    make_lab, drop_to_c, left_at
):
    lab = make_lab(drop_to_c=drop_to_c)
    lab.hold(85.0)
    lab.oven.run_away()
    lab.run(1800)
    assert lab.alarms()[0] == ("over-temperature", "A")
    assert lab.oven.set_point_c == wanted_set_point(lab.record, "A").celsius == left_at
    assert "panel-change" not in raised(lab)


def test_a_refused_set_point_is_an_alarm_until_another_is_taken(lab):
    lab.stop()
    lab.want(80.0)
    lowered = lab.config.chambers[0].model_copy(update={"ceiling_c": 70.0})
    lab.config.chambers[0] = lowered
    lab.start()
    lab.run(30)
    assert "above its ceiling" in describe(open_alarms(lab.record)[0])
    assert lab.oven.set_point_writes == 0
    lab.want(65.0)
    lab.run(10)
    assert (lab.alarms(), raised(lab)) == ([], ["set-point-refused"])


def test_a_pull_is_due_then_overdue_and_the_door_is_no_alarm(make_lab):
    lab = make_lab(interval_s=30, band_delay_s=0)
    study = loaded_study(lab)
    lab.run(5370)
    assert lab.alarms() == []
    lab.run(30)
    assert lab.alarms() == [("pull-due", "A")]
    lab.run(3630)
    assert describe(open_alarms(lab.record)[0]) == "Overdue: pull container 1 of study 1 from A."
    pull(lab, study)
    lab.run(600)
    assert (lab.alarms(), raised(lab)) == ([], ["pull-due", "pull-overdue"])


def test_no_recovery_five_minutes_after_a_pull(lab):
    study = loaded_study(lab)
    lab.run(10)
    pull(lab, study)
    lab.oven.fail_heater()
    lab.run(290)
    assert raised(lab) == []
    lab.run(10)
    assert raised(lab) == ["no-recovery"]
    lab.run(900)
    assert lab.alarms() == [("no-recovery", "A")]


def test_a_held_manual_chamber_asks_for_its_reading(make_lab):
    lab = make_lab(interval_s=3600)
    lab.want(60.0, "Hand")
    lab.run(25 * 3600)
    assert lab.alarms() == [("reading-due", "Hand")]
    read_by_hand(lab, 60.0)
    lab.run(3600)
    assert lab.alarms() == []


def test_low_disk(make_lab):
    lab = make_lab(low_disk_mb=1e12)
    lab.run(20)
    assert raised(lab) == ["low-disk"]


def test_the_notification_gets_text_as_text(make_lab, tmp_path):
    name, heard = "$(x); {kind} 'A'", tmp_path / "heard"
    script = "import sys; open(sys.argv[1], 'a').write('|'.join(sys.argv[2:]))"
    lab = make_lab(
        chambers=[{"name": name, "driver": "espec", "port": "COM1", "ceiling_c": 90}],
        notify=[sys.executable, "-c", script, str(heard), "{kind}", "<{chamber}>", "{other}"],
    )
    lab.room.unplug(name)
    lab.run(200)
    lab.stop()
    deadline = time.monotonic() + 20
    while not (heard.exists() and heard.read_text()) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert heard.read_text() == f"lost-link|<{name}>|{{other}}"


def test_a_batch_file_gets_no_character_that_its_shell_would_obey(tmp_path):
    script = tmp_path / "page.cmd"
    if os.name == "nt":
        script.write_text('@type nul >"%~dp0heard %1"\n')
    else:
        script.write_text('#!/bin/sh\n: >"${0%/*}/heard $1"\n')
        script.chmod(0o755)
    message = Message(0, "", "", chamber='R&D"%OS%"')
    assert NotifyCommand([str(script), "{chamber}"]).send(message) == ""
    assert (tmp_path / "heard R＆D'％OS％'").exists()


def test_a_notification_that_fails_is_an_alarm(make_lab, tmp_path):
    lab = make_lab(low_disk_mb=1e12, notify=[str(tmp_path / "missing")])
    deadline = time.monotonic() + 20
    while len(raised(lab)) < 2 and time.monotonic() < deadline:
        lab.run(10)
    assert raised(lab) == ["low-disk", "notify-failed"]


def test_the_screen_misses_a_monitor_that_died_or_is_needed(lab):
    def silent():
        alarms = watch_the_monitor(lab.record, lab.clock)
        return [alarm.kind for alarm in alarms if alarm.ended_at is None] == ["monitor-silent"]

    assert not silent()
    lab.run(10)
    lab.clock.sleep(30)
    assert not silent()
    lab.clock.sleep(1)
    assert silent()
    assert silent()
    lab.run(10)
    assert not silent()
    lab.stop()
    assert not silent()
    lab.want(60.0)
    assert silent()
    assert raised(lab) == ["monitor-silent"] * 2
