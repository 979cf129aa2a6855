"""Released names, for programs that import them from here. The monitor does not."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from controller.monitor.backups import Backups
from controller.monitor.destinations import NotifyCommand
from controller.monitor.wording import describe
from db.alarms import Alarm
from db.messages import Message

__all__ = ["Backups", "Notifier"]


class Notifier:
    """Runs the command once for each alarm, in order, on a thread of its own."""

    def __init__(self, command: Sequence[str]) -> None:
        self.failure = ""  # of the latest run
        self._command = command
        self._thread = ThreadPoolExecutor(1)

    def send(self, alarm: Alarm) -> None:
        if self._command:
            self._thread.submit(self._run, alarm)

    def close(self) -> None:
        self._thread.shutdown()

    def _run(self, alarm: Alarm) -> None:
        message = Message(alarm.at, "", describe(alarm), kind=alarm.kind, chamber=alarm.chamber)
        self.failure = NotifyCommand(self._command).send(message)
