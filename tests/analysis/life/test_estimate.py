"""Checks, cautions, calibration and planning, on studies whose truth is known."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

from analysis.life.cautions import cautions
from analysis.life.censored import CensoredTimes
from analysis.life.data import LifeOptions, LifeTime, Limit, Measurement, Pull
from analysis.life.estimate import from_life_times, from_measurements, from_pulls
from analysis.life.planning import equivalent_test
from analysis.life.replay import replay
from tests.analysis.life.studies import LAWS, cold

ASKED = LifeOptions(40, 0.1)
TEMPERATURES = (60, 70, 80, 90)


def median_h(celsius):
    return 1000 * math.exp(9 * cold(celsius))


def ideal_pulls(dist="lognormal", top_faster=1, top_sigma=0.5, size=1000):
    """Each pull finds just what is expected."""
    return [
        Pull(
            celsius,
            median_h(celsius) * (math.exp(top_sigma * z) / top_faster if top else math.exp(z / 2)),
            size,
            round(size * LAWS[dist].cdf(z)),
        )
        for celsius in TEMPERATURES
        for top in [celsius == 90]
        for z in (-3, -2, -1, 0, 0.5, 1.2)
    ]


def ideal_drift(curve=lambda age: 0.3 * age**0.5, top_faster=1, top_sigma=0.02, law=stats.norm):
    scatter = law.ppf((np.arange(20) + 0.5) / 20)
    return [
        Measurement(celsius, median_h(celsius) * age / (top_faster if top else 1), 10 * math.exp(y))
        for celsius in TEMPERATURES
        for top in [celsius == 90]
        for age in (0.1, 0.3, 0.5, 0.7, 1)
        for y in curve(age) + (top_sigma if top else 0.02) * scatter
    ]


def doubts(estimate):
    failed = {check.name for check in estimate.checks if check.passed is False}
    assert failed <= {caution.code for caution in cautions(estimate)}
    return failed


@pytest.mark.parametrize("dist", ["lognormal", "weibull"])
def test_the_joint_fit_recovers_the_truth(dist):
    estimate = from_pulls(ideal_pulls(dist), ASKED, dist)
    true_h = median_h(40) * math.exp(0.5 * LAWS[dist].ppf(0.1))
    assert estimate.life_h == pytest.approx(true_h, rel=0.005)
    assert estimate.joint.line.activation_ev == pytest.approx(0.7756, rel=0.002)
    assert [check.passed for check in estimate.checks] == [True] * 5


def test_each_check_of_counts_finds_its_own_fault():
    assert doubts(from_pulls(ideal_pulls("weibull"), ASKED)) == {"distribution", "law"}
    assert "common-sigma" in doubts(from_pulls(ideal_pulls(top_sigma=0.25), ASKED))
    bent = from_pulls(ideal_pulls(top_faster=2, size=100), ASKED)
    assert doubts(bent) == {"arrhenius", "top-temperature"}
    assert bent.without_top_h == pytest.approx(median_h(40) * math.exp(-0.6408), rel=0.03)


@pytest.mark.parametrize(
    ("fault", "found"),
    [
        ({}, set()),
        ({"top_faster": 1.5}, {"arrhenius", "top-temperature"}),
        ({"top_sigma": 0.03}, {"common-sigma"}),
        ({"law": stats.expon}, {"distribution"}),
        ({"curve": lambda age: 0.3 * age + 0.05 * (age == 0.5)}, {"curve"}),
    ],
)
def test_each_check_of_drift_finds_its_own_fault(fault, found):
    assert doubts(from_measurements(ideal_drift(**fault), ASKED, Limit(14, True), None)) == found


def test_the_power_of_time_is_recovered_down_to_the_standards_own_line():
    limit = Limit(14, upper=True)
    estimate = from_measurements(ideal_drift(), ASKED, limit, None)
    age = ((math.log(1.4) - 1.28155 * estimate.joint.sigma) / 0.3) ** 2
    assert estimate.joint.power == pytest.approx(0.5)
    assert estimate.life_h == pytest.approx(age * median_h(40), rel=1e-4)
    flattening = from_measurements(
        ideal_drift(lambda age: 0.4 - 0.1 / age**0.3), ASKED, limit, None
    )
    assert flattening.joint.power == 0
    assert flattening.lower_h < flattening.life_h


@pytest.mark.parametrize(
    ("curve", "limit", "cause"),
    [
        (lambda age: -0.3 * age, 14, "away from the limit"),
        (lambda age: 0.0001 * age, 14, "No drift"),
        (lambda age: 0, 14, "No drift"),
        (lambda age: 0.3 * age, 9, "past the limit before any ageing"),
    ],
)
def test_a_drift_that_gives_no_life_says_why(curve, limit, cause):
    estimate = from_measurements(ideal_drift(curve), ASKED, Limit(limit, upper=True), 1)
    assert estimate.life_h is None
    assert cause in estimate.joint_reason


def test_a_drift_at_one_temperature_only_is_named():
    flat = [m for m in ideal_drift(lambda age: -0.01 * age) if m.temperature_c == 80]
    rows = flat + [m for m in ideal_drift() if m.temperature_c == 90]
    estimate = from_measurements(rows, ASKED, Limit(14, upper=True), 0.5)
    assert "Only one temperature shows a drift" in estimate.joint_reason


def test_a_long_extrapolation_is_pointed_out():
    def codes(use_c):
        return [each.code for each in cautions(from_pulls(ideal_pulls(), LifeOptions(use_c, 0.1)))]

    assert "extrapolation" in codes(0)
    assert "extrapolation" not in codes(40)


def test_a_slight_drift_away_from_the_limit_is_no_drift():
    rows = ideal_drift(lambda age: -0.0001 * age)
    assert "No drift" in from_measurements(rows, ASKED, Limit(14, upper=True), 1).joint_reason


@pytest.mark.parametrize(("failed", "code"), [(1, "unfinished"), (30, "late-pulls")])
def test_a_temperature_that_says_little_on_the_standards_line_is_pointed_out(failed, code):
    estimate = from_pulls([*ideal_pulls(), Pull(50, 5000, 30, failed)], ASKED)
    (found,) = (each for each in cautions(estimate) if each.code in ("unfinished", "late-pulls"))
    assert (found.code, found.message[:8]) == (code, "At 50 °C")


def test_a_limit_that_was_passed_before_the_first_pull_is_pointed_out():
    estimate = from_measurements(ideal_drift(), ASKED, Limit(9, upper=True), None)
    assert estimate.standard.life_h
    (found,) = (each for each in cautions(estimate) if each.code == "late-pulls")
    assert found.message.startswith("At 60, 70, 80, 90 °C")


def test_in_a_large_study_calibration_changes_nothing_and_repeats_with_its_seed():
    asked = replace(ASKED, bound="calibrated", seed=3)
    counted = from_pulls(ideal_pulls(), asked)
    assert counted.critical_root == pytest.approx(1.645, abs=0.1)
    assert counted.lower_h == from_pulls(ideal_pulls(), asked).lower_h
    assert counted.lower_h != from_pulls(ideal_pulls(), replace(asked, seed=4)).lower_h


def test_calibration_finds_the_exact_bound_of_a_small_normal_sample():
    """With two temperatures, the median at one of them has Student's bound on n - 2 degrees."""
    logs = {70: [6.0, 6.5, 7.3, 8.0], 90: [4.2, 5.0, 5.4, 6.1]}
    times = [LifeTime(c, math.exp(y), math.exp(y), 1) for c, ys in logs.items() for y in ys]
    error = math.sqrt(sum(np.var(ys, ddof=1) for ys in logs.values()) / 2 / 4)
    exact = np.mean(logs[70]) - stats.t.ppf(0.95, 6) * error
    plain, calibrated = (
        math.log(from_life_times(times, LifeOptions(70, 0.5, bound=bound)).lower_h)
        for bound in ("lr", "calibrated")
    )
    assert abs(calibrated - exact) < abs(plain - exact) / 2


