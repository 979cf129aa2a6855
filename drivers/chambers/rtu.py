"""Modbus on a link: minimalmodbus makes and checks the frames, and the link carries them."""

import struct
from collections.abc import Callable
from gettext import gettext as _
from types import SimpleNamespace
from typing import Any, NamedTuple

import minimalmodbus

from drivers.errors import NoReply
from drivers.link import Link

_SHORTEST_FRAME = 5  # an exception
_TCP_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_GATEWAY_FAILURES = (0x0A, 0x0B)


class _CheckedRead(NamedTuple):
    request: bytes
    reply: bytes
    words: list[int]


class RtuUnit(minimalmodbus.Instrument):
    """Replaces `_communicate`, for want of a public hook, so the library's version is pinned.

    Its own transport sleeps in real time, on a simulated port too. Should a later version stop
    calling this one, it finds no port to use, and every Modbus test fails.
    """

    def __init__(self, link: Link, address: int, sleep: Callable[[float], None]) -> None:
        no_port: Any = SimpleNamespace(open=None, close=None, read=None, write=None, is_open=True)
        super().__init__(no_port, address)
        self._link = link
        self._sleep = sleep
        self._frame_gap_s = max(3.5 * 11 / link.settings.baud, 0.00175)
        self._checked: dict[tuple[int, int, int], _CheckedRead] = {}
        self._reuse_reply = False
        self._request = self.reply = b""

    def read_words(self, register: int, count: int, function: int = 3) -> list[int]:
        """Read from the controller. A reply that repeats the last one is not parsed again."""
        if last := self._checked.get((register, count, function)):
            if self._communicate(last.request, len(last.reply)) == last.reply:
                return last.words
            self._reuse_reply = True
        read = self.read_bits if function in (1, 2) else self.read_registers
        words = read(register, count, function)
        self._checked[register, count, function] = _CheckedRead(self._request, self.reply, words)
        return words

    def _communicate(self, request: bytes, number_of_bytes_to_read: int) -> bytes:
        if self._reuse_reply:
            self._reuse_reply = False
        else:
            self._request = request
            self._exchange(request, number_of_bytes_to_read)
        return self.reply

    def _exchange(self, request: bytes, size: int) -> None:
        """Leave the whole RTU frame in `reply`."""
        self._sleep(self._frame_gap_s)
        self._link.send(request)
        self.reply = self._link.read_exactly(_SHORTEST_FRAME)
        if not _answers(self.reply, request) and _answers(self.reply[1:], request):
            # The last reply's stray byte came late. The CRC still guards what follows it.
            self.reply = self.reply[1:] + self._link.read_exactly(1)
        if not self.reply[1] & 0x80:
            self.reply += self._link.read_exactly(size - _SHORTEST_FRAME)


class TcpUnit(RtuUnit):
    """The same requests, with Modbus TCP's header in place of the address and the CRC."""

    def __init__(self, link: Link, address: int, sleep: Callable[[float], None]) -> None:
        super().__init__(link, 1, sleep)  # to the library, 0 would be a broadcast
        self._unit_id = address
        self._transaction = 0

    def _exchange(self, request: bytes, _size: int) -> None:
        link, body = self._link, request[1:-2]
        self._transaction = (self._transaction + 1) % 0x10000
        link.send(_TCP_HEADER.pack(self._transaction, 0, len(body) + 1, self._unit_id) + body)
        header = link.read_exactly(_TCP_HEADER.size)
        transaction, protocol, length, unit = _TCP_HEADER.unpack(header)
        if (transaction, protocol, unit) != (self._transaction, 0, self._unit_id) or length < 3:
            raise link.bad_reply(header)
        frame = request[:1] + link.read_exactly(length - 1)
        if frame[1] & 0x80 and frame[2] in _GATEWAY_FAILURES:
            message = _("The gateway at {port} gets no reply from address {address}.")
            raise NoReply(message.format(port=link.settings.port, address=unit))
        self.reply = frame + minimalmodbus._calculate_crc(frame)


def _answers(reply: bytes, request: bytes) -> bool:
    return reply[0] == request[0] and reply[1] & 0x7F == request[1]
