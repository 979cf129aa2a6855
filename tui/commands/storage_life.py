"""What `analyze life` and `analyze degradation` share: options, exclusions and the answer."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from functools import wraps
from gettext import gettext as _
from typing import Any, TypeVar, get_args

import click

from analysis.errors import BadData
from analysis.life.arrhenius import YEAR_H, ArrheniusLine
from analysis.life.cautions import LifeCaution, cautions
from analysis.life.data import ZERO_C, Bound, LifeOptions, Measurement, Pull
from analysis.life.estimate import LifeEstimate
from analysis.life.no_failures import NoFailures, SingleTemperature
from analysis.life.planning import equivalent_test, require_test_temperature
from tui.commands.options import (
    NUMBER,
    POSITIVE,
    PROBABILITY,
    Number,
    confidence_option,
    json_option,
)
from tui.commands.output import answer
from tui.views.blocks import Block, warnings_in
from tui.views.life import Exclusion, life_view
from tui.views.life_conclusion import advice
from tui.views.life_planning import pull_times_view, required_life_view, requirement_without_a_fit

_Row = TypeVar("_Row")
_Pulled = TypeVar("_Pulled", Pull, Measurement)
_CELSIUS = Number(_("{value} is not a temperature in °C above absolute zero."), -ZERO_C)


@dataclass(frozen=True)
class LifeRequest:
    use_temp: float
    p: float
    confidence: float
    bound: Bound | None
    seed: int
    exclude: Sequence[Exclusion]
    required_years: float | None
    pulls: int | None
    test_temp: Sequence[float]
    as_json: bool

    def question(self, usual: Bound) -> LifeOptions:
        return LifeOptions(self.use_temp, self.p, self.confidence, self.bound or usual, self.seed)


def request_options(command: Callable[..., None]) -> Callable[..., None]:
    """The shared options, which reach the command as `request`."""

    @click.option(
        "--use-temp", type=_CELSIUS, required=True, help=_("The storage temperature, °C.")
    )
    @click.option(
        "--p", type=PROBABILITY, required=True, help=_("The fraction failed at the end of life.")
    )
    @confidence_option
    @click.option(
        "--bound",
        type=click.Choice(get_args(Bound)),
        help=_("How the lower bound is found. By default, lr for life and calibrated for drift."),
    )
    @click.option(
        "--seed", type=click.IntRange(0), default=0, help=_("The seed of a calibrated bound.")
    )
    @click.option(
        "--exclude",
        type=(NUMBER, NUMBER, str),
        multiple=True,
        metavar="C HOURS REASON",
        help=_("Leave a pull out, and say why. May be repeated."),
    )
    @click.option(
        "--required-years", type=POSITIVE, help=_("Turn this storage life into test hours.")
    )
    @click.option(
        "--pulls", type=click.IntRange(1, 50), help=_("Suggest times for this many pulls.")
    )
    @click.option(
        "--test-temp",
        type=_CELSIUS,
        multiple=True,
        help=_("A temperature for those two, °C. By default, each one tested."),
    )
    @json_option
    @wraps(command)
    def with_request(**options: Any) -> None:
        request = LifeRequest(
            **{field.name: options.pop(field.name) for field in fields(LifeRequest)}
        )
        if request.test_temp and not (request.required_years or request.pulls):
            raise click.UsageError(_("--test-temp needs --required-years or --pulls."))
        command(request=request, **options)

    return with_request


def rows_as(kind: Callable[..., _Row], rows: Sequence[int], *columns: Iterable[Any]) -> list[_Row]:
    made = []
    for row, *values in zip(rows, *columns, strict=True):
        try:
            made.append(kind(*values))
        except BadData as error:
            raise BadData(_("row {row}: {cause}").format(row=row, cause=error)) from error
    return made


def without(excluded: Sequence[Exclusion], rows: Sequence[_Pulled]) -> list[_Pulled]:
    dropped: set[_Pulled] = set()
    for celsius, hours, reason in excluded:
        pull = {
            row
            for row in rows
            if math.isclose(row.temperature_c, celsius) and math.isclose(row.hours, hours)
        }
        if not pull:
            message = _("There is no pull at {celsius:g} °C and {hours:g} h to exclude.")
            raise BadData(message.format(celsius=celsius, hours=hours))
        if not reason.strip():
            raise BadData(_("Give a reason for each pull that is excluded."))
        dropped |= pull
    return [row for row in rows if row not in dropped]


def answer_request(
    request: LifeRequest,
    estimate: LifeEstimate,
    levels: list[dict[str, Any]] | None,
    joint_keys: dict[str, Any],
    standard_keys: dict[str, Any],
) -> None:
    """Print the answer. The last three arguments are the JSON that differs by command."""
    joint, standard = estimate.joint, estimate.standard
    required_h = (request.required_years or 0) * YEAR_H
    temperatures = request.test_temp or estimate.temperatures
    equivalents, suggested = [], {}
    if joint and required_h:
        equivalents = [equivalent_test(estimate, required_h, each) for each in temperatures]
    if joint and request.pulls:
        for celsius in temperatures:
            require_test_temperature(estimate, celsius)
        suggested = {each: joint.pull_times(each, request.pulls) for each in temperatures}
    test_hours = required_life_view(estimate, required_h, equivalents) if equivalents else []
    warnings = [
        *cautions(estimate),
        *(
            LifeCaution("no-lower-bound", text)
            for text in warnings_in(advice(estimate, doubted=False))
        ),
        *(LifeCaution("untested-temperature", text) for text in warnings_in(test_hours)),
    ]
    data = {
        "standard": {"levels": levels, **_line(standard.line, standard.life_h), **standard_keys}
        if levels
        else None,
        "standard_reason": standard.reason,
        "joint": joint and {**_line(joint.line, estimate.life_h), **_joint(estimate), **joint_keys},
        "joint_reason": estimate.joint_reason,
        "no_failures": estimate.no_failures and _no_failures(estimate.no_failures),
        "single_temperature": estimate.single_temperature and _rule(estimate.single_temperature),
        "acceleration": [
            {
                "temperature_c": each,
                **estimate.accelerations(each)._asdict(),
                "by_lives": standard.life_ratio(each),
            }
            for each in estimate.temperatures
        ],
        "checks": [{**asdict(check), "passed": check.passed} for check in estimate.checks],
        "warnings": [asdict(caution) for caution in warnings],
        "excluded": [
            {"temperature_c": celsius, "hours": hours, "reason": reason}
            for celsius, hours, reason in request.exclude
        ],
        "test_hours": [asdict(each) for each in equivalents] or None,
        "pull_times": [{"temperature_c": c, "hours": h} for c, h in suggested.items()] or None,
    }

    def view() -> list[Block]:
        conclusion, *rest = life_view(estimate, request.exclude)
        unfitted = required_h and not equivalents
        verdict = requirement_without_a_fit(estimate, required_h) if unfitted else []
        return [conclusion, *verdict, *rest, *pull_times_view(suggested), *test_hours]

    answer(request.as_json, data, view)


def _no_failures(found: NoFailures) -> dict[str, Any]:
    shown = found.stated
    return {
        "samples": found.samples,
        "activation_ev": shown and shown.activation_ev,
        "lower_h": shown and shown.lower_h,
        "lower_years": shown and shown.lower_h / YEAR_H,
        "any_distribution_h": shown and shown.any_shape_h,
    }


def _rule(rule: SingleTemperature) -> dict[str, Any]:
    names = "hours", "samples", "acceleration", "activation_ev", "life_h", "most_failed"
    return {name: getattr(rule, name) for name in names} | {"life_years": rule.life_h / YEAR_H}


def _line(line: ArrheniusLine | None, life_h: float | None) -> dict[str, Any]:
    return {
        "A": line and line.a,
        "B": line and line.b,
        "activation_ev": line and line.activation_ev,
        "life_h": life_h,
        "life_years": life_h and life_h / YEAR_H,
    }


def _joint(estimate: LifeEstimate) -> dict[str, Any]:
    joint, question = estimate.joint, estimate.question
    return {
        "se_B": joint and joint.slope_se,
        "sigma": joint and joint.sigma,
        "log_likelihood": joint and joint.log_likelihood,
        "bound": question.bound,
        "seed": question.seed if question.bound == "calibrated" else None,
        "lower_h": estimate.lower_h,
        "lower_years": estimate.lower_h and estimate.lower_h / YEAR_H,
        "lower_reason": estimate.lower_reason,
        "without_top_h": estimate.without_top_h,
        "second_mechanism_h": estimate.second_mechanism_h,
    }
