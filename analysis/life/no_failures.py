"""The life that is demonstrated with no failures. With no fit, the acceleration is assumed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.life.arrhenius import ArrheniusLine
from analysis.life.data import LifeOptions, LifeTime

# The single-temperature test of GJB 736.8.
RULE_C = 71.0
RULE_FACTOR = 2.7  # for each 10 K
_RULE_BAND_C = 0.2  # a set point of 70 °C is another test, and ages a tenth less


@dataclass(frozen=True)
class NoFailureBounds:
    """Lower bounds on life, at the question's confidence, under one activation energy."""

    activation_ev: float
    lower_h: float  # if the failure rate does not fall with age
    any_shape_h: float | None  # under any distribution, where the samples are enough for that


@dataclass(frozen=True)
class NoFailures:
    survivors: Sequence[LifeTime]
    question: LifeOptions

    @property
    def samples(self) -> int:
        return sum(each.count for each in self.survivors)

    @property
    def needed(self) -> float:
        """How many samples must survive an age to demonstrate a life of that age."""
        return math.log1p(-self.question.confidence) / math.log1p(-self.question.p)

    @property
    def stated(self) -> NoFailureBounds | None:
        energy_ev = self.question.activation_ev
        return self.shown(energy_ev) if energy_ev else None

    def shown(self, activation_ev: float) -> NoFailureBounds:
        """A life L is ruled out once so many survivors would have been too unlikely under it.

        Where the failure rate does not fall, a sample that reached t >= L met at least t/L
        times the hazard of one that reached L. One that stopped short of L proves nothing.
        """
        line, use_c = ArrheniusLine.of_energy(activation_ev), self.question.use_c
        oldest_first = sorted(
            (
                (each.start_h * line.acceleration(use_c, each.temperature_c), each.count)
                for each in self.survivors
            ),
            reverse=True,
        )
        ages, counts = np.array(oldest_first).T
        lower_h = np.minimum(ages, np.cumsum(ages * counts) / self.needed).max()
        enough = ages[np.cumsum(counts) >= self.needed]
        return NoFailureBounds(
            activation_ev, float(lower_h), float(enough[0]) if enough.size else None
        )


@dataclass(frozen=True)
class SingleTemperature:
    """The 71 °C rule: the hours that were survived, times a fixed factor for each 10 K."""

    hours: float
    samples: int  # that survived them
    first_failure_h: float | None
    question: LifeOptions

    @property
    def acceleration(self) -> float:
        return math.pow(RULE_FACTOR, (RULE_C - self.question.use_c) / 10)

    @property
    def life_h(self) -> float:
        return self.hours * self.acceleration

    @property
    def activation_ev(self) -> float:
        """The energy that would give the same acceleration."""
        at_1_ev = ArrheniusLine.of_energy(1).acceleration(self.question.use_c, RULE_C)
        return math.log(self.acceleration) / math.log(at_1_ev)

    @property
    def most_failed(self) -> float:
        """The upper bound on the fraction failed by then, which is all that the samples show."""
        return 1 - math.pow(1 - self.question.confidence, 1 / self.samples)


def no_failures(times: Sequence[LifeTime], question: LifeOptions) -> NoFailures | None:
    """Lower bounds on life from survivors. None if anything failed, or nothing was aged."""
    survivors = _survivors(times)
    if not survivors or _first_failure_h(times) is not None:
        return None
    return NoFailures(survivors, question)


def single_temperature(
    times: Sequence[LifeTime], question: LifeOptions
) -> SingleTemperature | None:
    """None unless all ageing was at 71 °C, and a pull passed before any sample had failed."""
    aged = [each for each in times if each.count and (each.start_h or each.end_h < math.inf)]
    if question.use_c >= RULE_C or any(abs(t.temperature_c - RULE_C) > _RULE_BAND_C for t in aged):
        return None
    failure_h = _first_failure_h(times)
    clean = [each for each in _survivors(times) if each.start_h < (failure_h or math.inf)]
    if not clean:
        return None
    hours = max(each.start_h for each in clean)
    samples = sum(each.count for each in clean if each.start_h == hours)
    return SingleTemperature(hours, samples, failure_h, question)


def _survivors(times: Sequence[LifeTime]) -> list[LifeTime]:
    return [each for each in times if each.count and each.start_h and each.end_h == math.inf]


def _first_failure_h(times: Sequence[LifeTime]) -> float | None:
    return min((each.end_h for each in times if each.count and each.end_h < math.inf), default=None)
