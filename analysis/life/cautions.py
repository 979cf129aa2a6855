"""What a reader must know before relying on an estimate."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from gettext import gettext as _
from itertools import pairwise

from analysis.life.arrhenius import inverse_temperature
from analysis.life.checks import CheckName
from analysis.life.data import FAILED_TO_STOP, ZERO_C
from analysis.life.estimate import LifeEstimate
from analysis.life.joint_degradation import JointDegradation
from analysis.life.standard import CountLevel, DriftLevel, cumulative_failures

_LONG_IN_TEMPERATURE = 2  # times the tested span of 1/T
_FEW_VALUES = 60
_CURVE_ALPHA = 0.05  # a looser level than the check's, as the remedy costs nothing
_FEW_FAILED = FAILED_TO_STOP / 2


@dataclass(frozen=True)
class LifeCaution:
    code: str
    message: str


def cautions(estimate: LifeEstimate) -> list[LifeCaution]:
    if estimate.life_h is None and estimate.standard.life_h is None:
        return []
    failed = [check.name for check in estimate.checks if check.passed is False]
    return [
        *(LifeCaution(name, _failed_check(name, estimate)) for name in failed),
        *_of_temperatures(estimate),
        *_of_extrapolation(estimate),
        *_of_scatter(estimate),
        *_of_sizes(estimate),
        *_of_standard(estimate),
    ]


def _failed_check(name: CheckName, estimate: LifeEstimate) -> str:
    messages: dict[CheckName, str] = {
        "distribution": _("The results do not follow the assumed distribution."),
        "law": _("The other life distribution fits clearly better. Try it as well."),
        "curve": _("The pulls stray from the fitted ageing curves more than their scatter allows."),
        "common-sigma": _(
            "The scatter differs between temperatures, which may mean that the failure mechanism "
            "does too."
        ),
        "arrhenius": _(
            "The temperatures do not lie on one Arrhenius line, so extrapolating it is doubtful."
        ),
        "top-temperature": _(
            "The top temperature, {celsius:g} °C, leaves the line of the others. The failure "
            "mechanism may change there."
        ).format(celsius=estimate.temperatures[-1]),
    }
    if name == "curve" and estimate.question.bound == "calibrated":
        allowed = _("The bound allows for that as chance, but not for a curve of the wrong shape.")
        return f"{messages[name]} {allowed}"
    return messages[name]


def _of_temperatures(estimate: LifeEstimate) -> Iterator[LifeCaution]:
    temperatures = estimate.temperatures
    if len(temperatures) < 4:
        message = _("There are results at {count} temperatures. The standard asks for four (5.2).")
        yield LifeCaution("few-temperatures", message.format(count=len(temperatures)))
    hot = [celsius for celsius in temperatures if celsius >= ZERO_C]
    if hot and hot[0] - temperatures[-len(hot) - 1] > 150:
        message = _("{celsius:g} °C is far above the other temperatures. Is it in kelvin?")
        yield LifeCaution("kelvin", message.format(celsius=hot[0]))
    if estimate.question.use_c > temperatures[-1]:
        yield LifeCaution("hot-use", _("The use temperature is above every test temperature."))


def _of_extrapolation(estimate: LifeEstimate) -> Iterator[LifeCaution]:
    coolest, hottest = estimate.temperatures[0], estimate.temperatures[-1]
    gap = inverse_temperature(estimate.question.use_c) - inverse_temperature(coolest)
    spans = gap / (inverse_temperature(coolest) - inverse_temperature(hottest))
    if spans > _LONG_IN_TEMPERATURE:
        message = _(
            "This is a long extrapolation: the use temperature lies {spans:.1f} times the tested "
            "range below it. It holds only if the same mechanism dominates in storage."
        )
        yield LifeCaution("extrapolation", message.format(spans=spans))


def _of_scatter(estimate: LifeEstimate) -> Iterator[LifeCaution]:
    joint = estimate.joint
    if not isinstance(joint, JointDegradation) or estimate.question.bound == "calibrated":
        return
    strays = any(
        each.name == "curve" and each.p_value is not None and each.p_value < _CURVE_ALPHA
        for each in estimate.checks
    )
    if strays or joint.scatter.grows or joint.groups.size.sum() < _FEW_VALUES:
        message = _(
            "This bound assumes many values with one constant scatter, and these data are not "
            "so. It is likely to be too high: use the calibrated bound."
        )
        yield LifeCaution("uncalibrated", message)


def _of_sizes(estimate: LifeEstimate) -> Iterator[LifeCaution]:
    levels = [level for level in estimate.standard.levels if isinstance(level, DriftLevel)]
    sizes = Counter(size for level in levels for size in level.sizes)
    if len(sizes) < 2:
        return
    usual = max(sizes, key=lambda size: (sizes[size], size))
    odd = sorted(
        (
            (size, level.temperature_c, hours)
            for level in levels
            for hours, size in zip(level.hours, level.sizes, strict=True)
            if size != usual
        ),
        key=lambda pull: -abs(math.log(pull[0] / usual)),
    )
    one = _("{size} at {celsius:g} °C and {hours:g} h")
    named = [one.format(size=n, celsius=celsius, hours=hours) for n, celsius, hours in odd[:3]]
    message = _(
        "The pulls are of unequal sizes, and A3.1 b asks for equal ones: the usual number of "
        "values is {usual}, but there are {odd}. The standard's method weighs every pull alike; "
        "the joint fit weighs each by its size."
    )
    listed = _("; ").join(named + ["..."] * (len(odd) > 3))
    yield LifeCaution("unequal-sizes", message.format(usual=usual, odd=listed))


def _of_standard(estimate: LifeEstimate) -> Iterator[LifeCaution]:
    standard = estimate.standard
    if standard.life_h is None:
        return
    if estimate.life_h and estimate.methods_disagree:
        message = _(
            "The two methods disagree: the standard's gives {ratio:.2g} times the joint fit's life."
        )
        yield LifeCaution(
            "routes-disagree", message.format(ratio=standard.life_h / estimate.life_h)
        )
    weak = defaultdict(list)
    for level in standard.levels:
        weak[_weakness(level, standard.lives.get(level.temperature_c))].append(
            f"{level.temperature_c:g}"
        )
    for found, temperatures in weak.items():
        if found:
            yield replace(found, message=found.message.format(celsius=_(", ").join(temperatures)))


def _concentrated(level: CountLevel) -> bool:
    """Whether one or two intervals hold all the failures. Counts that fall are only chance."""
    steps = [b - a for a, b in pairwise([0, *cumulative_failures(level.pulls)])]
    return len(steps) >= 5 and min(steps) >= 0 and sum(map(bool, steps)) <= 2


def _weakness(level: CountLevel | DriftLevel, life_h: float | None) -> LifeCaution | None:
    """The caution for one temperature. {celsius} is left unfilled, so several can share it."""
    if life_h is None:
        message = _("The standard's line leaves out {celsius} °C, where there is no life yet.")
        return LifeCaution("level-left-out", message)
    if isinstance(level, CountLevel):
        first, last = level.pulls[0], level.pulls[-1]
        early, late = last.failed < _FEW_FAILED * last.tested, first.failed == first.tested
    else:
        early, late = life_h > 2 * level.hours[-1], life_h < level.hours[0] / 2
    if early:
        message = _(
            "At {celsius} °C ageing is far short of the stopping criterion of 5.5.3, so the "
            "standard's life there is rough."
        )
        return LifeCaution("unfinished", message)
    if late:
        message = _(
            "At {celsius} °C life was over well before the first pull, so the standard's life "
            "there is a guess."
        )
        return LifeCaution("late-pulls", message)
    if isinstance(level, CountLevel) and _concentrated(level):
        message = _(
            "At {celsius} °C all the failures arose in one or two intervals between pulls, which "
            "5.5.2.2 asks to avoid. The standard's life there is rough."
        )
        return LifeCaution("concentrated", message)
    return None


# The name that it was released under.
Caution = LifeCaution
