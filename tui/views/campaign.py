"""A GJB 6478 campaign: its status, what comes next, its runs and its worksheet."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from typing import NamedTuple

from analysis.sensitivity.gjb.assessment import GROUPS
from analysis.sensitivity.gjb.departures import Alternative, Departure, departures
from analysis.sensitivity.gjb.outlook import departure
from analysis.sensitivity.gjb.progress import (
    GROUP_SHOTS,
    PRE_TEST_SHOTS,
    AssessmentTask,
    Conclusion,
    is_usable_group,
)
from controller.assessment.campaign import AssessmentRun, Campaign, Role
from controller.assessment.conduct import early_notice
from controller.assessment.settings import StartAndStep
from controller.bench.runs import End
from controller.punctuation import as_list, with_brackets, with_colon
from tui.views.assessment import (
    Case,
    caveats,
    conclusion_name,
    conclusion_text,
    requirement_facts,
    result_facts,
)
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.field_names import with_field_names
from tui.views.formats import exact, local_time
from tui.views.requirement import campaign_requirement
from tui.views.run_warnings import conduct_warnings
from tui.views.updown import updown_summary
from tui.views.widths import width_warnings
from tui.views.worksheet import level_to_apply, worksheet


def campaign_course(campaign: Campaign) -> Iterator[Block]:
    """Its runs, and the check of the equipment if there was one."""
    if campaign.runs:
        yield Heading(_("Runs"))
        yield runs_table(campaign)
    if check := campaign.check:
        if check.detail["fault"]:
            message = _("{time}, {operator}: the equipment had a systematic error. {reason}")
        else:
            message = _("{time}, {operator}: the equipment had no systematic error. {reason}")
        said = {"time": local_time(check.at), "operator": check.operator, **check.detail}
        yield Paragraph(message.format(**said))


def campaign_summary(campaign: Campaign) -> Iterator[Block]:
    yield Paragraph(headline(campaign), "conclusion")
    for run in campaign.withdrawn_runs:
        text = _("Assessment #{assessment} rests on the withdrawn #{run}: do not rely on it.")
        yield Paragraph(
            text.format(assessment=campaign.procedure.number, run=run.number), "warning"
        )
    case = _case(campaign, campaign.alternatives)
    warnings = caveats(case, campaign.settings.requirement, campaign.conclusion or campaign.task)
    yield from (Paragraph(warning, "warning") for warning in (*warnings, *_warnings(campaign)))
    yield from conduct_warnings([part.run for part in campaign.runs])
    yield from campaign_requirement(campaign)
    unit = campaign.settings.stimulus.unit
    if campaign.task:
        items = _("{used} used; {needed} more needed if nothing is done again")
    else:
        items = _("{used} used")
    yield Facts(
        [
            *requirement_facts(campaign.settings.requirement, unit),
            *result_facts(campaign.progress.assessment, unit),
            (_("Items"), items.format(used=campaign.items_used, needed=campaign.items_needed)),
            *_earlier(campaign),
        ]
    )


def _case(campaign: Campaign, alternatives: Sequence[Alternative] = ()) -> Case:
    about = campaign.procedure
    return Case(about.product, about.lot, list(campaign_departures(campaign)), alternatives)


def campaign_departures(campaign: Campaign) -> Iterator[Departure]:
    terms, assessment = campaign.settings, campaign.progress.assessment
    groups = {
        title(s.role): s.estimate for s in campaign.groups if s.estimate and _is_valid_group(s)
    }
    as_first_made = all(
        s.role.task is AssessmentTask.GROUP and _is_valid_group(s) for s in campaign.groups[:2]
    )
    unit = terms.stimulus.unit
    for each in departures(groups, terms.requirement, unit, made_again=not as_first_made):
        yield Departure(each.clause, with_field_names(each.message))
    if assessment and (low := assessment.low):
        counts = (part.run for part in campaign.followed if part.role.task.is_count)
        for level in sorted({run.plan.parameters["level"] for run in counts} - {low.level}):
            said = _("8.4 asks for the count test at {low}, but it was made at {level}.")
            message = said.format(low=level_to_apply(low, unit), level=exact(level, unit))
            yield Departure("8.4", message)


def _earlier(campaign: Campaign) -> Iterator[tuple[str, str]]:
    if numbers := [f"#{each.run.procedure.number}" for each in campaign.runs if each.earlier]:
        said = _("{runs}, made before this assessment was started")
        yield _("Earlier runs"), said.format(runs=as_list(numbers))


def campaign_worksheet(campaign: Campaign) -> Iterator[Block]:
    """The groups that count, then in brief the other up-down runs."""
    terms = campaign.settings
    groups = {title(part.role): part.estimate for part in campaign.groups if part.estimate}
    yield from worksheet(
        groups, campaign.progress.assessment, terms.requirement, terms.stimulus.unit
    )
    for part in campaign.runs:
        if part.estimate and part.run.valid and part not in campaign.groups:
            number = part.run.procedure.number
            yield Heading(with_colon(f"#{number} {title(part.role)}", run_state(part, campaign)))
            yield from updown_summary(part.estimate, terms.stimulus.unit)


def part_of(campaign: Campaign, run_id: str) -> AssessmentRun:
    return next(part for part in campaign.runs if part.run.id == run_id)


def run_commentary(campaign: Campaign, run_id: str) -> Iterator[Block]:
    """A line or two for the bench, on what one run means for its campaign."""
    part = part_of(campaign, run_id)
    name = title(part.role)
    if part in campaign.set_aside:
        yield Paragraph(_("After a correction this run no longer fits. Press Esc."), "warning")
    elif part is not campaign.under_way:
        yield Paragraph(with_brackets(name, run_state(part, campaign)), "conclusion")
    elif notice := early_notice(campaign):
        message = _("This group can no longer be valid: Ctrl+T ends it. {reason}")
        yield Paragraph(message.format(reason=with_field_names(notice)), "warning")
    else:
        message = _("{name}. Items still needed for the assessment: {items}.")
        yield Paragraph(message.format(name=name, items=campaign.items_needed), "conclusion")
    if part is campaign.under_way and part.role.task.is_count:
        shots, failures = campaign.count_so_far
        yield Facts([(_("Fired"), str(shots - failures)), (_("Not fired"), str(failures))])
        if part.role.task is AssessmentTask.REPEAT:
            yield Paragraph(_("The lot passes only if every item fires."))
        else:
            yield Paragraph(
                _("The lot passes if all fire. One that does not allows a repeat; two fail it.")
            )
    elif part.role.task.is_count and part in campaign.followed:
        yield Paragraph(headline(campaign))
        if campaign.conclusion:
            case = _case(campaign, campaign.alternatives)
            for warning in caveats(case, campaign.settings.requirement, campaign.conclusion):
                yield Paragraph(warning, "warning")


def campaign_status(campaign: Campaign) -> str:
    """A few words, for a list."""
    if campaign.withdrawn_runs:
        return _("a group was withdrawn")
    if campaign.conclusion:
        name = conclusion_name(campaign.conclusion)
        departs = campaign.conclusion.passed and any(campaign_departures(campaign))
        return _("{conclusion}, with departures").format(conclusion=name) if departs else name
    return title(Role.due_in(campaign.progress)) if campaign.task else _("abandoned")


def title(role: Role) -> str:
    names = {
        AssessmentTask.PRE_TEST: _("Pre-test"),
        AssessmentTask.GROUP: _("New group {place}") if role.second_try else _("Group {place}"),
        AssessmentTask.MAKE_UP: _("Make-up {place}"),
        AssessmentTask.EQUIPMENT_CHECK: _("Equipment check"),
        AssessmentTask.REPLACEMENT: _("Replacement {place}"),
        AssessmentTask.COUNT_TEST: _("Count test"),
        AssessmentTask.REPEAT: _("Repeat count"),
    }
    return names[role.task].format(place=role.place + 1)


class Milestone(NamedTuple):
    name: str
    done: bool
    at_hand: bool
    failed: bool = False  # the assessment ended here, and was not passed


def track(campaign: Campaign) -> list[Milestone]:
    course, task, ended = campaign.progress, campaign.task, campaign.conclusion
    marks = []
    if campaign.settings.pre_test:
        done = course.due is not AssessmentTask.PRE_TEST
        marks.append(Milestone(_("Pre-test"), done, task is AssessmentTask.PRE_TEST))
    for place in range(GROUPS):
        at_hand = bool(task and task.is_group and course.place == place)
        done = any(map(_is_valid_group, campaign.groups[place : place + 1])) and not at_hand
        invalid = ended is Conclusion.INVALID_GROUP and course.place == place
        marks.append(Milestone(_("Group {place}").format(place=place + 1), done, at_hand, invalid))
    applies = bool(course.assessment and course.assessment.low)
    stopped = ended in (Conclusion.INCONSISTENT, Conclusion.NO_MARGIN)
    marks.append(Milestone(_("Checks"), applies, task is AssessmentTask.EQUIPMENT_CHECK, stopped))
    passed, failed = bool(ended and ended.passed), bool(ended and ended.failed)
    return [*marks, Milestone(_("Count"), passed, bool(task and task.is_count), failed)]


def headline(campaign: Campaign) -> str:
    course, task = campaign.progress, campaign.task
    if campaign.conclusion:
        return conclusion_text(
            campaign.conclusion, course.requirement, course.assessment, _case(campaign)
        )
    if task is None:
        assert campaign.abandoned
        return _("Abandoned, with no conclusion: {reason}").format(**campaign.abandoned.detail)
    name = title(Role.due_in(course))
    if part := campaign.under_way:
        return _("{name} is under way. Shots left: {left}.").format(name=name, left=part.shots_left)
    low = course.assessment.low if course.assessment else None
    if task.is_count and course.assessment and not low:
        return _("The count test has no level. {reason}").format(reason=course.assessment.reason)
    steps = {
        AssessmentTask.PRE_TEST: _(
            "Next: a pre-test of {pre_test} shots, to find the start and the step."
        ),
        AssessmentTask.GROUP: _("Next: {name}, an up-down test of {shots} shots."),
        AssessmentTask.MAKE_UP: _(
            "Next: make up group {place}, which does not count. Find the cause first: if the "
            "make-up group is not valid either, the method does not apply."
        ),
        AssessmentTask.EQUIPMENT_CHECK: _(
            "Next: check the equipment for a systematic error, as the three scales disagree."
        ),
        AssessmentTask.REPLACEMENT: _(
            "Next: a group of {shots} shots to replace group {place}, whose scale has the largest "
            "error."
        ),
        AssessmentTask.COUNT_TEST: _(
            "Next: the count test. Fire {items} items, drawn at random, at {level}."
        ),
        AssessmentTask.REPEAT: _(
            "Next: one item did not fire, so repeat the count test. All {items} items must fire "
            "at {level}."
        ),
    }
    return steps[task].format(
        name=name,
        place=course.place + 1,
        pre_test=PRE_TEST_SHOTS,
        shots=GROUP_SHOTS,
        items=campaign.items_needed,
        level=low and level_to_apply(low, campaign.settings.stimulus.unit),
    )


def runs_table(campaign: Campaign) -> Table:
    rows = []
    for part in campaign.runs:
        run, unit = part.run, campaign.settings.stimulus.unit
        if part.role.task.is_count:
            levels = exact(run.plan.parameters["level"], unit)
        else:
            axis = campaign.settings.requirement.axis
            form = _("{start}, ratio {step}") if axis.log else _("{start}, step {step}")
            ladder = StartAndStep.of(run, axis)
            levels = form.format(
                start=exact(ladder.start, unit), step=exact(ladder.step, "" if axis.log else unit)
            )
        shots = f"{len(run.valid)}/{run.plan.shots}"
        number = f"#{run.procedure.number}"
        rows.append([number, title(part.role), levels, shots, run_state(part, campaign)])
    return Table([_("Run"), _("Part"), _("Levels"), _("Shots"), _("State")], rows)


def _is_valid_group(part: AssessmentRun) -> bool:
    return (
        part.run.end is End.COMPLETE
        and part.estimate is not None
        and is_usable_group(part.estimate)
    )


def run_state(part: AssessmentRun, campaign: Campaign) -> str:
    if part not in campaign.followed:
        return _("set aside")
    if part.role.task.is_count:
        return _("not fired: {count}").format(count=part.run.failures)
    if not part.run.end:
        return _("under way")
    if part.role.task is AssessmentTask.PRE_TEST:
        return _("done")
    if part.run.end is not End.COMPLETE:
        return _("ended early")
    if not _is_valid_group(part):
        return _("not valid")
    return _("valid") if part in campaign.groups else _("valid, replaced")


def _warnings(campaign: Campaign) -> Iterator[str]:
    if notice := early_notice(campaign):
        message = _("This group can no longer be valid: end it to save items. {reason}")
        yield message.format(reason=with_field_names(notice))
    for part in (*campaign.groups, *filter(None, [campaign.under_way])):
        for problem in _problems(part):
            yield _("{name}: {problem}").format(name=title(part.role), problem=problem)
    yield from width_warnings(part.run for part in campaign.runs)
    if campaign.set_aside:
        yield _(
            "After a correction, these later runs no longer fit, and are set aside until they do "
            "again: {runs}."
        ).format(runs=as_list(f"#{part.run.procedure.number}" for part in campaign.set_aside))


def _problems(part: AssessmentRun) -> Iterator[str]:
    estimate, ending = part.estimate, part.run.ending
    if estimate is None:
        return
    if part.run.end is End.COMPLETE and not is_usable_group(estimate):
        why = estimate.not_a_staircase or " ".join(estimate.faults) or estimate.reason
        yield with_field_names(why) if why else _("Too few of its shots count.")
    elif ending and "reason" in ending.detail:
        yield _("It was ended early. {reason}").format(reason=ending.detail["reason"])
    # In a finished group, it is one of the departures.
    if not part.run.end and (strayed := departure(estimate.staircase)):
        yield with_field_names(strayed)
