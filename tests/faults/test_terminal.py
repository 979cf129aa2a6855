"""The screen as a real process: a terminal on one side, a simulated Keithley on the other."""

import time
from contextlib import contextmanager

import pytest

from controller.bench.runs import add_run
from db.audit import verify
from db.shots import shots
from drivers.simulators.fixture import Fixture
from drivers.simulators.keithley import SimulatedKeithley
from drivers.simulators.port import SimulatedPort
from tests.commands.records import add_small_run, tamper
from tests.controller.bench.bench import SUBJECT, plan
from tests.drivers.terminal import served
from tests.faults.process import full_disk

pytest.importorskip("termios", reason="this system has no pseudo-terminals")
from benchmarks.terminal import opened

BENCH = """
record = "record.db"
safety = {{no_fire_wait_s = 0, arm_timeout_s = 60}}
[firing_set]
driver = "keithley2400"
port = "{port}"
timeout_s = 10
unit = "mA"
min_level = 50
max_level = 1000
resolution = 1
pulse_ms = 50
compliance_v = 10
"""


@pytest.fixture
def source():
    (fixture := Fixture()).load(threshold=100)
    return SimulatedKeithley(fixture, unit="mA"), fixture


@pytest.fixture
def bench(source, tmp_path):
    with served(SimulatedPort(source[0])) as port:
        (file := tmp_path / "bench.toml").write_text(BENCH.format(port=port))
        yield file


@pytest.fixture
def run(record):
    return add_run(record, SUBJECT, plan(), at=time.time(), simulated=False).id


def step(terminal, key, expected):
    terminal.press(key)
    terminal.see(expected)


@contextmanager
def armed(bench):
    with opened("--bench", bench) as terminal:
        terminal.see(SUBJECT.product)
        step(terminal, "enter", "press F5")
        step(terminal, "f5", "of a new operator")
        # Not UTF-8: a terminal that is set up wrongly.
        step(terminal, b"A\xb5 ", "\N{REPLACEMENT CHARACTER}")
        step(terminal, "f5", "F6 to arm")
        step(terminal, "f6", "Press F9")
        yield terminal


def test_a_full_disk_stops_the_pulse_and_loses_no_outcome(bench, source, record, run):
    pulses = source[1].log
    with armed(bench) as terminal:
        with full_disk(terminal.process):
            step(terminal, "f9", "full")
        assert (pulses, shots(record, run)) == ([], [])
        step(terminal, "f6", "Press F9")
        step(terminal, "f9", "F7 the item fired")
        with full_disk(terminal.process):
            step(terminal, "f7", "full")
        step(terminal, "f7", "1 of 50")
        terminal.process.terminate()
        terminal.see("\x1b[?1049l")  # the terminal is given back as it was
        assert terminal.process.wait(60) == 0
    assert [pulse.level for pulse in pulses] == [340]
    assert [(shot.applied, shot.outcome) for shot in shots(record, run)] == [(340, "fire")]
    assert not verify(record.path).problems


def test_a_second_bench_is_refused_until_the_first_ones_terminal_closes(bench, source, run):
    instrument, fixture = source
    with armed(bench) as first:
        with opened("--bench", bench) as second:
            second.see("allfire: Another allfire is running a bench")
            assert second.process.wait(60) == 2
        instrument.obey(":SOUR:CURR 0.3")  # at the panel, for disarming to clear
        first.close()
        assert first.process.wait(60) == 1
    assert (fixture.log, float(instrument.receive(b":SOUR:CURR?\r"))) == ([], 0)


def test_damage_that_ends_the_screen_is_one_line(bench, record, tmp_path):
    add_small_run(record)
    tamper(record.path, "UPDATE procedures SET settings = '{'")
    with (log := tmp_path / "log").open("wb") as file, opened("--bench", bench, stderr=file) as it:
        it.see("\x1b[?1049l")
        assert it.process.wait(60) == 1
    (line,) = log.read_text().splitlines()
    assert "damaged; restore a backup. Entry 1 (procedures, #1) was altered." in line


def test_a_terminal_without_utf_8_is_refused(bench, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "gbk")
    with opened("--bench", bench) as terminal:
        terminal.see("allfire: The screen needs UTF-8")
        assert terminal.process.wait(60) == 2
