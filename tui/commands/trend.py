"""`allfire trend`."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.trend import LotEstimate, Trend, chosen_lots, trend
from db.sheets.cells import tidy
from db.sheets.shots import Shots, read_shots
from db.sheets.source import Source
from tui.commands.groups import differing_conditions, groups_of
from tui.commands.options import db_option, json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import reverse_option
from tui.commands.sheets import opened, optional_source_argument
from tui.views.blocks import Block, Paragraph, warnings_in
from tui.views.trend import median_of, passed_over_text, trend_view


@click.command(
    help=_(
        "Chart each lot's 50% point and spread against the lots before it. Each group of FILE is "
        "a lot, the oldest first; or take a product's runs from the record."
    )
)
@optional_source_argument
@click.option(
    "--product", type=tidy, metavar="NAME", help=_("In place of FILE: this product's runs.")
)
@db_option
@click.option(
    "--dist",
    type=click.Choice(list(DISTRIBUTIONS)),
    help=_(
        "The distribution that the thresholds follow. By default the product's; for FILE, normal."
    ),
)
@click.option(
    "--like",
    metavar="ID",
    help=_("Chart the runs that have this run's unit and conditioning, not the commonest."),
)
@click.option(
    "--from",
    "first",
    type=tidy,
    metavar="LOT",
    help=_("Start the chart at this lot, as after a change to the product."),
)
@click.option(
    "--without",
    type=tidy,
    metavar="LOT",
    multiple=True,
    help=_("Leave out a lot. May be repeated."),
)
@reverse_option
@json_option
def command(
    source: Source | None,
    product: str | None,
    db: Path | None,
    dist: str | None,
    like: str | None,
    first: str | None,
    without: Sequence[str],
    reverse_from: float | None,
    as_json: bool,
) -> None:
    if bool(source) == (product is not None):
        raise click.UsageError(_("Give either FILE or --product."))
    if (like or db) if source else reverse_from is not None:
        raise click.UsageError(
            _("--like and --db go with --product, and --reverse-from with FILE.")
        )
    if source:
        data, blocks = _of_file(source, dist or "normal", reverse_from, first, without)
    else:
        data, blocks = _of_record(product or "", db, dist, like, first, without)
    answer(as_json, data | {"warnings": warnings_in(blocks)}, lambda: blocks)


def _of_file(
    source: Source, dist: str, reverse_from: float | None, first: str | None, without: Sequence[str]
) -> tuple[dict[str, Any], list[Block]]:
    distribution = DISTRIBUTIONS[dist]
    axis = Axis(distribution.log, reverse_from)
    with opened(read_shots, source) as sheet:
        lots = groups_of(sheet, axis)
        names = chosen_lots(list(lots), first, without)
        found = trend({name: lots[name] for name in names}, distribution, axis)
    passed_over = [name for name in lots if name not in names]
    said = [_("These shots were simulated.")] * sheet.simulated + passed_over_text(passed_over)
    cautions = [Paragraph(text, "warning") for text in (*said, *_mixed_conditioning(sheet, names))]
    about = {"simulated": sheet.simulated, "left_out": [], "without": passed_over}
    return _data(found, sheet.unit) | about, list(trend_view(found, sheet.unit, cautions))


def _of_record(
    product: str,
    db: Path | None,
    dist: str | None,
    like: str | None,
    first: str | None,
    without: Sequence[str],
) -> tuple[dict[str, Any], list[Block]]:
    # The record is slow to load, and an analysis of a file has no use for it.
    from controller.config import record_path
    from controller.trend import product_trend
    from db.record import Record
    from tui.views.product_trend import product_trend_view

    with Record(record_path(db), create=False) as record:
        recorded = product_trend(
            record,
            product,
            DISTRIBUTIONS.get(dist or ""),
            like=like,
            first=first,
            without=without,
        )
    data = _data(recorded.trend, recorded.charted[0].plan.stimulus.unit) | {
        "simulated": recorded.charted[0].procedure.simulated,
        "left_out": [
            {"run": left.procedure.number, "lot": left.procedure.lot, "why": left.why}
            for left in recorded.left_out
        ],
        "without": recorded.passed_over,
    }
    for lot in data["lots"]:
        lot["runs"] = [run.procedure.number for run in recorded.runs[lot["name"]]]
    return data, list(product_trend_view(recorded))


def _mixed_conditioning(sheet: Shots, names: Sequence[str]) -> Iterator[str]:
    said = _(
        "The lots differ in {heading} ({values}), and are charted together. To chart one kind: "
        "--where HEADING=VALUE"
    )
    for heading, values in differing_conditions(sheet, names):
        yield said.format(heading=heading, values=values)


def estimate_data(lot: LotEstimate, axis: Axis) -> dict[str, Any]:
    return {
        "name": lot.name,
        "shots": lot.group.shots,
        **{key: getattr(lot.fit, key, None) for key in ("mu", "scale", "se_mu", "se_scale")},
        "median": median_of(lot, axis)[0],
        "mu_interval": lot.fit and lot.mu_interval,
        "scale_interval": lot.fit and lot.scale_interval,
        "reason": lot.reason,
    }


def _data(found: Trend, unit: str) -> dict[str, Any]:
    lots = [
        estimate_data(lot.estimate, found.axis)
        | {
            "signal": lot.signal,
            "judged": lot.judged,
            "earlier_lots": lot.earlier,
            "mu_chart": lot.mu and vars(lot.mu),
            "scale_chart": lot.scale and vars(lot.scale),
        }
        for lot in found.lots
    ]
    return {"dist": found.distribution.name, "unit": unit, "lots": lots, "drift": found.drift}
