"""How long a write waits during `allfire backup` of a large record, and with no backup running.

Usage: python benchmarks/backups.py [READINGS] [SECONDS BETWEEN WRITES]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from db.heartbeat import ClockStep, add_clock_step
from db.readings import TemperatureReading, add_readings
from db.record import Record


def fill(record: Record, readings: int) -> None:
    for first in range(0, readings, 100_000):
        steps = range(first, min(first + 100_000, readings))
        add_readings(
            record,
            [
                TemperatureReading("Oven", 1_600_000_000 + 10 * n, 70 + n % 40 / 100, 10)
                for n in steps
            ],
        )


def longest_write(record: Record, pause_s: float, going: Callable[[], bool]) -> float:
    longest = 0.0
    while going():
        start = time.perf_counter()
        add_clock_step(record, ClockStep(0, 0))
        longest = max(longest, time.perf_counter() - start)
        time.sleep(pause_s)
    return longest


def main(readings: float = 10_000_000, pause_s: float = 0.1) -> None:
    with tempfile.TemporaryDirectory() as folder, Record(Path(folder, "record.db")) as record:
        fill(record, int(readings))
        words = [Path(sys.executable).with_name("allfire"), "backup", Path(folder, "copy.db")]
        start = time.perf_counter()
        with subprocess.Popen([*words, "--db", record.path], stdout=subprocess.DEVNULL) as backup:
            during = longest_write(record, pause_s, lambda: backup.poll() is None)
        took = time.perf_counter() - start
        alone = longest_write(record, pause_s, lambda: time.perf_counter() < start + took + 10)
        megabytes = record.path.stat().st_size / 1e6
    print(f"{megabytes:.0f} MB backed up and checked in {took:.1f} s, exit {backup.returncode}")
    print(f"Longest write: {during:.2f} s during the backup, {alone:.2f} s without it")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
