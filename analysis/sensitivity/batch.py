"""Many tests laid end to end, so that one numpy call works on all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Flags, Floats
from analysis.sensitivity.group import Group

Indices = NDArray[np.intp]

_SIGNS = np.array([1.0, -1.0])
SAME_LEVEL = 1e-13  # levels this close, for their size, differ only by floating-point noise


@dataclass(eq=False)
class Batch:
    """Many tests as cells. A cell counts equal outcomes at one level; each test has one or more."""

    t: Floats
    sign: Floats  # 1 for responses, -1 for non-responses
    count: Floats
    sizes: Indices  # the number of cells in each test

    def __post_init__(self) -> None:
        self._starts = self.sizes.cumsum() - self.sizes

    def __len__(self) -> int:
        return len(self.sizes)

    @classmethod
    def of_groups(cls, groups: Sequence[Group], axis: Axis) -> Self:
        t = axis.to_t(np.concatenate([group.levels for group in groups]))
        counts = np.empty((len(t), 2))
        np.concatenate([group.responses for group in groups], out=counts[:, 0])
        np.concatenate([group.nonresponses for group in groups], out=counts[:, 1])
        row, side = counts.nonzero()
        test = np.arange(len(groups)).repeat([len(group.levels) for group in groups])
        return cls(t[row], _SIGNS[side], counts[row, side], np.bincount(test[row]))

    @classmethod
    def of_shots(cls, t: Floats, responded: Flags) -> Self:
        """From one row for each test. Shots at t = -inf cannot respond, and are uninformative."""
        told = t > -np.inf
        cells = t[told]
        return cls(
            cells, np.where(responded[told], 1.0, -1.0), np.ones_like(cells), told.sum(axis=1)
        )

    @classmethod
    def of_tallies(cls, t: Floats, counts: NDArray[np.integer]) -> Self:
        """`counts[test, level]` holds the responses and the non-responses at `t[level]`."""
        used = (counts > 0) & (t > -np.inf)[:, None]
        test, level, side = used.nonzero()
        return cls(t[level], _SIGNS[side], counts[used].astype(float), np.bincount(test))

    def total(self, cells: Floats) -> Floats:
        """Each test's sum."""
        return np.add.reduceat(cells, self._starts, axis=-1)

    def least(self, cells: Floats) -> Floats:
        return np.minimum.reduceat(cells, self._starts)

    def spread(self, tests: Floats) -> Floats:
        """Each test's value, once for each of its cells."""
        return tests.repeat(self.sizes)

    def only(self, chosen: Flags) -> "Batch":
        if chosen.all():
            return self
        cells = chosen.repeat(self.sizes)
        return Batch(self.t[cells], self.sign[cells], self.count[cells], self.sizes[chosen])

    def tiled(self, times: int) -> "Batch":
        t, sign, count = np.tile([self.t, self.sign, self.count], times)
        return Batch(t, sign, count, np.tile(self.sizes, times))

    def merged(self) -> "Batch":
        """The same tests, with cells of one level and outcome added together."""
        test = np.arange(len(self)).repeat(self.sizes)
        keys = np.array([self.sign, self.t, test])
        order = np.lexsort(keys)
        first = np.flatnonzero(np.diff(keys[:, order], prepend=np.nan).any(axis=0))
        kept, count = order[first], np.add.reduceat(self.count[order], first)
        return Batch(self.t[kept], self.sign[kept], count, np.bincount(test[kept]))

    def tallies(self) -> tuple[Floats, Floats]:
        """Every t used, and `counts[test]`: the responses, then the non-responses, at each."""
        t, level = np.unique(self.t, return_inverse=True)
        counts = np.zeros((len(self), 2, len(t)))
        test = np.arange(len(self)).repeat(self.sizes)
        np.add.at(counts, (test, (self.sign < 0).astype(int), level), self.count)
        return t, counts

    def at(self, t: Floats) -> "Batch":
        """The same outcomes on another scale."""
        return Batch(t, self.sign, self.count, self.sizes)

    @cached_property
    def shots(self) -> Floats:
        return self.total(self.count)

    @cached_property
    def mean(self) -> Floats:
        return self.total(self.count * self.t) / self.shots

    @cached_property
    def span(self) -> Floats:
        return -self.least(-self.t) - self.least(self.t)

    @cached_property
    def lowest_response(self) -> Floats:
        return self.least(np.where(self.sign > 0, self.t, np.inf))

    @cached_property
    def highest_nonresponse(self) -> Floats:
        return -self.least(np.where(self.sign < 0, -self.t, np.inf))

    @cached_property
    def noise(self) -> Floats:
        return SAME_LEVEL * np.maximum.reduceat(np.abs(self.t), self._starts)

    @cached_property
    def overlap(self) -> Flags:
        return self.lowest_response + self.noise < self.highest_nonresponse
