"""A bench of 32 chambers, and a record full of their readings, for any benchmark."""

import gc
import random
import sys
from pathlib import Path

from controller.clock import Clock
from controller.config import BenchFile
from db.chambers import ChamberState, add_set_point, save_state
from db.readings import TemperatureReading, add_readings
from db.record import Record
from drivers.simulators.chambers.room import Room

CHAMBERS = 32
INTERVAL_S = 10
_ROUNDS_AT_ONCE = 2000
_MAKES = (
    "watlow-f4",
    "watlow-f4t",
    "watlow-pm",
    "eurotherm-2000",
    "eurotherm-3200",
    "espec",
    "aibus",
)


def set_point_c(place: int) -> float:
    return 50.0 + 10 * (place % 5)


def large_bench(**monitor: object) -> BenchFile:
    """Every make, four units of one make to a port."""
    chambers = [
        {
            "name": f"Oven {place + 1}",
            "driver": _MAKES[place // 4 % len(_MAKES)],
            "port": f"COM{place // 4 + 1}",
            "address": place % 4 + 1,
            "ceiling_c": 100,
        }
        for place in range(CHAMBERS)
    ]
    return BenchFile.model_validate({"chambers": chambers, "monitor": monitor})


def held_room(config: BenchFile, record: Record, clock: Clock) -> Room:
    """Simulated chambers, each steady at the set point that the record wants of it."""
    room = Room(config.chambers, clock.monotonic)
    for place, (name, oven) in enumerate(room.ovens.items()):
        oven.settle(set_point_c(place))
        add_set_point(record, name, set_point_c(place), at=clock.now(), operator="demo")
    return room


def fill_readings(record: Record, count: int, end: int) -> None:
    """`count` readings of the large bench, up to `end`, through the monitor's own call."""
    noise = random.Random(1)
    names = [chamber.name for chamber in large_bench().chambers]
    times = range(end - (count // CHAMBERS - 1) * INTERVAL_S, end + 1, INTERVAL_S)
    for first in range(0, len(times), _ROUNDS_AT_ONCE):
        readings = [
            TemperatureReading(
                name, at, round(noise.gauss(set_point_c(place), 0.15), 1), INTERVAL_S
            )
            for at in times[first : first + _ROUNDS_AT_ONCE]
            for place, name in enumerate(names)
        ]
        add_readings(record, readings)
    with record.writing():
        for place, name in enumerate(names):
            celsius = set_point_c(place)
            add_set_point(record, name, celsius, at=times[0], operator="demo")
            save_state(record, ChamberState(name, end, celsius, celsius, None, 1, celsius, 1))


def memory() -> str:
    """Two columns: resident MB, where the system tells, and the blocks that Python holds."""
    gc.collect()
    status, resident = Path("/proc/self/status"), "-"
    if status.exists():
        resident = f"{int(status.read_text('utf-8').split('VmRSS:')[1].split()[0]) / 1024:.1f}"
    return f"{resident:>11}  {sys.getallocatedblocks():13}"
