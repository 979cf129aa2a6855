import math
from dataclasses import replace

import pytest
from pytest import approx

from analysis.errors import BadData
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.assessment import AssessmentStage, assess_shots
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.grid import Grid
from tests.analysis.sensitivity.gjb.staircases import (
    FLAT,
    NARROW,
    TYPICAL,
    annex_f,
    outcomes,
    staircase,
)

ANNEX = Requirement(DISTRIBUTIONS["logistic"], 0.999, 0.95, 700)


def test_annex_f_comes_out_as_printed():
    result = assess_shots(annex_f(), ANNEX)
    pairs, margin, low = result.consistency.pairs, result.margin, result.low
    assert [group.spread.scale for group in result.groups] == approx([16.42, 18.08, 16.90])
    assert [pair.limit for pair in pairs] == approx([13.406, 12.808, 13.645], abs=2e-3)
    assert margin.bounds == approx((538.72, 557.96, 544.35), abs=0.02)
    assert (round(margin.all_fire, 1), round(margin.ratio, 2)) == (547.0, 1.28)
    assert low.scales == approx((16.59, 18.26, 17.07), abs=5e-3)
    assert (low.r_high, low.r_low, round(low.level)) == (0.999999, 0.999896, 505)
    assert (result.stage, ANNEX.n_high, ANNEX.n_low) == (AssessmentStage.COUNT_TEST, 2996, 29)


def test_a_log_law_is_averaged_in_logs():
    requirement = replace(ANNEX, law=DISTRIBUTIONS["loglogistic"], working_level=math.exp(7))
    result = assess_shots(annex_f(start=3.4, step=0.2, level=math.exp), requirement)
    assert result.margin.all_fire == approx(math.exp(5.47), rel=1e-4)
    assert result.margin.ratio == approx(math.exp(7 - 5.47), rel=1e-4)
    assert result.low.level == approx(math.exp(5.0525), rel=1e-4)


def test_the_low_level_is_rounded_to_the_harder_side_in_either_direction():
    assert assess_shots(annex_f(), replace(ANNEX, grid=Grid(2))).low.level == 504
    requirement = replace(ANNEX, working_level=300, reverse_from=1000, grid=Grid(2))
    result = assess_shots(annex_f(level=lambda t: 1000 - t), requirement)
    assert (result.margin.all_fire, result.margin.ratio) == approx((453.0, 1.2797), rel=1e-4)
    assert result.low.level == 496


@pytest.mark.parametrize(
    ("second", "working_level", "stage"),
    [
        (FLAT, 700, AssessmentStage.INVALID_GROUP),
        ("OOOXXX", 700, AssessmentStage.INVALID_GROUP),  # valid, but with no scale
        (NARROW, 700, AssessmentStage.INCONSISTENT),
        (TYPICAL, 538, AssessmentStage.NO_MARGIN),
        (TYPICAL, 539, AssessmentStage.COUNT_TEST),
    ],
)
def test_each_stage(second, working_level, stage):
    groups = [staircase(shots) for shots in (TYPICAL, second, TYPICAL)]
    result = assess_shots(groups, replace(ANNEX, working_level=working_level))
    assert result.stage is stage
    assert (
        (result.low is None)
        == (result.reason is not None)
        == (stage is not AssessmentStage.COUNT_TEST)
    )


def test_a_smaller_alpha_lets_more_scales_agree():
    groups = [staircase(shots) for shots in (NARROW, TYPICAL, TYPICAL)]
    strict = assess_shots(groups, ANNEX)
    assert (strict.stage, strict.consistency.least_sure) == (AssessmentStage.INCONSISTENT, 1)
    assert assess_shots(groups, replace(ANNEX, alpha=0.05)).stage is AssessmentStage.COUNT_TEST


def test_a_group_beyond_annex_e_still_gives_the_margin():
    result = assess_shots([staircase(outcomes((1, 9, 14, 5, 1)))] * 3, ANNEX)
    assert result.margin.ratio > 1 and result.low is None
    assert "30 to 50 shots, and not one of 60" in result.reason


def test_annex_e_is_interpolated():
    assert tables.bias_factor(DISTRIBUTIONS["lognormal"], 30, 7) == 1.515
    assert tables.bias_factor(DISTRIBUTIONS["logistic"], 46, 6) == approx(1.037 - 0.034 / 3)


@pytest.mark.parametrize("confidence", tables.CONFIDENCES)
@pytest.mark.parametrize("reliability", tables.RELIABILITIES)
def test_n_high_is_the_binomial_sample_size(reliability, confidence):
    n_high, _n_low = tables.count_test_sizes(reliability, confidence)
    assert n_high == approx(math.log(1 - confidence) / math.log(reliability), abs=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reliability": 0.98}, "0.9, 0.99, 0.995, 0.999, 0.9995, 0.9999"),
        ({"confidence": 0.99}, "allows 0.9, 0.95"),
        ({"alpha": 0.01}, "allows 0.1, 0.05"),
        ({"working_level": 0}, "above 0"),
        ({"reverse_from": 700}, "below 700"),
    ],
)
def test_a_setting_outside_the_tables_is_refused(change, message):
    with pytest.raises(BadData, match=message):
        replace(ANNEX, **change)


def test_a_negative_stimulus_has_no_margin():
    with pytest.raises(BadData, match="must be positive"):
        assess_shots(annex_f(start=-900), ANNEX)
