"""`allfire analyze degradation`."""

import math
from functools import partial
from gettext import gettext as _

import click

from analysis.life.data import Limit, Measurement
from analysis.life.estimate import from_measurements
from analysis.life.joint_degradation import JointDegradation
from db.sheets.ageing import read_degradation
from db.sheets.source import Source
from tui.commands.options import POSITIVE
from tui.commands.sheets import opened, source_argument
from tui.commands.storage_life import LifeRequest, answer_request, request_options, rows_as, without

_LEVEL_KEYS = (
    "temperature_c",
    "a",
    "b",
    "critical",
    "life_h",
    "graphical_h",
    "graphical_critical_h",
    "reason",
)


@click.command(
    help=_("Storage life from a drifting parameter, by GJB 736.13 and by a joint fit with a bound.")
)
@source_argument
@click.option("--upper-limit", type=POSITIVE, help=_("A sample fails above this value."))
@click.option("--lower-limit", type=POSITIVE, help=_("A sample fails below this value."))
@click.option(
    "--power", type=POSITIVE, help=_("The time exponent in the drift. By default, estimated.")
)
@request_options
def command(
    source: Source,
    upper_limit: float | None,
    lower_limit: float | None,
    power: float | None,
    request: LifeRequest,
) -> None:
    limits = [Limit(at, upper) for at, upper in ((upper_limit, True), (lower_limit, False)) if at]
    if len(limits) != 1:
        raise click.UsageError(_("Give one of --upper-limit and --lower-limit."))
    with opened(partial(read_degradation, baseline_c=request.use_temp), source) as sheet:
        rows = rows_as(Measurement, sheet.rows, sheet.temperature_c, sheet.hours, sheet.value)
        kept = without(request.exclude, rows)
        estimate = from_measurements(kept, request.question("calibrated"), limits[0], power)
    levels = [{key: vars(level)[key] for key in _LEVEL_KEYS} for level in estimate.standard.levels]
    model = {}
    if isinstance(joint := estimate.joint, JointDegradation):
        parts = joint.scatter.estimate
        model = {
            "power": joint.power,
            "pull_sigma": math.sqrt(parts.between),
            "rate_spread": math.sqrt(parts.within * parts.growth),
        }
    answer_request(request, estimate, levels, model, {})
