"""Planning before any data, and the life that is shown without a fit."""

import math

import numpy as np
import pytest
from scipy import stats

from analysis.life.data import LifeOptions, Pull
from analysis.life.estimate import from_pulls
from analysis.life.many_studies import lower_bounds

PLAN = ("plan-study", "--activation-ev", 0.8, "--required-years", 15, "--studies", 200)
ASKED = ("--use-temp", 21, "--p", 0.01)


def faster(celsius, energy_ev):
    return math.exp(energy_ev * 11604.518 * (1 / 294.15 - 1 / (celsius + 273.15)))


def sheet(tmp_path, *rows):
    path = tmp_path / "pulls.csv"
    lines = ["temperature_c,hours,tested,failed", *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(("dist", "size"), [("lognormal", 30), ("lognormal", 2), ("weibull", 4)])
def test_each_simulated_study_gets_the_bound_that_the_analysis_gives(dist, size):
    celsius = np.repeat([60.0, 75.0, 90.0], 3)
    hours = np.array([4000, 6000, 8000, 2000, 3500, 5000, 700, 1200, 1800], float)
    chances = stats.lognorm.cdf(hours * [faster(t, 0.8) for t in celsius], 0.5, scale=600_000)
    tested = np.full(9, size)
    failed = np.random.default_rng(0).binomial(tested, chances, (12, 9))
    question = LifeOptions(21, 0.01)
    one_by_one = [
        from_pulls(list(map(Pull, celsius, hours, [size] * 9, row)), question, dist).lower_h or 0
        for row in failed.tolist()
    ]
    assert any(one_by_one)
    at_once = lower_bounds(celsius, hours, tested, failed, question, dist)
    assert at_once == pytest.approx(one_by_one, rel=0.01)


def test_the_plan_keeps_to_its_means_and_marks_the_best_shares(allfire):
    found = allfire(*PLAN, "--items", 730, "--months", 12, "--json").json
    equal, best = found["equal"], found["best"]
    assert equal["samples"] == [30] * 4
    assert 6 * sum(best["samples"]) == found["items_used"] == 720
    assert max(level["hours"][-1] for level in found["levels"]) == 8760
    assert best["median_lower_years"] > equal["median_lower_years"] > 15
    assert not equal["departures"]
    assert {each["clause"] for each in best["departures"]} == {"5.1.2", "6.2"}
    (just_short,) = (each for each in equal["wrong_guesses"] if each["life_years"] == 15)
    assert just_short["chance"] < 0.1


def test_too_short_a_study_and_impossible_ones_are_told(allfire):
    told = " ".join(allfire(*PLAN, "--items", 96, "--months", 0.5).out.split())
    assert "is <1% with equal shares" in told
    assert "Too few samples would fail" in told
    for words, cause in (
        (("--items", 20), "from 24 to 4800 items"),
        (("--items", 99, "--test-temp", 60), "2 to 12 temperatures"),
        (("--items", 99, "--test-temp", 343, "--test-temp", 353), "kelvin"),
        (("--items", 99, "--activation-ev", 80), "96.5 kJ/mol"),
    ):
        refused = allfire(*PLAN, "--months", 6, *words)
        assert (refused.status, cause in " ".join(refused.err.split())) == (2, True)


def test_with_no_failures_a_life_is_shown_only_for_a_stated_energy(allfire, tmp_path):
    file = sheet(tmp_path, (60, 1000, 200, 0), (80, 1000, 100, 0))
    unstated = allfire("analyze", "life", file, *ASKED, "--json").json
    assert (unstated["joint"], unstated["no_failures"]["lower_h"]) == (None, None)
    words = "analyze", "life", file, *ASKED, "--activation-ev", 0.7
    shown = allfire(*words, "--json").json["no_failures"]
    # 299 survivors show 99% with 95% confidence, and only the cooler pull brings them to that.
    assert shown["any_distribution_h"] == pytest.approx(1000 * faster(60, 0.7))
    # The hotter pull alone: a constant failure rate, bounded by chi-square on 2 degrees.
    rate = stats.chi2.ppf(0.95, 2) / 2 / (100 * 1000 * faster(80, 0.7))
    assert shown["lower_h"] == pytest.approx(stats.expon.ppf(0.01, scale=1 / rate))
    told = " ".join(allfire(*words).out.split())
    assert "If the activation energy is 0.7 eV" in told
    assert "Joint fit" not in told


def test_the_rule_of_71_degrees_states_what_it_assumes(allfire, tmp_path):
    file = sheet(tmp_path, (71, 336, 30, 0), (71, 672, 30, 0), (71, 1000, 30, 1), (71, 1300, 30, 0))
    found = allfire("analyze", "life", file, *ASKED, "--json").json
    assert found["no_failures"] is None
    assert found["single_temperature"]["life_h"] == pytest.approx(672 * 2.7**5)
    assert found["single_temperature"]["most_failed"] == pytest.approx(stats.beta.ppf(0.95, 1, 30))
    told = " ".join(allfire("analyze", "life", file, *ASKED).out.split())
    assert "count as 11.0 years at 21 °C. The rule assumes that ageing is 2.7 times" in told
    other = sheet(tmp_path, (70, 672, 30, 0))
    assert allfire("analyze", "life", other, *ASKED, "--json").json["single_temperature"] is None


def test_a_required_life_is_judged_where_nothing_is_fitted(allfire, tmp_path):
    def told(years, *more):
        file = sheet(tmp_path, (71, 672, 30, 0))
        answer = allfire("analyze", "life", file, *ASKED, "--required-years", years, *more)
        return " ".join(answer.out.split())

    # 672 h x 2.7^5 x 30 / 298.07 samples is 1.108 years.
    assert "confidence is 1.10 years" in told(10) and "give --activation-ev" in told(10)
    assert "are not demonstrated" in told(10, "--activation-ev", 0.8)
    assert "are demonstrated, if" in told(0.5, "--activation-ev", 0.8)


def test_no_departure_is_offered_that_gains_nothing(allfire):
    found = allfire(*PLAN, "--items", 96, "--months", 0.2, "--json").json
    assert found["best"] == found["equal"]
