"""How often the 95% lower bound covers the true storage life, and how far each route errs.

Studies are at 60 to 90 °C, extrapolated to 21 °C, with six pulls of 30 unless a row says otherwise.

    python benchmarks/life_coverage.py [--studies 2000] [--only WORD] [--bound lr]
"""

import argparse
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from analysis.life.arrhenius import inverse_temperature
from analysis.life.cautions import cautions
from analysis.life.data import Bound, Dist, LifeOptions, Limit, Measurement, Pull
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.estimate import LifeEstimate, from_measurements, from_pulls

TEMPERATURES, USE_C, SAMPLES = (60.0, 70.0, 80.0, 90.0), 21.0, 30
SLOPE = 9.28  # B/1000, or 0.8 eV


@dataclass(frozen=True)
class Scenario:
    study: Callable[[np.random.Generator, LifeOptions], LifeEstimate]
    p: float
    true_h: float
    bound: Bound  # the command's default


def scale_h(celsius: float) -> float:
    return 2400 * math.exp(SLOPE * (inverse_temperature(celsius) - inverse_temperature(70.0)))


def counted(dist: Dist, p: float, fewest: int = SAMPLES) -> Scenario:
    """Pulls at which 8% to 75% are expected to have failed."""

    def hours(celsius: float, failed: float) -> float:
        return scale_h(celsius) * math.exp(0.6 * LIFE_DISTRIBUTIONS[dist].quantile(failed))

    def study(rng: np.random.Generator, question: LifeOptions) -> LifeEstimate:
        pulls = [
            Pull(celsius, hours(celsius, failed), size, rng.binomial(size, failed))
            for celsius in TEMPERATURES
            for failed in (0.08, 0.2, 0.33, 0.47, 0.6, 0.75)
            for size in [int(rng.integers(fewest, SAMPLES + 1))]
        ]
        return from_pulls(pulls, question, dist)

    return Scenario(study, p, hours(USE_C, p), "lr")


def drifting(
    given: float | None = None,
    *,
    size: int = SAMPLES,
    ages: Sequence[float] = (0.08, 0.2, 0.35, 0.55, 0.75, 1),
    unaged: int = 0,
    offset: float = 0,
    rates: float = 0,
) -> Scenario:
    """A value of 10 that drifts as the square root of time, to a limit of 13.5.

    `offset` is the pulls' standard deviation, in sigmas, and `rates` that of items' ln(rate).
    """
    limit, sigma, p = Limit(13.5, upper=True), 0.03, 0.01

    def study(rng: np.random.Generator, question: LifeOptions) -> LifeEstimate:
        pulls = [(c, age, size) for c in TEMPERATURES for age in ages] + [(USE_C, 0, unaged)]
        rows = [
            Measurement(celsius, age * scale_h(celsius), 10 * math.exp(y))
            for celsius, age, count in pulls
            for y in 0.27 * age**0.5 * rng.lognormal(0, rates, count)
            + rng.normal(rng.normal(0, offset * sigma), sigma, count)
        ]
        return from_measurements(rows, question, limit, given)

    items = np.exp(rates * ndtri((np.arange(20_000) + 0.5) / 20_000))
    drift = brentq(lambda d: ndtr((d * items - math.log(1.35)) / sigma).mean() - p, 0, 1)
    return Scenario(study, p, scale_h(USE_C) * (drift / 0.27) ** 2, "calibrated")


def run(scenario: Scenario, studies: int, bound: Bound | None) -> None:
    rng, true_h = np.random.default_rng(1), scenario.true_h
    covered, doubted, codes, joint, standard, bounds = [], 0, Counter[str](), [], [], []
    for seed in range(studies):
        question = LifeOptions(USE_C, scenario.p, bound=bound or scenario.bound, seed=seed)
        estimate = scenario.study(rng, question)
        warned = {caution.code for caution in cautions(estimate)}
        doubted += bool(warned)
        codes.update(warned)
        if estimate.lower_h:
            covered.append(estimate.lower_h <= true_h)
            bounds.append(estimate.lower_h)
        joint += [estimate.life_h] if estimate.life_h else []
        standard += [estimate.standard.life_h] if estimate.standard.life_h else []
    error = np.std(covered) / math.sqrt(len(covered))
    print(
        f"  {question.bound}: given in {len(covered) / studies:.1%}, covers {np.mean(covered):.1%} "
        f"(standard error {error:.1%}), median bound/true {np.median(bounds) / true_h:.2f}"
    )
    print(f"  some warning in {doubted / studies:.1%}: {dict(codes)}")
    for name, lives in {"joint fit": joint, "standard's route": standard}.items():
        if lives:
            errors = np.log(np.divide(lives, true_h))
            print(
                f"  {name}: answers {len(errors) / studies:.1%}, "
                f"median life/true {math.exp(np.median(errors)):.2f}, "
                f"RMS error of ln(life) {math.sqrt(np.mean(errors**2)):.3f}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=2000)
    parser.add_argument("--only", default="", help="only the rows with this in their name")
    parser.add_argument("--bound", choices=["wald", "lr", "calibrated"], help="not the default")
    options = parser.parse_args()
    scenarios = {
        "Counts, lognormal, p = 0.1": counted("lognormal", 0.1),
        "Counts, lognormal, p = 0.01, groups of 25 to 30": counted("lognormal", 0.01, 25),
        "Counts, Weibull, p = 0.1": counted("weibull", 0.1),
        "Degradation, 17 values": drifting(size=1, ages=(0.1, 0.3, 0.6, 1), unaged=1),
        "Degradation, pulls offset by half the scatter": drifting(offset=0.5),
        "Degradation, items' rates varying by 20%": drifting(rates=0.2),
        "Degradation, one constant scatter": drifting(),
    }
    for name, scenario in scenarios.items():
        if options.only in name:
            print(name, flush=True)
            run(scenario, options.studies, options.bound)


if __name__ == "__main__":
    main()
