"""What all designs have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from gettext import gettext as _
from typing import Any, ClassVar, Self

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.distributions import Flags, Floats
from analysis.sensitivity.grid import Grid

_REPEATS = 4
_LIMITS_IN_SD = 4  # how far either side of a guessed mean a design's limits are put


class NoLevel(BadData):
    """The design's next level is not one that the instrument can apply."""


@dataclass(frozen=True)
class Setting:
    """One of a design's own fields, as a form, an option and a report present it."""

    name: str  # its option, and its key in a record and a product file: it must never change
    label: str
    hint: str
    positive: bool = False
    log_unit: str = ""  # what it is measured in on a log axis, if not the stimulus's unit
    field: str = ""  # only where the design's field has another name
    unitless: bool = False  # a count or a factor, rather than a level or a distance between two


@dataclass(frozen=True)
class Description:
    title: str
    advice: str  # a sentence on when to choose it
    settings: tuple[Setting, ...]
    summary: str  # its settings in a few words, with a {name} for each


@dataclass(frozen=True)
class Guess:
    """The mean and the standard deviation of a lot's thresholds, in t."""

    axis: Axis
    mu: float
    sd: float

    @property
    def spread(self) -> float:
        """The standard deviation in the stimulus's own unit."""
        return self.sd * math.exp(self.mu) if self.axis.log else self.sd

    def level(self, sds: float) -> float:
        """This many standard deviations on the strong side of the mean, to a round number."""
        level = float(self.axis.from_t(self.mu + sds * self.sd))
        nearby = float(self.axis.from_t(self.mu + (sds + 0.3) * self.sd))
        return round(level, -math.floor(math.log10(abs(nearby - level))))

    def limits(self, grid: Grid) -> list[float]:
        """A lower and an upper level that surely hold the thresholds between them."""
        return sorted(
            grid.nearest([self.level(-_LIMITS_IN_SD), self.level(_LIMITS_IN_SD)]).tolist()
        )

    @classmethod
    def between(cls, axis: Axis, low: float, high: float) -> Self:
        """The guess that has these `limits`."""
        ends = axis.to_t([low, high])
        return cls(axis, float(ends.mean()), float(np.ptp(ends)) / (2 * _LIMITS_IN_SD))


