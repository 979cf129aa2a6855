"""Calling `heartbeat_url`, so that a service outside notices when the calls stop."""

import re
from gettext import gettext as _
from threading import Thread

from controller.clock import Clock
from controller.monitor.addresses import fill_in
from controller.monitor.settings import MonitorSettings
from drivers.errors import BadSettings

_PATIENCE_S = 10
_FAILURES_FOR_ALARM = 3


class Ping:
    def __init__(self, settings: MonitorSettings, clock: Clock) -> None:
        self.failure = ""  # once several calls in a row have failed
        self._address, self._clock = settings.heartbeat_url, clock
        self._every_s = settings.status_every_s - settings.interval_s / 2  # a round may be early
        self._due = clock.monotonic()
        self._failures = 0
        self._thread = Thread()

    def call_if_due(self) -> None:
        now = self._clock.monotonic()
        if self._address and now >= self._due and not self._thread.is_alive():
            self._due = now + self._every_s
            self._thread = Thread(target=self._call, args=[self._address], daemon=True)
            self._thread.start()

    def _call(self, address: str) -> None:
        why = _call_heartbeat(address)
        self._failures = self._failures + 1 if why else 0
        if not why or self._failures >= _FAILURES_FOR_ALARM:
            self.failure = why


def _call_heartbeat(address: str) -> str:
    """Return why it failed, in words that quote no part of the address, or nothing."""
    import requests

    try:
        with requests.get(fill_in(address), timeout=_PATIENCE_S, stream=True) as reply:
            return "" if reply.ok else f"HTTP {reply.status_code}"
    except BadSettings as error:
        return str(error)
    except requests.Timeout:
        return _("No answer came in {seconds} s.").format(seconds=_PATIENCE_S)
    except Exception as error:  # noqa: BLE001
        cause = re.search(r"\[(?:Errno|WinError) -?\d+\] ([\w ]+)", str(error))
        return cause[1] if cause else type(error).__name__
