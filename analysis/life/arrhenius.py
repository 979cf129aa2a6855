"""The Arrhenius line: ln(life in hours) = A + B/T."""

import math
from dataclasses import dataclass
from gettext import gettext as _
from typing import Self, TypeVar

from analysis.errors import NoEstimate
from analysis.life.data import BOLTZMANN_EV, ZERO_C
from analysis.life.newton import Array

YEAR_H = 8760.0
_GAS_CONSTANT_KJ = 8.314462618e-3
LARGEST_LOG = 200.0  # of a number of hours that means anything

_T = TypeVar("_T", float, Array)


def inverse_temperature(celsius: _T) -> _T:
    """1000/T, the scale on which the fits are well conditioned."""
    return 1000 / (celsius + ZERO_C)


def from_log(log_value: float) -> float:
    if not abs(log_value) < LARGEST_LOG:
        raise NoEstimate(_("The extrapolation runs beyond any meaningful number of hours."))
    return math.exp(log_value)


@dataclass(frozen=True)
class ArrheniusLine:
    a: float
    b: float  # in kelvin

    @classmethod
    def of_energy(cls, activation_ev: float) -> Self:
        """A line with the right slope only, for accelerations."""
        return cls(0, activation_ev / BOLTZMANN_EV)

    @property
    def activation_ev(self) -> float:
        return self.b * BOLTZMANN_EV

    @property
    def activation_kj_mol(self) -> float:
        return self.b * _GAS_CONSTANT_KJ

    def log_life(self, celsius: float) -> float:
        return self.a + self.b / (celsius + ZERO_C)

    def life_h(self, celsius: float) -> float:
        if self.b <= 0:
            raise NoEstimate(
                _(
                    "Life rises with temperature in these data, or does not fall, so the "
                    "Arrhenius model does not apply. Check the temperatures against the results."
                )
            )
        return from_log(self.log_life(celsius))

    def acceleration(self, use_c: float, test_c: float) -> float:
        """The hours at `use_c` that one hour at `test_c` stands for."""
        return from_log(self.log_life(use_c) - self.log_life(test_c))


# The names that these were released under.
coldness = inverse_temperature
Line = ArrheniusLine
