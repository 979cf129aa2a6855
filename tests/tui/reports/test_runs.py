import math
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from analysis.sensitivity.lots import PoolingOptions
from controller.assessment.campaign import EQUIPMENT_CHECKED
from controller.assessment.conduct import start_campaign
from controller.bench.operations import correct_shot, end_run, start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import add_run, state_outcome
from controller.config import Instrument
from controller.demo.assessment import TERMS
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT
from controller.pooling import named_runs, pool_runs
from db.procedures import Event, Kind, add_event, add_procedure
from db.shots import Outcome, OutcomeEntry, add_pulse, add_shot
from tests.analysis.sensitivity.gjb.staircases import ANNEX_F, outcomes
from tests.commands.records import AT, add_small_run
from tests.controller.assessment.campaigner import Operator
from tests.controller.past_runs import USUAL, past_run
from tests.tui.reports.reading import Paper
from tui.views.answers.runs import fixed_level_answer
from tui.views.blocks import warnings_in
from tui.views.pooling import pooling_view

EXAMPLES = Path(__file__).parents[3] / "examples"
DAY = 86400
UPDOWN = RunPlan(
    design="updown",
    parameters={"start": 340.0, "step": 20.0},
    stimulus=Stimulus.of(FIRING_SET),
    shots=8,
)
FIXED = replace(
    UPDOWN,
    design="fixed",
    parameters={"level": 500.0},
    shots=22,
    allowed_failures=0,
    reliability=0.9,
    confidence=0.9,
)


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=1)


def made(record, plan, shots, lot="1"):
    run = add_run(record, replace(SUBJECT, lot=lot), plan, at=AT, simulated=False)
    with record.writing():
        for shot in shots:
            number = add_shot(record, run.id, at=AT, operator="A", applied=run.next_level)
            add_pulse(record, run.id, number, AT, {})
            said = OutcomeEntry(AT, "A", Outcome.FIRE if shot == "X" else Outcome.NO_FIRE)
            run = state_outcome(record, run.id, number, said)
    return run


def imported(allfire, record, name):
    words = "--product", "P", "--operator", "operator C", "--yes"
    assert allfire("import", EXAMPLES / name, "--db", record.path, *words).status == 0


def test_a_run_is_reported_whole_with_its_conclusion_first(allfire, record, rig):
    run = start_run(rig.cycle, rig.config, SUBJECT, UPDOWN)
    for shot in "XOOXXOX":
        rig.shoot(run.id, "operator A", fires=shot == "X")
    correct_shot(record, run.id, 7, OutcomeEntry(AT, "operator B", Outcome.VOID, "a loose lead"))
    end_run(record, run.id, at=AT, operator="operator B", reason="no more items")
    paper = Paper.of(allfire, record, 1)
    assert list(paper.sections)[1:] == [
        "Conclusion",
        "Plan",
        "Raw data",
        "Calculation",
        "Instruments",
        "Deviations",
        "Corrections and events",
        "Record",
        "Signatures",
    ]
    assert "SIMULATED" in paper["Conclusion"]
    assert "Void shots: 1. Corrected shots: 1." in paper["Conclusion"]
    assert paper.row("2", "320", "O no fire")[-2] == "operator A"
    assert "KEITHLEY" in paper["Instruments"]
    assert "left out of the analysis: #7." in paper["Deviations"]
    assert "operator B ended the run: no more items" in paper["Deviations"]
    assert "Shot 7 was changed from X fired to void: a loose lead" in paper["Corrections"]
    assert {"Level (mA)", "Fired", "Not fired"} <= set(paper.drawn)


def test_the_signed_level_is_the_one_that_the_analysis_gives(allfire, record):
    imported(allfire, record, "lots-pooled.csv")
    asked = "analyze", "sensitivity", EXAMPLES / "lots-pooled.csv", "--dist", "normal"
    (level,) = allfire(*asked, "--p", 0.999, "--json").json["groups"][0]["quantiles"]
    paper = Paper.of(allfire, record, 1)
    rounded_up = math.ceil(1000 * level["upper"]) / 1000
    assert f"At least 99.9% fire at {rounded_up:.3f}, with 95%" in paper["Conclusion"]
    assert "clearly better: lognormal, loglogistic" in paper["Conclusion"]
    assert paper.text.count("clearly better") == 1
    assert "clearly better" in allfire(*asked, "--bound", "lr").out
    assert "their order is not known" in paper["Raw data"]
    assert paper.row("1.5") == ["1.5", "83", "609"]
    assert "Dixon-Mood" not in paper.text
    assert "not on record" in paper["Deviations"]
    assert "lots-pooled.csv" in paper["Imported"] and "operator C" in paper["Imported"]
    assert "SIMULATED" not in paper.text


@pytest.mark.parametrize("shots", [(), (None,), ("void",), ("fire",), ("no-fire", "fire")])
def test_a_run_with_little_in_it_claims_nothing(allfire, record, shots):
    add_small_run(record, shots)
    paper = Paper.of(allfire, record, 1)
    assert paper.told["finished"] is False
    assert "not finished" in paper["Conclusion"]
    assert "At least" not in paper["Conclusion"] and "nan" not in paper.text.split()


