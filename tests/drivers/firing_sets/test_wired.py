"""What every set on a wire promises. The fixture's log is the judge."""

import itertools
import math
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import BadSettings, InstrumentFault, LinkLost, NoReply
from drivers.firing_sets.connect import make_firing_set
from drivers.simulators.port import Fault
from tests.drivers.firing_sets.rig import TABLES, rig_for, settings_for
from tests.drivers.terminal import served

pytestmark = pytest.mark.parametrize("kind", TABLES)


@pytest.fixture
def rig(kind):
    connected = rig_for(kind)
    connected.driver.connect()
    return connected


def shoot(driver, level):
    assert driver.prepare(level) == level
    driver.verify()
    reading = driver.pulse()
    driver.make_safe()
    return reading


def test_a_shot_is_one_pulse_of_the_level_and_width_asked(rig):
    reading = shoot(rig.driver, 280)
    assert (reading.level, reading.volts, reading.nominal_width_ms) == (280, 0.35, 50)
    assert not rig.fixture.fired
    shoot(rig.driver, 300)
    assert rig.fixture.fired
    assert rig.levels == [280, 300]
    assert [on.seconds for on in rig.fixture.log] == pytest.approx([0.05, 0.05], abs=1e-4)


def test_across_a_pseudo_terminal(kind):
    rig = rig_for(kind)
    with served(rig.port) as name:
        driver = make_firing_set(settings_for(kind, port=name, timeout_s=10))
        assert "SIMULATED" in driver.connect()
        assert driver.continuity_ohms() == pytest.approx(1.25)
        assert shoot(driver, 200).level == 200
    with closing(driver), pytest.raises(LinkLost):
        driver.interlock_closed()
    assert rig.levels == [5, 200]


@pytest.mark.parametrize("level", [49.9, 1000.1, -200, math.nan, math.inf])
def test_a_level_outside_the_limits_is_refused_and_undoes_the_last(rig, level):
    rig.driver.prepare(200)
    with pytest.raises(BadSettings, match="outside the bench's limits"):
        rig.driver.prepare(level)
    with pytest.raises(InstrumentFault, match="not been prepared"):
        rig.driver.pulse()
    assert rig.levels == []


@pytest.mark.parametrize("undo", ["pulse", "make_safe", "connect", "continuity_ohms", "close"])
def test_a_preparation_is_good_once(rig, undo):
    rig.driver.prepare(200)
    getattr(rig.driver, undo)()
    before = rig.levels
    with pytest.raises(InstrumentFault, match="not been prepared"):
        rig.driver.pulse()
    assert rig.levels == before


def test_nothing_flows_with_the_lid_open(rig):
    rig.driver.prepare(200)
    assert rig.driver.interlock_closed() is True
    rig.fixture.lid_closed = False
    assert rig.driver.interlock_closed() is False
    for action in (rig.driver.pulse, rig.driver.continuity_ohms):
        with pytest.raises(InstrumentFault, match="interlock is open"):
            action()
    assert rig.levels == []


def test_an_open_lid_is_given_as_the_likely_cause_of_a_pulse_with_no_reply(rig):
    rig.driver.prepare(300)
    receive = rig.instrument.receive

    def jar_the_lid_open(data):
        reply = receive(data)
        rig.fixture.lid_closed = not rig.fixture.fired
        return reply

    rig.instrument.receive = jar_the_lid_open
    rig.port.fail(Fault.LOST_REPLY, on=rig.pulse_command)
    with pytest.raises(NoReply, match="The fixture is open") as caught:
        rig.driver.pulse()
    assert (rig.levels, caught.value.before_pulse) == ([300], False)


def test_a_power_cut_after_preparing_is_caught(rig):
    rig.driver.prepare(200)
    rig.instrument.power_cycle()
    with pytest.raises(InstrumentFault, match="has changed"):
        rig.driver.verify()
    with pytest.raises(InstrumentFault, match="not been prepared"):
        rig.driver.pulse()
    shoot(rig.driver, 210)
    assert rig.levels == [210]


def test_a_pulse_after_a_resync_is_verified_anew(rig):
    rig.driver.prepare(200)
    rig.port.fail(Fault.LOST_REPLY)
    with pytest.raises(NoReply):
        rig.driver.interlock_closed()
    rig.instrument.power_cycle()
    assert rig.driver.interlock_closed()
    with pytest.raises(InstrumentFault, match="has changed"):
        rig.driver.pulse()
    assert rig.levels == []


def test_a_lid_opened_while_the_settings_are_verified_anew_stops_the_pulse(rig):
    rig.driver.prepare(200)
    rig.driver.link.distrust()
    receive = rig.instrument.receive

    def open_the_lid(data):
        rig.fixture.lid_closed &= not (b"LEVEL?" in data or b":SOUR:CURR?" in data)
        return receive(data)

    rig.instrument.receive = open_the_lid
    with pytest.raises(InstrumentFault, match="interlock is open"):
        rig.driver.pulse()
    assert rig.levels == []


