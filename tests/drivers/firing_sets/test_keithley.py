import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import BadReply, InstrumentFault, NoReply
from drivers.simulators.port import Fault
from tests.drivers.firing_sets.rig import rig_for


def prepared(level=200, **changes):
    rig = rig_for("keithley2400", **changes)
    rig.driver.connect()
    assert rig.driver.prepare(level) == level
    return rig


@pytest.mark.parametrize("spelling", ["ENAB", "INT"])
def test_the_instrument_itself_blocks_a_lid_opened_at_the_last_moment(spelling):
    rig = prepared(interlock=spelling)
    receive = rig.instrument.receive

    def open_the_lid_on_the_pulse(data):
        rig.fixture.lid_closed = b":READ?" not in data
        return receive(data)

    rig.instrument.receive = open_the_lid_on_the_pulse
    with pytest.raises(NoReply, match="its interlock blocked the output") as caught:
        rig.driver.pulse()
    assert (rig.levels, caught.value.before_pulse) == ([], False)
    assert "cable" not in str(caught.value)


def test_another_error_that_stopped_the_pulse_is_named():
    rig = prepared()
    rig.instrument.obey(":SOUR:CLE:AUTO 0")
    with pytest.raises(NoReply, match="reports 803"):
        rig.driver.pulse()


def test_a_crash_at_any_moment_before_the_pulse_leaves_no_level_for_the_panel_to_apply():
    rig = prepared()
    receive, left = rig.instrument.receive, set()

    def note_the_level(data):
        reply = receive(data)
        left.add(float(rig.instrument.obey(":SOUR:CURR?")))
        return reply

    rig.instrument.receive = note_the_level
    assert rig.driver.prepare(400) == 400
    rig.driver.interlock_closed()
    rig.driver.verify()
    rig.instrument.obey(":OUTP ON")
    assert (left, rig.levels, rig.fixture.fired) == ({0}, [0], False)


def test_a_level_that_reads_back_wrong_just_before_the_pulse_stops_it():
    rig = prepared()
    rig.forge(b":SOUR:CURR 0.2;", b"9.000000E-01")
    with pytest.raises(InstrumentFault, match="did not take") as caught:
        rig.driver.pulse()
    assert (rig.levels, caught.value.before_pulse) == ([], True)


def test_a_connection_that_broke_off_is_finished_later():
    rig = rig_for("keithley2400", interlock="INT")
    rig.port.fail(Fault.LOST_REPLY, on=b":SYST:ERR?")
    with pytest.raises(NoReply):
        rig.driver.connect()
    assert rig.driver.interlock_closed() is True


def test_a_set_without_an_interlock_is_refused():
    with pytest.raises(InstrumentFault, match="neither spelling"):
        rig_for("keithley2400", interlock="NONE").driver.connect()


def test_the_interlock_is_not_believed_while_it_is_disabled():
    rig = prepared()
    rig.instrument.power_cycle()
    rig.fixture.lid_closed = False
    assert rig.driver.interlock_closed() is False


PANEL = [
    ":SOUR:CURR 0.20001",
    ":SOUR:CLE:AUTO OFF",
    ":OUTP:ENAB OFF",
    ":SENS:VOLT:PROT 0.1",
    ":SENS:VOLT:RANG 0.2",
    ":SENS:VOLT:NPLC 10",
    ':SENS:RES:MODE AUTO;:SENS:FUNC "RES"',
    ":SOUR:FUNC VOLT",
    ":SOUR:CURR:MODE SWE",
    ":SOUR:DEL 1",
    ":TRIG:COUN 2",
    ":ARM:COUN 2",
    ":ARM:SOUR TIM",
    ":ROUT:TERM REAR",
    ":FORM:ELEM CURR,TIME,STAT",
    "*RST",
]


@pytest.mark.parametrize("change", PANEL)
def test_a_change_at_the_panel_is_caught_and_then_put_right(change):
    rig = prepared()
    rig.instrument.obey(change)
    with pytest.raises(InstrumentFault, match="has changed"):
        rig.driver.verify()
    rig.driver.prepare(200)
    assert rig.driver.pulse().level == 200
    assert [(on.level, round(on.seconds, 3)) for on in rig.fixture.log] == [(200, 0.05)]


def test_an_output_switched_on_at_the_panel_is_switched_off():
    rig = prepared()
    rig.instrument.obey(":OUTP ON")
    with pytest.raises(InstrumentFault, match="found on"):
        rig.driver.interlock_closed()
    assert rig.instrument.obey(":OUTP?;:SOUR:CURR?") == "0;0.000000E+00"


@pytest.mark.parametrize(
    ("model", "amperes", "volts"),
    [
        ("2400", 1.05, 21),
        ("2400", 0.105, 210),
        ("2400-LV", 1.05, 21),
        ("2401", 1.05, 21),
        ("2410", 0.021, 1100),
        ("2420", 3.15, 21),
        ("2420", 1.05, 63),
        ("2425", 1.05, 105),
        ("2430", 3.15, 21),
        ("2440", 5.25, 10.5),
    ],
)
def test_each_model_reaches_its_corners_and_no_further(model, amperes, volts):
    table = {"model": model, "unit": "A", "min_level": 0.01, "resolution": 0.001}
    rig = prepared(amperes, **table, max_level=amperes, compliance_v=volts)
    assert rig.driver.pulse().level == amperes
    with pytest.raises(ValueError, match="compliance_v is above"):
        prepared(**table, max_level=amperes, compliance_v=volts + 0.1)
    with pytest.raises(ValueError, match="is above"):
        prepared(**table, max_level=amperes + 0.001, compliance_v=volts)


