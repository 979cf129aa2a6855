"""Telling people that the monitor cannot run, with no help from the record."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pydantic import ConfigDict

from controller.clock import SystemClock
from controller.config import record_path
from controller.monitor.destinations import send_to_all
from controller.monitor.messages import failure_message
from controller.monitor.polling import Poller
from controller.monitor.presence import AlreadyRunning, is_running, monitor_file
from controller.monitor.settings import NotifySettings
from controller.monitor.wording import describe, error_words
from controller.paths import bench_path
from db.alarms import Alarm, AlarmKind
from db.errors import RecordFault
from drivers.chambers.base import Chamber
from drivers.errors import BadSettings
from drivers.settings import Settings, load_settings

# A service manager starts a failed monitor again every few seconds.
_REPEAT_AFTER_S = 3600
_POLLING_PATIENCE_S = 20


class _NotifyKeys(NotifySettings):
    model_config = ConfigDict(extra="ignore")


class _BenchNotifyKeys(Settings):
    """What can be used of a bench file that has a mistake somewhere else."""

    model_config = ConfigDict(extra="ignore")
    monitor: _NotifyKeys


@contextmanager
def notifying_of_failed_start(bench: Path | None, db: Path | None) -> Iterator[dict[str, Chamber]]:
    """Notify if the start fails, and check the chambers that the caller put in the dictionary."""
    chambers: dict[str, Chamber] = {}
    try:
        yield chambers
    except AlreadyRunning:
        raise
    except Exception as error:
        with suppress(BadSettings):  # then nothing says whom to tell
            _tell(bench, db, error_words(error), chambers)
        raise


def notify_settings(bench: Path | None) -> NotifySettings:
    return load_settings(_BenchNotifyKeys, bench_path(bench)).monitor


def note_places(bench: Path | None, db: Path | None) -> list[Path]:
    """Beside which files to note that people were told. The record's folder may be missing."""
    places = [bench_path(bench)]
    with suppress(BadSettings):
        places.insert(0, record_path(db, bench, restoring=True))
    return places


def _tell(bench: Path | None, db: Path | None, why: str, chambers: dict[str, Chamber]) -> None:
    settings, places = notify_settings(bench), note_places(bench, db)
    with suppress(OSError, RecordFault):
        if is_running(places[0]):
            return  # that monitor does the notifying
    too_hot, now = _too_hot(chambers), SystemClock.now()
    findings = "\n".join([why, *sorted(too_hot)])
    if not is_repeat(places, findings, now):
        message = failure_message(settings.site, now, why, started=False, seen=too_hot.values())
        failures = send_to_all(settings, message, second_list=True)
        if not all(failures.values()):
            note_told(places, findings, now)


def _too_hot(chambers: dict[str, Chamber]) -> dict[str, str]:
    """Read each chamber once, and describe those over their limit. Each restart repeats it."""
    with closing(Poller(chambers.values(), SystemClock())) as poller:
        polls = poller.poll({}, _POLLING_PATIENCE_S)
    found = {}
    for poll in polls:
        celsius = poll.reading.temperature_c if poll.reading else poll.doubtful_c
        limit_c = chambers[poll.chamber].settings.limit_c
        if celsius is not None and celsius > limit_c:
            detail = {"celsius": celsius, "limit_c": limit_c}
            alarm = Alarm(0, AlarmKind.OVER_TEMPERATURE, poll.chamber, detail=detail)
            found[poll.chamber] = describe(alarm)
    return found


def is_repeat(
    beside: Iterable[Path],
    why: str,
    now: float,
    *,
    note: str = "failed",
    within_s: float = _REPEAT_AFTER_S,
) -> bool:
    """Whether people were told of this same failure a short while ago."""
    for path in beside:
        with suppress(OSError, ValueError):
            at, digest = monitor_file(path, note).read_text("ascii").split()
            if digest == _digest(why) and 0 <= now - float(at) < within_s:
                return True
    return False


def note_told(beside: Iterable[Path], why: str, now: float, *, note: str = "failed") -> None:
    for path in beside:
        with suppress(OSError):
            monitor_file(path, note).write_text(f"{now} {_digest(why)}", "ascii")
            return


def forget_failure(record: Path) -> None:
    """Forget the last failure after a good start, so that a repeat is notified again."""
    with suppress(OSError):
        monitor_file(record, "failed").unlink()


def _digest(why: str) -> str:
    return hashlib.sha256(why.encode(errors="replace")).hexdigest()
