"""A second thermometer, humidity, and what a controller says of itself."""

import pytest

from controller.monitor.chambers import enter_reading
from controller.monitor.status import ChamberCondition, read_status
from controller.monitor.unsaved import keep_unsaved
from controller.monitor.wording import describe
from db.alarms import open_alarms
from db.history import time_at_temperature
from db.readings import TemperatureReading
from drivers.errors import BadSettings
from tests.controller.monitor.lab import Lab
from tui.views.chambers import chamber_note

OVEN = {"name": "A", "driver": "espec", "port": "COM3", "ceiling_c": 90}
PROBE = {"driver": "aibus", "port": "COM4"}
BY_HAND = {"name": "A", "driver": "manual", "ceiling_c": 90, "probe": PROBE}


@pytest.fixture
def start(record, clock):
    labs = []

    def with_chamber(table, error_c=0.0, **settings):
        settings = {"interval_s": 30, "band_delay_s": 120, **settings}
        labs.append(lab := Lab(record, clock, [table], **settings))
        if "probe" in table:
            lab.room.controllers["A (probe)"].error_c = error_c
        lab.since = lab.hold(71)
        return lab

    yield with_chamber
    for lab in labs:
        lab.stop()


def mean(lab, name):
    seconds = time_at_temperature(lab.record, name, lab.since, lab.clock.now()).seconds_at
    return sum(value * spent for value, spent in seconds.items()) / sum(seconds.values())


def words(lab):
    return " ".join(describe(alarm) for alarm in open_alarms(lab.record) if not alarm.ended_at)


def status(lab):
    return read_status(lab.record, lab.config, lab.clock).chambers[0]


def test_a_stopped_chamber_is_an_alarm_only_while_held_and_across_a_restart(start):
    lab = start(OVEN)
    lab.room.controllers["A"].mode = "STANDBY"
    lab.run(90)
    assert lab.alarms() == [("not-holding", "A")]
    assert "A is stopped (STANDBY)" in words(lab)
    lab.stop()
    lab.room.unplug("A")
    lab.start()
    lab.run(30)
    assert ("not-holding", "A") in lab.alarms()
    lab.room.plug_in("A")
    lab.want(None)
    lab.run(30)
    assert lab.alarms() == []


def test_a_set_point_that_would_not_survive_a_power_cut_is_an_alarm(start):
    lab = start(OVEN | {"driver": "watlow-pm"})
    lab.room.controllers["A"].registers = {2494: 59}
    lab.run(90)
    assert lab.alarms() == [("controller-set-up", "A")]
    assert "after a power cut" in words(lab)


def test_a_probe_is_logged_and_a_lasting_disagreement_is_an_alarm(start):
    lab = start(OVEN | {"probe": PROBE, "humidity": True}, error_c=3)
    lab.run(90)
    assert lab.alarms() == []
    lab.run(60)
    assert lab.alarms() == [("probe-disagrees", "A")]
    logged = [mean(lab, name) for name in ("A", "A (probe)", "A (%RH)")]
    assert logged == pytest.approx([71, 74, 45], abs=0.2)
    lab.room.unplug("A (probe)")
    lab.run(90)
    assert lab.alarms() == [("probe-disagrees", "A"), ("probe-fault", "A")]
    assert lab.known_and_unknown(lab.since) == (240, 0)
    lab.room.plug_in("A (probe)")
    lab.room.controllers["A (probe)"].error_c = 0
    lab.run(30)
    assert lab.alarms() == []
    assert "humidity 45.0 %RH" in chamber_note(status(lab))


def test_a_probe_that_lags_on_the_way_to_a_set_point_is_no_alarm(start):
    lab = start(OVEN | {"probe": PROBE}, error_c=5)
    lab.want(30)
    lab.run(300)
    assert lab.alarms() == []


def test_exposure_and_the_band_can_go_by_the_probe(start):
    lab = start(OVEN | {"probe": PROBE, "exposure_by": "probe"}, error_c=0.5)
    lab.run(120)
    assert [mean(lab, "A"), mean(lab, "A (controller)")] == pytest.approx([71.5, 71], abs=0.2)
    lab.room.controllers["A (probe)"].error_c = 1.5
    lab.room.unplug("A")
    lab.run(180)
    assert set(lab.alarms()) == {("lost-link", "A"), ("out-of-band", "A")}
    lab.room.plug_in("A")
    lab.room.unplug("A (probe)")
    lab.want(60)
    lab.run(90)
    assert (lab.oven.set_point_c, lab.known_and_unknown(lab.since)) == (60, (300, 90))
    assert "A (probe): COM4" in words(lab)


