"""What is stored as JSON keeps its keys, whatever the fields are called in the source."""

import json
import re
import shutil
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from pathlib import Path

import pytest

from analysis.sensitivity.designs.base import Description, Setting
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.designs.updown import UpDown
from controller.ageing.choices import _choices_format
from controller.assessment.settings import SETTINGS_FORMAT
from controller.bench.plan import PLAN_FORMAT as RUN_FORMAT
from controller.config import Instrument
from controller.instruments import stored_instruments
from controller.products.catalogue import Revision, define, save_product
from db.json_format import JsonFormat, Key
from db.procedures import Kind, list_procedures
from db.record import Record, to_json
from db.studies.plan import PLAN_FORMAT as STUDY_FORMAT
from db.studies.plan import StudyPlan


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


# A line may gain keys at its end. None may lose one, or have one renamed.
STORED_KEYS = """
at title body purpose kind chamber alarm id
conditioning_c soak_h room_c room_humidity
design parameters stimulus dist reverse_from shots ordered skip_lead_in precision allowed_failures \
must_fire reliability confidence seed serials stays_closed aim follows batch
in_band_h out_of_band_h unknown_h mean_kinetic_c equivalent_h
level volts in_compliance nominal_width_ms reply
levels samples baseline parameters degradation early_h late_h activation_ev use_temperature_c \
end_of_life purpose criterion seed departures_reason source
life durability confidence
name samples failures
name serial accuracy serves calibrated due
name stimulus unit dist reverse_from design aim shots pulse_ms min_level max_level serials \
stays_closed settings requirement parameters
name unit lower upper source
number values mode failed shot digits
question parameter dist power equivalent_hours
reliability confidence working_level no_fire_level
sample usage kind within_limits parameter value note digits
sample usage outcome mode cause
stimulus dist reliability confidence working_level start step pre_test alpha reverse_from \
skip_lead_in serials
study container samples parameters begun_at
task place second_try
temperature_c chamber hours band_c samples
unit min_level max_level resolution levels
use_c p confidence bound seed activation_ev
"""


def test_every_format_has_the_keys_that_records_hold():
    root, formats = Path(__file__).parents[2], [_choices_format(StudyPlan(()))]
    for file in (*root.glob("controller/**/*.py"), *root.glob("db/**/*.py")):
        if re.search(r"= JsonFormat\(", file.read_text("utf-8")):
            module = import_module(".".join(file.relative_to(root).with_suffix("").parts))
            formats += [each for each in vars(module).values() if isinstance(each, JsonFormat)]
    assert {" ".join(each.names) for each in formats} == set(STORED_KEYS.strip().splitlines())


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("updown", {"start": 340, "step": 20}),
        ("langlie", {"lower": 200, "upper": 500}),
        ("neyer", {"mu_min": 280, "mu_max": 400, "sigma_guess": 25}),
        ("targeted", {"mean": 340, "sd": 25}),
    ],
)
def test_a_design_has_the_keys_that_records_hold(name, stored):
    assert DESIGNS[name].from_settings(stored).settings == stored


def test_a_designs_field_may_have_another_name_than_its_key():
    class Rekeyed(UpDown):
        @classmethod
        def describe(cls):
            settings = Setting("first", "", "", field="start"), Setting("step", "", "")
            return Description("", "", settings, "")

    design = Rekeyed.from_settings({"first": 340, "step": 20})
    assert (design.start, design.settings) == (340, {"first": 340, "step": 20})


def test_an_instrument_is_stored_as_the_release_stored_it():
    meter = Instrument(name="Meter", serves="measurement", due=date(2026, 3, 1))
    assert to_json(stored_instruments([meter])) == (
        '[{"accuracy":"","calibrated":null,"due":"2026-03-01","name":"Meter","serial":"",'
        '"serves":"measurement"}]'
    )


def test_a_stored_product_is_read_even_if_its_file_would_be_refused(record):
    """As one from a bench that has a design of its own."""
    product = define({"name": "A", "unit": "mA", "parameters": [{"name": "Delay", "upper": 12}]})
    saved = save_product(record, product, at=0, operator="operator A")
    assert saved.product.as_table() == product.as_table()
    theirs = Revision(saved.definition.replace('"design":null', '"design":"shrinking"'), 1)
    assert (theirs.product.design, theirs.product.measured[0].upper) == ("shrinking", 12)
    assert theirs.fingerprint != saved.fingerprint
