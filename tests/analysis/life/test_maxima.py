"""No general optimiser improves on a fit, or on the likelihood at its bound."""

import math
import os
from functools import partial

import numpy as np
import pytest
from scipy import stats

from analysis.life.data import LifeOptions, Limit
from analysis.life.estimate import from_life_times, from_measurements
from tests.analysis.life.studies import (
    drift_likelihood,
    drift_study,
    highest,
    life_likelihood,
    life_study,
)

STUDIES = 60 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 6
CUT = stats.chi2.ppf(0.90, 1) / 2  # of a one-sided 95% bound


def verify(estimate, likelihood, own, blind):
    """`own` and `blind` are the fit's other parameters, and a start that knows nothing of them."""
    peak, log_life = estimate.joint.log_likelihood, math.log(estimate.life_h)
    with np.errstate(all="ignore"):
        assert likelihood(log_life, *own) == pytest.approx(peak, abs=1e-5)
    assert highest(likelihood, [log_life, *own], [10, *blind]) < peak + 1e-6
    if estimate.lower_h:
        at_bound = partial(likelihood, math.log(estimate.lower_h))
        assert highest(at_bound, own, blind) == pytest.approx(peak - CUT, abs=1e-3)


@pytest.mark.parametrize("kind", ["pulled", "interval", "exact"])
@pytest.mark.parametrize("dist", ["lognormal", "weibull"])
def test_life_fits_are_the_maximum(dist, kind):
    fitted = 0
    for seed in range(STUDIES):
        rng = np.random.default_rng(seed)
        times, p = life_study(rng, dist, kind), rng.choice([0.001, 0.1, 0.5])
        estimate = from_life_times(times, LifeOptions(40, p), dist)
        if joint := estimate.joint:
            own = [joint.line.b / 1000, math.log(joint.sigma)]
            verify(estimate, life_likelihood(times, dist, 40, p), own, [8, 1])
            fitted += 1
        else:
            assert "did not reach" not in estimate.joint_reason
    assert fitted > STUDIES / 2


@pytest.mark.parametrize("power", [None, 0.7])
@pytest.mark.parametrize("limit", [Limit(15, upper=True), Limit(7, upper=False)])
def test_degradation_fits_are_the_maximum(limit, power):
    fitted = 0
    for seed in range(STUDIES):
        rows = drift_study(np.random.default_rng(seed), limit.sign)
        estimate = from_measurements(rows, LifeOptions(40, 0.05), limit, power)
        if not (joint := estimate.joint) or not joint.power:
            continue
        likelihood = drift_likelihood(rows, limit, 40, 0.05)
        at_start, at_end = joint.median(40, np.array([0, estimate.life_h]))
        drift = abs(math.log(at_end / at_start))
        own, blind = [joint.line.b / 1000, math.log(joint.sigma), math.log(drift)], [8, -2, -1]
        if power:
            verify(estimate, partial(likelihood, log_power=math.log(power)), own, blind)
        else:
            verify(estimate, likelihood, [*own, math.log(joint.power)], [*blind, 0])
        fitted += 1
    assert fitted > STUDIES / 2
