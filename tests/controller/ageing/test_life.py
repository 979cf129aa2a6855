import math
from dataclasses import replace

import pytest

from analysis.errors import BadData
from analysis.life.data import Limit
from controller.ageing.life import Choices, estimate_life, suggest_pulls
from db.procedures import Subject
from db.studies import entries
from db.studies.entries import Exposure, Load, PlannedContainer, PullEntry, Result, Sample
from db.studies.plan import Level, Parameter, StudyPlan
from db.studies.study import read_study
from tui.views.blocks import Chart, Paragraph
from tui.views.study_life import life_summary, study_life_view

PLAN = StudyPlan(
    (Level(70.0, "A", (400.0, 800.0, 1200.0, 1600.0)), Level(90.0, "B", (100.0, 200.0, 300.0))),
    parameters=(Parameter("Delay", "ms", 8.0, 12.0),),
)


def recorded(record, drift, plan=PLAN):
    """Three pulls at each temperature, each 10% late, in ovens that ran cool."""
    due = [
        (level.temperature_c, h, n) for level in plan.levels for n, h in enumerate(level.hours, 1)
    ]
    groups = [PlannedContainer(0, None, 0, ())] + [
        PlannedContainer(n, t, h, ()) for n, (t, h, _) in enumerate(due, 1)
    ]
    key = entries.add_study(record, Subject("A", "P", "1"), plan, groups, at=0, simulated=True).id
    entries.add_load(record, key, Load(70.0, 0, "A", "A", 0))
    for number, (_celsius, hours, place) in enumerate([(None, 0, 0), *due]):
        if 0 < place < 4:
            exposure = Exposure(0, hours, 0.1 * hours, None, 0.45 * hours)
            entries.add_pull(record, key, number, PullEntry(0, "A", "A", 0, 1.1 * hours, exposure))
        if place < 4:
            samples = tuple(Sample(n, {"Delay": 10 + drift * place + n / 20}) for n in range(-3, 4))
            result = Result(0, "A", "A", "", 7, place or 1, "", samples)
            entries.add_result(record, key, number, result)
    return read_study(record, key)


def test_hours_are_the_real_ones_or_the_equivalent_ones(record):
    study = recorded(record, 0.5)
    real = estimate_life(study, Choices.planned(PLAN))
    equivalent = estimate_life(study, replace(Choices.planned(PLAN), equivalent_hours=True))
    assert real.longest_h == pytest.approx(1320)
    assert real.joint.line.b == pytest.approx(math.log(4) / (1 / 343.15 - 1 / 363.15), rel=1e-5)
    assert equivalent.life_h == pytest.approx(real.life_h / 2, rel=1e-5)


@pytest.mark.parametrize(("drift", "limit"), [(0.5, Limit(12, True)), (-0.5, Limit(8, False))])
def test_a_drift_is_followed_from_the_baseline_to_the_limit_ahead(record, drift, limit):
    plan = replace(PLAN, degradation=True, use_temperature_c=70, end_of_life=0.5)
    study = recorded(record, drift, plan)
    estimate = estimate_life(study, Choices.planned(plan))
    assert estimate.limit == limit
    assert estimate.joint.groups.size.sum() == 7 * 7
    assert estimate.life_h == pytest.approx(4 * 440, rel=0.03)
    charts = [block for block in study_life_view(study) if isinstance(block, Chart)]
    assert [chart.y_label for chart in charts] == [
        "Cumulative probability",
        "Delay (ms)",
        "Life (years)",
    ]


def test_a_value_without_a_logarithm_names_its_container(record):
    study = recorded(record, -4, replace(PLAN, degradation=True))
    with pytest.raises(BadData, match="Container 3: The value"):
        estimate_life(study, Choices.planned(study.plan))
    assert "Container 3" in life_summary(study)


def test_only_the_containers_left_get_a_suggestion_and_it_lies_ahead(record):
    study = recorded(record, 0.5)
    joint = estimate_life(study, Choices.planned(PLAN)).joint
    ((celsius, (hours,)),) = suggest_pulls(study, joint, now=1400 * 3600).items()
    assert (celsius, hours > 1400) == (70, True)
    assert suggest_pulls(study, joint, now=1e5 * 3600) == {70: []}


def test_the_report_view_has_the_bound_on_its_plot_and_warns_of_a_failed_baseline(record):
    study = recorded(record, 0.5, replace(PLAN, end_of_life=0.3))
    blocks = study_life_view(study)
    assert blocks[0] == Paragraph(life_summary(study), "conclusion")
    assert "1 of 7 unaged samples failed" in blocks[0].text
    bound = next(series for series in blocks[-1].series if series.label == "95% bound")
    # The ovens ran cool, so the shorter life, by equivalent hours, is the one drawn.
    lower_h = estimate_life(
        study, replace(Choices.planned(study.plan), equivalent_hours=True)
    ).lower_h
    assert (bound.x[0], bound.y[0]) == pytest.approx((1000 / 294.15, math.log(lower_h / 8760)))