@pytest.mark.parametrize("exposure_by", ["controller", "probe"])
@pytest.mark.parametrize("hot", ["A", "A (probe)"])
def test_either_thermometer_alone_raises_over_temperature_and_the_drop(start, exposure_by, hot):
    lab = start(OVEN | {"probe": PROBE, "exposure_by": exposure_by}, drop_to_c=25)
    lab.room.controllers[hot].error_c = 40
    lab.run(120)
    assert ("over-temperature", "A") in lab.alarms()
    assert lab.oven.set_point_c == 25


def test_a_manual_chamber_can_be_logged_by_its_probe(start):
    lab = start(BY_HAND | {"exposure_by": "probe"}, drop_to_c=25)
    lab.run(60)
    enter_reading(lab.record, lab.config, "A", 65, at=lab.clock.now(), operator="operator A")
    assert (status(lab).standing, lab.known_and_unknown(lab.since)) == (
        ChamberCondition.IN_BAND,
        (60, 0),
    )
    lab.oven.settle(120)
    lab.run(90)
    assert ("over-temperature", "A") in lab.alarms()
    assert "dropped" not in words(lab)


def test_a_typed_reading_is_compared_with_the_probe(start):
    lab = start(BY_HAND, error_c=4)
    enter_reading(lab.record, lab.config, "A", 71, at=lab.clock.now(), operator="operator A")
    lab.run(30)
    assert lab.alarms() == [("probe-disagrees", "A")]


@pytest.mark.parametrize("driver", ["watlow-f4", "binder-mb1", "omron-e5cc", "espec", "aibus"])
def test_no_probe_is_ever_written_to(start, driver):
    lab = start(OVEN | {"probe": PROBE | {"driver": driver}})
    lab.want(60)
    lab.run(60)
    assert (lab.oven.set_point_writes, mean(lab, "A (probe)") > 60) == (1, True)
    probe = lab.room.make_chambers()["A (probe)"]
    with pytest.raises(BadSettings, match="never written"):
        probe.write_set_point(60)
    assert not probe.link.trace


@pytest.mark.parametrize(
    ("driver", "value"), [("watlow-f4", 45), ("binder-mb2", 45), ("espec", 45), ("aibus", 71)]
)
def test_a_separate_hygrometer_by_any_driver(start, driver, value):
    lab = start(OVEN | {"hygrometer": PROBE | {"driver": driver}})
    lab.run(60)
    assert mean(lab, "A (%RH)") == pytest.approx(value, abs=0.2)
    lab.oven.humidity = 0  # as from an input that is not fitted
    lab.run(90)
    assert lab.alarms() == ([] if driver == "aibus" else [("probe-fault", "A")])


@pytest.mark.parametrize("exposure_by", ["controller", "probe"])
def test_a_controller_in_alarm_can_show_over_temperature_that_the_probe_misses(start, exposure_by):
    lab = start(OVEN | {"probe": PROBE, "exposure_by": exposure_by})
    lab.room.controllers["A"].error_c, lab.room.controllers["A"].alarms = 59, (3,)
    lab.run(120)
    assert ("over-temperature", "A") in lab.alarms()
    lab.stop()
    lab.room.unplug("A")
    lab.start()
    lab.run(60)
    assert ("over-temperature", "A") in lab.alarms()
    lab.room.plug_in("A")
    lab.room.controllers["A"].error_c, lab.room.controllers["A"].alarms = 0, ()
    lab.run(60)
    assert lab.alarms() == []


def test_unsaved_readings_that_the_rescue_file_cannot_hold_are_counted(tmp_path):
    readings = [
        TemperatureReading(name, 1_800_000_000, 71, 10) for name in ("A", "A (probe)", "A (%RH)")
    ]
    for some in (readings, readings[1:]):
        assert "that are lost: 2." in keep_unsaved(tmp_path / "r.db", some, ["A"], 1_800_000_000)
