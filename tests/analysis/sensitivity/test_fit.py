import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from analysis.errors import NoEstimate
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.fit import fit
from analysis.sensitivity.group import Group
from tests.analysis.sensitivity import oracle

NORMAL = DISTRIBUTIONS["normal"]
# Bliss's flour beetles (1935), as in every textbook on dose and response.
DOSES = np.array([1.6907, 1.7242, 1.7552, 1.7842, 1.8113, 1.8369, 1.8610, 1.8839])
KILLED = np.array([6, 13, 18, 28, 52, 53, 61, 60])
LIVING = np.array([59, 60, 62, 56, 63, 59, 62, 60]) - KILLED
BEETLES = Group.of_tallies(DOSES, KILLED, LIVING)


@pytest.mark.parametrize(
    ("law", "intercept", "slope", "se_slope"),
    [("normal", -34.935, 19.728, 1.487), ("logistic", -60.717, 34.270, 2.912)],
)
def test_the_beetles_give_the_published_fit(law, intercept, slope, se_slope):
    found = fit(BEETLES, DISTRIBUTIONS[law])
    assert (-found.mu / found.scale, 1 / found.scale) == pytest.approx((intercept, slope), abs=1e-3)
    assert found.se_scale / found.scale**2 == pytest.approx(se_slope, abs=1e-3)


def test_log_laws_and_reversal_only_change_the_axis():
    plain = fit(BEETLES, NORMAL)
    turned = fit(
        Group.of_tallies(50 - np.exp(DOSES), KILLED, LIVING), DISTRIBUTIONS["lognormal"], 50
    )
    assert (turned.mu, turned.se_scale) == pytest.approx((plain.mu, plain.se_scale))
    assert turned.level(0.99) == pytest.approx(50 - np.exp(plain.level(0.99)))
    assert turned.probability(turned.level(0.99)) == pytest.approx(0.99)


@pytest.mark.parametrize(("origin", "unit"), [(1e6, 1), (0, 1e-9), (-5, 1e9)])
def test_the_unit_of_the_stimulus_does_not_matter(origin, unit):
    moved = fit(Group.of_tallies(origin + unit * DOSES, KILLED, LIVING), NORMAL)
    assert moved.scale / unit == pytest.approx(fit(BEETLES, NORMAL).scale, rel=1e-6)


def test_huge_counts_and_far_levels_change_nothing_but_the_errors():
    levels, killed, living = np.r_[DOSES, -500, 900], np.r_[KILLED, 0, 1], np.r_[LIVING, 1, 0]
    many, few = (
        fit(Group.of_tallies(levels, 1e8 * killed, 1e8 * living), NORMAL),
        fit(BEETLES, NORMAL),
    )
    assert (many.mu, many.scale, 1e4 * many.se_mu) == pytest.approx((few.mu, few.scale, few.se_mu))


@pytest.mark.parametrize(
    ("levels", "responses", "reason"),
    [
        ([], [], "no shots"),
        ([1, 2], [0, 0], "No item has responded"),
        ([1, 2], [1, 1], "Every item"),
        ([1, 2], [0, 1], "do not overlap"),
        ([1, 2, 2, 3], [0, 0, 1, 1], "do not overlap"),
        ([0.2, 0.1 + 0.2, 0.3, 0.4], [0, 0, 1, 1], "do not overlap"),
        ([1, 2, 3, 4], [1, 1, 0, 0], "no rising curve"),
        ([0.1, 0.2, 0.3, 0.4], [0, 1, 1, 0], "no rising curve"),
    ],
)
def test_no_fit_says_why(levels, responses, reason):
    with pytest.raises(NoEstimate, match=reason):
        fit(Group.of_shots(levels, responses), NORMAL)


@given(st.integers(0, 10**6), st.sampled_from(["normal", "logistic"]))
def test_a_general_optimiser_finds_nothing_better(seed, name):
    random, law = np.random.default_rng(seed), DISTRIBUTIONS[name]
    t = np.r_[-0.001, 0.001, -3, 3, random.standard_cauchy(random.integers(20))]
    responded = np.r_[True, False, False, True, t[4:] > 0.5 * random.normal(size=len(t) - 4)]
    found = fit(Group.of_shots(t, responded), law)

    def loss(point):
        return -oracle.log_likelihood(law, (t - point[0]) / point[1], responded)

    assert found.log_likelihood == pytest.approx(-loss([found.mu, found.scale]), abs=1e-8)
    best = optimize.minimize(loss, [found.mu, found.scale], options={"maxiter": 3})
    assert -best.fun < found.log_likelihood + 1e-8


def test_a_batch_gives_each_group_what_it_would_get_alone():
    random = np.random.default_rng(3)
    groups = [Group.of_tallies([1], [0], [0]), BEETLES]
    for shots in random.integers(1, 25, 25):
        t = random.normal(size=shots).round(1)
        groups.append(Group.of_shots(t, t > random.normal(size=shots)))
    question = AnalysisOptions(NORMAL, (0.9,), (0.5,), method="lr")
    together = analyse(groups, question)
    assert 5 < sum(analysis.fit is None for analysis in together) < 20
    for group, among_others in zip(groups, together, strict=True):
        (alone,) = analyse([group], question)
        assert among_others.reason == alone.reason
        pairs = zip(*([*a.quantiles, *a.probabilities] for a in (alone, among_others)), strict=True)
        for one, other in pairs:
            figures = pytest.approx([one.value, *one.bounds], abs=1e-6, nan_ok=True)
            assert [other.value, *other.bounds] == figures
