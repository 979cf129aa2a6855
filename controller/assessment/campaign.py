"""An assessment's progress, replayed from its runs so that a correction carries through."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _
from typing import Self

from analysis.sensitivity.gjb.departures import Alternative, alternatives
from analysis.sensitivity.gjb.dixon_mood import DixonMood
from analysis.sensitivity.gjb.progress import AssessmentProgress, AssessmentTask, Conclusion
from controller.assessment.settings import AssessmentSettings
from controller.bench.conditions import Conditions
from controller.bench.runs import End, Run, read_run
from controller.products.catalogue import Revision, revision_used
from db.errors import BadFile
from db.imports import run_named_by
from db.json_format import JsonFormat, Key
from db.procedures import Event, Kind, Procedure, events, find_procedure
from db.record import Record
from db.released_names import accepts_released_keywords

RUN_STARTED, EQUIPMENT_CHECKED, ABANDONED = "run-started", "equipment-checked", "abandoned"


@dataclass(frozen=True)
class Role:
    """The part that a run was started to play in its assessment."""

    task: AssessmentTask
    place: int  # of a group, from 0
    second_try: bool  # after the scales disagreed

    @classmethod
    def due_in(cls, course: AssessmentProgress) -> Self:
        assert isinstance(course.due, AssessmentTask)
        return cls(course.due, course.place, course.disagreed_before)

    def serves_as(self, other: "Role") -> bool:
        if self.task in (AssessmentTask.GROUP, AssessmentTask.MAKE_UP):
            return self == other
        return self.task is other.task


ROLE_FORMAT = JsonFormat(Role, Key("task", read=AssessmentTask), "place", "second_try")


@dataclass(frozen=True, eq=False)
class AssessmentRun:
    """One run of a campaign."""

    role: Role
    run: Run
    estimate: DixonMood | None  # of an up-down run
    earlier: bool  # it was made before the campaign, which took it in

    @property
    def shots_left(self) -> int:
        return 0 if self.run.end else self.run.plan.shots - len(self.run.valid)


@accepts_released_keywords(stints="runs", terms="settings", course="progress")
@dataclass(frozen=True)
class Campaign:
    procedure: Procedure
    settings: AssessmentSettings
    runs: Sequence[AssessmentRun]  # oldest first
    check: Event | None  # of the equipment
    abandoned: Event | None
    progress: AssessmentProgress
    followed: Sequence[AssessmentRun] = ()  # those that count towards `progress`, in its order
    groups: Sequence[AssessmentRun] = ()  # the valid groups, by group number
    revision: Revision | None = None  # of its product, if one was defined
    conditions: Conditions = field(default_factory=Conditions)

    @property
    def stints(self) -> Sequence[AssessmentRun]:
        """The name that `runs` was released under."""
        return self.runs

    @property
    def terms(self) -> AssessmentSettings:
        """The name that `settings` was released under."""
        return self.settings

    @property
    def course(self) -> AssessmentProgress:
        """The name that `progress` was released under."""
        return self.progress

    @property
    def id(self) -> str:
        return self.procedure.id

    @property
    def conclusion(self) -> Conclusion | None:
        due = self.progress.due
        return due if isinstance(due, Conclusion) and not self.abandoned else None

    @property
    def task(self) -> AssessmentTask | None:
        """What is under way or comes next."""
        due = self.progress.due
        return due if isinstance(due, AssessmentTask) and not self.abandoned else None

    @property
    def under_way(self) -> AssessmentRun | None:
        last = self.followed[-1] if self.task and self.followed else None
        return last if last and not last.run.end and last.role.task is self.task else None

    @property
    def alternatives(self) -> list[Alternative]:
        """The three groups, assessed under each other distribution."""
        if not self.progress.assessment:
            return []
        return alternatives([each.run.group for each in self.groups], self.settings.requirement)

    @property
    def set_aside(self) -> list[AssessmentRun]:
        """Runs that a correction has left with no place in the assessment."""
        return [each for each in self.runs if each.run.shots and each not in self.followed]

    @property
    def withdrawn_runs(self) -> list[Procedure]:
        """Imported runs that it took in, and that were later found to be wrong."""
        return [each.run.procedure for each in self.runs if each.run.procedure.withdrawn]

    @property
    def items_used(self) -> int:
        return sum(len(each.run.shots) for each in self.runs)

    @property
    def items_needed(self) -> int:
        """The items still needed to reach a conclusion, if no run has to be repeated."""
        if not self.task:
            return 0
        if self.task.is_count:
            return self.progress.items_needed - self.count_so_far[0]
        # Groups that were fired before a correction undid an earlier step will count again.
        done = [
            each
            for each in self.set_aside
            if each.role.task is AssessmentTask.GROUP
            and each.role.second_try == self.progress.disagreed_before
        ]
        done += [self.under_way] if self.under_way else []
        return self.progress.items_needed - sum(len(each.run.valid) for each in done)

    @property
    def count_so_far(self) -> tuple[int, int]:
        """The shots and the failures of the count test that is due, over all of its runs."""
        runs = [each.run for each in self.followed if each.role.task is self.progress.due]
        return sum(len(run.valid) for run in runs), sum(run.failures for run in runs)


def read_campaign(record: Record, key: str) -> Campaign:
    with record.reading():
        procedure = find_procedure(record, key)
        if procedure.kind is not Kind.ASSESSMENT:
            raise BadFile(_("#{number} is not an assessment.").format(number=procedure.number))
        log = events(record, procedure.id)
        started = [
            (event.detail, read_run(record, run_named_by(record, event)))
            for event in log
            if event.kind == RUN_STARTED
        ]
    settings = AssessmentSettings.from_settings(procedure.settings)
    runs = []
    for detail, run in started:
        role = ROLE_FORMAT.read_among(detail)
        estimate = None if role.task.is_count else settings.requirement.estimate(run.group)
        runs.append(AssessmentRun(role, run, estimate, detail.get("earlier", False)))
    by_kind = {event.kind: event for event in log}
    progress = AssessmentProgress(
        settings.requirement, AssessmentTask.PRE_TEST if settings.pre_test else AssessmentTask.GROUP
    )
    campaign = Campaign(
        procedure,
        settings,
        runs,
        by_kind.get(EQUIPMENT_CHECKED),
        by_kind.get(ABANDONED),
        progress,
        revision=revision_used(record, procedure.id),
        conditions=Conditions.among(log),
    )
    while further := _advance(campaign):
        campaign = further
    return campaign


def _advance(campaign: Campaign) -> Campaign | None:
    """The campaign after its next run or equipment check, or None if the record has none."""
    progress = campaign.progress
    if isinstance(progress.due, Conclusion):
        return None
    if progress.due is AssessmentTask.EQUIPMENT_CHECK:
        if not campaign.check:
            return None
        progress = progress.after_check(fault=campaign.check.detail["fault"])
        return replace(campaign, progress=progress, groups=campaign.groups[: len(progress.groups)])
    candidate = next((each for each in campaign.runs if _is_next(each, campaign)), None)
    if candidate is None or campaign.under_way:
        return None
    campaign = replace(campaign, followed=(*campaign.followed, candidate))
    if progress.due.is_count:
        shots, failures = campaign.count_so_far
        decided = failures > progress.due.allowed_failures or shots >= progress.requirement.n_low
        return replace(campaign, progress=progress.after_count(failures)) if decided else campaign
    if not candidate.run.end:
        return campaign
    if progress.due is AssessmentTask.PRE_TEST:
        return replace(campaign, progress=replace(progress, due=AssessmentTask.GROUP))
    assert candidate.estimate
    return replace(
        campaign,
        progress=progress.after_group(
            candidate.estimate, complete=candidate.run.end is End.COMPLETE
        ),
        groups=(
            *campaign.groups[: progress.place],
            candidate,
            *campaign.groups[progress.place + 1 :],
        ),
    )


def _is_next(candidate: AssessmentRun, campaign: Campaign) -> bool:
    run, progress = candidate.run, campaign.progress
    never_used = run.end and not run.shots
    if (
        never_used
        or candidate in campaign.followed
        or not candidate.role.serves_as(Role.due_in(progress))
    ):
        return False
    if not candidate.role.task.is_count:
        return True
    if not (progress.assessment and progress.assessment.low):
        return False
    # A correction may move the low level. A clean test at a harder level still shows enough, and
    # a failed one at an easier level is not undone.
    strength = progress.requirement.strength
    easier_by = strength(run.plan.parameters["level"]) - strength(progress.assessment.low.level)
    if easier_by < 0:
        return run.end is End.COMPLETE and not run.failures
    return easier_by == 0 or run.end is End.FAILURES


# The names that these were released under.
Stint = AssessmentRun
