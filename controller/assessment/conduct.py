"""What an operator does to a campaign: start it and its runs, report a check, give it up."""

from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.outlook import suggestion, why_never_valid
from analysis.sensitivity.gjb.progress import GROUP_SHOTS, PRE_TEST_SHOTS, AssessmentTask
from controller.assessment.campaign import (
    ABANDONED,
    EQUIPMENT_CHECKED,
    ROLE_FORMAT,
    RUN_STARTED,
    Campaign,
    Role,
    read_campaign,
)
from controller.assessment.earlier import check_earlier
from controller.assessment.settings import SETTINGS_FORMAT, AssessmentSettings, StartAndStep
from controller.bench.conditions import Conditions, state_conditions
from controller.bench.cycle import ShotCycle
from controller.bench.operations import end_run, start_run
from controller.bench.plan import RunPlan
from controller.bench.runs import Run
from controller.config import BenchFile
from controller.errors import Refused, require_reason
from controller.products.catalogue import revision_for, use_revision
from db.imports import fingerprint_of
from db.procedures import Event, Kind, Subject, add_event, add_procedure
from db.record import Record


def check_settings(terms: AssessmentSettings) -> None:
    """Raises BadData or Refused for settings under which no campaign could start."""
    terms.requirement  # noqa: B018 - built only to see whether it is refused
    terms.stimulus.check_reversal(terms.reverse_from)
    terms.up_down(GROUP_SHOTS, terms.start, terms.step).check_start()


def start_campaign(
    cycle: ShotCycle,
    subject: Subject,
    terms: AssessmentSettings,
    earlier: Sequence[Run] = (),
    conditions: Conditions | None = None,
) -> Campaign:
    """`earlier` runs of the lot are taken as its first groups."""
    record, at, simulated = cycle.record, cycle.clock.now(), cycle.simulated
    with record.writing():
        if revision := revision_for(record, subject.product, cycle.settings, terms.reverse_from):
            subject = replace(subject, product=revision.product.name)
            terms = replace(terms, stimulus=revision.product.within(terms.stimulus))
        check_earlier(record, earlier, subject, terms, simulated=simulated)
        for run in earlier:
            if run.conditions.conditioning != (conditions or Conditions()).conditioning:
                said = _("#{number} cannot be a group. {reason}")
                reason = _("Its items were conditioned differently.")
                raise Refused(said.format(number=run.procedure.number, reason=reason))
        check_settings(terms)
        procedure = add_procedure(
            record,
            Kind.ASSESSMENT,
            subject,
            at=at,
            simulated=simulated,
            settings=SETTINGS_FORMAT.write(terms),
        )
        use_revision(record, procedure.id, revision)
        state_conditions(record, procedure.id, conditions, at=at, operator=subject.operator)
        for place, run in enumerate(earlier):
            detail = {
                "run": run.id,
                **ROLE_FORMAT.write(Role(AssessmentTask.GROUP, place, second_try=False)),
            }
            detail |= {"earlier": True, "fingerprint": fingerprint_of(record, run.id)}
            add_event(record, procedure.id, Event(at, subject.operator, RUN_STARTED, detail))
        return read_campaign(record, procedure.id)


def proposed_start_and_step(campaign: Campaign) -> StartAndStep:
    """For the up-down run that is due: as before, unless the last run calls for a change."""
    if not campaign.followed:
        return StartAndStep(campaign.settings.start, campaign.settings.step)
    last = campaign.followed[-1]
    before = StartAndStep.of(last.run, campaign.settings.requirement.axis)
    if (
        last.role.task is not AssessmentTask.PRE_TEST
        and campaign.task is not AssessmentTask.MAKE_UP
    ):
        return before
    if last.estimate and (suggested := suggestion(last.estimate, campaign.settings.stimulus.grid)):
        return StartAndStep(*suggested)
    return StartAndStep(last.run.levels[-1], before.step) if last.run.levels else before


