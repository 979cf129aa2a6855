"""The report of a product's pooled lots."""

from gettext import gettext as _

from controller.bench.runs import read_run
from controller.pooling import Pooling, product_runs
from controller.punctuation import as_list
from db.record import Record
from tui.reports.document import Report, Section, parts, trimmed
from tui.reports.origin import origin
from tui.reports.shots import amended_shots, conduct, tallies_table
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import local_time
from tui.views.instruments import overdue_warnings
from tui.views.lots import lots_view
from tui.views.pooling import pooling_cautions
from tui.views.run import DESIGN_NAMES, run_status
from tui.views.run_warnings import run_uses


def lots_report(record: Record, pooling: Pooling) -> Report:
    # A run at a time: there may be thousands, and a shot must not wait for them all.
    runs = {
        _("#{number}, lot {lot}").format(number=each.procedure.number, lot=each.lot): read_run(
            record, each.procedure.id
        )
        for each in pooling.runs
    }
    head, procedures = record.head(), [each.procedure for each in pooling.runs]
    conclusion, *calculation = parts(lots_view(pooling.pool, pooling.unit))
    conclusion += pooling_cautions(pooling)
    conclusion += overdue_warnings(run_uses(runs.values()))
    conclusion += amended_shots(runs.values())
    if pooling.pool.pooled and pooling.pool.models:
        # The all-fire level under each distribution, and how well each distribution fits.
        conclusion += calculation.pop(0) + calculation.pop(0)
    listing = [
        [
            name,
            local_time(run.procedure.started),
            DESIGN_NAMES[run.plan.design],
            run_status(run),
        ]
        for name, run in runs.items()
    ]
    titles = [_("Run"), _("Started"), _("Design"), _("Status")]
    data: list[Block] = []
    for name, run in runs.items():
        data += Heading(name), tallies_table(run)
    return Report(
        _("Pooled lots report"),
        procedures,
        head,
        finished=all(run.end for run in runs.values()),
        conclusion=conclusion,
        sections=[
            Section(_("Runs"), [trimmed(Table(titles, listing))]),
            Section(_("Raw data"), data, abreast=True),
            Section(_("Calculation"), [block for part in calculation for block in part]),
            *conduct(runs, _left_out(record, pooling)),
            *origin(record, procedures),
        ],
        pooled=True,
    )


def _left_out(record: Record, pooling: Pooling) -> list[Block]:
    """Whoever signs should know that some runs were left out."""
    pooled = {run.procedure.id for run in pooling.runs}
    others = (run.procedure for run in product_runs(record, pooling.product))
    numbers = as_list(
        f"#{each.number}"
        for each in others
        if each.id not in pooled and each.simulated == pooling.simulated
    )
    said = _("Other runs of this product, which were not pooled: {runs}.")
    return [Paragraph(said.format(runs=numbers))] if numbers else []
