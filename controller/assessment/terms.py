"""The released names of what is in `settings.py`."""

from controller.assessment.settings import AssessmentSettings as Terms
from controller.assessment.settings import StartAndStep as Ladder

__all__ = ["Ladder", "Terms"]
