"""The monitor: each round reads the wanted set points, polls, updates the alarms, and commits."""

import logging
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from threading import Event
from typing import Self

from controller.clock import Clock
from controller.config import BenchFile
from controller.monitor.active_alarms import ActiveAlarms, AlarmCause
from controller.monitor.backups import Backups
from controller.monitor.chambers import band_of, find_chamber, is_manual
from controller.monitor.destinations import COMMAND
from controller.monitor.failures import forget_failure, is_repeat, note_told
from controller.monitor.messages import MonitorSnapshot, away_words, failure_message
from controller.monitor.notifier import AlarmNotifier
from controller.monitor.orders import ChamberTargets, read_orders
from controller.monitor.outbox import Outbox
from controller.monitor.ping import Ping
from controller.monitor.polling import Poller
from controller.monitor.presence import claim
from controller.monitor.probes import Probes, fault_causes
from controller.monitor.rules import ChamberRules, pull_conditions
from controller.monitor.status_folder import StatusFiles, StatusFolder
from controller.monitor.timekeeper import Timekeeper
from controller.monitor.tracker import Tracker
from controller.monitor.unsaved import keep_unsaved
from controller.monitor.wording import error_words
from db.alarms import AlarmKind, open_alarms
from db.chambers import ChamberState, SetPoint, add_set_point, chamber_states
from db.heartbeat import ClockStep, Heartbeat, add_clock_step, last_heartbeat
from db.history import gaps
from db.record import Record
from drivers.chambers.base import Chamber

_log = logging.getLogger(__name__)
_ALARMING_CLOCK_STEP_S = 60
_SHORTEST_HEARTBEAT_S = 20  # of real time, however fast the clock runs
_DISK_DEADBAND = 1.1
_LAST_MESSAGE_PATIENCE_S = 20
_CLOSING_PATIENCE_S = 5


