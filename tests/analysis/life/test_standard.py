import csv
import math

import numpy as np
import pytest
from scipy import stats

from analysis.life.data import LifeOptions, Limit, Measurement, Pull
from analysis.life.standard import (
    censored_g,
    plotting_position,
    standard_from_counts,
    standard_from_drift,
)

ASKED = LifeOptions(21, 0.1)


def pulls(celsius, failed, tested=30, step=100):
    return [Pull(celsius, step * place, tested, count) for place, count in enumerate(failed, 1)]


@pytest.mark.parametrize(
    ("fraction", "ratio", "printed"),
    [(0.05, 0.02, 0.125348), (0.5, 0.48, 0.674935), (0.99, 0.98, 5.707169)],
)
def test_g_is_that_of_table_b1(fraction, ratio, printed):
    assert censored_g(fraction, ratio)[0] == pytest.approx(printed, abs=1e-5)


def test_g_matches_every_agreeing_cell(reference):
    with (reference / "tables" / "censored-g.csv").open(encoding="utf-8") as table:
        cells = [cell for cell in csv.DictReader(table) if cell["agrees"] == "1"]
    assert len(cells) > 900
    for cell in cells:
        g, _z = censored_g(float(cell["failed_fraction"]), float(cell["ratio"]))
        assert g == pytest.approx(float(cell["printed"]), abs=1e-5), cell


@pytest.mark.parametrize(
    ("failed", "tested", "spread"),
    [
        ((1, 1, 4), 10, [50, 225, 250, 275]),
        ((0, 3, 3), 3, [125, 150, 175]),
        ((0, 1, 1), 30, [150]),
    ],
)
def test_a_level_is_the_censored_fit_of_the_spread_times(failed, tested, spread):
    (level,) = standard_from_counts(pulls(70, failed, tested), ASKED).levels
    survivors = [math.log(300)] * (tested - len(spread))
    mu, sigma = stats.norm.fit(stats.CensoredData(np.log(spread), right=survivors))
    assert (level.fit.mu, level.fit.sigma) == pytest.approx((mu, sigma), abs=1e-3)
    law = stats.lognorm(level.fit.sigma, scale=math.exp(level.fit.mu))
    assert (level.fit.mean_h, level.fit.variance_h2) == pytest.approx(law.stats("mv"))


def test_unequal_groups_count_by_their_fractions():
    unequal = [Pull(70, 100, 30, 12), Pull(70, 200, 25, 10), Pull(70, 300, 25, 20)]
    (level,), (equal,) = (
        standard_from_counts(p, ASKED).levels for p in (unequal, pulls(70, (12, 12, 24)))
    )
    assert level.fit == equal.fit
    route = standard_from_counts([*unequal, Pull(70, 400, 30, 21)], ASKED)
    assert "falls from 20/25 at 300 h to 21/30" in route.departures[0]


def test_the_graphical_end_of_life_is_where_the_means_meet_the_limit():
    rows = [Measurement(70, h, 10 + h / 100 + off) for h in (100, 200, 400) for off in (-1, 0, 1)]
    (level,) = standard_from_drift(rows, Limit(13, upper=True), ASKED).levels
    assert (level.graphical_h, level.graphical_critical_h) == pytest.approx((300, 171.845))
    assert standard_from_drift(rows, Limit(15, upper=True), ASKED).levels[0].graphical_h is None


def test_the_graphical_estimate_is_the_line_through_the_plotted_points():
    assert plotting_position(Pull(70, 1, 49, 10)) == 10 / 50
    assert plotting_position(Pull(70, 1, 50, 10)) == 10 / 50
    on_line = [
        Pull(70, stats.lognorm.ppf(failed / 100, 0.5, scale=math.exp(6)), 100, failed)
        for failed in (10, 40, 75)
    ]
    (level,) = standard_from_counts([Pull(70, 1, 100, 0), *on_line], ASKED).levels
    assert (level.graphical.mu, level.graphical.sigma) == pytest.approx((6, 0.5))


def test_a_temperature_without_failures_is_left_off_the_line():
    hot = pulls(80, (2, 9, 20), step=200) + pulls(90, (2, 9, 20))
    route = standard_from_counts(pulls(60, (0, 0, 0)) + hot, ASKED)
    assert route.levels[0].reason == "There are no failures at 60 °C."
    assert route.line.b == pytest.approx(math.log(2) / (1 / 353.15 - 1 / 363.15))


@pytest.mark.parametrize(("upper", "b", "limit"), [(True, 0.1, 30), (False, -0.1, 4)])
def test_life_is_where_the_ageing_line_meets_the_critical_value(upper, b, limit):
    rows = [Measurement(70, 0, 50), Measurement(70, 0, 1)] + [
        Measurement(70, hours, 10 * hours**b + offset)
        for hours in (10, 100, 1000)
        for offset in (-0.5, 0, 0.5)
    ]
    (level,) = standard_from_drift(rows, Limit(limit, upper), ASKED).levels
    critical = limit - math.copysign(1.2815516 * 0.5, b)
    assert (level.a, level.b, level.critical) == pytest.approx((math.log(10), b, critical))
    assert level.life_h == pytest.approx((critical / 10) ** (1 / b))
    (away,) = standard_from_drift(rows, Limit(limit, not upper), ASKED).levels
    assert away.life_h is None
    assert "away from the limit" in away.reason