def test_calibration_widens_the_bound_of_a_small_degradation_study():
    few = ideal_drift()[3::31]
    asked = LifeOptions(40, 0.01, bound="calibrated")
    assert from_measurements(few, asked, Limit(14, upper=True), 0.5).critical_root > 1.9


def test_a_calibrated_drift_bound_is_the_normal_tolerance_bound_where_there_is_one():
    """Three pulls fix a curve of known power, so each one's mean stands by itself."""
    scatter = 0.03 * stats.norm.ppf((np.arange(5) + 0.5) / 5)
    pulls = {(70, 100): 0.1, (70, 400): 0.3, (90, 50): 0.2}
    rows = [Measurement(*at, math.exp(mean + e)) for at, mean in pulls.items() for e in scatter]
    k = stats.nct.ppf(0.95, 12, stats.norm.ppf(0.99) * 5**0.5) / 5**0.5
    limit = Limit(math.exp(0.3 + k * scatter.std(ddof=1)), upper=True)
    estimate = from_measurements(rows, LifeOptions(70, 0.01, bound="calibrated"), limit, 1)
    assert estimate.lower_h == pytest.approx(400, rel=0.01)


def test_pulls_that_are_offset_widen_the_calibrated_bound_and_a_plain_one_is_doubted():
    offsets = defaultdict(partial(np.random.default_rng(1).normal, 0, 0.01))
    rows = [
        replace(m, value=m.value * math.exp(offsets[m.temperature_c, m.hours]))
        for m in ideal_drift()
    ]
    plain, calibrated = (
        from_measurements(rows, replace(ASKED, bound=bound), Limit(14, upper=True), 0.5)
        for bound in ("lr", "calibrated")
    )
    # A pull's mean has 1 + 20 * 0.5² times the variance that its 20 values suggest.
    assert 1.3 < calibrated.critical_root / plain.critical_root < 1.2 * 6**0.5
    assert calibrated.life_h == plain.life_h
    assert "uncalibrated" in [each.code for each in cautions(plain)]
    assert "uncalibrated" not in [each.code for each in cautions(calibrated)]


