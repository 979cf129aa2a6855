"""How often a whole GJB 6478 assessment passes a lot that falls short of 99.9%.

python benchmarks/assessment_risk.py [ASSESSMENTS]
"""

import math
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import stats

from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.departures import alternatives
from analysis.sensitivity.gjb.progress import GROUP_SHOTS, AssessmentProgress, AssessmentTask
from analysis.sensitivity.gjb.requirement import Requirement
from analysis.sensitivity.group import Group

MEAN, SD, STEP, RELIABILITY = 350.0, 25.0, 20.0, 0.999
_GUMBEL = SD * math.sqrt(6) / math.pi
NORMAL = stats.norm(MEAN, SD)
LOGISTIC = stats.logistic(MEAN, SD * math.sqrt(3) / math.pi)
# The thresholds' distribution, and the share of duds.
LOTS = {
    "normal": (NORMAL, 0.0),
    "logistic": (LOGISTIC, 0.0),
    "Student t, 5 degrees": (stats.t(5, MEAN, SD * math.sqrt(3 / 5)), 0.0),
    "Gumbel": (stats.gumbel_r(MEAN - np.euler_gamma * _GUMBEL, _GUMBEL), 0.0),
    "logistic with 1% of duds": (LOGISTIC, 0.01),
}


def staircases(thresholds: Any, duds: float, random: np.random.Generator) -> Iterator[list[Group]]:
    """For each assessment, more groups than it can use, all from one start near the mean."""
    shape = (8, GROUP_SHOTS)
    while True:
        needs = np.where(
            random.random(shape) < duds, np.inf, thresholds.rvs(shape, random_state=random)
        )
        levels = np.full(shape, MEAN + round(random.uniform(-STEP, STEP)))
        for shot in range(1, GROUP_SHOTS):
            last = levels[:, shot - 1]
            levels[:, shot] = last + np.where(last >= needs[:, shot - 1], -STEP, STEP)
        yield [Group.of_shots(*each) for each in zip(levels, levels >= needs, strict=True)]


def outcome(
    supply: list[Group], requirement: Requirement, thresholds: Any, duds: float
) -> tuple[float, bool]:
    """The chance of passing with these groups, and whether a pass would carry a warning."""
    course, groups, unused = AssessmentProgress(requirement), dict[int, Group](), iter(supply)
    while isinstance(course.due, AssessmentTask) and not course.due.is_count:
        if course.due is AssessmentTask.EQUIPMENT_CHECK:
            course = course.after_check(fault=False)
        else:
            groups[course.place] = group = next(unused)
            course = course.after_group(requirement.estimate(group))
    if not (
        course.due is AssessmentTask.COUNT_TEST and course.assessment and course.assessment.low
    ):
        return 0.0, False
    fires, n = (1 - duds) * thresholds.cdf(course.assessment.low.level), requirement.n_low
    chance = fires**n * (1 + n * (1 - fires) * fires ** (n - 1))
    others = alternatives(list(groups.values()), requirement)
    return chance, not all(other.applies for other in others)


def main(assessments: int) -> None:
    print("| The lot is | Analysed as | Passes | Passes with no warning of another distribution |")
    for seed, (name, (thresholds, duds)) in enumerate(LOTS.items()):
        working = 2 * MEAN if duds else float(thresholds.ppf(RELIABILITY))
        lots = list(islice(staircases(thresholds, duds, np.random.default_rng(seed)), assessments))
        for law in ("normal", "logistic"):
            requirement = Requirement(DISTRIBUTIONS[law], RELIABILITY, 0.95, working)
            chances, warned = np.array([outcome(s, requirement, thresholds, duds) for s in lots]).T
            silent = (chances * (1 - warned)).mean()
            print(f"| {name} | {law} | {chances.mean():.1%} | {silent:.1%} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
