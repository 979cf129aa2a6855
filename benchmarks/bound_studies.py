"""The smaller studies of the coverage page: `bound_studies.py [NAME]...`, by default all.

As in the coverage study, a bound covers when the test does not reject the true level. The critical
value is simulated at a few of the tests' constrained scales, and interpolated between them.
"""

import itertools
import sys

import numpy as np

from analysis.sensitivity.any_distribution import REJECTED_BY
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.calibration import SEARCHED_SPANS, Calibration
from analysis.sensitivity.designs.base import Guess
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.designs.targeted import Targeted
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import ROUGH, maximise, maximise_through
from analysis.sensitivity.more_items import FOLLOW_ON_SIZES, more_items, shares_without_bound
from analysis.sensitivity.outliers import outliers
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.planner import PlanningInputs, plan
from analysis.sensitivity.profile import Paths, ratio_bounds, signed_root

SHARE, NORMAL, LINEAR = 0.999, DISTRIBUTIONS["normal"], Axis()


def line(*words):
    print("|", " | ".join(map(str, words)), "|", flush=True)


def suited(name, mean=0.0, sd=1.0):
    if name == "updown":
        return UpDown(mean, sd)
    return DESIGNS[name].suited_to(Guess(LINEAR, mean, sd), grid=Grid())


def shoot(design, lot, shots, tests, seed=1):
    """Levels and outcomes, a row a test. Calibration uses other seeds."""
    t, fired = design.shots(lot.thresholds(shots, tests, 100 + seed), lot.axis)
    return lot.axis.from_t(t), fired


def roots(batch, law, q, share=SHARE):
    through = np.broadcast_to(q, len(batch)), np.full(len(batch), law.quantile(share))
    pinned = maximise_through(batch, law, *through, ROUGH)
    return signed_root(maximise(batch, law, ROUGH).log_likelihood, pinned), pinned.scale


def rejected(design, law, levels, fired, level, share=SHARE):
    """For each test, whether its outer bound falls short of this level."""
    axis, side = Axis(law.log), 1 if share > 0.5 else -1
    batch, q = Batch.of_shots(axis.to_t_or_floor(levels), fired), float(axis.to_t(level))
    r, scales = roots(batch, law, q, share)
    near = scales[side * r > 1.4]  # no other test is near its critical value
    if not len(near):
        return np.zeros(len(batch), bool)
    spread = np.linspace(0.05, 0.95, 4 if design.SMOOTH else 25)
    nodes = np.unique(np.quantile(np.minimum(near, 1e9), spread, method="nearest"))
    one, z = batch.only(np.arange(len(batch)) == 0), float(law.quantile(share))
    critical = [
        Calibration(one, law, axis, design, 0.95, seed, bool).critical(q, z, scale, side)
        for seed, scale in enumerate(nodes)
    ]
    return side * r > np.interp(scales, nodes, critical)


def bound(design, levels, fired, seed=0):
    question = AnalysisOptions(NORMAL, (SHARE,), seed=seed, outer_only=True)
    return analyse([Group.of_shots(levels, fired)], question, [design])[0]


def median_excess(design, levels, fired, truth, sd, searched):
    """Of whole searches, on tests spread evenly through the order of their `lr` bounds."""
    batch, ones = Batch.of_shots(levels, fired), np.ones(len(levels))
    tops = maximise(batch, NORMAL)
    paths = Paths.of_levels(batch, NORMAL, tops, NORMAL.quantile(SHARE) * ones, ones)
    ratio = paths.value(ratio_bounds(batch, NORMAL, tops.log_likelihood, paths, 2.1))
    truth, sd = truth * ones, sd * ones
    places = (np.arange(searched) + 0.5) * len(ones) / searched
    chosen = np.argsort((ratio - truth) / sd)[places.astype(int)]
    found = [bound(design, levels[i], fired[i], i).quantiles[0].bounds[1] for i in chosen]
    excess = (found - truth[chosen]) / sd[chosen]
    return np.median(excess), np.isinf(excess).mean()


