"""A required storage life, turned into hours in an oven."""

from dataclasses import dataclass, replace
from gettext import gettext as _

from scipy.special import ndtri

from analysis.errors import BadData, NoEstimate
from analysis.life.data import ZERO_C
from analysis.life.estimate import LifeEstimate


@dataclass(frozen=True)
class EquivalentTest:
    temperature_c: float
    acceleration: float
    hours: float
    cautious_h: float  # with the activation energy at its less favourable confidence bound


def equivalent_test(estimate: LifeEstimate, required_h: float, test_c: float) -> EquivalentTest:
    joint, question = estimate.joint, estimate.question
    if joint is None:
        raise NoEstimate(estimate.joint_reason)
    require_test_temperature(estimate, test_c)
    acceleration = joint.line.acceleration(question.use_c, test_c)
    margin = float(ndtri(question.confidence)) * joint.slope_se
    slowest = min(
        replace(joint.line, b=max(joint.line.b + shift, 0)).acceleration(question.use_c, test_c)
        for shift in (-margin, margin)
    )
    return EquivalentTest(test_c, acceleration, required_h / acceleration, required_h / slowest)


def require_test_temperature(estimate: LifeEstimate, test_c: float) -> None:
    if not -ZERO_C < test_c < max(ZERO_C, estimate.temperatures[-1] + 50):
        message = _("{given:g} is not a likely test temperature in °C. Is it in kelvin?")
        raise BadData(message.format(given=test_c))


# The name that it was released under.
Equivalent = EquivalentTest
