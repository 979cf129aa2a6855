"""What holds for all controllers alike."""

import math
import time
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.chambers.base import ControllerRejected, SensorFault
from drivers.chambers.connect import make_chambers
from drivers.errors import BadReply, BadSettings, InstrumentFault, LinkLost, NoReply
from drivers.simulators.port import Fault
from tests.drivers.chambers.rig import MAKES, MODBUS, PROTOCOLS, bus, rig, sent, settings, tamper
from tests.drivers.terminal import served

every_make = pytest.mark.parametrize("driver", MAKES)
every_protocol = pytest.mark.parametrize("driver", PROTOCOLS)


@every_make
@pytest.mark.parametrize("unit", ["C", "F"])
def test_temperatures_are_right_across_zero_on_either_scale(driver, unit):
    made = rig(driver, **({} if driver in MODBUS else {"unit": unit}))
    made.controller.fahrenheit = unit == "F"
    for celsius in (-40.5, -18.0, -0.5, 0.0, 0.5, 99.5):
        assert made.chamber.write_set_point(celsius) == celsius
        assert made.oven.set_point_c == pytest.approx(celsius, abs=1e-4)
        made.oven.settle(celsius - 5)
        made.oven.set_at_panel(celsius)
        assert made.chamber.read() == (celsius - 5, celsius)


@every_make
def test_a_set_point_is_written_only_on_a_change(driver):
    made = rig(driver)
    for celsius in (71, 64.1, 64.1, 64.1):
        assert made.chamber.write_set_point(celsius) == pytest.approx(celsius, abs=1e-3)
    made.chamber.close()
    assert made.oven.set_point_writes == 1
    made.oven.set_at_panel(50)
    made.chamber.write_set_point(64.1)
    assert made.oven.set_point_writes == 2


@every_protocol
@pytest.mark.parametrize("celsius", [100.001, math.inf, -math.inf, math.nan, -300])
def test_nothing_is_sent_for_a_set_point_above_the_ceiling_or_senseless(driver, celsius):
    chamber = rig(driver).chamber
    with pytest.raises(BadSettings, match=r"^A: "):
        chamber.write_set_point(celsius)
    assert not sent(chamber)
    assert chamber.write_set_point(100) == 100


@every_make
def test_a_set_point_that_the_controller_refuses_or_clamps_is_no_success(driver):
    made = rig(driver)
    made.controller.highest_c = 80
    with pytest.raises(ControllerRejected):
        made.chamber.write_set_point(90)


@every_make
def test_a_broken_sensor_is_a_fault_and_the_set_point_can_still_be_dropped(driver):
    made = rig(driver)
    made.oven.break_sensor()
    with pytest.raises(SensorFault, match=r"^A "):
        made.chamber.read()
    assert made.chamber.write_set_point(25) == 25
    made.oven.repair()
    assert made.chamber.read() == (71, 25)


@pytest.mark.parametrize("driver", ["watlow-f4", "eurotherm-3200", "aibus"])
def test_decimal_places_are_followed_and_never_truncated(driver):
    made = rig(driver)
    for decimals, celsius in [(0, 64), (2, 64.1), (1, -0.1), (3, 20.125)]:
        made.controller.decimals = decimals
        assert made.chamber.write_set_point(celsius) == celsius == made.oven.set_point_c
        made.oven.settle(celsius)
        assert made.chamber.read() == (celsius, celsius)
    with pytest.raises(BadSettings, match="so many decimal places"):
        made.chamber.write_set_point(71)
    made.controller.decimals = 0
    with pytest.raises(BadSettings, match="nearest step is 72"):
        made.chamber.write_set_point(71.5)


def test_rounding_to_whole_fahrenheit_is_reported_and_never_passes_the_ceiling():
    made = rig("watlow-f4", steady_c=23, ceiling_c=82)
    made.controller.fahrenheit, made.controller.decimals = True, 0
    assert [made.chamber.write_set_point(71) for _again in range(2)] == [71.111, 71.111]  # 160 °F
    with pytest.raises(BadSettings, match=r"82\.222"):
        made.chamber.write_set_point(82)
    assert made.oven.set_point_writes == 1


def change_decimals(made, to, after):
    replies = iter(range(1, 100))

    def press_keys(request, reply):
        if next(replies) == after:
            made.controller.decimals = to
        return reply

    tamper(made, press_keys)


@pytest.mark.parametrize("after", range(1, 6))
def test_a_change_of_scale_in_the_middle_of_a_poll_gives_no_false_value(after):
    made = rig("watlow-f4")
    made.chamber.read()
    change_decimals(made, to=2, after=after)
    assert made.chamber.read() == (71, 71)


@pytest.mark.parametrize("after", range(2, 15))
def test_a_change_of_scale_on_the_way_to_a_write_never_makes_60_into_600(after):
    made = rig("watlow-f4")
    made.controller.decimals, made.controller.highest_c = 2, 1000
    made.chamber.read()
    change_decimals(made, to=1, after=after)
    with suppress(InstrumentFault):
        made.chamber.write_set_point(60)
    assert made.oven.set_point_c in (60, 71)


def test_nothing_is_written_after_stray_bytes_until_the_controller_is_recognised():
    made = rig("watlow-f4")
    made.chamber.read()
    tamper(made, lambda _request, reply: reply + b"\1\2")
    with pytest.raises(BadReply):
        made.chamber.write_set_point(60)
    assert made.oven.set_point_writes == 0


