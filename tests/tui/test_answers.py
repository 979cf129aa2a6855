"""What a results screen leads with, and the curve beside it."""

import numpy as np
import pytest
from scipy import optimize, stats
from textual.app import App

from analysis.attributes import Count
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.fire_levels import fire_levels
from analysis.sensitivity.group import Group
from controller.products.catalogue import Revision
from tests.tui.screen import screen_text
from tui.reports.charts import chart_svg
from tui.views.answers.answer import Answer
from tui.views.answers.runs import bound_as_key
from tui.views.blocks import Paragraph
from tui.views.curve import curve_chart
from tui.views.passing_chance import passing_chance_chart
from tui.widgets.answer import AnswerPanel
from tui.widgets.staircase import MARKS

LEVELS = np.array([340, 320, 340, 360, 340, 360, 380, 360, 340, 320, 300, 320, 340, 360.0])
FIRED = np.array([mark == "X" for mark in "XOOXOOXXXXOOOX"])


@pytest.fixture(scope="module")
def chart():
    group = Group.of_shots(LEVELS.tolist(), FIRED.tolist())
    analysis = fire_levels(group, DISTRIBUTIONS["normal"], 0.999, 0.95, calibrate=False)
    product = '{"name": "P", "unit": "mA", "requirement": {"working_level": 600}}'
    return curve_chart(analysis, "mA", Revision(product, 1), marks=False)


def test_the_bands_edges_are_where_the_profile_likelihood_has_fallen_far_enough(chart):
    band = chart.series[0]
    place = np.searchsorted(band.x, 350)
    sign, offsets = np.where(FIRED, 1, -1), (LEVELS - band.x[place]) / 20

    def loss(z, slope):
        return -stats.norm.logcdf(sign * (z + slope * offsets)).sum()

    least = optimize.minimize(lambda both: loss(*both), [0, 1]).fun
    for edge in (band.y[place], band.upper[place]):
        z = stats.norm.ppf(edge / 100)
        pinned = optimize.minimize_scalar(lambda slope, z=z: loss(z, slope), bounds=(0, 20)).fun
        assert 2 * (pinned - least) == pytest.approx(1.6449**2, abs=0.01)


def test_the_curve_reaches_the_requirement_and_prints_in_the_screens_colours(chart):
    _band, curve, required, *_shots = chart.series
    assert set(required.x) == {600} == {max(curve.x)}
    printed = chart_svg(chart, 1)
    assert all(MARKS[fired][1].split()[-1] in printed for fired in (True, False))


async def test_a_verdict_is_never_green_while_a_warning_is_out_of_sight():
    async with App().run_test(size=(80, 24)) as pilot:
        await pilot.app.mount(panel := AnswerPanel())
        panel.styles.border = "round", "white"  # as the application's style sheet gives it
        for warnings, grade in ((["[b]One."], "good"), (["[b]One.", "Two.", "Three."], "doubt")):
            panel.show(Answer("PASSED", "good", "", [Paragraph("all")], warnings, "Some advice."))
            await pilot.pause()
            assert panel.classes & {"good", "doubt"} == {grade}
        shown = screen_text(pilot.app)
    assert "! [b]One." in shown
    assert "More warnings: 2" in shown
    assert "Some advice" not in shown


def test_a_negative_bound_is_not_led_with_though_a_shot_was_at_0():
    group = Group.of_tallies([0, 1, 2, 3], [0, 1, 2, 3], [3, 2, 1, 0])
    question = AnalysisOptions(DISTRIBUTIONS["normal"], (0.001,), method="lr")
    (found,) = analyse([group], question)
    assert -np.inf < found.quantiles[0].bounds[0] < 0
    assert bound_as_key(found, found.quantiles[0], "V") is None


def test_the_chance_of_passing_is_binomial():
    curve = passing_chance_chart(Count(46, 1, 0.95), 0.9, "Reliability").series[0]
    expected = stats.binom.cdf(1, 46, 1 - np.array(curve.x) / 100)
    assert curve.x[0] < 90 and curve.y == pytest.approx(100 * expected)
