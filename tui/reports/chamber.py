"""A chamber's excursion report, for any period."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from gettext import gettext as _
from pathlib import Path

from controller.config import BenchFile
from controller.exchange.integrity import log_damage_warning, log_sealing_notes
from controller.monitor.excursions import Excursion, ExcursionSummary, Period
from controller.monitor.wording import span_words
from controller.punctuation import as_list, with_brackets
from db.errors import RecordFault
from db.history import logged_span
from db.record import Record
from db.seals import seal_waiting
from db.studies.chamber_events import period_events
from db.studies.schedule import pull_times
from tui.reports.document import Report, Section, headless
from tui.reports.saving import unused_path
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import MISSING, exact, local_day, local_time
from tui.views.instruments import calibrations_view, overdue_now
from tui.views.study_notes import chamber_log
from tui.views.temperatures import gaps_view, log_view, read_trace

_MOST_LISTED = 200
_NEAR_S = 300  # of a pull or a new set point, to be named beside an excursion
_SECONDS = "%Y-%m-%d %H:%M:%S"


def chamber_report(
    record: Record, config: BenchFile, period: Period, summary: ExcursionSummary
) -> Report:
    with suppress(RecordFault):  # a full disk must not keep the log from being read
        seal_waiting(record)
    name, start, end = period.chamber, period.start, period.end
    trace = replace(read_trace(record, name, start, end), set_points=period.targets)
    serving = config.model_copy(update={"instruments": config.instruments_serving(name)})
    sections = [
        Section(_("Summary"), list(_figures(period, summary))),
        Section(_("Temperature log"), list(log_view(record, trace, period.band_c))),
        Section(_("Excursions"), list(_excursions(record, period, summary))),
        Section(_("Gaps"), list(_gaps(record, period))),
        Section(
            _("Alarms and set points"),
            headless(chamber_log(period_events(record, name, start, end))),
        ),
        Section(_("Instruments"), list(calibrations_view(serving, end))),
    ]
    overdue = [Paragraph(text, "warning") for text in overdue_now(config, end, name)]
    if late := log_sealing_notes(record, period.logs):
        sections.append(Section(_("Audit trail"), list(map(Paragraph, late))))
    return Report(
        _("Chamber excursion report"),
        [],
        record.head(),
        True,
        [*verdict(period, summary), *overdue, *_source(config, period)],
        sections,
        damage=log_damage_warning(record, period.logs),
        stored_texts=[name],
        about=[
            (_("Chamber"), name),
            (_("Band"), f"±{period.band_c:g} °C"),
            (_("From"), local_time(start)),
            (_("To"), local_time(end)),
        ],
        of_simulation=period.simulated,
    )


def period_path(folder: Path, what: str, period: Period, suffix: str) -> Path:
    days = (local_day(at) for at in (period.start, period.end))
    return unused_path(folder, [what, period.chamber, *days], suffix)


def verdict(period: Period, summary: ExcursionSummary) -> Iterator[Block]:
    if excursions := summary.excursions:
        worst = max(excursions, key=lambda each: abs(each.furthest_c - each.set_point_c))
        if any(map(_lasted_s, excursions)):
            said = _(
                "Excursions beyond +/-{band:g} °C: {count}, for {total} in all. The longest lasted "
                "{longest}. The furthest reached {celsius:g} °C, against a set point of "
                "{wanted:g} °C."
            )
        else:
            said = _(
                "Excursions beyond +/-{band:g} °C: {count}, of unknown length. The furthest "
                "reached {celsius:g} °C, against a set point of {wanted:g} °C."
            )
        said = said.format(
            band=period.band_c,
            count=len(excursions),
            total=span_words(summary.out_of_band_s),
            longest=span_words(max(map(_lasted_s, excursions))),
            celsius=worst.furthest_c,
            wanted=worst.set_point_c,
        )
    elif summary.in_band_s:
        said = _(
            "No excursion: for {span} the readings were within +/-{band:g} °C of the set point."
        )
        said = said.format(span=span_words(summary.in_band_s), band=period.band_c)
    else:
        said = _("Nothing can be said of excursions in this period.")
    yield Paragraph(said, "conclusion")
    if begun := sum(not each.start_known for each in excursions):
        said = _(
            "Excursions with no reading just before them: {count}. They may have begun earlier "
            "than the log shows."
        )
        yield Paragraph(said.format(count=begun), "warning")
    if summary.unknown_s >= 1:
        said = _("For {span} there is no reading, so the temperature then is unknown.")
        yield Paragraph(said.format(span=span_words(summary.unknown_s)), "warning")
    if summary.unjudged_s >= 1:
        said = _(
            "For {span} no set point is on record, so those readings are not judged. "
            "To judge them, give a set point."
        )
        yield Paragraph(said.format(span=span_words(summary.unjudged_s)), "warning")


def _source(config: BenchFile, period: Period) -> Iterator[Block]:
    if any(each.name == period.chamber and each.exposure_by == "probe" for each in config.chambers):
        yield Paragraph(
            _("By the bench file, this chamber's log comes from its independent probe.")
        )
    if period.targets and not period.targets[0].number:
        yield Paragraph(_("The set point was given for this report, and is not the record's."))


def _figures(period: Period, summary: ExcursionSummary) -> Iterator[Block]:
    def share(seconds: float) -> str:
        return with_brackets(
            f"{seconds / 3600:.2f} h", f"{100 * seconds / (period.end - period.start):.2f}%"
        )

    wanted = dict.fromkeys(exact(celsius, "°C") for _since, _until, celsius in period.held())
    yield Facts(
        [
            (_("Set point"), as_list(wanted) or MISSING),
            (_("In band"), share(summary.in_band_s)),
            (_("Out of band"), share(summary.out_of_band_s)),
            (_("No set point"), share(summary.unjudged_s)),
            (_("No reading"), share(summary.unknown_s)),
            (_("Mean"), MISSING if summary.mean_c is None else f"{summary.mean_c:.2f} °C"),
        ]
    )


def _excursions(record: Record, period: Period, summary: ExcursionSummary) -> Iterator[Block]:
    longest = sorted(summary.excursions, key=_lasted_s, reverse=True)[:_MOST_LISTED]
    events = {target.at: _("New set point") for target in period.targets}
    pulls = pull_times(record, period.chamber, period.start - _NEAR_S, period.end)
    events |= dict.fromkeys(pulls, _("Pull"))
    rows = [
        [
            local_time(each.since, _SECONDS),
            local_time(each.until, _SECONDS),
            _lasted(each),
            exact(each.set_point_c),
            exact(each.furthest_c),
            next((what for at, what in events.items() if abs(each.since - at) <= _NEAR_S), ""),
        ]
        for each in sorted(longest, key=lambda each: each.since)
    ]
    if not rows:
        return
    if len(rows) < len(summary.excursions):
        said = _("Only the {shown} longest of {count} are listed. All of them are in the totals.")
        yield Paragraph(said.format(shown=len(rows), count=len(summary.excursions)), "warning")
    temperatures = _("Set point (°C)"), _("Furthest (°C)")
    yield Table([_("From"), _("To"), _("Lasted"), *temperatures, _("Began with")], rows)
    said = _(
        "Each reading counts for the time since the one before. A gap in the readings ends an "
        "excursion. If the monitor lowered the set point of an overheating chamber, the band "
        "stays around the original set point."
    )
    yield Paragraph(said, "aside")


def _gaps(record: Record, period: Period) -> Iterator[Block]:
    """The record lists a gap only once a reading has ended it."""
    yield from headless(gaps_view(record, period.chamber, period.start, period.end))
    first, last = logged_span(record, period.chamber) or (period.start, period.end)
    if period.start < first:
        yield Paragraph(_("The log begins at {time}.").format(time=local_time(first)))
    if last < period.end:
        yield Paragraph(_("There is no reading after {time}.").format(time=local_time(last)))


def _lasted(excursion: Excursion) -> str:
    if not (seconds := _lasted_s(excursion)):
        return _("unknown")
    span = span_words(seconds)
    return span if excursion.start_known else _("at least {span}").format(span=span)


def _lasted_s(excursion: Excursion) -> float:
    return excursion.until - excursion.since