@pytest.mark.parametrize(
    "identity",
    [
        b"KEITHLEY INSTRUMENTS,MODEL 2450,04096218,1.6.7c",
        b"KEITHLEY INSTRUMENTS INC.,MODEL 2420,1234567,C30",
        b"RIGOL TECHNOLOGIES,DP832,DP8A0001,00.01.14",
    ],
)
def test_another_model_is_refused_before_it_is_told_anything(identity):
    rig = rig_for("keithley2400")
    rig.instrument.obey(":SOUR:DEL 7")
    rig.forge(b"*IDN?", identity)
    for action in (rig.driver.connect, rig.driver.make_safe):
        with pytest.raises(InstrumentFault, match="not Keithley 2400"):
            action()
    assert rig.instrument.obey(":SOUR:DEL?") == "7.000000E+00"


def test_a_refused_setting_is_named():
    rig = prepared()
    rig.forge(b":SYST:ERR?", b'-221,"Settings conflict"')
    with pytest.raises(InstrumentFault, match=r"did not take .*Settings conflict"):
        rig.driver.prepare(200)


def test_a_2430_put_in_pulse_mode_is_caught():
    rig = prepared(model="2430")
    rig.instrument.obey(":SOUR:FUNC:SHAP PULS")
    with pytest.raises(InstrumentFault, match="has changed"):
        rig.driver.verify()


def test_continuity_leaves_the_level_at_zero():
    rig = prepared()
    rig.driver.continuity_ohms()
    assert float(rig.instrument.obey(":SOUR:CURR?")) == 0


def test_continuity_follows_a_pulse_on_a_high_voltage_range():
    rig = prepared(100, max_level=100, compliance_v=100)
    rig.driver.pulse()
    assert rig.driver.continuity_ohms() == pytest.approx(1.25)


def test_too_little_voltage_shows_as_compliance():
    rig = prepared(400)
    rig.fixture.load(300, ohms=50)
    reading = rig.driver.pulse()
    assert (reading.level, reading.volts, reading.in_compliance) == (200, 10, True)
    assert not rig.fixture.fired


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        (b"-2.000000E+00,-1.470096E-08,+2.151000E+04", (-1.470096e-05, -2, False)),
        (b"+9.910000E+37,+9.900000E+37,+4.096000E+03", (None, None, False)),
        (b"+2.100000E-01,+2.000000E-01,+6.553600E+04", (None, 0.21, True)),
    ],
)
def test_readings(reply, expected):
    rig = prepared()
    rig.forge(b":READ?", reply)
    reading = rig.driver.pulse()
    assert (reading.level, reading.volts, reading.in_compliance) == expected


FIELDS = st.sampled_from(["nan", "inf", "1e999", "", "1_0", "0.5", "-8", "+4.096E+03", "1e30"])


@given(st.lists(FIELDS, min_size=1, max_size=5))
def test_only_a_well_formed_reading_is_taken(fields):
    rig = prepared()
    rig.forge(b":READ?", ",".join(fields).encode() or b"?")
    numbers = {"0.5", "-8", "+4.096E+03", "1e30"}
    if set(fields) <= numbers and fields[2:] == ["+4.096E+03"]:
        assert rig.driver.pulse().volts == float(fields[0])
    else:
        with pytest.raises(BadReply):
            rig.driver.pulse()


def test_a_long_pulse_is_waited_for():
    rig = prepared(pulse_ms=5000)
    rig.port.late_s = 5.2
    rig.port.fail(Fault.LATE_REPLY, on=b":READ?")
    assert rig.driver.pulse().level == 200


@pytest.mark.parametrize("firmware", [b"1.6.7c", b"1.7.12b", b" 2.0"])
def test_a_later_model_that_imitates_a_2400_is_refused(firmware):
    rig = rig_for("keithley2400")
    rig.instrument.obey(":SOUR:DEL 7")
    rig.forge(b"*IDN?", b"KEITHLEY INSTRUMENTS INC.,MODEL 2400,04096218," + firmware)
    with pytest.raises(InstrumentFault, match="imitates a 2400"):
        rig.driver.connect()
    assert rig.instrument.obey(":SOUR:DEL?") == "7.000000E+00"


def test_a_range_that_ends_just_below_the_limit_is_not_taken():
    rig = prepared(100, max_level=100, compliance_v=22)
    receive = rig.instrument.receive
    rig.instrument.receive = lambda data: receive(data).replace(b"2.100000E+02", b"21.00")
    with pytest.raises(InstrumentFault, match=r"RANG 22: it answers 21\.00"):
        rig.driver.prepare(100)
