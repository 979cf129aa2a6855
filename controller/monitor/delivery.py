"""Messages stay owed, in the record too, until each of their destinations has taken them."""

import logging
import time
from collections import Counter, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from gettext import gettext as _
from threading import Thread

from controller.clock import Clock
from controller.monitor.destinations import Destination
from controller.monitor.messages import when
from controller.monitor.outbox import Outbox
from db.messages import Message, Purpose, add_delivery, save_owed

_log = logging.getLogger(__name__)
_FIRST_RETRY_S = 10.0
_LONGEST_RETRY_S = 300.0
_LATE_S = 120.0


@dataclass
class _Sender:
    """One destination's attempts. Each has a thread of its own, so a slow one delays no other."""

    destination: Destination
    failure: str
    retry_at: float = 0.0  # by the monotonic clock
    retry_s: float = _FIRST_RETRY_S
    failures: Counter[tuple[str, str]] = field(default_factory=Counter)  # by kind and chamber
    thread: Thread = field(default_factory=Thread)
    results: deque[tuple[Message, str, float]] = field(default_factory=deque)


class DeliveryQueue:
    """Only `wait` and `flush` block."""

    def __init__(
        self,
        destinations: Iterable[Destination],
        owed: Mapping[Message, set[str]],
        failures: Mapping[str, str],
        outbox: Outbox,
        clock: Clock,
    ) -> None:
        """`owed` and `failures` are from before a restart."""
        self._outbox, self._clock = outbox, clock
        self._senders = {d.name: _Sender(d, failures.get(d.name, "")) for d in destinations}
        self.owed: dict[Message, set[str]] = {}
        for message, names in owed.items():
            # What was owed to a destination that has left the bench file goes to those in it.
            substitutes = (
                self.recipients(message.purpose) if names - self._senders.keys() else set()
            )
            self._set_owed(message, names & self._senders.keys() | substitutes)

    @property
    def failures(self) -> dict[str, str]:
        """Why each destination's latest attempt failed."""
        return {name: sender.failure for name, sender in self._senders.items() if sender.failure}

    def recipients(self, purpose: Purpose, *, first: bool = True, second: bool = False) -> set[str]:
        return {
            name
            for name, sender in self._senders.items()
            if sender.destination.takes(purpose)
            and (second if sender.destination.second_list else first)
        }

    def add(self, message: Message, names: set[str]) -> None:
        if names:
            self._set_owed(message, names)
        for name in names:
            self._senders[name].retry_at = 0.0

    def withdraw(self, purpose: Purpose) -> None:
        for message in [each for each in self.owed if each.purpose == purpose]:
            self._set_owed(message, set())

    def collect(self) -> None:
        """Take note of the attempts that have finished."""
        for name, sender in self._senders.items():
            while sender.results:
                message, sender.failure, at = sender.results.popleft()
                if sender.failure:
                    sender.failures[message.kind, message.chamber] += 1
                    sender.retry_at = self._clock.monotonic() + sender.retry_s
                    sender.retry_s = min(2 * sender.retry_s, _LONGEST_RETRY_S)
                    continue
                del sender.failures[message.kind, message.chamber]
                sender.retry_s = _FIRST_RETRY_S
                _log.info(_("Sent to {name}: {title}").format(name=name, title=message.title))
                self._set_owed(message, self.owed.get(message, set()) - {name})
                self._outbox.writes.append(
                    partial(add_delivery, message=message, destination=name, at=at)
                )

    def send(self) -> None:
        """Begin the attempts that are due."""
        for name, sender in self._senders.items():
            if sender.thread.is_alive() or sender.results:
                continue
            due = [message for message, names in self.owed.items() if name in names]
            if due and self._clock.monotonic() >= sender.retry_at:
                # A message that is always refused must not hold up those about other things.
                # Those about one thing keep their order, or an old all-clear could come last.
                due.sort(key=lambda message: sender.failures[message.kind, message.chamber])
                sender.thread = Thread(target=self._attempt, args=(sender, due), daemon=True)
                try:
                    sender.thread.start()
                except RuntimeError:  # the system has no thread to give
                    self._attempt(sender, due)

    def wait(self, seconds: float) -> None:
        """For the attempts that are under way."""
        deadline = time.monotonic() + seconds
        for sender in self._senders.values():
            if sender.thread.is_alive():
                sender.thread.join(max(0, deadline - time.monotonic()))

    def flush(self, seconds: float) -> None:
        """Try all that is owed once more, and wait for that."""
        deadline = time.monotonic() + seconds
        # Twice, since a destination that is busy the first time begins nothing new.
        for _pass in range(2):
            self.collect()
            for sender in self._senders.values():
                sender.retry_at = 0.0
            self.send()
            self.wait(deadline - time.monotonic())
        self.collect()

    def _attempt(self, sender: _Sender, messages: list[Message]) -> None:
        for message in messages:
            sent = message
            if self._clock.now() - message.at > _LATE_S:
                late = _("This message is late: it was written at {time}.")
                sent = replace(
                    message, body=f"{message.body}\n{late.format(time=when(message.at))}"
                )
            failure = sender.destination.send(sent)
            sender.results.append((message, failure, self._clock.now()))
            if failure:
                return

    def _set_owed(self, message: Message, names: set[str]) -> None:
        if names:
            self.owed[message] = names
        else:
            self.owed.pop(message, None)
        self._outbox.writes.append(partial(save_owed, message=message, destinations=names))
