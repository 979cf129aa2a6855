"""An assessment that takes recorded runs as its groups."""

from dataclasses import replace
from pathlib import Path

import pytest

from analysis.sensitivity.gjb.progress import AssessmentTask, Conclusion
from controller.assessment import conduct
from controller.assessment.campaign import read_campaign
from controller.bench.operations import end_run, start_run
from controller.bench.runs import read_run
from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.errors import Refused
from controller.pooling import named_runs, product_runs
from db.procedures import Kind, list_procedures
from db.record import Record
from tests.analysis.sensitivity.gjb.staircases import MIDDLING, NARROW, TYPICAL
from tests.controller.assessment.campaigner import Operator, lone_run
from tui.commands.main import run as allfire

ANNEX_F = Path(__file__).parents[3] / "examples" / "annex-f.csv"


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=3)


def import_annex_f(path):
    about = "--product", SUBJECT.product, "--lot", SUBJECT.lot, "--unit", "mA", "--operator", "A"
    assert allfire(["import", str(ANNEX_F), *about, "--yes", "--db", str(path)]) == 0


def test_annex_f_imported_gives_its_printed_figures_even_after_a_merge(rig, record, tmp_path):
    import_annex_f(record.path)
    rig.cycle.simulated = False  # as the sheet is
    runs = [read_run(record, key) for key in "123"]
    campaign = conduct.start_campaign(rig.cycle, SUBJECT, TERMS, runs)
    assert campaign.progress.assessment.margin.all_fire == pytest.approx(547.0, abs=0.05)
    assert (campaign.progress.assessment.low.level, campaign.items_needed) == (505, 29)
    assert allfire(["report", "4", "--db", str(record.path), "-o", str(tmp_path / "r.html")]) == 0
    assert "#1, #2, #3, made before" in (tmp_path / "r.html").read_text("utf-8")

    other = tmp_path / "other.db"
    import_annex_f(other)
    assert allfire(["import", str(record.path), "--yes", "--db", str(other)]) == 0
    with Record(other) as merged:
        assert read_campaign(merged, campaign.id).progress.assessment.low.level == 505


def test_one_earlier_run_is_group_1_and_group_2_repeats_its_ladder(rig):
    operator = Operator(rig, TERMS, [lone_run(rig, TYPICAL, start=300, step=25)])
    assert operator.campaign.items_needed == 129
    assert operator.next_run().plan.parameters == {"start": 300, "step": 25}


@pytest.mark.parametrize(
    ("shots", "terms", "subject", "cause"),
    [
        ("XO" * 25, {}, {}, "Levels used: 2"),
        (TYPICAL[:49], {}, {}, "not all made"),
        (TYPICAL, {"dist": "lognormal", "step": 1.05}, {}, "kind of step"),
        (TYPICAL, {"reverse_from": 2000}, {}, "reversal"),
        (TYPICAL, {}, {"lot": "2"}, "lot 1"),
    ],
)
def test_a_run_that_could_not_be_a_group_is_refused(rig, record, shots, terms, subject, cause):
    runs = [lone_run(rig, shots)]
    with pytest.raises(Refused, match=f"#1 cannot be a group.*{cause}"):
        conduct.start_campaign(
            rig.cycle, replace(SUBJECT, **subject), replace(TERMS, **terms), runs
        )
    assert not list_procedures(record, Kind.ASSESSMENT)


def test_a_run_is_taken_once_and_only_if_it_is_up_down(rig, record):
    run = lone_run(rig, TYPICAL)
    with pytest.raises(Refused, match="named twice"):
        Operator(rig, TERMS, [run, run])
    count = start_run(rig.cycle, rig.config, SUBJECT, TERMS.count_test(9, 500, 0))
    with pytest.raises(Refused, match="not an up-down test"):
        Operator(rig, TERMS, [end_run(record, count.id, at=0, operator="A", reason="no")])


def test_groups_serve_again_under_mended_terms_but_not_after_a_count_test(rig, record):
    mistyped = Operator(rig, replace(TERMS, working_level=400.0))
    assert mistyped.enter(TYPICAL, TYPICAL, TYPICAL).conclusion is Conclusion.NO_MARGIN
    runs = [assessment_run.run for assessment_run in mistyped.campaign.groups]
    mended = Operator(rig, TERMS, runs)
    with pytest.raises(Refused, match="belongs to assessment #5"):
        Operator(rig, TERMS, runs)
    assert mended.enter("O").task is AssessmentTask.COUNT_TEST
    conduct.abandon(record, mended.key, at=0, operator="A", reason="a bad start")
    with pytest.raises(Refused, match="belongs to assessment #5"):
        Operator(rig, TERMS, runs)


def test_earlier_runs_are_pooled_with_their_assessment_until_a_fault_is_found(rig, record, clock):
    operator = Operator(rig, TERMS, [lone_run(rig, each) for each in (NARROW, TYPICAL, MIDDLING)])
    assert len(named_runs(record, [operator.key])) == 3
    found = {"fault": True, "reason": "a loose lead"}
    conduct.report_check(record, operator.key, at=clock.now() + 1, operator="A", **found)
    assert [run.doubtful for run in product_runs(record, SUBJECT.product)] == [True] * 3
