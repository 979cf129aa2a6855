"""Whether a monitor is there: its lock on the record, and the screen's alarm when it is not."""

from gettext import gettext as _
from pathlib import Path

from filelock import FileLock, Timeout

from controller.clock import Clock
from controller.errors import Refused
from db.alarms import Alarm, AlarmKind, add_alarm, end_alarm, open_alarms
from db.chambers import held_set_points
from db.errors import RecordFault
from db.heartbeat import last_heartbeat
from db.record import Record


class AlreadyRunning(Refused):
    """The record has its monitor."""


def monitor_file(record: Path, suffix: str) -> Path:
    """Beside the record itself, by whichever link it was reached."""
    real = record.resolve()
    return real.with_name(f"{real.name}.monitor.{suffix}")


def claim(record: Path, suffix: str = "lock") -> FileLock:
    """Become the record's one monitor. The system frees the lock if the process is killed."""
    lock = FileLock(monitor_file(record, suffix), thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout as error:
        message = _("A monitor is already running on {path}.")
        raise AlreadyRunning(message.format(path=record)) from error
    except OSError as error:
        raise RecordFault(f"{lock.lock_file}: {error.strerror}") from error
    return lock


def is_running(beside: Path, lock: str = "lock") -> bool:
    try:
        if monitor_file(beside, lock).exists():
            claim(beside, lock).release()
    except AlreadyRunning:
        return True
    return False


def watch_the_monitor(record: Record, clock: Clock) -> list[Alarm]:
    """Raise or end the alarm that the monitor cannot raise itself. Return the open alarms."""
    with record.reading():
        alarms, now = open_alarms(record), clock.now()
        missed = is_missed(record, now)
    if missed == bool(_silences(alarms)):
        return alarms
    with record.writing():
        # Another screen may have been quicker.
        silences = _silences(open_alarms(record))
        if not missed:
            for alarm in silences:
                end_alarm(record, alarm.id, now)
        elif not silences:
            add_alarm(record, Alarm(now, AlarmKind.MONITOR_SILENT))
        return open_alarms(record)


def is_missed(record: Record, now: float) -> bool:
    """Whether a monitor should be running, and is not."""
    heartbeat = last_heartbeat(record)
    if heartbeat and heartbeat.pid is not None:
        return not heartbeat.alive(now)
    # It was stopped on purpose, or never started: that matters only if a chamber is held.
    return bool(held_set_points(record))


def _silences(alarms: list[Alarm]) -> list[Alarm]:
    return [a for a in alarms if a.kind == AlarmKind.MONITOR_SILENT and a.ended_at is None]
