"""`allfire report`: a test, a study or pooled lots as one HTML or Word file, drafted or issued."""

import time
from collections.abc import Sequence
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from analysis.sensitivity.lots import PoolingOptions
from controller.bench.runs import stop_rule_warning
from controller.config import Laboratory, load_bench, record_path
from controller.issuing import IssueRequest, change_warnings, report_name, reports_on
from controller.kinds import RULES
from controller.paths import bench_path
from controller.pooling import Pooling, named_runs, pool_runs, product_runs, usual_choice
from db.issued_reports import IssuedReport, issued_reports
from db.record import Record
from db.sheets.cells import tidy
from drivers.errors import BadSettings
from tui.commands.issue_options import issue_options, request_of
from tui.commands.options import bench_option, db_option, force_option, json_option
from tui.commands.output import answer
from tui.commands.report_file import check_report_file, report_file_option
from tui.commands.sheets import tell_of_damage
from tui.reports.compose import compose
from tui.reports.document import Report
from tui.reports.saving import edition_of, free_path, letterhead, write
from tui.views.blocks import Block, Paragraph
from tui.views.issued_reports import issued_data, register_view


@click.command(
    help=_(
        "Write the report of a test or a study, named by its number or id, as one HTML or Word "
        "file. Several sensitivity tests are pooled as lots."
    )
)
@click.argument("keys", metavar="ID...", nargs=-1)
@click.option(
    "--product", type=tidy, metavar="NAME", help=_("In place of ID: pool this product's lots.")
)
@report_file_option
@click.option(
    "--mix-conditioning", is_flag=True, help=_("Pool runs that were conditioned differently.")
)
@force_option
@issue_options
@click.option("--list", "listing", is_flag=True, help=_("List the issued reports, and write none."))
@bench_option
@db_option
@json_option
def command(
    keys: Sequence[str],
    product: str | None,
    output: Path | None,
    mix_conditioning: bool,
    force: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
    listing: bool,
    **given: Any,
) -> int:
    request = request_of(given)
    if listing:
        if keys or product or output or request != IssueRequest():
            raise click.UsageError(_("--list goes alone."))
        return _list(record_path(db, bench), as_json)
    if bool(keys) == (product is not None):
        raise click.UsageError(_("Give either ID or --product. `allfire list` shows the numbers."))
    if output:
        check_report_file(output, force=force)
    now, head = time.time(), letterhead(_laboratory(bench, request), issuing=request.issue)
    with Record(record_path(db, bench), create=False) as record:
        pooled = product is not None or len(keys) > 1
        subject = _pooled(record, keys, product, mix_conditioning) if pooled else keys
        report = compose(record, subject, now)
        edition = edition_of(record, report, request, head, now)
        output = output or free_path(report, edition, Path(), ".html")
        issued = write(record, report, edition, output, overwrite=force)
        about_issue = issued and issued_data(record, issued)
        told = _of_others(record, report, issued)
        first = report.procedures[0]
        judged = None if report.pooled else RULES[first.kind].requirement(record, first)
    warnings = list(filter(None, map(stop_rule_warning, report.procedures)))
    data = {
        "file": str(output),
        "kind": "lots" if report.pooled else report.procedures[0].kind,
        "ids": [procedure.id for procedure in report.procedures],
        "simulated": report.simulated,
        "finished": report.finished,
        "entries": report.head[0],
        "hash": report.head[1],
        "warnings": [{"code": "precision-stop", "message": text} for text in warnings],
        "requirement": judged and judged.compliance,
        "issued": about_issue,
        "notes": told,
    }
    warned = [Paragraph(each, "warning") for each in (*warnings, *told)]
    answer(as_json, data, lambda: [*_written(output, issued), *warned])
    return tell_of_damage(report.damage)


def _laboratory(bench: Path | None, request: IssueRequest) -> Laboratory | None:
    """A draft needs no bench file, so a fault in one that nobody named does not stop it."""
    if not (bench or bench_path(None).exists()):
        return None
    try:
        return load_bench(bench).laboratory
    except BadSettings as error:
        if bench or request.issue:
            raise
        click.echo(_("The draft names no laboratory. {cause}").format(cause=error), err=True)
        return None


def _written(file: Path, issued: IssuedReport | None) -> list[Block]:
    if issued:
        said = _("Issued report {report} as {file}. Keep that file as it is.")
        return [
            Paragraph(said.format(report=report_name(issued), file=file), "conclusion"),
            Paragraph(f"SHA-256: {issued.sha256}", "aside"),
        ]
    said = _("Wrote {file}. Open it in a browser to read or print it.")
    if file.suffix.lower() == ".docx":
        said = _("Wrote {file}.")
    return [Paragraph(said.format(file=file)), Paragraph(_("It is a draft: --issue issues it."))]


def _of_others(record: Record, report: Report, issued: IssuedReport | None) -> list[str]:
    """What must be known of the other reports on these tests."""
    told = change_warnings(record, [each.id for each in report.procedures])
    others = [each for each in reports_on(record, report.procedures) if each != issued]
    said = _("Report {report} on the same tests stays in force.")
    return told + [said.format(report=report_name(each)) for each in others if issued]


def _list(path: Path, as_json: bool) -> int:
    with Record(path, create=False) as record:
        every = issued_reports(record)
        data = {"reports": [issued_data(record, each) for each in every]}
        answer(as_json, data, lambda: register_view(record, every))
    return 0


def _pooled(record: Record, keys: Sequence[str], product: str | None, mix: bool) -> Pooling:
    if product is None:
        return pool_runs(named_runs(record, keys), PoolingOptions(), mix_conditioning=mix)
    if not (runs := product_runs(record, product)):
        said = _("The record has no sensitivity runs of {name}.")
        raise click.UsageError(said.format(name=product))
    return pool_runs(
        usual_choice(runs, mix_conditioning=mix), PoolingOptions(), mix_conditioning=mix
    )
