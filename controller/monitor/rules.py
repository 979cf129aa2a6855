"""When a chamber or a pull is cause for alarm."""

from collections.abc import Iterable, Iterator, Sequence

from analysis.exposure import in_band
from controller.config import BenchFile
from controller.monitor.active_alarms import ActiveAlarms, AlarmCause
from controller.monitor.chambers import band_of, is_manual, reading_lasts_s
from controller.monitor.orders import ChamberTargets
from controller.monitor.probes import second_thermometer
from controller.monitor.tracker import Tracker
from db.alarms import AlarmKind, pull_subject
from db.chambers import Cause, ChamberState, SetPoint
from db.studies.plan import WARM_UP_S
from db.studies.schedule import AwaitedPull
from drivers.chambers.base import COARSEST_ROUNDING_C, SAME_SET_POINT_C
from drivers.chambers.settings import ChamberSettings

_CAUTIONS = (AlarmKind.NOT_HOLDING, AlarmKind.CONTROLLER_SET_UP)
_Temperature = tuple[float, str]  # in °C, with the name of the thermometer's log


class ChamberRules:
    """Temperatures are judged by the latest reading, so a lost link ends no alarm."""

    def __init__(self, config: BenchFile, chamber: ChamberSettings, board: ActiveAlarms) -> None:
        self._settings = config.monitor
        self._chamber = chamber
        self._name = chamber.name
        self._reading_lasts_s = reading_lasts_s(config, chamber)
        self._second = second_thermometer(chamber)
        self._alarms = board

    def wired(
        self, tracker: Tracker, orders: ChamberTargets, further: Iterable[Tracker] = ()
    ) -> Iterator[AlarmCause]:
        """`further` are the trackers of its second thermometer and its humidity."""
        state, wanted = tracker.state, orders.wanted.get(self._name)
        delay_s = self._settings.alarm_delay_s
        if state.fault:
            kind = AlarmKind.SENSOR_FAULT if state.fault == Cause.SENSOR else AlarmKind.LOST_LINK
            yield AlarmCause(kind, self._name, {"why": tracker.why}, delay_s)
        if wanted and state.applied < wanted.number:
            why = tracker.refusal or tracker.write_failure
            if why or self._is_up(AlarmKind.SET_POINT_REFUSED):
                refused = {"wanted_c": wanted.celsius, "why": why}
                wait_s = 0 if tracker.refusal else delay_s
                yield AlarmCause(AlarmKind.SET_POINT_REFUSED, self._name, refused, wait_s)
        elif wanted and _changed_at_panel(state):
            changed = {"wanted_c": wanted.celsius, "set_point_c": state.set_point_c}
            if state.set_point_c is not None and self._may_be_a_drop(state.set_point_c):
                changed["may_be_a_drop"] = True
            yield AlarmCause(AlarmKind.PANEL_CHANGE, self._name, changed)
        yield from self._above_ceiling(state)
        if wanted and self._is_dropped(state, wanted):
            dropped = {"dropped_c": wanted.celsius}
            if hold := orders.holds.get(self._name):
                dropped |= {"study": hold.number, "study_c": hold.temperature_c}
            yield AlarmCause(AlarmKind.SET_POINT_DROPPED, self._name, dropped)
        yield from self._cautions(tracker, held=wanted is not None)
        yield from self._temperature(state, orders, list(self._doubtful([tracker, *further])))

    def manual(self, orders: ChamberTargets, now: float) -> Iterator[AlarmCause]:
        state = orders.states.get(self._name, ChamberState(self._name))
        wanted = orders.wanted.get(self._name)
        if wanted and now - max(state.at or 0, wanted.at) > self._reading_lasts_s:
            yield AlarmCause(AlarmKind.READING_DUE, self._name)
        yield from self._temperature(state, orders)

    def _above_ceiling(self, state: ChamberState) -> Iterator[AlarmCause]:
        """Not raised for a chamber that is already too hot: that alarm gives the set point."""
        kind, ceiling_c = AlarmKind.ABOVE_CEILING, self._chamber.ceiling_c
        if state.set_point_c is None or state.set_point_c <= ceiling_c + SAME_SET_POINT_C:
            return
        if self._is_up(kind) or state.celsius is None or state.celsius <= self._chamber.limit_c:
            yield AlarmCause(kind, self._name, {"celsius": state.set_point_c, "most": ceiling_c})

    def _may_be_a_drop(self, set_point_c: float) -> bool:
        """A drop that was made while the record failed is unknown after a restart."""
        drop_c = self._settings.drop_to_c
        return drop_c is not None and abs(set_point_c - drop_c) < COARSEST_ROUNDING_C

    def _doubtful(self, trackers: Iterable[Tracker]) -> Iterator[_Temperature]:
        """Temperatures that came with a sensor fault. Overheating can itself cause that fault."""
        for tracker in trackers:
            name = tracker.state.name
            if tracker.doubtful_c is not None:
                yield tracker.doubtful_c, name
            elif not tracker.is_being_read:  # only a new reading ends the alarm; a restart does not
                for alarm in self._alarms.active:
                    read_by = alarm.detail.get("read_by", alarm.chamber)
                    if "doubtful" in alarm.detail and read_by == name:
                        yield alarm.detail["celsius"], name

    def _cautions(self, tracker: Tracker, *, held: bool) -> Iterator[AlarmCause]:
        if tracker.cautions is None:  # a restart ends none of them
            for alarm in self._alarms.active:
                if alarm.chamber == self._name and alarm.kind in _CAUTIONS:
                    yield AlarmCause(alarm.kind, self._name, alarm.detail, subject=alarm.subject)
        for caution in tracker.cautions or ():
            if held or not caution.only_if_held:
                kind = AlarmKind.NOT_HOLDING if caution.not_holding else AlarmKind.CONTROLLER_SET_UP
                delay_s = self._settings.alarm_delay_s
                yield AlarmCause(kind, self._name, {"why": caution.text}, delay_s, caution.kind)

    def _disagreement(
        self, state: ChamberState, second: ChamberState, orders: ChamberTargets
    ) -> Iterator[AlarmCause]:
        """Not raised soon after a new set point or an open door, when thermometers differ."""
        kind, tolerance_c = AlarmKind.PROBE_DISAGREES, self._chamber.probe_tolerance_c
        if state.at is None or state.celsius is None or second.celsius is None:
            return
        manual = is_manual(self._chamber)
        if not self._is_up(kind):
            # A typed reading is compared only while it is fresh.
            stale = manual and abs(state.at - (second.at or 0)) > self._settings.patience_s
            wanted = None if manual else orders.wanted.get(self._name)
            settling = wanted and not self._if_out_of_band(state, state.at, wanted, orders)
            if state.fault or second.fault or stale or settling:
                return
        if not in_band(
            state.celsius, second.celsius, tolerance_c - self._deadband_c(kind, tolerance_c)
        ):
            by_probe = self._chamber.exposure_by == "probe"
            names = ("probe_c", "controller_c") if by_probe else ("controller_c", "probe_c")
            detail = dict(zip(names, (state.celsius, second.celsius), strict=True))
            delay_s = 0 if manual else self._settings.band_delay_s
            yield AlarmCause(kind, self._name, detail | {"tolerance_c": tolerance_c}, delay_s)

    def _is_dropped(self, state: ChamberState, wanted: SetPoint) -> bool:
        """From when the controller takes the drop until it takes an operator's set point."""
        if state.applied < wanted.number:
            return self._is_up(AlarmKind.SET_POINT_DROPPED)
        return wanted.dropped

    def _temperature(
        self, state: ChamberState, orders: ChamberTargets, doubtful: Sequence[_Temperature] = ()
    ) -> Iterator[AlarmCause]:
        band_c = band_of(self._chamber, orders.bands)
        second = orders.states.get(self._second) if self._second else None
        yield from self._over_temperature([state, second] if second else [state], band_c, doubtful)
        if second:
            yield from self._disagreement(state, second, orders)
        if state.at is None or state.celsius is None:
            return
        wanted = orders.wanted.get(self._name)
        if wanted is None or wanted.celsius is None:
            return
        if not (kind := self._if_out_of_band(state, state.at, wanted, orders)):
            return
        inside = in_band(state.celsius, wanted.celsius, band_c - self._deadband_c(kind, band_c))
        # Cooling to a dropped set point is no recovery.
        if not inside or (wanted.dropped and self._is_up(kind)):
            detail = {"celsius": state.celsius, "wanted_c": wanted.celsius, "band_c": band_c}
            delay_s = self._settings.band_delay_s if kind == AlarmKind.OUT_OF_BAND else 0
            yield AlarmCause(kind, self._name, detail, delay_s)

    def _over_temperature(
        self, states: list[ChamberState], band_c: float, doubtful: Sequence[_Temperature]
    ) -> Iterator[AlarmCause]:
        """By the hotter thermometer, since either may be the broken one."""
        kind, limit_c = AlarmKind.OVER_TEMPERATURE, self._chamber.limit_c
        known = [(state.celsius, state.name) for state in states if state.celsius is not None]
        known += doubtful
        if known and (hottest := max(known))[0] > limit_c - self._deadband_c(kind, band_c):
            detail: dict[str, object] = {"celsius": hottest[0], "limit_c": limit_c}
            if hottest[1] != self._name:
                detail["read_by"] = hottest[1]
            if hottest in doubtful:
                detail["doubtful"] = True
            yield AlarmCause(kind, self._name, detail, self._settings.alarm_delay_s)

    def _if_out_of_band(
        self, state: ChamberState, at: float, wanted: SetPoint, orders: ChamberTargets
    ) -> AlarmKind | None:
        """What a reading out of band at that time would mean. None if it is to be expected."""
        for kind in (AlarmKind.NO_RECOVERY, AlarmKind.OUT_OF_BAND):
            if self._is_up(kind):
                return kind
        if state.reached < wanted.number and at < wanted.at + self._settings.settle_s:
            return None
        if (opening := orders.openings.get(self._name)) and at >= int(opening.at):
            late_s = at - opening.at
            late_s -= self._settings.recovery_s if opening.for_pull else WARM_UP_S
            if late_s < 0:
                return None
            if opening.for_pull and late_s <= self._settings.patience_s:
                return AlarmKind.NO_RECOVERY
        return AlarmKind.OUT_OF_BAND

    def _deadband_c(self, kind: AlarmKind, band_c: float) -> float:
        # Any wider, and a narrow band's alarm might never end.
        return min(self._settings.deadband_c, band_c / 2) if self._is_up(kind) else 0.0

    def _is_up(self, kind: AlarmKind) -> bool:
        return self._alarms.is_up(kind, self._name)


def _changed_at_panel(state: ChamberState) -> bool:
    if state.set_point_c is None or state.applied_c is None:
        return False
    return abs(state.set_point_c - state.applied_c) > SAME_SET_POINT_C


def pull_conditions(pulls: Iterable[AwaitedPull], now: float) -> Iterator[AlarmCause]:
    for pull in pulls:
        if now >= pull.opens_at:
            kind = AlarmKind.PULL_OVERDUE if now > pull.closes_at else AlarmKind.PULL_DUE
            detail = {"study": pull.number, "container": pull.container}
            yield AlarmCause(
                kind, pull.chamber, detail, subject=pull_subject(pull.study, pull.container)
            )
