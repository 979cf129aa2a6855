"""The methods of GJB 736.13, annex A: a life at each temperature, then a line through them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _
from itertools import pairwise
from typing import Generic, Literal, TypeVar

import numpy as np
from scipy.special import erfcx, ndtri

from analysis.errors import NoEstimate
from analysis.life.arrhenius import ArrheniusLine, from_log
from analysis.life.data import ZERO_C, LifeOptions, Limit, Measurement, Pull, by_temperature

_MOST_SPREAD = 1_000_000  # failure times that are written out one by one


@dataclass(frozen=True)
class Lognormal:
    mu: float
    sigma: float

    def life_h(self, p: float) -> float:
        return math.exp(self.mu + self.sigma * float(ndtri(p)))

    @property
    def mean_h(self) -> float:
        """Et of A2.2.1.6."""
        return _exp(self.mu + self.sigma**2 / 2)

    @property
    def variance_h2(self) -> float:
        return _exp(2 * self.mu + self.sigma**2) * (_exp(self.sigma**2) - 1)


@dataclass(frozen=True)
class Calculation:
    """Table A2 and the terms of A2.2.2.2, by which the fit can be checked by hand."""

    n: int
    times_h: tuple[float, ...]  # of the r failures
    end_h: float
    mean_log: float
    s2: float
    d: float
    g: float

    @property
    def ratio(self) -> float:
        """The ratio with which table B1 is entered."""
        return self.d**2 / (self.s2 + self.d**2)

    @property
    def fit(self) -> Lognormal:
        """Formulas A2 and A3."""
        sigma = self.d / self.g
        return Lognormal(self.mean_log + (sigma**2 - self.s2) / self.d, sigma)


@dataclass(frozen=True)
class CountLevel:
    temperature_c: float
    pulls: Sequence[Pull]
    graphical: Lognormal | None  # the probability plot's line
    fit: Lognormal | None = None
    life_h: float | None = None
    reason: str | None = None  # why there is no life by maximum likelihood
    calculation: Calculation | None = None


@dataclass(frozen=True)
class DriftLevel:
    """The ageing equation is ln(mean value) = a + b·ln(hours)."""

    temperature_c: float
    hours: Sequence[float]
    means: Sequence[float]
    a: float | None = None
    b: float | None = None
    critical: float | None = None
    life_h: float | None = None
    reason: str | None = None
    sizes: Sequence[int] = ()
    deviations: Sequence[float | None] = ()
    graphical_h: float | None = None  # where the curve of the means meets the limit (A3.3.4)
    graphical_critical_h: float | None = None  # and where it meets the critical value


_Level = TypeVar("_Level", CountLevel, DriftLevel)


@dataclass(frozen=True)
class StandardResult(Generic[_Level]):
    levels: Sequence[_Level] = field(repr=False)
    line: ArrheniusLine | None = None
    life_h: float | None = None
    reason: str | None = None
    method: Literal["likelihood", "graphical"] = "likelihood"
    lives: Mapping[float, float] = field(default_factory=dict)  # table A4, by temperature
    departures: Sequence[str] = ()  # from the assumptions of A2.1

    def life_ratio(self, celsius: float) -> float | None:
        """The acceleration factor by its definition (A11)."""
        return self.life_h / self.lives[celsius] if self.life_h and celsius in self.lives else None


def standard_from_counts(
    pulls: Sequence[Pull], question: LifeOptions
) -> StandardResult[CountLevel]:
    """Storage life from failure counts (A2, A4). If the counts fall, the plotted lines are used."""
    levels, falls = [], []
    for celsius, rows in by_temperature(pull for pull in pulls if pull.hours).items():
        merged = _merged(rows)
        level = CountLevel(celsius, merged, _graphical(merged))
        if found := list(_falls(merged)):
            falls += found
            level = replace(level, reason=" ".join(found))
        else:
            try:
                calculation = _calculation(merged)
                life_h = calculation.fit.life_h(question.p)
                level = replace(level, fit=calculation.fit, life_h=life_h, calculation=calculation)
            except NoEstimate as error:
                level = replace(level, reason=str(error))
        levels.append(level)
    if not falls:
        return _extrapolate(levels, _lives(levels), question.use_c)
    plotted = {
        each.temperature_c: each.graphical.life_h(question.p) for each in levels if each.graphical
    }
    result = _extrapolate(levels, plotted, question.use_c)
    return replace(result, method="graphical", departures=falls)


def cumulative_failures(pulls: Sequence[Pull]) -> list[int]:
    """Each pull's fraction failed, as the nearest count in a group of the largest size."""
    n = max(pull.tested for pull in pulls)
    return [(2 * n * pull.failed + pull.tested) // (2 * pull.tested) for pull in pulls]


def standard_from_drift(
    measurements: Sequence[Measurement], limit: Limit, question: LifeOptions
) -> StandardResult[DriftLevel]:
    """Storage life from a drifting parameter (A3, A4)."""
    aged = by_temperature(measurement for measurement in measurements if measurement.hours)
    levels = [_drift_level(rows, limit, question.p) for rows in aged.values()]
    return _extrapolate(levels, _lives(levels), question.use_c)


def plotting_position(pull: Pull) -> float:
    """The cumulative fraction failed of table A1."""
    return pull.failed / (pull.tested + (pull.tested < 50))


def censored_g(failed_fraction: float, ratio: float) -> tuple[float, float]:
    """Table B1's g for r/n and d²/(s² + d²), and the standardised censoring time z behind it."""
    odds, low, high = (1 - failed_fraction) / failed_fraction, -40.0, 1e9
    for _halving in range(90):
        z = (low + high) / 2
        g = z + odds * math.sqrt(2 / math.pi) / float(erfcx(z / math.sqrt(2)))
        low, high = (z, high) if g <= 0 or g * g < ratio * (1 + z * g) else (low, z)
    return g, z


def _merged(pulls: Sequence[Pull]) -> list[Pull]:
    """Containers that were pulled together are one group."""
    tested, failed = Counter[float](), Counter[float]()
    for pull in pulls:
        tested[pull.hours] += pull.tested
        failed[pull.hours] += pull.failed
    return [Pull(pulls[0].temperature_c, at, tested[at], failed[at]) for at in sorted(tested)]


def _exp(log: float) -> float:
    return math.exp(log) if log < 700 else math.inf


def _falls(pulls: Sequence[Pull]) -> Iterator[str]:
    counted = zip(pulls, cumulative_failures(pulls), strict=True)
    for (before, earlier), (after, later) in pairwise(counted):
        if later >= earlier:
            continue
        message = _(
            "At {celsius:g} °C the count of failures falls from {before.failed} at "
            "{before.hours:g} h to {after.failed} at {after.hours:g} h."
        )
        if after.tested != before.tested:
            message = _(
                "At {celsius:g} °C the fraction failed falls from {before.failed}/{before.tested} "
                "at {before.hours:g} h to {after.failed}/{after.tested} at {after.hours:g} h."
            )
        yield message.format(celsius=after.temperature_c, before=before, after=after)


def _calculation(pulls: Sequence[Pull]) -> Calculation:
    last, n, failed = pulls[-1], max(pull.tested for pull in pulls), cumulative_failures(pulls)
    if not last.failed:
        message = _("There are no failures at {celsius:g} °C.")
        raise NoEstimate(message.format(celsius=last.temperature_c))
    if n == 1 or failed[-1] > _MOST_SPREAD:
        message = _("At {celsius:g} °C the method cannot take groups of {tested}.")
        raise NoEstimate(message.format(celsius=last.temperature_c, tested=n))
    spans = zip(pairwise([0, *(pull.hours for pull in pulls)]), pairwise([0, *failed]), strict=True)
    times = np.concatenate(
        [
            np.linspace(start, end, later - earlier + 2)[1:-1]
            for (start, end), (earlier, later) in spans
        ]
    )
    mean_log, s2 = float(np.log(times).mean()), float(np.log(times).var())
    d = math.log(last.hours) - mean_log
    g, _z = censored_g(failed[-1] / n, d * d / (s2 + d * d))
    return Calculation(n, tuple(times.tolist()), last.hours, mean_log, s2, d, g)


def _graphical(pulls: Sequence[Pull]) -> Lognormal | None:
    """The probability plot's line, by least squares where A2.2.1.3 draws it by eye."""
    plotted = [pull for pull in pulls if 0 < plotting_position(pull) < 1]
    if len(plotted) < 2:
        return None
    intercept, slope = _least_squares(
        [math.log(pull.hours) for pull in plotted],
        [float(ndtri(plotting_position(pull))) for pull in plotted],
    )
    return Lognormal(-intercept / slope, 1 / slope) if slope > 0.1 else None


def _drift_level(measurements: Sequence[Measurement], limit: Limit, p: float) -> DriftLevel:
    pulls = defaultdict(list)
    for measurement in sorted(measurements):
        pulls[measurement.hours].append(measurement.value)
    means = [float(np.mean(values)) for values in pulls.values()]
    level = DriftLevel(
        measurements[0].temperature_c,
        list(pulls),
        means,
        sizes=[len(values) for values in pulls.values()],
        deviations=[float(np.std(each, ddof=1)) if each[1:] else None for each in pulls.values()],
        graphical_h=_crossing(list(pulls), means, limit.value, limit.sign),
    )

    def without_life(message: str) -> DriftLevel:
        return replace(level, reason=message.format(celsius=level.temperature_c))

    if len(pulls) < 2:
        return without_life(_("At {celsius:g} °C the ageing equation needs a second pull."))
    a, b = _least_squares(list(map(math.log, pulls)), list(map(math.log, means)))
    level = replace(level, a=a, b=b)
    deviations = [each for each in level.deviations if each is not None]
    if not deviations:
        return without_life(_("At {celsius:g} °C no pull has two values to show the scatter."))
    critical = limit.value + limit.sign * float(ndtri(p) * np.mean(deviations))
    level = replace(
        level,
        critical=critical,
        graphical_critical_h=_crossing(level.hours, means, critical, limit.sign),
    )
    if critical <= 0:
        return without_life(_("At {celsius:g} °C the scatter leaves no positive critical value."))
    if limit.sign * b <= 0:
        return without_life(_("At {celsius:g} °C the trend is flat or away from the limit."))
    try:
        return replace(level, life_h=from_log((math.log(critical) - a) / b))
    except NoEstimate:
        return without_life(_("At {celsius:g} °C the trend is too slight to give a life."))


def _crossing(
    hours: Sequence[float], means: Sequence[float], value: float, sign: int
) -> float | None:
    """When the means reach `value`, by straight lines between pulls and never beyond them."""
    for (start, before), (end, after) in pairwise(zip(hours, means, strict=True)):
        if sign * (before - value) < 0 <= sign * (after - value):
            return start + (end - start) * (value - before) / (after - before)
    return None


def _lives(levels: Sequence[_Level]) -> dict[float, float]:
    return {level.temperature_c: level.life_h for level in levels if level.life_h}


def _extrapolate(
    levels: Sequence[_Level], lives: Mapping[float, float], use_c: float
) -> StandardResult[_Level]:
    if len(lives) < 2:
        causes: list[str] = [level.reason for level in levels if level.reason]
        need = _("The Arrhenius line needs a life at more than one temperature.")
        return StandardResult(levels, reason=" ".join([need, *causes]), lives=lives)
    inverse = [1 / (celsius + ZERO_C) for celsius in lives]
    line = ArrheniusLine(*_least_squares(inverse, list(map(math.log, lives.values()))))
    try:
        return StandardResult(levels, line, line.life_h(use_c), lives=lives)
    except NoEstimate as error:
        return StandardResult(levels, line, reason=str(error), lives=lives)


def _least_squares(x: Sequence[float], y: Sequence[float]) -> tuple[float, float]:
    """The intercept and the slope, which is exactly 0 where y is constant."""
    run = np.subtract(x, np.mean(x))
    slope = float(run @ np.subtract(y, y[0]) / (run @ run))
    return float(np.mean(y) - slope * np.mean(x)), slope


# The names that these were released under.
Standard = StandardResult
count_route = standard_from_counts
drift_route = standard_from_drift
