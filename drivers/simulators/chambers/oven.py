"""The air in a chamber, with its faults. It advances in closed form, in any step."""

import math
from collections.abc import Callable

AMBIENT_C = 23.0
_RAMP_C_PER_S = 3 / 60
_SETTLING_S = 45.0
_OPEN_DOOR_S = 240.0
_COOLING_S = 3600.0
_RUNAWAY_C = 250.0
_RUNAWAY_S = 5400.0
_RIPPLE_C = 0.15
_RIPPLE_PERIOD_S = 437.0


class Oven:
    """A simulated chamber. Tests change it directly, while the drivers use the wire."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._at = now()
        self._air_c = AMBIENT_C
        self._set_point_c = AMBIENT_C
        self._door_shuts = -math.inf
        self._power_returns = -math.inf
        self._stuck_heater: tuple[float, float] | None = None  # where the air goes, how slowly
        self._drift_c = 0.0
        self._drift_c_per_s = 0.0
        self.humidity = 45.0
        self.sensor_broken = False
        self.set_point_writes = 0

    @property
    def temperature_c(self) -> float:
        self._advance()
        ripple = _RIPPLE_C * math.sin(math.tau * self._at / _RIPPLE_PERIOD_S)
        return self._air_c + self._drift_c + ripple

    @property
    def set_point_c(self) -> float:
        return self._set_point_c

    @property
    def powered(self) -> bool:
        return self._now() >= self._power_returns

    def set_at_panel(self, celsius: float) -> None:
        self._advance()
        self._set_point_c = celsius

    def set_by_wire(self, celsius: float) -> None:
        self.set_at_panel(celsius)
        self.set_point_writes += 1

    def settle(self, celsius: float) -> None:
        """Be steady at this set point, as if it had been set long ago."""
        self.set_at_panel(celsius)
        self._air_c = celsius

    def open_door(self, seconds: float = 30.0) -> None:
        self._advance()
        self._door_shuts = self._at + seconds

    def cut_power(self, seconds: float) -> None:
        """The controller falls silent and the air cools. The set point survives."""
        self._advance()
        self._power_returns = self._at + seconds

    def drift(self, c_per_hour: float) -> None:
        """Creep away from the set point."""
        self._advance()
        self._drift_c_per_s = c_per_hour / 3600

    def fail_heater(self) -> None:
        self._advance()
        self._stuck_heater = (AMBIENT_C, _COOLING_S)

    def run_away(self) -> None:
        """The heater sticks on, whatever the set point."""
        self._advance()
        self._stuck_heater = (_RUNAWAY_C, _RUNAWAY_S)

    def break_sensor(self) -> None:
        """The controller reports the break, and turns the heater off."""
        self._advance()
        self.sensor_broken = True

    def repair(self) -> None:
        """Mend heater, sensor and drift, shut the door and bring the power back."""
        self._advance()
        self._air_c += self._drift_c
        self._drift_c = self._drift_c_per_s = 0.0
        self._door_shuts = self._power_returns = -math.inf
        self._stuck_heater = None
        self.sensor_broken = False

    def _advance(self) -> None:
        now = self._now()
        for change in sorted((self._door_shuts, self._power_returns)):
            if self._at < change < now:
                self._run_until(change)
        if now > self._at:
            self._run_until(now)

    def _run_until(self, end: float) -> None:
        seconds = end - self._at
        if self._at < self._door_shuts:
            self._relax(AMBIENT_C, _OPEN_DOOR_S, seconds)
        elif self._at < self._power_returns:
            self._relax(AMBIENT_C, _COOLING_S, seconds)
        elif self._stuck_heater:
            self._relax(*self._stuck_heater, seconds)
        elif self.sensor_broken:
            self._relax(AMBIENT_C, _COOLING_S, seconds)
        else:
            self._control(seconds)
        self._drift_c += self._drift_c_per_s * seconds
        self._at = end

    def _control(self, seconds: float) -> None:
        """Ramp at full power, then ease in from where the two slopes meet."""
        gap = self._set_point_c - self._air_c
        ramping = min(seconds, max(0.0, abs(gap) / _RAMP_C_PER_S - _SETTLING_S))
        self._air_c += math.copysign(_RAMP_C_PER_S * ramping, gap)
        self._relax(self._set_point_c, _SETTLING_S, seconds - ramping)

    def _relax(self, target_c: float, time_constant_s: float, seconds: float) -> None:
        self._air_c = target_c + (self._air_c - target_c) * math.exp(-seconds / time_constant_s)
