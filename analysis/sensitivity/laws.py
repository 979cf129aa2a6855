"""The released names of what is in `distributions.py`."""

from analysis.sensitivity.distributions import DISTRIBUTIONS as LAWS
from analysis.sensitivity.distributions import Distribution as Law
from analysis.sensitivity.distributions import Flags, Floats

__all__ = ["LAWS", "Flags", "Floats", "Law"]