def test_doubtful_shots_are_deviations(allfire, record):
    run = add_run(record, SUBJECT, UPDOWN, at=AT, simulated=False)
    for applied, reading in ((345, {}), (340, None), (340, {"in_compliance": True})):
        number = add_shot(record, run.id, at=AT, operator="A", applied=applied, recommended=340)
        if reading is not None:
            add_pulse(record, run.id, number, AT, reading)
        state_outcome(record, run.id, number, OutcomeEntry(AT, "A", Outcome.NO_FIRE))
    add_shot(record, run.id, at=AT, operator="A", applied=360)
    paper = Paper.of(allfire, record, 1)
    for said in ("design gave: #1.", "the pulse: #2.", "compliance: #3.", "analysis: #4."):
        assert said in paper["Deviations"]
    assert paper.row("1", "345")[2] == "340"


def test_calibration_is_judged_at_the_time_of_use(allfire, record, rig, clock):
    # The clock starts on 2027-01-15.
    dues = {"old": date(2027, 1, 10), "lapsing": date(2027, 1, 20), "good": date(2027, 2, 10)}
    meters = [Instrument(name=name, serves="firing_set", due=due) for name, due in dues.items()]
    run = start_run(
        rig.cycle, rig.config.model_copy(update={"instruments": meters}), SUBJECT, FIXED
    )
    clock.sleep(10 * DAY)
    rig.shoot(run.id, "A")
    paper = Paper.of(allfire, record, 1)
    assert [paper.row(name)[-1] for name in dues] == ["OVERDUE", "OVERDUE by the end", "in date"]
    assert paper["Conclusion"].count("used after its calibration was due") == 2
    ended = end_run(record, run.id, at=clock.now(), operator="A", reason="no more items")
    on_screen = fixed_level_answer(record, ended).warnings
    assert sum("used after its calibration was due" in each for each in on_screen) == 2


@pytest.mark.parametrize(
    ("shots", "said"),
    [
        ("X" * 22, "at least 90% fire at 500 mA"),  # 0.9 ** 22 < 0.1
        ("XXO", "Not demonstrated"),
        ("XX", "not finished"),
        ("", "no valid shot"),
    ],
)
def test_a_fixed_level_test(allfire, record, shots, said):
    made(record, FIXED, shots)
    paper = Paper.of(allfire, record, 1)
    assert said in paper["Conclusion"]
    assert ("Items tested" in paper.drawn) == bool(shots)
    assert "None." in paper["Deviations"]


def test_an_assessment_has_every_shot_and_the_worksheet(allfire, record, rig):
    operator = Operator(rig, TERMS)
    operator.enter(*map(outcomes, ANNEX_F), "X" * 29)
    paper = Paper.of(allfire, record, 1)
    assert "PASSED (GJB 6478, 9.2 a)" in paper["Conclusion"]
    assert "505 mA" in paper["Conclusion"]
    assert sum("X fired" in row or "O no fire" in row for row in paper.rows) == 179
    assert "Consistency of the scales" in paper["Calculation"]
    # Its count test, alone, would seem to fall short.
    assert Paper.of(allfire, record, 5).told["ids"] == [operator.key]
    assert "part of assessment #1" in Paper.of(allfire, record, 2)["Conclusion"]


def test_a_run_made_on_faulty_equipment_says_so_wherever_it_is_named(allfire, record):
    subject = replace(SUBJECT, product="primer")
    parent = add_procedure(record, Kind.ASSESSMENT, subject, at=0, simulated=False, settings={})
    past_run(record, USUAL, "A", parent=parent.id)
    past_run(record, USUAL, "B")
    add_event(record, parent.id, Event(2e9, "operator A", EQUIPMENT_CHECKED, {"fault": True}))
    said = "#2 was made on faulty equipment."
    assert said in Paper.of(allfire, record, 2)["Conclusion"]
    assert said in Paper.of(allfire, record, 2, 3)["Conclusion"]
    pooled = pool_runs(named_runs(record, ["2", "3"]), PoolingOptions())
    assert said in warnings_in(pooling_view(pooled))


def test_an_assessment_that_has_not_begun(allfire, record, rig):
    start_campaign(rig.cycle, SUBJECT, TERMS)
    paper = Paper.of(allfire, record, 1)
    assert "not finished" in paper["Conclusion"] and "PASSED" not in paper.text


def test_lots_are_pooled_by_number_or_by_product(allfire, record):
    for lot, shots in zip("ABC", ("XOOXXOXX", "OXXOOXOO", "OOXXXOO"), strict=True):
        made(record, UPDOWN, shots, lot)
    every = Paper.of(allfire, record, "--product", SUBJECT.product)
    assert (every.told["kind"], len(every.told["ids"])) == ("lots", 3)
    assert "not finished" in every["Conclusion"]
    two = Paper.of(allfire, record, 1, 2)
    assert two.told["finished"] and "All-fire, 99.9% (mA)" in two["Conclusion"]
    assert "not calibrated" in two["Conclusion"]
    assert "Shots 16" in two["Calculation"]
    assert "not pooled: #3." in two["Deviations"]
