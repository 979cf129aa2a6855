"""The first form of a study's plan: what is tested, and at which temperatures."""

import secrets
from collections.abc import Iterator, Sequence
from gettext import gettext as _
from typing import ClassVar

from textual.binding import Binding, BindingType

from controller.ageing.planning import check_outline
from controller.errors import Refused
from controller.products.definition import Product
from db.procedures import Subject
from db.studies.plan import Level, Parameter, StudyPlan
from tui.screens.bench.form_parts import subject_fields
from tui.screens.products.choosing import ProductFormPage
from tui.screens.studies.schedule import Schedules, ScheduleScreen, temperatures_of
from tui.views.formats import exact
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    number,
    numbers,
    optional,
    positive,
    probability,
    whole,
)
from tui.widgets.form import Values

_PARAMETERS = range(1, 13)


def _parameter_fields(place: int) -> Iterator[Field]:
    def offered(typed: Typed) -> bool:
        return all(typed[f"name{earlier}"] for earlier in range(1, place))

    def named(typed: Typed) -> bool:
        return offered(typed) and bool(typed[f"name{place}"])

    yield Field(
        f"name{place}",
        _("Parameter {place}").format(place=place),
        str,
        hint=_("Something measured on each sample, such as Delay. Leave it empty for none."),
        when=offered,
    )
    yield Field(f"unit{place}", _("Unit {place}").format(place=place), str, when=named)
    hint = _("A sample fails when a value is past its limit. Leave it empty for none.")
    for side, label in (("lower", _("Lower limit {place}")), ("upper", _("Upper limit {place}"))):
        yield Field(
            f"{side}{place}", label.format(place=place), optional(number), hint=hint, when=named
        )


def _sizes(typed: str) -> list[int]:
    return [whole(1, 200)(exact(size)) for size in numbers(typed)]


def _levels(temperatures: Sequence[float], sizes: Sequence[int]) -> tuple[Level, ...]:
    if len(sizes) not in (1, len(temperatures)):
        raise Refused(
            _("Give one number of samples, or one for each temperature."), about="samples"
        )
    own = sizes if len(set(sizes)) > 1 else [None] * len(temperatures)
    levels = (Level(t, "", (), samples=size) for t, size in zip(temperatures, own, strict=True))
    return tuple(sorted(levels, key=lambda level: level.temperature_c))


def outline_screen_for(plan: StudyPlan) -> "OutlineScreen":
    """Both forms, filled in from a simulated plan."""
    sizes = [plan.samples_at(level) for level in plan.levels]
    figures: dict[str, Sequence[float]] = {
        "temperatures": temperatures_of(plan),
        "samples": sizes if len(set(sizes)) > 1 else sizes[:1],
        "use": [plan.use_temperature_c],
        "end": [plan.end_of_life],
        "energy": [plan.activation_ev],
    }
    typed = {name: " ".join(map(exact, each)) for name, each in figures.items()}
    hours = {
        f"hours{place}": " ".join(map(exact, level.hours))
        for place, level in enumerate(plan.levels)
    }
    return OutlineScreen({temperatures_of(plan): hours}, typed | {"rule": "failures"})


class OutlineScreen(ProductFormPage):
    TITLE = _("Plan a study, 1 of 2: what is tested")
    HELP = _(
        "The standard asks for four or more temperatures from 50 to 90 °C, 10 K apart, and for "
        "containers of 25 to 30 samples. Anything else can be accepted on the next form, with a "
        "reason.\n\n"
        "Name a parameter to enter a value for each sample, judged against its limits. With no "
        "parameter, a result is a plain count.\n\n"
        "A temperature can stop at 70% failed; or, in a study of drift, once the first "
        "parameter's mean is past its critical value and 10% have failed."
    )
    REMEMBER_AS = "study"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "submit", _("Next"))]

    def __init__(self, schedules: Schedules | None = None, typed: Typed | None = None) -> None:
        super().__init__()
        self._schedules, self._typed = schedules or {}, typed or {}

    def starting_values(self) -> Typed:
        return {**super().starting_values(), **self._typed}

    def fields(self) -> Sequence[Field]:
        rules = [("failures", _("failures")), ("drift", _("drift"))]
        return [
            *subject_fields(),
            *grouped(
                _("The test"),
                Field(
                    "temperatures",
                    _("Temperatures (°C)"),
                    numbers,
                    "60 70 80 90",
                    _("One for each chamber, with spaces between them."),
                ),
                Field(
                    "samples",
                    _("Samples/container"),
                    _sizes,
                    str(StudyPlan.samples),
                    _("One number, or one for each temperature in their order."),
                ),
                Field(
                    "baseline",
                    _("Unaged samples"),
                    whole(0, 200),
                    "30",
                    _("Tested as a baseline. 0 for none."),
                ),
                Field(
                    "use",
                    _("Storage (°C)"),
                    number,
                    f"{StudyPlan.use_temperature_c:g}",
                    _("The temperature for which the life is wanted."),
                ),
                Field("purpose", _("Purpose"), str, hint=_("For the report."), wide=True),
            ),
            *folded(
                Field(
                    "end",
                    _("End of life"),
                    probability,
                    f"{StudyPlan.end_of_life:g}",
                    _("The fraction failed at which storage life is over."),
                ),
                Field(
                    "energy",
                    _("Activation (eV)"),
                    positive,
                    f"{StudyPlan.activation_ev:g}",
                    _("Assumed for equivalent hours and scaled pull times. 1 eV is 96.5 kJ/mol."),
                ),
            ),
            *grouped(
                _("How a sample is judged"),
                Field(
                    "criterion",
                    _("A failure is"),
                    str,
                    hint=_("In words, such as: does not fire at 700 mA."),
                    wide=True,
                ),
                Field(
                    "rule",
                    _("Stopping criterion"),
                    hint=_("70% failed, or the drift of parameter 1."),
                    choices=rules,
                ),
                *(field for place in _PARAMETERS for field in _parameter_fields(place)),
            ),
        ]

    def from_product(self, product: Product) -> dict[str, str]:
        if not product.measured:
            return {}
        typed = {f"name{place}": "" for place in _PARAMETERS}
        for place, each in enumerate(product.measured, 1):
            typed |= {f"name{place}": each.name, f"unit{place}": each.unit}
            for side, limit in (("lower", each.lower), ("upper", each.upper)):
                typed[f"{side}{place}"] = "" if limit is None else f"{limit:.10g}"
        return typed

    def submit(self, values: Values) -> tuple[Subject, StudyPlan]:
        parameters = tuple(
            Parameter(*(values[f"{part}{place}"] for part in ("name", "unit", "lower", "upper")))
            for place in _PARAMETERS
            if values.get(f"name{place}")
        )
        plan = StudyPlan(
            _levels(values["temperatures"], values["samples"]),
            max(values["samples"]),
            values["baseline"],
            parameters,
            degradation=values["rule"] == "drift",
            activation_ev=values["energy"],
            use_temperature_c=values["use"],
            end_of_life=values["end"],
            purpose=values["purpose"],
            criterion=values["criterion"],
            seed=secrets.randbelow(10**9),
        )
        check_outline(plan)
        if len(plan.levels) > (chambers := len(self.workspace.config.chambers)):
            raise Refused(
                _("Each temperature needs a chamber. The bench file has {count}.").format(
                    count=chambers
                ),
                about="temperatures",
            )
        return Subject(values["operator"], values["product"], values["lot"]), plan

    def done(self, result: tuple[Subject, StudyPlan]) -> None:
        self.app.switch_screen(ScheduleScreen(*result, self._schedules))
