"""A study's storage life by both methods, with its lower bound and its validity checks."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from gettext import gettext as _
from typing import NamedTuple, TypeVar

from scipy.special import ndtri

from analysis.errors import BadData, NoEstimate
from analysis.life.arrhenius import ArrheniusLine
from analysis.life.checks import ValidityCheck, degradation_checks, life_checks
from analysis.life.data import (
    Dist,
    LifeOptions,
    LifeTime,
    Limit,
    Measurement,
    Pull,
    as_life_times,
    refuse_kelvin,
)
from analysis.life.joint import Joint
from analysis.life.joint_degradation import JointDegradation
from analysis.life.joint_life import JointLife
from analysis.life.no_failures import NoFailures, SingleTemperature, no_failures, single_temperature
from analysis.life.standard import (
    CountLevel,
    DriftLevel,
    StandardResult,
    standard_from_counts,
    standard_from_drift,
)

_Fit = TypeVar("_Fit", bound=Joint)
_SECOND_SHARE = 0.1  # of the ageing at the coolest test, in `second_mechanism_h`
_DISAGREEING_RATIO = 1.5  # the least, of one method's life to the other's


class Accelerations(NamedTuple):
    joint: float | None
    standard: float | None


@dataclass(frozen=True)
class LifeEstimate:
    """A part that cannot be computed is None, with its reason beside it."""

    question: LifeOptions
    temperatures: Sequence[float]  # at which samples were aged, rising
    longest_h: float
    standard: StandardResult[CountLevel] | StandardResult[DriftLevel]
    limit: Limit | None = None
    joint: Joint | None = None
    joint_reason: str | None = None
    life_h: float | None = None
    critical_root: float | None = None
    lower_h: float | None = None
    lower_reason: str | None = None
    checks: Sequence[ValidityCheck] = ()
    without_top_h: float | None = None  # the life, where the top temperature leaves the line
    no_failures: NoFailures | None = None
    single_temperature: SingleTemperature | None = None

    def with_unfitted(self, times: Sequence[LifeTime]) -> "LifeEstimate":
        """Add the bounds that survivors alone give, if no life could be fitted."""
        if self.life_h or self.standard.life_h:
            return self
        return replace(
            self,
            no_failures=no_failures(times, self.question),
            single_temperature=single_temperature(times, self.question),
        )

    @property
    def methods_disagree(self) -> bool:
        """Whether the two lives differ by more than chance often makes them.

        The standard's method errs most in sigma, so its error grows with the normal quantile of
        `p`. The allowance was set by simulation, to warn of under one sound study in ten.
        """
        if not (self.joint and self.life_h and self.standard.life_h):
            return False
        standard_errors = 3 * max(abs(float(ndtri(self.question.p))), 1.5)
        try:
            by_chance = standard_errors * self.joint.log_life_se(self.question.use_c)
        except NoEstimate:
            by_chance = 0
        difference = abs(math.log(self.standard.life_h / self.life_h))
        return difference >= max(math.log(_DISAGREEING_RATIO), by_chance)

    @property
    def second_mechanism_h(self) -> float | None:
        """The life, if a part of the ageing at the coolest test had half the activation energy.

        No study can rule that out: the part is too small to bend the line where it was tested.
        """
        if not self.joint or not self.life_h or self.question.use_c >= self.temperatures[0]:
            return None
        factor = self.life_h / math.exp(self.joint.line.log_life(self.temperatures[0]))
        return self.life_h / (1 - _SECOND_SHARE + _SECOND_SHARE * math.sqrt(factor))

    def accelerations(self, celsius: float) -> Accelerations:
        """Each method's factor from this temperature to the use temperature."""

        def along(line: ArrheniusLine | None) -> float | None:
            try:
                return line.acceleration(self.question.use_c, celsius) if line else None
            except NoEstimate:
                return None

        standard = self.standard.line if self.standard.life_h else None
        return Accelerations(along(self.joint.line if self.joint else None), along(standard))

    def lower_at(self, celsius: float) -> float | None:
        """The lower bound at any temperature, by the use temperature's critical value."""
        if self.joint is None or self.critical_root is None:
            return None
        try:
            wald = self.question.bound == "wald"
            return self.joint.lower_h(celsius, self.critical_root, wald=wald)
        except NoEstimate:
            return None


def from_pulls(
    pulls: Sequence[Pull], question: LifeOptions, dist: Dist = "lognormal"
) -> LifeEstimate:
    estimate = from_life_times(as_life_times(pulls), question, dist)
    return replace(estimate, standard=standard_from_counts(pulls, question))


def from_life_times(
    times: Sequence[LifeTime], question: LifeOptions, dist: Dist = "lognormal"
) -> LifeEstimate:
    standard = StandardResult[CountLevel](
        (), reason=_("The standard's method takes the counts of pulls, not life times.")
    )
    exposures = [
        (time.temperature_c, time.start_h if time.end_h == math.inf else time.end_h)
        for time in times
        if time.count
    ]

    def fit(below_c: float) -> JointLife:
        return JointLife([t for t in times if t.temperature_c < below_c], dist, question.p)

    return _with_joint(_begin(question, exposures, standard), fit, life_checks).with_unfitted(times)


def from_measurements(
    measurements: Sequence[Measurement], question: LifeOptions, limit: Limit, power: float | None
) -> LifeEstimate:
    """Storage life from a drifting parameter. The `power` of time is estimated if None."""
    if power is not None and not 0.01 <= power <= 20:
        raise BadData(_("The time exponent must be from 0.01 to 20."))
    exposures = [(each.temperature_c, each.hours) for each in measurements]
    begun = _begin(question, exposures, standard_from_drift(measurements, limit, question))

    def fit(below_c: float) -> JointDegradation:
        chosen = [each for each in measurements if each.temperature_c < below_c or not each.hours]
        return JointDegradation(chosen, limit, question.p, power, question.bound == "calibrated")

    return _with_joint(replace(begun, limit=limit), fit, degradation_checks)


def _begin(
    question: LifeOptions,
    exposures: Sequence[tuple[float, float]],
    standard: StandardResult[CountLevel] | StandardResult[DriftLevel],
) -> LifeEstimate:
    temperatures = sorted({celsius for celsius, hours in exposures if hours})
    refuse_kelvin(temperatures, question.use_c)
    longest_h = max((hours for _celsius, hours in exposures), default=0)
    return LifeEstimate(question, temperatures, longest_h, standard)


def _with_joint(
    estimate: LifeEstimate,
    fit: Callable[[float], _Fit],
    check: Callable[[_Fit], list[ValidityCheck]],
) -> LifeEstimate:
    """Add the joint fit, its checks and its bound. `fit(c)` fits the results below c °C."""
    question = estimate.question
    try:
        joint = fit(math.inf)
        estimate = replace(estimate, joint=joint, life_h=joint.line.life_h(question.use_c))
    except NoEstimate as error:
        return replace(estimate, joint_reason=str(error))
    estimate = replace(estimate, checks=check(joint))
    if any(each.name == "top-temperature" and each.passed is False for each in estimate.checks):
        with suppress(NoEstimate):
            cooler = fit(estimate.temperatures[-1]).line
            estimate = replace(estimate, without_top_h=cooler.life_h(question.use_c))
    try:
        critical = joint.critical_root(question)
        lower_h = joint.lower_h(question.use_c, critical, wald=question.bound == "wald")
    except NoEstimate as error:
        return replace(estimate, lower_reason=str(error))
    return replace(estimate, critical_root=critical, lower_h=lower_h)


# The name that it was released under.
Estimate = LifeEstimate
