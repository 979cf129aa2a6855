"""What is stored as JSON keeps its keys, whatever the fields are called in the source."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from controller.assessment.settings import SETTINGS_FORMAT
from controller.bench.plan import PLAN_FORMAT as RUN_FORMAT
from db.json_format import JsonFormat, Key
from db.procedures import Kind, list_procedures
from db.record import Record, to_json
from db.studies.plan import PLAN_FORMAT as STUDY_FORMAT


@dataclass(frozen=True)
class Renamed:
    celsius: float
    hours: tuple = ()


def test_a_renamed_field_is_refused_until_its_key_points_at_it():
    with pytest.raises(TypeError, match=r"differ in \['celsius', 'temperature_c'\]"):
        JsonFormat(Renamed, "temperature_c", "hours")
    kept = JsonFormat(Renamed, Key("temperature_c", field="celsius"), Key("hours", read=tuple))
    assert kept.write(Renamed(60, (1, 2))) == {"temperature_c": 60, "hours": (1, 2)}
    assert kept.read({"temperature_c": 60, "hours": [1, 2]}) == Renamed(60, (1, 2))
    assert kept.read({"temperature_c": 60}) == Renamed(60)


def added(old, new):
    """The keys and values that `new` has beyond `old`, all of whose own it must keep."""
    if isinstance(old, dict):
        inner = [each for key in old for each in added(old[key], new[key])]
        return inner + [(key, new[key]) for key in new.keys() - old.keys()]
    if isinstance(old, list):
        return [each for pair in zip(old, new, strict=True) for each in added(*pair)]
    assert old == new
    return []


def test_released_settings_keep_their_keys_and_read_with_these_defaults(tmp_path):
    formats = {
        Kind.SENSITIVITY: RUN_FORMAT,
        Kind.FIXED_LEVEL: RUN_FORMAT,
        Kind.ASSESSMENT: SETTINGS_FORMAT,
        Kind.STUDY: STUDY_FORMAT,
    }
    path = Path(shutil.copy(Path(__file__).with_name("formats") / "1.db", tmp_path))
    defaults = set()
    with Record(path) as record:
        for procedure in list_procedures(record, *formats):
            kept = formats[procedure.kind]
            written = json.loads(to_json(kept.write(kept.read(procedure.settings))))
            defaults.update(added(procedure.settings, written))
    assert defaults == {
        ("stays_closed", False),
        ("aim", "all-fire"),
        ("follows", None),
        ("batch", None),
        ("samples", None),
        ("source", "after"),
    }
