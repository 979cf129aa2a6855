"""What an ageing study yields, and what is asked of it. Impossible values are refused here."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Literal, TypeVar

from analysis.errors import BadData

ZERO_C = 273.15
BOLTZMANN_EV = 8.617333262e-5
FAILED_TO_STOP = 0.7  # the fraction at which GJB 736.13, 5.5.3 ends a temperature
FAILED_AT_LAST_PULL = 0.8  # aimed at, so that the count is likely to pass that

Bound = Literal["wald", "lr", "calibrated"]
Dist = Literal["lognormal", "weibull"]


@dataclass(frozen=True, order=True)
class Pull:
    """A fresh group of samples, tested after so many hours."""

    temperature_c: float
    hours: float
    tested: int
    failed: int

    def __post_init__(self) -> None:
        _check_exposure(self.temperature_c, self.hours)
        if self.tested < 1 or not 0 <= self.failed <= self.tested:
            message = _("{failed} failed of {tested} tested is impossible.")
            raise BadData(message.format(failed=self.failed, tested=self.tested))
        if self.hours == 0 and self.failed:
            raise _failed_unaged()


@dataclass(frozen=True, order=True)
class LifeTime:
    """Samples that failed between two times: equal for an exact time, infinite for survivors."""

    temperature_c: float
    start_h: float
    end_h: float
    count: int

    def __post_init__(self) -> None:
        _check_exposure(self.temperature_c, self.start_h)
        if self.count < 0 or not self.end_h >= self.start_h:
            raise BadData(_("A count cannot be negative, nor an end come before its start."))
        if self.end_h == 0 and self.count:
            raise _failed_unaged()


@dataclass(frozen=True, order=True)
class Measurement:
    """One sample's value of the parameter that drifts."""

    temperature_c: float
    hours: float
    value: float

    def __post_init__(self) -> None:
        _check_exposure(self.temperature_c, self.hours)
        if not 0 < self.value < math.inf:
            message = _("The value {value:g} is not positive, and the method takes its logarithm.")
            raise BadData(message.format(value=self.value))


@dataclass(frozen=True)
class Limit:
    """The specification's limit on the parameter that drifts."""

    value: float
    upper: bool

    def __post_init__(self) -> None:
        if not 0 < self.value < math.inf:
            message = _("The limit {value:g} is not positive, and the method takes its logarithm.")
            raise BadData(message.format(value=self.value))

    @property
    def sign(self) -> int:
        """1 if a drift towards the limit raises the value, and -1 if it lowers it."""
        return 1 if self.upper else -1


@dataclass(frozen=True)
class LifeOptions:
    """After how long at `use_c` will the fraction `p` have failed, and at least how long?"""

    use_c: float
    p: float
    confidence: float = 0.95
    bound: Bound = "lr"
    seed: int = 0  # of a calibrated bound's simulations
    activation_ev: float | None = None  # assumed only where nothing failed

    def __post_init__(self) -> None:
        _check_exposure(self.use_c, 0)
        if not (0 < self.p < 1 and 0 < self.confidence < 1):
            raise BadData(_("The fraction failed and the confidence must be between 0 and 1."))
        if self.activation_ev is not None and not 0 < self.activation_ev <= 5:
            raise BadData(
                _("The activation energy must be above 0 and at most 5 eV (96.5 kJ/mol each).")
            )


_Row = TypeVar("_Row", bound=Pull | LifeTime | Measurement)


def by_temperature(rows: Iterable[_Row]) -> dict[float, list[_Row]]:
    """Group the rows by temperature, the coolest first."""
    levels = defaultdict(list)
    for row in rows:
        levels[row.temperature_c].append(row)
    return dict(sorted(levels.items()))


def as_life_times(pulls: Iterable[Pull]) -> list[LifeTime]:
    """Turn pulls into censored life times: each sample failed before its pull, or outlived it."""
    times = []
    for pull in pulls:
        times.append(LifeTime(pull.temperature_c, 0, pull.hours, pull.failed))
        times.append(LifeTime(pull.temperature_c, pull.hours, math.inf, pull.tested - pull.failed))
    return times


def refuse_kelvin(tested_c: Sequence[float], use_c: float) -> None:
    """Raise BadData for temperatures so high that they must have been given in kelvin."""
    if tested_c and min(tested_c) >= ZERO_C:
        message = _(
            "Every temperature is {given:g} or more, which looks like kelvin. "
            "Give °C: {given:g} K is {celsius:g} °C."
        )
        raise BadData(message.format(given=min(tested_c), celsius=min(tested_c) - ZERO_C))
    if use_c >= max(ZERO_C, *tested_c, 0):
        message = _(
            "The use temperature {given:g} looks like kelvin. Give °C: {given:g} K is "
            "{celsius:g} °C."
        )
        raise BadData(message.format(given=use_c, celsius=use_c - ZERO_C))


def _check_exposure(temperature_c: float, hours: float) -> None:
    if not -ZERO_C < temperature_c < math.inf:
        raise BadData(_("{celsius:g} °C is not above absolute zero.").format(celsius=temperature_c))
    if not 0 <= hours < math.inf:
        raise BadData(_("{hours:g} h is not a time in storage.").format(hours=hours))


def _failed_unaged() -> BadData:
    return BadData(
        _(
            "Samples failed at hour 0. A life must be positive: the method assumes that none is "
            "faulty before ageing (GJB 736.13, A2.1)."
        )
    )


# The name that it was released under.
Question = LifeOptions
