"""The answer of a GJB 6478 assessment, and of each of its runs."""

from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.gjb.progress import Conclusion
from controller.assessment.campaign import Campaign
from controller.bench.estimates import staircase_estimate
from controller.bench.runs import Run
from controller.products.requirement import Compliance, judge_campaign
from controller.punctuation import with_colon, with_commas
from tui.views.answers.answer import (
    Answer,
    Grade,
    KeyFigure,
    compliance_verdict,
    in_a_line,
)
from tui.views.answers.runs import shortfall, staircase_line
from tui.views.assessment import conclusion_name, departure_warning, margin_text, verdict_word
from tui.views.blocks import Block, Paragraph, warnings_in
from tui.views.campaign import (
    campaign_departures,
    campaign_status,
    campaign_summary,
    part_of,
    run_commentary,
    run_state,
    title,
)
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import exact, figure, percent
from tui.views.updown import doubts, validity


def campaign_answer(campaign: Campaign) -> Answer:
    details, terms = list(campaign_summary(campaign)), campaign.settings
    unit, assessment = terms.stimulus.unit, campaign.progress.assessment
    key = None
    if assessment and (margin := assessment.margin):
        caption = _("Margin over the\nall-fire level, {level}")
        level = figure(margin.all_fire, 4, unit)
        key = KeyFigure(margin_text(margin.ratio), "", caption.format(level=level))
    elif campaign.task:
        key = KeyFigure(str(campaign.items_needed), "", _("Items to go, if\nnothing is done again"))
    wanted = _("{reliability} at {level}, {confidence} confidence").format(
        reliability=percent(terms.reliability),
        level=exact(terms.working_level, unit),
        confidence=percent(terms.confidence),
    )
    items = _("{used} items used, {needed} to go") if campaign.task else _("{used} items used")
    figures = in_a_line(
        wanted,
        DISTRIBUTION_NAMES[terms.dist],
        items.format(used=campaign.items_used, needed=campaign.items_needed),
    )
    answer = Answer(
        campaign_status(campaign), "open", figures, details, warnings_in(details), key=key
    )
    if campaign.withdrawn_runs:
        return replace(answer, verdict=_("DO NOT RELY ON IT"), grade="bad", key=None)
    if campaign.abandoned:
        return replace(answer, verdict=_("ABANDONED"), advice=campaign.abandoned.detail["reason"])
    return _concluded(answer, campaign, campaign.conclusion) if campaign.conclusion else answer


def _concluded(answer: Answer, campaign: Campaign, conclusion: Conclusion) -> Answer:
    departures = list(map(departure_warning, campaign_departures(campaign)))
    verdict = verdict_word(conclusion, departs=bool(departures))
    grade: Grade = "bad" if not conclusion.passed else "doubt" if departures else "good"
    warnings = [*departures, *answer.warnings]
    judgement = judge_campaign(campaign, campaign.revision) if campaign.revision else None
    short = Compliance.NOT_MET, Compliance.NOT_SHOWN
    if conclusion.passed and judgement and judgement.compliance in short:
        # The standard's test is passed, and the product asks for more than that.
        words, grade = compliance_verdict(judgement.compliance) or ("", grade)
        verdict, warnings = f"{verdict}\n{words}", [shortfall(judgement), *warnings]
    advice = with_colon(with_commas(["GJB 6478", conclusion.clause]), conclusion_name(conclusion))
    # The count test has contradicted the margin, which would read as a reassurance.
    key = None if conclusion.failed else answer.key
    return replace(answer, verdict=verdict, grade=grade, warnings=warnings, advice=advice, key=key)


def part_name(campaign: Campaign, run: Run) -> str:
    """For the bench's heading."""
    role = part_of(campaign, run.id).role
    said = _("{part} of assessment #{number}")
    return said.format(part=title(role), number=campaign.procedure.number)


def part_answer(campaign: Campaign, run: Run, estimates: Sequence[Block] = ()) -> Answer:
    """A group is judged by Dixon-Mood alone, so doubts of its other `estimates` stay with them."""
    part = part_of(campaign, run.id)
    said = list(run_commentary(campaign, run.id))
    counted = part.role.task.is_count
    if counted and campaign.conclusion and part in campaign.followed:
        return campaign_answer(campaign)
    state, details = run_state(part, campaign), [*said, *estimates]
    needed = _("Items still needed for the assessment: {items}.").format(
        items=campaign.items_needed
    )
    verdict, advice = with_colon(title(part.role), state), needed if campaign.task else ""
    if counted:
        rule = [each.text for each in said if isinstance(each, Paragraph) and each.tone == "plain"]
        return Answer(verdict, "open", " ".join(rule), details, warnings_in(said), advice)
    figures, warnings = staircase_line(run), warnings_in(said)
    if figures and (stairs := staircase_estimate(run)):
        warnings += [validity(stairs)] if run.end and stairs.faults else []
        warnings += warnings_in(doubts(stairs, of_scale=stairs.valid))
    grade: Grade = "open"
    if run.end and part.role.task.is_group:
        grade = "good" if state == _("valid") else "doubt"
    return Answer(verdict, grade, figures, details, warnings, advice)
