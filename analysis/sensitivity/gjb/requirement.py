"""What a lot must show, and the choices that hold for its whole assessment."""

import math
from dataclasses import dataclass, field
from gettext import gettext as _

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.dixon_mood import DixonMood, dixon_mood
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group

ALPHAS = (0.1, 0.05)


@dataclass(frozen=True)
class Requirement:
    """What a lot must show. Raises BadData for a setting outside the standard's tables."""

    law: Distribution
    reliability: float
    confidence: float
    working_level: float
    alpha: float = ALPHAS[0]
    reverse_from: float | None = None
    skip_lead_in: bool = False
    grid: Grid = field(default_factory=Grid)

    def __post_init__(self) -> None:
        for value, allowed, message in (
            (
                self.reliability,
                tables.RELIABILITIES,
                _("GJB 6478 has no table for a reliability of {value}. It allows {allowed}."),
            ),
            (
                self.confidence,
                tables.CONFIDENCES,
                _("GJB 6478 has no table for a confidence of {value}. It allows {allowed}."),
            ),
            (
                self.alpha,
                ALPHAS,
                _("GJB 6478 has no table for an alpha of {value}. It allows {allowed}."),
            ),
        ):
            if value not in allowed:
                raise BadData(message.format(value=value, allowed=_(", ").join(map(str, allowed))))
        if not 0 < self.strength(self.working_level) < math.inf:
            if self.reverse_from is None:
                raise BadData(_("The working level must be above 0."))
            raise BadData(
                _("The working level must be below {constant:g}, the reversing constant.").format(
                    constant=self.reverse_from
                )
            )

    @property
    def axis(self) -> Axis:
        return Axis(self.law.log, self.reverse_from)

    @property
    def n_high(self) -> int:
        return tables.count_test_sizes(self.reliability, self.confidence)[0]

    @property
    def n_low(self) -> int:
        return tables.count_test_sizes(self.reliability, self.confidence)[1]

    def strength(self, level: float) -> float:
        """A level after the transformation of 6.1.1, and before any logarithm."""
        return float(Axis(reverse_from=self.reverse_from).to_t(level))

    def estimate(self, group: Group) -> DixonMood:
        return dixon_mood(
            group, self.law, self.reverse_from, grid=self.grid, skip_lead_in=self.skip_lead_in
        )
