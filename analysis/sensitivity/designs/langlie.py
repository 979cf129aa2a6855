"""Langlie's one-shot design."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any, Self

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.designs.base import Description, Design, Guess, Setting
from analysis.sensitivity.distributions import Flags, Floats

_PINNED = 1 / 32  # of the distance between the limits: where four like outcomes lead


@dataclass(frozen=True)
class Langlie(Design):
    NAME = "langlie"

    lower: float
    upper: float

    @classmethod
    def describe(cls) -> Description:
        return Description(
            _("Langlie"),
            _("Langlie needs only two ends."),
            (
                Setting("lower", _("Lower end"), _("A level at which no item will fire.")),
                Setting("upper", _("Upper end"), _("A level at which every item will fire.")),
            ),
            _("limits {lower} and {upper}"),
        )

    @classmethod
    def suited_to(cls, guess: Guess, **conditions: Any) -> Self:
        low, high = guess.limits(conditions["grid"])
        return cls(low, high, **conditions)

    @property
    def guess(self) -> Guess:
        return Guess.between(self.axis, self.lower, self.upper)

    def __post_init__(self) -> None:
        if not -math.inf < self.lower < self.upper < math.inf:
            raise BadData(_("The lower limit must lie below the upper limit."))
        self._limits()
        if self.next_level([], []) in self.grid.nearest([self.lower, self.upper]):
            raise BadData(_("No level that can be applied lies between the limits."))

    def warning(self, levels: Sequence[float], responses: Sequence[bool]) -> str | None:
        weak, strong = self._limits()
        if len(levels):
            limit = weak if responses[-1] else strong
            if abs(self.axis.to_t(levels[-1]) - limit) <= _PINNED * (strong - weak):
                return _(
                    "The levels are pinned against the limit {limit:g}, which Langlie's design "
                    "never passes. The thresholds may lie beyond it."
                ).format(limit=self.axis.from_t(limit))
        return super().warning(levels, responses)

    def _limits(self) -> list[float]:
        return sorted(self.axis.to_t([self.lower, self.upper]).tolist())

    def _propose(self, t: Floats, responded: Flags) -> Floats:
        weak, strong = self._limits()
        tests, shots = t.shape
        if not shots:
            return np.full(tests, (weak + strong) / 2)
        balanced = 2 * responded[:, ::-1].cumsum(axis=1) == np.arange(1, shots + 1)
        partner = t[np.arange(tests), shots - 1 - balanced.argmax(axis=1)]
        limit = np.where(responded[:, -1], weak, strong)
        return (t[:, -1] + np.where(balanced.any(axis=1), partner, limit)) / 2
