"""Commands and the monitor as real processes, with bad disks and bad streams."""

import os
import signal
import time
from pathlib import Path

import pytest

from controller.config import load_bench
from db.audit import verify
from db.history import gaps, recent
from db.procedures import list_procedures
from drivers.simulators.chambers.room import Room
from tests.commands.records import add_small_run
from tests.drivers.terminal import served
from tests.faults.process import bound_by_permissions, ended, full_disk, started, until

DEMO = ("demo", "--headless", "--json")
BENCH = """
record = "record.db"
monitor = {{interval_s = 1, backup_every_h = 0}}
chambers = [{{name = "A", driver = "espec", port = "{port}", timeout_s = 10, ceiling_c = 90}}]
"""


@pytest.fixture
def path(record):
    add_small_run(record, simulated=True)
    return record.path


def test_a_disk_that_fills_midway_leaves_a_sound_record(record, path):
    with started(*DEMO, "--db", path) as demo, full_disk(demo, room=path.stat().st_size):
        status, (line,) = ended(demo)
    assert (status, "full" in line) == (1, True)
    assert len(list_procedures(record)) == 2
    assert not verify(path).problems


def test_a_backup_to_a_full_disk_leaves_nothing_behind(path, tmp_path):
    with started("backup", tmp_path / "copy.db", "--db", path) as backup, full_disk(backup, 8192):
        status, (line,) = ended(backup)
    assert (status, "full" in line) == (1, True)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_record_can_be_checked_but_not_added_to(path, locked):
    target, before = path if locked == "file" else path.parent, path.read_bytes()
    target.chmod(0o555)
    try:
        with started(*DEMO, "--db", path, through=bound_by_permissions()) as demo:
            status, (line,) = ended(demo)
        with started("verify", "--db", path, through=bound_by_permissions()) as check:
            assert ended(check) == (0, [])
    finally:
        target.chmod(0o755)
    assert (status, "read-only" in line, path.read_bytes() == before) == (1, True, True)


@pytest.mark.parametrize("words", [["list"], ["export", 1]])
def test_a_reader_that_has_gone_is_no_cause_for_complaint(path, words):
    reader, writer = os.pipe()
    os.close(reader)
    with started(*words, "--db", path, stdout=writer) as process:
        os.close(writer)
        assert ended(process) == (1, [])


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_an_answer_that_could_not_be_written_is_a_fault(path):
    with (
        Path("/dev/full").open("wb") as full,
        started("export", 1, "--db", path, stdout=full) as process,
    ):
        assert ended(process) == (1, ["allfire: No space left on device"])


def test_a_console_that_lacks_a_character_gets_the_rest(path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    with started("list", "--db", path) as process:
        out, err = process.communicate()
    assert (process.returncode, err) == (0, b"")
    assert rb"\u7535\u96f7\u7ba1" in out and b"007" in out


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_leaves_a_sound_record(record, path):
    with started(*DEMO, "--scenario", "assessment", "--db", path) as demo:
        until(lambda: len(list_procedures(record)) > 1)
        demo.send_signal(signal.SIGINT)
        status, lines = ended(demo)
    assert (status, any(lines)) == (130, False)
    assert not verify(path).problems


def test_the_monitor_keeps_its_readings_through_a_full_disk_and_a_lost_console(record, tmp_path):
    (bench := tmp_path / "bench.toml").write_text(BENCH.format(port="COM1"))
    room = Room(load_bench(bench).chambers, time.monotonic)

    def times():
        return [at for at, _celsius in recent(record, "A", 0, 1e10)]

    with served(room.ports["A"]) as port:
        bench.write_text(BENCH.format(port=port))
        with started("monitor", "--bench", bench) as monitor:
            until(times)
            with full_disk(monitor):
                lines = [monitor.stderr.readline()]
                # The fault, and then the next round's alarm.
                while lines[-1] and sum(b"full" in line for line in lines) < 2:
                    lines.append(monitor.stderr.readline())
                monitor.stderr.close()
                saved, freed_at = times(), time.time()
            until(lambda: len(times()) > len(saved))
            monitor.terminate()
            assert monitor.wait(60) == 0
    assert b"full" in b"".join(lines) and b"Traceback" not in b"".join(lines)
    assert any(max(saved) < at <= round(freed_at) for at in times())
    assert not gaps(record, "A", 0, 1e10)
    assert not verify(record.path).problems
