"""The present status: the chambers, the alarms, the pulls to come and the studies under way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _

from controller.clock import Clock
from controller.config import BenchFile
from controller.monitor.active_alarms import alarm_key, by_urgency
from controller.monitor.chambers import is_read_by_hand
from controller.monitor.presence import is_missed
from controller.monitor.rules import pull_conditions
from controller.monitor.status import ChamberCondition, MonitorStatus, read_status, unknown_status
from controller.monitor.wording import error_words
from controller.punctuation import as_list
from controller.working_hours import WorkingHours
from db.alarms import Alarm, AlarmKind, open_alarms
from db.procedures import Procedure, find_procedure
from db.record import Record
from db.studies.schedule import AwaitedPull, awaited_pulls, holds

_FAULTY = ChamberCondition.OUT_OF_BAND, ChamberCondition.NO_LINK, ChamberCondition.SENSOR_FAULT


@dataclass(frozen=True)
class Overview:
    status: MonitorStatus
    alarms: list[Alarm]  # not over, or not acknowledged; the most urgent first
    pulls: list[AwaitedPull]  # the soonest first
    studies: list[Procedure]  # those that hold a chamber
    fault: str = ""  # why the record could not be read
    working: WorkingHours | None = None

    @property
    def ok(self) -> bool:
        """Whether nothing needs a person's attention."""
        return not self.alarms

    @property
    def chambers_to_check(self) -> list[str]:
        """The chambers where something is wrong, which may not yet have lasted an alarm's delay."""
        chambers = self.status.chambers
        return [each.settings.name for each in chambers if each.too_hot or each.standing in _FAULTY]

    @property
    def all_well(self) -> bool:
        """Whether there is no alarm, and none on its way."""
        return self.ok and not self.chambers_to_check

    @property
    def active(self) -> list[Alarm]:
        return [alarm for alarm in self.alarms if alarm.ended_at is None]


def read_overview(
    record: Record, config: BenchFile, clock: Clock, unsaved: Sequence[Alarm] = ()
) -> Overview:
    """It writes nothing. Its alarms include those that a stopped monitor could not raise.

    `unsaved` is for the monitor, whose own alarms may not have reached the record.
    """
    with record.reading():
        status, alarms = read_status(record, config, clock), open_alarms(record)
        pulls, missed = awaited_pulls(record), is_missed(record, status.now)
        keys = dict.fromkeys(hold.study for hold in holds(record))
        studies = [find_procedure(record, key) for key in keys]
    if not missed:  # only a screen ends this alarm, and none may be open
        alarms = [
            _ended(a, status.now) if a.kind == AlarmKind.MONITOR_SILENT else a for a in alarms
        ]
        alarms = [a for a in alarms if a.ended_at is None or a.acknowledged_at is None]
    if not status.monitored:
        # The record lacks these, so they have no id by which to acknowledge them.
        unraised = (replace(each, id="") for each in _unraised(status, pulls, missed=missed))
        unsaved = [*unsaved, *unraised]
    return Overview(status, _merged(alarms, unsaved), pulls, studies, working=config.working_hours)


def unreadable_overview(
    error: Exception, config: BenchFile, now: float, unsaved: Sequence[Alarm] = ()
) -> Overview:
    why = error_words(error)
    alarm = Alarm(now, AlarmKind.RECORD_FAULT, detail={"why": why, "unread": True})
    return Overview(unknown_status(config, now), _merged([alarm], unsaved), [], [], why)


def headline(overview: Overview) -> str:
    if overview.ok and overview.chambers_to_check:
        return _("No alarm yet, but look at: {names}.").format(
            names=as_list(overview.chambers_to_check)
        )
    if overview.ok:
        return _("Nothing needs attention.")
    if overview.active:
        return _("Needs attention. Alarms: {count}.").format(count=len(overview.alarms))
    return _("Alarms that are over, but not acknowledged: {count}.").format(
        count=len(overview.alarms)
    )


def _unraised(status: MonitorStatus, pulls: list[AwaitedPull], *, missed: bool) -> Iterator[Alarm]:
    if missed or not all(is_read_by_hand(each.settings) for each in status.chambers):
        since = status.heartbeat.at if status.heartbeat else status.now
        yield Alarm(since, AlarmKind.MONITOR_SILENT, detail={} if missed else {"idle": True})
    for pull in pulls:
        for due in pull_conditions([pull], status.now):
            since = pull.closes_at if due.kind == AlarmKind.PULL_OVERDUE else pull.opens_at
            yield Alarm(since, due.kind, due.chamber, due.subject, due.detail)


def _ended(alarm: Alarm, now: float) -> Alarm:
    return replace(alarm, ended_at=alarm.ended_at or now)


def _merged(recorded: list[Alarm], more: Sequence[Alarm]) -> list[Alarm]:
    up = {alarm_key(a) for a in recorded if a.ended_at is None}
    new = [a for a in more if alarm_key(a) not in up]
    overdue = {a.subject for a in new if a.kind == AlarmKind.PULL_OVERDUE}
    kept = [a for a in recorded if a.kind != AlarmKind.PULL_DUE or a.subject not in overdue]
    return by_urgency([*kept, *new])