def _is_whole(own: Field[Any]) -> bool:
    return own.type in (int, "int")


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    """A rule that chooses each level. Levels are as applied, in the stimulus's own unit."""

    NAME: ClassVar[str]
    TRIALS: ClassVar[int] = 2000  # simulated tests behind each critical value
    MOST_REPLAYED: ClassVar[int] = 500  # shots: a longer test takes too long to simulate

    AIMED: ClassVar[bool] = False  # whether its levels depend on `shares`, `limits` and `seed`
    SMOOTH: ClassVar[bool] = True  # whether simulated tests seldom tie, unlike staircases
    REFITS: ClassVar[bool] = False  # whether it finds the lot by itself, however it was guessed
    RISK_SHARE: ClassVar[float] = 1  # the part of 1 - confidence that its calibration may use

    # The conditions of the test. A design's own settings are the fields that it adds.
    axis: Axis = field(default_factory=Axis)
    grid: Grid = field(default_factory=Grid)
    shares: tuple[float, ...] = (0.999,)  # the levels at which these respond are the ones wanted
    limits: tuple[float, float] = (-math.inf, math.inf)
    seed: int = 0

    @classmethod
    def describe(cls) -> Description:
        """Its words for people. Without them, its name and its fields' names stand in."""
        names = cls._own_fields()
        settings = tuple(
            Setting(name, name, name, unitless=_is_whole(own)) for name, own in names.items()
        )
        return Description(
            cls.NAME, "", settings, ", ".join(f"{name} {{{name}}}" for name in names)
        )

    @classmethod
    def suited_to(cls, guess: Guess, **conditions: Any) -> Self:
        """Make the design with settings that suit the guessed lot. The planner calls this."""
        raise NotImplementedError

    @property
    def guess(self) -> Guess:
        """The lot that these settings suit: the inverse of `suited_to`."""
        raise NotImplementedError

    @classmethod
    def setting_names(cls) -> list[str]:
        return list(cls._fields_by_setting())

    @classmethod
    def default_settings(cls) -> dict[str, float]:
        own = cls._own_fields()
        defaults = {name: own[each].default for name, each in cls._fields_by_setting().items()}
        return {name: value for name, value in defaults.items() if value is not MISSING}

    @classmethod
    def from_settings(cls, settings: Mapping[str, float], **conditions: Any) -> Self:
        """The inverse of `settings`."""
        field_of = cls._fields_by_setting()
        own: dict[str, Any] = {}
        for name, value in settings.items():
            whole = _is_whole(cls._own_fields()[field_of[name]])
            if whole and value % 1:
                raise BadData(_("{name} must be a whole number.").format(name=name))
            own[field_of[name]] = int(value) if whole else value
        return cls(**own, **conditions)

    @property
    def settings(self) -> dict[str, float]:
        return {name: getattr(self, own) for name, own in self._fields_by_setting().items()}

    @classmethod
    def _fields_by_setting(cls) -> dict[str, str]:
        field_of = {each.name: each.field or each.name for each in cls.describe().settings}
        if set(field_of.values()) != set(cls._own_fields()):
            raise TypeError(f"{cls.__name__}.describe() must give one Setting for each field")
        return field_of

    @classmethod
    def _own_fields(cls) -> dict[str, Field[Any]]:
        return {own.name: own for own in fields(cls) if not own.kw_only}

    def next_level(self, levels: Sequence[float], responses: Sequence[bool]) -> float:
        t = self._propose(self.axis.to_t([levels]), np.array([responses], bool))
        level = float(self._level(t)[0])
        if not np.isfinite(self.axis.to_t_or_floor(level)):
            raise NoLevel(
                _("The next level rounds to {level:g}, which a log scale cannot hold.").format(
                    level=level
                )
            )
        return level

    def warning(self, levels: Sequence[float], responses: Sequence[bool]) -> str | None:
        """What has gone wrong with the design, if anything."""
        last = set(levels[-_REPEATS:])
        if len(levels) < _REPEATS or last != {self.next_level(levels, responses)}:
            return None
        return _(
            "The design keeps asking for {level:g}: the levels that can be applied are too "
            "coarse, or end too soon, for it to learn more."
        ).format(level=levels[-1])

    def replay(self, thresholds: Floats, axis: Axis) -> Batch:
        """Simulate a test on each row of `thresholds`, which are in the t of `axis`."""
        return Batch.of_shots(*self.shots(thresholds, axis))

    def shots(
        self, thresholds: Floats, axis: Axis, begun: tuple[Floats, Flags] | None = None
    ) -> tuple[Floats, Flags]:
        """As `replay`, giving each shot's t and outcome. Every test starts with `begun`."""
        # Each shot's numbers lie together in memory.
        own, seen = (np.empty(thresholds.shape, order="F") for _array in range(2))
        responded = np.empty(thresholds.shape, bool, order="F")
        propose = self._proposer(len(thresholds))
        made = len(begun[0]) if begun else 0
        if begun:
            seen[:, :made], responded[:, :made] = begun
            own[:, :made] = self.axis.to_t(axis.from_t(begun[0]))
        for shot in range(made, thresholds.shape[1]):
            levels = self._level(propose(own[:, :shot], responded[:, :shot]))
            wanted = self.axis.to_t_or_floor(levels)
            # An operator would repeat the last level sooner than apply none at all.
            stuck = ~np.isfinite(wanted)
            own[:, shot] = np.where(stuck, own[:, shot - 1], wanted)
            seen[:, shot] = np.where(stuck, seen[:, shot - 1], axis.to_t_or_floor(levels))
            responded[:, shot] = seen[:, shot] > thresholds[:, shot]
        return seen, responded

    def _proposer(self, tests: int) -> Callable[[Floats, Flags], Floats]:
        """`_propose` for one replay, in which a design may carry work from shot to shot."""
        return self._propose

    def _level(self, t: Floats) -> Floats:
        return self.grid.nearest(self.axis.from_t(t))

    @abstractmethod
    def _propose(self, t: Floats, responded: Flags) -> Floats:
        """The next t of each row's test, before rounding."""
