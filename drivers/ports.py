"""The computer's serial ports: their settings, finding them, and owning one."""

import errno
import os
import re
import sys
import tempfile
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path
from typing import Literal, Protocol

import serial
from filelock import FileLock, Timeout
from pydantic import Field, field_validator

from drivers.errors import LinkLost
from drivers.settings import Settings

# How long one read waits. Longer waits repeat it, since some ports cannot change it once open.
READ_SLICE_S = 0.05

# What a vanished port raises. SerialException is an OSError; termios.error is not.
if sys.platform == "win32":
    PORT_ERRORS = (OSError,)
else:
    import termios

    PORT_ERRORS = (OSError, termios.error)


class PortSettings(Settings):
    """The keys of every table that names a port."""

    port: str
    baud: int = Field(default=9600, ge=300, le=1_000_000)
    data_bits: int = Field(default=8, ge=7, le=8)
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: int = Field(default=1, ge=1, le=2)
    timeout_s: float = Field(default=1.0, ge=READ_SLICE_S, le=30)
    echo: bool = False  # some RS-485 adapters hand back all that is sent

    @field_validator("port")
    @classmethod
    def _is_a_port(cls, port: str) -> str:
        cls._check_port(port)
        return port

    @classmethod
    def _check_port(cls, port: str) -> None:
        on_the_network = "://" in port or re.match(r"[\\/]{2}(?!\.[\\/]COM)", port, re.IGNORECASE)
        if on_the_network or not port.strip() or not port.isprintable():
            raise ValueError(
                _("must be a serial port of this computer, such as COM3 or /dev/ttyUSB0")
            )

    def make_port(self) -> "Port":
        return SerialPort(self)


class Port(Protocol):
    """What a link needs of a real or a simulated port. Any call may raise one of PORT_ERRORS."""

    def open(self) -> None: ...

    def read(self, *, wait: bool) -> bytes:
        """All that has come. With `wait`, wait up to READ_SLICE_S for a first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def list_ports() -> dict[str, str]:
    """Each serial port of this computer, with its description."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}


def port_key(port: str) -> str:
    """The same for every name of one port: its links under /dev, or COM3 and com3."""
    if sys.platform == "win32":
        return port.upper().removeprefix("\\\\.\\")
    return os.path.realpath(port)


def _why_not_opened(error: serial.SerialException) -> str:
    """pyserial's wording repeats the port's name, and on Windows gives the cause only as text."""
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return _("another program is using it")
    if number := errno.ENOENT if "FileNotFoundError(" in str(error) else error.errno:
        return os.strerror(number)
    if isinstance(error.__context__, PORT_ERRORS):
        return _("it is no serial port, or lacks these settings")
    return str(error)


def _check_parity(port: serial.Serial) -> None:
    """Have a byte with wrong parity read as zero. pyserial would pass it on as it came."""
    if sys.platform == "win32":
        from ctypes import byref

        from serial import win32

        state = win32.DCB()
        if win32.GetCommState(port._port_handle, byref(state)):
            state.fParity, state.fErrorChar, state.ErrorChar = 1, 1, b"\0"
            win32.SetCommState(port._port_handle, byref(state))
    else:
        flags, *others = termios.tcgetattr(port.fileno())
        flags = flags & ~(termios.IGNPAR | termios.PARMRK) | termios.INPCK
        termios.tcsetattr(port.fileno(), termios.TCSANOW, [flags, *others])


class SerialPort:
    """A real port with one owner. Its modem lines are never read, and enable nothing."""

    def __init__(self, settings: PortSettings) -> None:
        self._serial = serial.Serial(
            baudrate=settings.baud,
            bytesize=settings.data_bits,
            parity=settings.parity[0].upper(),
            stopbits=settings.stop_bits,
            timeout=READ_SLICE_S,
            write_timeout=settings.timeout_s,
            exclusive=True,
        )
        self._serial.port = settings.port
        self._lock = PortLock(settings.port)

    def open(self) -> None:
        self._lock.acquire()
        try:
            self._serial.open()
        except ValueError as error:  # a rate that this adapter lacks
            raise OSError(str(error)) from error
        except serial.SerialException as error:
            raise OSError(_why_not_opened(error)) from error
        if self._serial.parity != serial.PARITY_NONE:
            _check_parity(self._serial)

    def read(self, *, wait: bool) -> bytes:
        return self._serial.read(max(self._serial.in_waiting, int(wait)))

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        try:
            self._serial.close()
        finally:
            self._lock.release()


class PortLock:
    """An exclusive open says only that the port is taken. This lock says by whom."""

    def __init__(self, name: str, key: str = "") -> None:
        self._name, self._key = name, key
        self._lock: FileLock | None = None

    def release(self) -> None:
        if self._lock:
            self._lock.release()

    def acquire(self) -> None:
        stem = "allfire-" + re.sub(r"\W", "_", self._key or port_key(self._name))[-100:]
        holder = Path(tempfile.gettempdir(), stem + ".holder")
        self._lock = FileLock(holder.with_suffix(".lock"), mode=0o666, thread_local=False)
        try:
            self._lock.acquire(blocking=False)
            holder.unlink(missing_ok=True)
            with holder.open("x", encoding="utf-8", errors="replace") as file:
                # A monitor that the screen starts is run as a module.
                script = Path(sys.argv[0]).name.replace("__main__.py", "allfire")
                program = " ".join([script, *sys.argv[1:2]])
                file.write(f"{program} (PID {os.getpid()})")
        except Timeout as error:
            name = "allfire"
            with suppress(OSError):
                name = holder.read_text(encoding="utf-8", errors="replace")
            raise LinkLost(
                _("{port} is in use by {holder}.").format(port=self._name, holder=name)
            ) from error
        except OSError:
            pass  # another user's files: the exclusive open still guards the port
