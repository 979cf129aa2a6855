"""What the notifications say."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from gettext import gettext as _

from controller.monitor.orders import ChamberTargets
from controller.monitor.wording import alarm_name, describe, span_words
from controller.punctuation import as_list, closed_up, with_colon, with_commas
from db.alarms import Alarm, AlarmKind
from db.chambers import ChamberState
from db.heartbeat import Heartbeat
from db.messages import Message, Purpose

_PULLS_AHEAD_S = 7 * 86400


def when(at: float) -> str:
    return datetime.fromtimestamp(at, UTC).astimezone().strftime("%Y-%m-%d %H:%M %z")


def compose(
    site: str, now: float, purpose: Purpose, title: str, lines: Iterable[str], kind: str = ""
) -> Message:
    """A message about the whole bench."""
    return Message(now, f"{title} [{site}]", _body(site, lines), purpose, kind)


def trial_message(site: str, now: float) -> Message:
    body = _("This is a test, written at {time}. Alarms will reach you this way.")
    return compose(site, now, Purpose.TEST, _("Test message"), [body.format(time=when(now))])


def failure_message(
    site: str, now: float, why: str, *, started: bool, seen: Iterable[str] = ()
) -> Message:
    title = _("The monitor has failed") if started else _("The monitor cannot start")
    lines = [with_colon(title, why), *seen, _unwatched_words(now)]
    return compose(site, now, Purpose.ALARM, title, lines, AlarmKind.MONITOR_SILENT)


@dataclass(frozen=True)
class MonitorSnapshot:
    """All that the monitor knows after a round, whether or not the record can be read."""

    site: str
    now: float
    states: Mapping[str, ChamberState]  # of the bench file's chambers
    orders: ChamberTargets
    active: Sequence[Alarm]
    causes: Sequence[tuple[AlarmKind, str]]  # with their chambers; some are not yet alarms

    def alarm(self, alarm: Alarm) -> Message:
        return self._alarm_message(
            alarm, Purpose.ALARM, alarm_heading(alarm), self._alarm_lines(alarm)
        )

    def escalation(self, alarm: Alarm) -> Message:
        title = _("Not acknowledged: {alarm}").format(alarm=alarm_heading(alarm))
        waited = _("Nobody has acknowledged this in {span}.")
        lines = [*self._alarm_lines(alarm), waited.format(span=span_words(self.now - alarm.at))]
        return self._alarm_message(alarm, Purpose.ESCALATION, title, lines)

    def reminder(self, alarms: Sequence[Alarm]) -> Message:
        title = _("Reminder: {alarm}").format(alarm=alarm_heading(alarms[0]))
        if len(alarms) > 1:
            title += f" (+{len(alarms) - 1})"
        lines = [line for alarm in alarms for line in self._alarm_lines(alarm)]
        lines.append(_("Reminders go on until somebody acknowledges, with Ctrl+A in allfire."))
        return compose(self.site, self.now, Purpose.REMINDER, title, lines)

    def all_clear(self, alarm: Alarm) -> Message:
        others = [
            alarm_name(kind)
            for kind, chamber in self.causes
            if chamber == alarm.chamber and kind != AlarmKind.PULL_DUE
        ]
        title = _("Ended, but not all is well: {alarm}") if others else _("All clear: {alarm}")
        ended = _("{alarm} ended at {time}, after {span}.").format(
            alarm=alarm_heading(alarm),
            time=when(self.now),
            span=span_words(self.now - _began_at(alarm)),
        )
        lines = [ended, self._reading(alarm.chamber)]
        if others:
            lines.append(_("Still wrong: {alarms}.").format(alarms=as_list(dict.fromkeys(others))))
        lines.append(_("The alarm was: {alarm}").format(alarm=describe(alarm)))
        return self._alarm_message(
            alarm, Purpose.ALL_CLEAR, title.format(alarm=alarm_heading(alarm)), lines
        )

    def summary(self) -> Message:
        title = _("Daily summary: no alarm")
        if self.active:
            title = _("Daily summary, alarms: {count}").format(count=len(self.active))
        lines = [self._describe(alarm) for alarm in self.active]
        ended = [describe(alarm) for alarm in self.orders.alarms if alarm.ended_at is not None]
        lines += [_("Over, but not acknowledged: {alarm}").format(alarm=each) for each in ended]
        if more := self.orders.ended_unacknowledged - len(ended):
            lines.append(_("More that are over, but not acknowledged: {count}.").format(count=more))
        lines += map(self._reading, self.states)
        pulls = self.orders.pulls
        soon = [pull for pull in pulls if pull.opens_at < self.now + _PULLS_AHEAD_S] or pulls[:1]
        words = _(
            "Pull container {container} of study {number} from {chamber}: {opens} to {closes}."
        )
        for pull in soon:
            lines.append(
                words.format(**vars(pull), opens=when(pull.opens_at), closes=when(pull.closes_at))
            )
        if not soon:
            lines.append(_("No pull is to come."))
        return compose(self.site, self.now, Purpose.SUMMARY, title, lines)

    def started(self, before: Heartbeat | None) -> Message:
        lines = [_("The monitor started at {time}.").format(time=when(self.now))]
        if before:
            lines.append(away_words(before, self.now))
        if not self.orders.wanted:
            lines.append(_("No chamber is held, so none is watched for its band."))
        lines += [line for alarm in self.active for line in self._alarm_lines(alarm)]
        title = _("The monitor has started")
        return compose(self.site, self.now, Purpose.STARTED, title, lines, AlarmKind.MONITOR_SILENT)

    def stopped(self) -> Message:
        lines = [_("The monitor was stopped."), _unwatched_words(self.now)]
        lines += [self._describe(alarm) for alarm in self.active]
        # As on the screen, it is an alarm only if some chamber needs the monitor.
        purpose = Purpose.ALARM if self.orders.wanted else Purpose.STOPPED
        title = _("The monitor was stopped")
        return compose(self.site, self.now, purpose, title, lines, AlarmKind.MONITOR_SILENT)

    def unsaved(self, why: str, readings: str) -> Message:
        title = _("The monitor ended with work unsaved")
        lines = [
            with_colon(title, why),
            readings,
            _("The alarms and set points of that time are only in its log."),
            *map(self._describe, self.active),
        ]
        return compose(self.site, self.now, Purpose.ALARM, title, lines, AlarmKind.RECORD_FAULT)

    def _describe(self, alarm: Alarm) -> str:
        """Once a drop is taken or refused, an alarm of its own says which."""
        outcomes = (AlarmKind.SET_POINT_DROPPED, AlarmKind.SET_POINT_REFUSED)
        if alarm.kind == AlarmKind.OVER_TEMPERATURE and any(
            a.chamber == alarm.chamber and a.kind in outcomes and a.at > alarm.at
            for a in self.active
        ):
            detail = {key: value for key, value in alarm.detail.items() if key != "dropped_c"}
            return describe(replace(alarm, detail=detail))
        return describe(alarm)

    def _alarm_message(
        self, alarm: Alarm, purpose: Purpose, title: str, lines: list[str]
    ) -> Message:
        body, about = _body(self.site, lines), (alarm.kind, alarm.chamber, alarm.id)
        return Message(self.now, f"{title} [{self.site}]", body, purpose, *about)

    def _alarm_lines(self, alarm: Alarm) -> list[str]:
        return [self._describe(alarm), since_words(alarm), self._reading(alarm.chamber)]

    def _reading(self, chamber: str) -> str:
        if (state := self.states.get(chamber)) is None:
            return ""
        if state.at is None or state.celsius is None:
            return _("{chamber} has no reading.").format(chamber=chamber)
        if state.fault:
            return last_reading_words(state)
        words = _("{chamber} read {celsius:g} °C at {time}.")
        line = words.format(chamber=chamber, celsius=state.celsius, time=when(state.at))
        if state.set_point_c is not None:
            line += " " + _("Its set point is {celsius:g} °C.").format(celsius=state.set_point_c)
        return line


def away_words(before: Heartbeat, now: float) -> str:
    if now < before.at:
        words = _("It last ran at {time}, by a clock that has since been set back.")
    elif before.pid is None:
        words = _("It was away for {span}, since it stopped at {time}.")
    else:
        words = _("It was away for {span}, since {time}, when it failed or the computer did.")
    return words.format(span=span_words(now - before.at), time=when(before.at))


def alarm_heading(alarm: Alarm) -> str:
    return with_commas(filter(None, [alarm_name(alarm.kind), alarm.chamber]))


def since_words(alarm: Alarm) -> str:
    return _("Since {time}.").format(time=when(_began_at(alarm)))


def last_reading_words(state: ChamberState) -> str:
    """Empty if the chamber was never read."""
    if state.at is None or state.celsius is None:
        return ""
    words = _("{chamber} last read {celsius:g} °C, at {time}.")
    return words.format(chamber=state.name, celsius=state.celsius, time=when(state.at))


def _began_at(alarm: Alarm) -> float:
    """When the alarm's cause began, which is earlier than the alarm by its delay."""
    return float(alarm.detail.get("since", alarm.at))


def _unwatched_words(now: float) -> str:
    words = _("From {time} it watches no chamber. The chambers are left as they are.")
    return words.format(time=when(now))


def _body(site: str, lines: Iterable[str]) -> str:
    signature = _("From allfire at {site}.").format(site=site)
    return closed_up("\n".join([*filter(None, lines), signature]))
