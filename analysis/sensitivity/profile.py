"""Likelihood-ratio bounds, from the signed root of the profile likelihood.

Bounding the level for a probability and bounding the probability at a level ask one question:
may the curve pass through the point (q, z)? They differ only in the path along which it moves.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from analysis.sensitivity.batch import Batch
from analysis.sensitivity.crossing import RootFinder
from analysis.sensitivity.distributions import Distribution, Flags, Floats
from analysis.sensitivity.fit import errors, point_error
from analysis.sensitivity.likelihood import EXACT, FitMaxima, ProfileLikelihood, maximise_through

_SEARCH = RootFinder(stride=0.3, growth=2, close=1e-8, narrow=1e-10)
_FAR_SPANS = 1e4  # a level this many tested ranges away is as good as infinite
_FAR_Z = 37.0  # beyond this a probability is 0 or 1 in floats


@dataclass(frozen=True)
class Paths:
    """For each test, the points (q, z) + sinh(v)·(dq, dz), where v runs towards the bound.

    v = 0 is the estimate, and dq or dz its standard error. A test with no fit has stand-ins.
    """

    q: Floats
    z: Floats
    dq: Floats
    dz: Floats
    low: Floats  # the ends of v
    high: Floats

    @classmethod
    def of_levels(
        cls, batch: Batch, law: Distribution, tops: FitMaxima, z: Floats, side: Floats
    ) -> Self:
        """`side` is 1 for the bound at higher t, and -1 for the one at lower t."""
        error = point_error(*errors(batch, law, tops), z)
        span = tested_span(batch)
        # A fit that is nearly flat makes a poor starting point.
        usable = error < 100 * span
        q, unit = np.where(usable, [tops.mu + z * tops.scale, error], [batch.mean, span])
        far = np.arcsinh(_FAR_SPANS * span / unit)
        return cls(q, z, side * unit, 0 * unit, -far, far)

    @classmethod
    def of_probabilities(
        cls, batch: Batch, law: Distribution, tops: FitMaxima, q: Floats, side: Floats
    ) -> Self:
        """`side` is 1 for the lower bound on the probability, which moves the curve to higher t."""
        z = (q - tops.mu) / tops.scale
        error = point_error(*errors(batch, law, tops), z) / tops.scale
        usable = (np.abs(z) < _FAR_Z) & (error > 0)
        z, dz = np.where(usable, z, 0), -side * np.where(usable, error, law.sd)
        low, high = np.sort(np.arcsinh([(-_FAR_Z - z) / dz, (_FAR_Z - z) / dz]), axis=0)
        return cls(q, z, 0 * dz, dz, low, high)

    @property
    def side(self) -> Floats:
        return np.sign(self.dq - self.dz)

    def point(self, v: Floats) -> tuple[Floats, Floats]:
        distance = np.sinh(v)
        return self.q + distance * self.dq, self.z + distance * self.dz

    def value(self, v: Floats) -> Floats:
        """Whichever of q and z moves."""
        return np.where(self.dz == 0, self.q, self.z) + np.sinh(v) * (self.dq + self.dz)

    def only(self, chosen: Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


def tested_span(batch: Batch) -> Floats:
    """The range of t that was tested. With one level it is an arbitrary positive length."""
    return np.where(batch.span > batch.noise, batch.span, np.abs(batch.mean) + 1)


def signed_root(top: Floats, pinned: ProfileLikelihood) -> Floats:
    """Positive where the pinned point lies at higher t than the data would put it."""
    loss = np.maximum(top - pinned.log_likelihood, 0)
    return np.asarray(np.copysign(np.sqrt(2 * loss), pinned.pull))


def ratio_bounds(
    batch: Batch, law: Distribution, top: Floats, paths: Paths, critical: float
) -> Floats:
    """Where on its path each signed root reaches `critical`. `top` is the best log-likelihood."""

    def excess(v: Floats, chosen: Flags) -> Floats:
        path = paths.only(chosen)
        pinned = maximise_through(batch.only(chosen), law, *path.point(v), EXACT)
        return np.asarray(path.side * signed_root(top[chosen], pinned) - critical)

    wald = np.full(len(batch), np.arcsinh(critical))
    return _SEARCH.crossing(excess, wald, paths.low, paths.high)
