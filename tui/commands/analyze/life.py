"""`allfire analyze life`."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from gettext import gettext as _
from typing import Any, get_args

import click

from analysis.errors import BadData
from analysis.life.data import Dist, LifeOptions, LifeTime, Pull
from analysis.life.estimate import LifeEstimate, from_life_times, from_pulls
from analysis.life.joint_life import JointLife
from analysis.life.standard import CountLevel, Lognormal
from db.sheets.ageing import LifeTimes, Pulls, read_life
from db.sheets.source import Source
from tui.commands.options import POSITIVE
from tui.commands.sheets import opened, source_argument
from tui.commands.storage_life import LifeRequest, answer_request, request_options, rows_as, without
from tui.views.life import Exclusion


@click.command(
    help=_("Storage life from pulls or life times, by GJB 736.13 and by a joint fit with a bound.")
)
@source_argument
@click.option(
    "--dist",
    type=click.Choice(get_args(Dist)),
    default="lognormal",
    show_default=True,
    help=_("The joint fit's distribution of life."),
)
@click.option(
    "--activation-ev",
    type=POSITIVE,
    help=_("Where nothing failed: the activation energy to assume, in eV."),
)
@request_options
def command(source: Source, dist: Dist, activation_ev: float | None, request: LifeRequest) -> None:
    question = replace(request.question("lr"), activation_ev=activation_ev)
    with opened(partial(read_life, baseline_c=request.use_temp), source) as sheet:
        estimate = _estimate(sheet, dist, question, request.exclude)
    levels = [level for level in estimate.standard.levels if isinstance(level, CountLevel)]
    described = [_level(level, request.p) for level in levels]
    model = {"dist": dist, "A": estimate.joint.a} if isinstance(estimate.joint, JointLife) else {}
    standard = estimate.standard
    fitted = standard.lives or any(level.fit for level in levels)
    method = {"method": standard.method, "departures": standard.departures}
    answer_request(request, estimate, described if fitted else None, model, method)


def _estimate(
    sheet: Pulls | LifeTimes, dist: Dist, question: LifeOptions, excluded: Sequence[Exclusion]
) -> LifeEstimate:
    if isinstance(sheet, Pulls):
        columns = sheet.temperature_c, sheet.hours, sheet.tested, sheet.failed
        pulls = without(excluded, rows_as(Pull, sheet.rows, *columns))
        return from_pulls(pulls, question, dist)
    if excluded:
        raise BadData(_("--exclude leaves out pulls, and this file holds life times."))
    spans = sheet.temperature_c, sheet.start_h, sheet.end_h, sheet.count
    return from_life_times(rows_as(LifeTime, sheet.rows, *spans), question, dist)


def _level(level: CountLevel, p: float) -> dict[str, Any]:
    plotted, calculation = level.graphical, level.calculation
    return {
        "temperature_c": level.temperature_c,
        "mu": level.fit and level.fit.mu,
        "sigma": level.fit and level.fit.sigma,
        "life_h": level.life_h,
        "reason": level.reason,
        "graphical": plotted
        and {**asdict(plotted), "life_h": plotted.life_h(p), **_moments(plotted)},
        **_moments(level.fit),
        **{key: calculation and vars(calculation)[key] for key in ("d", "s2", "g")},
    }


def _moments(fit: Lognormal | None) -> dict[str, float | None]:
    moments = {"mean_h": fit.mean_h, "variance_h2": fit.variance_h2} if fit else {}
    return {
        key: moments[key] if math.isfinite(moments.get(key, math.inf)) else None
        for key in ("mean_h", "variance_h2")
    }
