"""The present status of the monitor and of every chamber."""

from dataclasses import dataclass, field
from enum import Enum, auto

from analysis.exposure import in_band
from controller.clock import Clock
from controller.config import BenchFile
from controller.monitor.chambers import band_of, is_manual, is_read_by_hand, reading_lasts_s
from controller.monitor.probes import further_roles
from db.alarms import Alarm, open_alarms
from db.chambers import Cause, ChamberState, SetPoint, chamber_states, wanted_set_point
from db.heartbeat import Heartbeat, last_heartbeat
from db.record import Record
from db.studies.schedule import holds, study_bands
from drivers.chambers.settings import ChamberSettings, Role, series_name


class ChamberCondition(Enum):
    NO_READING = auto()
    NO_LINK = auto()
    SENSOR_FAULT = auto()
    NOT_HELD = auto()
    SETTING = auto()
    HEATING = auto()
    COOLING = auto()
    IN_BAND = auto()
    OUT_OF_BAND = auto()
    DROPPED = auto()


@dataclass(frozen=True)
class ChamberStatus:
    settings: ChamberSettings
    standing: ChamberCondition
    celsius: float | None  # None unless it is known now
    state: ChamberState
    wanted: SetPoint | None  # None unless it is held
    study: int | None  # the number of the study that holds it
    alarm: Alarm | None  # the most urgent that has not ended
    further: dict[Role, float | None] = field(default_factory=dict)  # each None unless known now

    @property
    def too_hot(self) -> bool:
        """By any of its thermometers, and whether or not that has lasted the alarm's delay."""
        known = self.celsius, self.further.get("probe"), self.further.get("controller")
        return any(each is not None and each > self.settings.limit_c for each in known)


@dataclass(frozen=True)
class MonitorStatus:
    now: float
    heartbeat: Heartbeat | None
    chambers: list[ChamberStatus]

    @property
    def monitored(self) -> bool:
        return self.heartbeat is not None and self.heartbeat.alive(self.now)


def read_status(record: Record, config: BenchFile, clock: Clock) -> MonitorStatus:
    with record.reading():
        heartbeat, states = last_heartbeat(record), chamber_states(record)
        alarms = {a.chamber: a for a in reversed(open_alarms(record, most_ended=0))}
        studies = {hold.chamber: hold.number for hold in holds(record)}
        bands = study_bands(record)
        set_points = [wanted_set_point(record, chamber.name) for chamber in config.chambers]
    now = clock.now()  # after any wait for the record
    status = MonitorStatus(now, heartbeat, [])
    for chamber, latest in zip(config.chambers, set_points, strict=True):
        name = chamber.name
        state = states.get(name, ChamberState(name))
        wanted = latest if latest and latest.celsius is not None else None
        if is_read_by_hand(chamber):
            known = abs(now - (state.at or 0)) <= reading_lasts_s(config, chamber)
        else:
            # A monitor started before this chamber was in the bench file does not read it.
            known = heartbeat is not None and status.monitored and _is_polled(state, heartbeat)
        celsius = state.celsius if known and not state.fault else None
        band_c = band_of(chamber, bands)
        standing = (
            _condition(chamber, state, wanted, band_c) if known else ChamberCondition.NO_READING
        )
        alarm = alarms.get(name) if status.monitored else None
        further = {
            role: _value_now(states.get(series_name(name, role)), status)
            for role in further_roles(chamber)
        }
        study = studies.get(name)
        status.chambers.append(
            ChamberStatus(chamber, standing, celsius, state, wanted, study, alarm, further)
        )
    return status


def unknown_status(config: BenchFile, now: float) -> MonitorStatus:
    """For when the record cannot be read."""
    chambers = [
        ChamberStatus(
            each, ChamberCondition.NO_READING, None, ChamberState(each.name), None, None, None
        )
        for each in config.chambers
    ]
    return MonitorStatus(now, None, chambers)


def _value_now(state: ChamberState | None, status: MonitorStatus) -> float | None:
    if state and not state.fault and status.heartbeat and status.monitored:
        return state.celsius if _is_polled(state, status.heartbeat) else None
    return None


def _is_polled(state: ChamberState, heartbeat: Heartbeat) -> bool:
    return bool(state.fault) or abs(heartbeat.at - (state.at or 0)) <= heartbeat.lasts_s


def _condition(
    chamber: ChamberSettings, state: ChamberState, wanted: SetPoint | None, band_c: float
) -> ChamberCondition:
    if state.fault or state.celsius is None:
        return (
            ChamberCondition.SENSOR_FAULT
            if state.fault == Cause.SENSOR
            else ChamberCondition.NO_LINK
        )
    if wanted is None or wanted.celsius is None:
        return ChamberCondition.NOT_HELD
    if not is_manual(chamber) and state.applied < wanted.number:
        return ChamberCondition.SETTING
    if wanted.dropped:
        return ChamberCondition.DROPPED
    if in_band(state.celsius, wanted.celsius, band_c):
        return ChamberCondition.IN_BAND
    if is_manual(chamber) or state.reached == wanted.number:
        return ChamberCondition.OUT_OF_BAND
    return ChamberCondition.HEATING if state.celsius < wanted.celsius else ChamberCondition.COOLING


# The names that these were released under.
Standing = ChamberCondition
Status = MonitorStatus
