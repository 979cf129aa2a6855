"""A recorded study's pulls, turned into an estimate of storage life."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from gettext import gettext as _

import numpy as np

from analysis.errors import BadData
from analysis.life.data import Limit, Measurement, Pull, as_life_times
from analysis.life.estimate import LifeEstimate, from_measurements, from_pulls
from analysis.life.joint import Joint
from controller.ageing.choices import Choices as Choices
from db.studies.plan import HOUR, Parameter
from db.studies.study import PullResult, Study

_MATERIAL_RATIO = 1.1  # between the lives by real and by equivalent hours
_SAME_HOURS = 1e-3  # a relative difference too small to move a life that far


@dataclass(frozen=True)
class LifeConclusion:
    """The estimate that a study's conclusion states, and the choices that gave it."""

    choices: Choices
    estimate: LifeEstimate
    other: LifeEstimate | None = None  # by the other kind of hours, where that matters


def study_outcome(study: Study, choices: Choices) -> LifeConclusion:
    """The study's conclusion. If equivalent hours change the life, the shorter comes first."""
    chosen = estimate_life(study, choices)
    used = [finding for finding in study.findings() if finding.excluded is None]
    if all(abs(each.equivalent_h - each.hours) <= _SAME_HOURS * each.hours for each in used):
        return LifeConclusion(choices, chosen)
    switched = replace(choices, equivalent_hours=not choices.equivalent_hours)
    other = estimate_life(study, switched)
    # The first pair that differs decides, the lower bounds first. A missing figure counts as 0.
    for figures in (
        (chosen.lower_h, other.lower_h),
        (chosen.life_h, other.life_h),
        (chosen.standard.life_h, other.standard.life_h),
        (_unfitted_h(chosen), _unfitted_h(other)),
    ):
        mine, theirs = (hours or 0 for hours in figures)
        if mine > _MATERIAL_RATIO * theirs:
            return LifeConclusion(switched, other, chosen)
        if theirs > _MATERIAL_RATIO * mine:
            return LifeConclusion(choices, chosen, other)
    return LifeConclusion(choices, chosen)


def _unfitted_h(estimate: LifeEstimate) -> float | None:
    shown = estimate.no_failures.stated if estimate.no_failures else None
    rule = estimate.single_temperature
    return shown.lower_h if shown else rule.life_h if rule else None


def estimate_life(study: Study, choices: Choices) -> LifeEstimate:
    """Raises BadData, naming the container, for a result that the method cannot take."""
    findings = [finding for finding in study.findings() if finding.excluded is None]
    question = replace(choices.question, activation_ev=stated_energy(study, choices))
    if choices.parameter:
        measurements = _measurements(study, findings, choices.parameter.name, choices)
        limit = _limit_ahead(choices.parameter, measurements)
        drift = from_measurements(measurements, question, limit, choices.power)
        aged = [finding for finding in findings if choices.hours(finding)]
        return drift.with_unfitted(as_life_times(_counts(aged, choices)))
    return from_pulls(_counts(findings, choices), question, choices.dist)


def stated_energy(study: Study, choices: Choices) -> float | None:
    """The chosen activation energy, or else the plan's. An imported study's plan states none."""
    planned = None if study.plan.source else study.plan.activation_ev
    return choices.question.activation_ev or planned


def _counts(findings: Sequence[PullResult], choices: Choices) -> list[Pull]:
    pulls = []
    for finding in findings:
        with _naming(finding.container):
            counts = finding.result.tested, finding.result.failed
            pulls.append(Pull(finding.temperature_c, choices.hours(finding), *counts))
    return pulls


def suggest_pulls(study: Study, joint: Joint, now: float) -> dict[float, list[float]]:
    """New hours for the containers that each open temperature still holds."""
    suggested = {}
    for level in study.plan.levels:
        celsius = level.temperature_c
        left = sum(not container.pull for container in study.containers_at(celsius))
        if left and not study.stop(celsius):
            load = study.loads.get(celsius)
            aged_h = max(now - load.clock_starts, 0) / HOUR if load else 0
            suggested[celsius] = joint.pull_times(celsius, left, aged_h)
    return suggested


def _measurements(
    study: Study, findings: Sequence[PullResult], name: str, choices: Choices
) -> list[Measurement]:
    groups = [(f.container, f.temperature_c, choices.hours(f), f.result) for f in findings]
    if study.baseline and study.baseline.result:
        groups.append((study.baseline.number, choices.question.use_c, 0, study.baseline.result))
    measurements = []
    for container, celsius, hours, result in groups:
        with _naming(container):
            measurements += [Measurement(celsius, hours, value) for value in result.values(name)]
    return measurements


def _limit_ahead(parameter: Parameter, measurements: Sequence[Measurement]) -> Limit:
    """Of two limits, the one that the values drift towards."""
    lower, upper = parameter.lower, parameter.upper
    if upper is not None and (lower is None or _rising(measurements)):
        return Limit(upper, upper=True)
    if lower is None:
        raise BadData(_("{name} has no limit to drift towards.").format(name=parameter.name))
    return Limit(lower, upper=False)


def _rising(measurements: Sequence[Measurement]) -> bool:
    """Whether values rise with time, within each temperature, since cooler ones drift less."""
    trend = 0.0
    for celsius in {each.temperature_c for each in measurements}:
        hours, values = np.array(
            [(m.hours, m.value) for m in measurements if m.temperature_c == celsius or not m.hours]
        ).T
        trend += (hours - hours.mean()) @ values / (hours.std() or 1)
    return trend >= 0


@contextmanager
def _naming(container: int) -> Iterator[None]:
    try:
        yield
    except BadData as error:
        message = _("Container {number}: {cause}")
        raise BadData(message.format(number=container, cause=error)) from error
