"""`allfire compare`."""

from gettext import gettext as _
from pathlib import Path

import click

from analysis.sensitivity.distributions import DISTRIBUTIONS
from controller.config import record_path
from controller.trend import compare_runs
from db.record import Record
from tui.commands.options import db_option, json_option
from tui.commands.output import answer
from tui.commands.trend import estimate_data
from tui.views.blocks import warnings_in
from tui.views.comparison import comparison_view


@click.command(help=_("Overlay two recorded runs or assessments, and test whether they differ."))
@click.argument("keys", metavar="ID ID", nargs=2)
@click.option(
    "--dist",
    type=click.Choice(list(DISTRIBUTIONS)),
    help=_("The distribution that the thresholds follow. By default, the first run's."),
)
@db_option
@json_option
def command(keys: tuple[str, str], dist: str | None, db: Path | None, as_json: bool) -> None:
    with Record(record_path(db), create=False) as record:
        compared = compare_runs(record, *keys, DISTRIBUTIONS.get(dist or ""))
    found = compared.comparison
    blocks = list(comparison_view(compared))
    data = {
        "dist": found.distribution.name,
        "unit": compared.runs[0][0].plan.stimulus.unit,
        "runs": [estimate_data(run, found.axis) for run in found.runs],
        "p_value": found.p_value,
        "p_chi2": found.p_chi2,
        "differ": found.differ,
        "shift": found.shift,
        "scale_ratio": found.scale_ratio,
        "warnings": warnings_in(blocks),
    }
    answer(as_json, data, lambda: blocks)
