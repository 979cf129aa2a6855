"""What a study sets out to do. It is fixed at the start, as its procedure's settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from db.json_format import JsonFormat, Key
from db.parameters import PARAMETER_FORMAT
from db.parameters import Parameter as Parameter

HOUR = 3600.0
LONGEST_H = 30 * 8766  # 30 years: no pull may be planned later
WARM_UP_S = HOUR  # from loading until the clock starts (GJB 736.13, 6.3)
REST_S = 2 * HOUR  # from a pull until its samples may be tested (6.6)


@dataclass(frozen=True)
class Level:
    """One temperature, with a container for each of its pull times."""

    temperature_c: float
    chamber: str
    hours: tuple[float, ...]
    band_c: float = 1.0
    samples: int | None = None  # in each of its containers, where that is not the plan's number


@dataclass(frozen=True)
class Window:
    """A pull is due from `opens_at`, and overdue after `closes_at`."""

    opens_at: float
    due_at: float
    closes_at: float

    @classmethod
    def after(cls, loaded_at: float, planned_h: float, early_h: float, late_h: float) -> Self:
        due = loaded_at + WARM_UP_S + planned_h * HOUR
        return cls(due - early_h * HOUR, due, due + late_h * HOUR)


@dataclass(frozen=True)
class StudyPlan:
    levels: tuple[Level, ...]
    samples: int = 30  # in each container
    baseline: int = 0  # unaged samples
    parameters: tuple[Parameter, ...] = ()  # none: results are plain counts
    degradation: bool = False  # the first parameter's drift ends a temperature, not the count
    early_h: float = 2.0
    late_h: float = 4.0
    activation_ev: float = 0.8  # for equivalent hours and the mean kinetic temperature
    use_temperature_c: float = 21.0
    end_of_life: float = 0.01  # the fraction failed at which storage life is over
    purpose: str = ""
    criterion: str = ""  # what counts as a failure, besides the limits
    seed: int = 0
    departures_reason: str = ""
    source: str = ""  # the sheet that a past study came from

    @property
    def total_samples(self) -> int:
        return self.baseline + sum(self.samples_at(each) * len(each.hours) for each in self.levels)

    def samples_at(self, level: Level) -> int:
        """In each container of that temperature."""
        return self.samples if level.samples is None else level.samples

    def level(self, temperature_c: float | None) -> Level:
        return next(level for level in self.levels if level.temperature_c == temperature_c)

    def on_time(self, planned_h: float, hours: float) -> bool:
        return planned_h - self.early_h <= hours <= planned_h + self.late_h

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "StudyPlan":
        return PLAN_FORMAT.read(settings)


_LEVEL_FORMAT = JsonFormat(
    Level, "temperature_c", "chamber", Key("hours", read=tuple), "band_c", "samples"
)
PLAN_FORMAT = JsonFormat(
    StudyPlan,
    _LEVEL_FORMAT.each_under("levels"),
    "samples",
    "baseline",
    PARAMETER_FORMAT.each_under("parameters"),
    "degradation",
    "early_h",
    "late_h",
    "activation_ev",
    "use_temperature_c",
    "end_of_life",
    "purpose",
    "criterion",
    "seed",
    "departures_reason",
    "source",
)


# The name that it was released under.
Plan = StudyPlan
