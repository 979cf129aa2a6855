"""The monitor as a real process, on a pseudo-terminal with a simulated controller behind it."""

import logging
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from types import SimpleNamespace

import pytest

from controller.config import load_bench
from controller.errors import Refused
from controller.monitor.chambers import want_set_point
from controller.monitor.restarting import StopRequest, keep_running
from db.heartbeat import last_heartbeat
from db.history import gaps, recent, time_at_temperature
from drivers.simulators.chambers.room import Room
from tests.drivers.terminal import served
from tui.background import start_in_background
from tui.commands.monitor import _logging_to
from tui.screens.chambers.starting import start_monitor

BENCH = """
record = "record.db"
[monitor]
interval_s = 1
backup_every_h = 0
[[chambers]]
name = "A"
driver = "espec"
port = "{port}"
timeout_s = 10
ceiling_c = 90
"""


@pytest.fixture
def bench(tmp_path):
    file = tmp_path / "bench.toml"
    file.write_text(BENCH.format(port="COM1"))
    return file


@pytest.fixture
def oven(bench):
    room = Room(load_bench(bench).chambers, time.monotonic)
    with served(room.ports["A"]) as port:
        bench.write_text(BENCH.format(port=port))
        yield room.ovens["A"]


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def readings(record):
    return recent(record, "A", 0, 1e10)[::-1]


@contextmanager
def monitor(bench):
    words = [sys.executable, "-c", "from tui.commands.main import main; main()", "monitor"]
    with subprocess.Popen([*words, "--bench", bench], stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_killed_and_restarted(allfire, bench, oven, record, tmp_path):
    want_set_point(record, load_bench(bench), "A", 60.0, at=time.time(), operator="operator A")
    with monitor(bench):
        until(lambda: len(readings(record)) >= 2)
        second = allfire("monitor", "--bench", bench)
        assert (second.status, "already running" in second.err) == (2, True)
    before = readings(record)
    until(lambda: time.time() > before[-1][0] + 1)
    with monitor(bench) as process:
        until(lambda: len(readings(record)) > len(before))
        process.send_signal(signal.SIGHUP)
        process.terminate()
        assert process.wait(60) == 0

    after = readings(record)
    assert after[: len(before)] == before
    since, resumed = before[-1][0], after[len(before)][0]
    assert [(g.since, g.until, g.cause) for g in gaps(record, "A", 0, resumed)] == [
        (since, resumed, "stopped")
    ]
    assert time_at_temperature(record, "A", since, resumed).unknown_s == resumed - since
    assert (oven.set_point_c, oven.set_point_writes) == (60.0, 1)
    assert last_heartbeat(record).pid is None
    assert "Stopped" in (tmp_path / "record.db.monitor.log").read_text()
    assert allfire("verify", "--db", record.path).status == 0


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_started_from_the_screen_it_stands_on_its_own(bench, oven, record):
    pid = start_monitor(record, bench)
    try:
        assert os.getsid(pid) == pid
        with pytest.raises(Refused, match="already running"):
            start_monitor(record, bench)
    finally:
        os.kill(pid, signal.SIGTERM)
    until(lambda: last_heartbeat(record).pid is None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no [[chambers]]"),
        ("[monitor]\ninterval_s = 0", "monitor.interval_s: must be at least 1"),
        ('[monitor]\nnotify = "mail -s alarm"', "monitor.notify: must be a list"),
    ],
)
def test_a_bench_file_that_will_not_do(allfire, bench, text, cause):
    bench.write_text(text)
    answer = allfire("monitor", "--bench", bench)
    assert (answer.status, cause in answer.err) == (2, True)


def test_kept_running_it_comes_back_after_a_kill_and_stops_when_asked(
    allfire, bench, oven, record, tmp_path, monkeypatch
):
    monkeypatch.setattr("controller.monitor.restarting.RESTART_AFTER_S", 0)
    StopRequest(record.path).make()  # left from an earlier day
    stop, started = Event(), []

    def start(errors):
        started.append(start_in_background(["monitor", "--bench", str(bench)], errors))
        return started[-1]

    def newest_is_beating():
        heartbeat = last_heartbeat(record)
        return heartbeat and heartbeat.pid == started[-1].pid

    with ThreadPoolExecutor(1) as pool:
        keeping = pool.submit(keep_running, bench, None, start, stop)
        try:
            until(newest_is_beating)
            started[0].kill()
            until(lambda: len(started) == 2 and newest_is_beating())
            assert allfire("monitor", "--keep-running", "--bench", bench).status == 2
            assert "Stopped" in allfire("monitor", "--stop", "--bench", bench).out
            keeping.result(60)
        finally:
            stop.set()
    assert [process.returncode for process in started[1:]] == [0]
    assert last_heartbeat(record).pid is None
    assert "No monitor is running" in allfire("monitor", "--stop", "--bench", bench).out


def test_a_restarter_outlasts_a_bad_bench_file_and_logs_why(allfire, bench, tmp_path, monkeypatch):
    bench.write_text("[[chambers")
    starts = []

    def start(_words, errors):
        starts.append(True)
        if len(starts) == 1:
            raise OSError("no memory")
        if len(starts) == 3:
            StopRequest(bench).make()
        errors.write(b"first\nnot valid TOML\n")
        return SimpleNamespace(poll=lambda: 2, returncode=2)

    monkeypatch.setattr("controller.monitor.restarting.RESTART_AFTER_S", 0)
    monkeypatch.setattr("tui.commands.monitor.start_in_background", start)
    assert allfire("monitor", "--keep-running", "--bench", bench).status == 0
    first, second = (tmp_path / "bench.toml.monitor.restarts.log").read_text().splitlines()
    assert first.endswith("no memory")
    assert second.endswith("status 2. Its last line: not valid TOML")
    # It cannot know the record, so it must not say that nothing runs there.
    assert allfire("monitor", "--stop", "--bench", bench).status == 2


def test_a_full_log_that_a_viewer_has_open_loses_no_line(tmp_path):
    (file := tmp_path / "log").write_text("x" * 10**6)
    (tmp_path / "log.1").write_text("older")
    with file.open(), _logging_to(file):
        for number in range(5):
            logging.getLogger("controller.monitor").info("line %d", number)
    kept = "".join(each.read_text() for each in tmp_path.glob("log*"))
    assert (kept.count("line"), "older" in kept) == (5, True)
