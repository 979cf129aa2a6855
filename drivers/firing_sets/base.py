"""What the shot cycle asks of any firing set. Levels are in the unit that the bench file names."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class PulseReading:
    """What the instrument saw of a pulse. It advises; the operator states the outcome."""

    level: float | None = None  # as measured, not as programmed
    volts: float | None = None
    in_compliance: bool = False
    nominal_width_ms: float | None = None
    reply: str = ""


class FiringSet(Protocol):
    """Methods raise InstrumentFault, or BadSettings for a level that the instrument cannot give."""

    def connect(self) -> str:
        """Open or reopen the port, leave the output off, and return the instrument's identity.

        An instrument other than the one first met is refused.
        """

    def interlock_closed(self) -> bool | None:
        """Ask the instrument now. None for a set that has no way to say."""

    def prepare(self, level: float, width_ms: float | None = None) -> float:
        """Write every setting of one pulse and read each back. Return the level read back.

        `width_ms` may shorten the bench file's pulse. A set may withhold the level until `pulse`.
        """

    def verify(self) -> None:
        """Read back again all that `prepare` wrote."""

    def pulse(self) -> PulseReading:
        """Send the pulse command, once and only after `prepare`. The instrument ends the pulse."""

    def continuity_ohms(self) -> float:
        """Measure the item with the small fixed current. Infinite for an open circuit."""

    def make_safe(self) -> None:
        """Undo `prepare`: output off, and the level at zero."""

    def close(self) -> None: ...
