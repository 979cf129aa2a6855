"""From a stimulus to t, the scale on which thresholds are modelled and steps are equal."""

from dataclasses import dataclass
from gettext import gettext as _

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import BadData
from analysis.sensitivity.distributions import Floats


@dataclass(frozen=True)
class Axis:
    """Converts between levels and t. A response always grows likelier as t rises."""

    log: bool = False
    reverse_from: float | None = None  # t comes from this constant minus the stimulus

    @property
    def reversed(self) -> bool:
        return self.reverse_from is not None

    def to_t(self, levels: ArrayLike) -> Floats:
        """Raises BadData for a level that has no logarithm."""
        strength = self._strength(levels)
        if not self.log:
            return strength
        if (strength <= 0).any():
            level = np.ravel(levels)[strength.argmin()]
            if self.reversed:
                message = _("A log scale needs levels below {constant:g}, and {level:g} is not.")
            else:
                message = _("A log scale needs levels above 0, and {level:g} is not.")
            raise BadData(message.format(level=level, constant=self.reverse_from))
        return np.log(strength)

    def to_t_or_floor(self, levels: ArrayLike) -> Floats:
        """For simulated levels: one that has no logarithm lies below every threshold."""
        strength = self._strength(levels)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(strength, 0)) if self.log else strength

    def from_t(self, t: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self._strength(np.exp(np.asarray(t, float)) if self.log else t)

    def _strength(self, levels: ArrayLike) -> Floats:
        levels = np.asarray(levels, float)
        return levels if self.reverse_from is None else self.reverse_from - levels
