"""Products, their revisions and requirements, and what is measured on their items."""

from dataclasses import replace
from pathlib import Path

import pytest

from analysis.durability import DurabilityRequirement, Inspection, InspectionKind
from analysis.sensitivity.lots import PoolingOptions
from analysis.tolerance import summarise, tolerance_factor
from controller.bench.conditions import Conditions, state_conditions
from controller.bench.details import add_note, correct_details, digits_of, enter_values
from controller.bench.operations import start_run
from controller.bench.plan import Stimulus
from controller.bench.runs import End, add_run, read_run, state_outcome
from controller.config import Safety
from controller.demo.rig import Rig
from controller.durability.conduct import inspect, start_test
from controller.errors import Refused
from controller.fixed_level import accumulate
from controller.item_history import item_histories
from controller.pooling import pool_runs, product_runs, usual_choice
from controller.products.catalogue import define, find_product, save_product, use_revision
from controller.products.requirement import judge_run
from db.parameters import Parameter
from db.record import Record
from db.shots import Correction, Outcome, OutcomeEntry, add_pulse, add_shot
from db.studies import plan as study_plan
from db.tallies import tallies
from drivers.errors import BadSettings
from tests.controller.bench.bench import SUBJECT, plan, shoot, start

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "product.toml"
SIGNED = {"at": 1.0, "operator": "operator A"}
ANNEX_F = "XOXOOXXOOXOXXOXOOXOXXXOOXOXOOXXOOOXXOXOXXOOXOXOXXO"


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=1, safety=Safety(no_fire_wait_s=0))


def save(record, at=1.0, **table):
    product = define({"name": SUBJECT.product, "unit": "mA"} | table)
    return save_product(record, product, at=at, operator="operator A")


def entered(record, outcomes, revision=None, instruments=(), **changes):
    """A run made without the bench."""
    with record.writing():
        own = plan(shots=len(outcomes), **changes)
        run = add_run(record, SUBJECT, own, at=0, simulated=True, instruments=instruments)
        use_revision(record, run.id, revision)
        for mark in outcomes:
            number = add_shot(record, run.id, at=0, operator="A", applied=run.next_level)
            add_pulse(record, run.id, number, 0, {})
            outcome = Outcome.FIRE if mark == "X" else Outcome.NO_FIRE
            run = state_outcome(record, run.id, number, OutcomeEntry(0, "A", outcome))
    return run


@pytest.mark.parametrize(
    ("count", "share", "confidence", "printed"),
    # The one-sided factors of ISO 16269-6 and NBS Handbook 91, table A-7.
    [(10, 0.9, 0.95, 2.355), (10, 0.999, 0.95, 5.203), (30, 0.99, 0.95, 3.064)],
)
def test_tolerance_factors_are_the_printed_ones(count, share, confidence, printed):
    assert tolerance_factor(count, share, confidence) == pytest.approx(printed, abs=6e-4)


def test_values_with_no_scatter_have_no_bound_and_skewed_ones_are_doubted():
    assert summarise([1.0], 0.9, 0.95).bounds is summarise([1.0] * 9, 0.9, 0.95).bounds is None
    assert not summarise([2.0**n for n in range(12)], 0.9, 0.95).looks_normal
    assert study_plan.Parameter is Parameter


@pytest.mark.parametrize(
    ("typed", "digits"),
    [("1.20", "1.20"), ("+1.0230E+00", "1.0230"), ("１。５ Ω", "1.5"), (" ", "")]
    + [(bad, None) for bad in ("1,2", "1.2 mohm", "9.9E37", "nan", "OL", "1.2.3", "1 2")],
)
def test_a_meters_value_is_read_whole_or_refused(typed, digits):
    if digits is None:
        with pytest.raises(Refused):
            digits_of(typed, Parameter("R", "ohm"))
    else:
        assert digits_of(typed, Parameter("R", "ohm")) == digits


