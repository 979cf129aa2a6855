"""The chambers, alarms and pulls, for `allfire status` and the status page."""

from collections.abc import Iterator, Mapping
from gettext import gettext as _
from typing import Any

from controller.monitor.overview import Overview, headline
from controller.monitor.status import ChamberStatus
from controller.monitor.wording import describe, span_words
from controller.punctuation import with_commas
from db.alarms import Alarm
from db.studies.schedule import AwaitedPull
from tui.views.alarms import acknowledgement, alarm_line
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.chambers import condition_words, degrees, further_words, holder_words, monitor_words
from tui.views.formats import local_time, utc_time
from tui.views.pull_calendar import outside_hours

_PULLS_AHEAD = 6


def set_point_c(chamber: ChamberStatus) -> float | None:
    """What it is held at; or else its controller's own, if that is known now."""
    if chamber.wanted:
        return chamber.wanted.celsius
    return None if chamber.celsius is None else chamber.state.set_point_c


def state_name(chamber: ChamberStatus) -> str:
    if chamber.too_hot:
        return "too-hot"
    return chamber.standing.name.lower().replace("_", "-")


def overview_view(overview: Overview) -> Iterator[Block]:
    yield Paragraph(headline(overview), "conclusion" if overview.all_well else "warning")
    for alarm in overview.alarms:
        yield Paragraph(f"{alarm_line(alarm)} {alarm_follow_up(overview, alarm)}".strip())
    if overview.fault:
        return
    if overview.status.chambers or overview.status.heartbeat:
        yield Heading(_("Chambers"))
        yield Paragraph(monitor_words(overview.status))
    if rows := [_chamber_row(each) for each in overview.status.chambers]:
        yield Table([_("Chamber"), "°C", _("Set point (°C)"), _("State"), _("Note")], rows)
    elif overview.studies:
        yield Paragraph(_("Studies hold chambers that this bench file does not name."), "warning")
    else:
        yield Paragraph(_("This bench has no chambers yet."))
    if overview.pulls:
        yield from outside_hours(overview.pulls, overview.status.now, overview.working)
        yield from (Heading(_("Next pulls")), pulls_table(overview))


def alarm_follow_up(overview: Overview, alarm: Alarm) -> str:
    """An alarm's text describes the moment it was raised. This adds what has happened since."""
    if "unread" in alarm.detail or "idle" in alarm.detail:
        return ""
    said = _("Since {time}.").format(time=local_time(alarm.detail.get("since", alarm.at)))
    for each in overview.status.chambers:
        if (
            each.settings.name == alarm.chamber
            and "celsius" in alarm.detail
            and each.celsius is not None
        ):
            said += " " + _("It reads {celsius} °C now.").format(celsius=degrees(each.celsius))
    return f"{said} {acknowledgement(alarm)}".strip()


def chamber_remarks(chamber: ChamberStatus) -> list[str]:
    state, said = chamber.state, [holder_words(chamber)]
    if chamber.celsius is None and state.at is not None and state.celsius is not None:
        last = _("last read {celsius} °C at {time}")
        said.append(last.format(celsius=degrees(state.celsius), time=local_time(state.at)))
    if chamber.settings.exposure_by == "probe":
        said.append(_("read by its probe"))
    said += [further_words(role, value) for role, value in chamber.further.items()]
    return list(filter(None, said))


def pulls_table(overview: Overview) -> Table:
    """All that are due, and the next few."""
    now = overview.status.now
    due = [pull for pull in overview.pulls if pull.opens_at <= now]
    ahead = [pull for pull in overview.pulls if pull.opens_at > now][:_PULLS_AHEAD]

    def wait(pull: AwaitedPull) -> str:
        if overview.working and not overview.working.include(pull.due_at):
            return _("{wait}, outside working hours").format(wait=wait_words(pull, now))
        return wait_words(pull, now)

    rows = [
        [local_time(p.due_at), wait(p), p.chamber, f"#{p.number}", str(p.container)]
        for p in (*due, *ahead)
    ]
    return Table([_("When"), "", _("Chamber"), _("Study"), _("Container")], rows)


def overview_data(overview: Overview, sent: Mapping[str, str]) -> dict[str, Any]:
    status, beat = overview.status, overview.status.heartbeat
    return {
        "ok": overview.ok,
        "at": utc_time(status.now),
        "fault": overview.fault or None,
        "monitor": {
            "running": None if overview.fault else status.monitored,
            "last_round": _time(beat.at if beat else None),
            "pid": beat.pid if beat and status.monitored else None,
        },
        "chambers": [
            {
                "name": chamber.settings.name,
                "temperature_c": chamber.celsius,
                "set_point_c": set_point_c(chamber),
                "state": state_name(chamber),
                "held": chamber.wanted is not None,
                "read_at": _time(chamber.state.at),
                "study": chamber.study,
                "probe_c": chamber.further.get("probe"),
                "controller_c": chamber.further.get("controller"),
                "humidity_percent": chamber.further.get("humidity"),
            }
            for chamber in status.chambers
        ],
        "alarms": [
            {
                "kind": alarm.kind,
                "chamber": alarm.chamber or None,
                "message": describe(alarm),
                "since": utc_time(alarm.detail.get("since", alarm.at)),
                "over": alarm.ended_at is not None,
                "acknowledged": alarm.acknowledged_at is not None,
            }
            for alarm in overview.alarms
        ],
        "pulls": [
            {
                "study": pull.number,
                "container": pull.container,
                "chamber": pull.chamber,
                "opens": utc_time(pull.opens_at),
                "due": utc_time(pull.due_at),
                "closes": utc_time(pull.closes_at),
            }
            for pull in overview.pulls
        ],
        "notifications": [
            {"name": name, "delivered": not why, "fault": why or None} for name, why in sent.items()
        ],
    }


def _chamber_row(chamber: ChamberStatus) -> list[str]:
    figures = degrees(chamber.celsius), degrees(set_point_c(chamber))
    remarks = with_commas(chamber_remarks(chamber))
    return [chamber.settings.name, *figures, condition_words(chamber), remarks]


def wait_words(pull: AwaitedPull, now: float) -> str:
    if now < pull.opens_at:
        return _("in {span}").format(span=span_words(pull.due_at - now))
    return _("OVERDUE") if now > pull.closes_at else _("DUE NOW")


def _time(at: float | None) -> str | None:
    return None if at is None else utc_time(at)
