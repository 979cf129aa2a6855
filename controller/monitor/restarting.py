"""Starting the monitor again when it dies, and stopping it, where no service manager does."""

import logging
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path
from subprocess import Popen, TimeoutExpired
from tempfile import TemporaryFile
from threading import Event
from typing import IO

from controller.errors import Refused
from controller.monitor.failures import note_places
from controller.monitor.presence import claim, is_running, monitor_file

RESTART_AFTER_S = 10
_LOOK_EVERY_S = 0.25
_STOP_PATIENCE_S = 120
_RESTARTER_LOCK = "restarter.lock"

_log = logging.getLogger("controller.monitor")


class StopRequest:
    """By a file, since Windows has no signal for a process without a window.

    Only a change in the file is a request, so one left behind cannot stop a later monitor.
    """

    def __init__(self, beside: Path) -> None:
        self._file = monitor_file(beside, "stop")
        self._before = self._read()

    def make(self) -> None:
        self._file.write_text(uuid.uuid4().hex, "ascii")

    def was_made(self) -> bool:
        return self._read() not in (b"", self._before)

    def _read(self) -> bytes:
        with suppress(OSError):
            return self._file.read_bytes()
        return b""


def lock_places(bench: Path | None, db: Path | None) -> list[Path]:
    """The record, if it can be found, and the bench file: a restarter's files lie by the first."""
    found = note_places(bench, db)
    return [place for place in found if place.parent.is_dir()] or found[-1:]


def is_kept_running(bench: Path | None, db: Path | None) -> bool:
    return any(is_running(place, _RESTARTER_LOCK) for place in lock_places(bench, db))


def stop_monitor(bench: Path | None, db: Path | None) -> bool:
    """Stop the monitor and its restarter, and wait for both. Return whether either ran."""
    where, deadline, ran = lock_places(bench, db), time.monotonic() + _STOP_PATIENCE_S, False
    while any(is_running(place, lock) for place in where for lock in ("lock", _RESTARTER_LOCK)):
        if time.monotonic() > deadline:
            raise Refused(_("The monitor did not stop. End its process."))
        # Repeated, since a monitor that was still starting ignores an earlier request.
        for place in where:
            if is_running(place) or is_running(place, _RESTARTER_LOCK):
                StopRequest(place).make()
        ran = True
        time.sleep(_LOOK_EVERY_S)
    return ran


def keep_running(
    bench: Path | None, db: Path | None, start: Callable[[IO[bytes]], Popen[bytes]], stop: Event
) -> None:
    """Restart the monitor until it is stopped. `start` takes a file for its standard error."""
    place = lock_places(bench, db)[0]
    request = StopRequest(place)

    def stopped_within(seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not (stop.is_set() or request.was_made()):
            if time.monotonic() >= deadline:
                return False
            time.sleep(_LOOK_EVERY_S)
        stop.set()
        return True

    def run_one_monitor() -> None:
        with TemporaryFile() as errors:
            monitor = start(errors)
            while monitor.poll() is None:
                if stopped_within(0):
                    StopRequest(lock_places(bench, db)[0]).make()
                with suppress(TimeoutExpired):
                    monitor.wait(_LOOK_EVERY_S)
            if not stopped_within(0):
                errors.seek(0)
                last = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                message = _("The monitor ended with status {status}. Its last line: {line}")
                _log.error(message.format(status=monitor.returncode, line=last))

    lock = claim(place, _RESTARTER_LOCK)
    try:
        while not stop.is_set():
            try:
                # One that was started another way is left to run, and followed when it ends.
                if not is_running(lock_places(bench, db)[0]):
                    run_one_monitor()
            except Exception as error:  # noqa: BLE001 - nothing would start the restarter again
                _log.error(error)
            stopped_within(RESTART_AFTER_S)
    finally:
        lock.release()
