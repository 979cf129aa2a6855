"""How often the 95% upper bound on the 99.9% level covers it: `coverage_study.py RESULTS.jsonl`.

Finished work is kept in the file, so a stopped study resumes.

A bound covers the true level when the test does not reject that level, so coverage needs no
search. The critical value there depends on a test only through its constrained scale: it is
simulated for some tests, and for every test whose neighbours in scale leave the verdict in doubt.
The designs that refit at each shot get 12 simulations a cell, and interpolation between.
The first tests of each cell also get the whole search, for the width and as a check on this.
"""

import functools
import itertools
import json
import sys
from pathlib import Path

import numpy as np
from scipy import special

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.calibration import Calibration
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.designs.targeted import Targeted
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.fit import errors, point_error
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import EXACT, maximise, maximise_through
from analysis.sensitivity.profile import signed_root

TESTS = 4000
SEARCHED = {"updown": 60, "langlie": 20, "neyer": 10, "targeted": 10}
SHARE, CONFIDENCE = 0.999, 0.95
DOUBT = 0.02
MOST_SIMULATED = {"updown": TESTS, "langlie": TESTS, "neyer": 12, "targeted": 12}
AIM = (94, 96.5)
CELLS = list(
    itertools.product(SEARCHED, (20, 30, 50), (0.5, 1, 2), ("normal", "logistic"), (0, 2.5))
)


class Cell:
    """The step, or the guessed scale, is 1, and the test starts at 0."""

    def __init__(self, design, shots, scale, law, mu):
        self.law, self.scale = DISTRIBUTIONS[law], scale
        self.most_simulated = MOST_SIMULATED[design]
        sd = self.law.sd
        self.design = {
            "updown": UpDown(0, 1),
            "langlie": Langlie(-4 * sd, 4 * sd),
            "neyer": Neyer(-4 * sd, 4 * sd, sd),
            "targeted": Targeted(0, sd),
        }[design]
        self.question = AnalysisOptions(self.law, (SHARE,), confidence=CONFIDENCE, outer_only=True)
        self.z = float(self.law.quantile(SHARE))
        self.q = mu + self.z * scale
        random = np.random.default_rng([1, CELLS.index((design, shots, scale, law, mu))])
        self.batch = self.design.replay(mu + scale * self.law.draw(random, (TESTS, shots)), Axis())

    def coverage(self):
        tops = maximise(self.batch, self.law)
        through = np.full(TESTS, self.q), np.full(TESTS, self.z)
        pinned = maximise_through(self.batch, self.law, *through, EXACT)
        roots = signed_root(tops.log_likelihood, pinned)
        assert np.isfinite(roots).all()
        error = point_error(*errors(self.batch, self.law, tops), self.z)
        wald = tops.mu + self.z * tops.scale + special.ndtri(CONFIDENCE) * error
        covered = self._calibrated(roots, pinned.scale)
        return {
            "wald": 100 * np.mean(wald[np.isfinite(wald)] >= self.q),
            "lr": 100 * np.mean(roots <= special.ndtri(CONFIDENCE)),
            "calibrated": 100 * np.mean(covered),
            "verdicts": covered[: max(SEARCHED.values())].astype(int).tolist(),
        }

    def _calibrated(self, roots, scales):
        known = {}

        def simulate(test):
            if scales[test] not in known:
                one = self.batch.only(np.arange(TESTS) == test)
                # On the bench each targeted run has a seed of its own.
                seed = len(known) if self.design.AIMED else self.question.seed
                calibration = Calibration(
                    one, self.law, Axis(), self.design, CONFIDENCE, seed, bool
                )
                known[scales[test]] = calibration.critical(self.q, self.z, scales[test], 1)

        for test in np.argsort(scales)[np.linspace(0, TESTS - 1, 7).astype(int)]:
            simulate(test)
        while True:
            nodes, critical = np.array(sorted(known.items())).T
            left = critical[np.searchsorted(nodes, scales, "right") - 1]
            right = critical[np.searchsorted(nodes, scales)]
            near = np.abs(roots - (left + right) / 2) <= np.abs(left - right) / 2 + DOUBT
            doubtful = np.flatnonzero(near & ~np.isin(scales, nodes))
            if not len(doubtful) or len(known) >= self.most_simulated:
                return roots <= np.interp(scales, nodes, critical)
            simulate(doubtful[0])

    def search(self, test):
        """The bounds' distances above the true level, in true scales."""
        one = self.batch.only(np.arange(TESTS) == test)
        responses = one.count * (one.sign > 0)
        group = Group.of_tallies(one.t, responses, one.count - responses)
        (found,) = analyse([group], self.question, [self.design])[0].quantiles
        bounds = {"calibrated": found.bounds[1], "lr": found.ratio_bounds[1]}
        return {method: (bound - self.q) / self.scale for method, bound in bounds.items()}


def run(path):
    """`results[cell, test]` is one whole search, and `results[cell, None]` the cell's coverage."""
    results = {}
    if path.exists():
        for cell, test, found in map(json.loads, path.read_text("utf-8").splitlines()):
            results[tuple(cell), test] = found
    searches = [(cell, test) for cell in CELLS for test in range(SEARCHED[cell[0]])]
    # All cells advance together, so that a study cut short is still balanced.
    searches.sort(key=lambda job: job[1] / SEARCHED[job[0][0]])
    make = functools.cache(Cell)
    for cell, test in [(cell, None) for cell in CELLS] + searches:
        if (cell, test) not in results:
            found = make(*cell).coverage() if test is None else make(*cell).search(test)
            results[cell, test] = found
            with path.open("a", encoding="utf-8") as file:
                print(json.dumps([cell, test, found]), file=file)
    return results


def summarise(results):
    def above(cells, method="calibrated"):
        return np.array([results[c, n][method] for c in cells for n in range(SEARCHED[c[0]])])

    def widths(cells):
        bounds = above(cells)
        medians = np.median(above(cells, "lr")), np.median(bounds)
        return *(f"{median:.1f}" for median in medians), f"{np.isinf(bounds).mean():.0%}"

    def line(*words):
        print("|", " | ".join(map(str, words)), "|")

    methods = "wald", "lr", "calibrated"
    line("Design", "Shots", "scale/step", *methods, "Width, lr", "Width", "Unbounded")
    for row, group in itertools.groupby(CELLS, lambda cell: cell[:3]):
        cells = list(group)
        shares = ([results[cell, None][method] for cell in cells] for method in methods)
        line(*row, *(f"{min(some):.1f}-{max(some):.1f}" for some in shares), *widths(cells))

    print("\nCells of 30 shots or more that miss the aim:")
    for cell in CELLS:
        share = round(results[cell, None]["calibrated"], 1)
        if cell[1] >= 30 and not AIM[0] <= share <= AIM[1]:
            line(*cell, share, *widths([cell])[1:])

    print("\nWhole searches:")
    line("Design", "Shots", "Searches", "Covered", "Unbounded", "Covered, of the finite")
    for row, group in itertools.groupby(CELLS, lambda cell: cell[:2]):
        bounds = above(list(group))
        shares = bounds >= 0, np.isinf(bounds), bounds[np.isfinite(bounds)] >= 0
        line(*row, len(bounds), *(f"{share.mean():.1%}" for share in shares))
    searched = above(CELLS) >= 0
    decided = np.concatenate([results[c, None]["verdicts"][: SEARCHED[c[0]]] for c in CELLS])
    print(f"{np.sum(searched != decided)} of {len(searched)} differ from the test of the truth.")


if __name__ == "__main__":
    summarise(run(Path(sys.argv[1])))
