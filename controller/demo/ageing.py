"""An ageing study on simulated chambers: a whole one at once, or one under way to take over."""

import calendar
import logging
import math
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from gettext import gettext as _
from threading import Event

from controller.clock import Clock, SimulatedClock
from controller.config import BenchFile
from controller.demo.waiting import in_background, wait_for_turn
from controller.errors import Refused
from controller.monitor.presence import claim
from controller.monitor.settings import MonitorSettings
from controller.working_hours import WorkingHours
from controller.workspace import Workspace
from db.chambers import chamber_states, held_set_points
from db.heartbeat import Heartbeat, beat
from db.procedures import find_procedure, next_number
from db.record import Record
from db.studies.plan import HOUR
from db.studies.schedule import holds
from drivers.chambers.settings import ChamberSettings
from drivers.simulators.chambers.room import Room

_MAKES = ("aibus", "espec", "eurotherm-3200", "watlow-f4")
_WHOLE_STUDY_H = 2700
_HISTORY_H = 430  # the next pull is due from 434 h
_TURN_S = 0.015  # of real time, for the history and then for the operator
_FIRST_SCREEN_S = 1.0  # left to the screen, before the history takes its share of the processor
_SPEED = 120.0
LIVE_MONITOR = MonitorSettings(interval_s=120, backup_every_h=0, low_disk_mb=0)
_HOURLY = LIVE_MONITOR.model_copy(update={"interval_s": HOUR})

# With no handler, the monitor's alarms would be printed over the screen.
logging.getLogger("controller.monitor").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class AgeingSummary:
    id: str
    chambers: int
    readings: int
    pulls: int


def demo_chambers(prefix: str = "Oven ") -> list[ChamberSettings]:
    tables = [
        {"name": f"{prefix}{letter}", "driver": make, "port": f"SIM-{letter}", "ceiling_c": 100}
        for letter, make in zip("ABCD", _MAKES, strict=True)
    ]
    return BenchFile.model_validate({"chambers": tables}).chambers


def run_ageing(record: Record, seed: int, now: float) -> AgeingSummary:
    """A whole study that has ended by `now`. It enters the record whole or not at all."""
    from controller.demo.laboratory import SimulatedOperator
    from controller.monitor.monitor import Monitor

    clock = SimulatedClock(_friday_morning(now - _WHOLE_STUDY_H * HOUR))
    with record.writing():
        studies = holds(record)
        if not all(find_procedure(record, hold.study).simulated for hold in studies):
            raise Refused(_("This record has a real study under way. Give the demo another."))
        # The demo's monitor would end that chamber's alarms, and raise its own.
        if held_set_points(record).keys() - {hold.chamber for hold in studies}:
            raise Refused(_("This record holds a chamber at a set point. Give the demo another."))
        # Names of its own, so that its readings never mix with another study's.
        chambers = demo_chambers(f"Demo {next_number(record)}")
        config = BenchFile(chambers=chambers, monitor=_HOURLY, working_hours=WorkingHours())
        room = Room(chambers, clock.monotonic)
        laboratory = SimulatedOperator(record, config, clock, room, seed, whole=True)
        with Monitor(config, record, clock, room.make_chambers()) as monitor:
            while not laboratory.study.over:
                laboratory.pass_an_hour(monitor)
            laboratory.pass_an_hour(monitor)
        study = laboratory.study
    return AgeingSummary(
        study.procedure.id, len(chambers), laboratory.readings, len(study.findings())
    )


def demo_clock(now: float) -> Clock:
    """It runs fast, and starts in the past: `study_under_way` brings it up to about `now`."""
    return SimulatedClock(math.floor(now) - _HISTORY_H * HOUR, _SPEED)


def weekday_clock(now: float) -> Clock:
    """As `demo_clock`, but up to a week earlier, so that the study starts on a Friday morning.

    Whenever the demo is run, its user then takes over early on a Tuesday, with a pull to come.
    """
    return SimulatedClock(_friday_morning(now - _HISTORY_H * HOUR), _SPEED)


def _friday_morning(before: float) -> float:
    day = datetime.fromtimestamp(before - 24 * HOUR, UTC).astimezone().date()
    friday = day - timedelta((day.weekday() - calendar.FRIDAY) % 7)
    return time.mktime(friday.timetuple()) + 8 * HOUR


@contextmanager
def study_under_way(workspace: Workspace, seed: int) -> Iterator[None]:
    """In the background, simulate a study's first weeks and then keep monitoring it.
    In a record that was used so before, go on from where that left off."""
    record, config, clock = workspace.record, workspace.config, workspace.ageing_clock
    claim(record.path).release()  # refused here, where the user sees it, and not in the thread
    room = Room(config.chambers, clock.monotonic)
    earlier = [s for s in chamber_states(record).values() if s.name in room.ovens and s.at]
    clock.sleep(max([0, *(state.at - clock.now() for state in earlier if state.at)]))
    for state in earlier:
        if state.set_point_c is not None:
            room.ovens[state.name].settle(state.set_point_c)
    stop = Event()

    def keep_study() -> None:
        if not earlier and not stop.wait(_FIRST_SCREEN_S):
            _simulate_first_weeks(workspace, room, seed, stop)
        from controller.monitor.monitor import Monitor  # after the first screen

        with Monitor(config, record, clock, room.make_chambers()) as monitor:
            monitor.run(stop, _SPEED)

    with in_background(keep_study, stop):
        yield


def _simulate_first_weeks(workspace: Workspace, room: Room, seed: int, stop: Event) -> None:
    from controller.demo.laboratory import SimulatedOperator
    from controller.monitor.monitor import Monitor

    record, clock = workspace.record, workspace.ageing_clock
    config = workspace.config.model_copy(update={"monitor": _HOURLY})
    with ExitStack() as hourly:
        monitor = hourly.enter_context(Monitor(config, record, clock, room.make_chambers()))
        with record.writing():
            laboratory = SimulatedOperator(record, config, clock, room, seed)
            laboratory.pass_an_hour(monitor)
        while laboratory.age_h < _HISTORY_H and not wait_for_turn(stop, _TURN_S, workspace.cycle):
            # By the clock, so that a shot waits no longer for the record on a busy computer.
            with record.writing():
                turn_ends = time.monotonic() + _TURN_S
                while laboratory.age_h < _HISTORY_H and time.monotonic() < turn_ends:
                    laboratory.pass_an_hour(monitor)
        # Handed over in one transaction, or the screen would find no monitor and raise its alarm.
        with record.writing():
            hourly.close()
            beat(record, Heartbeat(clock.now(), HOUR, os.getpid()))
