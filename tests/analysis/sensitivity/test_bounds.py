import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import Calibration, Cancelled
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.fire_levels import fire_levels, precision
from analysis.sensitivity.fit import fit
from analysis.sensitivity.group import Group
from tests.analysis.sensitivity import oracle
from tests.analysis.sensitivity.samples import GROUP, STAIRS, staircase

NORMAL = DISTRIBUTIONS["normal"]
Z95 = stats.norm.ppf(0.95)


def ask(group, *question, design=None, **settings):
    (analysis,) = analyse([group], AnalysisOptions(*question, **settings), [design])
    return [*analysis.quantiles, *analysis.probabilities]


def test_wald_bounds_follow_the_delta_method():
    found, z = fit(GROUP, NORMAL), stats.norm.ppf(0.99)
    at = (GROUP.levels - found.mu) / found.scale
    weights = stats.norm.pdf(at) ** 2 / (stats.norm.cdf(at) * stats.norm.sf(at) * found.scale**2)
    slopes = np.array([np.ones_like(at), at])
    error = math.sqrt([1, z] @ np.linalg.inv(weights * slopes @ slopes.T) @ [1, z])
    level = found.mu + z * found.scale
    quantile, chance = ask(GROUP, NORMAL, (0.99,), (level,), method="wald")
    assert quantile.bounds == pytest.approx((level - Z95 * error, level + Z95 * error))
    reach = Z95 * error / found.scale
    assert chance.bounds == pytest.approx(stats.norm.cdf([z - reach, z + reach]))


@pytest.mark.parametrize("law", DISTRIBUTIONS.values(), ids=DISTRIBUTIONS)
@pytest.mark.parametrize("p", [1e-6, 0.5, 0.999])
def test_ratio_bounds_lie_where_the_profile_has_fallen_enough(law, p):
    (quantile,) = ask(GROUP, law, (p,), confidence=0.9, method="lr")
    assert quantile.bounds[0] < quantile.value < quantile.bounds[1]
    to_t = np.log if law.log else np.asarray
    for bound in quantile.bounds:
        top = oracle.pinned_top(law, to_t(GROUP.levels), GROUP.responses > 0, to_t(bound), p)
        loss = fit(GROUP, law).log_likelihood - top
        assert math.sqrt(2 * loss) == pytest.approx(stats.norm.ppf(0.9), abs=1e-5)


def test_without_overlap_the_profile_falls_from_the_saturated_likelihood():
    levels, responded = np.array([1, 2, 2, 2, 3, 3, 1]), np.array([0, 0, 1, 1, 1, 1, 0]) > 0
    (quantile,) = ask(Group.of_shots(levels, responded), NORMAL, (0.99,), method="lr")
    top = oracle.pinned_top(NORMAL, levels, responded, quantile.bounds[1], 0.99)
    assert math.sqrt(2 * (math.log(4 / 27) - top)) == pytest.approx(Z95, abs=1e-5)
    assert math.isnan(quantile.value)
    assert quantile.bounds[0] == pytest.approx(2)


@pytest.mark.parametrize(("method", "tolerance"), [("lr", 1e-6), ("calibrated", 0.03)])
def test_the_reliability_at_a_bound_is_bounded_by_its_share(method, tolerance):
    settings = {"method": method, "design": STAIRS}
    (quantile,) = ask(GROUP, NORMAL, (0.99,), outer_only=True, **settings)
    (chance,) = ask(GROUP, NORMAL, (), (quantile.bounds[1],), **settings)
    assert 1 - chance.bounds[0] == pytest.approx(0.01, rel=tolerance)


def test_a_reversed_stimulus_mirrors_every_bound():
    mirrored = Group.of_shots(30 - GROUP.levels, GROUP.responses)
    plain = ask(GROUP, DISTRIBUTIONS["lognormal"], (0.999,), (12,), method="lr")
    turned = ask(
        mirrored, DISTRIBUTIONS["lognormal"], (0.999,), (18,), method="lr", reverse_from=30
    )
    assert turned[0].bounds == pytest.approx([30 - bound for bound in plain[0].bounds[::-1]])
    assert turned[1].bounds == pytest.approx(plain[1].bounds)


@pytest.mark.parametrize("law", ["normal", "loglogistic"])
def test_data_that_a_flat_curve_explains_bound_nothing(law):
    (median,) = ask(
        Group.of_shots([1, 2, 3, 4], [0, 1, 0, 1]), DISTRIBUTIONS[law], (0.5,), method="lr"
    )
    assert median.bounds == (-math.inf, math.inf)


shots = st.lists(st.tuples(st.sampled_from([0.1, 1, 1.0001, 2, 3, 900]), st.booleans()), min_size=1)


@given(
    shots,
    st.sampled_from(list(DISTRIBUTIONS.values())),
    st.sampled_from([1e-9, 0.1, 0.5, 0.999999]),
)
def test_ratio_bounds_always_end_and_hold_the_estimate(shots, law, p):
    group = Group.of_shots(*zip(*shots, strict=True))
    for estimate in ask(group, law, (p,), (0.5, 2, 5000), method="lr"):
        lower, upper = estimate.bounds
        assert lower <= upper or lower == pytest.approx(upper)
        assert not (estimate.value < lower - 1e-12 or estimate.value > upper + 1e-12)


