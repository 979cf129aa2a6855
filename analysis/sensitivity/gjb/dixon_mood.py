"""One up-down group's estimate and validity (6.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from gettext import gettext as _
from itertools import pairwise

import numpy as np

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.gjb import annex_b, steps
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group

FEWEST_LEVELS, MOST_LEVELS = 4, 7
_MOST_SLIPS = 2  # shots off the rule that corrected outcomes or a mis-set level may explain


@dataclass(frozen=True)
class Sums:
    """The rarer outcome's count n, and the sums of i and of i² over it (6.3.1.1, 6.3.1.2)."""

    of_responses: bool
    n: int
    A: int
    B: int

    @classmethod
    def of(cls, responses: Sequence[int], nonresponses: Sequence[int], origin: int = 0) -> "Sums":
        of_responses = sum(responses) <= sum(nonresponses)
        counts = list(enumerate(responses if of_responses else nonresponses, -origin))
        return cls(of_responses, *(sum(v * i**power for i, v in counts) for power in range(3)))

    @property
    def M(self) -> Fraction:
        return Fraction(self.n * self.B - self.A**2, self.n**2)

    @property
    def mean(self) -> Fraction:
        """mu, in steps from the origin."""
        return Fraction(self.A, self.n) + Fraction(-1 if self.of_responses else 1, 2)

    @property
    def b(self) -> float:
        return annex_b.half_up(abs(self.mean - round(self.mean)), 1)


@dataclass(frozen=True)
class Centre:
    """A group's mean and step, in t."""

    sums: Sums
    step: float
    mu: float


@dataclass(frozen=True)
class Spread:
    """A group's scale and standard errors, in t."""

    rho: float
    G: float
    H: float
    scale: float
    se_mu: float
    se_scale: float


@dataclass(frozen=True)
class Staircase:
    """The shots that count, with a row for each level, rising in t."""

    levels: tuple[float, ...]
    responses: tuple[int, ...]
    nonresponses: tuple[int, ...]
    path: tuple[tuple[int, bool], ...]  # each shot's row and outcome; empty for tallies
    left_out: int  # shots of the lead-in

    @property
    def shots(self) -> int:
        return sum(self.responses) + sum(self.nonresponses)

    @property
    def n(self) -> int:
        return min(sum(self.responses), sum(self.nonresponses))

    @property
    def origin(self) -> int:
        """The row with i = 0: the first shot's or, with no order known, the most tested."""
        if self.path:
            return self.path[0][0]
        return int(np.add(self.responses, self.nonresponses).argmax())

    @cached_property
    def strays(self) -> tuple[int, ...]:
        """The shots, counted from 1, that are not at the level that the one before calls for."""
        moves = enumerate(pairwise(self.path), self.left_out + 2)
        return tuple(
            shot
            for shot, ((row, responded), (following, _outcome)) in moves
            if following != row + (-1 if responded else 1)
        )

    @cached_property
    def possible(self) -> bool:
        """Whether the counts can be those of one up-down test, but for a slip or two on record."""
        if self.path and len(self.strays) <= _MOST_SLIPS:
            return True
        # A staircase crosses a gap between levels as often down as up, except for one more
        # crossing of each gap between its start and its end.
        crossings = zip((*self.responses, 0), (0, *self.nonresponses), strict=True)
        excess = [down - up for down, up in crossings]
        return sum(abs(a - b) for a, b in pairwise((0, *excess, 0))) <= 2

    @property
    def falls(self) -> bool:
        """Whether the items that responded were, on average, at the weaker levels."""
        fired, unfired = (
            sum(row * count for row, count in enumerate(counts))
            for counts in (self.responses, self.nonresponses)
        )
        return fired * sum(self.nonresponses) < unfired * sum(self.responses)


@dataclass(frozen=True)
class DixonMood:
    law: Distribution
    axis: Axis
    staircase: Staircase
    centre: Centre | None = None
    spread: Spread | None = None
    reason: str | None = None  # why the centre or the spread is missing
    faults: tuple[str, ...] = ()  # why the group is not valid

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def not_a_staircase(self) -> str | None:
        """Why the figures mean nothing, whether or not they pass the tests of 6.3.1.3."""
        return why_not_a_staircase(self.staircase)


def why_not_a_staircase(stairs: Staircase) -> str | None:
    if stairs.possible:
        return None
    if stairs.falls:
        return _(
            "Fewer items fire as the level rises, so this cannot be an up-down test. Either the "
            "outcomes are swapped, or --reverse-from is missing or was wrongly given."
        )
    return _("These counts cannot come from one up-down test, as the estimate assumes.")


