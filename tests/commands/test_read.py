"""`allfire read`, and the options and kinds of sheet that the other commands share with it."""

from pathlib import Path

import pytest

from controller.bench.runs import read_run
from controller.durability.conduct import read_test

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "db" / "sheets" / "cases"


@pytest.mark.parametrize(
    ("name", "kind", "first"),
    [
        ("grid-a.csv", "shots", [40, 1]),
        ("side-by-side-a.csv", "shots", ["A", 40, 1]),
        ("tally-form-a.csv", "shots", [45, 4, 0]),
        ("ageing-f-a.csv", "life", [60, 1920, 20, 1]),
        ("status-a.csv", "life", [70, 1127, 1127, 1]),
        ("wide-time-a.csv", "degradation", [60, 168, 49.7]),
        ("log-zone-above-a.csv", "log", ["2025-03-14 03:00:00+00:00", 70.1]),
        (ROOT / "examples" / "durability.csv", "durability", None),
        (ROOT / "examples" / "pulls.csv", "life", [60, 2376, 30, 5]),
    ],
)
def test_the_kind_of_table_is_found(allfire, time_zone, name, kind, first):
    time_zone("UTC")
    answer = allfire("read", CASES / name, "--json").json
    assert answer["kind"] == kind
    assert first in (None, answer["rows"][0])


def test_a_question_is_answered_by_the_option_that_it_names(allfire):
    path = CASES / "parameters-a.csv"
    asked = allfire("read", path)
    assert (asked.status, "--where 'Parameter=Strength'" in asked.err) == (2, True)
    for as_passed in ("Parameter=Strength", "'Parameter=Strength'"):  # by sh, and by cmd.exe
        assert "Rows: 48." in allfire("read", path, "--where", as_passed).out
    assert "HEADING=VALUE" in allfire("read", path, "--where", "Strength").err
    assert "no column is headed" in allfire("read", path, "--column", "value=Force").err


def test_each_group_has_its_next_level(allfire):
    words = "--design", "updown", "--start", 40, "--step", 5, "--json"
    answer = allfire("next", CASES / "clean-two-groups.csv", *words).json
    assert [(each["group"], each["next"]) for each in answer["groups"]] == [("A", 40), ("B", 60)]
    assert answer["next"] is None
    assert allfire("next", CASES / "clean-shots-a.csv", *words).json["next"] == 40


def test_a_durability_sheet_is_imported_once(allfire, record, tmp_path):
    (path := tmp_path / "wear.csv").write_text(
        "Product,Sample,Mileage (km),Result\nP,1,900,failed\nP,2,1000,survived\n"
    )
    words = "import", path, "--life", 1000, "--db", record.path, "--json"
    assert [allfire(*words).json["items"][0]["status"] for _time in range(2)] == ["new", "known"]
    test = read_test(record, "1")
    count = test.result.count()
    assert (test.procedure.product, test.unit, count.trials, count.failures) == ("P", "km", 2, 1)


def test_a_unit_in_capitals_is_asked_about(allfire, record, tmp_path):
    (path := tmp_path / "shots.csv").write_text("CURRENT (MA),RESULT\n300,1\n280,0\n")
    asked = allfire("import", path, "--db", record.path)
    assert (asked.status, "may mean mA" in asked.err) == (2, True)
    assert allfire("import", path, "--db", record.path, "--unit", "mA").status == 0
    assert read_run(record, "1").plan.stimulus.unit == "mA"


def test_pooling_a_sheet_tells_of_mixed_conditioning(allfire, tmp_path):
    rows = [
        f"{lot},{degrees},{level},{fired},{10 - fired}"
        for lot, degrees in (("A", -54), ("B", 71))
        for level, fired in ((1, 1), (2, 5), (3, 9))
    ]
    path = tmp_path / "lots.csv"
    path.write_text("\n".join(["lot,conditioning_c,stimulus,responses,nonresponses", *rows]))
    assert "differ in conditioning_c (-54, 71)" in allfire("analyze", "lots", path, "--json").err
