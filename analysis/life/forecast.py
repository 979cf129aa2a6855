"""Planning an ageing study before any data, by simulating it through the joint fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _
from itertools import pairwise, permutations

import numpy as np

from analysis.errors import BadData
from analysis.life.arrhenius import YEAR_H, ArrheniusLine, inverse_temperature
from analysis.life.data import FAILED_AT_LAST_PULL, Dist, LifeOptions, LifeTime, refuse_kelvin
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.many_studies import lower_bounds
from analysis.life.newton import Array
from analysis.life.no_failures import NoFailures

_MONTH_H = YEAR_H / 12
STUDIES = 1000
MARGIN = 2.0  # the true life that is guessed unless another is given, in required lives
_MOST_IN_A_CONTAINER = 200
_LEAST_SHARE = 0.3  # of an equal share: the middle temperatures check that the line is straight
_WRONG_EV = 0.1


@dataclass(frozen=True)
class StudyInputs:
    """What is required, what there is to spend, and what is guessed of the product."""

    question: LifeOptions
    required_h: float
    items: int
    months: float
    activation_ev: float
    life_h: float  # to the question's fraction failed, in storage
    sigma: float = 0.5  # of ln(life)
    dist: Dist = "lognormal"
    temperatures: Sequence[float] = (60, 70, 80, 90)
    pulls: int = 6
    studies: int = STUDIES

    def __post_init__(self) -> None:
        celsius = list(self.temperatures)
        refuse_kelvin(celsius, self.question.use_c)
        replace(self.question, activation_ev=self.activation_ev)  # refuses an impossible one
        if not 2 <= len(celsius) <= 12 or celsius != sorted(set(celsius)):
            raise BadData(_("Give 2 to 12 temperatures, and none twice."))
        if self.question.use_c >= celsius[0]:
            raise BadData(
                _("The storage temperature must be below every temperature of the study.")
            )
        if not (0.05 <= self.sigma <= 3 and 0.1 <= self.months <= 360 and self.pulls >= 2):
            raise BadData(_("Give a sigma of 0.05 to 3, 0.1 to 360 months, and 2 pulls or more."))
        if not all(0 < hours <= 10_000 * YEAR_H for hours in (self.required_h, self.life_h)):
            raise BadData(_("A life must be above 0 and at most 10,000 years."))
        least = len(celsius) * self.pulls
        if not least <= self.items <= least * _MOST_IN_A_CONTAINER:
            said = _("These temperatures and pulls take from {least} to {most} items.")
            raise BadData(said.format(least=least, most=least * _MOST_IN_A_CONTAINER))

    def log_life(self, celsius: float) -> float:
        line = ArrheniusLine.of_energy(self.activation_ev)
        return math.log(self.life_h) + line.log_life(celsius) - line.log_life(self.question.use_c)

    def z(self, celsius: float, hours: Sequence[float]) -> Array:
        at_end_of_life = LIFE_DISTRIBUTIONS[self.dist].quantile(self.question.p)
        return np.asarray((np.log(hours) - self.log_life(celsius)) / self.sigma + at_end_of_life)

    def failed_by(self, celsius: float, hours: Sequence[float]) -> Array:
        return LIFE_DISTRIBUTIONS[self.dist].below(self.z(celsius, hours))


@dataclass(frozen=True)
class StudyPerformance:
    """What simulated studies gave. One that gave no bound counts as the lowest."""

    chance: float  # that the lower bound reaches the required life
    no_bound: float
    lower_h: Sequence[float | None]  # its 10%, 50% and 90% points


@dataclass(frozen=True)
class Allocation:
    samples: Sequence[int]  # in each container, by temperature
    prospects: Sequence[StudyPerformance]  # one for each of the forecast's cases


@dataclass(frozen=True)
class StudyForecast:
    cases: Sequence[StudyInputs]  # the guess, and then wrong guesses under the same plan
    hours: Sequence[Sequence[float]]  # the pull times, by temperature
    equal: Allocation
    best: Allocation

    @property
    def inputs(self) -> StudyInputs:
        return self.cases[0]

    @property
    def items_used(self) -> int:
        return sum(self.equal.samples) * self.inputs.pulls

    @property
    def last_failed(self) -> list[float]:
        """The fraction expected to have failed at each temperature's last pull."""
        levels = zip(self.inputs.temperatures, self.hours, strict=True)
        return [float(self.inputs.failed_by(*level)[-1]) for level in levels]

    def unfailed_h(self, allocation: Allocation) -> float:
        """The life that is demonstrated if nothing fails, under the guessed energy."""
        inputs = self.inputs
        levels = zip(inputs.temperatures, self.hours, allocation.samples, strict=True)
        times = [LifeTime(t, h, math.inf, count) for t, hours, count in levels for h in hours]
        return NoFailures(times, inputs.question).shown(inputs.activation_ev).lower_h


