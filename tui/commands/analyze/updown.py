"""`allfire analyze updown`."""

from dataclasses import asdict, fields
from gettext import gettext as _
from typing import Any

import click

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.gjb.dixon_mood import DixonMood, Spread, dixon_mood
from analysis.sensitivity.gjb.outlook import departure, step_advice
from analysis.sensitivity.grid import Grid
from db.sheets.shots import read_shots
from db.sheets.source import Source
from tui.commands.groups import groups_of
from tui.commands.options import json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import dist_option, resolution_option, reverse_option
from tui.commands.sheets import opened, source_argument
from tui.views.blocks import warnings_in
from tui.views.updown import doubts, updown_view

lead_in_option = click.option(
    "--skip-lead-in",
    is_flag=True,
    help=_("Leave out the shots before the first two that differ in outcome."),
)


@click.command(help=_("The Dixon-Mood estimate of each up-down group, by GJB 6478, 6.3."))
@source_argument
@dist_option
@reverse_option
@resolution_option
@lead_in_option
@json_option
def command(
    source: Source,
    law: Distribution,
    reverse_from: float | None,
    resolution: float | None,
    skip_lead_in: bool,
    as_json: bool,
) -> None:
    grid = Grid(resolution)
    with opened(read_shots, source) as sheet:
        results = {
            name: dixon_mood(group, law, reverse_from, grid=grid, skip_lead_in=skip_lead_in)
            for name, group in groups_of(sheet, Axis(law.log, reverse_from)).items()
        }
    data = {
        "dist": law.name,
        "groups": [group_data(*item) for item in results.items()],
        # Not from the whole view, whose tables are slow to lay out for many groups.
        "warnings": warnings_in(block for each in results.values() for block in doubts(each)),
    }
    answer(as_json, data, lambda: updown_view(results, sheet.unit))


def group_data(name: str, result: DixonMood) -> dict[str, Any]:
    stairs, centre, spread = result.staircase, result.centre, result.spread
    return {
        "group": name or None,
        "shots": stairs.shots,
        "n": stairs.n,
        "levels": len(stairs.levels),
        "step": centre and centre.step,
        "M": centre and float(centre.sums.M),
        "b": centre and centre.sums.b,
        "mu": centre and centre.mu,
        "valid": result.valid,
        "staircase": stairs.possible,
        **(asdict(spread) if spread else dict.fromkeys(field.name for field in fields(Spread))),
        "reason": result.reason,
        "faults": result.faults,
        "warnings": [warning for warning in (departure(stairs), step_advice(result)) if warning],
    }
