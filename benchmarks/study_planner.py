"""The ageing planner against a plain simulation: items' lives drawn one by one, and each study
put through the real analysis."""

import math
import sys
import time
from statistics import NormalDist

import numpy as np

from analysis.life.data import LifeOptions, Pull
from analysis.life.estimate import from_pulls
from analysis.life.forecast import Allocation, StudyForecast, StudyInputs, forecast

YEAR_H = 8760
CASES = {
    "720 items, 12 months": (720, 12, 0.8, 30),
    "168 items, 12 months": (168, 12, 0.8, 30),
    "240 items, 2 months": (240, 2, 0.8, 30),
}


def plain(found: StudyForecast, allocation: Allocation, studies: int) -> np.ndarray:
    inputs, rng, bounds = found.inputs, np.random.default_rng(1), []
    question = inputs.question
    median_h = inputs.life_h * math.exp(-inputs.sigma * NormalDist().inv_cdf(question.p))
    for _study in range(studies):
        pulls = []
        for t, hours, n in zip(inputs.temperatures, found.hours, allocation.samples, strict=True):
            gap = 1 / (t + 273.15) - 1 / (question.use_c + 273.15)
            mu = math.log(median_h) + inputs.activation_ev * 11604.518 * gap
            pulls += [
                Pull(t, h, n, int(sum(rng.lognormal(mu, inputs.sigma, n) < h))) for h in hours
            ]
        bounds.append(from_pulls(pulls, question).lower_h or 0)
    return np.array(bounds)


def main(studies: int) -> None:
    for name, (items, months, energy, life) in CASES.items():
        began = time.process_time()
        inputs = StudyInputs(
            LifeOptions(21, 0.01), 15 * YEAR_H, items, months, energy, life * YEAR_H
        )
        found = forecast(inputs)
        print(f"{name}: planned in {time.process_time() - began:.1f} CPU s")
        for allocation in (found.equal, found.best):
            said, bounds = allocation.prospects[0], plain(found, allocation, studies)
            print(
                f"  {allocation.samples}: chance {said.chance:.3f}, plain "
                f"{np.mean(bounds >= inputs.required_h):.3f}; median bound "
                f"{(said.lower_h[1] or 0) / YEAR_H:.2f}, plain {np.median(bounds) / YEAR_H:.2f}; "
                f"no bound {said.no_bound:.3f}, plain {np.mean(bounds == 0):.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