def test_a_run_keeps_its_revision_with_its_limits_and_width(rig, record):
    resistance = {"name": "R", "unit": "ohm", "source": "ohms"}
    first = {"pulse_ms": 10, "max_level": 365, "parameters": [resistance, {"name": "T"}]}
    assert save(record, **first).number == save(record, **first).number == 1
    run = shoot(rig, start(rig), "O")
    assert save(record, name="eed-1").number == 2
    run = shoot(rig, run, "O")
    assert (run.revision.number, run.width_ms, run.end) == (1, 10, End.LIMIT)
    assert [shot.value(run.parameters[0]) for shot in run.shots] == [1, 1]
    enter_values(record, run.id, 1, {"T": "2.0"}, **SIGNED)
    with pytest.raises(Refused, match="reason"):
        enter_values(record, run.id, 1, {"T": "2.1"}, **SIGNED)
    later = shoot(rig, start(rig), "O")
    assert (later.revision.number, later.procedure.product, later.width_ms) == (2, "EED-1", 50)


@pytest.mark.parametrize(
    "table", [{"pulse_ms": 51}, {"pulse_ms": 2}, {"max_level": 1001}, {"unit": "A"}]
)
def test_a_product_cannot_ask_for_more_than_the_bench_allows(rig, record, table):
    save(record, **table)
    with pytest.raises((Refused, BadSettings), match=r"limits|is tested in"):
        start(rig)


@pytest.mark.parametrize(
    ("levels", "found"),
    [
        ({"working_level": 700, "no_fire_level": 20}, ["met", "met"]),
        ({"working_level": 420, "no_fire_level": 330}, ["not-shown", "not-met"]),
    ],
)
def test_a_sensitivity_run_is_judged_by_its_calibrated_bounds(record, levels, found):
    judgement = judge_run(entered(record, ANNEX_F, save(record, requirement=levels)))
    assert [each.compliance for each in judgement.levels] == found


@pytest.mark.parametrize(
    ("outcomes", "level", "found"),
    # 22 passes show 90% at a confidence of 90%, and 21 do not: 0.9 ** 22 < 0.1 < 0.9 ** 21.
    [
        ("X" * 22, 500, "met"),
        ("X" * 21, 500, "not-shown"),
        ("X" * 22, 501, "not-tested"),
        ("OOOX", 501, "not-met"),
    ],
)
def test_a_fixed_level_run_speaks_only_for_its_level_and_easier_ones(
    record, outcomes, level, found
):
    wanted = {"working_level": 500, "reliability": 0.9, "confidence": 0.9}
    fixed = {"design": "fixed", "parameters": {"level": float(level)}}
    run = entered(record, outcomes, save(record, requirement=wanted), **fixed)
    assert judge_run(run).compliance == found


def test_the_verdict_leads_the_report_and_is_in_its_json(record, allfire, tmp_path):
    wanted = {"working_level": 500, "reliability": 0.6, "confidence": 0.6}
    fixed = {"design": "fixed", "parameters": {"level": 500.0}}
    entered(record, "XX", save(record, requirement=wanted), **fixed)
    page = tmp_path / "report.html"
    assert (
        allfire("report", 1, "--db", record.path, "-o", page, "--json").json["requirement"] == "met"
    )
    assert "The requirement is MET: EED-1, revision 1" in page.read_text("utf-8")


def test_a_corrected_level_moves_the_staircase_and_a_serial_stays_unique(record):
    limits = Stimulus("mA", 300, 400, 1)
    run = entered(record, "XO", instruments=[{"identity": "manual"}], stimulus=limits)
    run = correct_details(record, run.id, 2, Correction(1, "B", "S2", 310, "read off the scale"))
    assert (run.levels, run.next_level) == ([340, 310], 330)
    (history,) = item_histories(record, "S2")
    assert {"renamed", "level-corrected"} <= {step.kind for step in history.steps}
    assert sorted(tallies(record, run.id)) == [(310, 0, 1), (340, 1, 0)]
    for item, level, cause in (("s2", 340, "was used"), ("", 3400, "outside the limits")):
        with pytest.raises(Refused, match=cause):
            correct_details(record, run.id, 1, Correction(1, "B", item, level, "slip"))
    with pytest.raises(Refused, match="cannot be set by hand"):
        correct_details(record, entered(record, "X").id, 1, Correction(1, "B", "", 341, "slip"))


