"""Asking the controllers: one at a time on a port, and each port at its own pace."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from threading import Thread

from controller.clock import Clock
from controller.monitor.wording import error_words
from db.chambers import Cause, SetPoint
from drivers.chambers.base import Chamber, ChamberReading, ControllerRejected, SensorFault
from drivers.chambers.cautions import ChamberCaution
from drivers.errors import BadSettings, InstrumentFault
from drivers.link import Link

_log = logging.getLogger(__name__)
_CLOSING_PATIENCE_S = 3.0


@dataclass
class Poll:
    """All that came of asking one controller once."""

    chamber: str
    order: SetPoint | None  # what was to be written first
    written_c: float | None = None
    refusal: str = ""
    reading: ChamberReading | None = None
    fault: Cause | None = None
    why: str = ""
    monotonic: float = 0.0
    write_failure: str = ""  # unlike a refusal, it is worth another try
    cautions: list[ChamberCaution] | None = None
    humidity: float | None = None
    doubtful_c: float | None = None  # what came with a sensor fault


class Poller:
    def __init__(self, chambers: Iterable[Chamber], clock: Clock) -> None:
        self._clock = clock
        self._ports: dict[Link, list[Chamber]] = defaultdict(list)
        for chamber in chambers:
            self._ports[chamber.link].append(chamber)
        self._threads: dict[Link, Thread] = {}
        self._polls: deque[Poll] = deque()
        self._identities: dict[str, str] = {}
        self._answering: set[str] = set()

    def poll(self, orders: Mapping[str, SetPoint], wait_s: float | None) -> list[Poll]:
        """With `wait_s`, each port has a thread, and a slow one's polls come with a later call."""
        for port, chambers in self._ports.items():
            if wait_s is None:
                self._poll_port(chambers, orders)
            elif not self._is_busy(port):
                self._threads[port] = Thread(
                    target=self._poll_port, args=(chambers, orders), daemon=True
                )
                self._threads[port].start()
        self._wait(wait_s or 0)
        return [self._polls.popleft() for _poll in range(len(self._polls))]

    def close(self) -> None:
        self._wait(_CLOSING_PATIENCE_S)
        for port, chambers in self._ports.items():
            if not self._is_busy(port):
                for chamber in chambers:
                    chamber.close()

    def _is_busy(self, port: Link) -> bool:
        return port in self._threads and self._threads[port].is_alive()

    def _wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for thread in self._threads.values():
            thread.join(max(0, deadline - time.monotonic()))

    def _poll_port(self, chambers: list[Chamber], orders: Mapping[str, SetPoint]) -> None:
        for chamber in chambers:
            name = chamber.settings.name
            poll = Poll(name, orders.get(name))
            try:
                self._ask(chamber, poll)
            except Exception as error:  # noqa: BLE001
                # Even a bug in one driver must not end the watch over the other chambers.
                if not isinstance(error, InstrumentFault | BadSettings):
                    _log.exception(name)
                poll.fault = Cause.LINK
                if isinstance(error, SensorFault):
                    poll.fault, poll.doubtful_c = Cause.SENSOR, error.doubtful_c
                poll.why = error_words(error)
                self._answering.discard(name)
            poll.monotonic = self._clock.monotonic()
            self._polls.append(poll)

    def _ask(self, chamber: Chamber, poll: Poll) -> None:
        if poll.chamber not in self._answering:
            identity = chamber.identify()
            if identity != self._identities.get(poll.chamber):
                _log.info("%s: %s", poll.chamber, identity)
            self._identities[poll.chamber] = identity
            self._answering.add(poll.chamber)
        if poll.order and poll.order.celsius is not None:
            try:
                poll.written_c = chamber.write_set_point(poll.order.celsius)
            except (BadSettings, ControllerRejected) as error:
                poll.refusal = str(error)
            except Exception as error:  # noqa: BLE001
                # A chamber that cannot be set must still be read.
                poll.write_failure = error_words(error)
        if chamber.settings.role == "humidity":
            poll.humidity = chamber.read_humidity()
        else:
            poll.reading = chamber.read()
            poll.cautions = chamber.cautions()
