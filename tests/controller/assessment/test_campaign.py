import math
from dataclasses import replace

import pytest
from pytest import approx

from analysis.errors import BadData
from analysis.sensitivity.gjb.progress import AssessmentTask, Conclusion
from controller.assessment import conduct
from controller.assessment.campaign import read_campaign
from controller.assessment.settings import StartAndStep
from controller.bench.operations import correct_shot, end_run
from controller.bench.plan import Stimulus
from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.errors import Refused
from db.procedures import list_procedures
from db.shots import Outcome, OutcomeEntry
from tests.analysis.sensitivity.gjb.staircases import (
    ANNEX_F,
    FLAT,
    MIDDLING,
    NARROW,
    TYPICAL,
    outcomes,
)
from tests.controller.assessment.campaigner import Operator
from tui.views.blocks import Paragraph
from tui.views.campaign import (
    campaign_course,
    campaign_status,
    campaign_summary,
    campaign_worksheet,
)

GOOD = [TYPICAL] * 3
DISAGREEING = [NARROW, TYPICAL, MIDDLING]
CLEAN, ONE_DUD = "X" * 29, "X" * 28 + "O"


@pytest.fixture
def begin(record, clock):
    return lambda **terms: Operator(Rig(record, clock, seed=1), replace(TERMS, **terms))


def told(campaign):
    blocks = *campaign_summary(campaign), *campaign_course(campaign), *campaign_worksheet(campaign)
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))


def test_annex_f_shot_by_shot_through_the_bench_with_restarts(begin):
    operator = begin()
    for needed, climbs in zip((179, 129, 79), ANNEX_F, strict=True):
        assert operator.campaign.items_needed == needed
        shots = outcomes(climbs)
        assert operator.fire(shots[:20]).items_needed == needed - 20
        operator.rig.restart()
        campaign = operator.fire(shots[20:])
    result = campaign.progress.assessment
    assert [group.spread.scale for group in result.groups] == approx([16.42, 18.08, 16.90])
    assert (round(result.margin.all_fire, 1), round(result.margin.ratio, 2)) == (547.0, 1.28)
    assert "Fire 29 items, drawn at random, at 505 mA" in told(campaign)
    campaign = operator.fire(CLEAN)
    assert campaign.runs[-1].run.levels == [505] * 29
    assert (campaign.conclusion, campaign.items_used) == (Conclusion.PASSED, 179)
    assert "9.2 a" in told(campaign)


@pytest.mark.parametrize(
    ("runs", "terms", "conclusion", "letter"),
    [
        ([*GOOD, ONE_DUD, CLEAN], {}, Conclusion.PASSED_ON_REPEAT, "b"),
        ([*GOOD, "XOXO"], {}, Conclusion.FAILED, "c"),
        ([*GOOD, ONE_DUD, "XO"], {}, Conclusion.FAILED_ON_REPEAT, "d"),
        ([TYPICAL, FLAT, FLAT], {}, Conclusion.INVALID_GROUP, "e"),
        ([*DISAGREEING, "no fault", TYPICAL], {}, Conclusion.INCONSISTENT, "f"),
        (GOOD, {"working_level": 530}, Conclusion.NO_MARGIN, "g"),
    ],
)
def test_the_other_six_conclusions(begin, runs, terms, conclusion, letter):
    operator = begin(**terms)
    campaign = operator.enter(*runs)
    assert (campaign.conclusion, campaign.items_needed, campaign.set_aside) == (conclusion, 0, [])
    assert f"9.2 {letter})" in told(campaign)
    with pytest.raises(Refused, match="has ended"):
        operator.next_run()


def test_the_pre_test_sets_the_first_group_and_the_second_repeats_it(begin):
    operator = begin(pre_test=True, step=40)
    assert operator.campaign.items_needed == 209
    campaign = operator.enter("OX" * 15)
    assert conduct.proposed_start_and_step(campaign) == StartAndStep(360, 20)
    operator.next_run(StartAndStep(350, 25))
    operator.enter(TYPICAL)
    with pytest.raises(Refused, match="cannot be chosen"):
        operator.next_run(StartAndStep(340, 20))
    assert operator.next_run().plan.parameters == {"start": 350, "step": 25}
    operator.enter(TYPICAL)
    assert operator.next_run(StartAndStep(360, 20)).next_level == 360


def test_a_hopeless_group_is_noticed_ended_and_made_up(begin, record):
    operator = begin(start=200)
    assert conduct.early_notice(operator.enter("O" * 6)) is None
    assert "Levels used: 8" in told(operator.enter("OO"))
    end_run(record, operator.next_run().id, at=0, operator="A", reason="start too low")
    campaign = operator.campaign
    assert (campaign_status(campaign), campaign.items_needed) == ("Make-up 1", 179)
    assert conduct.proposed_start_and_step(campaign) == StartAndStep(340, 20)
    assert campaign_status(operator.enter(TYPICAL)) == "Group 2"


def test_a_lead_in_that_is_left_out_does_not_spoil_a_group(begin):
    assert campaign_status(begin(skip_lead_in=True).enter("O" * 8 + TYPICAL[:42])) == "Group 2"
    too_long = begin(skip_lead_in=True).enter("O" * 22)
    assert "fewer than 30" in conduct.early_notice(too_long)


def test_a_run_that_was_ended_before_its_first_shot_costs_nothing(begin, record):
    operator = begin()
    end_run(record, operator.next_run().id, at=0, operator="A", reason="wrong day")
    assert campaign_status(operator.campaign) == "Group 1"


