"""`allfire plan`."""

from gettext import gettext as _
from typing import Any

import click

from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.performance import DesignPerformance
from analysis.sensitivity.planning.planner import (
    FEWEST_SHOTS,
    MOST_SHOTS,
    SIZES,
    TESTS,
    DesignForecast,
    PlanningInputs,
    plan,
)
from analysis.sensitivity.planning.standard import AssessmentChances
from tui.commands.options import NUMBER, POSITIVE, PROBABILITY, confidence_option, json_option
from tui.commands.output import answer
from tui.commands.progress import progress
from tui.commands.sensitivity_options import (
    dist_option,
    resolution_option,
    reverse_option,
    seed_option,
)
from tui.views.planner import planner_view


@click.command(
    help=_(
        "From a guess of the mean and the spread, simulate each design and sample size, and "
        "recommend settings. Ctrl+C stops it."
    )
)
@click.option("--mean", type=NUMBER, required=True, help=_("A guess of the 50% point."))
@click.option(
    "--sd",
    type=POSITIVE,
    required=True,
    help=_("A guess of the thresholds' standard deviation, in the stimulus's own unit."),
)
@dist_option
@click.option(
    "--reliability",
    type=PROBABILITY,
    default=0.999,
    show_default=True,
    help=_("The fraction that responds at the all-fire level."),
)
@confidence_option
@click.option(
    "--precision",
    type=PROBABILITY,
    help=_("How close the bound should come, as a fraction of the all-fire level."),
)
@click.option(
    "--working-level", type=NUMBER, help=_("For a GJB 6478 assessment. By default three are tried.")
)
@click.option(
    "--shots",
    "sizes",
    type=click.IntRange(FEWEST_SHOTS, MOST_SHOTS),
    multiple=True,
    default=SIZES,
    show_default=True,
    help=_("A sample size to try. May be repeated."),
)
@reverse_option
@resolution_option
@click.option(
    "--tests",
    type=click.IntRange(100, 20_000),
    default=TESTS,
    show_default=True,
    help=_("The number of simulated tests behind each figure."),
)
@seed_option
@json_option
def command(
    mean: float,
    sd: float,
    law: Distribution,
    reverse_from: float | None,
    resolution: float | None,
    as_json: bool,
    **inputs: Any,
) -> None:
    brief = PlanningInputs(
        SimulatedLot.guessed(law, mean, sd, reverse_from), grid=Grid(resolution), **inputs
    )
    with progress(_("Simulating")) as tell:
        forecast = plan(brief, tell)
    answer(as_json, _data(forecast), lambda: planner_view(forecast))


def _data(forecast: DesignForecast) -> dict[str, Any]:
    brief = forecast.brief
    return {
        "dist": brief.lot.law.name,
        "tests": brief.tests,
        "seed": brief.seed,
        "all_fire": brief.all_fire,
        "designs": {
            design.NAME: {**design.settings, "items_needed": forecast.items_needed(design)}
            for design in forecast.designs
        },
        "prospects": list(map(_prospect, forecast.prospects)),
        "assessments": list(map(_outcomes, forecast.assessments)),
        "reason": forecast.reason,
        "wrong_guesses": [
            {
                "shift_sd": case.shift,
                "spread_ratio": case.stretch,
                "prospects": list(map(_prospect, case.prospects)),
                "assessment": case.assessment and _outcomes(case.assessment),
            }
            for case in forecast.cases[1:]
        ],
    }


def _prospect(prospect: DesignPerformance) -> dict[str, Any]:
    return vars(prospect) | {"design": prospect.design.NAME}


def _outcomes(outcomes: AssessmentChances) -> dict[str, Any]:
    return vars(outcomes) | {"passes": outcomes.passes}
