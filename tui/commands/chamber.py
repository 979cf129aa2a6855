"""`allfire chamber`: one chamber's log or excursion report, for any period."""

import time
from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.config import load_bench_if_any, record_path
from controller.exchange.integrity import log_damage_warning
from controller.monitor.excursions import Period, export_log, find_period, read_time, summarise
from db.record import Record
from tui.commands.export import deliver
from tui.commands.options import (
    FILE,
    NUMBER,
    POSITIVE,
    bench_option,
    db_option,
    force_option,
    json_option,
)
from tui.commands.output import answer
from tui.commands.report_file import check_report_file, report_file_option
from tui.commands.sheets import tell_of_damage
from tui.views.blocks import Paragraph
from tui.views.formats import utc_time

_HOUR = 3600


@click.group(help=_("Write a chamber's log or its excursion report, for any period."))
def command() -> None:
    pass


def _shared_options(function: Callable[..., int]) -> Callable[..., int]:
    for option in (
        json_option,
        db_option,
        bench_option,
        force_option,
        click.option(
            "--to",
            "end",
            type=lambda typed: read_time(typed, end=True),
            metavar="TIME",
            help=_("The end. A date takes in that whole day."),
        ),
        click.option(
            "--from",
            "start",
            type=read_time,
            metavar="TIME",
            help=_("A local date or time, as 2027-01-15T08:30. By default, the first reading."),
        ),
        click.argument("name"),
    ):
        function = option(function)
    return function


@command.command(help=_("Write a chamber's readings as CSV, with its probe's and its humidity."))
@_shared_options
@click.option("--output", "-o", type=FILE, help=_("A .csv or .xlsx file to write, for Excel."))
def log(
    name: str,
    output: Path | None,
    force: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
    **asked: float | None,
) -> int:
    with Record(record_path(db, bench), create=False) as record:
        period = find_period(record, load_bench_if_any(bench), name, time.time(), **asked)
        export = export_log(record, period)
        about = {**_about(period), "columns": export.columns}
        deliver(export, about, output, force=force, as_json=as_json)
        return tell_of_damage(log_damage_warning(record, period.logs))


@command.command(help=_("Write a report of when a chamber was out of band, to print and sign."))
@_shared_options
@click.option(
    "--set-point",
    "set_point_c",
    type=NUMBER,
    help=_("Judge by this temperature in °C, and not by the set points on record."),
)
@click.option(
    "--band", "band_c", type=POSITIVE, help=_("In °C each way. By default, the chamber's own.")
)
@report_file_option
def report(
    name: str,
    output: Path | None,
    force: bool,
    bench: Path | None,
    db: Path | None,
    as_json: bool,
    **asked: float | None,
) -> int:
    from tui.reports.chamber import chamber_report, period_path, verdict
    from tui.reports.saving import write_unissued

    if output:
        check_report_file(output, force=force)
    config, now = load_bench_if_any(bench), time.time()
    with Record(record_path(db, bench), create=False) as record:
        period = find_period(record, config, name, now, **asked)
        summary = summarise(record, period)
        written = chamber_report(record, config, period, summary)
        output = output or period_path(Path(), "excursions", period, ".html")
        write_unissued(record, written, config.laboratory, now, output, overwrite=force)
    data = {
        **_about(period),
        "file": str(output),
        "band_c": period.band_c,
        "in_band_h": summary.in_band_s / _HOUR,
        "out_of_band_h": summary.out_of_band_s / _HOUR,
        "not_held_h": summary.unjudged_s / _HOUR,
        "unknown_h": summary.unknown_s / _HOUR,
        "mean_c": summary.mean_c,
        "excursions": [
            {
                "from": utc_time(each.since),
                "to": utc_time(each.until),
                "set_point_c": each.set_point_c,
                "furthest_c": each.furthest_c,
                "start_known": each.start_known,
            }
            for each in summary.excursions
        ],
    }
    said = Paragraph(_("Wrote {file}.").format(file=output))
    answer(as_json, data, lambda: [*verdict(period, summary), said])
    return tell_of_damage(written.damage)


def _about(period: Period) -> dict[str, Any]:
    times = {"from": utc_time(period.start), "to": utc_time(period.end)}
    return {"chamber": period.chamber, **times, "simulated": period.simulated}