def test_at_one_level_calibration_gives_the_exact_binomial_bound():
    (chance,) = ask(Group.of_tallies([5], [27], [3]), NORMAL, (), (5,))
    exact = stats.beta.ppf(0.05, 27, 4), stats.beta.ppf(0.95, 28, 3)
    assert chance.bounds == pytest.approx(exact, abs=0.01)


def test_one_in_twenty_replays_from_the_bound_is_as_extreme_as_the_test():
    """The definition of the calibrated bound, checked by grid search on fresh random numbers."""
    q = fire_levels(GROUP, NORMAL, 0.999, 0.95, design=STAIRS).quantiles[1].bounds[1]
    z, ladder = stats.norm.ppf(0.999), np.arange(21.0)

    def scores(mu, scale):
        at = (ladder[:, None] - mu) / scale
        return np.vstack([stats.norm.logcdf(-at), stats.norm.logcdf(at)])

    scales = np.geomspace(0.05, 8, 400)
    pinned = scores(q - z * scales, scales)
    mus, spreads = map(np.ravel, np.meshgrid(np.linspace(8.5, 11.5, 61), np.geomspace(0.2, 8, 70)))
    free = scores(mus, spreads)
    seen = np.bincount((GROUP.levels + 21 * GROUP.responses).astype(int), minlength=42)
    scale = scales[(seen @ pinned).argmax()]
    counts, level = np.zeros((3000, 42)), np.full(3000, 10)
    for items in np.random.default_rng(5).normal(q - z * scale, scale, (50, 3000)):
        counts[range(3000), level + 21 * (level > items)] += 1
        level += np.where(level > items, -1, 1)
    fits = counts @ free
    below = (mus + z * spreads)[fits.argmax(axis=1)] < q
    losses = fits.max(axis=1) - (counts @ pinned).max(axis=1)
    observed = (seen @ free).max() - (seen @ pinned).max()
    assert np.mean(below & (losses >= observed)) == pytest.approx(0.05, abs=0.015)


def test_calibration_is_reproducible_and_depends_on_seed_and_design():
    question = AnalysisOptions(NORMAL, (0.999,), outer_only=True)

    def bound(design=STAIRS, **changes):
        return analyse([GROUP], replace(question, **changes), [design])[0].quantiles[0].bounds[1]

    first = bound()
    assert bound() == first
    assert first != bound(seed=1) == pytest.approx(first, rel=0.03)
    assert ask(GROUP, NORMAL, (0.999,), method="lr")[0].bounds[1] < bound(design=None) < first


def test_a_langlie_test_that_a_random_walk_could_give_bounds_nothing():
    """Expected values: 2,000 replays by plain loops, each fitted by golden-section search."""
    design, z = Langlie(6, 14), stats.norm.ppf(0.9)
    group = staircase(1, seed=2, shots=25, design=design)
    calibration = Calibration(
        Batch.of_groups([group], Axis()), NORMAL, Axis(), design, 0.95, 0, bool
    )
    for q, scale, root, critical in (
        (13, 2.07, 0.83, 2.35),
        (20, 7.12, 2.17, 2.80),
        (45, 25.8, 2.60, 3.08),
    ):
        assert root < calibration.critical(q, z, scale, 1) == pytest.approx(critical, abs=0.15)
    (quantile,) = ask(group, NORMAL, (0.9,), design=design, outer_only=True)
    assert quantile.value < quantile.ratio_bounds[1] < quantile.bounds[1] == math.inf


@pytest.mark.parametrize("design", [Langlie(6, 14), Neyer(6, 14, 1)], ids=["langlie", "neyer"])
def test_the_other_designs_are_calibrated_too(design):
    group = staircase(1, seed=1, shots=25, design=design)
    (quantile,) = ask(group, NORMAL, (0.9,), design=design, outer_only=True)
    assert quantile.value < quantile.ratio_bounds[1] < quantile.bounds[1] < math.inf


def test_too_small_a_step_leaves_only_the_ratio_bound():
    all_fire = fire_levels(staircase(2.5, 3, 40), NORMAL, 0.999, 0.95, design=STAIRS).quantiles[1]
    assert all_fire.bounds[1] == math.inf
    assert all_fire.value < all_fire.ratio_bounds[1] < math.inf


def test_calibration_can_be_cancelled():
    asked = iter([False, False, True])
    with pytest.raises(Cancelled):
        fire_levels(GROUP, NORMAL, 0.999, 0.95, design=STAIRS, cancelled=lambda: next(asked))


def test_a_confidence_too_high_to_simulate_is_never_called_calibrated():
    with pytest.raises(BadData, match=r"0\.001 to 0\.999"):
        AnalysisOptions(NORMAL, (0.5,), confidence=0.9999)
    assert fire_levels(GROUP, NORMAL, 0.999, 0.9999).question.method == "lr"


def test_precision_is_the_ratio_bounds_distance_and_waits_for_twenty_shots():
    (all_fire,) = ask(GROUP, NORMAL, (0.999,), method="lr")
    assert precision(GROUP, NORMAL, 0.999, 0.95) == pytest.approx(
        all_fire.bounds[1] / all_fire.value - 1
    )
    assert precision(staircase(1, 1, shots=19), NORMAL, 0.999, 0.95) == math.inf
    assert precision(staircase(0.01, 1), NORMAL, 0.999, 0.95) == math.inf
