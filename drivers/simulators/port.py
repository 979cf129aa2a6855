"""A serial port inside the process, with simulated devices on its far end and injected faults."""

import errno
import os
from collections import deque
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from drivers.ports import READ_SLICE_S


class Device(Protocol):
    def receive(self, data: bytes) -> bytes:
        """Hear bytes from the line, and answer with bytes or with none."""


class Fault(Enum):
    LOST_REQUEST = auto()
    LOST_REPLY = auto()
    LATE_REPLY = auto()
    GARBLED_REPLY = auto()
    PARTIAL_REPLY = auto()
    UNPLUGGED = auto()  # just after the request got through


@dataclass
class _PlannedFault:
    fault: Fault
    on: bytes
    skip: int
    times: float


class SimulatedPort:
    """Every device hears every request. Waiting takes no real time."""

    def __init__(self, *devices: Device) -> None:
        self.devices = list(devices)
        self.plugged_in = True
        self.echo = False
        self.late_s = 1.5
        self._planned: list[_PlannedFault] = []
        self._replies_due: deque[tuple[float, bytes]] = deque()
        self._waited_s = 0.0

    def fail(self, fault: Fault, *, on: bytes = b"", skip: int = 0, times: float = 1) -> None:
        """Spoil the next exchanges whose request holds `on`, after letting `skip` of them by."""
        self._planned.append(_PlannedFault(fault, on, skip, times))

    def mend(self) -> None:
        self._planned.clear()
        self.plugged_in = True

    def open(self) -> None:
        self._check_plug()

    def close(self) -> None:
        self._replies_due.clear()

    def write(self, data: bytes) -> None:
        self._check_plug()
        fault = self._fault_for(data)
        if self.echo:
            self._replies_due.append((self._waited_s, data))
        if fault is Fault.LOST_REQUEST:
            return
        reply = b"".join(device.receive(data) for device in self.devices)
        if fault is Fault.UNPLUGGED:
            self.plugged_in = False
        elif reply and fault is not Fault.LOST_REPLY:
            delay = self.late_s if fault is Fault.LATE_REPLY else 0.0
            self._replies_due.append((self._waited_s + delay, _spoilt(reply, fault)))

    def read(self, *, wait: bool) -> bytes:
        self._check_plug()
        data = b""
        while self._replies_due and self._replies_due[0][0] <= self._waited_s:
            data += self._replies_due.popleft()[1]
        if wait and not data:
            self._waited_s += READ_SLICE_S
        return data

    def _check_plug(self) -> None:
        if not self.plugged_in:
            raise OSError(errno.EIO, os.strerror(errno.EIO))

    def _fault_for(self, request: bytes) -> Fault | None:
        for planned in self._planned:
            if planned.on in request and planned.times > 0:
                planned.skip -= 1
                if planned.skip < 0:
                    planned.times -= 1
                    return planned.fault
        return None


def _spoilt(reply: bytes, fault: Fault | None) -> bytes:
    middle = len(reply.rstrip(b"\r\n")) // 2
    if fault is Fault.PARTIAL_REPLY:
        return reply[: max(middle, 1)]
    if fault is Fault.GARBLED_REPLY:
        return reply[:middle] + bytes([reply[middle] ^ 0x80]) + reply[middle + 1 :]
    return reply
