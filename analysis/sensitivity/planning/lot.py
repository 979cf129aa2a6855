"""A lot with a known distribution, and simulated tests of it."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from gettext import gettext as _
from typing import Self

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.batch import Batch
from analysis.sensitivity.designs.base import Design, Guess
from analysis.sensitivity.distributions import Distribution, Floats


@dataclass(frozen=True)
class SimulatedLot:
    law: Distribution
    axis: Axis
    mu: float  # in t
    scale: float

    @classmethod
    def guessed(cls, law: Distribution, mean: float, sd: float, reverse_from: float | None) -> Self:
        """From the 50% level and the standard deviation, both in the stimulus's own unit."""
        axis = Axis(law.log, reverse_from)
        mu = float(axis.to_t(mean))
        sd_t = sd / math.exp(mu) if law.log else sd
        if not 1e-6 * abs(mean) < sd < 1e12 or not abs(mean) < 1e12 or (law.log and sd_t > 2):
            raise BadData(
                _("A standard deviation of {sd:g} does not fit a mean of {mean:g}.").format(
                    sd=sd, mean=mean
                )
            )
        return cls(law, axis, mu, sd_t / law.sd)

    @property
    def sd(self) -> float:
        return self.scale * self.law.sd

    def point(self, share: float) -> float:
        """The t at which this share responds."""
        return self.mu + self.scale * float(self.law.quantile(share))

    @property
    def guess(self) -> Guess:
        return Guess(self.axis, self.mu, self.sd)

    def level(self, sds: float) -> float:
        return self.guess.level(sds)

    def misjudged(self, shift: float, stretch: float) -> Self:
        return replace(self, mu=self.mu + shift * self.sd, scale=self.scale * stretch)

    def thresholds(self, shots: int, tests: int, seed: int) -> Floats:
        return self.mu + self.scale * _items(self.law, shots, tests, seed)

    def tested(self, design: Design, shots: int, tests: int, seed: int) -> Batch:
        return design.replay(self.thresholds(shots, tests, seed), self.axis)


@lru_cache(maxsize=2)
def _items(law: Distribution, shots: int, tests: int, seed: int) -> Floats:
    return np.asfortranarray(law.draw(np.random.default_rng(seed), (tests, shots)))


# The name that it was released under.
Lot = SimulatedLot
