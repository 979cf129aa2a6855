"""allfire as a process of its own, and the limits that a system can put on one."""

import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

ALLFIRE = [sys.executable, "-c", "from tui.commands.main import main; main()"]


@contextmanager
def started(*words, through=(), **streams):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*through, *ALLFIRE, *map(str, words)], **pipes | streams) as process:
        (last_resort := threading.Timer(120, process.kill)).start()
        try:
            yield process
        finally:
            last_resort.cancel()
            process.kill()


def ended(process):
    """Its exit status, and its lines of complaint."""
    complaint = process.communicate()[1]
    return process.returncode, complaint.decode().splitlines()


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def full_disk(process, room=0):
    """The process can write to no file beyond its first `room` bytes."""
    if sys.platform != "linux":
        pytest.skip("this system cannot limit a running process")
    import resource

    before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (room, before[1]))
    yield
    if process.poll() is None:
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)


def bound_by_permissions():
    """The words that start a process without root's right to write everywhere."""
    if os.name == "nt":
        pytest.skip("this system has no POSIX permissions")
    if os.getuid():
        return []
    words = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or subprocess.call([*words, "true"]):
        pytest.skip("root can write to any file here")
    return words
