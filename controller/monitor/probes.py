"""A chamber's further readings: its second thermometer and its humidity.

Each is logged like a chamber, under a name of its own. The chamber's own name always goes to the
thermometer that exposure goes by, so a later change of the bench file cannot alter the past.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from controller.monitor.active_alarms import AlarmCause
from controller.monitor.chambers import is_manual
from controller.monitor.polling import Poll
from controller.monitor.tracker import Tracker
from controller.punctuation import with_colon
from db.alarms import AlarmKind
from db.chambers import Cause
from drivers.chambers.settings import ChamberSettings, Role, series_name


def further_roles(chamber: ChamberSettings) -> list[Role]:
    """The roles of the chamber's readings that exposure does not go by."""
    roles = [sensor.role for sensor in chamber.sensors]
    if chamber.exposure_by == "probe":
        roles.remove("probe")
        return roles if is_manual(chamber) else ["controller", *roles]
    return roles


def second_thermometer(chamber: ChamberSettings) -> str | None:
    roles = [role for role in further_roles(chamber) if role != "humidity"]
    return series_name(chamber.name, roles[0]) if roles else None


class Probes:
    """Which log each instrument's polls go to."""

    def __init__(self, chambers: list[ChamberSettings]) -> None:
        self._logs: dict[str, str] = {}
        self._further: dict[str, list[str]] = {}
        for chamber in chambers:
            name, second = chamber.name, second_thermometer(chamber)
            self._further[name] = [series_name(name, role) for role in further_roles(chamber)]
            if chamber.exposure_by == "probe":
                self._logs[series_name(name, "probe")] = name
                self._logs |= {name: second} if second else {}

    def log_of(self, instrument: str) -> str:
        return self._logs.get(instrument, instrument)

    def take(self, poll: Poll, trackers: Mapping[str, Tracker], offset: float) -> None:
        log = self.log_of(poll.chamber)
        if poll.chamber in self._further:  # a controller
            trackers.get(poll.chamber, trackers[log]).take_set_point(poll)
        elif log != poll.chamber and poll.why and not poll.why.startswith(poll.chamber):
            poll = replace(poll, why=with_colon(poll.chamber, poll.why))
        trackers[log].take_reading(poll, offset)

    def further(self, chamber: str, trackers: Mapping[str, Tracker]) -> list[Tracker]:
        return [trackers[log] for log in self._further[chamber] if log in trackers]


def fault_causes(chamber: str, further: list[Tracker], delay_s: float) -> Iterator[AlarmCause]:
    for tracker in further:
        log, fault = tracker.state.name, tracker.state.fault
        if not fault:
            continue
        kind = AlarmKind.PROBE_FAULT
        if log == series_name(chamber, "controller"):
            kind = AlarmKind.SENSOR_FAULT if fault == Cause.SENSOR else AlarmKind.LOST_LINK
        yield AlarmCause(kind, chamber, {"why": tracker.why}, delay_s, subject=log)
