"""How often the trend signals a steady lot and a shifted one. Usage: trend.py [PRODUCTS]"""

import sys

import numpy as np

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.comparison import compare
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.fit import Fit, fit_batch
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import maximise
from analysis.sensitivity.trend import LotEstimate, LotHistory, Trend, TrendLot

PRODUCTS = int(sys.argv[1]) if sys.argv[1:] else 1000
EARLIER = (3, 4, 5, 10, 20)
NEXT = 10  # lots of each kind that are judged against each history
SHOTS = 50
AXIS = Axis()
SETTINGS = {
    "updown": {"start": 20, "step": 1},
    "langlie": {"lower": 16, "upper": 24},
    "neyer": {"mu_min": 17, "mu_max": 23, "sigma_guess": 1},
}


def runs(random, design, law, means):
    """A test of each lot, by a design that suits the product. The thresholds' sd is 1."""
    thresholds = 20 + means[:, None] + law.draw(random, (len(means), SHOTS)) / law.sd
    levels, responded = DESIGNS[design](**SETTINGS[design]).shots(thresholds, AXIS)
    return list(map(Group.of_shots, levels, responded))


def fits(random, design, law, variation, count, shift=0):
    """A lot with no fit is given as its shots."""
    means = random.normal(0, variation, count) + shift * random.choice([-1, 1], count)
    groups = runs(random, design, law, means)
    found = fit_batch(Batch.of_groups(groups, AXIS), law, AXIS)
    return [fit if isinstance(fit, Fit) else lot for fit, lot in zip(found, groups, strict=True)]


def signalled(baseline, lot):
    return any(baseline.sides(lot) if isinstance(lot, Fit) else [baseline.judge_unfitted(lot).side])


def signals(random, design, law, variation):
    past = iter(fits(random, design, law, variation, PRODUCTS * EARLIER[-1]))
    kinds = [fits(random, design, law, variation, PRODUCTS * NEXT, shift) for shift in (0, 2)]
    counts = np.zeros((len(EARLIER), 2))
    for product in range(PRODUCTS):
        history = LotHistory()
        for lots in range(1, EARLIER[-1] + 1):
            if isinstance(fit := next(past), Fit):
                history.add(fit)
            if lots in EARLIER and history.baseline:
                counts[EARLIER.index(lots)] += [
                    sum(
                        signalled(history.baseline, lot)
                        for lot in kind[product * NEXT : (product + 1) * NEXT]
                    )
                    for kind in kinds
                ]
    shares = 100 * counts / (PRODUCTS * NEXT)
    cells = " | ".join(f"{steady:.1f} / {shifted:.1f}" for steady, shifted in shares)
    print(f"| {design}, {law.name} | {variation:g} | {cells} |", flush=True)


def false_differences(random, design, law, pairs):
    tests = runs(random, design, law, np.zeros(2 * pairs))
    rule, sides = (
        DESIGNS[design](**SETTINGS[design]),
        list(zip(tests[::2], tests[1::2], strict=True)),
    )
    pooled = [
        Group.of_shots(np.r_[one.levels, other.levels], np.r_[one.responses, other.responses])
        for one, other in sides
    ]
    apart, together = (
        maximise(Batch.of_groups(groups, AXIS), law).log_likelihood for groups in (tests, pooled)
    )
    p_chi2, differ = np.exp(together - apart[::2] - apart[1::2]), 0
    for seed in np.flatnonzero(p_chi2 < 0.1):  # the rest are far from any simulated critical value
        named, known = [("", run) for run in sides[seed]], [[(run, rule)] for run in sides[seed]]
        differ += compare(*named, law, AXIS, runs=known, draws=199, seed=seed).differ
    print(
        f"Of {pairs} pairs of {design} runs of one lot, {differ / pairs:.1%} are said to differ"
        f" ({np.mean(p_chi2 <= 0.05):.1%} by chi-squared)",
        flush=True,
    )


def drifts(random, law, variation, step):
    """Twelve lots, each `step` standard deviations above the one before."""
    means = random.normal(0, variation, (PRODUCTS, 12)) + step * (np.arange(12) - 5.5)
    groups = runs(random, "updown", law, means.ravel())
    lots = [
        TrendLot(
            LotEstimate("", group, fit if isinstance(fit, Fit) else None, None, ()), 0, None, None
        )
        for group, fit in zip(
            groups, fit_batch(Batch.of_groups(groups, AXIS), law, AXIS), strict=True
        )
    ]
    found = [Trend(law, AXIS, lots[at : at + 12]).drift for at in range(0, len(lots), 12)]
    share = np.mean([each is not None for each in found])
    print(
        f"Lots that vary by {variation:g} and move by {step:g}: a drift in {share:.1%}", flush=True
    )


if __name__ == "__main__":
    random, normal = np.random.default_rng(0), DISTRIBUTIONS["normal"]
    print(f"Percent signalled, steady / shifted by 2 sd, after {EARLIER} earlier lots:")
    for variation in (0, 0.25, 0.5, 1):
        signals(random, "updown", normal, variation)
    signals(random, "updown", DISTRIBUTIONS["logistic"], 0)
    for design in ("langlie", "neyer"):
        signals(random, design, normal, 0)
    for design, pairs in (("updown", 4), ("langlie", 2), ("neyer", 1)):
        false_differences(np.random.default_rng(1), design, normal, pairs * PRODUCTS)
    for variation, step in ((0, 0), (0.5, 0), (0.25, 0.2)):
        drifts(np.random.default_rng(2), normal, variation, step)
