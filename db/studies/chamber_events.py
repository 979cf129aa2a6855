"""What happened to a study's chambers while its samples were in them."""

from dataclasses import dataclass

from db.alarms import Alarm, AlarmKind, alarm_log
from db.chambers import SetPoint, set_points
from db.record import Record
from db.studies.study import Study
from db.temperature_log import stays

# Of the alarms that name no chamber, those that bear on the readings or the hours.
_OF_THE_BENCH = (AlarmKind.MONITOR_SILENT, AlarmKind.RECORD_FAULT, AlarmKind.CLOCK_SET)
_REMINDERS = (AlarmKind.PULL_DUE, AlarmKind.READING_DUE)


@dataclass(frozen=True)
class ChamberEvents:
    alarms: list[Alarm]  # both oldest first
    set_points: list[SetPoint]  # that took a chamber from the study's temperature, or back to it


def chamber_events(record: Record, study: Study) -> ChamberEvents | None:
    """None for a study that was run elsewhere."""
    if (logged := stays(record, study)) is None:
        return None

    def of_study(alarm: Alarm) -> bool:
        if alarm.kind in _REMINDERS:
            return False
        if alarm.kind == AlarmKind.PULL_OVERDUE:
            return alarm.subject.startswith(study.procedure.id)
        return any(_bears_on(alarm, stay.chamber, stay.start, stay.end) for stay in logged)

    changes = []
    for stay in logged:
        held: float | None = stay.celsius
        for point in set_points(record, stay.chamber):
            if stay.start < point.at < stay.end and point.celsius != held:
                changes.append(point)
                held = point.celsius
    alarms = list(filter(of_study, reversed(alarm_log(record, -1))))
    return ChamberEvents(alarms, sorted(changes, key=lambda point: point.at))


def period_events(record: Record, chamber: str, start: float, end: float) -> ChamberEvents:
    """The alarms and set points of one chamber in a period, whatever study was in it."""
    alarms = [
        alarm
        for alarm in reversed(alarm_log(record, -1))
        if alarm.kind not in _REMINDERS and _bears_on(alarm, chamber, start, end)
    ]
    return ChamberEvents(alarms, [p for p in set_points(record, chamber) if start <= p.at <= end])


def _bears_on(alarm: Alarm, chamber: str, start: float, end: float) -> bool:
    meanwhile = alarm.at <= end and (alarm.ended_at is None or alarm.ended_at >= start)
    return meanwhile and (alarm.chamber == chamber or alarm.kind in _OF_THE_BENCH)