def forecast(
    inputs: StudyInputs, progress: Callable[[float], None] = lambda _done: None
) -> StudyForecast:
    hours = [_pull_times(inputs, celsius) for celsius in inputs.temperatures]
    equal = (inputs.items // inputs.pulls // len(hours),) * len(hours)
    cases = [inputs, *_wrong_guesses(inputs)]
    found: dict[tuple[int, ...], list[StudyPerformance]] = {equal: []}
    found[best := _best_allocation(inputs, hours, equal)] = []
    for place, case in enumerate(cases):
        for samples, prospects in found.items():
            progress(place / len(cases))
            prospects.append(_performance(case, hours, samples))
    progress(1)
    # The search trusts large-sample theory, which few failures can mislead.
    if not _better(found[best][0], found[equal][0]):
        best = equal
    return StudyForecast(
        cases, hours, Allocation(equal, found[equal]), Allocation(best, found[best])
    )


def _better(one: StudyPerformance, other: StudyPerformance) -> bool:
    """Whether `one` is ahead in the chance or the median bound, and behind in neither."""
    gains = one.chance - other.chance, (one.lower_h[1] or 0) - (other.lower_h[1] or 0)
    return min(gains) >= 0 and max(gains) > 0


def _wrong_guesses(inputs: StudyInputs) -> list[StudyInputs]:
    lives = inputs.required_h, inputs.life_h / 1.5, inputs.life_h * 1.5
    energies = inputs.activation_ev - _WRONG_EV, inputs.activation_ev + _WRONG_EV
    return [
        *(replace(inputs, life_h=h) for h in sorted(set(lives)) if h <= 10_000 * YEAR_H),
        *(replace(inputs, activation_ev=round(ev, 9)) for ev in energies if 0.01 < ev <= 5),
    ]


def _pull_times(inputs: StudyInputs, celsius: float) -> tuple[float, ...]:
    """Times at which each pull finds as many new failures (5.5.2), within the months allowed."""
    distribution, longest_h = LIFE_DISTRIBUTIONS[inputs.dist], inputs.months * _MONTH_H
    reached = float(np.clip(inputs.failed_by(celsius, [longest_h])[0], 0.05, FAILED_AT_LAST_PULL))
    z = np.array(
        [distribution.quantile(reached * (k + 1) / inputs.pulls) for k in range(inputs.pulls)]
    )
    log_last = inputs.log_life(celsius) + inputs.sigma * (
        z[-1] - distribution.quantile(inputs.question.p)
    )
    hours = np.exp(min(log_last, math.log(longest_h)) + inputs.sigma * (z - z[-1]))
    # Whole days keep the pulls at the hour of loading, and so within the working day.
    step = 24 if np.diff(hours, prepend=0).min() >= 48 else 1
    whole = tuple(float(each) for each in np.floor(hours / step + 1e-9) * step)
    if any(later <= earlier for earlier, later in pairwise((0, *whole))):
        said = _("At {celsius:g} °C the pulls would be under an hour apart. Test cooler.")
        raise BadData(said.format(celsius=celsius))
    return whole


def _best_allocation(
    inputs: StudyInputs, hours: Sequence[Sequence[float]], equal: tuple[int, ...]
) -> tuple[int, ...]:
    """The same items, moved one a container at a time while the variance of ln(life) falls."""
    information = np.array(
        [_information(inputs, *level) for level in zip(inputs.temperatures, hours, strict=True)]
    )

    def variance(samples: tuple[int, ...]) -> float:
        total = np.tensordot(samples, information, 1)
        return float(np.linalg.inv(total + 1e-9 * np.eye(3))[0, 0])

    least, best = math.ceil(_LEAST_SHARE * equal[0]), equal
    while True:
        moves = [
            tuple(count - (place == giver) + (place == taker) for place, count in enumerate(best))
            for giver, taker in permutations(range(len(best)), 2)
            if best[giver] > least and best[taker] < _MOST_IN_A_CONTAINER
        ]
        move = min(moves, key=variance, default=best)
        if not variance(move) < variance(best):
            return best
        best = move


def _information(inputs: StudyInputs, celsius: float, hours: Sequence[float]) -> Array:
    """The Fisher information of one sample at each pull.

    The parameters are z at the storage life, its slope in 1000/T, and 1/sigma.
    """
    distribution, z = LIFE_DISTRIBUTIONS[inputs.dist], np.clip(inputs.z(celsius, hours), -30, 6)
    sides = np.ones_like(z)
    weight = np.exp(
        2 * distribution.density(z)[0]
        - distribution.log_tail(z, sides)
        - distribution.log_tail(z, -sides)
    )
    shift = inverse_temperature(celsius) - inverse_temperature(inputs.question.use_c)
    rows = np.column_stack([sides, shift * sides, np.log(hours) - math.log(inputs.life_h)])
    return np.asarray(rows.T * weight @ rows)


def _performance(
    case: StudyInputs, hours: Sequence[Sequence[float]], samples: Sequence[int]
) -> StudyPerformance:
    levels = list(zip(case.temperatures, hours, strict=True))
    tested = np.repeat(samples, case.pulls)
    chances = np.concatenate([case.failed_by(*level) for level in levels])
    rng = np.random.default_rng(case.question.seed)
    failed = rng.binomial(tested, chances, (case.studies, len(tested)))
    celsius = np.repeat(np.array(case.temperatures, float), case.pulls)
    bounds = lower_bounds(celsius, np.concatenate(hours), tested, failed, case.question, case.dist)
    points = np.quantile(bounds, [0.1, 0.5, 0.9], method="lower")
    return StudyPerformance(
        float(np.mean(bounds >= case.required_h)),
        float(np.mean(bounds == 0)),
        [float(point) or None for point in points],
    )
