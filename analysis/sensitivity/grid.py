"""The levels that an instrument can apply."""

import math
from dataclasses import dataclass
from decimal import Decimal
from gettext import gettext as _

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Floats

_NOISE = 1e-7  # of the distance between two levels: 0.1 + 0.2 is on a grid of 0.1
_DIGITS = 12


@dataclass(frozen=True)
class Grid:
    """A list of allowed levels, or else multiples of a resolution, or else any level."""

    resolution: float | None = None
    allowed: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.resolution is not None and not 0 < self.resolution < math.inf:
            raise BadData(_("The resolution must be a number above 0."))
        allowed = tuple(sorted(set(self.allowed)))
        if len(allowed) == 1 or not all(map(math.isfinite, allowed)):
            raise BadData(_("A list of allowed levels needs at least two different numbers."))
        object.__setattr__(self, "allowed", allowed)

    def nearest(self, levels: ArrayLike) -> Floats:
        """Round to the nearest levels that can be applied. Halves go up."""
        return self._round(levels, 0.5 + _NOISE)

    @property
    def finest(self) -> float:
        """The least distance between two levels: 0 if any level can be applied."""
        return float(np.diff(self.allowed).min()) if self.allowed else self.resolution or 0.0

    def within(self, low: float, high: float) -> tuple[float, float]:
        """The lowest and the highest level that lie within these limits, which may be infinite."""
        first, last = low, high
        if self.finest:
            first, last = float(self._round(low, 1 - _NOISE)), float(self._round(high, _NOISE))
        if not low <= first < last <= high:
            raise BadData(_("No level that can be applied lies between the limits."))
        return first, last

    def harder(self, level: float, axis: Axis) -> float:
        """The nearest level at which a response is no likelier."""
        up = axis.reversed
        if self.allowed and (level > self.allowed[-1] if up else level < self.allowed[0]):
            raise BadData(_("{level:g} lies beyond the allowed levels.").format(level=level))
        return float(self._round(level, 1 - _NOISE if up else _NOISE))

    def _round(self, levels: ArrayLike, lift: float) -> Floats:
        levels = np.asarray(levels, float)
        if self.allowed:
            place = np.interp(levels, self.allowed, np.arange(len(self.allowed)))
            return np.asarray(np.take(self.allowed, (place + lift).astype(int)), float)
        if self.resolution is None:
            return _clean(levels)
        # Dividing whole numbers gives 0.3 where multiplying by 0.1 gives 0.30000000000000004.
        top, bottom = Decimal(f"{self.resolution:.{_DIGITS}g}").as_integer_ratio()
        return np.asarray(np.floor(levels / self.resolution + lift) * float(top) / float(bottom))


def _clean(levels: Floats) -> Floats:
    """Without the noise of binary fractions."""
    size = np.ceil(np.log10(np.abs(levels), where=levels != 0, out=np.zeros_like(levels)))
    shift = 10.0 ** np.clip(_DIGITS - size, 0, 22)
    return np.asarray(np.rint(levels * shift) / shift + 0.0)
