from dataclasses import replace

import pytest

from analysis.durability import DurabilityRequirement, DurabilityVerdict, Observation, SampleOutcome
from analysis.errors import BadData
from controller.durability.conduct import (
    correct,
    end_test,
    enter,
    enter_sheet,
    read_test,
    start_test,
)
from controller.errors import Refused
from db.procedures import Subject
from db.sheets.durability import read_durability
from db.sheets.source import Source

SIGNED = {"at": 1e9, "operator": "operator A"}
WORN = Observation("a", 40, SampleOutcome.FAILED, "crack", "fatigue")


@pytest.fixture
def key(record):
    subject, demand = Subject("operator A", "gearbox", "1"), DurabilityRequirement(100, 0.7, 0.5)
    return start_test(record, subject, demand, unit="km", planned=2, at=0, simulated=False).id


def test_a_correction_changes_the_verdict_and_keeps_what_was_said(record, key, allfire):
    enter(record, key, WORN, **SIGNED)
    enter(record, key, Observation("b", 100, SampleOutcome.SURVIVED), **SIGNED)
    test = read_test(record, key)
    assert test.result.verdict is DurabilityVerdict.REJECT
    correct(record, key, replace(test.latest[1], usage=140, reason="mistyped"))
    test = read_test(record, key)
    assert test.result.verdict is DurabilityVerdict.ACCEPT
    assert [entry.usage for entry in test.entries] == [40, 100, 140]
    correct(record, key, replace(test.latest[1], outcome="void", reason="another test's"))
    assert read_test(record, key).result.verdict is DurabilityVerdict.OPEN
    assert allfire("verify", "--db", record.path).status == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"usage": 50}, "Give a reason"),
        ({"reason": "why"}, "already says"),
        ({"number": 9, "reason": "why"}, "no entry 9"),
        ({"usage": -1, "reason": "why"}, "0 or more"),
    ],
)
def test_corrections_that_are_refused(record, key, change, cause):
    enter(record, key, WORN, **SIGNED)
    with pytest.raises((Refused, BadData), match=cause):
        correct(record, key, replace(read_test(record, key).latest[1], **change))
    assert len(read_test(record, key).entries) == 1


def test_a_sheet_read_again_adds_only_what_is_new(record, key, tmp_path):
    def read(text):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        return enter_sheet(record, key, read_durability(Source(tmp_path / "s.csv")), **SIGNED)

    first = "sample,usage (km),outcome\na,40,failed\n"
    assert read(first) == 1
    correct(record, key, replace(read_test(record, key).latest[1], usage=140, reason="mistyped"))
    assert read(first + "b,100,survived\n") == 1
    assert read_test(record, key).result.count().failures == 0
    with pytest.raises(Refused, match="entered before"):
        read(first)
    with pytest.raises(Refused, match="in h, and this test's is in km"):
        read("sample,usage (h),outcome\nc,40,failed\n")
    with pytest.raises(Refused, match="simulated test"):
        read("sample,usage,outcome,simulated\nc,40,failed,yes\n")


def test_an_entry_is_not_made_twice_unless_the_first_was_anothers(record, key):
    enter(record, key, WORN, **SIGNED)
    with pytest.raises(Refused, match="entered before"):
        enter(record, key, WORN, **SIGNED)
    correct(record, key, replace(read_test(record, key).latest[1], sample="b", reason="misnamed"))
    enter(record, key, WORN, **SIGNED)
    assert read_test(record, key).result.count().failures == 2


def test_an_export_is_judged_as_the_test_was(record, key, allfire, tmp_path):
    enter(record, key, WORN, **SIGNED)
    enter(record, key, Observation("b", 100, SampleOutcome.SURVIVED), **SIGNED)
    allfire("export", key, "--db", record.path, "-o", tmp_path / "out.csv")
    data = allfire("analyze", "durability", tmp_path / "out.csv", "--life", 100, "--json").json
    assert (data["exact"], data["unit"]) == (pytest.approx(0.2929, abs=1e-4), "km")
    assert data["wear_outs"][0]["cause"] == "fatigue"


def test_an_ended_test_takes_corrections_only(record, key):
    enter(record, key, WORN, **SIGNED)
    end_test(record, key, reason="the rig broke", **SIGNED)
    with pytest.raises(Refused, match="has ended"):
        enter(record, key, replace(WORN, sample="b"), **SIGNED)
    correct(record, key, replace(read_test(record, key).latest[1], mode="pitting", reason="photo"))
    assert read_test(record, key).result.observations[0].mode == "pitting"
