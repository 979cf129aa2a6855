"""The process's console: its redirected output, the signals to stop, and its closing."""

import codecs
import ctypes
import errno
import os
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Event
from typing import TextIO

_CHINESE_CODE_PAGE = 936
_CONSOLE_ENDS = (2, 5, 6)  # Windows: its window is closed, the user logs off, the system shuts down


def is_terminal(stream: TextIO | None) -> bool:
    """On Windows `isatty` is true of NUL as well."""
    if not (stream and stream.isatty()):
        return False
    if sys.platform == "win32":
        import msvcrt

        with suppress(OSError):
            handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
            return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))
    return True


def output_encoding(stream: TextIO) -> str:
    """Windows gives a file or a pipe the system's code page, and a Western one has no Chinese."""
    if sys.platform != "win32":
        return stream.encoding
    if stream.isatty():
        return "utf-8"
    # Read here, since the Python of the Windows folder ignores its environment variables.
    with suppress(LookupError):
        return codecs.lookup(os.environ.get("PYTHONIOENCODING", "").partition(":")[0]).name
    # PowerShell and `more` read a pipe in the console's code page, which may have Chinese.
    is_pipe = stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    if is_pipe and ctypes.windll.kernel32.GetConsoleOutputCP() == _CHINESE_CODE_PAGE:
        return "gbk"
    return "utf-8"


def is_broken_pipe(error: OSError) -> bool:
    """Windows reports a pipe with no reader as EINVAL, which has other causes: so write again."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        try:
            os.write(1, b"\n")
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


@contextmanager
def stop_on_signal(*, ignore_hangup: bool = False) -> Iterator[Event]:
    """An event that is set by Ctrl+C, or any other signal that asks the process to end."""
    stop = Event()
    with ExitStack() as restore:
        for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP"):
            if number := getattr(signal, name, None):
                ignored = ignore_hangup and name == "SIGHUP"
                handler = signal.SIG_IGN if ignored else lambda *_signal: stop.set()
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield stop


@contextmanager
def when_the_console_ends(act: Callable[[], None]) -> Iterator[None]:
    """Windows ends the process before a Python signal handler can run, but waits for `act`."""

    def handle(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            act()
        return False  # Ctrl+C and Ctrl+Break go on to the signal handlers

    with ExitStack() as stack:
        if sys.platform == "win32":
            handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)
            register = ctypes.windll.kernel32.SetConsoleCtrlHandler
            register(handler, 1)
            stack.callback(register, handler, 0)
        yield
