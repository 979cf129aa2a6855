"""The form that starts a durability test."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from gettext import gettext as _
from gettext import pgettext

from analysis.attributes import Count
from analysis.durability import LEAST_CONFIDENCE, DurabilityRequirement
from controller.config import MEASUREMENT
from controller.durability.conduct import DurabilityTest, start_test
from controller.products.definition import Product
from tui.screens.bench.form_parts import subject_fields, subject_of
from tui.screens.durability.samples import DurabilityScreen
from tui.screens.products.choosing import ProductFormPage
from tui.views.attributes import lower_bound, sizes_table
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.passing_chance import passing_chance_chart
from tui.widgets.fields import Field, grouped, identifier, optional, positive, probability, whole
from tui.widgets.form import Values


class NewDurabilityScreen(ProductFormPage):
    TITLE = _("New durability test by GJB 59.62")
    REMEMBER_AS = "durability"
    INSTRUMENTS = (MEASUREMENT,)
    HELP = _(
        "Durability is the chance that an item lasts its specified life without wearing out. "
        "Samples are used until they reach that life, and are then taken apart.\n\n"
        "allfire keeps what you find, and gives the bound and the verdict as it goes. What you "
        "set here holds for the whole test."
    )

    def fields(self) -> Sequence[Field]:
        return [
            *subject_fields(),
            *grouped(
                _("The test"),
                Field(
                    "planned",
                    pgettext("count", "Samples"),
                    whole(1, 100_000),
                    "10",
                    _("The verdict waits for them all, unless the rest could not change it."),
                ),
                Field("life", _("Specified life"), positive, hint=_("What each sample must last.")),
                Field(
                    "unit",
                    _("Unit of usage"),
                    identifier,
                    "h",
                    _("Such as km, h or cycles."),
                    suggest=("km", "h", _("cycles")),
                ),
            ),
            *grouped(
                _("Requirement"),
                Field(
                    "durability",
                    pgettext("probability", "Durability"),
                    optional(probability),
                    hint=_("The required chance of lasting, such as 0.8. Empty: no verdict."),
                ),
                Field(
                    "confidence",
                    _("Confidence"),
                    probability,
                    str(LEAST_CONFIDENCE),
                    _("The contract's. Where it names none, at least 0.5 (5.4.2)."),
                ),
                Field(
                    "documents",
                    _("Documents"),
                    str,
                    hint=_(
                        "Optional: those that set the requirement, the limits of wear and the "
                        "upkeep."
                    ),
                ),
            ),
        ]

    def from_product(self, product: Product) -> dict[str, str]:
        return {}  # its checks take the product's parameters, and this form nothing

    def preview(self, values: Values) -> Iterator[Block]:
        required = _requirement(values)
        best = Count(values["planned"], 0, required.confidence)
        said = _("If all samples last, that demonstrates at least {bound}. Press F5 to start.")
        yield Paragraph(said.format(bound=lower_bound(best.exact)), "conclusion")
        if required.durability:
            if not best.shows(required.durability):
                yield Paragraph(_("So few samples can only be rejected."), "warning")
            yield sizes_table(required.durability, best)

    def chart(self, values: Values) -> Chart | None:
        if not (required := values["durability"]):
            return None

        def result(failures: int) -> Count:
            return Count(values["planned"], failures, values["confidence"])

        possible = range(values["planned"] + 1)
        too_many = bisect_left(possible, True, key=lambda each: not result(each).shows(required))
        name = pgettext("probability", "Durability")
        return passing_chance_chart(result(too_many - 1), required, name) if too_many else None

    def submit(self, values: Values) -> DurabilityTest:
        workspace = self.workspace
        return start_test(
            workspace.record,
            subject_of(values),
            _requirement(values),
            unit=values["unit"],
            planned=values["planned"],
            at=workspace.clock.now(),
            simulated=workspace.simulated,
            instruments=workspace.config.instruments_serving(*self.INSTRUMENTS),
            documents=values["documents"],
        )

    def done(self, result: DurabilityTest) -> None:
        self.app.switch_screen(DurabilityScreen(result.id))


def _requirement(values: Values) -> DurabilityRequirement:
    return DurabilityRequirement(values["life"], values["durability"], values["confidence"])
