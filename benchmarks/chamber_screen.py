"""Opening the chamber screen on 10 million readings, against 100,000. Filling takes minutes."""

import asyncio
import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from large_readings import INTERVAL_S, fill_readings, large_bench
from timing import medians

from controller.clock import SimulatedClock
from controller.workspace import Workspace
from db.heartbeat import Heartbeat, beat
from db.history import time_at_temperature
from db.record import Record
from tui.app import AllfireApp
from tui.screens.chambers.plot import draw
from tui.widgets.chart import ChartView

NOW = 1_800_000_000
DAY_S = 86400


def filled(path: Path, count: int) -> Workspace:
    record, clock = Record(path), SimulatedClock(NOW)
    fill_readings(record, count, NOW)
    beat(record, Heartbeat(NOW, 3 * INTERVAL_S, os.getpid()))
    print(f"{count} readings: {path.stat().st_size / 1e6:.1f} MB")
    return Workspace(large_bench(), record, clock, clock)


async def until_plotted(workspace: Workspace) -> None:
    async with AllfireApp(workspace).run_test(size=(160, 45)) as pilot:
        await pilot.app.switch_mode("chambers")
        while not pilot.app.screen.query_one(ChartView).chart:
            await asyncio.sleep(0.002)
        await pilot.pause()


def main() -> None:
    works: dict[str, Callable[[Workspace], object]] = {
        "open the screen, plot drawn": lambda workspace: asyncio.run(until_plotted(workspace)),
        "read a day for a plot": lambda workspace: draw(workspace, "Oven 7", DAY_S, NOW),
        "read 30 days for a plot": lambda workspace: draw(workspace, "Oven 7", 30 * DAY_S, NOW),
        "read a year for a plot": lambda workspace: draw(workspace, "Oven 7", 365 * DAY_S, NOW),
        "a year's exposure": lambda workspace: time_at_temperature(
            workspace.record, "Oven 7", NOW - 365 * DAY_S, NOW
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        both = [filled(Path(folder, f"{count}.db"), count) for count in (100_000, 10_000_000)]
        print(f"{'CPU ms':30}{'100,000':>10}{'10 million':>12}{'ratio':>7}")
        for name, work in works.items():
            small, large = medians(*(partial(work, one) for one in both), clock=time.process_time)
            print(f"{name:30}{1000 * small:10.1f}{1000 * large:12.1f}{large / small:7.2f}")
        for workspace in both:
            workspace.record.close()


if __name__ == "__main__":
    main()
