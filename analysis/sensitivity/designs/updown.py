"""The up-down (Bruceton) design."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.designs.base import Description, Design, Guess, NoLevel, Setting
from analysis.sensitivity.distributions import Flags, Floats


@dataclass(frozen=True)
class UpDown(Design):
    """Levels are rungs of a ladder, counted in whole steps, so that rounding cannot drift."""

    NAME = "updown"
    TRIALS = 4000
    MOST_REPLAYED = 2000
    SMOOTH = False

    start: float
    step: float  # on a log axis, the ratio between two levels

    @classmethod
    def describe(cls) -> Description:
        return Description(
            _("Up-down"),
            _("Up-down is the design of GJB 6478: one step down after a fire, one up otherwise."),
            (
                Setting(
                    "start",
                    _("Start level"),
                    _("Your best guess of the level at which half the items fire."),
                ),
                Setting(
                    "step",
                    _("Step"),
                    _("About one standard deviation. On a log scale, a ratio such as 1.05."),
                    positive=True,
                    log_unit=_("(a ratio)"),
                ),
            ),
            _("start {start}, step {step}"),
        )

    @property
    def guess(self) -> Guess:
        return Guess(self.axis, float(self.axis.to_t(self.start)), self.step_t)

    def __post_init__(self) -> None:
        if self.axis.log and not 1 < self.step < math.inf:
            raise BadData(_("A logarithmic step is a ratio, and must be above 1."))
        if not 0 < self.step < math.inf or not math.isfinite(self.start):
            raise BadData(_("The start must be a number, and the step a number above 0."))
        allowed = self.grid.allowed
        if allowed and not allowed[0] <= self.start <= allowed[-1]:
            raise BadData(_("{level:g} lies beyond the allowed levels.").format(level=self.start))
        near = self._level(self._rungs(self._foot, [-1, 0, 1])).tolist()
        ends = allowed[:1] + allowed[-1:]
        too_fine = not (self.axis.log or allowed) and self.step < (self.grid.resolution or 0)
        if too_fine or len(set(near)) < (2 if near[1] in ends else 3):
            raise BadData(
                _("Rounding would swallow a step of {step:g}: choose a larger one.").format(
                    step=self.step
                )
            )

    @property
    def step_t(self) -> float:
        return math.log(self.step) if self.axis.log else self.step

    @property
    def _foot(self) -> float:
        return float(self.axis.to_t(self.grid.nearest(self.start)))

    def next_level(self, levels: Sequence[float], responses: Sequence[bool]) -> float:
        level = super().next_level(levels, responses)
        if len(levels) and level == self.grid.nearest(levels[-1]):
            raise NoLevel(
                _("No level that can be applied lies one step on from {level:g}.").format(
                    level=level
                )
            )
        return level

    def warning(self, levels: Sequence[float], responses: Sequence[bool]) -> str | None:
        """Always None: a staircase that cannot go on raises in `next_level`."""
        return None

    def replay(self, thresholds: Floats, axis: Axis) -> Batch:
        tests, shots = thresholds.shape
        ladder = self._level(self._rungs(self._foot, np.arange(-shots, shots + 1)))
        t = axis.to_t_or_floor(ladder)
        cells = np.empty((shots, tests), np.intp)
        rung = np.full(tests, shots)
        for shot, items in enumerate(thresholds.T):
            withstood = t[rung] <= items
            cells[shot] = 2 * rung + withstood
            rung += 2 * withstood - 1
        low, high = cells.min() // 2, cells.max() // 2 + 1
        width = 2 * (high - low)
        cells += width * np.arange(tests) - 2 * low
        counts = np.bincount(cells.ravel(), minlength=tests * width)
        return Batch.of_tallies(t[low:high], counts.reshape(tests, -1, 2))

    def _proposer(self, tests: int) -> Callable[[Floats, Flags], Floats]:
        foot = self._foot
        return lambda t, responded: self._rungs(foot, t.shape[1] - 2 * responded.sum(axis=1))

    def _propose(self, t: Floats, responded: Flags) -> Floats:
        foot, rung = self._foot, 0
        on_rung: dict[tuple[int, float], bool] = {}
        for applied, response in zip(t[0].tolist(), responded[0].tolist(), strict=True):
            for tried in (rung, round((applied - foot) / self.step_t)):
                if (tried, applied) not in on_rung:
                    level = self._level(self._rungs(foot, tried))
                    miss = abs(self.axis.to_t_or_floor(level) - applied)
                    on_rung[tried, applied] = bool(miss < 1e-6 * self.step_t)
                if on_rung[tried, applied]:
                    rung = tried
                    break
            else:  # A level off the ladder was applied: the ladder moves to it.
                foot, rung, on_rung = applied, 0, {}
            rung += -1 if response else 1
        return self._rungs(foot, [rung])

    def _rungs(self, foot: float, rungs: ArrayLike) -> Floats:
        t = foot + np.asarray(rungs) * self.step_t
        return np.where(np.abs(t) < 1e-9 * self.step_t, 0.0, t)  # 0.3 - 3 * 0.1 is 0