def test_runs_conditioned_differently_are_pooled_only_when_asked(rig, record, allfire):
    cold, *_warm = (entered(record, "XOOXXO") for _run in range(3))
    state_conditions(record, cold.id, Conditions(-40, 4, 21, 45), **SIGNED)
    runs = product_runs(record, SUBJECT.product)
    assert [run.procedure.number for run in usual_choice(runs)] == [2, 3]
    with pytest.raises(Refused, match="conditioned differently") as refused:
        pool_runs(runs, PoolingOptions())
    assert "--" not in str(refused.value)
    assert "anyway: --mix-conditioning" in allfire("report", 1, 2, "--db", record.path).err
    words = "analyze", "lots", "--product", SUBJECT.product, "--db", record.path, "--json"
    mixed = allfire(*words, "--mix-conditioning")
    assert mixed.json["runs"] == [1, 2, 3] and "-40 °C for 4 h" in mixed.err

    fixed = plan(design="fixed", parameters={"level": 500.0})
    for conditions in (Conditions(70), None):
        shoot(rig, start_run(rig.cycle, rig.config, SUBJECT, fixed, conditions=conditions), "X")
    assert accumulate(record, SUBJECT.product, fixed, simulated=True).total.trials == 1


def test_products_go_out_and_in_and_come_along_in_a_merge(allfire, record, tmp_path):
    here, out = ("--db", record.path), tmp_path / "out.toml"
    assert allfire("products", "import", EXAMPLE, *here, "--json").json["products"][0]["new"]
    assert allfire("products", "export", "eed-7", "-o", out, *here).status == 0
    assert not allfire("products", "import", out, *here, "--json").json["products"][0]["new"]
    out.write_text(out.read_text("utf-8").replace("step", "stpe"), "utf-8")
    assert "settings of updown are start, step" in allfire("products", "import", out, *here).err

    save(record, shots=30)
    with Record(tmp_path / "other.db") as other:
        theirs = save(other, at=2.0, shots=40)
    merged = allfire("import", other.path, *here)
    assert "Both benches made a revision 1 of EED-1" in merged.out
    assert find_product(record, "EED-1").product.shots == 40
    with Record(other.path) as other:
        run = entered(other, "XO", theirs)
    assert allfire("import", other.path, *here, "--json").json["products"] == []
    assert read_run(record, run.id).revision.fingerprint == theirs.fingerprint
    assert allfire("verify", *here).status == 0


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_carries_every_value_and_imports_again(rig, record, allfire, tmp_path, suffix):
    resistance = {"name": "R", "unit": "ohm", "source": "ohms"}
    save(record, parameters=[resistance, {"name": "Lot [response] time", "unit": "ms"}])
    cold = Conditions(-40, 4, 21.5, 45)
    run = shoot(rig, start_run(rig.cycle, rig.config, SUBJECT, plan(), conditions=cold), "XOXXOO")
    for number, digits in enumerate(("1.25", "-1.5", "1.25", "-1.5"), 1):
        run = enter_values(record, run.id, number, {run.parameters[1].name: digits}, **SIGNED)
    add_note(record, run.id, "invalid", shot=2, **SIGNED)
    sheet, there = tmp_path / f"shots{suffix}", tmp_path / "there.db"
    assert allfire("export", 1, "--db", record.path, "-o", sheet).status == 0
    brought = allfire("import", sheet, "--db", there)
    assert brought.status == 0 and "not used" not in brought.err
    ours, theirs = (allfire("export", 1, "--db", db, "--json").json for db in (record.path, there))
    assert (ours["columns"], ours["rows"]) == (theirs["columns"], theirs["rows"])
    second = dict(zip(ours["columns"], ours["rows"][1], strict=True))
    # 320 mA through the simulated item's 1 ohm.
    assert [second[name] for name in ("measured_level", "volts", "ohms")] == [320, 0.32, 1]
    assert (second["value: Lot [response] time [ms]"], second["shot_note"]) == (-1.5, "invalid")
    with Record(there) as other:
        assert read_run(other, "1").conditions == cold


def test_a_durability_check_cannot_pass_a_value_beyond_the_products_limit(record):
    save(record, parameters=[{"name": "Play", "unit": "mm", "upper": 0.5}])
    demand, terms = (
        DurabilityRequirement(100, 0.8, 0.9),
        {"unit": "h", "planned": 2, "at": 0, "simulated": True},
    )
    test = start_test(record, SUBJECT, demand, **terms)
    worn = Inspection("S1", 100, InspectionKind.FINAL, True, "play (mm)", 0.6)
    with pytest.raises(Refused, match="past the product's limit"):
        inspect(record, test.id, [worn], **SIGNED)
    inspect(record, test.id, [replace(worn, value=0.5)], **SIGNED)
