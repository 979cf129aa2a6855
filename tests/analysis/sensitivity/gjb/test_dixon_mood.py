import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.errors import BadData
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.dixon_mood import dixon_mood
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from tests.analysis.sensitivity.gjb.staircases import FLAT, TYPICAL, outcomes, staircase

NORMAL, LOGNORMAL, LOGISTIC = (
    DISTRIBUTIONS["normal"],
    DISTRIBUTIONS["lognormal"],
    DISTRIBUTIONS["logistic"],
)


def at_levels(levels):
    inner = [2] * (len(levels) - 1)
    return Group.of_tallies(levels, [0, *inner], [*inner, 0])


@pytest.mark.parametrize("shape", [lambda group: group, Group.tallied], ids=["shots", "tallies"])
def test_the_first_group_of_annex_f(shape):
    result = dixon_mood(shape(staircase(TYPICAL)), LOGISTIC)
    sums, spread = result.centre.sums, result.spread
    assert (sums.n, sums.A, sums.B, sums.M, sums.b) == (25, 22, 38, Fraction("0.7456"), 0.4)
    assert (spread.rho, spread.G, spread.H) == (0.821, 1.622, 1.643)
    assert (result.centre.mu, spread.scale) == approx((347.6, 16.42))
    assert (spread.se_mu, spread.se_scale) == approx((5.327, 5.396), abs=5e-4)
    assert result.valid and result.reason is None


def test_the_rarer_outcome_is_counted():
    # Not fired at 300 once and at 320 twice: mu is their mean and half a step.
    result = dixon_mood(staircase("XXOOXOX"), NORMAL)
    assert not result.centre.sums.of_responses
    assert result.centre.mu == approx((300 + 320 + 320) / 3 + 10)


@pytest.mark.parametrize("climbs", [(0, 1, 13, 6), (0, 6, 13, 1)])
def test_a_tie_in_b_goes_up_wherever_the_levels_are_counted_from(climbs):
    assert dixon_mood(staircase(outcomes(climbs)), NORMAL).centre.sums.b == 0.3


@pytest.mark.parametrize(
    ("shots", "law", "faults"),
    [
        (outcomes((0, 3, 14, 3)), LOGISTIC, []),  # M is exactly 0.3
        (outcomes((0, 3, 18, 3)), NORMAL, []),  # and 0.25
        (outcomes((0, 3, 18, 3)), LOGISTIC, ["M is 0.2500"]),
        (outcomes((0, 3, 19, 3)), NORMAL, ["M is 0.2400"]),
        (outcomes((0, 12, 12)), NORMAL, ["Levels used: 3"]),
        (outcomes((1, 2, 3, 6, 6, 5, 2)), NORMAL, ["Levels used: 8"]),
        (FLAT, NORMAL, ["Levels used: 2", "M is 0.0000"]),
    ],
)
def test_validity(shots, law, faults):
    result = dixon_mood(staircase(shots), law)
    assert result.valid == (not faults)
    assert all(map(str.startswith, result.faults, faults)) and len(result.faults) == len(faults)


@pytest.mark.parametrize(
    ("group", "reason"),
    [
        (Group.of_shots([], []), "no shots"),
        (Group.of_tallies([1, 2], [0, 0], [0, 0]), "no shots"),
        (staircase("OOO"), "No item has responded"),
        (staircase("XXX"), "Every item has responded"),
        (Group.of_tallies([5], [3], [4]), "one level"),
        (at_levels([1, 2, 4, 5]), "not in equal steps"),
    ],
)
def test_no_estimate_has_a_reason(group, reason):
    result = dixon_mood(group, NORMAL)
    assert reason in result.reason
    assert (result.valid, result.centre, result.spread) == (False, None, None)


def test_mu_is_given_where_there_is_no_scale():
    result = dixon_mood(staircase("OOOXXX"), LOGISTIC)
    assert (result.valid, result.centre.mu, result.spread) == (True, approx(370), None)
    assert "too large" in result.reason


@pytest.mark.parametrize(
    ("levels", "law", "grid", "equal"),
    [
        ([0.33, 0.67, 1.0, 1.33, 1.67], NORMAL, None, True),
        ([7.94, 8.91, 10.0, 11.2, 12.6, 14.1], LOGNORMAL, None, True),
        ([100, 112, 126, 141, 158], LOGNORMAL, None, True),
        ([20, 23, 26.5, 30.5, 35], LOGNORMAL, None, True),
        ([10, 12, 14, 17, 21], LOGNORMAL, None, False),
        ([10, 12, 14, 17, 21], LOGNORMAL, Grid(1), True),
        ([10, 13, 15, 18, 20], NORMAL, Grid(1), True),
        ([10, 12.5, 16, 20, 25], LOGNORMAL, Grid(allowed=(8, 10, 12.5, 16, 20, 25)), True),
        ([10, 12.5, 16, 20, 40], NORMAL, Grid(allowed=(8, 10, 12.5, 16, 20, 40)), False),
        ([300, 320, 345, 360], NORMAL, None, False),
        ([300, 320, 345, 360], NORMAL, Grid(1), False),
        ([10, 11, 13, 14], NORMAL, None, False),
        ([35, 36, 37, 38, 39], LOGNORMAL, None, False),
        ([100, 112, 126, 141, 158], NORMAL, None, False),
        ([10.0, 10.1, 10.2, 10.3, 104], NORMAL, None, False),
    ],
)
def test_rounded_steps_are_equal_and_unequal_ones_are_not(levels, law, grid, equal):
    assert (dixon_mood(at_levels(levels), law, grid=grid).centre is not None) == equal


@given(st.floats(0.5, 500), st.floats(1.05, 1.6))
def test_log_levels_typed_to_four_figures_change_little(start, ratio):
    typed = staircase(TYPICAL, 0, 1, lambda rung: float(f"{start * ratio**rung:.4g}"))
    result = dixon_mood(typed, DISTRIBUTIONS["loglogistic"])
    assert result.centre.mu == approx(math.log(start * ratio**0.38), abs=1e-3)
    assert result.spread.scale == approx(0.821 * math.log(ratio), rel=5e-3)


def test_one_level_written_in_two_ways_is_one_level():
    levels = [0.1, 0.2, 0.1 + 0.2, 0.4, 0.3, 0.2001]
    result = dixon_mood(Group.of_shots(levels, [0, 0, 0, 1, 1, 1]), NORMAL)
    assert result.staircase.levels == (0.1, 0.2, 0.3, 0.4)


def test_a_reversed_stimulus_is_taken_from_its_constant():
    result = dixon_mood(staircase(TYPICAL, level=lambda t: 1000 - t), LOGISTIC, 1000)
    assert (result.centre.mu, result.spread.scale) == approx((347.6, 16.42))


def test_the_lead_in_can_be_left_out():
    group = staircase("OOOO" + TYPICAL, start=260)
    assert dixon_mood(group, LOGISTIC).faults == ("Levels used: 8; a valid group uses 4 to 7.",)
    stairs = dixon_mood(group, LOGISTIC, skip_lead_in=True).staircase
    # TYPICAL itself begins OOOX, of which OX count.
    assert (stairs.left_out, stairs.shots, len(stairs.levels)) == (6, 48, 6)
    with pytest.raises(BadData, match="in order"):
        dixon_mood(group.tallied(), LOGISTIC, skip_lead_in=True)
