"""What a conclusion must carry: departures from GJB 6478, and distributions that would undo it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution
from analysis.sensitivity.gjb.assessment import Assessment, AssessmentStage, assess_shots
from analysis.sensitivity.gjb.dixon_mood import DixonMood
from analysis.sensitivity.gjb.outlook import departure
from analysis.sensitivity.gjb.progress import GROUP_SHOTS
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.group import Group

_HIGHEST_RELIABILITY = 0.999  # that clause 1 covers

_ELECTRICAL = re.compile(r"[mkuµμ]?[AVW]|[pnuµμ]F|[毫千]?[安伏]")
_MECHANICAL = re.compile(r"[cm]?m|in|[毫厘]?米")  # a drop height
_SAME_LEVEL = 0.05  # steps
_SAME_STEP = 0.25  # of itself: rounding moves the mean step of a few levels this far at most


@dataclass(frozen=True)
class Departure:
    clause: str
    message: str


@dataclass(frozen=True)
class Alternative:
    """The same groups under another distribution."""

    distribution: Distribution
    stage: AssessmentStage
    margin: float | None

    @property
    def applies(self) -> bool:
        """Whether there would have been a count test, and so a chance to pass."""
        return self.stage is AssessmentStage.COUNT_TEST


def departures(
    groups: Mapping[str, DixonMood],
    requirement: Requirement,
    unit: str = "",
    *,
    made_again: bool = False,
) -> list[Departure]:
    """`groups` holds each under its title.

    If the first or the second was `made_again`, their starts and steps may rightly differ.
    """
    found = [*_of_requirement(requirement, unit)]
    sizes = {
        title: group.staircase.shots + group.staircase.left_out for title, group in groups.items()
    }
    each = _("{group} has {shots}")
    if odd := [each.format(group=title, shots=n) for title, n in sizes.items() if n != GROUP_SHOTS]:
        said = _("6.2.1 asks for groups of {shots} shots, but {groups}.")
        found.append(Departure("6.2.1", said.format(shots=GROUP_SHOTS, groups=_(", ").join(odd))))
    if len(groups) > 1 and not made_again:
        first, second, *_rest = groups
        if _start_or_step_differs(groups[first], groups[second]):
            said = _(
                "6.2.3 lets only the last group change the start or the step, but {second} "
                "differs from {first}."
            )
            found.append(Departure("6.2.3", said.format(first=first, second=second)))
    for title, group in groups.items():
        if group.staircase.strays and not group.not_a_staircase:
            said = _("6.2.3 asks for the up-down rule. {group}: {problem}")
            message = said.format(group=title, problem=departure(group.staircase))
            found.append(Departure("6.2.3", message))
    return found


def alternatives(groups: Sequence[Group], requirement: Requirement) -> list[Alternative]:
    """Under each other distribution that the steps allow. The groups cannot tell these apart."""
    found = []
    for distribution in DISTRIBUTIONS.values():
        if distribution == requirement.law:
            continue
        try:
            other = assess_shots(groups, replace(requirement, law=distribution))
        except BadData:  # a level that has no logarithm, or no margin as a ratio
            continue
        if _steps_allow(other):
            margin = other.margin.ratio if other.margin else None
            found.append(Alternative(distribution, other.stage, margin))
    return found


def _steps_allow(assessment: Assessment) -> bool:
    return all(group.centre and not group.not_a_staircase for group in assessment.groups)


def _of_requirement(requirement: Requirement, unit: str) -> Iterator[Departure]:
    if requirement.reliability > _HIGHEST_RELIABILITY:
        said = _("Clause 1 covers reliabilities up to 99.9%, and is only a guide above that.")
        yield Departure("1", said)
    if _ELECTRICAL.fullmatch(unit) and requirement.law.name != "logistic":
        said = _("6.1.2.1 asks for the logistic distribution for an electrical stimulus.")
        yield Departure("6.1.2.1", said)
    if _MECHANICAL.fullmatch(unit) and requirement.law.name != "lognormal":
        said = _("6.1.2.1 asks for the lognormal distribution for a mechanical stimulus.")
        yield Departure("6.1.2.1", said)


def _start_or_step_differs(first: DixonMood, second: DixonMood) -> bool:
    if not (first.centre and second.centre):
        return False
    step = first.centre.step
    if not math.isclose(step, second.centre.step, rel_tol=_SAME_STEP):
        return True
    # Where their ranges overlap, groups of one start and step have the same levels.
    ours, theirs = (each.axis.to_t(each.staircase.levels) for each in (first, second))
    for levels, others in ((ours, theirs), (theirs, ours)):
        within = levels[(levels >= others[0]) & (levels <= others[-1])]
        if (np.abs(within[:, None] - others).min(axis=1) > _SAME_LEVEL * step).any():
            return True
    if not (first.staircase.path and second.staircase.path):
        return False  # tallies do not show the start
    return abs(_start(first, step) - _start(second, step)) > step / 2


def _start(group: DixonMood, step: float) -> float:
    """In t, and before any lead-in that was left out."""
    stairs = group.staircase
    row, responded = stairs.path[0]
    lead_in = stairs.left_out * (step if responded else -step)
    return float(group.axis.to_t(stairs.levels[row])) + lead_in