def may_choose_start_and_step(campaign: Campaign) -> bool:
    """The settings give the first run's, and the second group repeats the first's (6.2.3)."""
    task = campaign.task
    second = task is AssessmentTask.GROUP and campaign.progress.place == 1
    return bool(task and task.is_group and campaign.followed) and not (second or campaign.under_way)


def next_run(
    cycle: ShotCycle, config: BenchFile, key: str, operator: str, ladder: StartAndStep | None = None
) -> Run:
    """The run to fire now: the one under way, or else the one that is due, newly started."""
    campaign = read_campaign(cycle.record, key)
    procedure = campaign.procedure
    if procedure.simulated != cycle.simulated:
        raise Refused(_("Simulated and real shots are never mixed in one assessment."))
    if campaign.under_way:
        return campaign.under_way.run
    subject = Subject(operator, procedure.product, procedure.lot)
    run = start_run(cycle, config, subject, _plan(campaign, ladder), parent=campaign.id)
    detail = {"run": run.id, **ROLE_FORMAT.write(Role.due_in(campaign.progress))}
    add_event(cycle.record, campaign.id, Event(cycle.clock.now(), operator, RUN_STARTED, detail))
    return run


def early_notice(campaign: Campaign) -> str | None:
    """Why the group under way can no longer count, as soon as that is certain."""
    current = campaign.under_way
    if not (current and current.estimate and current.role.task.is_group):
        return None
    if current.estimate.staircase.shots + current.shots_left < tables.FEWEST_SHOTS:
        message = _("Without its lead-in the group will have fewer than {fewest} shots.")
        return message.format(fewest=tables.FEWEST_SHOTS)
    return why_never_valid(current.estimate, current.shots_left)


def report_check(
    record: Record, key: str, *, fault: bool, at: float, operator: str, reason: str
) -> Campaign:
    """Say whether the equipment had a systematic error, and what was found (7.1.2.3)."""
    with record.writing():
        campaign = read_campaign(record, key)
        if campaign.task is not AssessmentTask.EQUIPMENT_CHECK:
            raise Refused(_("No check of the equipment is due."))
        require_reason(reason)
        detail = {"reason": reason, "fault": fault}
        add_event(record, campaign.id, Event(at, operator, EQUIPMENT_CHECKED, detail))
        return read_campaign(record, key)


def abandon(record: Record, key: str, *, at: float, operator: str, reason: str) -> Campaign:
    """End a campaign for good, with no conclusion."""
    with record.writing():
        campaign = read_campaign(record, key)
        if not campaign.task:
            raise Refused(_("This assessment has ended."))
        require_reason(reason)
        add_event(record, campaign.id, Event(at, operator, ABANDONED, {"reason": reason}))
        for each in campaign.runs:
            if not each.run.end:
                end_run(record, each.run.id, at=at, operator=operator, reason=reason)
        return read_campaign(record, key)


def _plan(campaign: Campaign, ladder: StartAndStep | None) -> RunPlan:
    task, assessment = campaign.task, campaign.progress.assessment
    if task is None:
        raise Refused(_("This assessment has ended."))
    if task is AssessmentTask.EQUIPMENT_CHECK:
        raise Refused(_("Check the equipment first, and say what was found."))
    if ladder and not may_choose_start_and_step(campaign):
        raise Refused(_("The start and the step of this run cannot be chosen."))
    if not task.is_count:
        ladder = ladder or proposed_start_and_step(campaign)
        shots = GROUP_SHOTS if task.is_group else PRE_TEST_SHOTS
        return campaign.settings.up_down(shots, ladder.start, ladder.step)
    assert assessment
    if assessment.low is None:
        raise Refused(assessment.reason)
    # A count test that was ended early goes on where it stopped: its failures are not forgotten.
    _shots, failures = campaign.count_so_far
    return campaign.settings.count_test(
        campaign.items_needed, assessment.low.level, task.allowed_failures - failures
    )


# The names that these were released under.
Ladder = StartAndStep
proposed_ladder = proposed_start_and_step
may_choose_ladder = may_choose_start_and_step
check_terms = check_settings
