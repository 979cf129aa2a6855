"""A simulated fixture: a lid, an item with a hidden threshold, and a log of all that reached it."""

import math
from dataclasses import dataclass


@dataclass(eq=False)
class SimulatedItem:
    threshold: float
    ohms: float
    fired: bool = False


@dataclass(frozen=True)
class OutputPulse:
    """One time that the output was on."""

    level: float  # as programmed
    seconds: float  # infinite if it was left on
    lid_closed: bool
    item: SimulatedItem | None


class Fixture:
    """Levels and thresholds are currents, in the unit that the simulated set was given."""

    def __init__(self) -> None:
        self.lid_closed = False
        self.item: SimulatedItem | None = None
        self.log: list[OutputPulse] = []

    @property
    def fired(self) -> bool:
        return self.item is not None and self.item.fired

    @property
    def ohms(self) -> float:
        """An empty fixture is an open circuit, and so is an item that has fired."""
        return math.inf if self.item is None or self.item.fired else self.item.ohms

    def load(self, threshold: float, ohms: float = 1.0) -> None:
        """Put in a new item and close the lid. An infinite threshold makes a dummy resistor."""
        self.item = SimulatedItem(threshold, ohms)
        self.lid_closed = True

    def expose(self, level: float, seconds: float, *, at_most: float = math.inf) -> None:
        """`at_most` is all that the source's voltage limit lets through."""
        self.log.append(OutputPulse(level, seconds, self.lid_closed, self.item))
        if self.item and math.isfinite(self.ohms):
            self.item.fired = min(abs(level), at_most) >= self.item.threshold


# The names that these were released under.
Exposure = OutputPulse
Item = SimulatedItem
