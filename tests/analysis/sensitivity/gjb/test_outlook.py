from itertools import product

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.dixon_mood import dixon_mood
from analysis.sensitivity.gjb.outlook import departure, step_advice, suggestion, why_never_valid
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from tests.analysis.sensitivity.gjb.staircases import FLAT, TYPICAL, WIDE, staircase


def estimate(shots, law="logistic", **ladder):
    return dixon_mood(staircase(shots, **ladder), DISTRIBUTIONS[law])


@given(
    st.lists(st.sampled_from(["OX", "OX", "XO", "O", "X"]), min_size=1, max_size=20).map("".join),
    st.integers(0, 5),
    st.sampled_from(["normal", "logistic"]),
)
@example("OX" * 22, 6, "logistic")
@example("OX" * 21, 8, "logistic")
@example("OOOOOOO", 3, "normal")
def test_a_group_is_hopeless_just_when_no_future_makes_it_valid(shots, left, law):
    futures = map("".join, product("OX", repeat=left))
    hope = any(estimate(shots + future, law).valid for future in futures)
    assert (why_never_valid(estimate(shots, law), left) is None) == hope


def test_an_eighth_level_is_noticed_at_once():
    assert why_never_valid(estimate("OOOOOOX"), 43) is None
    assert "Levels used: 8" in why_never_valid(estimate("O" * 8), 42)


@pytest.mark.parametrize(
    ("shots", "advice"),
    [(FLAT, "too large"), (WIDE, "too small"), ("OOOOO", "start is far off")],
)
def test_advice_on_the_step(shots, advice):
    assert advice in step_advice(estimate(shots))


@pytest.mark.parametrize("shots", [TYPICAL, FLAT[:10], "OOO", "OOOOOO" + TYPICAL])
def test_no_advice_on_a_good_step_or_on_too_few_shots(shots):
    assert step_advice(estimate(shots)) is None


def test_a_suggestion_centres_the_start_and_fits_the_step():
    assert suggestion(estimate(TYPICAL), Grid(5)) == (350, 25)  # sd = 16.42 * pi / sqrt(3) = 29.8
    assert suggestion(estimate(FLAT), Grid(1)) == (350, 10)
    assert suggestion(estimate(FLAT), Grid(20)) == (360, 20)
    doubling = estimate(FLAT, "lognormal", start=0, step=1, level=lambda rung: 2**rung)
    assert suggestion(doubling, Grid(0.1)) == (1.4, 1.41)
    assert suggestion(estimate("OOOX"), Grid(1)) is None


def test_shots_that_are_no_staircase_are_pointed_out():
    group = staircase(TYPICAL)
    changed = Group.of_shots(group.levels, [shot == "X" for shot in "OX" + TYPICAL[2:]])
    fixed_levels = Group.of_tallies([1, 2, 3, 4], [0, 3, 7, 10], [10, 7, 3, 0])
    found = [
        departure(dixon_mood(each, DISTRIBUTIONS["normal"]).staircase)
        for each in (group, group.tallied(), changed, fixed_levels)
    ]
    assert found[:2] == [None, None]
    assert "shot 3 is not at the level" in found[2]
    assert "cannot come from one up-down test" in found[3]
