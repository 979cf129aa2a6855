import pytest

from analysis.sensitivity.lots import PoolingOptions
from controller.assessment.campaign import EQUIPMENT_CHECKED
from controller.bench.operations import correct_shot
from controller.errors import Refused
from controller.pooling import (
    best_is_doubted,
    best_law,
    named_runs,
    pool_runs,
    product_runs,
    remember_law,
    usual_choice,
)
from db.procedures import Event, Kind, Subject, add_event, add_procedure
from db.shots import Outcome, OutcomeEntry
from tests.controller.past_runs import TOUCHY, USUAL, past_run


def test_runs_of_a_lot_are_added_as_last_corrected(record):
    first = past_run(record, [(1, 2, 1), (2, 1, 0)], "A")
    past_run(record, [(1, 0, 4)], "A")
    past_run(record, [(1, 1, 1)], "B")
    for number, outcome in ((1, Outcome.NO_FIRE), (4, Outcome.VOID)):
        correct_shot(record, first.id, number, OutcomeEntry(2e9, "operator A", outcome, "misread"))
    lots = pool_runs(product_runs(record, "primer"), PoolingOptions()).pool.lots
    tally = lots["A"].tallied()
    assert list(lots) == ["A", "B"]
    assert (tally.levels, tally.responses, tally.nonresponses) == ([1], [1], [6])


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({"simulated": True}, "Simulated and real"),
        ({"unit": "mm"}, "unit"),
        ({"reverse_from": 9.0}, "direction"),
        ({"product": "squib"}, "one product"),
    ],
)
def test_what_is_never_mixed(record, other, cause):
    past_run(record, USUAL, **other)
    past_run(record, USUAL)
    with pytest.raises(Refused, match=cause):
        pool_runs(named_runs(record, ["1", "2"]), PoolingOptions())
    assert [run.procedure.number for run in usual_choice(product_runs(record, "primer"))] == [2]


def test_runs_made_on_faulty_equipment_are_left_out(record):
    subject = Subject("operator A", "primer", "1")
    parent = add_procedure(record, Kind.ASSESSMENT, subject, at=0, simulated=False, settings={})
    past_run(record, USUAL, parent=parent.id)
    assert len(named_runs(record, ["1"])) == 1
    add_event(record, parent.id, Event(2e9, "operator A", EQUIPMENT_CHECKED, {"fault": True}))
    assert named_runs(record, ["1"]) == usual_choice(product_runs(record, "primer")) == []


def test_the_law_is_kept_for_its_product_only_once_the_lots_are_pooled(record):
    past_run(record, USUAL, "A")
    past_run(record, TOUCHY, "B")
    runs = product_runs(record, "primer")
    assert remember_law(record, pool_runs(runs, PoolingOptions())) is None
    assert best_law(record, "primer", simulated=False) is None
    law = remember_law(record, pool_runs(runs, PoolingOptions(even_if_unlike=True)))
    assert law and best_law(record, "primer", simulated=False) == law
    assert best_law(record, "primer", simulated=True) is None
    assert best_law(record, "squib", simulated=False) is None
    assert best_is_doubted(record, "primer", simulated=False)
    remember_law(record, pool_runs([r for r in runs if r.procedure.lot == "A"], PoolingOptions()))
    assert not best_is_doubted(record, "primer", simulated=False)
