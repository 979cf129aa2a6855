"""The form that starts a fixed-level test."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _

from analysis.attributes import LARGEST_LOT, Count, sample_size
from analysis.errors import NoEstimate
from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.config import FIRING_SET
from controller.errors import Refused
from controller.products.definition import Product
from tui.screens.bench.form_parts import (
    SERIALS_FIELD,
    conditions_in,
    subject_fields,
    subject_of,
)
from tui.screens.bench.screen import BenchScreen
from tui.screens.products.choosing import ProductFormPage
from tui.views.attributes import lower_bound, sizes_table
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.formats import exact, percent, with_unit
from tui.views.passing_chance import passing_chance_chart
from tui.widgets.fields import Field, grouped, number, optional, probability, whole
from tui.widgets.form import Values

_MOST_SHOTS = 50_000
_MANY_SHOTS = 250  # well over an assessment's three groups and count test


class NewFixedLevelScreen(ProductFormPage):
    TITLE = _("New fixed-level test")
    REMEMBER_AS = "fixed-level"
    INSTRUMENTS = (FIRING_SET,)
    HELP = _(
        "A fixed-level test gives every item the same stimulus, and counts the failures. It "
        "assumes no distribution, and so it needs many items.\n\n"
        "Leave Items empty for the fewest that show the reliability. The test ends when they are "
        "all tested, or as soon as more have failed than are allowed.\n\n"
        "The bench shows the bound after each shot, and beside it the bound from all of the "
        "product's tests at this level."
    )

    def fields(self) -> Sequence[Field]:
        unit = self.workspace.require_cycle().settings.unit
        return [
            *subject_fields(),
            *grouped(
                _("The test"),
                Field(
                    "level", with_unit(_("Level"), unit), number, hint=_("Every item gets this.")
                ),
                Field(
                    "must_fire",
                    _("Each item must"),
                    lambda typed: typed == "fire",
                    choices=[("fire", _("fire")), ("hold", _("not fire"))],
                    hint=_("Anything else is a failure."),
                ),
                Field(
                    "allowed_failures",
                    _("Failures allowed"),
                    whole(0, 1000),
                    "0",
                    _("One more than this ends the test. Each one allowed takes more items."),
                ),
            ),
            *grouped(
                _("What is to be demonstrated"),
                Field(
                    "reliability",
                    _("Reliability"),
                    probability,
                    "0.9",
                    _("The reliability to be demonstrated."),
                ),
                Field("confidence", _("Confidence"), probability, "0.95", _("Of the lower bound.")),
                Field(
                    "lot_size",
                    _("Lot size"),
                    optional(whole(1, LARGEST_LOT)),
                    hint=_(
                        "Optional: all the items of a small lot, which then needs fewer tested."
                    ),
                ),
                Field(
                    "shots",
                    _("Items"),
                    optional(whole(1, _MOST_SHOTS)),
                    hint=_("Leave it empty for the fewest that demonstrate the reliability."),
                ),
            ),
            SERIALS_FIELD,
        ]

    def from_product(self, product: Product) -> dict[str, str]:
        typed, wanted = super().from_product(product), product.requirement
        # The product's shots are those of a sensitivity test.
        typed |= {"shots": "", "lot_size": ""}
        if wanted.working_level is not None:
            typed |= {"level": exact(wanted.working_level), "must_fire": "fire"}
        elif wanted.no_fire_level is not None:
            typed |= {"level": exact(wanted.no_fire_level), "must_fire": "hold"}
        return typed

    def preview(self, values: Values) -> Iterator[Block]:
        plan, count = self._plan(values), _planned_count(values)
        said = _(
            "Items: {items} at {level}. Passing demonstrates at least {bound}. Press F5 to start."
        )
        level = exact(plan.next_level([], []), plan.stimulus.unit)
        yield Paragraph(
            said.format(items=plan.shots, level=level, bound=lower_bound(count.exact)), "conclusion"
        )
        if not count.shows(plan.reliability):
            said = _("That is short of {target}, which takes the numbers below.")
            yield Paragraph(said.format(target=percent(plan.reliability)), "warning")
        if plan.must_fire and plan.shots > _MANY_SHOTS:
            said = _("If the distribution is known, an assessment by GJB 6478 takes about 180.")
            yield Paragraph(said, "aside")
        yield sizes_table(plan.reliability, count)

    def chart(self, values: Values) -> Chart | None:
        return passing_chance_chart(_planned_count(values), values["reliability"], _("Reliability"))

    def submit(self, values: Values) -> Run:
        cycle, config = self.workspace.require_cycle(), self.workspace.config
        return start_run(
            cycle, config, subject_of(values), self._plan(values), conditions=conditions_in(values)
        )

    def done(self, result: Run) -> None:
        self.app.switch_screen(BenchScreen(result.id))

    def _plan(self, values: Values) -> RunPlan:
        plain = "must_fire", "allowed_failures", "reliability", "confidence", "serials"
        finite = {"lot_size": values["lot_size"]} if values["lot_size"] else {}
        return RunPlan(
            design="fixed",
            parameters={"level": values["level"], **finite},
            stimulus=Stimulus.of(self.workspace.require_cycle().settings),
            shots=_planned_count(values).trials,
            **{name: values[name] for name in plain},
        )


def _planned_count(values: Values) -> Count:
    """The worst result that passes."""
    terms = values["allowed_failures"], values["confidence"], values["lot_size"]
    try:
        shots = values["shots"] or sample_size(values["reliability"], *terms)
    except NoEstimate as reason:
        raise Refused(str(reason)) from reason
    if shots > _MOST_SHOTS:
        said = _("That takes {shots} items, and one test holds at most {most}.")
        raise Refused(said.format(shots=shots, most=_MOST_SHOTS), about="reliability")
    if shots <= values["allowed_failures"]:
        raise Refused(_("There must be more items than failures allowed."), about="shots")
    return Count(shots, *terms)
