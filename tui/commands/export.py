"""`allfire export`: a test's or a study's data as a sheet."""

import io
import sys
from datetime import datetime
from decimal import Decimal
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.config import record_path
from controller.exchange.export import Export
from controller.exchange.integrity import damage_warning
from db.procedures import find_procedure
from db.record import Record
from db.sheets.writing import Cell, write_csv, write_sheet
from tui.commands.options import FILE, bench_option, db_option, force_option, json_option
from tui.commands.output import answer
from tui.commands.sheets import tell, tell_of_damage
from tui.exchange.exporting import prepare_export
from tui.views.blocks import Paragraph
from tui.views.withdrawals import withdrawn_warnings


@click.command(help=_("Write the data of a test or a study, named by its number or id, as CSV."))
@click.argument("key", metavar="ID")
@click.option(
    "--data",
    type=click.Choice(["results", "values", "temperatures"]),
    default="results",
    help=_("Shots or pulls (the default), or a study's measured values or temperature log."),
)
@click.option("--parameter", metavar="NAME", help=_("Whose values, if a study measures several."))
@click.option("--output", "-o", type=FILE, help=_("A .csv or .xlsx file to write, for Excel."))
@force_option
@bench_option
@db_option
@json_option
def command(
    key: str,
    data: str,
    parameter: str | None,
    output: Path | None,
    force: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
) -> int:
    with Record(record_path(db, bench), create=False) as record:
        procedure = find_procedure(record, key)
        if parameter is not None and data != "values":
            raise click.UsageError(_("--parameter goes with --data values."))
        export = prepare_export(record, procedure, data, parameter)
        tell(export.notes)
        about = {
            "id": procedure.id,
            "number": procedure.number,
            "kind": procedure.kind,
            "simulated": procedure.simulated,
            "withdrawn": bool(withdrawn_warnings(record, [procedure])),
            "columns": export.columns,
        }
        deliver(export, about, output, force=force, as_json=as_json)
        return tell_of_damage(damage_warning(record, [procedure]))


def _json_cell(cell: Cell) -> str | float | None:
    if isinstance(cell, datetime):
        return cell.isoformat()
    return float(cell) if isinstance(cell, Decimal) else cell


def deliver(
    export: Export, about: dict[str, Any], output: Path | None, *, force: bool, as_json: bool
) -> None:
    """Write the rows to a file, or else to standard output."""
    if output:
        count = write_sheet(output, export.columns, export.rows, overwrite=force)
        text = _("Wrote {file}. Rows: {count}.").format(file=output, count=count)
        answer(as_json, {**about, "count": count, "file": str(output)}, lambda: [Paragraph(text)])
    elif as_json:
        rows = [list(map(_json_cell, row)) for row in export.rows]
        answer(as_json, {**about, "count": len(rows), "rows": rows}, list)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # the system's may have no Chinese
        write_csv(sys.stdout, export.columns, export.rows)
