"""The form that makes a product, or its next revision."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from typing import Any, ClassVar

from textual import work
from textual.binding import Binding, BindingType

from controller.errors import Refused
from controller.products.catalogue import (
    Revision,
    check_fits_bench,
    define,
    find_product,
    save_product,
)
from controller.products.definition import Product, ProductRequirement
from controller.punctuation import as_list
from db.fixture import same_name
from db.parameters import FROM_THE_FIRING_SET
from tui.errors import EXPECTED
from tui.screens.bench.distribution_change import DistributionChangePage
from tui.screens.bench.form_parts import (
    DISTRIBUTION_FIELD,
    REVERSE_FIELD,
    SERIALS_FIELD,
    design_fields,
)
from tui.screens.dialogs import FormDialog, Menu
from tui.screens.products.choosing import typed_product
from tui.views.blocks import Block, Paragraph
from tui.views.formats import exact
from tui.views.products import SOURCE_NAMES, revision_name
from tui.views.run import DESCRIPTIONS, SETTINGS
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    identifier,
    number,
    operator_field,
    optional,
    positive,
    probability,
    switch,
    whole,
)
from tui.widgets.form import Values

_UNITS = ("mA", "A", "V", "kV", "mm", "cm", "mJ", "J")
_NO_DESIGN = "none"


class ProductEditor(DistributionChangePage):
    REMEMBER_AS = "product"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "submit", _("Save")),
        Binding("f6", "parameters", _("Parameters"), tooltip=_("Add, change or remove one")),
    ]
    HELP = _(
        "A product fills in the form of each of its tests, and their conclusions say whether its "
        "requirement is met.\n\n"
        "A parameter is something measured on each item, such as its bridge resistance or its "
        "function time. With none, a shot takes four keys.\n\n"
        "Saving makes a new revision. Tests that have begun keep the one that they used."
    )

    def __init__(self, revision: Revision | None = None) -> None:
        super().__init__()
        self._revision = revision
        self._parameters = revision.product.as_table()["parameters"] if revision else []
        self.title = _("New product")
        if revision:
            self.title = _("Revise {product}").format(product=revision_name(revision))

    def fields(self) -> Sequence[Field]:
        designs = [(name, described.title) for name, described in DESCRIPTIONS.items()]
        inside = _("Optional. It must lie inside the bench file's.")
        name = _("Under another name, it is saved as a new product.") if self._revision else ""
        reason = Field(
            "reason", _("Reason"), hint=_("What changed, and why."), group=_("Product"), wide=True
        )
        return [
            *grouped(
                _("Product"),
                operator_field(),
                Field("name", _("Product"), identifier, hint=name),
                Field(
                    "stimulus", _("Stimulus"), str, hint=_("In words, such as: constant current.")
                ),
                Field(
                    "unit",
                    _("Unit"),
                    identifier,
                    hint=_("The unit of every level."),
                    suggest=_UNITS,
                ),
            ),
            *folded(
                Field("min_level", _("Lowest level"), optional(number), hint=inside),
                Field("max_level", _("Highest level"), optional(number), hint=inside),
                Field("pulse_ms", _("Pulse (ms)"), optional(positive), hint=inside),
            ),
            REVERSE_FIELD,
            *grouped(
                _("How the levels are chosen"),
                DISTRIBUTION_FIELD,
                Field("shots", _("Shots"), whole(2, 2000), "50", _("Of a sensitivity test.")),
                Field("design", _("Design"), choices=[*designs, (_NO_DESIGN, _("none"))]),
                *design_fields(""),
            ),
            *grouped(
                _("Requirement"),
                Field(
                    "working_level",
                    _("Working level"),
                    optional(number),
                    hint=_("Optional: the level at which the items must fire."),
                ),
                Field(
                    "no_fire_level",
                    _("No-fire level"),
                    optional(number),
                    hint=_("Optional: the level at which the items must not fire."),
                ),
                Field(
                    "reliability",
                    _("Reliability"),
                    probability,
                    "0.999",
                    _("The fraction of the items that must meet each level and each limit."),
                ),
                Field("confidence", _("Confidence"), probability, "0.95"),
            ),
            SERIALS_FIELD,
            *folded(
                switch(
                    "stays_closed",
                    _("Stays closed"),
                    _("An item that fires leaves its circuit closed, so do not query such a fire."),
                )
            ),
            *([reason] if self._revision else []),
        ]

    def starting_values(self) -> Typed:
        bench = self.workspace.config.firing_set
        typed = {"unit": bench.unit if bench else "", "operator": self.workspace.operator}
        if self._revision:
            product = self._revision.product
            typed |= typed_product(product) | {"design": product.design or _NO_DESIGN}
        return typed

    def contents(self) -> object:
        return self.form.typed, list(self._parameters)

    def notes(self) -> Iterator[Block]:
        yield from super().notes()
        names = as_list(each["name"] for each in self._parameters)
        yield Paragraph(_("Parameters (F6): {names}").format(names=names or _("none")))

    def preview(self, values: Values) -> Iterator[Block]:
        product = self._product(values)
        if bench := self.workspace.config.firing_set:
            try:
                check_fits_bench(product, bench)
            except EXPECTED as cause:
                said = _("It can be saved, but not tested on this bench. {cause}")
                yield Paragraph(said.format(cause=cause), "warning")
        yield Paragraph(_("Press F5 to save."), "conclusion")

    def submit(self, values: Values) -> Revision:
        record, product = self.workspace.record, self._product(values)
        revised = self._revision and same_name(self._revision.product.name, product.name)
        if not revised and find_product(record, product.name):
            said = _("There is a product named {name} already. Revise that one.")
            raise Refused(said.format(name=product.name), about="name")
        signed = {"operator": values["operator"], "reason": values.get("reason", "")}
        return save_product(record, product, at=self.workspace.clock.now(), **signed)

    def done(self, result: Revision) -> None:
        self.dismiss()

    def _product(self, values: Values) -> Product:
        table = {name: values[name] for name in Product.model_fields if name in values}
        table |= {
            "design": None if values["design"] == _NO_DESIGN else values["design"],
            "settings": {name: values[name] for name in SETTINGS if name in values},
            "requirement": {name: values[name] for name in ProductRequirement.model_fields},
            "parameters": self._parameters,
        }
        return define(table)

    @work(exclusive=True, group="parameters")
    async def action_parameters(self) -> None:
        place = len(self._parameters)
        if self._parameters:
            choices = [(str(at), each["name"]) for at, each in enumerate(self._parameters)]
            menu = Menu(_("Parameters"), [(str(place), _("Add a parameter")), *choices])
            if not (chosen := await self.app.push_screen_wait(menu)):
                return
            place = int(chosen)
        await self.app.push_screen_wait(self._parameter_dialog(place))
        self.form.fill({})

    def _parameter_dialog(self, place: int) -> FormDialog:
        old = self._parameters[place] if place < len(self._parameters) else {}
        unit = self.form.typed["unit"] or "-"

        def save(values: Values) -> None:
            if values["source"] in FROM_THE_FIRING_SET:
                values["unit"] = {"ohms": "ohm", "volts": "V", "level": unit}[values["source"]]
            changed = list(self._parameters)
            changed[place : place + 1] = [values] if values["name"] else []
            define({"name": "-", "unit": unit, "parameters": changed})
            self._parameters = changed

        limit = _("Optional. A value on the limit passes.")
        fields = [
            Field(
                "name",
                _("Parameter"),
                str if old else identifier,
                hint=_("Clear the name to remove it.") if old else _("Such as: Function time."),
            ),
            Field("source", _("Value"), default="after", choices=list(SOURCE_NAMES.items())),
            Field("unit", _("Unit"), str, when=lambda t: t["source"] not in FROM_THE_FIRING_SET),
            Field("lower", _("Lower limit"), optional(number), hint=limit),
            Field("upper", _("Upper limit"), optional(number), hint=limit),
        ]
        typed = {name: _as_typed(value) for name, value in old.items()}
        return FormDialog(_("Parameter"), fields, save, typed=typed, verb=_("Apply"))


def _as_typed(value: Any) -> str:
    return exact(value) if isinstance(value, float) else value or ""
