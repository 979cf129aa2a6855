"""The report of a durability test."""

from collections.abc import Iterable, Iterator
from gettext import gettext as _

from analysis.durability import Durability, DurabilityVerdict, SampleStatus
from controller.durability.conduct import DurabilityTest, read_test
from controller.durability.photographs import for_print
from controller.punctuation import as_list, with_brackets, with_colon, with_commas
from db.inspections import InspectionEntry, find_photograph
from db.observations import VOID, ObservationEntry
from db.record import Record
from tui.reports.document import Report, Section, split
from tui.reports.origin import origin
from tui.reports.pass_fail_charts import usage_chart
from tui.views.blocks import Block, Facts, Paragraph, Picture, Table
from tui.views.corrections import corrections_table
from tui.views.durability import check_warnings, durability_view
from tui.views.durability_test import checks_table, durability_log, entries_table
from tui.views.formats import MISSING, exact, local_time, percent
from tui.views.inspections import CHECK_NAMES, performance_charts
from tui.views.instruments import instruments_view, overdue_warnings


def durability_report(record: Record, key: str) -> Report:
    with record.reading():
        test, head = read_test(record, key), record.head()
    result, procedure = test.result, test.procedure
    conclusion, calculation = split(durability_view(result, test.unit))
    if result.samples:
        method = _(
            "The bound is the exact binomial (Clopper-Pearson) one, from the samples that failed "
            "or lasted the specified life."
        )
        calculation = [usage_chart(result, test.unit), *calculation, Paragraph(method, "aside")]
    required = result.demand.durability
    plan = [
        (_("Specified life"), exact(result.demand.life, test.unit)),
        (_("Required durability"), MISSING if required is None else percent(required)),
        (_("Confidence"), percent(result.demand.confidence)),
        (_("Samples planned"), str(result.planned)),
    ]
    if documents := procedure.settings.get("documents"):
        plan.append((_("Documents"), documents))
    times = [entry.at for entry in test.entries] + [entry.at for entry in test.inspections]
    uses = [(procedure, max(times, default=procedure.at))]
    teardown_due = result.verdict is DurabilityVerdict.ACCEPT and not result.accepted
    data = [_signed(test, entries_table(test), test.latest.values())] if test.entries else []
    checks: list[Block] = (
        [_signed(test, checks_table(test), test.checks.values())] if test.checks else []
    )
    checks += performance_charts(result.inspections, test.unit)
    deviations = [
        *overdue_warnings(uses),
        *_withdrawals(result),
        *map(Paragraph, check_warnings(result)),
    ]
    return Report(
        _("Durability test report (GJB 59.62)"),
        [procedure],
        head,
        finished=bool(test.ending or (result.samples and not result.pending)) and not teardown_due,
        conclusion=[*conclusion, *overdue_warnings(uses)],
        sections=[
            Section(_("Plan"), [Facts(plan)]),
            Section(_("Raw data"), data),
            Section(_("Checks and condition log"), checks),
            Section(_("Photographs"), list(_photographs(record, test))),
            Section(_("Calculation"), calculation),
            Section(_("Instruments"), list(instruments_view(uses))),
            Section(_("Deviations"), deviations),
            Section(
                _("Corrections and events"), corrections_table(procedure, durability_log(test))
            ),
            *origin(record, [procedure]),
        ],
    )


def _withdrawals(result: Durability) -> list[Paragraph]:
    names = as_list(each.name for each in result.samples if each.fate is SampleStatus.WITHDRAWN)
    said = _("Samples withdrawn before the specified life: {names}.")
    return [Paragraph(said.format(names=names))] if names else []


def _photographs(record: Record, test: DurabilityTest) -> Iterator[Block]:
    for entry in test.checks.values():
        if not entry.photograph or entry.kind == VOID:
            continue
        number = f"C{entry.number}"
        if photograph := find_photograph(record, test.id, entry.photograph):
            about = with_commas([number, entry.sample, exact(entry.usage, test.unit)])
            caption = with_colon(
                about, with_brackets(entry.note or CHECK_NAMES[entry.kind], photograph.name)
            )
            yield Picture(caption, for_print(photograph))
        else:
            said = _("The photograph of {number} is missing from the record, or was altered.")
            yield Paragraph(said.format(number=number), "warning")


def _signed(
    test: DurabilityTest, table: Table, entries: Iterable[ObservationEntry | InspectionEntry]
) -> Table:
    """The screen's table, with who stated each entry and when."""
    rows = [
        [*row, local_time(test.procedure.known_time(entry.at)), entry.operator]
        for row, entry in zip(table.rows, entries, strict=True)
    ]
    return Table([*table.columns, _("Time"), _("Operator")], rows)
