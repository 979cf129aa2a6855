"""Off the clean path, the monitor goes on watching and says what is wrong."""

import sys
import threading
from pathlib import Path

import pytest

from controller.monitor.chambers import enter_reading, set_by_hand
from controller.monitor.status import ChamberCondition, read_status
from controller.monitor.wording import describe
from db.alarms import open_alarms
from drivers.simulators.port import Fault
from tests.controller.monitor.lab import CHAMBERS
from tests.controller.monitor.test_alarms import loaded_study, raised

ESPEC_WRITE = b"TEMP,S"


def lose_writes(lab, name, fault=Fault.LOST_REQUEST):
    port = lab.room.ports[name]
    port.fail(fault, on=ESPEC_WRITE, times=float("inf"))
    return port


def damage_header(path):
    """Return what mends it."""

    def write(data):
        with path.open("r+b") as file:
            file.write(data)

    sound = path.read_bytes()[:100]
    write(b"\xff" * 100)
    return lambda: write(sound)


@pytest.mark.parametrize(("settings", "limit_c"), [({}, 95), ({"over_temperature_c": 92}, 92)])
def test_the_over_temperature_limit_is_where_the_bench_file_puts_it(make_lab, settings, limit_c):
    lab = make_lab(chambers=[CHAMBERS[0] | settings, CHAMBERS[2] | settings])
    # The simulated air ripples by 0.15 °C.
    for wired_c, read_c, alarmed in [(-0.3, 0, []), (0.3, 0.01, ["A", "Hand"])]:
        lab.oven.settle(limit_c + wired_c)
        now = lab.clock.now()
        enter_reading(lab.record, lab.config, "Hand", limit_c + read_c, at=now, operator="B")
        lab.run(70)
        hot = [("over-temperature", name) for name in alarmed]
        assert sorted(lab.alarms()) == [("above-ceiling", "A"), *hot]


def test_a_write_that_gets_no_answer_stops_no_reading_and_is_tried_until_it_is_taken(lab):
    oven, port = lab.room.ovens["B"], lose_writes(lab, "B")
    oven.settle(130.0)
    lab.want(71.0, "B")
    lab.run(70)
    assert lab.alarms() == [("over-temperature", "B"), ("set-point-refused", "B")]
    assert (lab.count_readings("B"), lab.gaps("B")) == (7, [])
    port.mend()
    lab.run(10)
    assert (oven.set_point_c, lab.alarms()) == (71.0, [("over-temperature", "B")])


def test_a_dropped_set_point_is_an_alarm_until_the_studys_is_back(make_lab, web):
    lab = make_lab(drop_to_c=25.0, interval_s=120, notify_urls=[web.url], remind_every_s=0)
    loaded_study(lab)
    lab.oven.run_away()
    lab.run(1200)
    lab.oven.repair()
    lab.run(2400)
    lab.stop()
    lab.start()
    lab.run(120)
    assert (round(lab.oven.temperature_c), lab.alarms()) == (25, [("set-point-dropped", "A")])
    assert (
        read_status(lab.record, lab.config, lab.clock).chambers[0].standing
        is ChamberCondition.DROPPED
    )
    said = dict(zip(web.titles(), (m["message"] for m in web.messages), strict=True))
    assert "being dropped to 25 °C" in said["Over-temperature, A"]
    assert "Study 1 needs 71 °C" in said["Set point dropped, A"]
    assert "Set point dropped" in said["Ended, but not all is well: Over-temperature, A"]
    assert not any(title.startswith("All clear") for title in said)

    lab.room.unplug("A")
    set_by_hand(lab.record, lab.config, "A", 71.0, at=lab.clock.now(), operator="operator A")
    lab.run(120)
    assert lab.alarms() == [("set-point-dropped", "A")]
    lab.room.plug_in("A")
    lab.run(120)
    assert (lab.oven.set_point_c, lab.alarms()) == (71.0, [])


def restart(lab):
    lab.stop()
    lab.clock.sleep(36_000)
    lab.start()


def sleep_the_computer(lab):
    lab.clock.step(36_000)


def freeze_the_process(lab):
    lab.clock.sleep(36_000)


@pytest.mark.parametrize(
    ("pause", "gaps"),
    [
        (restart, [("stopped", 36_010), ("link", 10)]),
        (freeze_the_process, [("stopped", 36_010), ("link", 10)]),
        (sleep_the_computer, [("clock", 36_000), ("link", 20)]),
    ],
)
def test_ten_hours_away_then_seconds_unplugged(lab, pause, gaps):
    lab.hold(60.0)
    pause(lab)
    lab.room.unplug("A")
    lab.run(10)
    lab.room.plug_in("A")
    lab.run(10)
    assert lab.gaps() == gaps


