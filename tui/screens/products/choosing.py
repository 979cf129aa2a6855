"""A form that starts a test: a product fills it in, and at the bench it takes the conditions."""

from collections.abc import Iterator
from gettext import gettext as _
from types import MappingProxyType
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input

from controller.config import FIRING_SET
from controller.products.catalogue import Revision, check_fits_bench, find_product, products
from controller.products.definition import Product
from controller.punctuation import as_list
from db.operators import operators
from db.remembered import recall
from tui.screens.bench.distribution_change import DistributionChangePage
from tui.screens.bench.form_parts import conditions_fields
from tui.screens.dialogs import choose
from tui.screens.operators import OperatorDialog
from tui.views.blocks import Block, Paragraph
from tui.views.formats import exact
from tui.views.products import revision_name
from tui.widgets.fields import Typed

_JUDGED_BY = ("dist", "reliability", "confidence", "working_level")


def typed_product(product: Product) -> dict[str, str]:
    """As the fields of a form would hold it."""
    table = product.model_dump() | product.settings | product.requirement.model_dump()
    typed = {}
    for name, value in table.items():
        if isinstance(value, bool):
            typed[name] = "yes" if value else "no"
        elif isinstance(value, int | float):
            typed[name] = exact(value)
        elif not isinstance(value, dict | list):
            typed[name] = value or ""
    return typed


class ProductFormPage(DistributionChangePage):
    """For a form with `operator`, `product` and `lot`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f7", "product", _("Product"), tooltip=_("Fill in the form from a product")),
        Binding("f8", "operator", _("Operator"), tooltip=_("Choose the operator from a list")),
    ]

    _revision: Revision | None = None
    _filled: Typed = MappingProxyType({})  # what the product put in the form
    _covered: Typed = MappingProxyType({})  # and what those fields held before

    def body(self) -> ComposeResult:
        # Conditions are never remembered: last week's would pass for today's.
        conditions = conditions_fields() if FIRING_SET in self.INSTRUMENTS else []
        typed = {**self.starting_values(), **{each.name: "" for each in conditions}}
        self._fields = [*self.fields(), *conditions]
        yield from self.form_and_preview(self._fields, typed)

    def on_mount(self) -> None:
        # In a repeat test by the same person the lot is what changes, so typing replaces it.
        last = recall(self.workspace.record, self.REMEMBER_AS)
        if last.get("lot") and last.get("operator") == self.workspace.operator:
            self.form.go_to("lot")

    def from_product(self, product: Product) -> dict[str, str]:
        typed = typed_product(product)
        if product.design is None:
            del typed["design"]
        return typed

    def holds_products(self, *names: str) -> bool:
        """Whether these fields are as the product filled them in."""
        return all(self.form.typed[name] == self._filled.get(name) for name in names)

    def came_with_distribution(self, name: str) -> bool:
        return self.holds_products("dist", name)

    @on(Input.Changed, "#product")
    @work(exclusive=True, group="product")
    async def _fill_from_product(self) -> None:
        name = self.form.typed["product"]
        revision = await self.attempt(lambda: find_product(self.workspace.record, name))
        if revision != self._revision:
            self._fill(revision)

    def _fill(self, revision: Revision | None) -> None:
        # On the way to "A12" the name passes through "A1", whose settings must not stay behind.
        kept = {name: old for name, old in self._covered.items() if self.holds_products(name)}
        typed = self.form.typed | kept
        wanted = self.from_product(revision.product) if revision else {}
        self._revision = revision
        self._filled = {
            each.name: wanted[each.name]
            for each in self._fields
            if each.name in wanted and (not each.choices or wanted[each.name] in dict(each.choices))
        }
        self._covered = {name: typed[name] for name in self._filled}
        self.form.fill({**kept, **self._filled})

    def notes(self) -> Iterator[Block]:
        yield from super().notes()
        if not (revision := self._revision):
            return
        if FIRING_SET in self.INSTRUMENTS:
            check_fits_bench(revision.product, self.workspace.require_cycle().settings)
        yield Paragraph(
            _("Filled in from {product}.").format(product=revision_name(revision)), "aside"
        )
        typed, wanted = self.form.typed, self.from_product(revision.product)
        if differing := [
            each.label
            for each in self._fields
            if each.name in _JUDGED_BY and wanted.get(each.name, "") not in ("", typed[each.name])
        ]:
            said = _("Not the product's: {fields}. Its requirement is still judged by its own.")
            yield Paragraph(said.format(fields=as_list(differing)), "warning")

    @work(exclusive=True, group="choice")
    async def action_product(self) -> None:
        listed = await self.attempt(lambda: products(self.workspace.record)) or []
        if not listed:
            self.notify(_("There are no products yet. F7 on the list of tests makes one."))
            return
        if chosen := await choose(self.app, _("Which product?"), listed, revision_name):
            self._fill(chosen)
            self.form.fill({"product": chosen.product.name, "lot": ""})
            self.form.go_to("lot" if self.form.typed["operator"] else "operator")

    @work(exclusive=True, group="choice")
    async def action_operator(self) -> None:
        names = await self.attempt(lambda: operators(self.workspace.record)) or []
        if name := await self.app.push_screen_wait(OperatorDialog(names)):
            self.form.fill({"operator": name})
