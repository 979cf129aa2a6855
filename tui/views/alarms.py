"""Alarms, for the log and for acknowledging."""

from collections.abc import Sequence
from gettext import gettext as _

from controller.monitor.wording import alarm_name, describe, span_words
from db.alarms import Alarm
from tui.views.blocks import Table
from tui.views.formats import local_time

_LISTED = 6


def alarm_table(alarms: Sequence[Alarm]) -> Table:
    return Table(
        [_("Raised"), _("Chamber"), _("Alarm"), _("Lasted"), _("Acknowledged by")],
        [
            [
                local_time(alarm.at),
                alarm.chamber,
                alarm_name(alarm.kind),
                alarm_duration(alarm),
                _("NO ONE YET") if alarm.acknowledged_at is None else alarm.operator,
            ]
            for alarm in alarms
        ],
    )


def alarm_line(alarm: Alarm) -> str:
    if alarm.ended_at is None:
        return describe(alarm)
    return _("(over) {alarm}").format(alarm=describe(alarm))


def alarm_duration(alarm: Alarm) -> str:
    return _("NOT OVER") if alarm.ended_at is None else span_words(alarm.ended_at - alarm.at)


def acknowledgement(alarm: Alarm) -> str:
    """Empty if nobody has acknowledged it."""
    if alarm.acknowledged_at is None:
        return ""
    return _("Acknowledged by {operator} at {time}. {note}").format(
        operator=alarm.operator, time=local_time(alarm.acknowledged_at), note=alarm.note
    )


def alarm_details(alarm: Alarm) -> str:
    return f"{describe(alarm)}\n{acknowledgement(alarm)}".strip()


def alarm_list(alarms: Sequence[Alarm]) -> str:
    lines = [f"{local_time(a.at, '%m-%d %H:%M')}  {alarm_line(a)}" for a in alarms[:_LISTED]]
    if len(alarms) > _LISTED:
        more = _("And {count} more, which the alarm log shows (F3, then F7).")
        lines.append(more.format(count=len(alarms) - _LISTED))
    return "\n".join(lines)