def test_each_cause_of_a_long_gap_keeps_its_own_time(lab):
    start = lab.hold(60.0)
    lab.oven.break_sensor()
    lab.run(50)
    lab.room.unplug("A")
    for _restart in range(2):
        lab.run(30)
        restart(lab)
    lab.oven.repair()
    lab.room.plug_in("A")
    lab.run(10)
    assert lab.gaps() == [("sensor", 60), *[("link", 20), ("stopped", 36_010)] * 2]
    assert lab.known_and_unknown(start) == (0, 72_120)


def test_a_record_damaged_under_the_monitor_is_told_and_the_ovens_are_still_watched(make_lab, web):
    lab = make_lab(notify_urls=[web.url], drop_to_c=25.0)
    start = lab.hold(60.0)
    mend = damage_header(lab.record.path)
    lab.oven.settle(130.0)
    lab.oven.set_at_panel(60.0)
    lab.run(90)
    assert web.titles()[1:] == ["Record fault", "Over-temperature, A", "Set point dropped, A"]
    assert lab.oven.set_point_c == 25.0
    mend()
    lab.run(10)
    assert lab.known_and_unknown(start) == (100, 0)


def test_a_bug_that_ends_the_rounds_is_told_first_and_not_at_every_restart(
    make_lab, web, monkeypatch
):
    lab = make_lab(notify_urls=[web.url])
    monkeypatch.setattr("controller.monitor.monitor.pull_conditions", lambda *_given: 1 / 0)
    for _restart in range(3):
        with pytest.raises(ZeroDivisionError):
            lab.monitor.run(threading.Event())
        assert web.titles() == ["The monitor has failed"]
        lab.stop()
        lab.start()
    assert "ZeroDivisionError" in web.messages[0]["message"]


@pytest.mark.parametrize("error", [PermissionError(13, "Access is denied"), MemoryError()])
def test_whatever_ends_a_backup_is_an_alarm_that_no_restart_ends(make_lab, monkeypatch, error):
    def fail(*_given, **_named):
        raise error

    def back_up():
        lab.monitor._backups.start_if_due()
        lab.monitor._backups._thread.join()
        lab.run(10)

    lab = make_lab(backup_every_h=24)
    with monkeypatch.context() as patch:
        patch.setattr("controller.monitor.backups.rotate_backups", fail)
        back_up()
    assert type(error).__name__ in describe(open_alarms(lab.record)[0])
    restart(lab)
    lab.run(10)
    assert lab.alarms() == [("backup-failed", "")]
    back_up()
    assert (lab.alarms(), raised(lab)) == ([], ["backup-failed"])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("header", "record.db"), ("moved", "backups"), ("bench", "ceiling_c")],
)
def test_a_monitor_that_cannot_start_tells_somebody_once(
    allfire, make_lab, web, tmp_path, fault, cause
):
    lab = make_lab(backup_every_h=24)
    lab.monitor._backups.start_if_due()
    lab.monitor._backups._thread.join()
    lab.stop()
    bench = Path(tmp_path, "bench.toml")
    ceiling = '"hot"' if fault == "bench" else 90
    bench.write_text(
        f'[monitor]\nnotify_urls = ["{web.url}"]\n'
        f'[[chambers]]\nname = "A"\ndriver = "manual"\nceiling_c = {ceiling}'
    )
    if fault == "header":
        damage_header(lab.record.path)
    elif fault == "moved":
        if sys.platform == "win32":
            pytest.skip("Windows refuses to rename an open file")
        lab.record.path.rename(tmp_path / "elsewhere")
    for status in (503, 200, 200):
        web.status = status
        answer = allfire("monitor", "--bench", bench)
        assert (answer.status != 0, cause in answer.err) == (True, True)
    assert web.titles() == ["The monitor cannot start"]
    assert cause in web.messages[0]["message"]
    assert lab.record.path.exists() == (fault != "moved")


@pytest.mark.parametrize("chamber", CHAMBERS[:2])
def test_a_controller_wrongly_declared_fahrenheit_is_an_alarm_at_once(make_lab, chamber):
    lab, name = make_lab(chambers=[chamber | {"unit": "F"}]), chamber["name"]
    lab.room.controllers[name].fahrenheit = False
    lab.oven.settle(70)
    lab.run(80)
    assert lab.alarms() == [("controller-set-up", name)]
    assert all("scale_checked = true" in describe(alarm) for alarm in open_alarms(lab.record))
