"""Which alarms are up. A cause must last for its delay; the alarm ends when the cause does."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from gettext import gettext as _
from typing import Any

from controller.monitor.outbox import Outbox
from controller.monitor.wording import describe
from db.alarms import Alarm, AlarmKind, add_alarm, end_alarm

_log = logging.getLogger(__name__)
_Key = tuple[AlarmKind, str, str]


@dataclass(frozen=True)
class AlarmCause:
    """An alarm's cause, present now."""

    kind: AlarmKind
    chamber: str = ""
    detail: dict[str, Any] = field(default_factory=dict)
    delay_s: float = 0.0
    subject: str = ""


class ActiveAlarms:
    def __init__(self, earlier: Iterable[Alarm], outbox: Outbox) -> None:
        """Alarms from before a restart carry on. The one about the monitor is the screen's."""
        self._outbox = outbox
        self._up = {
            alarm_key(alarm): alarm
            for alarm in earlier
            if alarm.ended_at is None and alarm.kind != AlarmKind.MONITOR_SILENT
        }
        self._present_since: dict[_Key, float] = {}

    @property
    def active(self) -> list[Alarm]:
        return by_urgency(self._up.values())

    def is_up(self, kind: AlarmKind, chamber: str = "") -> bool:
        return (kind, chamber, "") in self._up

    def update(self, conditions: Iterable[AlarmCause], now: float, monotonic: float) -> list[Alarm]:
        """Return the alarms that are new."""
        present = {alarm_key(cause): cause for cause in conditions}
        self._present_since = {key: self._present_since.get(key, monotonic) for key in present}
        for key in [key for key in self._up if key not in present]:
            alarm = self._up.pop(key)
            _log.info(_("Ended: {alarm}").format(alarm=describe(alarm)))
            self._outbox.writes.append(partial(end_alarm, alarm=alarm.id, at=now))
        raised = []
        for key, cause in present.items():
            lasted_s = monotonic - self._present_since[key]
            if key not in self._up and lasted_s >= cause.delay_s:
                since = {"since": now - lasted_s} if lasted_s else {}
                alarm = self._up[key] = Alarm(now, *key, cause.detail | since)
                _log.warning(describe(alarm))
                self._outbox.writes.append(partial(add_alarm, alarm=alarm))
                raised.append(alarm)
        return raised


def by_urgency(alarms: Iterable[Alarm]) -> list[Alarm]:
    """The most urgent first, and those that are over last."""
    kinds = list(AlarmKind)
    return sorted(alarms, key=lambda alarm: (alarm.ended_at is not None, kinds.index(alarm.kind)))


def alarm_key(about: Alarm | AlarmCause) -> _Key:
    """What makes two alarms the same one."""
    return about.kind, about.chamber, about.subject
