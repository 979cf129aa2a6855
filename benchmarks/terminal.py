"""allfire in a real pseudo-terminal, as an operator has it. Not for Windows."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

ALLFIRE = Path(sys.executable).with_name("allfire")
KEYS = {
    "enter": b"\r",
    "f5": b"\x1b[15~",
    "f6": b"\x1b[17~",
    "f7": b"\x1b[18~",
    "f8": b"\x1b[19~",
    "f9": b"\x1b[20~",
}


class Terminal:
    def __init__(self, descriptor: int, process: subprocess.Popen[bytes]) -> None:
        self.process = process
        self._descriptor: int | None = descriptor
        self._drawn = b""

    def press(self, key: str | bytes) -> None:
        """A key by its name, or bytes as they are."""
        self.idle(0)
        self._drawn = b""
        os.write(self._descriptor, KEYS[key] if isinstance(key, str) else key)

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def see(self, *texts: str) -> str:
        """Wait until one of the texts has been drawn since the last key, and say which."""
        deadline = time.monotonic() + 60
        while not (found := [text for text in texts if text.encode() in self._drawn]):
            if time.monotonic() > deadline:
                raise TimeoutError(f"none of {texts} was drawn in {self._drawn[-2000:]!r}")
            self._read(1)
        return found[0]

    def idle(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._read(max(0, deadline - time.monotonic())):
            pass

    def _read(self, patience_s: float) -> bool:
        ready = bool(select.select([self._descriptor], [], [], patience_s)[0])
        if ready:
            self._drawn += os.read(self._descriptor, 1 << 16)
        return ready


@contextmanager
def opened(
    *words: object,
    size: tuple[int, int] = (80, 24),
    stderr: IO[bytes] | None = None,
    program: Path = ALLFIRE,
) -> Iterator[Terminal]:
    far, near = os.openpty()
    fcntl.ioctl(near, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
    environment = {**os.environ, "TERM": "xterm-256color", "ALLFIRE_LANG": "en"}
    process = subprocess.Popen(
        [program, *map(str, words)], stdin=near, stdout=near, stderr=stderr or near, env=environment
    )
    terminal = Terminal(far, process)
    try:
        yield terminal
    finally:
        process.kill()
        process.wait()
        terminal.close()
        os.close(near)