def wrong_guesses():
    """The mean is off by up to 2 sigma, and sigma by up to a factor of 3."""
    line("Design", "Shots", "Median excess", "Unbounded", "Unbounded, of all 4,000")
    random = np.random.default_rng(1)
    sd = 3 ** random.uniform(-1, 1, 4000)
    mu = sd * random.uniform(-2, 2, len(sd))
    items = mu[:, None] + sd[:, None] * random.standard_normal((len(sd), 50))
    for name, shots in itertools.product(reversed(DESIGNS), (30, 50)):
        design, truth = suited(name), mu + sd * NORMAL.quantile(SHARE)
        levels, fired = design.shots(items[:, :shots], LINEAR)
        searched = 101 if design.AIMED else 41
        median, unbounded = median_excess(design, levels, fired, truth, sd, searched)
        every = "-"
        if design.AIMED:  # search every test that could be unbounded
            far = truth + SEARCHED_SPANS * np.ptp(levels, axis=1)
            doubtful = np.flatnonzero(roots(Batch.of_shots(levels, fired), NORMAL, far)[0] < 2.9)
            found = [bound(design, levels[i], fired[i]).quantiles[0].bounds[1] for i in doubtful]
            every = f"{np.isinf(found).sum() / len(sd):.2%}"
        line(name, shots, f"{median:.2f}", f"{unbounded:.0%}", every)


def conditions():
    """The targeted design away from the main study's conditions."""
    line("Case", "Shots", "Coverage at half, once and twice the guessed spread")
    cases = {
        "no-fire": ("normal", {"shares": (0.001,)}, 0.001),
        "both, all-fire": ("normal", {"shares": (0.001, SHARE)}, SHARE),
        "lognormal": ("lognormal", {}, SHARE),
        "loglogistic": ("loglogistic", {}, SHARE),
        "rounded to half the guess": ("normal", {"grid": Grid(12.5)}, SHARE),
        "listed": (
            "normal",
            {"grid": Grid(allowed=(200, 250, 300, 330, 360, 390, 430, 500))},
            SHARE,
        ),
        "limits": ("normal", {"limits": (300, 385)}, SHARE),
    }
    for name, (law, settings, share) in cases.items():
        shares = []
        for stretch in 0.5, 1, 2:
            lot = SimulatedLot.guessed(DISTRIBUTIONS[law], 360, 25 * stretch, None)
            design = Targeted(350, 25, axis=lot.axis, **settings)
            level = lot.axis.from_t(lot.point(share))
            missed = rejected(design, lot.law, *shoot(design, lot, 30, 4000), level, share)
            shares.append(f"{100 - 100 * missed.mean():.1f}")
        line(name, 30, *shares)


def laws():
    """A lot of mean 350 and standard deviation 25, guessed rightly, analysed under each law."""
    line("Design", "Shots", "Truth", *DISTRIBUTIONS, "any law")
    for shots, name, truth in itertools.product(
        (50,), ("updown", "neyer", "targeted"), DISTRIBUTIONS
    ):
        lot, design = (
            SimulatedLot.guessed(DISTRIBUTIONS[truth], 350, 25, None),
            suited(name, 350, 25),
        )
        levels, fired = shoot(design, lot, shots, 4000)
        level = lot.axis.from_t(lot.point(SHARE))
        covered = ~np.array(
            [rejected(design, law, levels, fired, level) for law in DISTRIBUTIONS.values()]
        )
        batches = (
            Batch.of_shots(Axis(law.log).to_t(levels), fired) for law in DISTRIBUTIONS.values()
        )
        tops = np.array([t.log_likelihood for t in map(maximise, batches, DISTRIBUTIONS.values())])
        widest = (covered & (tops >= tops.max(axis=0) - REJECTED_BY)).any(axis=0)
        line(name, shots, truth, *(f"{100 * one.mean():.1f}" for one in (*covered, widest)))


