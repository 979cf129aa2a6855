"""A durability test as the record has it."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.durability import DurabilityVerdict, InspectionKind, SampleOutcome
from controller.durability.conduct import DurabilityTest
from controller.punctuation import with_commas, with_semicolons
from db.inspections import InspectionEntry
from db.observations import VOID, ObservationEntry
from tui.views.blocks import Block, Heading, Table
from tui.views.corrections import LogLine, corrections_view
from tui.views.durability import durability_view
from tui.views.formats import exact, with_unit
from tui.views.inspections import check_details, check_name, performance_charts

OUTCOME_NAMES: dict[str, str] = {
    SampleOutcome.SURVIVED: _("still good"),
    SampleOutcome.FAILED: _("worn out"),
    SampleOutcome.TEARDOWN: _("wear at teardown"),
    SampleOutcome.WITHDRAWN: _("withdrawn"),
    VOID: _("void"),
}


def durability_status(test: DurabilityTest) -> str:
    """A few words, for a list or a heading."""
    result = test.result
    if result.verdict is DurabilityVerdict.ACCEPT:
        return _("accepted") if result.accepted else _("teardown due")
    if result.verdict is DurabilityVerdict.REJECT:
        return _("rejected")
    done = result.count().trials
    return _("{done} of {planned} samples").format(done=done, planned=done + result.pending)


def durability_test_view(test: DurabilityTest) -> Iterator[Block]:
    yield from durability_view(test.result, test.unit)
    if test.checks:
        yield Heading(_("Checks and condition log"))
        yield checks_table(test)
        yield from performance_charts(test.result.inspections, test.unit)
    yield from corrections_view(test.procedure, durability_log(test))


def entries_table(test: DurabilityTest) -> Table:
    rows = [
        [
            str(entry.number),
            *_figures(entry),
            with_semicolons(
                filter(None, (entry.reason and _("corrected"), entry.mode, entry.cause))
            ),
        ]
        for entry in test.latest.values()
    ]
    return Table(_columns(test), rows)


def checks_table(test: DurabilityTest) -> Table:
    rows = []
    for entry in test.checks.values():
        attached = entry.photograph and entry.kind != InspectionKind.PHOTOGRAPH
        marks = entry.reason and _("corrected"), _("photograph") if attached else ""
        note = with_semicolons(filter(None, (*marks, check_details(entry))))
        rows.append([f"C{entry.number}", *_check_figures(entry), note])
    return Table(_columns(test), rows)


def _columns(test: DurabilityTest) -> list[str]:
    return ["#", _("Sample"), with_unit(_("Usage"), test.unit), _("Finding"), _("Note")]


def _check_figures(entry: InspectionEntry) -> tuple[str, str, str]:
    return entry.sample, exact(entry.usage), check_name(entry)


def _figures(entry: ObservationEntry) -> tuple[str, str, str]:
    return entry.sample, exact(entry.usage), OUTCOME_NAMES[entry.outcome]


def durability_log(test: DurabilityTest) -> Iterator[LogLine]:
    stated: list[tuple[str, ObservationEntry | InspectionEntry, tuple[str, ...]]] = [
        *((str(e.number), e, (*_figures(e), e.mode, e.cause)) for e in test.entries),
        *((f"C{e.number}", e, (*_check_figures(e), check_details(e))) for e in test.inspections),
    ]
    said: dict[str, str] = {}
    for number, entry, parts in stated:
        now = with_commas(filter(None, parts))
        if before := said.get(number):
            what = _("Entry {number} was changed from ({before}) to ({after}): {reason}").format(
                number=number, before=before, after=now, reason=entry.reason
            )
            yield entry.at, entry.operator, what
        said[number] = now
    for event in test.comparisons:
        what = _("Similar product: {name}, with {failures} of {samples} failed. Source: {source}")
        yield event.at, event.operator, what.format(**event.detail, **event.detail["like"])
    if ending := test.ending:
        yield ending.at, ending.operator, _("The test was ended: {reason}").format(**ending.detail)
