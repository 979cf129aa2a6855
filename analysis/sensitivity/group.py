"""The results of one group of items."""

from collections.abc import Iterable
from dataclasses import dataclass
from gettext import gettext as _
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import BadData
from analysis.sensitivity.distributions import Floats


@dataclass(frozen=True, eq=False)
class Group:
    """Rows of a level and the numbers that did and did not respond at it."""

    levels: Floats
    responses: Floats
    nonresponses: Floats
    ordered: bool  # each row is one shot, in the order of firing

    @classmethod
    def of_shots(cls, levels: ArrayLike, responded: ArrayLike) -> Self:
        responses = np.asarray(responded, bool).astype(float)
        return cls(np.asarray(levels, float), responses, 1 - responses, ordered=True)

    @classmethod
    def of_tallies(cls, levels: ArrayLike, responses: ArrayLike, nonresponses: ArrayLike) -> Self:
        counts = np.asarray([responses, nonresponses], float)
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise BadData(_("A count must be a number, 0 or more."))
        return cls(np.asarray(levels, float), counts[0], counts[1], ordered=False)

    @classmethod
    def combined(cls, groups: Iterable["Group"]) -> Self:
        """The results of all these groups, as tallies."""
        columns = [[each.levels, each.responses, each.nonresponses] for each in groups]
        return cls.of_tallies(*np.hstack(columns))

    def __post_init__(self) -> None:
        if self.levels.shape != self.responses.shape or not np.isfinite(self.levels).all():
            raise BadData(_("Each result needs one level, and that a finite number."))

    @property
    def shots(self) -> int:
        return int((self.responses + self.nonresponses).sum())

    def tallied(self) -> "Group":
        """One row for each level at which an item was tested, rising."""
        levels, row = np.unique(self.levels, return_inverse=True)
        responses = np.bincount(row, self.responses).astype(float)
        nonresponses = np.bincount(row, self.nonresponses).astype(float)
        used = responses + nonresponses > 0
        return Group(levels[used], responses[used], nonresponses[used], ordered=False)