@every_make
def test_an_echoing_adapter_works_when_declared_and_is_named_when_not(driver):
    declared, undeclared = rig(driver, echo=True), rig(driver)
    assert declared.chamber.write_set_point(60) == 60
    assert declared.chamber.read() == (71, 60)
    undeclared.port.echo = True
    with pytest.raises(BadReply, match="Set echo = true"):
        undeclared.chamber.read()
    for made, error in [(declared, NoReply), (undeclared, BadReply)]:
        made.port.devices.clear()
        with pytest.raises(error):
            made.chamber.write_set_point(50)


@every_make
@pytest.mark.parametrize("late_s", [1.5, 2.2, 3.3, 7])
def test_a_reply_however_late_is_never_taken_for_another(driver, late_s):
    for skip in range(6):
        made = rig(driver)
        made.oven.set_at_panel(30)
        made.chamber.read()
        made.port.late_s = late_s
        made.port.fail(Fault.LATE_REPLY, skip=skip)
        readings = []
        for _poll in range(12):
            with suppress(NoReply, BadReply):
                readings.append(made.chamber.read())
        assert set(readings) == {(71, 30)}


@every_make
def test_replies_that_lag_one_request_behind_give_no_value_and_no_write(driver):
    made = rig(driver)
    made.chamber.read()
    waiting = [b""]
    tamper(made, lambda request, reply: waiting.append(reply) or waiting.pop(0))
    for _poll in range(6):
        with suppress(InstrumentFault):
            assert made.chamber.read() == (71, 71)
        with pytest.raises(InstrumentFault):
            made.chamber.write_set_point(50)
    assert made.oven.set_point_c == 71


@every_make
@given(st.lists(st.tuples(st.sampled_from(Fault), st.integers(0, 25)), max_size=5), st.booleans())
def test_no_run_of_faults_gives_a_false_value_or_a_false_success(driver, faults, echo):
    room, chambers = bus(driver, 71, 30, echo=echo)
    port = room.ports["1"]
    port.late_s = 2.4
    for fault, skip in faults:
        port.fail(fault, skip=skip)
    for wanted in (40, 50, 60):
        for name, celsius in [("1", 71), ("2", 30)]:
            oven = room.ovens[name]
            with suppress(InstrumentFault):
                assert chambers[name].write_set_point(wanted) == round(oven.set_point_c) == wanted
            with suppress(InstrumentFault):
                assert chambers[name].read() == (celsius, round(oven.set_point_c, 3))
            assert round(oven.set_point_c, 3) in (celsius, 40, 50, 60)
            room.plug_in(name)


@every_make
@given(st.data())
def test_any_bytes_in_place_of_a_reply_give_the_truth_or_a_named_error(driver, data):
    made = rig(driver)
    spoilt = data.draw(st.integers(0, 12))
    replies = iter(range(1000))

    def spoil(request, reply):
        if next(replies) != spoilt:
            return reply
        start = data.draw(st.integers(0, len(reply)))
        end = data.draw(st.integers(start, len(reply)))
        return reply[:start] + data.draw(st.binary(max_size=12)) + reply[end:]

    tamper(made, spoil)
    for _poll in range(3):
        with suppress(InstrumentFault):
            # Without a checksum, a digit of the tenths can change unseen.
            assert made.chamber.read() == (pytest.approx(71, abs=0.5 * (driver == "espec")), 71)
    made.port.devices[:] = [made.controller]
    assert made.chamber.read() == (71, 71)


@every_protocol
def test_a_dead_unit_is_asked_less_often_and_starves_nobody(driver):
    room, chambers = bus(driver, 50, 60, 70)
    room.ovens["2"].cut_power(3600)
    trace, asked = chambers["2"].link.trace, 0
    for _poll in range(14):
        assert (chambers["1"].read(), chambers["3"].read()) == ((50, 50), (70, 70))
        trace.clear()
        with pytest.raises(NoReply):
            chambers["2"].read()
        asked += len(trace)
    assert asked == 6
    room.ovens["2"].repair()
    for _poll in range(2):
        with pytest.raises(NoReply, match="2 is still not answering"):
            chambers["2"].read()
    assert chambers["2"].read() == (60, 60)


@every_protocol
def test_an_unplugged_adapter_is_found_again(driver):
    room, chambers = bus(driver, 50)
    identity = chambers["1"].identify()
    room.unplug("1")
    for _poll in range(2):
        with pytest.raises(LinkLost, match="COM3"):
            chambers["1"].read()
    room.plug_in("1")
    assert (chambers["1"].read(), chambers["1"].identify()) == ((50, 50), identity)


@every_make
def test_nothing_sleeps_on_a_simulated_port(driver, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail("slept"))
    made = rig(driver)
    assert made.chamber.write_set_point(60) == made.chamber.read().set_point_c == 60


@every_make
@pytest.mark.parametrize("echo", [False, True])
def test_across_a_real_terminal(driver, echo):
    made = rig(driver, steady_c=-40.5, echo=echo)
    pauses = {"query_pause_s": 0, "setting_pause_s": 0} if driver == "espec" else {}
    with served(made.port) as name:
        table = {"driver": driver, "port": name, "timeout_s": 20, "echo": echo, **pauses}
        chamber = make_chambers(settings(table))["A"]
        assert chamber.write_set_point(-25.5) == -25.5
        assert chamber.read() == (-40.5, -25.5)
    with pytest.raises(LinkLost):
        chamber.read()
