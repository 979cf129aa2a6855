"""What a group's shots say of the test itself: its step, its order, and its chance of validity."""

import math
from collections.abc import Sequence
from gettext import gettext as _
from itertools import pairwise

from analysis.sensitivity.gjb.annex_b import least_m
from analysis.sensitivity.gjb.dixon_mood import (
    FEWEST_LEVELS,
    MOST_LEVELS,
    DixonMood,
    Staircase,
    Sums,
    lead_in,
    why_not_a_staircase,
)
from analysis.sensitivity.grid import Grid

_LONG_LEAD_IN = 5
_ENOUGH_TO_JUDGE = 25  # shots after the lead-in
_ENOUGH_TO_SUGGEST = 8  # of the rarer outcome
_ENOUGH_TO_SHOW_DIRECTION = 8  # shots
_WIDE_M = 1.5  # the standard deviation is then some 2.5 steps
_STEP_IN_SD = 0.8  # gives five or six levels, midway in the valid range
_MOST_STATES = 20_000

_Counts = tuple[int, ...]


def step_advice(result: DixonMood) -> str | None:
    """A sentence, when the step looks too large or too small."""
    stairs = result.staircase
    skipped = lead_in([responded for _row, responded in stairs.path])
    if not stairs.n and stairs.shots + stairs.left_out >= _LONG_LEAD_IN:
        return _("The outcome has not changed yet: the start is far off, or the step too small.")
    if result.centre is None:
        return None
    visited = len({row for row, _responded in stairs.path[skipped:]} or stairs.levels)
    settled = stairs.shots - skipped >= _ENOUGH_TO_JUDGE
    m = result.centre.sums.M
    if visited > MOST_LEVELS or (settled and m > _WIDE_M):
        return _("The step looks too small: the shots wander over many levels. Try twice the step.")
    if settled and (visited < FEWEST_LEVELS or m < least_m(result.law)):
        return _("The step looks too large: the shots keep to a few levels. Try half the step.")
    return None


def suggestion(result: DixonMood, grid: Grid) -> tuple[float, float] | None:
    """A start and a step for the next group. On a log axis the step is a ratio."""
    if (centre := result.centre) is None or centre.sums.n < _ENOUGH_TO_SUGGEST:
        return None
    if result.spread:
        step = _STEP_IN_SD * result.law.sd * result.spread.scale
    else:
        step = centre.step * (0.5 if least_m(result.law) > centre.sums.M else 2)
    start = float(grid.nearest(float(f"{result.axis.from_t(centre.mu):.4g}")))
    if result.law.log:
        return start, round(1 + float(f"{math.expm1(step):.2g}"), 10)
    step = float(Grid(grid.resolution).nearest(float(f"{step:.2g}")))
    return start, max(step, grid.resolution or 0)


def steps_the_wrong_way(path: Sequence[tuple[float, bool]]) -> bool:
    """Whether these levels and outcomes go up after every response, and down after every other."""
    moves = [(responded, after - level) for (level, responded), (after, _next) in pairwise(path)]
    return (
        len(path) >= _ENOUGH_TO_SHOW_DIRECTION
        and len({responded for responded, _rise in moves}) == 2
        and all(rise > 0 if responded else rise < 0 for responded, rise in moves)
    )


def departure(stairs: Staircase) -> str | None:
    """A sentence, when the shots cannot have come from one up-down test."""
    if steps_the_wrong_way(stairs.path):
        return _(
            "Every step goes the wrong way, so the 50% point is one step off: do not use it. "
            "Either the outcomes are swapped, or --reverse-from is missing or was wrongly given."
        )
    if stairs.strays:
        return _(
            "Valid shot {shot} is not at the level that the shot before it calls for. "
            "The estimate assumes that every shot is."
        ).format(shot=stairs.strays[0])
    return why_not_a_staircase(stairs)


def why_never_valid(result: DixonMood, shots_left: int) -> str | None:
    """A sentence, once no outcomes of the remaining shots can make an ordered group valid."""
    stairs = result.staircase
    if shots_left <= 0:
        return " ".join(result.faults) or None
    if len(stairs.levels) > MOST_LEVELS:
        return _("Levels used: {levels}; a valid group uses at most {most}.").format(
            levels=len(stairs.levels), most=MOST_LEVELS
        )
    if stairs.n and len(stairs.levels) > 1 and result.centre is None:
        return result.reason
    if not stairs.path or _can_become_valid(result, shots_left):
        return None
    return _(
        "Whatever the remaining shots do, the group cannot end on {fewest} to {most} levels "
        "with M of at least {least:g}."
    ).format(fewest=FEWEST_LEVELS, most=MOST_LEVELS, least=float(least_m(result.law)))


def _can_become_valid(result: DixonMood, shots_left: int) -> bool:
    """Search the outcomes of the remaining shots. Long runs go first: they raise M fastest."""
    stairs, least = result.staircase, least_m(result.law)
    row, responded = stairs.path[-1]
    row += -1 if responded else 1
    waiting = [(shots_left, row, responded, stairs.responses, stairs.nonresponses)]
    seen = set()
    while waiting:
        left, row, responded, responses, nonresponses = state = waiting.pop()
        if not left:
            sums = Sums.of(responses, nonresponses)
            if len(responses) >= FEWEST_LEVELS and sums.n and least <= sums.M:
                return True
            continue
        if state in seen:
            continue
        seen.add(state)
        if len(seen) > _MOST_STATES:
            return True
        if row < 0:
            row, responses, nonresponses = 0, (0, *responses), (0, *nonresponses)
        elif row == len(responses):
            responses, nonresponses = (*responses, 0), (*nonresponses, 0)
        if len(responses) <= MOST_LEVELS:
            down = (left - 1, row - 1, True, _one_more(responses, row), nonresponses)
            up = (left - 1, row + 1, False, responses, _one_more(nonresponses, row))
            waiting += [up, down] if responded else [down, up]
    return False


def _one_more(counts: _Counts, row: int) -> _Counts:
    return (*counts[:row], counts[row] + 1, *counts[row + 1 :])


# The names that these were released under.
why_hopeless = why_never_valid
climbs_backwards = steps_the_wrong_way
