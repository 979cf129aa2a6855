"""A durability test that comes in twice: as a sheet, and then as a sheet or in a merge."""

import pytest

from analysis.durability import (
    DurabilityRequirement,
    Inspection,
    InspectionKind,
    Observation,
    SampleOutcome,
)
from controller.durability.conduct import enter, inspect, start_test
from db.procedures import Subject
from db.record import Record

SIGNED = {"at": 1e9, "operator": "operator A"}


@pytest.mark.parametrize("found_by_a_check", [False, True])
def test_a_later_failure_is_not_said_to_be_known(allfire, record, tmp_path, found_by_a_check):
    subject, demand = Subject("operator A", "gearbox", "1"), DurabilityRequirement(100, 0.7, 0.5)
    key = start_test(record, subject, demand, unit="km", planned=2, at=0, simulated=False).id
    enter(record, key, Observation("a", 60, SampleOutcome.SURVIVED), **SIGNED)
    inspect(record, key, [Inspection("b", 70, InspectionKind.CONDITION)], **SIGNED)
    sheet = tmp_path / "samples.csv"
    Record(other := tmp_path / "other.db").close()

    def statuses():
        allfire("export", key, "--db", record.path, "-o", sheet, "--force")
        sources = [sheet, "--life=100"], [record.path]
        answers = (allfire("import", *words, "--db", other, "--json").json for words in sources)
        return [each["status"] for answer in answers for each in answer["items"]]

    assert statuses() == ["new", "known"]
    assert statuses() == ["known", "known"]
    if found_by_a_check:
        inspect(record, key, [Inspection("a", 60, InspectionKind.CONDITION, False)], **SIGNED)
    else:
        enter(record, key, Observation("a", 60, SampleOutcome.FAILED), **SIGNED)
    assert statuses() == ["conflict", "conflict"]
