"""The released names of what is in `active_alarms.py`."""

from controller.monitor.active_alarms import ActiveAlarms as Board
from controller.monitor.active_alarms import AlarmCause as Condition

__all__ = ["Board", "Condition"]