def dixon_mood(
    group: Group,
    law: Distribution,
    reverse_from: float | None = None,
    *,
    grid: Grid | None = None,
    skip_lead_in: bool = False,
) -> DixonMood:
    """Estimate as much as the shots allow, with reasons for the rest. `grid` rounded the levels."""
    if skip_lead_in and not group.ordered:
        raise BadData(
            _("Tallies do not show the lead-in: leaving it out needs the shots in order.")
        )
    axis = Axis(law.log, reverse_from)
    stairs = _staircase(group, axis, skip_lead_in)
    if reason := _obstacle(stairs, axis, grid or Grid()):
        return DixonMood(law, axis, stairs, reason=reason, faults=(reason,))
    sums = Sums.of(stairs.responses, stairs.nonresponses, stairs.origin)
    t = axis.to_t(stairs.levels).tolist()
    step = (t[-1] - t[0]) / (len(t) - 1)
    # The origin is fitted to all the levels, so that their roundings even out.
    origin = math.fsum(t) / len(t) + (stairs.origin - (len(t) - 1) / 2) * step
    centre = Centre(sums, step, origin + float(sums.mean) * step)
    result = DixonMood(law, axis, stairs, centre, faults=_faults(law, len(t), sums.M))
    try:
        return replace(result, spread=_spread(law, sums, step))
    except NoEstimate as error:
        return replace(result, reason=str(error))


def lead_in(outcomes: Sequence[bool]) -> int:
    """The number of shots before the first two that differ in outcome."""
    changes = (shot for shot, outcome in enumerate(outcomes[1:]) if outcome != outcomes[0])
    return next(changes, max(len(outcomes) - 1, 0))


def _staircase(group: Group, axis: Axis, skip_lead_in: bool) -> Staircase:
    if not group.shots:
        return Staircase((), (), (), (), 0)
    outcomes = (group.responses > 0).tolist() if group.ordered else []
    left_out = lead_in(outcomes) if skip_lead_in else 0
    counted = group.responses + group.nonresponses > 0
    counted[:left_out] = False
    levels, rows = np.unique(steps.merged(group.levels[counted], axis), return_inverse=True)
    if axis.reversed:
        levels, rows = levels[::-1], len(levels) - 1 - rows
    responses, nonresponses = (
        tuple(map(round, np.bincount(rows, counts[counted]).tolist()))
        for counts in (group.responses, group.nonresponses)
    )
    path = tuple(zip(rows.tolist(), outcomes[left_out:], strict=False))
    return Staircase(tuple(levels.tolist()), responses, nonresponses, path, left_out)


def _obstacle(stairs: Staircase, axis: Axis, grid: Grid) -> str | None:
    if not stairs.shots:
        return _("There are no shots yet.")
    if not any(stairs.responses):
        return _("No item has responded, so there is no estimate.")
    if not any(stairs.nonresponses):
        return _("Every item has responded, so there is no estimate.")
    if len(stairs.levels) == 1:
        return _("All shots were at one level, so there is no step.")
    if steps.are_equal(stairs.levels, axis, grid):
        return None
    if axis.log:
        return _(
            "The levels are not in equal ratios, as this estimate needs under a log distribution. "
            "Maximum likelihood still applies."
        )
    return _(
        "The levels are not in equal steps, as this estimate needs. "
        "Maximum likelihood still applies."
    )


def _faults(law: Distribution, levels: int, m: Fraction) -> tuple[str, ...]:
    faults = []
    if not FEWEST_LEVELS <= levels <= MOST_LEVELS:
        message = _("Levels used: {levels}; a valid group uses {fewest} to {most}.")
        faults.append(message.format(levels=levels, fewest=FEWEST_LEVELS, most=MOST_LEVELS))
    if m < (least := annex_b.least_m(law)):
        message = _("M is {m:.4f}; a valid group has at least {least:g}.")
        faults.append(message.format(m=float(m), least=float(least)))
    return tuple(faults)


def _spread(law: Distribution, sums: Sums, step: float) -> Spread:
    b = sums.b
    rho = annex_b.rho(law, sums.M, b, sums.n)
    g, h = annex_b.g_and_h(law, rho, b)
    scale = rho * step
    return Spread(rho, g, h, scale, g * scale / math.sqrt(sums.n), h * scale / math.sqrt(sums.n))