class Monitor:
    """Starting and closing it writes nothing to a controller."""

    def __init__(
        self,
        config: BenchFile,
        record: Record,
        clock: Clock,
        chambers: Mapping[str, Chamber],
        status_files: StatusFiles | None = None,
    ) -> None:
        self._config, self._settings = config, config.monitor
        self._record, self._clock = record, clock
        with ExitStack() as closing:
            closing.callback(claim(record.path).release)
            self._outbox = Outbox(record)
            self._alarms = ActiveAlarms(open_alarms(record), self._outbox)
            self._earlier_heartbeat = last_heartbeat(record)
            states = chamber_states(record)
            self._probes = Probes(config.chambers)
            self._trackers = {
                name: self._resume(states.get(name, ChamberState(name)))
                for name in map(self._probes.log_of, chambers)
            }
            self.notifier = AlarmNotifier(
                self._settings, record, self._alarms.active, self._outbox, clock
            )
            self._closing = closing.pop_all()
        self._rules = {c.name: ChamberRules(config, c, self._alarms) for c in config.chambers}
        self._poller = Poller(chambers.values(), clock)
        self._backups = Backups(record, self._settings, clock)
        self._ping = Ping(self._settings, clock)
        self.status_folder = StatusFolder(self._settings, status_files, clock)
        # Only a success ends these alarms. A restart does not.
        for alarm in self._alarms.active:
            if alarm.kind == AlarmKind.BACKUP_FAILED and self._settings.backup_every_h:
                self._backups.failure = alarm.detail["why"]
            elif alarm.kind == AlarmKind.HEARTBEAT_FAILED and self._settings.heartbeat_url:
                self._ping.failure = alarm.detail["why"]
            elif alarm.kind == AlarmKind.STATUS_FAILED and self._settings.status_folder:
                self.status_folder.failure = alarm.detail["why"]
        for part in (self._poller, self._backups):
            self._closing.callback(part.close)
        self._time = Timekeeper(clock)
        self._targets = ChamberTargets()
        self._drops: dict[str, SetPoint] = {}  # until the record has them
        self._record_fault = ""
        self._heartbeat_s = self._settings.patience_s
        self._made_a_round = self._failed = False

    def _resume(self, state: ChamberState) -> Tracker:
        tracker = Tracker(state, self._outbox, self._settings.patience_s, self._clock.monotonic())
        if state.fault and state.at is not None and (last := self._earlier_heartbeat):
            tracker.end_earlier_fault(gaps(self._record, state.name, state.at, last.at), last.at)
        return tracker

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._closing:
            if exception[1:] and isinstance(exception[1], Exception):
                self._tell_of_failure(exception[1])
            self.notifier.queue.wait(_CLOSING_PATIENCE_S)
            self.notifier.queue.collect()
            if not self._made_a_round:
                return  # a heartbeat would claim the time since the last one as watched
            # After a failure the heartbeat keeps its process, as after a kill.
            pid = os.getpid() if self._failed else None
            self._commit(pid)
            while self._outbox.readings and not self._record_fault:
                self._commit(pid)
            if not self._failed:
                self.status_folder.write_last()
            if self._record_fault:
                self._tell_of_unsaved()

    def _tell_of_unsaved(self) -> None:
        now = self._clock.now()
        readings = keep_unsaved(self._record.path, self._outbox.readings, self._rules, now)
        _log.error(readings or self._record_fault)
        self.notifier.tell(self._snapshot().unsaved(self._record_fault, readings))
        self.notifier.queue.flush(_LAST_MESSAGE_PATIENCE_S)

    def run(self, stop: Event, speed: float = 1.0) -> None:
        """Make rounds until `stop` is set, on a clock that runs `speed` times as fast as real time.

        However it ends, it sends a message first.
        """
        try:
            self._run_rounds(stop, speed)
        except BaseException as error:
            self._tell_of_failure(error)
            raise
        self.notifier.tell(self._snapshot().stopped())
        self.notifier.queue.flush(_LAST_MESSAGE_PATIENCE_S)

    def _run_rounds(self, stop: Event, speed: float) -> None:
        interval_s = self._settings.interval_s
        self._heartbeat_s = max(self._heartbeat_s, _SHORTEST_HEARTBEAT_S * speed)
        due = self._clock.monotonic()
        while not stop.is_set():
            self.step(wait_s=min(interval_s / 2 / speed, 5))
            self._backups.start_if_due()
            now = self._clock.monotonic()
            due = max(due + interval_s, now)
            stop.wait((due - now) / speed)

    def step(self, wait_s: float | None = None) -> None:
        """One round. Ports are asked in turn, or side by side for at most `wait_s` of real time."""
        readable = self._read_targets()
        polls = self._poller.poll(self._set_points_to_write(), wait_s)
        stepped_s = self._time.step()
        monotonic = self._clock.monotonic()
        now = monotonic + self._time.offset
        if stepped_s:
            self._outbox.writes.append(partial(add_clock_step, step=ClockStep(now, stepped_s)))
            for tracker in self._trackers.values():
                tracker.note_clock_step()
        for poll in polls:
            self._probes.take(poll, self._trackers, self._time.offset)
        self.notifier.queue.collect()
        causes = [*self._chamber_causes(now, monotonic), *self._bench_causes(stepped_s)]
        self._update_alarms(causes, now, monotonic)
        # A second wait for a locked record would make the next readings late.
        if readable:
            self._commit(os.getpid())
        # If nobody can be notified, stop the heartbeat, so that the outside service alarms.
        if not self._record_fault and not self.notifier.queue.failures:
            self._ping.call_if_due()
        self.status_folder.write_if_due(self._alarms.active)

    def _update_alarms(self, causes: list[AlarmCause], now: float, monotonic: float) -> None:
        before = self._alarms.active
        for alarm in self._alarms.update(map(self._with_drop, causes), now, monotonic):
            if alarm.kind == AlarmKind.OVER_TEMPERATURE and "dropped_c" in alarm.detail:
                self._drop(alarm.chamber, alarm.detail["dropped_c"], now)
        snapshot = self._snapshot(causes)
        if not self._made_a_round:
            self._made_a_round = True
            if self._earlier_heartbeat:
                _log.info(away_words(self._earlier_heartbeat, now))
            self.notifier.tell(snapshot.started(self._earlier_heartbeat))
            forget_failure(self._record.path)
        self.notifier.review(snapshot, [a for a in before if a not in snapshot.active])

    def _snapshot(self, causes: Iterable[AlarmCause] = ()) -> MonitorSnapshot:
        known = self._targets.states | {name: t.state for name, t in self._trackers.items()}
        return MonitorSnapshot(
            self._settings.site,
            self._clock.now(),
            {name: known.get(name) or ChamberState(name) for name in self._rules},
            self._targets,
            self._alarms.active,
            [(cause.kind, cause.chamber) for cause in causes],
        )

    def _tell_of_failure(self, error: BaseException) -> None:
        if self._failed:
            return
        self._failed = True
        why, now, queue = error_words(error), self._clock.now(), self.notifier.queue
        if is_repeat([self._record.path], why, now):
            return
        message = failure_message(self._settings.site, now, why, started=True)
        self.notifier.tell(message, second=True)
        queue.flush(_LAST_MESSAGE_PATIENCE_S)
        if message not in queue.owed:
            note_told([self._record.path], why, now)

    def _read_targets(self) -> bool:
        try:
            self._targets = read_orders(self._record)
        except Exception as error:  # noqa: BLE001 - spoilt bytes can raise anything
            self._note_record_fault(error)
            return False
        finally:
            self._targets.wanted |= self._drops
        return True

    def _set_points_to_write(self) -> dict[str, SetPoint]:
        now, due = self._clock.monotonic(), {}
        for name, wanted in self._targets.wanted.items():
            if tracker := self._trackers.get(name):
                too_hot = self._alarms.is_up(AlarmKind.OVER_TEMPERATURE, name)
                if tracker.must_write(wanted) or (too_hot and tracker.must_drop_again(wanted, now)):
                    due[name] = wanted
        return due

    def _chamber_causes(self, now: float, monotonic: float) -> Iterator[AlarmCause]:
        for chamber in self._config.chambers:
            rules = self._rules[chamber.name]
            if further := self._probes.further(chamber.name, self._trackers):
                for sensor in further:
                    sensor.review(None, 0, monotonic, self._time.offset)
                    self._targets.states[sensor.state.name] = sensor.state
                yield from fault_causes(chamber.name, further, self._settings.alarm_delay_s)
            if tracker := self._trackers.get(chamber.name):
                band_c = band_of(chamber, self._targets.bands)
                wanted = self._targets.wanted.get(chamber.name)
                tracker.review(wanted, band_c, monotonic, self._time.offset)
                yield from rules.wired(tracker, self._targets, further)
            else:
                yield from rules.manual(self._targets, now)
        for name in sorted(self._targets.wanted.keys() - self._rules.keys()):
            why = _(
                "It is held, but is not in the bench file that the monitor read. "
                "Put it there, and restart the monitor."
            )
            yield AlarmCause(AlarmKind.LOST_LINK, name, {"why": why})
        yield from pull_conditions(self._targets.pulls, now)

    def _bench_causes(self, stepped_s: float) -> Iterator[AlarmCause]:
        for kind, why in (
            (AlarmKind.RECORD_FAULT, self._record_fault),
            (AlarmKind.BACKUP_FAILED, self._backups.failure),
            (AlarmKind.HEARTBEAT_FAILED, self._ping.failure),
            (AlarmKind.STATUS_FAILED, self.status_folder.failure),
        ):
            if why:
                yield AlarmCause(kind, detail={"why": why})
        for name, why in self.notifier.queue.failures.items():
            subject = "" if name == COMMAND else name
            yield AlarmCause(AlarmKind.NOTIFY_FAILED, detail={"why": why}, subject=subject)
        if abs(stepped_s) >= _ALARMING_CLOCK_STEP_S:
            yield AlarmCause(AlarmKind.CLOCK_SET, detail={"minutes": stepped_s / 60})
        with suppress(OSError):  # a disk that is gone is a record fault
            free_mb = shutil.disk_usage(self._record.path.parent).free // 10**6
            margin = _DISK_DEADBAND if self._alarms.is_up(AlarmKind.LOW_DISK) else 1
            if free_mb < margin * self._settings.low_disk_mb:
                yield AlarmCause(AlarmKind.LOW_DISK, detail={"free_mb": free_mb})

    def _with_drop(self, cause: AlarmCause) -> AlarmCause:
        """An over-temperature alarm says whether it brings a drop of the set point."""
        tracker, drop_c = self._trackers.get(cause.chamber), self._settings.drop_to_c
        if cause.kind != AlarmKind.OVER_TEMPERATURE or drop_c is None or tracker is None:
            return cause
        if is_manual(find_chamber(self._config, cause.chamber)):
            return cause
        if tracker.state.set_point_c is not None and drop_c >= tracker.state.set_point_c:
            return cause
        return replace(cause, detail=cause.detail | {"dropped_c": drop_c})

    def _drop(self, name: str, celsius: float, now: float) -> None:
        wanted = self._targets.wanted.get(name)
        # The record will give it at least this number, so no later order is taken as written.
        number = 1 + max(self._trackers[name].state.applied, wanted.number if wanted else 0)
        self._drops[name] = SetPoint(name, number, now, "", celsius)
        self._outbox.writes.append(
            partial(add_set_point, chamber=name, celsius=celsius, at=now, operator="")
        )

    def _commit(self, pid: int | None) -> None:
        states = (tracker.state for tracker in self._trackers.values())
        try:
            self._outbox.commit(states, Heartbeat(self._clock.now(), self._heartbeat_s, pid))
        except Exception as error:  # noqa: BLE001 - as in reading
            self._note_record_fault(error)
        else:
            self._record_fault = ""
            self._targets.wanted |= self._drops  # in case the next round cannot read the record
            self._drops = {}

    def _note_record_fault(self, error: Exception) -> None:
        why = error_words(error)
        if why != self._record_fault:
            _log.error(why)
        self._record_fault = why
