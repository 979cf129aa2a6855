"""The released names of what is in `performance.py`."""

from analysis.sensitivity.planning.performance import DesignPerformance as Prospect
from analysis.sensitivity.planning.performance import DesignSimulator as Trial

__all__ = ["Prospect", "Trial"]
