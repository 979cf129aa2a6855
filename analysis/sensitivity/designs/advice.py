"""What a design asked for before each shot of a test, and what it asks for now."""

import math
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np

from analysis.sensitivity.designs.base import Design, NoLevel
from analysis.sensitivity.group import Group


@dataclass(frozen=True)
class DesignAdvice:
    recommended: list[float | None]
    next_level: float | None
    reason: str | None  # why there is no next level
    warning: str | None


def advise(design: Design, group: Group) -> DesignAdvice:
    levels, responses = group.levels.tolist(), (group.responses > 0).tolist()
    asked: list[float | None] = []
    for shots in range(len(levels) + 1):
        try:
            asked.append(design.next_level(levels[:shots], responses[:shots]))
            reason = None
        except NoLevel as error:
            asked.append(None)
            reason = str(error)
    warning = None if reason else design.warning(levels, responses)
    return DesignAdvice(asked[:-1], asked[-1], reason, warning)


def replay_warning(design: Design, group: Group) -> str | None:
    """Why replaying this design cannot calibrate the group's bounds, if it cannot."""
    if group.shots > design.MOST_REPLAYED:
        return _(
            "This design is replayed for at most {shots} shots, so the calibration uses the same "
            "levels again."
        ).format(shots=design.MOST_REPLAYED)
    if departs(design, group):
        return _(
            "These are not the levels that this design would have chosen, so the calibrated "
            "bounds may not hold. Give it the settings that the test had."
        )
    return None


def departs(design: Design, group: Group) -> bool:
    """Whether the later shots are often far from the levels that the design asked for."""
    if not group.ordered or group.shots < 16:
        return False
    later = slice(group.shots // 2, None)
    asked = [math.nan if level is None else level for level in advise(design, group).recommended]
    miss = np.abs(design.axis.to_t_or_floor(asked) - design.axis.to_t(group.levels))[later]
    return bool(np.mean(miss > 0.15 * np.ptp(design.axis.to_t(group.levels[later]))) > 0.1)


# The name that it was released under.
Advice = DesignAdvice
