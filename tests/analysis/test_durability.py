import pytest

from analysis.durability import (
    Durability,
    DurabilityRequirement,
    DurabilityVerdict,
    Observation,
    SampleOutcome,
    SampleStatus,
)
from analysis.errors import BadData


def judged(*rows, required=0.6, **others):
    found = [Observation(name, usage, SampleOutcome(outcome)) for name, usage, outcome in rows]
    return Durability(DurabilityRequirement(100, required, 0.5), found, **others)


def survivors(count):
    return [(f"good {n}", 100, "survived") for n in range(count)]


@pytest.mark.parametrize(
    ("history", "fate"),
    [
        ([(100, "survived")], SampleStatus.SURVIVED),
        ([(99, "survived")], SampleStatus.RUNNING),
        ([(100, "failed")], SampleStatus.FAILED),
        ([(101, "failed")], SampleStatus.SURVIVED),
        ([(40, "failed"), (150, "survived")], SampleStatus.FAILED),
        ([(100, "survived"), (130, "teardown")], SampleStatus.FAILED),
        ([(30, "withdrawn"), (30, "teardown")], SampleStatus.FAILED),
        ([(99, "withdrawn")], SampleStatus.WITHDRAWN),
        ([(100, "withdrawn")], SampleStatus.SURVIVED),
    ],
)
def test_a_samples_fate(history, fate):
    assert [sample.fate for sample in judged(*(("a", *row) for row in history)).samples] == [fate]


def test_a_sample_fails_once_and_one_withdrawn_is_left_out():
    result = judged(*survivors(3), ("a", 5, "failed"), ("a", 9, "failed"), ("b", 7, "withdrawn"))
    assert (result.count().trials, result.count().failures) == (4, 1)
    assert result.count().exact == pytest.approx(0.6143, abs=1e-4)  # table A1
    assert result.verdict is DurabilityVerdict.ACCEPT


def test_a_bound_equal_to_the_requirement_is_accepted():
    assert (
        judged(*survivors(2), ("a", 5, "failed"), required=0.5).verdict is DurabilityVerdict.ACCEPT
    )


def test_the_verdict_waits_only_while_it_could_change():
    assert judged(planned=4).verdict is DurabilityVerdict.OPEN
    assert judged(*survivors(2), planned=4).verdict is DurabilityVerdict.OPEN
    assert judged(*survivors(3), planned=4).verdict is DurabilityVerdict.ACCEPT
    assert (
        judged(("a", 5, "failed"), ("b", 5, "failed"), planned=4).verdict
        is DurabilityVerdict.REJECT
    )


def test_ending_withdraws_the_unfinished():
    result = judged(*survivors(1), ("a", 5, "survived"), planned=4, ended=True)
    assert (result.pending, result.fates[SampleStatus.WITHDRAWN], result.verdict) == (
        0,
        1,
        DurabilityVerdict.REJECT,
    )


def test_no_requirement_gives_no_verdict():
    assert judged(*survivors(2), required=None).verdict is None


@pytest.mark.parametrize("terms", [(0, 0.5, 0.5), (10, 1, 0.5), (10, 0.5, 0.49)])
def test_impossible_demands(terms):
    with pytest.raises(BadData):
        DurabilityRequirement(*terms)
