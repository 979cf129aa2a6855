"""Fits, bounds and simulations beside statsmodels' probit GLM, in CPU time."""

import itertools
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from timing import medians, process

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.langlie import Langlie
from analysis.sensitivity.designs.neyer import Neyer
from analysis.sensitivity.designs.targeted import Targeted
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import AnalysisOptions, analyse
from analysis.sensitivity.fit import fit
from analysis.sensitivity.group import Group
from analysis.sensitivity.likelihood import maximise

NORMAL, STAIRS = DISTRIBUTIONS["normal"], UpDown(10, 1)
SHARES = (0.001, 0.5, 0.999)
PEER_SCRIPT = """
import json, sys, warnings
import numpy as np, pandas as pd, statsmodels.api as sm
from scipy.special import ndtri
warnings.simplefilter("ignore")
probit, z, groups = sm.families.Binomial(sm.families.links.Probit()), ndtri([0.001, 0.5, 0.999]), []
for _, group in pd.read_csv(sys.argv[1]).groupby("group", sort=False):
    x = sm.add_constant(group.stimulus.to_numpy())
    found = sm.GLM(group.response.to_numpy(), x, probit).fit()
    level = (z - found.params[0]) / found.params[1]
    slopes = np.array([np.ones(3), level]) / found.params[1]
    reach = ndtri(0.95) * np.sqrt((slopes * (found.cov_params() @ slopes)).sum(axis=0))
    groups.append([level.tolist(), (level - reach).tolist(), (level + reach).tolist()])
print(json.dumps(groups))
"""


ALLFIRE = [sys.executable, "-c", "from tui.commands.main import main; main()"]


def children_time():
    """Windows does not report its children's CPU time."""
    return time.perf_counter() if os.name == "nt" else sum(os.times()[:4])


def shoot(design, random):
    levels, responses = [], []
    for threshold in random.normal(10, 1, 50):
        levels.append(design.next_level(levels, responses))
        responses.append(levels[-1] > threshold)
    return np.array(levels), np.array(responses, float)


def peer_fit(levels, responses):
    probit = sm.families.Binomial(sm.families.links.Probit())
    found = sm.GLM(responses, sm.add_constant(levels), probit).fit()
    return found.params, found.bse


def simulate_and_fit():
    items = np.random.default_rng(0).normal(10, 1, (10_000, 50))
    return maximise(STAIRS.replay(items, Axis()), NORMAL)


def in_process():
    random = np.random.default_rng(0)
    tests = [shoot(STAIRS, random) for _test in range(20)]
    tests = [
        (levels, fired)
        for levels, fired in tests
        if min(levels[fired > 0]) < max(levels[fired == 0])
    ]
    for test in tests:
        (intercept, slope), _errors = peer_fit(*test)
        ours = fit(Group.of_shots(*test), NORMAL)
        assert np.allclose([ours.mu, ours.scale], [-intercept / slope, 1 / slope], rtol=1e-4)

    def on_each(work):
        return lambda: [work(*test) for test in tests]

    def calibrated(design):
        groups = itertools.cycle([Group.of_shots(*shoot(design, random)) for _test in range(9)])
        return lambda: analyse(
            [next(groups)], AnalysisOptions(NORMAL, (0.999,), outer_only=True), [design]
        )

    ratio = AnalysisOptions(NORMAL, SHARES, method="lr")
    works = {
        "50-shot refit": (
            on_each(lambda *test: fit(Group.of_shots(*test), NORMAL)),
            len(tests),
            0.1,
        ),
        "lr bounds, 3 quantiles": (
            on_each(lambda *test: analyse([Group.of_shots(*test)], ratio)),
            len(tests),
            6,
        ),
        "10,000 tests simulated and fitted": (simulate_and_fit, 1, 100),
        "calibrated bound, up-down": (calibrated(STAIRS), 1, 200),
        "calibrated bound, Langlie": (calibrated(Langlie(6, 14)), 1, None),
        "calibrated bound, Neyer": (calibrated(Neyer(6, 14, 1)), 1, 200),
        "calibrated bound, targeted": (calibrated(Targeted(10, 1)), 1, 200),
    }
    for name, (work, times, target) in works.items():
        peer, ours = medians(on_each(peer_fit), work, rounds=9, clock=time.process_time)
        peer, ours = peer / len(tests), ours / times
        print(
            f"{name}: {1e3 * ours:.2f} ms = {ours / peer:.3f} fits of {1e3 * peer:.2f} ms", end=""
        )
        print(f" (target: under {target})" if target else "")


def planner():
    test = shoot(STAIRS, np.random.default_rng(1))
    peer, ours = medians(
        lambda: [peer_fit(*test) for _fit in range(200)],
        process([*ALLFIRE, "plan", "--mean", 350, "--sd", 25, "--resolution", 1]),
        rounds=3,
        clock=children_time,
    )
    print(f"allfire plan: {ours:.1f} s = {200 * ours / peer:.0f} fits (target: under 2000)")


def whole_process():
    random, level = np.random.default_rng(0), np.full(5000, 10)
    rows = []
    for items in random.normal(10, 1, (50, 5000)):
        rows.append(np.c_[np.arange(5000), level, level > items])
        level = level + np.where(level > items, -1, 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "groups.csv")
        table = np.stack(rows, axis=1).reshape(-1, 3)
        np.savetxt(path, table, "%d", ",", header="group,stimulus,response", comments="")
        ours, peer = medians(
            process([*ALLFIRE, "analyze", "sensitivity", path, "--bound", "wald", "--json"]),
            process([sys.executable, "-c", PEER_SCRIPT, path]),
            rounds=1,
            clock=children_time,
        )
    print(f"5,000 groups: {ours:.2f} s against {peer:.2f} s = {peer / ours:.1f} times (target: 4)")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    in_process()
    planner()
    whole_process()
