"""A set that the operator adjusts and releases by hand, such as a drop tester."""

from gettext import gettext as _

from drivers.errors import BadSettings
from drivers.firing_sets.base import PulseReading
from drivers.firing_sets.settings import ManualSetSettings


class ManualSet:
    """With no wire, only the limits are left to check."""

    def __init__(self, settings: ManualSetSettings) -> None:
        self._settings = settings

    def connect(self) -> str:
        return "manual"

    def interlock_closed(self) -> None:
        return None

    def prepare(self, level: float, width_ms: float | None = None) -> float:
        self._settings.width_of_pulse(width_ms)
        self._settings.check_level(level)
        return level

    def verify(self) -> None:
        pass

    def pulse(self) -> PulseReading:
        return PulseReading()

    def continuity_ohms(self) -> float:
        raise BadSettings(_("A manual set cannot check continuity."))

    def make_safe(self) -> None:
        pass

    def close(self) -> None:
        pass