def test_life_allows_for_items_that_age_at_rates_of_their_own():
    rates = stats.lognorm(0.2).ppf((np.arange(200) + 0.5) / 200)
    rows = [
        Measurement(celsius, median_h(celsius) * age, math.exp(0.3 * age * rate))
        for celsius in TEMPERATURES
        for age in (0.1, 0.4, 0.7, 1)
        for rate in rates
    ]
    true_h = median_h(40) / stats.lognorm(0.2).ppf(0.99) * 1.5
    plain, calibrated = (
        from_measurements(rows, LifeOptions(40, 0.01, bound=bound), Limit(math.exp(0.45), True), 1)
        for bound in ("lr", "calibrated")
    )
    assert calibrated.life_h == pytest.approx(true_h, rel=0.02)
    assert calibrated.lower_h < true_h < plain.lower_h


def test_failures_that_all_come_at_once_are_pointed_out():
    sudden = [Pull(50, 2000 * at, 30, count) for at, count in enumerate((0, 0, 0, 9, 30), 1)]
    assert "concentrated" in [c.code for c in cautions(from_pulls(ideal_pulls() + sudden, ASKED))]


def test_a_replay_keeps_the_inspections_and_the_withdrawals():
    spans = [(0, 10, 1), (10, 20, 2), (10, math.inf, 100), (20, math.inf, 97)]
    cells, counts = replay(
        CensoredTimes.of(LifeTime(70, *span) for span in spans),
        lambda _celsius, log_hours: np.exp(log_hours) / 100,
        np.random.default_rng(0),
        2000,
    )
    expected = {(0, 10): 20, (10, 20): 10, (10, math.inf): 90, (20, math.inf): 80}
    found = zip(np.exp(cells.low).round(), np.exp(cells.high).round(), counts.mean(0), strict=True)
    assert {(low, high): mean for low, high, mean in found} == pytest.approx(expected, abs=0.5)


def test_suggested_pulls_spread_the_failures_and_stop_past_seventy_percent():
    joint = from_pulls(ideal_pulls(), ASKED).joint
    failed = stats.lognorm(0.5, scale=median_h(75)).cdf
    assert failed(joint.pull_times(75, 4)) == pytest.approx([0.2, 0.4, 0.6, 0.8], abs=0.005)
    assert failed(joint.pull_times(75, 2, median_h(75))) == pytest.approx([0.65, 0.8], abs=0.005)
    assert joint.pull_times(75, 2, 2 * median_h(75)) == []


def test_suggested_pulls_spread_the_drift_up_to_a_tenth_failed():
    estimate = from_measurements(ideal_drift(), ASKED, Limit(14, upper=True), 0.5)
    assert estimate.joint.pull_times(40, 2) == pytest.approx([estimate.life_h / 4, estimate.life_h])


def test_a_required_life_becomes_test_hours():
    test = equivalent_test(from_pulls(ideal_pulls(), ASKED), 87600, 71)
    assert test.hours == pytest.approx(87600 * median_h(71) / median_h(40), rel=0.005)
    assert test.hours < test.cautious_h < 1.1 * test.hours
