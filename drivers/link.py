"""The one serial link: whole replies or a named error, and never one reply taken for another."""

import math
import re
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from gettext import gettext as _
from typing import NamedTuple

from drivers.errors import BadReply, LinkLost, NoReply
from drivers.ports import PORT_ERRORS, READ_SLICE_S, Port, PortSettings

_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]+")
_STRAY = re.compile(rb"[\r\n]*[^\r\n -~]")
_LONGEST_REPLY = 4096


class Traffic(NamedTuple):
    sent: bool
    data: bytes


class Link:
    """For one thread at a time. Units on one bus share a link, and it opens itself when needed."""

    def __init__(self, settings: PortSettings, port: Port | None = None) -> None:
        self.settings = settings
        self.trace: deque[Traffic] = deque(maxlen=200)
        self.is_open = False
        # Counts openings, closings and failed exchanges. When it has moved, a driver cannot be sure
        # who is answering, or to what, until it has asked something with a recognisable answer.
        self.resync_count = 0
        # Some controllers and adapters add a byte after each reply, as the line is released.
        self.allows_a_stray_byte = False
        self._port = port or settings.make_port()
        self._received = b""
        self._settled = True

    @property
    def upsets(self) -> int:
        """The name that `resync_count` was released under."""
        return self.resync_count

    @upsets.setter
    def upsets(self, count: int) -> None:
        self.resync_count = count

    def open(self) -> None:
        """Open the port, unless it is open."""
        if not self.is_open:
            try:
                self._port.open()
            except PORT_ERRORS as error:
                raise self._lost(error) from error
            self.is_open = True
            self.resync_count += 1

    def close(self) -> None:
        self.is_open, self._received = False, b""
        self.resync_count += 1
        with suppress(*PORT_ERRORS):
            self._port.close()

    def send(self, request: bytes) -> None:
        """Write once, to a line cleared of whatever came before."""
        self.open()
        self._clear_line()
        self.trace.append(Traffic(True, request))
        try:
            self._port.write(request)
        except PORT_ERRORS as error:
            raise self._lost(error) from error
        if self.settings.echo:
            self._drop_echo(request)

    def read_line(self, extra_s: float = 0.0) -> str:
        """One line of printable ASCII, ended by CR, LF or both in either order."""
        for _attempt in self._wait_for_bytes(self.settings.timeout_s + extra_s):
            if line := _LINE.match(self._received, self._stray_length()):
                self._received = self._received[line.end() :]
                text = line[1].decode("latin-1").replace("\t", " ")
                if not (text.isascii() and text.isprintable()):
                    raise self.bad_reply(line[1])
                return text.strip()
        raise self._no_reply(self._received.strip(b"\r\n"))

    def read_exactly(self, size: int) -> bytes:
        for _attempt in self._wait_for_bytes(self.settings.timeout_s):
            if len(self._received) >= size:
                reply, self._received = self._received[:size], self._received[size:]
                return reply
        raise self._no_reply(self._received)

    def distrust(self) -> None:
        """Make the next request wait for a quiet line, since more bytes may be coming."""
        self._settled = False
        self.resync_count += 1

    def bad_reply(self, reply: bytes | str) -> BadReply:
        """The error to raise for a reply that makes no sense."""
        self.distrust()
        return BadReply(
            _("{port} gave a reply that makes no sense: {reply}").format(
                port=self.settings.port, reply=ascii(reply[:80]).removeprefix("b")
            )
        )

    def _stray_length(self) -> int:
        """How many leading bytes to skip. With parity, none: it may be a corrupted first byte."""
        allowed = self.allows_a_stray_byte and self.settings.parity == "none"
        stray = _STRAY.match(self._received) if allowed else None
        return stray.end() if stray else 0

    def _no_reply(self, fragment: bytes) -> NoReply:
        self.distrust()
        message = (
            _("{port} gave only part of a reply: {fragment}")
            if fragment
            else _("{port} gave no reply. Check the power, the cable and the port's settings.")
        )
        return NoReply(message.format(port=self.settings.port, fragment=repr(fragment[:80])[1:]))

    def _wait_for_bytes(self, seconds: float) -> Iterator[None]:
        """Yield at once and then whenever bytes have come, until the time is up."""
        deadline = time.monotonic() + seconds
        silences = math.ceil(seconds / READ_SLICE_S)
        yield
        while silences and len(self._received) < _LONGEST_REPLY:
            if not self._listen(wait=True):
                silences -= 1
                continue
            yield
            if time.monotonic() > deadline:
                return

    def _clear_line(self) -> None:
        self._listen(wait=False)
        if self._is_unexpected(self._received):
            self.distrust()
        if not self._settled:
            self._await_quiet()
        self._received, self._settled = b"", True

    def _is_unexpected(self, data: bytes) -> bool:
        """Whether the bytes are more than the last reply's line ending and stray byte."""
        return len(data.strip(b"\r\n")) > self.allows_a_stray_byte

    def _await_quiet(self) -> None:
        needed = math.ceil(self.settings.timeout_s / READ_SLICE_S)
        give_up = time.monotonic() + 3 * self.settings.timeout_s + 1
        self._received, silences = b"", 0
        while silences < needed:
            silences = 0 if self._listen(wait=True) else silences + 1
            if not silences and (
                len(self._received) > _LONGEST_REPLY or time.monotonic() > give_up
            ):
                raise BadReply(
                    _("{port} sends without being asked, and does not stop.").format(
                        port=self.settings.port
                    )
                )

    def _drop_echo(self, request: bytes) -> None:
        for _attempt in self._wait_for_bytes(self.settings.timeout_s):
            before, echo, after = self._received.partition(request)
            if echo and not self._is_unexpected(before):
                self._received = after
                return
        self.distrust()
        raise BadReply(
            _("{port} did not echo the request, although echo = true.").format(
                port=self.settings.port
            )
        )

    def _listen(self, *, wait: bool) -> bool:
        try:
            data = self._port.read(wait=wait)
        except PORT_ERRORS as error:
            raise self._lost(error) from error
        if data:
            self._received += data
            joined = self.trace and not self.trace[-1].sent
            earlier = self.trace.pop().data if joined else b""
            self.trace.append(Traffic(False, (earlier + data)[:_LONGEST_REPLY]))
        return bool(data)

    def _lost(self, error: Exception) -> LinkLost:
        message = (
            _("{port} is gone: {cause}") if self.is_open else _("{port} cannot be opened: {cause}")
        )
        self.close()
        cause = error.args[-1] if error.args else type(error).__name__
        return LinkLost(message.format(port=self.settings.port, cause=cause))
