import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from drivers.chambers.connect import make_chambers
from drivers.chambers.profile import ModbusProfile
from drivers.chambers.settings import (
    AibusSettings,
    Chambers,
    EspecSettings,
    ModbusSettings,
    wired_instruments,
)
from drivers.errors import BadSettings
from drivers.settings import Settings, load_settings
from drivers.simulators.chambers.room import Room
from tests.drivers.chambers.rig import MAKES, OTHER_MAKES, settings

PAGE = (Path(__file__).parents[3] / "docs/reference/chambers.md").read_text(encoding="utf-8")
KEYS = sorted(
    {key for model in (ModbusSettings, EspecSettings, AibusSettings) for key in model.model_fields}
)
A = '[[chambers]]\nname = "A"\nport = "COM3"\nceiling_c = 100\n'
B = A.replace('"A"', '"B"')
F4 = 'driver = "watlow-f4"\n'
PROBE = "[chambers.probe]\n" + F4


class Bench(Settings):
    chambers: Chambers


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
        return load_settings(Bench, tmp_path / "bench.toml").chambers

    return from_text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (A + 'driver = "watlow"', 'chambers[1].driver: must be one of "watlow-f4"'),
        (A + 'driver = "manual"', "chambers[1].port: there is no such key"),
        (A + 'driver = "modbus"', "chambers[1].profile: this key is missing"),
        (A + 'driver = "modbus"\nprofile = "none.toml"', "none.toml: No such file"),
        (A + 'driver = "aibus"\naddress = 0', "chambers[1].address: must be at least 1"),
        (A + F4 + "address = 0", "chambers[1].address: must be at least 1"),
        (A + F4 + "band_c = 0", "chambers[1].band_c: must be above 0"),
        (A + F4 + "data_bits = 7", "chambers[1].data_bits: must be 8"),
        (A + F4 + "over_temperature_c = nan", "over_temperature_c: must be a finite number"),
        (A.replace('"A"', '" "') + F4, "chambers[1].name: must be one line"),
        (A + F4 + "profile.order = 1", "chambers[1].profile.order: there is no such key"),
        (A + F4 + "profile.sensor_register = true", "sensor_register: must be a whole number"),
        (A + F4 + 'profile.format = "float32"', "needs word_order"),
        (A + F4 + "profile.unit_register = false", "give unit, or unit_register"),
        (A + F4 + "profile.decimals_register = false", "give decimals"),
        (A + F4 + "profile.unit_codes = {C = 1, F = 1}", "two units the same code"),
        (A + F4 + B + F4, "A and B share COM3, so each needs an address"),
        (A + F4 + B + F4 + "address = 2\nbaud = 19200\necho = true", "agree on: baud, echo"),
        (A + F4 + B + 'driver = "aibus"\naddress = 2', "the same protocol"),
        (A + 'driver = "espec"\n' + B + 'driver = "espec"\naddress = 2', "needs an address"),
        (
            A.replace("COM3", "socket://oven") + F4,
            "port: must be a serial port, socket://HOST:PORT",
        ),
        (A.replace("COM3", "socket://oven:70000") + F4, "port: must be a serial port, socket"),
        (A.replace("COM3", "rfc2217://oven:1") + F4, "port: must be a serial port, socket"),
        (A.replace("COM3", "modbus-tcp://oven") + 'driver = "espec"', "does not speak Modbus"),
        (A + 'driver = "samwon-temi"', "give decimals"),
        (A + F4 + "profile.set_point_register = false", "A needs profile.set_point_register"),
        (A + F4 + 'exposure_by = "probe"', "needs a probe"),
        (A + F4 + PROBE, "chambers[1].probe.port: this key is missing"),
        (A + F4 + PROBE + 'port = "COM3"', "A and A (probe) share COM3, so each needs an address"),
        (A + F4 + PROBE + "ceiling_c = 1", "probe: ceiling_c belongs to the chamber itself"),
        (
            A + F4 + "humidity = true\n" + PROBE + 'port = "COM4"\nhumidity = true',
            "only one source",
        ),
        (A + 'driver = "watlow-pm"\nhumidity = true', "give profile.humidity_register"),
        (A + 'driver = "aibus"\nhumidity = true', "give a hygrometer table"),
    ],
)
def test_a_mistake_is_named(load, text, message):
    with pytest.raises(BadSettings, match=re.escape(message)):
        load(text)


def test_limits_have_defaults():
    plain, strict = settings(
        {"driver": "aibus"}, {"driver": "aibus", "address": 2, "over_temperature_c": 90}
    )
    assert (plain.band_c, plain.limit_c, strict.limit_c) == (1, 105, 90)


def test_the_documented_examples_load_and_share_links_by_port(load, tmp_path):
    *bench, profile = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "omron.toml").write_text(profile, encoding="utf-8")
    tables = load("".join(bench))
    chambers = make_chambers(tables)
    assert list(chambers) == [unit.name for unit in wired_instruments(tables)]
    assert "Oven 3" not in chambers
    assert {"Oven 6 (probe)", "Oven 6 (%RH)"} < set(chambers)
    assert chambers["Oven 1"].link is chambers["Oven 2"].link is not chambers["Oven 4"].link
    assert not any(chamber.link.is_open for chamber in chambers.values())
    assert tables[-1].profile.name == tomllib.loads(profile)["name"]
    with pytest.raises(BadSettings, match="only the built-in"):
        Room(tables, lambda: 0.0)


def test_every_key_and_driver_is_documented():
    assert [
        word
        for word in [*KEYS, *ModbusProfile.model_fields, *MAKES, *OTHER_MAKES]
        if f"`{word}`" not in PAGE
    ] == []


VALUES = st.recursive(
    st.booleans() | st.integers(-1, 70000) | st.floats() | st.sampled_from(["", "C", "x", "\0"]),
    lambda inner: (
        st.lists(inner) | st.dictionaries(st.sampled_from([*ModbusProfile.model_fields]), inner)
    ),
    max_leaves=3,
)


@given(
    st.sampled_from([*MAKES, "modbus"]), st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2)
)
def test_any_table_makes_a_chamber_or_is_refused(driver, keys):
    try:
        tables = settings({"driver": driver} | keys)
    except ValidationError:
        return
    assert list(make_chambers(tables)) == [keys.get("name", "A")]
