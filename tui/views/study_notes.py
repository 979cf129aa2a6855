"""A study's departures, what happened to its chambers, and what people have written of it."""

from collections.abc import Sequence
from gettext import gettext as _

from controller.ageing.departures import StudyDeparture
from controller.ageing.notes import Topic, assessments, notes
from controller.ageing.parameter_changes import parameter_changes
from controller.monitor.wording import describe
from controller.punctuation import with_commas
from db.alarms import Alarm
from db.chambers import SetPoint
from db.procedures import Event
from db.studies.chamber_events import ChamberEvents
from db.studies.entries import Decision
from db.studies.study import Study
from tui.views.alarms import alarm_duration
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import MISSING, figure, local_time, with_unit


def topic_titles() -> dict[Topic, str]:
    return {
        Topic.PURPOSE: _("Purpose (8.4 a)"),
        Topic.CRITERION: _("Failure criterion (8.4 b)"),
        Topic.STRESSES: _("Reason for the samples and stresses (8.4 c)"),
        Topic.PARAMETER: _("Reason for the sensitive parameter (5.3)"),
        Topic.FAILURES: _("Failure analysis (7.2, 8.1)"),
        Topic.ANALYSIS: _("The analyst's discussion (8.4 f)"),
        Topic.CONCLUSION: _("The analyst's conclusion (8.4 g)"),
    }


def signed(event: Event) -> str:
    return _("{text} ({operator}, {time})").format(
        text=event.detail["text"], operator=event.operator, time=local_time(event.at)
    )


def note(study: Study, topic: Topic) -> list[Block]:
    """The heading is printed even if nothing was written."""
    written = notes(study).get(topic)
    text = Paragraph(signed(written)) if written else Paragraph(_("Not stated."), "aside")
    return [Heading(topic_titles()[topic]), text]


def departures(study: Study, found: Sequence[StudyDeparture]) -> list[Block]:
    """Item f."""
    rows, shown = [], []
    for each in found:
        written = assessments(study, each)
        shown += written
        effect = "\n".join(map(signed, written))
        rows.append([each.clause, each.text, each.reason or MISSING, effect or MISSING])
    gone = _("A departure that the corrected record does not show.")
    every = study.logged(Decision.ASSESSMENT)
    rows += [[MISSING, gone, MISSING, signed(event)] for event in every if event not in shown]
    table = Table([_("Clause"), _("What"), _("Reason"), _("Assessment of its effect")], rows)
    return [Heading(_("Departures from GJB 736.13")), table if rows else Paragraph(_("None."))]


def chamber_log(events: ChamberEvents | None) -> list[Block]:
    heading = Heading(_("Alarms and set points"))
    if events is None:
        return [heading, Paragraph(_("The study was run elsewhere: its alarms are not here."))]
    timed = [(alarm.at, _alarm_row(alarm)) for alarm in events.alarms]
    timed += [(point.at, [_set_point_text(point), MISSING, MISSING]) for point in events.set_points]
    rows = [[local_time(at), *cells] for at, cells in sorted(timed, key=lambda pair: pair[0])]
    table = Table([_("When"), _("What"), _("Lasted"), _("Acknowledged by")], rows)
    return [heading, table if rows else Paragraph(_("None."))]


def _alarm_row(alarm: Alarm) -> list[str]:
    answer = _("NO ONE YET")
    if alarm.acknowledged_at is not None:
        who = with_commas([alarm.operator, local_time(alarm.acknowledged_at)])
        answer = f"{who}\n{alarm.note}".strip()
    return [describe(alarm), alarm_duration(alarm), answer]


def _set_point_text(point: SetPoint) -> str:
    if point.celsius is None:
        text = _("{operator} released {chamber} from its set point.")
    elif point.operator:
        text = _("{operator} set {chamber} to {celsius:g} °C.")
    else:
        text = _("The monitor dropped {chamber} to {celsius:g} °C, as it was too hot.")
    return text.format(**vars(point))


def sensitive_parameter(study: Study) -> list[Block]:
    """Why the sensitive parameter was chosen (5.3)."""
    if not (changes := parameter_changes(study)):
        return []
    rows = [
        [
            with_unit(each.parameter.name, each.parameter.unit),
            figure(each.before),
            figure(each.after),
            f"{each.in_deviations:+.1f}",
            MISSING if each.room_used is None else f"{each.room_used:.0%}",
        ]
        for each in changes
    ]
    columns = [
        _("Parameter"),
        _("First mean"),
        _("Last mean"),
        _("Change (SD)"),
        _("Progress to limit"),
    ]
    verdict = _("No parameter has changed clearly yet.")
    if changes[0].clear:
        verdict = _("{name} is the most sensitive.").format(name=changes[0].parameter.name)
    how = _(
        "The change is from the baseline, or else the first pulls, to the last pulls, in standard "
        "deviations within a pull."
    )
    heading = Heading(_("Sensitive parameter (5.3)"))
    return [heading, Table(columns, rows), Paragraph(f"{verdict} {how}")]
