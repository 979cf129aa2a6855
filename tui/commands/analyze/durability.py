"""`allfire analyze durability`."""

from gettext import gettext as _

import click

from analysis.durability import (
    LEAST_CONFIDENCE,
    REQUIRED_CHECKS,
    Durability,
    DurabilityRequirement,
    LikeProduct,
    SampleStatus,
)
from controller.durability.sheet import inspections_in, observations_in
from db.sheets.durability import read_durability
from db.sheets.source import Source
from tui.commands.options import POSITIVE, PROBABILITY, json_option
from tui.commands.output import answer
from tui.commands.sheets import opened, source_argument
from tui.views.durability import durability_view


@click.command(
    help=_(
        "Judge durability by GJB 59.62. FILE has the columns sample, usage and outcome (survived, "
        "failed, teardown or withdrawn; initial-ok, final-ok or teardown-ok for a check that found "
        "nothing), and may have mode and cause."
    )
)
@source_argument
@click.option(
    "--life", type=POSITIVE, required=True, help=_("The specified life, in the usage's unit.")
)
@click.option(
    "--durability", type=PROBABILITY, help=_("The required chance of lasting it, for a verdict.")
)
@click.option(
    "--confidence",
    type=PROBABILITY,
    default=LEAST_CONFIDENCE,
    show_default=True,
    help=_("The contract's. The default is the least that the standard allows."),
)
@click.option(
    "--like",
    type=(str, click.IntRange(1), click.IntRange(0)),
    metavar="NAME N F",
    help=_(
        "Compare with a similar product, of which F in N samples wore out within the same life."
    ),
)
@json_option
def command(
    source: Source,
    life: float,
    durability: float | None,
    confidence: float,
    like: tuple[str, int, int] | None,
    as_json: bool,
) -> None:
    requirement = DurabilityRequirement(life, durability, confidence)
    other = LikeProduct(*like) if like else None
    with opened(read_durability, source) as sheet:
        result = Durability(
            requirement, observations_in(sheet), inspections=inspections_in(sheet), like=other
        )
    count, comparison = result.count(), result.comparison
    data = {
        **vars(requirement),
        "unit": sheet.unit,
        "trials": count.trials,
        "failures": count.failures,
        "withdrawn": result.fates[SampleStatus.WITHDRAWN],
        "running": result.fates[SampleStatus.RUNNING],
        "exact": count.exact if count.trials else None,
        "reason": None if count.trials else _("No sample has failed or lasted the life yet."),
        "verdict": result.verdict,
        "accepted": result.accepted,
        "checks_missing": {kind: result.lacking(kind) for kind in REQUIRED_CHECKS},
        "comparison": comparison
        and {
            **vars(comparison.like),
            "exact": comparison.like.count(confidence).exact,
            "p_value": comparison.p_value,
            "result": comparison.result,
        },
        "samples": [
            {"sample": each.name, "usage": each.usage, "result": each.fate}
            for each in result.samples
        ],
        "wear_outs": [
            {**vars(each), "counted": each.counts(life)}
            for each in result.observations
            if each.worn_out
        ],
    }
    answer(as_json, data, lambda: durability_view(result, sheet.unit))
