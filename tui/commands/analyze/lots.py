"""`allfire analyze lots`."""

from collections.abc import Sequence
from gettext import gettext as _
from itertools import chain
from pathlib import Path
from typing import Any

import click

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.homogeneity import ALPHA, Homogeneity
from analysis.sensitivity.lots import Pool, PooledFit, PoolingOptions, pool
from controller.punctuation import as_list
from db.sheets.cells import tidy
from db.sheets.shots import read_shots
from db.sheets.source import Source
from tui.commands.groups import differing_conditions, groups_of
from tui.commands.options import PROBABILITY, confidence_option, db_option, json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import reverse_option, seed_option
from tui.commands.sheets import opened, optional_source_argument, tell
from tui.views.blocks import Paragraph
from tui.views.lots import lots_view, unlike_warning, why_no_best


@click.command(
    help=_(
        "Test lots for homogeneity, pool them, and rank the four distributions. Each group of FILE "
        "is a lot; or take a product's runs from the record."
    )
)
@optional_source_argument
@click.option(
    "--product", type=tidy, metavar="NAME", help=_("In place of FILE: this product's runs.")
)
@click.option(
    "--run",
    "keys",
    metavar="ID",
    multiple=True,
    help=_("In place of FILE: a recorded run or assessment. May be repeated."),
)
@db_option
@click.option(
    "--without",
    type=tidy,
    metavar="LOT",
    multiple=True,
    help=_("Leave out a lot. May be repeated."),
)
@click.option("--pool-anyway", "even_if_unlike", is_flag=True, help=_("Pool lots that differ."))
@click.option(
    "--mix-conditioning", is_flag=True, help=_("Pool runs that were conditioned differently.")
)
@click.option(
    "--alpha",
    type=PROBABILITY,
    default=ALPHA,
    show_default=True,
    help=_("The significance level of the tests of homogeneity and of fit."),
)
@click.option(
    "--reliability",
    type=PROBABILITY,
    default=PoolingOptions.reliability,
    show_default=True,
    help=_("The fraction of items that respond at the all-fire level."),
)
@confidence_option
@reverse_option
@seed_option
@json_option
def command(
    source: Source | None,
    product: str | None,
    keys: Sequence[str],
    db: Path | None,
    without: Sequence[str],
    mix_conditioning: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    if [bool(source), product is not None, bool(keys)].count(True) != 1:
        raise click.UsageError(_("Give one of FILE, --product and --run."))
    options = PoolingOptions(**settings)
    remedy = _("Leave lots out with --without LOT, or pool them all with --pool-anyway.")
    if source:
        with opened(read_shots, source) as sheet:
            lots = groups_of(sheet, Axis(reverse_from=options.reverse_from))
            _check_names(without, list(lots))
            pooled = pool({name: lots[name] for name in lots if name not in without}, options)
        data = _data(pooled, sheet.unit) | {"simulated": sheet.simulated}
        said = _(
            "The lots differ in {heading} ({values}), so a pool of them mixes conditions. To take "
            "one kind: --where HEADING=VALUE"
        )
        mixed = differing_conditions(sheet, lots.keys() - without)
        cautions = [said.format(heading=heading, values=values) for heading, values in mixed]
        if as_json:
            tell(cautions)
        shown = [Paragraph(text, "warning") for text in cautions]
        answer(as_json, data, lambda: chain(shown, lots_view(pooled, sheet.unit, remedy)))
        return
    # The record is slow to load, and an analysis of a file has no use for it.
    from controller.config import record_path
    from controller.pooling import named_runs, pool_runs, product_runs, usual_choice
    from db.record import Record
    from tui.views.pooling import pooling_cautions, pooling_view

    with Record(record_path(db), create=False) as record:
        found = named_runs(record, keys) if product is None else product_runs(record, product)
    if not found and product is not None:
        raise click.UsageError(
            _("The record has no sensitivity runs of {name}.").format(name=product)
        )
    runs = found if product is None else usual_choice(found, mix_conditioning=mix_conditioning)
    if left := {run.procedure.number for run in found} - {run.procedure.number for run in runs}:
        said = _(
            "Left out as simulated, in another unit, conditioned otherwise or made on faulty "
            "equipment: {runs}."
        )
        tell([said.format(runs=as_list(f"#{number}" for number in sorted(left)))])
    _check_names(without, [run.lot for run in runs])
    runs = [run for run in runs if run.lot not in without]
    pooling = pool_runs(runs, options, mix_conditioning=mix_conditioning)
    if as_json:
        tell(each.text for each in pooling_cautions(pooling))
    about = {"simulated": pooling.simulated, "runs": [r.procedure.number for r in pooling.runs]}
    answer(
        as_json, _data(pooling.pool, pooling.unit) | about, lambda: pooling_view(pooling, remedy)
    )


def _check_names(without: Sequence[str], lots: Sequence[str]) -> None:
    for name in without:
        if name not in lots:
            raise click.UsageError(_("--without: there is no lot {name}.").format(name=name))


def _data(pooled: Pool, unit: str) -> dict[str, Any]:
    fitted = {model.fit.law.name: _model_data(model, pooled) for model in pooled.models}
    return {
        "lots": len(pooled.lots),
        "shots": pooled.counts.shots,
        "unit": unit,
        "homogeneity": pooled.homogeneity and _test_data(pooled.homogeneity),
        "homogeneity_reason": pooled.why_untested,
        "pooled": pooled.pooled,
        "warning": unlike_warning(pooled),
        "reliability": pooled.terms.reliability,
        "confidence": pooled.terms.confidence,
        "models": {name: fitted.get(name) for name in DISTRIBUTIONS},
        "model_reasons": pooled.unfitted,
        "ranked_by": "log_likelihood",
        "best": pooled.best and pooled.best.fit.law.name,
        "best_reason": None if pooled.best else why_no_best(pooled),
    }


def _test_data(test: Homogeneity) -> dict[str, Any]:
    return {
        **vars(test),
        "alike": test.alike,
        "lots": list(map(vars, test.lots)),
        "standing_out": [lot.name for lot in test.standing_out],
    }


def _model_data(model: PooledFit, pool: Pool) -> dict[str, Any]:
    """The figures of the fit are always given, but no level from lots that were not pooled."""
    pooled, alpha = pool.pooled, pool.terms.alpha
    return {
        "mu": model.fit.mu,
        "scale": model.fit.scale,
        "log_likelihood": model.fit.log_likelihood,
        "chi2": model.chi2,
        "df": model.df,
        "p_value": model.p_value,
        "chi2_critical": model.critical(alpha),
        "accepted": model.accepted(alpha),
        "chi2_trimmed": model.chi2_trimmed,
        "levels_kept": model.levels_kept,
        "all_fire": model.all_fire if pooled else None,
        "all_fire_bound": model.all_fire_bound if pooled else None,
    }
