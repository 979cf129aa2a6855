import json
from contextlib import closing

import pytest

from controller.config import BenchFile
from drivers.link import Link
from drivers.ports import PortSettings
from drivers.simulators.chambers.room import Room
from drivers.simulators.port import SimulatedPort
from tests.drivers.firing_sets.rig import PROFILE, rig_for
from tests.drivers.terminal import served

FIRING_SET = """
safety.no_fire_wait_s = 60
[firing_set]
unit = "mA"
min_level = 50
max_level = 1000
resolution = 1
pulse_ms = 50
continuity = {current_ma = 5, ceiling_ma = 10, min_ohms = 0.5, max_ohms = 2}
"""
DRIVERS = {
    "keithley2400": 'driver = "keithley2400"\ncompliance_v = 10\n',
    "text": f"driver = 'text'\nprofile = '{PROFILE}'\n",
}
OVEN = {"name": "Oven [A]", "driver": "watlow-f4", "ceiling_c": 80}


def firing_set(port, kind="keithley2400", timeout_s=10):
    return f"{FIRING_SET}{DRIVERS[kind]}port = '{port}'\ntimeout_s = {timeout_s}\n"


def chamber(**keys):
    return "[[chambers]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


@pytest.fixture
def doctor(allfire, tmp_path):
    def run(text, *options):
        (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
        return allfire("doctor", "--bench", tmp_path / "bench.toml", *options)

    return run


@pytest.fixture
def room(clock):
    bench = BenchFile.model_validate({"chambers": [OVEN | {"port": "COM3"}]})
    return Room(bench.chambers, now=clock.monotonic)


@pytest.mark.parametrize("kind", DRIVERS)
def test_a_sound_bench_is_read_and_nothing_is_changed(doctor, room, kind):
    rig, oven = rig_for(kind), room.ovens["Oven [A]"]
    oven.settle(71.0)
    with served(rig.port) as first, served(room.ports["Oven [A]"]) as second:
        text = firing_set(first, kind) + chamber(**OVEN, port=second, timeout_s=10)
        found = doctor(text, "--json").json
        rig.fixture.lid_closed = False
        shown = doctor(text)
    pulser, heater = found["instruments"]
    assert (found["ok"], found["warnings"], pulser["interlock_closed"]) == (True, [], True)
    assert (heater["set_point_c"], round(heater["temperature_c"])) == (71, 71)
    assert {"sent": True, "hex": "01 03 00 00 00 01 84 0a"} in heater["traffic"]
    assert shown.status == 0
    for words in ("Interlock open", "Oven [A]", "set to 71.0 °C", "?\\r", "01 03 00 00 00 01"):
        assert words in shown.out
    sent = b"".join(bytes.fromhex(part["hex"]) for part in pulser["traffic"] if part["sent"])
    assert b":SOUR:CURR " not in sent
    assert b"LEVEL " not in sent
    assert (rig.fixture.log, oven.set_point_writes) == ([], 0)


def test_a_keithley_keeps_its_settings(doctor):
    rig = rig_for("keithley2400")
    rig.instrument.obey(":SOUR:DEL 7")
    with served(rig.port) as name:
        assert doctor(firing_set(name)).status == 0
    assert rig.instrument.obey(":SOUR:DEL?") == "7.000000E+00"


def test_an_output_that_was_left_on_is_a_fault(doctor):
    rig = rig_for("keithley2400")
    rig.instrument.obey(":OUTP ON")
    with served(rig.port) as name:
        assert "found on" in doctor(firing_set(name)).err
    assert rig.instrument.obey(":OUTP?") == "0"


def test_a_level_left_on_a_keithley_and_a_chamber_that_holds_nothing_are_warnings(doctor, room):
    rig = rig_for("keithley2400")
    rig.instrument.obey(":SOUR:FUNC CURR;:SOUR:CURR 0.2")
    room.controllers["Oven [A]"].registers = {200: 2}
    with served(rig.port) as first, served(room.ports["Oven [A]"]) as second:
        text = firing_set(first) + chamber(**OVEN, port=second, timeout_s=10)
        level, programme = doctor(text, "--json").json["warnings"]
    assert "left at 200 mA" in level
    assert "Oven [A] is running a programme" in programme


def test_a_probe_and_humidity_are_read_and_a_disagreement_is_a_warning(doctor):
    keys = {"port": "COM3", "humidity": True}
    probe = {"driver": "eurotherm-3200", "address": 2}
    table = OVEN | keys | {"probe": probe | {"port": "COM3"}}
    room = Room(BenchFile.model_validate({"chambers": [table]}).chambers, lambda: 0.0)
    room.ovens["Oven [A]"].settle(71)
    room.controllers["Oven [A] (probe)"].error_c = 3
    with served(room.ports["Oven [A]"]) as name:
        link = {"port": name, "timeout_s": 10}
        text = chamber(**OVEN, **link) + "humidity = true\n"
        text += chamber(**probe, **link).replace("[[chambers]]", "[chambers.probe]")
        shown = doctor(text)
    assert shown.status == 0
    for words in ("the probe reads 74 °C and the controller 71 °C", "74.0 °C", "45.0 %RH"):
        assert words in " ".join(shown.out.split())


def test_another_make_that_answers_zeros_is_a_warning(doctor, room):
    with served(room.ports["Oven [A]"]) as name:
        text = chamber(**OVEN | {"driver": "eurotherm-2000"}, port=name, timeout_s=10)
        (warning,) = doctor(text, "--json").json["warnings"]
    assert "gives 0 for temperature and set point" in warning


def test_a_fault_is_exit_1_and_the_rest_are_still_checked(doctor, room, tmp_path):
    room.ovens["Oven [A]"].settle(90.0)
    with served(SimulatedPort()) as silent, served(room.ports["Oven [A]"]) as name:
        answer = doctor(
            firing_set(silent, timeout_s=0.05)
            + chamber(name="B", driver="espec", ceiling_c=80, port=str(tmp_path / "none"))
            + chamber(**OVEN, port=name, timeout_s=10),
            "--json",
        )
    found = json.loads(answer.out)
    silence, absent, hot = found["instruments"]
    assert (answer.status, found["ok"], hot["fault"]) == (1, False, None)
    assert "gave no reply" in silence["fault"]
    assert silence["fault"].endswith("Keys: port, driver, baud, parity.")
    assert silence["fault"] in answer.err
    assert absent["fault"].endswith("none cannot be opened: No such file or directory")
    assert ["above its limit" in warning for warning in found["warnings"]] == [True, False]
    assert "set to 90 °C, above its ceiling of 80 °C" in found["warnings"][1]


def test_a_port_in_use_is_left_alone(doctor):
    rig = rig_for("keithley2400")
    rig.driver.prepare(200)
    with served(rig.port) as name, closing(Link(PortSettings(port=name))) as owner:
        owner.open()
        answer = doctor(firing_set(name))
    assert (answer.status, "is in use by" in answer.err) == (1, True)
    assert "Not ready. At fault: Firing set." in answer.out
    rig.driver.verify()


def test_overdue_calibration_is_a_warning(doctor):
    instruments = "".join(
        f"[[instruments]]\nname = '{name}'\nserves = 'measurement'\ndue = {due}\n"
        for name, due in (("Old meter", "2020-01-31"), ("New meter", "2999-01-31"))
    )
    answer = doctor(chamber(name="C", driver="manual", ceiling_c=80) + instruments)
    assert answer.status == 0
    assert "! The calibration of Old meter was due on 2020-01-31." in answer.out
    assert "New meter" not in answer.out
    assert "Operated by hand" in answer.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (firing_set("COM3") + "bauds = 9600", "firing_set.bauds: there is no such key"),
        (firing_set("COM3", "text").replace(PROFILE.name, "absent.toml"), "absent.toml"),
        ("[firing_set", "not valid TOML"),
    ],
    ids=["key", "profile", "syntax"],
)
def test_a_bad_file_is_exit_2(doctor, text, message):
    answer = doctor(text)
    assert (answer.status, answer.out) == (2, "")
    assert message in answer.err


def test_with_no_file_it_still_names_the_ports(allfire):
    answer = allfire("doctor")
    assert answer.status == 2
    assert "There is no bench file" in answer.err
    assert "serial ports:" in answer.err


def test_ports_that_cannot_be_listed_are_a_warning_and_not_taken_for_none(
    allfire, doctor, monkeypatch
):
    def list_ports():
        raise AttributeError("function 'CM_MapCrToWin32Err' not found")

    monkeypatch.setattr("controller.doctor.list_ports", list_ports)
    assert "ports: unknown. The serial ports could not be listed" in allfire("doctor").err
    answer = doctor("")
    assert answer.status == 0
    assert "could not be listed" in answer.out
    assert "none" not in answer.out.lower().split()