def test_without_a_fault_the_least_sure_group_is_replaced(begin):
    operator = begin()
    assert operator.enter(*DISAGREEING).task is AssessmentTask.EQUIPMENT_CHECK
    with pytest.raises(Refused, match="Check the equipment"):
        operator.next_run()
    campaign = operator.enter("no fault")
    assert (campaign_status(campaign), campaign.items_needed) == ("Replacement 2", 79)
    campaign = operator.enter(FLAT, MIDDLING)
    assert [assessment_run.run.procedure.number for assessment_run in campaign.groups] == [2, 6, 4]
    assert campaign.task is AssessmentTask.COUNT_TEST
    with pytest.raises(Refused, match="No check"):
        operator.enter("fault")


def test_with_a_fault_all_three_are_redone(begin):
    operator = begin()
    campaign = operator.enter(*DISAGREEING, "fault")
    assert (campaign_status(campaign), campaign.items_needed) == ("New group 1", 179)
    assert not campaign.groups
    assert operator.enter(*DISAGREEING).conclusion is Conclusion.INCONSISTENT


def test_a_count_test_ended_early_keeps_its_failure(begin, record):
    operator = begin()
    operator.enter(*GOOD, "XXO")
    end_run(record, operator.next_run().id, at=0, operator="A", reason="end of the shift")
    assert operator.next_run().plan.shots == 26
    assert operator.enter("XO").conclusion is Conclusion.FAILED


def correct(record, assessment_run, number, outcome):
    correct_shot(record, assessment_run.run.id, number, OutcomeEntry(0, "A", outcome, "misread"))


def test_a_voided_shot_sends_the_campaign_back_for_one_more(begin, record):
    operator = begin()
    first = operator.enter(*GOOD, CLEAN).groups[0]
    correct(record, first, 50, Outcome.VOID)
    campaign = operator.campaign
    assert (campaign_status(campaign), campaign.items_needed) == ("Group 1", 30)
    assert "no longer fit, and are set aside until they do again: #3, #4, #5" in told(campaign)
    campaign = operator.enter(TYPICAL[-1])
    assert (campaign.conclusion, campaign.set_aside) == (Conclusion.PASSED, [])


def test_a_correction_says_which_shot_no_longer_follows(begin, record):
    operator = begin()
    correct(record, operator.enter(TYPICAL).groups[0], 2, Outcome.FIRE)
    assert "Group 1: Valid shot 3 is not at the level" in told(operator.campaign)


def test_a_correction_of_the_count_test_drops_its_repeat(begin, record):
    operator = begin()
    count_test = operator.enter(*GOOD, ONE_DUD, "X").runs[3]
    correct(record, count_test, 29, Outcome.FIRE)
    campaign = operator.campaign
    assert campaign.conclusion is Conclusion.PASSED
    assert [assessment_run.role.task for assessment_run in campaign.set_aside] == [
        AssessmentTask.REPEAT
    ]


@pytest.mark.parametrize(
    ("shot", "count_test", "conclusion"),
    [
        (1, CLEAN, Conclusion.PASSED),  # the low level rises: the test was harder than needed
        (1, "OO", None),
        (4, CLEAN, None),  # it falls: the test was too easy
        (4, "OO", Conclusion.FAILED),
    ],
)
def test_a_count_test_stands_only_if_it_would_at_the_corrected_level(
    begin, record, shot, count_test, conclusion
):
    operator = begin()
    first = operator.enter(*GOOD, count_test).groups[0]
    correct(record, first, shot, Outcome.FIRE if TYPICAL[shot - 1] == "O" else Outcome.NO_FIRE)
    campaign = operator.campaign
    fired_at, due_at = campaign.runs[3].run.levels[0], campaign.progress.assessment.low.level
    assert due_at > fired_at if shot == 1 else due_at < fired_at
    assert campaign.conclusion is conclusion
    assert len(campaign.set_aside) == (conclusion is None)


def test_an_abandoned_campaign_has_no_conclusion_and_no_open_run(begin, record):
    operator = begin()
    key = operator.enter(FLAT, "OX").id
    with pytest.raises(Refused, match="reason"):
        conduct.abandon(record, key, at=0, operator="A", reason=" ")
    conduct.abandon(record, key, at=0, operator="A", reason="lot withdrawn")
    campaign = read_campaign(record, key)
    assert (campaign.conclusion, campaign.task) == (None, None)
    assert all(assessment_run.run.end for assessment_run in campaign.runs)
    assert "no conclusion: lot withdrawn" in told(campaign)


def test_log_steps_on_a_reversed_stimulus(begin):
    terms = {"dist": "lognormal", "reverse_from": 1100, "start": 900, "step": 1.1}
    campaign = begin(**terms, working_level=100).enter(*GOOD, "X")
    assert campaign.runs[0].run.levels[:3] == [900, 880, 858]
    # By hand: rho = 1.255, G = 0.978 and H = 1.484 put the bound 6.687 steps from the start.
    needed = 200 * 1.1**6.687
    assert campaign.progress.assessment.margin.ratio == approx(1000 / needed, rel=3e-3)
    assert campaign.runs[3].run.levels == [math.ceil(campaign.progress.assessment.low.unrounded)]


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ({"reliability": 0.98}, "no table"),
        ({"start": 5000}, "outside the limits"),
        ({"step": 0.1}, "swallow"),
        ({"reverse_from": 900}, "above the highest level"),
        ({"stimulus": Stimulus("mA", levels=(280, 300, 338, 340, 368, 372, 400))}, "equal steps"),
    ],
)
def test_impossible_terms_record_nothing(record, clock, terms, why):
    with pytest.raises((BadData, Refused), match=why):
        conduct.start_campaign(Rig(record, clock, 1).cycle, SUBJECT, replace(TERMS, **terms))
    assert list_procedures(record) == []
