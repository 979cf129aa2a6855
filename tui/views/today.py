"""The lines of the Today screen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from gettext import gettext as _

from controller.config import Instrument
from controller.monitor.overview import Overview
from controller.monitor.status import ChamberCondition, ChamberStatus
from db.alarms import AlarmKind
from tui.views.alarms import alarm_line
from tui.views.chambers import condition_words, degrees, holder_words
from tui.views.formats import local_time
from tui.views.overview import set_point_c, wait_words

_TONES = {
    ChamberCondition.IN_BAND: "success",
    ChamberCondition.NOT_HELD: "muted",
    ChamberCondition.SETTING: "",
    ChamberCondition.HEATING: "",
    ChamberCondition.COOLING: "",
}


@dataclass(frozen=True)
class Line:
    cells: Sequence[str]
    tone: str  # of its last cell
    task: tuple[str, ...]  # what it leads to: a kind of task, and what that is of


def alarm_lines(overview: Overview) -> Iterator[Line]:
    studies = {pull.chamber: pull.study for pull in overview.pulls}
    for alarm in overview.alarms:
        task: tuple[str, ...] = ("chambers",)
        if alarm.acknowledged_at is None and alarm.id:
            task = ("acknowledge",)
        elif (
            alarm.kind in (AlarmKind.PULL_DUE, AlarmKind.PULL_OVERDUE) and alarm.chamber in studies
        ):
            task = "study", studies[alarm.chamber]
        elif alarm.chamber:
            task = "chamber", alarm.chamber
        since = local_time(alarm.detail.get("since", alarm.at), "%m-%d %H:%M")
        said = alarm_line(alarm)
        if alarm.acknowledged_at is not None:
            said = _("(acknowledged) {alarm}").format(alarm=said)
        unknown = "idle" in alarm.detail or "unread" in alarm.detail
        yield Line(["" if unknown else since, said], "warning" if alarm.ended_at else "error", task)


def chamber_lines(chambers: Sequence[ChamberStatus], *, wide: bool) -> Iterator[Line]:
    """Those in trouble first."""
    for each in sorted(
        chambers, key=lambda each: (not each.alarm, not each.too_hot, each.standing in _TONES)
    ):
        cells = [each.settings.name, f"{degrees(each.celsius):>5} °C"]
        if wide:
            cells += [
                _("set {celsius}").format(celsius=degrees(set_point_c(each))),
                holder_words(each),
            ]
        yield Line(
            [*cells, condition_words(each)], chamber_tone(each), ("chamber", each.settings.name)
        )


def chamber_tone(chamber: ChamberStatus) -> str:
    return "error" if chamber.alarm or chamber.too_hot else _TONES.get(chamber.standing, "warning")


def pull_lines(overview: Overview, *, wide: bool) -> Iterator[Line]:
    now = overview.status.now
    for pull in overview.pulls:
        cells = [local_time(pull.due_at, "%m-%d %H:%M"), pull.chamber]
        if wide:
            said = _("study {study}, container {container}")
            cells.append(said.format(study=pull.number, container=pull.container))
        tone = "error" if now > pull.closes_at else "warning" if now >= pull.opens_at else ""
        yield Line([*cells, wait_words(pull, now)], tone, ("study", pull.study))


def calibration_lines(due: Sequence[tuple[Instrument, int]]) -> Iterator[Line]:
    for instrument, days in due:
        said = _("OVERDUE") if days < 0 else _("days left: {days}").format(days=days)
        cells = [instrument.name, str(instrument.due), said]
        yield Line(
            cells, "error" if days < 0 else "warning", ("calibration", instrument.name, cells[1])
        )


def headline(overview: Overview, due: Sequence[tuple[Instrument, int]], unfinished: int) -> str:
    now = overview.status.now
    counts = [
        (_("Alarms: {count}."), len(overview.alarms)),
        (_("Pulls due: {count}."), sum(pull.opens_at <= now for pull in overview.pulls)),
        (_("To calibrate: {count}."), len(due)),
        (_("To resume: {count}."), unfinished),
    ]
    said = " ".join(text.format(count=count) for text, count in counts if count)
    return said or _("Nothing needs attention.")
