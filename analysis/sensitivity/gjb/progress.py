"""The order of an assessment's tests, and its seven conclusions (6.3.1.3, 7.1.2.3, 8.4, 9)."""

from dataclasses import dataclass, replace
from enum import StrEnum

from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.assessment import GROUPS, Assessment, AssessmentStage, assess
from analysis.sensitivity.gjb.dixon_mood import DixonMood
from analysis.sensitivity.gjb.requirement import Requirement

PRE_TEST_SHOTS, GROUP_SHOTS = 30, 50


class AssessmentTask(StrEnum):
    PRE_TEST = "pre-test"
    GROUP = "group"
    MAKE_UP = "make-up"
    EQUIPMENT_CHECK = "equipment-check"
    REPLACEMENT = "replacement"
    COUNT_TEST = "count-test"
    REPEAT = "repeat"

    @property
    def is_group(self) -> bool:
        return self in (AssessmentTask.GROUP, AssessmentTask.MAKE_UP, AssessmentTask.REPLACEMENT)

    @property
    def is_count(self) -> bool:
        return self in (AssessmentTask.COUNT_TEST, AssessmentTask.REPEAT)

    @property
    def allowed_failures(self) -> int:
        """The failures that a count test can have. One more ends it at once."""
        return 1 if self is AssessmentTask.COUNT_TEST else 0


class Conclusion(StrEnum):
    """In the order of 9.2, a) to g)."""

    PASSED = "passed"
    PASSED_ON_REPEAT = "passed-on-repeat"
    FAILED = "failed"
    FAILED_ON_REPEAT = "failed-on-repeat"
    INVALID_GROUP = "invalid-group"
    INCONSISTENT = "inconsistent"
    NO_MARGIN = "no-margin"

    @property
    def clause(self) -> str:
        return f"9.2 {'abcdefg'[list(Conclusion).index(self)]}"

    @property
    def passed(self) -> bool:
        return self in (Conclusion.PASSED, Conclusion.PASSED_ON_REPEAT)

    @property
    def failed(self) -> bool:
        """In the count test. Where it is neither passed nor failed, the method does not apply."""
        return self in (Conclusion.FAILED, Conclusion.FAILED_ON_REPEAT)


def after_count(task: AssessmentTask, failures: int) -> AssessmentTask | Conclusion:
    """What a count test, or its repeat, leads to."""
    if task is AssessmentTask.REPEAT:
        return Conclusion.FAILED_ON_REPEAT if failures else Conclusion.PASSED_ON_REPEAT
    if failures == 1:
        return AssessmentTask.REPEAT
    return Conclusion.FAILED if failures else Conclusion.PASSED


@dataclass(frozen=True)
class AssessmentProgress:
    """Where an assessment stands. Do what is `due`, and pass its result to the matching method."""

    requirement: Requirement
    due: AssessmentTask | Conclusion = AssessmentTask.GROUP
    place: int = 0  # which of the three the group that is due will be
    groups: tuple[DixonMood, ...] = ()
    assessment: Assessment | None = None  # once there are three usable groups
    disagreed_before: bool = False

    def after_group(self, group: DixonMood, *, complete: bool = True) -> "AssessmentProgress":
        """A group that was given up is not `complete`, and counts as an invalid one."""
        groups = (*self.groups[: self.place], group, *self.groups[self.place + 1 :])
        progress = replace(self, groups=groups, assessment=None)
        if not (complete and is_usable_group(group)):
            again = self.due is AssessmentTask.MAKE_UP
            return replace(
                progress, due=Conclusion.INVALID_GROUP if again else AssessmentTask.MAKE_UP
            )
        if len(groups) < GROUPS:
            return replace(progress, due=AssessmentTask.GROUP, place=len(groups))
        assessment = assess(groups, self.requirement)
        progress = replace(progress, assessment=assessment)
        if assessment.stage is AssessmentStage.INCONSISTENT:
            again = self.disagreed_before
            return replace(
                progress, due=Conclusion.INCONSISTENT if again else AssessmentTask.EQUIPMENT_CHECK
            )
        enough = assessment.stage is AssessmentStage.COUNT_TEST
        return replace(progress, due=AssessmentTask.COUNT_TEST if enough else Conclusion.NO_MARGIN)

    def after_check(self, *, fault: bool) -> "AssessmentProgress":
        if fault:
            return AssessmentProgress(self.requirement, disagreed_before=True)
        assert self.assessment and self.assessment.consistency
        place = self.assessment.consistency.least_sure
        return replace(self, due=AssessmentTask.REPLACEMENT, place=place, disagreed_before=True)

    def after_count(self, failures: int) -> "AssessmentProgress":
        assert isinstance(self.due, AssessmentTask)
        return replace(self, due=after_count(self.due, failures))

    @property
    def items_needed(self) -> int:
        """To reach a conclusion, if nothing more has to be done again."""
        if isinstance(self.due, Conclusion):
            return 0
        if self.due.is_count:
            return self.requirement.n_low
        groups = max(GROUPS - len(self.groups) + (self.due is AssessmentTask.MAKE_UP), 1)
        pre_test = PRE_TEST_SHOTS if self.due is AssessmentTask.PRE_TEST else 0
        return pre_test + groups * GROUP_SHOTS + self.requirement.n_low


def is_usable_group(group: DixonMood) -> bool:
    """A valid staircase, with a scale, and of a size that annex E can correct."""
    sized = tables.FEWEST_SHOTS <= group.staircase.shots <= tables.MOST_SHOTS
    return group.valid and group.spread is not None and sized and group.staircase.possible


# The name that it was released under.
Task = AssessmentTask
