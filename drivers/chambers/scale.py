"""Converting between °C and the numbers on a link."""

from typing import Literal, NamedTuple

Unit = Literal["C", "F", "K"]

# Each unit's value at 0 °C, and its degrees to one °C.
_UNITS = {"C": (0.0, 1.0), "F": (32.0, 1.8), "K": (273.15, 1.0)}

ROOM_C = 15.0  # an oven at rest reads at least this
_COLD_ROOM_C, _HOT_ROOM_C, _HOT_OVEN_C = 10.0, 35.0, 150.0


class Scale(NamedTuple):
    unit: Unit
    decimals: int

    def celsius(self, degrees: float) -> float:
        zero, size = _UNITS[self.unit]
        return round((degrees - zero) / size, 3) + 0.0  # never -0.0

    def counts_to_celsius(self, counts: int) -> float:
        return self.celsius(counts / 10**self.decimals)

    def counts(self, celsius: float) -> int:
        """The nearest step of the link, with its decimal point left out."""
        zero, size = _UNITS[self.unit]
        return round((celsius * size + zero) * 10.0**self.decimals)

    def true_celsius(self, celsius: float, other: "Scale") -> float:
        """The true temperature behind `celsius`, if the link in fact uses the other scale."""
        return other.counts_to_celsius(self.counts(celsius))

    def alternatives(self, *, decimals: bool, unit: bool) -> list["Scale"]:
        """The scales that may be the true one, if the decimals or the unit are only assumed."""
        places = range(self.decimals) or [1]
        found = [Scale(self.unit, place) for place in places if decimals]
        return [*found, Scale("C", self.decimals)] if unit and self.unit != "C" else found


def likelier(scale: Scale, other: Scale, reading: tuple[float, float], limit_c: float) -> bool:
    """Whether a temperature and set point are odd for an oven, and ordinary at the other scale."""
    hottest_c = max(limit_c, _HOT_OVEN_C)
    odd = reading[0] < ROOM_C or min(reading) > hottest_c
    temperature_c, set_point_c = (scale.true_celsius(celsius, other) for celsius in reading)
    # A cold store is at its warmest when it is switched off.
    warmest_c = _HOT_ROOM_C if limit_c < _HOT_ROOM_C else hottest_c
    return odd and _COLD_ROOM_C <= temperature_c <= warmest_c and set_point_c <= hottest_c
