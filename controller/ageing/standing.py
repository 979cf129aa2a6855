"""The released names of what is in `status.py`."""

from controller.ageing.status import STEADY_S, Readiness, exposure, readiness, was_steady
from controller.ageing.status import StudyStatus as Standing
from controller.ageing.status import study_status as standing

__all__ = ["STEADY_S", "Readiness", "Standing", "exposure", "readiness", "standing", "was_steady"]
