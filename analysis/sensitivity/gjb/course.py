"""The released names of what is in `progress.py`."""

from analysis.sensitivity.gjb.progress import AssessmentProgress as Course
from analysis.sensitivity.gjb.progress import AssessmentTask as Task
from analysis.sensitivity.gjb.progress import Conclusion, after_count
from analysis.sensitivity.gjb.progress import is_usable_group as is_sound

__all__ = ["Conclusion", "Course", "Task", "after_count", "is_sound"]