def named_shots():
    """The share of sound tests in which a shot is named: the most over the settings."""
    line("Design", 20, 30, 50, 100)
    for name in DESIGNS:
        worst = dict.fromkeys((20, 30, 50, 100), 0.0)
        for law, sd, mu in itertools.product(("normal", "logistic"), (0.5, 1, 2), (0, 2.5)):
            lot = SimulatedLot(DISTRIBUTIONS[law], LINEAR, mu, sd / DISTRIBUTIONS[law].sd)
            levels, fired = shoot(suited(name), lot, 100, 1500)
            for shots in worst:
                groups = list(map(Group.of_shots, levels[:, :shots], fired[:, :shots]))
                batch = Batch.of_shots(levels[:, :shots], fired[:, :shots])
                found = outliers(groups, batch, lot.law, LINEAR)
                worst[shots] = max(worst[shots], np.mean(list(map(bool, found))))
        line(name, *(f"{share:.1%}" for share in worst.values()))


def planner():
    """Each cell of `allfire plan --mean 350 --sd 25 --resolution 1` beside whole searches."""
    line("Design", "Shots", "Shift", "Stretch", "Planner", "Full calibration", "Ratio")
    guess = SimulatedLot.guessed(NORMAL, 350, 25, None)
    forecast = plan(PlanningInputs(guess, grid=Grid(1)), lambda _done: None)
    cells = [(0, 1, prospect) for prospect in forecast.prospects]
    cells += [(c.shift, c.stretch, one) for c in forecast.cases[1:] for one in c.prospects]
    for shift, stretch, cell in cells:
        lot = guess.misjudged(shift, stretch)
        tests = shoot(cell.design, lot, cell.shots, 2000)
        searched = 61 if cell.bounded < 0.9 or not cell.design.SMOOTH else 7
        full = median_excess(cell.design, *tests, lot.point(SHARE), lot.sd, searched)[0]
        figures = (f"{x:.2f}" for x in (cell.excess_sd, full, cell.excess_sd / full))
        line(cell.design.NAME, cell.shots, shift, stretch, *figures)


def follow_on():
    """A second stage counts as a miss if it would miss at any of the sizes that may be advised."""
    line("First stage", "Shots", "Spread", "Unbounded", "First alone", "Whole policy")
    cells = ("updown", 30, 1), ("updown", 30, 2), ("updown", 50, 2), ("langlie", 30, 2)
    for name, shots, sd in (*cells, ("neyer", 20, 2)):
        first, lot = suited(name), SimulatedLot(NORMAL, LINEAR, 0.5, sd)
        design, truth = FollowOn.after(first, shots, shares=(0.001, SHARE)), lot.point(SHARE)
        levels, fired = shoot(design, lot, shots + max(FOLLOW_ON_SIZES), 8000)
        early = levels[:, :shots], fired[:, :shots]
        missed = rejected(first, NORMAL, *early, truth)
        far = truth + SEARCHED_SPANS * np.median(np.ptp(early[0], axis=1))
        goes_on = ~missed & ~rejected(first, NORMAL, *early, far)
        levels, fired = levels[goes_on], fired[goes_on]
        later = [
            rejected(design, NORMAL, levels[:, : shots + n], fired[:, : shots + n], truth)
            for n in FOLLOW_ON_SIZES
        ]
        misses = missed.mean(), missed.mean() + np.any(later, axis=0).sum() / len(missed)
        shares = (f"{100 - 100 * miss:.1f}" for miss in misses)
        line(name, shots, sd, f"{goes_on.mean():.0%}", *shares)


def items_advised():
    """Whether the follow-on run gives a bound, at the size advised, after 30 up-down shots."""
    line("Spread", "Items advised, and whether they gave a bound")
    first = suited("updown")
    design = FollowOn.after(first, 30)
    for sd in 2, 1:
        got = []
        for t, fired in zip(
            *shoot(design, SimulatedLot(NORMAL, LINEAR, 0.5, sd), 80, 16), strict=True
        ):
            early = bound(first, t[:30], fired[:30])
            if (advice := more_items(early, shares_without_bound(early))) and (
                items := advice.items
            ):
                whole = bound(design, t[: 30 + items], fired[: 30 + items])
                got.append(f"{items}: {np.isfinite(whole.quantiles[0].bounds[1])}")
        line(sd, *got)


if __name__ == "__main__":
    studies = named_shots, laws, wrong_guesses, conditions, follow_on, planner, items_advised
    for study in studies:
        if study.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{study.__name__}: {study.__doc__}")
            study()
