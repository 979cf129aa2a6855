import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import Calibration
from analysis.sensitivity.designs.base import Guess
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.designs.targeted import Targeted
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.fire_levels import fire_levels
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.likelihood import EXACT, maximise, maximise_through
from analysis.sensitivity.profile import signed_root
from tests.analysis.sensitivity.samples import STAIRS, shoot, staircase

NORMAL, Z = DISTRIBUTIONS["normal"], 3.0902
ITEMS = np.random.default_rng(0).normal(10, 1, (2000, 30))


def roots(design, q, z):
    batch = design.replay(ITEMS, Axis())
    pinned = maximise_through(batch, NORMAL, np.full(2000, q), np.full(2000, z), EXACT)
    return signed_root(maximise(batch, NORMAL).log_likelihood, pinned)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_declares_each_of_its_settings_and_the_lot_that_they_suit(name):
    kind = DESIGNS[name]
    assert [setting.name for setting in kind.describe().settings] == kind.setting_names()
    design = STAIRS if name == "updown" else kind.suited_to(Guess(Axis(), 10, 1), grid=Grid())
    assert design.guess == Guess(Axis(), 10, 1)
    assert "{" not in kind.describe().summary.format(**design.settings)


@pytest.mark.parametrize("side", [1, -1])
def test_it_rules_out_a_far_level_more_firmly_than_neyers_design(side):
    designs = Targeted(10, 1, shares=(0.999 if side > 0 else 0.001,)), Neyer(6, 14, 1)
    # Each design's evidence against the far level, less what it gives by chance at the true one.
    ours, neyers = (
        np.median(side * roots(design, 10 + side * 5.5, side * Z))
        - np.quantile(side * roots(design, 10 + side * Z, side * Z), 0.95)
        for design in designs
    )
    assert ours > neyers + 0.15


def test_aimed_at_both_tails_it_tests_both_alike():
    later = Targeted(10, 1, shares=(0.001, 0.999)).shots(ITEMS[:200], Axis())[0][:, 10:]
    assert np.mean(later > 10) == pytest.approx(0.5, abs=0.05)


def test_after_its_opening_a_replay_chooses_the_levels_that_the_bench_would():
    design = Targeted(11, 2)
    for t, fired in zip(*design.shots(ITEMS[:4], Axis()), strict=True):
        asked = [design.next_level(list(t[:n]), list(fired[:n])) for n in range(8, 30)]
        assert np.quantile(np.abs(asked - t[8:]), 0.9) < 0.05


@pytest.mark.parametrize(("mean", "sd"), [(-40, 1), (10, 0.02), (10, 50)])
def test_it_finds_a_lot_that_was_badly_guessed(mean, sd):
    batch = Targeted(mean, sd).replay(np.tile(ITEMS[:50], 2), Axis())
    assert np.nanmedian(np.abs(maximise(batch, NORMAL).mu - 10)) < 0.5


def test_the_seed_moves_the_first_levels_and_repeats_them():
    first = [Targeted(10, 1, seed=seed).next_level([], []) for seed in (1, 1, 2)]
    assert first[0] == first[1] != first[2]


def test_it_says_when_its_best_level_lies_outside_the_limits():
    design = Targeted(10, 1, limits=(5, 10.75), grid=Grid(0.1))
    levels, responses = shoot(design, ITEMS[0])
    assert max(levels) == 10.7
    said = {design.warning(levels[:n], responses[:n]) for n in range(10, 30)}
    assert any("10.7 is the best inside them" in text for text in said if text)


@settings(max_examples=30)
@given(
    st.sampled_from([Axis(), Axis(True), Axis(False, 30), Axis(True, 30)]),
    st.sampled_from([Grid(), Grid(0.5), Grid(allowed=(0, 2, 8, 10, 11, 20, 30))]),
    st.sampled_from([(-math.inf, math.inf), (1.2, 19)]),
    st.lists(st.booleans(), max_size=25) | st.sampled_from([[True] * 40, [False] * 40]),
)
def test_whatever_happens_its_level_can_be_applied(axis, grid, limits, responses):
    design, levels = Targeted(10, 2, axis=axis, grid=grid, limits=limits), []
    for shots in range(len(responses) + 1):
        levels.append(design.next_level(levels, responses[:shots]))
        assert limits[0] <= levels[-1] == grid.nearest(levels[-1]) <= limits[1]


@pytest.mark.parametrize(
    ("sd", "conditions"),
    [(0, {}), (1, {"limits": (9, 3)}), (1, {"limits": (3.1, 3.4), "grid": Grid(1)})],
)
def test_settings_that_leave_no_level_are_refused(sd, conditions):
    with pytest.raises(BadData):
        Targeted(10, sd, **conditions)


def test_its_bound_is_where_the_simulated_critical_value_is_reached():
    design = Targeted(10, 1)
    group = staircase(1, 1, 20, design)
    q = fire_levels(group, NORMAL, 0.999, 0.95, design=design).quantiles[1].bounds[1]
    test = Batch.of_groups([group], Axis())
    pinned = maximise_through(test, NORMAL, np.array([q]), np.array([Z]), EXACT)
    calibration = Calibration(test, NORMAL, Axis(), design, 0.95, 0, bool)
    root = signed_root(maximise(test, NORMAL).log_likelihood, pinned)[0]
    assert root == pytest.approx(calibration.critical(q, Z, pinned.scale[0], 1), abs=0.08)


def test_a_follow_on_replays_the_staircase_first():
    t, _fired = FollowOn.after(STAIRS, 20).shots(ITEMS[:3], Axis())
    assert t[:, :20].tolist() == [shoot(STAIRS, items[:20])[0] for items in ITEMS[:3]]
    assert (t[:, 20:] % 1 != 0).all()
