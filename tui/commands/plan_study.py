"""`allfire plan-study`."""

from dataclasses import asdict
from gettext import gettext as _
from typing import Any, get_args

import click

from analysis.life.arrhenius import YEAR_H
from analysis.life.data import Dist, LifeOptions
from analysis.life.forecast import MARGIN, STUDIES, Allocation, StudyForecast, StudyInputs, forecast
from controller.ageing.departures import plan_departures
from controller.ageing.forecast import planned
from db.studies.plan import StudyPlan
from tui.commands.options import NUMBER, POSITIVE, PROBABILITY, confidence_option, json_option
from tui.commands.output import answer
from tui.commands.progress import progress
from tui.commands.sensitivity_options import seed_option
from tui.views.study_forecast import forecast_view


@click.command(
    help=_(
        "Simulate an ageing study before any data: its chance of demonstrating a storage life, and "
        "the bound to expect, with equal shares of the items and with the best ones."
    ),
    context_settings={"show_default": True},
)
@click.option(
    "--activation-ev", type=POSITIVE, required=True, help=_("A guess of the activation energy.")
)
@click.option(
    "--required-years", type=POSITIVE, required=True, help=_("The storage life that is required.")
)
@click.option("--items", type=int, required=True, help=_("The items that can be aged."))
@click.option("--months", type=POSITIVE, required=True, help=_("The longest time in a chamber."))
@click.option(
    "--life-years",
    type=POSITIVE,
    help=_("A guess of the true life. By default, twice the required one."),
)
@click.option(
    "--sigma",
    type=POSITIVE,
    default=StudyInputs.sigma,
    help=_("A guess of the spread of ln(life)."),
)
@click.option(
    "--dist",
    type=click.Choice(get_args(Dist)),
    default=StudyInputs.dist,
    help=_("The joint fit's distribution of life."),
)
@click.option(
    "--use-temp",
    type=NUMBER,
    default=StudyPlan.use_temperature_c,
    help=_("The storage temperature, °C."),
)
@click.option(
    "--p",
    type=PROBABILITY,
    default=StudyPlan.end_of_life,
    help=_("The fraction failed at the end of life."),
)
@confidence_option
@click.option(
    "--test-temp",
    type=NUMBER,
    multiple=True,
    default=StudyInputs.temperatures,
    help=_("A chamber's temperature, °C. May be repeated."),
)
@click.option(
    "--pulls",
    type=click.IntRange(2, 20),
    default=StudyInputs.pulls,
    help=_("The pulls at each temperature."),
)
@click.option(
    "--studies",
    type=click.IntRange(100, 20_000),
    default=STUDIES,
    help=_("The number of simulated studies behind each figure."),
)
@seed_option
@json_option
def command(
    required_years: float,
    life_years: float | None,
    test_temp: tuple[float, ...],
    as_json: bool,
    **given: Any,
) -> None:
    asked = {name: given.pop(name) for name in ("p", "confidence", "seed")}
    inputs = StudyInputs(
        LifeOptions(given.pop("use_temp"), **asked),
        required_years * YEAR_H,
        life_h=(life_years or MARGIN * required_years) * YEAR_H,
        temperatures=sorted(test_temp),
        **given,
    )
    with progress(_("Simulating")) as tell:
        found = forecast(inputs, tell)
    answer(as_json, _data(found), lambda: forecast_view(found))


def _data(found: StudyForecast) -> dict[str, Any]:
    inputs = found.inputs
    levels = zip(inputs.temperatures, found.hours, found.last_failed, strict=True)
    return {
        "studies": inputs.studies,
        "seed": inputs.question.seed,
        "items_used": found.items_used,
        "levels": [{"temperature_c": t, "hours": h, "last_failed": f} for t, h, f in levels],
        "equal": _allocation(found, found.equal),
        "best": _allocation(found, found.best),
    }


def _allocation(found: StudyForecast, allocation: Allocation) -> dict[str, Any]:
    guessed, *wrong = (
        {
            "life_years": case.life_h / YEAR_H,
            "activation_ev": case.activation_ev,
            **asdict(prospect),
            "median_lower_years": (median_h := prospect.lower_h[1]) and median_h / YEAR_H,
        }
        for case, prospect in zip(found.cases, allocation.prospects, strict=True)
    )
    departures = plan_departures(planned(found, allocation))
    return {
        "samples": allocation.samples,
        **guessed,
        "no_failures_h": found.unfailed_h(allocation),
        "departures": [{"clause": each.clause, "text": each.text} for each in departures],
        "wrong_guesses": wrong,
    }
