"""The released names of what is in `distributions.py`."""

from analysis.life.distributions import LIFE_DISTRIBUTIONS as LAWS
from analysis.life.distributions import LifeDistribution as Law

__all__ = ["LAWS", "Law"]
