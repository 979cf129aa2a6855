"""The alarm log: what was raised, when it ended, and who acknowledged it."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from db.record import Record, Row, to_json

_SELECT = """
SELECT id, a.at, kind, chamber, subject, detail, e.at AS ended_at,
       k.at AS acknowledged_at, coalesce(operator, '') AS operator, coalesce(note, '') AS note
FROM {source} LEFT JOIN alarm_ends AS e ON e.alarm = id
LEFT JOIN acknowledgements AS k ON k.alarm = id
"""
_ENDED = "open_alarms CROSS JOIN alarm_ends AS e USING (alarm) CROSS JOIN alarms ON id = alarm"


class AlarmKind(StrEnum):
    """The most urgent first."""

    OVER_TEMPERATURE = "over-temperature"
    MONITOR_SILENT = "monitor-silent"
    RECORD_FAULT = "record-fault"
    ABOVE_CEILING = "above-ceiling"
    SENSOR_FAULT = "sensor-fault"
    LOST_LINK = "lost-link"
    SET_POINT_DROPPED = "set-point-dropped"
    NOT_HOLDING = "not-holding"
    PROBE_DISAGREES = "probe-disagrees"
    NO_RECOVERY = "no-recovery"
    OUT_OF_BAND = "out-of-band"
    PANEL_CHANGE = "panel-change"
    SET_POINT_REFUSED = "set-point-refused"
    CONTROLLER_SET_UP = "controller-set-up"
    PROBE_FAULT = "probe-fault"
    PULL_OVERDUE = "pull-overdue"
    PULL_DUE = "pull-due"
    READING_DUE = "reading-due"
    LOW_DISK = "low-disk"
    BACKUP_FAILED = "backup-failed"
    NOTIFY_FAILED = "notify-failed"
    HEARTBEAT_FAILED = "heartbeat-failed"
    STATUS_FAILED = "status-failed"
    CLOCK_SET = "clock-set"


@dataclass(frozen=True)
class Alarm:
    at: float
    kind: AlarmKind
    chamber: str = ""
    subject: str = ""
    detail: dict[str, Any] = field(default_factory=dict)
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    ended_at: float | None = None
    acknowledged_at: float | None = None
    operator: str = ""  # who acknowledged it
    note: str = ""


def pull_subject(study: str, container: int) -> str:
    return f"{study}/{container}"


def add_alarm(record: Record, alarm: Alarm) -> None:
    row = {name: getattr(alarm, name) for name in ("id", "at", "kind", "chamber", "subject")}
    with record.writing() as db:
        record.append("alarms", {**row, "detail": to_json(alarm.detail)})
        db.execute("INSERT INTO open_alarms VALUES (?)", [alarm.id])


def end_alarm(record: Record, alarm: str, at: float) -> None:
    _close_in_part(record, "alarm_ends", {"alarm": alarm, "at": at})


def acknowledge(
    record: Record, alarms: Iterable[str], *, at: float, operator: str, note: str = ""
) -> None:
    """An alarm keeps its first acknowledgement."""
    with record.writing():
        for alarm in alarms:
            row = {"alarm": alarm, "at": at, "operator": operator, "note": note}
            _close_in_part(record, "acknowledgements", row)


def open_alarms(record: Record, most_ended: int = -1) -> list[Alarm]:
    """Those that have not ended, or are not acknowledged: the most urgent, then the newest.

    Ended ones pile up where nobody acknowledges them. `most_ended` keeps only so many:
    over-temperatures first, then the latest.
    """
    source = "open_alarms AS o CROSS JOIN alarms AS a ON id = o.alarm"
    kept = f"SELECT id FROM {_ENDED} ORDER BY kind = ? DESC, e.entry DESC LIMIT ?"
    sql = _SELECT.format(source=source) + f"WHERE e.entry IS NULL OR id IN ({kept}) "
    rows = record.rows(sql + "ORDER BY a.entry DESC", [AlarmKind.OVER_TEMPERATURE, most_ended])
    urgency = {kind: place for place, kind in enumerate(AlarmKind)}
    return sorted(map(_alarm, rows), key=lambda a: (a.ended_at is not None, urgency[a.kind]))


def count_ended_unacknowledged(record: Record) -> int:
    return int(record.rows(f"SELECT count(*) AS count FROM {_ENDED}")[0]["count"])


def alarm_log(record: Record, limit: int, skip: int = 0) -> list[Alarm]:
    """Newest first."""
    sql = _SELECT.format(source="alarms AS a") + "ORDER BY a.entry DESC LIMIT ? OFFSET ?"
    return [_alarm(row) for row in record.rows(sql, [limit, skip])]


def _close_in_part(record: Record, table: str, row: Row) -> None:
    """Record an end or an acknowledgement. An alarm that has both is no longer open."""
    with record.writing() as db:
        if not record.rows(f"SELECT 1 FROM {table} WHERE alarm = ?", [row["alarm"]]):
            record.append(table, row)
        db.execute(
            "DELETE FROM open_alarms WHERE alarm = ?1 "
            "AND EXISTS (SELECT 1 FROM alarm_ends WHERE alarm = ?1) "
            "AND EXISTS (SELECT 1 FROM acknowledgements WHERE alarm = ?1)",
            [row["alarm"]],
        )


def _alarm(row: Row) -> Alarm:
    return Alarm(**{**row, "kind": AlarmKind(row["kind"]), "detail": json.loads(row["detail"])})
