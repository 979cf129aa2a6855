import numpy as np
import pytest
from scipy import stats

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.base import NoLevel
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.designs.staircase import is_staircase, staircase_of
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.fit import fit
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from tests.analysis.sensitivity.samples import shoot

LOG = Axis(log=True)
HEIGHTS = Grid(allowed=(10, 12.5, 16, 20, 25))


def walk(design, outcomes):
    """The levels for a string of X and O, and the one after."""
    levels, responses = [], [outcome == "X" for outcome in outcomes]
    for shots in range(len(outcomes) + 1):
        levels.append(design.next_level(levels, responses[:shots]))
    return levels


def most_telling(levels, mu, sigma):
    """The D-optimal level, by brute force on the determinant itself."""

    def information(z):
        weight = stats.norm.pdf(z) ** 2 / (stats.norm.cdf(z) * stats.norm.sf(z))
        return np.array([[weight, weight * z], [weight * z, weight * z * z]]).T

    past = information(np.clip((np.array(levels) - mu) / sigma, -20, 20)).sum(axis=0)
    k = np.linspace(-5, 5, 20001)
    return mu + sigma * k[np.linalg.det(past + information(k)).argmax()]


@pytest.mark.parametrize(
    ("design", "outcomes", "levels"),
    [
        (UpDown(0.3, 0.1), "XXXOO", [0.3, 0.2, 0.1, 0, 0.1, 0.2]),
        (UpDown(10, 1, axis=Axis(reverse_from=50)), "XXO", [10, 11, 12, 11]),
        (UpDown(8, 2, axis=LOG), "OXXX", [8, 16, 8, 4, 2]),
        (UpDown(16, 1.26, axis=LOG, grid=HEIGHTS), "XXOOOO", [16, 12.5, 10, 12.5, 16, 20, 25]),
        (UpDown(10, 1.4, grid=Grid(1)), "OOOOOXXXXX", [10, 11, 13, 14, 16, 17, 16, 14, 13, 11, 10]),
        (Langlie(0, 16), "XOOXX", [8, 4, 6, 11, 8.5, 6.25]),
        (Langlie(1, 256, axis=LOG), "XO", [16, 4, 8]),
        (Langlie(0, 16, axis=Axis(reverse_from=20)), "XO", [8, 12, 10]),
        (Neyer(6, 14, 0.5), "XXXX", [10, 8, 6, 2, -6]),
        (Neyer(6, 14, 3), "XX", [10, 4, -2]),
        (Neyer(6, 14, 0.5), "OXX", [10, 12, 11, 10.5]),
        (Neyer(6, 14, 0.5, axis=Axis(reverse_from=20)), "XX", [10, 12, 14]),
    ],
)
def test_levels_worked_by_hand(design, outcomes, levels):
    assert walk(design, outcomes) == levels


def test_a_staircase_goes_on_from_the_level_last_applied():
    design = UpDown(10, 1.4, grid=Grid(1))
    corrected = [10, 11, 13], [False, True, False]  # the second was first entered as a no-fire
    assert design.next_level(*corrected) == 14
    assert UpDown(10, 1).next_level([10, 9.4], [True, True]) == 8.4
    assert UpDown(10, 1).next_level([10, 9.4, 8.4], [True, True, False]) == 9.4


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: UpDown(10, 0.7, grid=Grid(1)), "swallow"),
        (lambda: UpDown(10, 1.01, axis=LOG, grid=Grid(1)), "swallow"),
        (lambda: UpDown(16, 1, grid=HEIGHTS), "swallow"),
        (lambda: UpDown(30, 4, grid=HEIGHTS), "beyond the allowed"),
        (lambda: UpDown(10, 0.05, axis=LOG), "ratio"),
        (lambda: UpDown(0, 2, axis=LOG), "above 0"),
        (lambda: UpDown(10, -1), "above 0"),
        (lambda: Langlie(5, 5), "below the upper"),
        (lambda: Langlie(0, 5, axis=LOG), "above 0"),
        (lambda: Langlie(4, 5, grid=Grid(1)), "between the limits"),
        (lambda: Neyer(5, 4, 1), "below the highest"),
        (lambda: Neyer(4, 5, 0), "above 0"),
    ],
)
def test_impossible_settings_are_refused(make, cause):
    with pytest.raises(BadData, match=cause):
        make()


@pytest.mark.parametrize(
    "design", [UpDown(16, 1.26, axis=LOG, grid=HEIGHTS), UpDown(4, 1.4, axis=LOG, grid=Grid(1))]
)
def test_a_staircase_that_runs_out_of_levels_is_not_clamped(design):
    with pytest.raises(NoLevel):
        walk(design, "XXXXXX")


