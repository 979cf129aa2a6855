import numpy as np
import pytest

from analysis.errors import BadData
from analysis.sensitivity.calibration import Cancelled
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.dixon_mood import dixon_mood
from analysis.sensitivity.gjb.progress import Conclusion
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.performance import DesignSimulator
from analysis.sensitivity.planning.planner import PlanningInputs, plan
from analysis.sensitivity.planning.standard import assessments, chance_valid

LOT = SimulatedLot.guessed(DISTRIBUTIONS["logistic"], 350, 30, None)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_guess_is_in_the_stimulus_unit_under_every_law(name):
    lot = SimulatedLot.guessed(DISTRIBUTIONS[name], 350, 10, 900)
    t = lot.mu + lot.scale * lot.law.draw(np.random.default_rng(0), (50_000,))
    thresholds = lot.axis.from_t(t)
    assert (np.median(thresholds), thresholds.std()) == pytest.approx((350, 10), abs=0.2)


@pytest.mark.parametrize("step", [8, 45])
def test_the_chance_of_a_valid_group_is_the_standards_own_verdict(step):
    batch = LOT.tested(UpDown(350, step), 50, 100, seed=0)
    t, counts = batch.tallies()
    verdicts = [dixon_mood(Group.of_tallies(t, *test), LOT.law).valid for test in counts]
    assert 0.1 < chance_valid(batch, LOT.law) == np.mean(verdicts) < 0.9


def test_an_assessment_passes_only_with_room_to_spare():
    requirements = [Requirement(LOT.law, 0.999, 0.95, level) for level in (400, 900)]
    short, ample = assessments(LOT, UpDown(350, 22), requirements, tests=200, seed=0)
    assert short.passes == 0
    assert short.chances[Conclusion.NO_MARGIN] > 0.85
    assert ample.passes > 0.85
    assert 150 <= short.items < 175 < ample.items < 220
    assert sum(ample.chances.values()) == pytest.approx(1)


def test_a_plan_can_be_stopped():
    told = []

    def progress(done):
        told.append(done)
        if done > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        plan(PlanningInputs(LOT, tests=100), progress)
    assert told == sorted(told)
    assert told[-1] < 0.2


def test_a_grid_too_coarse_for_the_spread_is_refused():
    with pytest.raises(BadData, match="too coarse"):
        PlanningInputs(LOT, grid=Grid(100))


def test_the_typical_bound_of_a_coarse_staircase_is_that_of_full_calibration():
    """The median of fully calibrated bounds in this case is 2.1 standard deviations."""
    lot = SimulatedLot.guessed(DISTRIBUTIONS["normal"], 350, 12.5, None)
    found = DesignSimulator(0.999, 0.95, 1000, 0, lambda: None).prospect(lot, UpDown(350, 25), 50)
    assert found.excess_sd == pytest.approx(2.1, rel=0.2)
