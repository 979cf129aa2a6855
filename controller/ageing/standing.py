"""The released names of what is in `status.py`."""

from controller.ageing.status import STEADY_S, Readiness, exposure, readiness, standing, was_steady
from controller.ageing.status import StudyStatus as Standing

__all__ = ["STEADY_S", "Readiness", "Standing", "exposure", "readiness", "standing", "was_steady"]