def test_neyers_guess_shrinks_and_bisection_comes_back():
    design = Neyer(9, 11, 1)
    levels, responses = [10, 10.9], [False, True]
    first = design.next_level(levels, responses)
    assert abs(first - 10.45) == pytest.approx(
        abs(most_telling(levels, 10.45, 1) - 10.45), abs=1e-3
    )
    # The guess is now 0.8, and the gap of 0.9 exceeds it.
    levels, responses = [*levels, 12], [*responses, True]
    assert design.next_level(levels, responses) == 10.45
    levels, responses = [*levels, 10.45], [*responses, False]
    for guess in 0.8, 0.64, 0.512:
        level = design.next_level(levels, responses)
        assert level == pytest.approx(most_telling(levels, 10.675, guess), abs=1e-3)
        levels, responses = [*levels, level], [*responses, level > 10.675]
    assert design.next_level(levels, responses) == 10.675


@pytest.mark.parametrize("origin", [0, -4.1, 1e4, 1e8])
def test_a_gap_equal_to_neyers_guess_is_not_bisected(origin):
    levels = [round(origin + level, 1) for level in (4.1, 4.2)]
    level = Neyer(origin, origin + 9, 0.1).next_level(levels, [False, True])
    assert not levels[0] < level < levels[1]


def test_neyer_follows_the_fit_within_the_range_tested():
    levels, responses = [8, 9, 10, 11, 14], [False, True, False, True, True]
    found = fit(Group.of_shots(levels, responses), DISTRIBUTIONS["normal"])
    expected = most_telling(levels, found.mu, found.scale)
    assert Neyer(6, 14, 1).next_level(levels, responses) == pytest.approx(expected, abs=2e-3)
    levels, responses = [8, 8, 8, 9, 9, 9, 9, 9], [1, 0, 0, 1, 1, 0, 0, 0]
    assert Neyer(6, 14, 1).next_level(levels, responses) == pytest.approx(
        most_telling(levels, 9, 1), abs=1e-3
    )


def test_neyer_widens_when_the_outcomes_run_backwards():
    level = Neyer(6, 14, 1).next_level([10, 8, 9.5], [False, True, False])
    assert not 8 <= level <= 10


def test_warnings():
    def warning(design, outcomes):
        return design.warning(walk(design, outcomes)[:-1], [o == "X" for o in outcomes])

    assert "pinned against the limit 16" in warning(Langlie(0, 16), "OOOOO")
    assert warning(Langlie(0, 16), "OOOOX") is None
    coarse = Neyer(6, 14, 1, grid=Grid(2))
    assert "keeps asking" in coarse.warning(*shoot(coarse, [10.7] * 30))


@pytest.mark.parametrize(
    "design",
    [
        UpDown(10, 1.3, grid=Grid(0.5)),
        UpDown(10, 1.1, axis=Axis(True, 30)),
        Langlie(5, 15, grid=Grid(0.1)),
        Neyer(5, 15, 0.1, axis=LOG, grid=Grid(0.5)),
    ],
    ids=repr,
)
def test_a_replay_makes_the_shots_that_the_bench_would(design):
    levels = np.random.default_rng(4).normal(10, 1, (6, 15))
    thresholds = design.axis.to_t(levels)
    t, counts = design.replay(thresholds, design.axis).tallies()
    for items, test in zip(thresholds, counts, strict=True):
        replayed = Group.of_tallies(design.grid.nearest(design.axis.from_t(t)), *test).tallied()
        shot = Group.of_shots(*shoot(design, items)).tallied()
        assert replayed.levels == pytest.approx(shot.levels)
        assert (replayed.responses == shot.responses).all()
        assert (replayed.nonresponses == shot.nonresponses).all()


@pytest.mark.parametrize(
    "design",
    [
        UpDown(10, 0.7),
        UpDown(10, 1.2, axis=LOG, grid=Grid(0.1)),
        UpDown(9, 2, axis=Axis(False, 30)),
    ],
    ids=repr,
)
def test_a_staircase_is_worked_out_from_its_shots(design):
    outcomes = "XXOOOOXOX"
    group = Group.of_shots(walk(design, outcomes)[:-1], [o == "X" for o in outcomes])
    linear = Axis(False, design.axis.reverse_from)
    assert is_staircase(group, linear)
    assert walk(staircase_of(group, linear), outcomes) == walk(design, outcomes)
    assert not is_staircase(Group.of_shots(group.levels, group.nonresponses), linear)
    assert staircase_of(Group.of_shots([1, 2, 2.1, 9], [0, 1, 0, 1]), linear) is None
