"""The start-up task, with the registry imitated. tools/check_under_wine.py tries a real one."""

import time
from types import SimpleNamespace

import pytest

from db.heartbeat import Heartbeat, beat
from tui.commands import autostart

CHAMBER = '[[chambers]]\nname = "A"\ndriver = "espec"\nport = "COM1"\nceiling_c = 90\n'


@pytest.fixture
def windows(monkeypatch, record, tmp_path):
    system = SimpleNamespace(at_logon=None, started=[], bench=tmp_path / "my bench.toml")
    system.bench.write_text(CHAMBER, "utf-8")

    def set_logon_command(line):
        before, system.at_logon = system.at_logon, line
        return before

    def start(words):
        system.started.append(words)
        beat(record, Heartbeat(time.time(), 60, 1))

    monkeypatch.setattr(autostart, "sys", SimpleNamespace(platform="win32", executable="python"))
    monkeypatch.setattr(autostart, "_set_logon_command", set_logon_command)
    monkeypatch.setattr(autostart, "start_in_background", start)
    return system


def test_on_says_what_it_replaced_and_when_nothing_watches(allfire, windows):
    windows.at_logon, bench = "another bench", windows.bench
    said = " ".join(allfire("autostart", "on", "--bench", bench).out.split())
    assert "logged off" in said
    assert "at logon: another bench" in said
    assert windows.at_logon == f'pythonw.exe -P -m tui monitor --bench "{bench}" --keep-running'
    assert windows.started == [["monitor", "--bench", str(bench), "--keep-running"]]
    assert allfire("autostart", "off", "--json", "--bench", bench).json == {"autostart": False}
    assert windows.at_logon is None
    windows.at_logon = "another bench"
    assert "at logon: another bench" in allfire("autostart", "off", "--bench", bench).out


@pytest.mark.parametrize(
    ("text", "db", "cause"),
    [("", "record.db", "no [[chambers]]"), (CHAMBER, "r" * 200 + ".db", "so long a command")],
    ids=["no chambers", "too long"],
)
def test_what_could_not_start_at_logon_is_refused(allfire, windows, tmp_path, text, db, cause):
    windows.bench.write_text(text, "utf-8")
    answer = allfire("autostart", "on", "--bench", windows.bench, "--db", tmp_path / db)
    assert (answer.status, cause in answer.err) == (2, True)
    assert (windows.at_logon, windows.started) == (None, [])
