"""What a campaign is to show, and how. It is fixed at the start, and stored with it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from gettext import gettext as _
from statistics import median_low
from typing import Any

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb import steps
from analysis.sensitivity.gjb.dixon_mood import MOST_LEVELS
from analysis.sensitivity.gjb.requirement import ALPHAS, Requirement
from controller.bench.plan import STIMULUS_FORMAT, RunPlan, Stimulus
from controller.bench.runs import Run
from controller.errors import Refused
from controller.punctuation import as_list
from db.json_format import JsonFormat


@dataclass(frozen=True)
class StartAndStep:
    """The start and the step of an up-down run."""

    start: float
    step: float

    @classmethod
    def of(cls, run: Run, axis: Axis) -> "StartAndStep":
        """The run's start and step: from its settings or, if it was imported, from its levels."""
        if run.plan.design == "updown":
            return cls(run.plan.parameters["start"], run.plan.parameters["step"])
        if not run.valid:
            return cls(0.0, 0.0)
        t = axis.to_t(np.unique(steps.merged(run.group.levels, axis)))
        step = float(np.ptp(t)) / max(len(t) - 1, 1)
        start = run.levels[0] if run.plan.ordered else median_low(run.levels)
        return cls(start, float(f"{math.exp(step) if axis.log else step:.5g}"))


@dataclass(frozen=True, kw_only=True)
class AssessmentSettings:
    stimulus: Stimulus
    dist: str
    reliability: float
    confidence: float
    working_level: float
    start: float  # of the first run, be it the pre-test or group 1
    step: float
    pre_test: bool = False
    alpha: float = ALPHAS[0]
    reverse_from: float | None = None
    skip_lead_in: bool = False
    serials: bool = False

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "AssessmentSettings":
        return SETTINGS_FORMAT.read(settings)

    @cached_property
    def requirement(self) -> Requirement:
        """Raises BadData for settings outside the standard's tables."""
        return Requirement(
            DISTRIBUTIONS[self.dist],
            self.reliability,
            self.confidence,
            self.working_level,
            self.alpha,
            self.reverse_from,
            self.skip_lead_in,
            self.stimulus.grid,
        )

    def up_down(self, shots: int, start: float, step: float) -> RunPlan:
        """An up-down run's plan. Refused if rounding would make its steps unequal."""
        plan = self._plan(design="updown", shots=shots, parameters={"start": start, "step": step})
        levels = (*reversed(_sweep(plan, fires=True)), *_sweep(plan, fires=False)[1:])
        if not steps.are_equal(levels, plan.axis, self.stimulus.grid):
            raise Refused(
                _("The levels that can be applied, {levels}, are too far from equal steps.").format(
                    levels=as_list(f"{level:g}" for level in levels)
                ),
                about="step",
            )
        return plan

    def count_test(self, shots: int, level: float, allowed_failures: int) -> RunPlan:
        return self._plan(
            design="fixed",
            shots=shots,
            parameters={"level": level},
            allowed_failures=allowed_failures,
        )

    def _plan(self, **own: Any) -> RunPlan:
        return RunPlan(
            stimulus=self.stimulus,
            dist=self.dist,
            reverse_from=self.reverse_from,
            reliability=self.reliability,
            confidence=self.confidence,
            serials=self.serials,
            skip_lead_in=self.skip_lead_in,
            **own,
        )


SETTINGS_FORMAT = JsonFormat(
    AssessmentSettings,
    STIMULUS_FORMAT.under("stimulus"),
    "dist",
    "reliability",
    "confidence",
    "working_level",
    "start",
    "step",
    "pre_test",
    "alpha",
    "reverse_from",
    "skip_lead_in",
    "serials",
)


def _sweep(plan: RunPlan, *, fires: bool) -> list[float]:
    """The start, and the levels to one side of it that a valid group is likely to use."""
    levels = [plan.next_level([], [])]
    with suppress(BadData, Refused):
        while len(levels) <= MOST_LEVELS // 2:
            levels.append(plan.next_level(levels, [fires] * len(levels)))
    return levels
