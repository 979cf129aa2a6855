"""The report of an ageing study, with items a to g of GJB 736.13-91, 8.4."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from gettext import gettext as _

from controller.ageing.departures import StudyDeparture, study_departures
from controller.ageing.notes import Topic, assessments, notes
from controller.ageing.status import current_study
from controller.products.catalogue import revision_used
from db.chambers import SetPoint
from db.history import gaps
from db.record import Record
from db.studies.chamber_events import ChamberEvents, chamber_events
from db.studies.entries import Decision
from db.studies.study import Study
from db.temperature_log import stays
from tui.reports.document import Report, Section, headless, split, trimmed
from tui.reports.origin import origin
from tui.views import study_notes, study_record
from tui.views.blocks import Block, Heading, Paragraph
from tui.views.container_test import bench_tests_view
from tui.views.instruments import instruments_view, overdue_warnings, study_use
from tui.views.study_life import study_life_view
from tui.views.temperatures import gaps_view, log_view, read_trace

_SHORTEST_PLOT_S = 600
_MOST_OUTAGES = 3  # named in the conclusion


def study_report(record: Record, key: str, now: float) -> Report:
    with record.reading():
        study, head = current_study(record, key), record.head()
    uses = [study_use(study, now)]
    conclusion, analysis = split(study_life_view(study))
    found, events = study_departures(record, study, now), chamber_events(record, study)
    deviations = [*map(trimmed, headless(study_notes.departures(study, found)))]
    conclusion += [each for each in overdue_warnings(uses) if each not in conclusion]
    conclusion += _of_conduct(study, found, events)
    if Topic.CONCLUSION in notes(study):
        conclusion += study_notes.note(study, Topic.CONCLUSION)
    if study.plan.source and not found:
        deviations = [Paragraph(_("How an imported study was conducted is not on record."))]
    planned = study_record.plan(study, revision_used(record, study.procedure.id))
    plan = [*_unstated(study), *map(trimmed, headless(planned))]
    stated = [topic for topic in (Topic.PURPOSE, Topic.CRITERION) if topic in notes(study)]
    for topic in (*stated, Topic.STRESSES, Topic.PARAMETER):
        plan += study_notes.note(study, topic)
    analysis += study_notes.sensitive_parameter(study) + study_notes.note(study, Topic.ANALYSIS)
    data = [*map(trimmed, study_record.results(study)), *study_notes.note(study, Topic.FAILURES)]
    data += bench_tests_view(record, study)
    data += [] if study.plan.source else study_record.exposure(study)
    values = [trimmed(b) for each in study.containers for b in study_record.raw_data(study, each)]
    annexes = [
        Section(_("Assignment of samples (8.4 c)"), headless(study_record.assignment(study))),
        Section(_("Measured values (8.4 e)"), values, abreast=True),
    ]
    sections = [
        Section(_("Purpose, failure criteria, samples and stresses (8.4 a to c)"), plan),
        Section(_("Instruments (8.4 d)"), list(instruments_view(uses))),
        Section(_("Data (8.4 e)"), data),
        Section(_("Temperature logs (8.4 e)"), list(_logs(record, study, now))),
        Section(_("Alarms and set points"), headless(study_notes.chamber_log(events))),
        Section(_("Calculation and analysis (8.4 e, f)"), analysis),
        Section(_("Departures from GJB 736.13 (8.4 f)"), deviations),
        Section(_("Corrections and exclusions"), headless(study_record.corrections(study))),
        *origin(record, [study.procedure]),
        *(annex for annex in annexes if annex.blocks),
    ]
    return Report(
        _("Accelerated ageing report (GJB 736.13)"),
        [study.procedure],
        head,
        study.over,
        conclusion,
        sections,
        conclusion_title=_("Conclusion (8.4 g)"),
    )


def _of_conduct(
    study: Study, found: Sequence[StudyDeparture], events: ChamberEvents | None
) -> Iterator[Block]:
    """What a person who signs the first page must know of how the study went."""
    outages = [(each.span[1] - each.span[0], each.text) for each in found if each.span]
    for _lasted, text in sorted(outages, reverse=True)[:_MOST_OUTAGES]:
        yield Paragraph(text, "warning")
    if study.plan.source:
        if study.logged(Decision.EQUIVALENT):
            text = _(
                "The study came from a sheet, with no temperature log and no alarms. Its "
                "equivalent hours show that a chamber was off its set point."
            )
            yield Paragraph(text, "warning")
        else:
            text = _(
                "The study came from a sheet, with no temperature log and no alarms. All its hours "
                "are taken as spent at the stated temperatures."
            )
            yield Paragraph(text)
    elif events is None:
        text = _(
            "The study was run on another bench. Its alarms, changes of set point and temperature "
            "logs are only in that bench's record: check them there."
        )
        yield Paragraph(text, "warning")
    said = []
    if found:
        text = _("Departures from GJB 736.13, listed below: {count}; not assessed: {open}.")
        left = sum(not assessments(study, each) for each in found)
        said.append(text.format(count=len(found), open=left))
    if events and events.alarms:
        text = _("Alarms, listed below: {count}; not acknowledged: {open}.")
        left = sum(alarm.acknowledged_at is None for alarm in events.alarms)
        said.append(text.format(count=len(events.alarms), open=left))
    if said:
        yield Paragraph(" ".join(said))


def _unstated(study: Study) -> Iterator[Block]:
    plan, written = study.plan, notes(study)
    if not plan.purpose and Topic.PURPOSE not in written:
        yield Paragraph(_("The record states no purpose (8.4 a)."), "warning")
    limited = any(p.lower is not None or p.upper is not None for p in plan.parameters)
    if not plan.criterion and not limited and Topic.CRITERION not in written:
        yield Paragraph(_("The record states no failure criterion (8.4 b)."), "warning")


def _logs(record: Record, study: Study, now: float) -> Iterator[Block]:
    if (logged := stays(record, study)) is None:
        yield Paragraph(_("The study was run elsewhere: its logs are not here."))
    for stay in logged or ():
        celsius, chamber, start = stay.celsius, stay.chamber, stay.start
        end = max(min(stay.end, now), start + _SHORTEST_PLOT_S)
        # The band is the study's own, wherever the chamber's set point went meanwhile.
        held = [SetPoint(chamber, 0, start, study.loads[celsius].operator, celsius)]
        trace = replace(read_trace(record, chamber, start, end), set_points=held)
        yield Heading(_("{chamber} at {t:g} °C").format(chamber=chamber, t=celsius))
        yield from log_view(record, trace, study.plan.level(celsius).band_c)
        if gaps(record, chamber, start, end):
            yield from gaps_view(record, chamber, start, end)
