"""`allfire list`: what the record holds."""

from gettext import gettext as _
from pathlib import Path

import click

from controller.config import record_path
from controller.issuing import change_warnings
from db.procedures import list_procedures
from db.record import Record
from db.sheets.cells import tidy
from tui.commands.options import bench_option, db_option, json_option
from tui.commands.output import answer
from tui.views.blocks import Paragraph, Table
from tui.views.formats import utc_time
from tui.views.procedures import COLUMNS, procedure_row

_KEYS = ("id", "number", "kind", "parent", "operator", "product", "lot", "simulated", "dated")


@click.command()
@click.option("--product", type=tidy, metavar="NAME", help=_("Only this product's."))
@click.option(
    "--limit",
    type=click.IntRange(1, 10**9),
    default=50,
    show_default=True,
    help=_("At most this many, the newest first."),
)
@bench_option
@db_option
@json_option
def command(
    product: str | None, limit: int, bench: Path | None, db: Path | None, as_json: bool
) -> None:
    with Record(record_path(db, bench), create=False) as record:
        found = list_procedures(record, product=product, limit=limit + 1)
        found, older = found[:limit], found[limit:]
        data = [
            {key: getattr(each, key) for key in _KEYS} | {"started": utc_time(each.at)}
            for each in found
        ]
        outdated = change_warnings(record, [each.id for each in found])
        # A row of the table reads its procedure's results, which a script need not wait for.
        rows = [] if as_json else [procedure_row(record, each) for each in found]
    cut_short = _("Only the newest {count} are listed. For more, give --limit.").format(count=limit)
    warnings = [*outdated, cut_short] if older else outdated
    answer(
        as_json,
        {"procedures": data, **({"outdated_reports": outdated} if outdated else {})},
        lambda: [Table(COLUMNS, rows), *(Paragraph(warning, "warning") for warning in warnings)],
    )
