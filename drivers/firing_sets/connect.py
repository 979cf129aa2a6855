"""The driver that a [firing_set] table asks for."""

from drivers.firing_sets.base import FiringSet
from drivers.firing_sets.keithley import Keithley2400
from drivers.firing_sets.manual import ManualSet
from drivers.firing_sets.settings import FiringSetSettings, KeithleySettings, ManualSetSettings
from drivers.firing_sets.text import TextSet
from drivers.link import Link
from drivers.ports import Port


def make_firing_set(settings: FiringSetSettings, port: Port | None = None) -> FiringSet:
    """Opens nothing yet. A `port` stands in for the one that the settings name."""
    if isinstance(settings, ManualSetSettings):
        return ManualSet(settings)
    link = Link(settings, port)
    if isinstance(settings, KeithleySettings):
        return Keithley2400(settings, link)
    return TextSet(settings, link)
