import sqlite3
from base64 import b64decode, b64encode
from contextlib import closing
from dataclasses import replace
from io import BytesIO
from math import comb

import pytest
from PIL import Image

from analysis.durability import (
    DurabilityRequirement,
    DurabilityVerdict,
    Inspection,
    InspectionKind,
    Observation,
    SampleOutcome,
)
from controller.durability.conduct import (
    correct_check,
    end_test,
    enter,
    inspect,
    read_test,
    start_test,
)
from controller.durability.photographs import for_print, read_photograph
from controller.errors import Refused
from db.errors import BadFile
from db.inspections import find_photograph
from db.issued_reports import stored_texts
from db.procedures import Subject
from db.record import Record
from tests.tui.reports.reading import AWKWARD, Paper

SIGNED = {"at": 1e9, "operator": "operator A"}
TAKEN_APART = [Inspection(name, 100, InspectionKind.TEARDOWN) for name in "ab"]


@pytest.fixture
def key(record):
    """Two samples that have lasted the life, which shows 70.7%."""
    subject, demand = Subject("operator A", "gearbox", "1"), DurabilityRequirement(100, 0.7, 0.5)
    key = start_test(record, subject, demand, unit="km", planned=2, at=0, simulated=False).id
    for name in "ab":
        enter(record, key, Observation(name, 100, SampleOutcome.SURVIVED), **SIGNED)
    return key


def test_nothing_is_accepted_before_the_teardown(record, key, allfire, tmp_path):
    inspect(record, key, [Inspection("a", 50, InspectionKind.TEARDOWN), TAKEN_APART[1]], **SIGNED)
    end_test(record, key, reason="done", **SIGNED)
    paper = Paper.of(allfire, record, 1)
    assert "Not accepted yet" in paper["Conclusion"] and not paper.told["finished"]
    assert "No teardown is on record (5.3.2.4) for a." in paper["Conclusion"]
    with pytest.raises(Refused, match="had run only 100 km"):
        inspect(record, key, [Inspection("a", 101, InspectionKind.TEARDOWN)], **SIGNED)
    inspect(record, key, TAKEN_APART[:1], **SIGNED)
    assert read_test(record, key).result.accepted
    path = tmp_path / "samples.csv"
    allfire("export", key, "--db", record.path, "-o", path)
    data = allfire("analyze", "durability", path, "--life=100", "--durability=0.7", "--json").json
    assert data["accepted"] and data["checks_missing"]["final"] == ["a", "b"]


@pytest.mark.parametrize(
    ("kind", "usage", "failures"),
    [
        ("initial", 0, 0),
        ("condition", 60, 1),
        ("condition", 110, 0),
        ("final", 110, 1),
        ("teardown", 110, 1),
    ],
)
def test_decline_past_a_limit_is_a_failure(record, key, kind, usage, failures):
    inspect(
        record,
        key,
        [Inspection("a", usage, InspectionKind(kind), False, "play (mm)", 0.9)],
        **SIGNED,
    )
    test = read_test(record, key)
    assert test.result.count().failures == failures
    correct_check(record, key, replace(test.checks[1], kind="void", reason="another test's"))
    assert read_test(record, key).result.verdict is DurabilityVerdict.ACCEPT


def test_a_photograph_is_kept_whole_merged_printed_and_guarded(record, key, allfire, tmp_path):
    path, exif = tmp_path / "seal.jpg", Image.Exif()
    exif[0x0112] = 6  # the camera was held upright
    Image.new("RGB", (2800, 1400), "red").save(path, exif=exif)
    photograph = read_photograph(path)
    check = Inspection("a", 100, InspectionKind.PHOTOGRAPH, note=AWKWARD)
    inspect(record, key, [check], photograph, **SIGNED)
    # The typesetter makes one pattern of these, which would take seconds for each photograph.
    assert b64encode(photograph.data).decode() not in stored_texts(record, [key])
    assert allfire("import", record.path, "--db", tmp_path / "other.db").status == 0
    with Record(tmp_path / "other.db") as other:
        assert find_photograph(other, key, photograph.sha256).data == path.read_bytes()
    paper = Paper.of(allfire, record, 1)
    (source,) = (attributes["src"] for tag, attributes in paper.elements if tag == "img")
    assert Image.open(BytesIO(b64decode(source.partition(",")[2]))).size == (700, 1400)
    assert AWKWARD in paper["Photographs"] and "script" not in paper.tags
    assert allfire("verify", "--db", record.path).status == 0
    with closing(sqlite3.connect(record.path)) as db:
        db.executescript(
            "DROP TRIGGER photographs_no_update; UPDATE photographs SET base64 = 'AAAA'"
        )
    assert "(photographs, #1) was altered" in allfire("verify", "--db", record.path).out
    assert allfire("report", 1, "--db", record.path, "-o", tmp_path / "damaged.html").status == 1
    assert "was altered" in Paper((tmp_path / "damaged.html").read_text("utf-8"))["Photographs"]


@pytest.mark.parametrize(("mode", "colour", "grey"), [("I;16", 32896, 128), ("RGBA", 0, 255)])
def test_deep_and_transparent_pictures_print_as_they_look(tmp_path, mode, colour, grey):
    Image.new(mode, (8, 8), colour).save(path := tmp_path / "a.png")
    printed = Image.open(BytesIO(for_print(read_photograph(path))))
    assert printed.getpixel((0, 0)) == (grey,) * 3


def test_a_file_that_could_not_be_printed_is_refused(tmp_path):
    with pytest.raises(BadFile, match="cannot be read"):
        read_photograph(path := tmp_path / "a.jpg")
    Image.radial_gradient("L").save(path)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(BadFile, match="not a whole JPEG"):
        read_photograph(path)


def test_a_like_product(allfire, tmp_path):
    path = tmp_path / "samples.csv"
    path.write_text("sample,usage,outcome\n" + "".join(f"{n},9,survived\n" for n in "abcde"))
    words = "analyze", "durability", path, "--life=9", "--like", "Type B"
    found = allfire(*words, 5, 4, "--json").json["comparison"]
    assert (found["result"], found["p_value"]) == ("better", pytest.approx(2 * 5 / comb(10, 4)))
    assert found["exact"] == pytest.approx(0.1294, abs=1e-4)  # table A1
    assert "Not shown to differ from Type B" in allfire(*words, 5, 3).out
    assert allfire(*words, 5, 6).status == 2