def test_an_interlock_reply_that_follows_stray_bytes_is_not_believed(rig):
    rig.port.write(b"*IDN?\rID?\r")
    rig.instrument.serial = "OTHER"
    with pytest.raises(InstrumentFault, match="OTHER"):
        rig.driver.interlock_closed()


@pytest.mark.parametrize("action", ["verify", "connect", "continuity_ohms"])
def test_another_instrument_is_refused(rig, action):
    rig.driver.prepare(200)
    rig.instrument.serial = "OTHER"
    with pytest.raises(InstrumentFault, match=r"OTHER.*not .*SIMULATED"):
        getattr(rig.driver, action)()
    assert rig.levels == []


@pytest.mark.parametrize("fault", Fault)
def test_the_pulse_command_is_never_repeated(rig, fault):
    rig.driver.prepare(200)
    rig.port.fail(fault, on=rig.pulse_command)
    for _attempt in range(2):
        with pytest.raises(InstrumentFault):
            rig.driver.pulse()
        rig.port.mend()
    rig.driver.make_safe()
    assert rig.levels == ([] if fault is Fault.LOST_REQUEST else [200])


@pytest.mark.parametrize("fault", Fault)
def test_a_fault_at_any_point_of_a_shot_gives_the_right_pulse_or_none(kind, fault):
    for place in itertools.count():
        rig = rig_for(kind)
        rig.driver.connect()
        requests, write = [], rig.port.write
        rig.port.write = lambda data, seen=requests, write=write: (seen.append(data), write(data))
        rig.port.fail(fault, skip=place)
        with suppress(InstrumentFault):
            shoot(rig.driver, 200)
        if place >= len(requests):
            break
        assert rig.levels in ([], [200])
        rig.port.mend()
        assert shoot(rig.driver, 210).level == 210
        assert rig.levels in ([210], [200, 210])
        assert [on.seconds for on in rig.fixture.log] == pytest.approx(
            [0.05] * len(rig.levels), abs=1e-4
        )
    assert place > 10


@pytest.mark.parametrize("late_s", [1.5, 2.5, 3.5, 6])
def test_a_late_closed_is_never_taken_for_the_present_state(rig, late_s):
    rig.port.late_s = late_s
    rig.port.fail(Fault.LATE_REPLY)
    with pytest.raises(NoReply):
        rig.driver.interlock_closed()
    rig.fixture.lid_closed = False
    answers = []
    for _poll in range(6):
        with suppress(InstrumentFault):
            answers.append(rig.driver.interlock_closed())
    assert set(answers) == {False}


def test_stray_bytes_make_the_driver_ask_again(rig):
    rig.driver.prepare(200)
    rig.instrument.serial = "OTHER"
    rig.port.write(b"*IDN?\rID?\r")
    with pytest.raises(InstrumentFault, match="OTHER"):
        rig.driver.pulse()
    assert rig.levels == []


def test_half_a_pulse_command_left_by_a_crash_is_not_completed(rig):
    rig.driver.prepare(200)
    rig.instrument.receive(rig.pulse_command)
    with suppress(InstrumentFault):
        rig.driver.connect()
    rig.driver.connect()
    assert rig.levels == []


def test_a_set_that_cannot_be_heard_is_still_told_to_be_safe(rig, kind):
    rig.driver.prepare(200)
    rig.port.fail(Fault.LOST_REPLY, times=math.inf)
    for action in (rig.driver.interlock_closed, rig.driver.make_safe):
        with pytest.raises(NoReply):
            action()
    query, zero = ("LEVEL?", "LEVEL 0.0") if kind == "text" else (":SOUR:CURR?", "0.000000E+00")
    assert rig.instrument.obey(query) == zero


def test_continuity_uses_only_the_small_current(rig):
    assert rig.driver.continuity_ohms() == pytest.approx(1.25)
    rig.fixture.item = None
    assert rig.driver.continuity_ohms() == math.inf
    assert rig.levels == [5, 5]


def test_continuity_needs_its_table(kind):
    with pytest.raises(BadSettings, match="continuity"):
        rig_for(kind, continuity=None).driver.continuity_ohms()


PIECES = ["0", "1", ";", ",", '"', " ", "nan", "1e999", "9.91E37", "-", ".", "OK", "LEVEL ", "\xff"]
REPLIES = st.lists(st.sampled_from(PIECES), max_size=12).map(
    lambda pieces: "".join(pieces).encode("latin-1")
)


@given(place=st.integers(0, 45), reply=REPLIES | st.binary(max_size=20))
def test_any_reply_anywhere_gives_a_value_or_a_named_error(kind, place, reply):
    rig = rig_for(kind)
    receive, count = rig.instrument.receive, itertools.count()

    def forged(data):
        true_reply = receive(data)
        return reply + b"\r" if true_reply and next(count) == place else true_reply

    rig.instrument.receive = forged
    with suppress(InstrumentFault):
        rig.driver.connect()
        assert not math.isnan(rig.driver.continuity_ohms())
        reading = shoot(rig.driver, 200)
        assert all(abs(value or 0) < 9e37 for value in (reading.level, reading.volts))
    assert rig.levels in ([], [5], [5, 200])
