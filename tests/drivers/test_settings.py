"""The bench file's loader gives a value, or one error that names the file and the key."""

import json
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from controller.config import load_bench
from drivers.errors import BadSettings
from drivers.firing_sets.connect import make_firing_set
from tests.drivers.firing_sets.rig import PROFILE, TABLES


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


def bench_text(driver="keithley2400", /, **changes):
    """Changes are TOML text; None takes a key out."""
    table = {key: toml(value) for key, value in TABLES[driver].items()} | changes
    keys = [f"{key} = {value}" for key, value in table.items() if value is not None]
    return "\n".join(["safety.no_fire_wait_s = 60", "[firing_set]", *keys])


@pytest.fixture
def load(tmp_path):
    def loaded(text):
        (tmp_path / "bench.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_bench(tmp_path / "bench.toml")

    return loaded


def continuity(**changes):
    return toml(TABLES["text"]["continuity"] | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"driver": '"k2400"'}, "firing_set.driver: must be one of"),
        ({"driver": None}, "firing_set.driver: this key is missing"),
        ({"max_level": None, "max_lvel": "1"}, "firing_set.max_lvel: there is no such key"),
        ({"max_level": "nan"}, "firing_set.max_level: must be a finite number"),
        ({"max_level": "true"}, "firing_set.max_level: must be a number"),
        ({"max_level": "50"}, "firing_set: max_level must be above min_level"),
        ({"max_level": "1051"}, "max_level is above the 1050 mA that a 2400 can give"),
        ({"min_level": "0"}, "firing_set.min_level: must be above 0"),
        ({"unit": '"V"'}, 'firing_set.unit: must be "A" or "mA"'),
        ({"unit": "mA"}, "): unit = mA"),
        ({"pulse_ms": "\xa050"}, "): pulse_ms = <U+00A0>50"),
        ({"profile": r'"C:\lab\set.toml"'}, "In a path, write \\ as /"),
        ({"profile": r'"C:\Users\set.toml"'}, "In a path, write \\ as /"),
        ({"model": "2400"}, "firing_set.model: must be text in quotes"),
        ({"baudrate": "9600"}, "firing_set.baudrate: there is no such key. Did you mean baud?"),
        ({"language": '"zh"'}, "firing_set.language: there is no such key here"),
        ({"unit": None, "keithley2400": "{}"}, "firing_set.keithley2400: there is no such key"),
        ({"port": '"socket://localhost:1"'}, "firing_set.port: must be a serial port"),
        ({"levels": "[60, 70]"}, "give either resolution or levels"),
        ({"resolution": None, "levels": "[70, 70]"}, "in rising order"),
        ({"resolution": None, "levels": "[40, 70]"}, "must lie between"),
        ({"resolution": None, "levels": '[60, "70"]'}, "firing_set.levels[2]: must be a number"),
        ({"continuity": continuity(current_ma=11)}, "continuity: current_ma is above ceiling_ma"),
        ({"continuity": continuity(current_ma=50, ceiling_ma=50)}, "must be below min_level"),
        ({"continuity": continuity(max_ohms=2000)}, "cannot be measured"),
    ],
)
def test_a_mistake_names_its_key(load, changes, message):
    with pytest.raises(BadSettings, match=r"bench\.toml.*" + re.escape(message)):
        load(bench_text(**changes))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[[chambers]]", "[chambers]", "chambers: needs double brackets"),
        ("[firing_set]", "[[firing_set]]", "firing_set: must be one table"),
        ("[safety]\nno_fire_wait_s = 300", "", "safety.no_fire_wait_s"),
        ("COM4", "COM3", "chambers[1].port: the firing set needs COM3 to itself"),
        ("Oven A", "firing_set", "chambers[1].name: the name firing_set is taken"),
        ('serves = "firing_set"', 'serves = "oven a"', "instruments[1].serves: must be one of"),
        ("calibrated = 2026", "calibrated = 2028", "instruments[1]: calibrated is later than due"),
        ("due = 2027-06-30\n", 'due = "2027', 'end of document): due = "2027'),
    ],
)
def test_a_mistake_in_the_example_names_its_key(load, old, new, message):
    example = PROFILE.with_name("bench.toml").read_text(encoding="utf-8")
    assert load(example).chambers
    with pytest.raises(BadSettings, match=re.escape(message)):
        load(example.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_path_counts_from_the_file_as_notepad_saves_it(load, tmp_path, encoding):
    bench = load(bench_text("text", profile='"set.toml"').replace("\n", "\r\n").encode(encoding))
    assert bench.firing_set.profile == tmp_path / "set.toml"


ODD_VALUES = [
    *("nan", "-inf", "0", "-1", "1e308", "1e-320", "9" * 400, "true", "2027-01-01", "07:00:00"),
    *('""', '"~nobody-at-all/x"', r'"\u0000"', '"{x}"', '"text"', '"manual"', '"."'),
    *("[]", "[[]]", "[{}]", "[1, 2]", "{}", "{text = {}}", "[{driver = []}]", "{driver = 1}"),
]
TOP_KEYS = ["safety", "record", "language", "firing_set", "chambers", "monitor", "instruments"]


@pytest.mark.parametrize("value", ODD_VALUES, ids=lambda value: value[:20])
def test_an_odd_value_at_any_key_is_taken_or_named(load, value):
    texts = {key: f"{key} = {value}" for key in TOP_KEYS}
    for driver, table in TABLES.items():
        texts |= {f"{driver}.{key}": bench_text(driver, **{key: value}) for key in table}
    for key, text in texts.items():
        try:
            bench = load(text)
            if bench.firing_set:
                make_firing_set(bench.firing_set)
        except BadSettings as error:
            about = key.rpartition(".")[2]
            assert about in str(error) or about in ("driver", "profile")
            assert "\n" not in str(error)
            assert "Input " not in str(error)  # the library's own wording


@hypothesis_settings(max_examples=hypothesis_settings().max_examples * 3)
@given(st.integers(0, 300), st.integers(0, 5), st.binary(max_size=5))
def test_a_damaged_file_is_taken_or_refused(load, place, lost, noise):
    text = bench_text().encode()
    with suppress(BadSettings):
        settings = load(text[:place] + noise + text[place + lost :]).firing_set
        assert settings is None or 0 < settings.min_level < settings.max_level <= 1050
