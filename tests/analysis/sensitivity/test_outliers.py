import numpy as np
import pytest

from analysis.sensitivity.any_distribution import (
    not_rejected,
    widest_bounds,
    with_each_distribution,
)
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.group import Group
from analysis.sensitivity.outliers import Outlier
from tests.analysis.sensitivity.samples import GROUP, STAIRS, staircase

NORMAL = DISTRIBUTIONS["normal"]


def named(*groups, law=NORMAL, reverse_from=None):
    question = AnalysisOptions(law, (), method="wald", reverse_from=reverse_from)
    return [analysis.outliers for analysis in analyse(groups, question)]


def extended(group, levels, responses):
    return Group.of_shots([*group.levels, *levels], [*group.responses, *responses])


@pytest.mark.parametrize("law", DISTRIBUTIONS.values(), ids=DISTRIBUTIONS)
def test_a_far_shot_with_the_unlikely_outcome_is_named_under_every_law(law):
    far = [extended(GROUP, [level], [fired]) for level in (1, 30) for fired in (True, False)]
    assert named(*far, law=law) == [[Outlier(51, 1, True)], [], [], [Outlier(51, 30, False)]]


def test_one_far_shot_does_not_hide_another():
    (found,) = named(extended(staircase(1, 1, 40), [25, 10, 25], [False, True, False]))
    assert found == [Outlier(41, 25, False), Outlier(43, 25, False)]


def test_tallies_of_a_reversed_stimulus_name_the_level():
    tally = extended(GROUP, [30], [False]).tallied()
    turned = Group.of_tallies(50 - tally.levels, tally.responses, tally.nonresponses)
    assert named(turned, reverse_from=50) == [[Outlier(None, 20, False)]]


@pytest.mark.parametrize(("design", "shots"), [(STAIRS, 50), (Langlie(4, 12), 20)])
def test_few_sound_tests_have_a_shot_named(design, shots):
    made = design.shots(np.random.default_rng(0).normal(10, 0.5, (1000, shots)), Axis())
    assert np.mean(list(map(bool, named(*map(Group.of_shots, *made))))) <= 0.02


def test_a_rejected_law_has_no_say_in_the_bound_under_any_law():
    levels = np.array([1.0, 2, 4, 8, 16])
    responses = np.round(200 * NORMAL.cdf(np.log(levels / 4) / 0.8))
    group = Group.of_tallies(levels, responses, 200 - responses)
    (analysis,) = analyse([group], AnalysisOptions(NORMAL, (0.01,), method="lr"))
    analysis = with_each_distribution(analysis)
    assert all(one.question.law.log for one in not_rejected(analysis))
    assert (
        analysis.by_distribution[0].quantiles[0].bounds[0]
        < 0
        < widest_bounds(analysis)[0].bounds[0]
    )
    assert widest_bounds(analysis)[0].bounds[0] < 4 * np.exp(-2.326 * 0.8)
