"""Who is told what, and when: alarms, reminders, the second list, all-clears and the summary."""

from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta

from controller.clock import Clock
from controller.monitor.delivery import DeliveryQueue
from controller.monitor.destinations import COMMAND, destinations
from controller.monitor.messages import MonitorSnapshot, trial_message
from controller.monitor.outbox import Outbox
from controller.monitor.settings import MonitorSettings
from db.alarms import Alarm, AlarmKind
from db.messages import Message, Purpose, last_delivered, owed_messages
from db.record import Record

# Neither is a fault that lasts: a pull that is left becomes overdue, which is.
_TOLD_ONCE = (AlarmKind.PULL_DUE, AlarmKind.CLOCK_SET)


class AlarmNotifier:
    def __init__(
        self,
        settings: MonitorSettings,
        record: Record,
        active: Iterable[Alarm],
        outbox: Outbox,
        clock: Clock,
    ) -> None:
        """It carries on from what the record says was owed and delivered."""
        self._settings = settings
        active, owed = list(active), owed_messages(record)
        failures = {
            _failed_destination(a): a.detail["why"] for a in active if _failed_destination(a)
        }
        self.queue = DeliveryQueue(destinations(settings), owed, failures, outbox, clock)

        def last(purpose: Purpose, alarm: str = "") -> float | None:
            waiting = (m.at for m in owed if (m.purpose, m.alarm) == (purpose, alarm))
            return max(waiting, default=last_delivered(record, purpose, alarm))

        self._told = {a.id for a in active if a.acknowledged_at or last(Purpose.ALARM, a.id)}
        self._escalated = {a.id for a in active if last(Purpose.ESCALATION, a.id)}
        self._reminded_at = last(Purpose.REMINDER) or 0.0
        self._summarised_at = last(Purpose.SUMMARY) or clock.now()

    def review(self, snapshot: MonitorSnapshot, ended: Iterable[Alarm]) -> None:
        """After each round. It waits for no destination."""
        for alarm in snapshot.active:
            if alarm.id not in self._told:
                self._told.add(alarm.id)
                self.tell(snapshot.alarm(alarm), but=_failed_destination(alarm))
        for alarm in ended:
            self.queue.withdraw(Purpose.REMINDER)  # it may name this alarm
            if alarm.kind not in _TOLD_ONCE:
                second = alarm.id in self._escalated
                self.tell(snapshot.all_clear(alarm), second=second, but=_failed_destination(alarm))
            self._told.discard(alarm.id)
            self._escalated.discard(alarm.id)
        acknowledged = {a.id for a in snapshot.orders.alarms if a.acknowledged_at is not None}
        waiting = [
            alarm
            for alarm in snapshot.active
            if alarm.id not in acknowledged and alarm.kind not in _TOLD_ONCE
        ]
        self._remind(snapshot, waiting)
        self._escalate(snapshot, waiting)
        self._summarise(snapshot)
        # Only a delivery ends a destination's alarm, so one that failed needs something to take.
        for name in self.queue.failures.keys() - {COMMAND}:
            if not any(name in names for names in self.queue.owed.values()):
                self.queue.add(trial_message(snapshot.site, snapshot.now), {name})
        self.queue.send()

    def tell(self, message: Message, *, second: bool = False, but: str = "") -> None:
        self.queue.add(message, self.queue.recipients(message.purpose, second=second) - {but})

    def _remind(self, snapshot: MonitorSnapshot, waiting: list[Alarm]) -> None:
        """One message for all of them: a power cut raises an alarm for every chamber."""
        if not waiting:
            self.queue.withdraw(Purpose.REMINDER)
            return
        # A clock that was set back must not put off reminders until it has caught up.
        quiet_s = min(
            abs(snapshot.now - self._reminded_at),
            max(abs(snapshot.now - alarm.at) for alarm in waiting),
        )
        if 0 < self._settings.remind_every_s <= quiet_s:
            self._reminded_at = snapshot.now
            self.queue.withdraw(Purpose.REMINDER)
            second = any(alarm.id in self._escalated for alarm in waiting)
            but = _failed_destination(waiting[0]) if len(waiting) == 1 else ""
            self.tell(snapshot.reminder(waiting), second=second, but=but)

    def _escalate(self, snapshot: MonitorSnapshot, waiting: list[Alarm]) -> None:
        for alarm in waiting:
            overdue = abs(snapshot.now - alarm.at) >= self._settings.escalate_after_s
            if overdue and alarm.id not in self._escalated:
                self._escalated.add(alarm.id)
                names = self.queue.recipients(Purpose.ESCALATION, first=False, second=True)
                self.queue.add(snapshot.escalation(alarm), names - {_failed_destination(alarm)})

    def _summarise(self, snapshot: MonitorSnapshot) -> None:
        self._summarised_at = min(self._summarised_at, snapshot.now)
        hour = self._settings.summary_at
        if hour and snapshot.now >= _next_time(time.fromisoformat(hour), self._summarised_at):
            self._summarised_at = snapshot.now
            self.queue.withdraw(Purpose.SUMMARY)
            self.tell(snapshot.summary())


def _failed_destination(alarm: Alarm) -> str:
    """The destination whose failure this alarm reports, if any. It is not sent the alarm."""
    return (alarm.subject or COMMAND) if alarm.kind == AlarmKind.NOTIFY_FAILED else ""


def _next_time(hour: time, after: float) -> float:
    today = datetime.fromtimestamp(after, UTC).astimezone().date()
    times = (datetime.combine(today + timedelta(days), hour).timestamp() for days in range(3))
    return next(at for at in times if at > after)
