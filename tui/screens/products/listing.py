"""The list of products."""

import asyncio
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import DataTable, Static

from controller.products import catalogue
from controller.products.catalogue import Revision
from tui.screens.dialogs import FormDialog, Reader
from tui.screens.files.steps import choose_file
from tui.screens.page import Page
from tui.screens.products.editing import ProductEditor
from tui.views.product_revisions import revisions_view
from tui.views.products import products_table, revision_name
from tui.widgets.blocks import BlocksView
from tui.widgets.fields import operator_field
from tui.widgets.fitted_table import FittedTable
from tui.widgets.form import Values

_SUFFIXES = (".toml",)


class ProductsScreen(Page):
    TITLE = _("Products")
    HELP = ProductEditor.HELP
    AUTO_FOCUS = "FittedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "new", _("New product")),
        Binding("enter", "revise", _("Revise")),
        Binding("f6", "revisions", _("Revisions")),
        Binding("f7", "export", _("Export"), tooltip=_("Write the product to a file")),
        Binding("f8", "import", _("Import"), tooltip=_("Read a product from a file")),
        Binding("f9", "trend", _("Trend"), tooltip=_("Each lot against the lots before it")),
    ]
    DEFAULT_CSS = """
    ProductsScreen FittedTable { max-height: 40%; }
    ProductsScreen.wide > Container { layout: horizontal; }
    ProductsScreen.wide FittedTable { width: 1fr; max-height: 100%; }
    ProductsScreen.wide BlocksView { width: 46%; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._table, self._details = FittedTable().add_class("panel"), BlocksView(classes="panel")
        self._table.border_title, self._details.border_title = _("Revisions in force"), _("Details")
        self._panels = Container(self._table, self._details)
        self._nothing = Static(
            _("There are no products yet. Press F5 to make one."), classes="nothing"
        )
        self._listed: list[Revision] = []

    def body(self) -> ComposeResult:
        self._nothing.display = False
        yield from (self._nothing, self._panels)

    @work(exclusive=True, group="list")
    async def on_screen_resume(self) -> None:
        self._listed = await self.attempt(lambda: catalogue.products(self.workspace.record)) or []
        table = products_table(self._listed)
        self._table.show(table.columns, table.rows)
        self._nothing.display, self._panels.display = not self._listed, bool(self._listed)
        if self._listed:
            self._details.show(revisions_view([self._chosen]))
        self.refresh_bindings()

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        self._details.show(revisions_view(self._listed[event.cursor_row :][:1]))

    @property
    def _chosen(self) -> Revision:
        return self._listed[self._table.cursor_row]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("revise", "revisions", "export", "trend"):
            return bool(self._listed)
        return super().check_action(action, parameters)

    def action_new(self) -> None:
        self.app.push_screen(ProductEditor())

    def action_revise(self) -> None:
        self.app.push_screen(ProductEditor(self._chosen))

    def action_trend(self) -> None:
        from tui.screens.lots.trend import TrendScreen  # it loads the estimates

        self.app.push_screen(TrendScreen(self._chosen.product.name))

    def on_data_table_row_selected(self) -> None:
        self.action_revise()

    @work(exclusive=True, group="revisions")
    async def action_revisions(self) -> None:
        name = self._chosen.product.name
        if history := await self.attempt(lambda: catalogue.revisions(self.workspace.record, name)):
            await self.app.push_screen(Reader(name, revisions_view(history)))

    @work(exclusive=True, group="file")
    async def action_export(self) -> None:
        chosen = self._chosen
        name = "".join(each if each.isalnum() else "-" for each in chosen.product.name)
        file = f"{name}-{chosen.number}.toml"
        if path := await choose_file(self, "product", revision_name(chosen), _SUFFIXES, file):
            # The picker has asked before a file is replaced.
            await asyncio.to_thread(
                catalogue.write_product_file, chosen, path, overwrite=path.exists()
            )
            self.notify(_("Wrote {file}.").format(file=path))

    @work(exclusive=True, group="file")
    async def action_import(self) -> None:
        workspace = self.workspace
        if not (path := await choose_file(self, "product", _("Import"), _SUFFIXES)):
            return
        product = await asyncio.to_thread(catalogue.read_product_file, path)
        known = await asyncio.to_thread(catalogue.find_product, workspace.record, product.name)

        def save(values: Values) -> None:
            signed = {"operator": values["operator"], "reason": path.name}
            at = workspace.clock.now()
            values["saved"] = catalogue.save_product(workspace.record, product, at=at, **signed)

        intro = _("It holds a new product, {name}.").format(name=product.name)
        if known:
            said = _("If it differs from {revision}, it becomes the revision in force.")
            intro = said.format(revision=revision_name(known))
        title, fields = (
            _("Import {file}").format(file=path.name),
            [operator_field(workspace.operator)],
        )
        dialog = FormDialog(title, fields, save, intro=intro, verb=_("Import"))
        if values := await self.app.push_screen_wait(dialog):
            self.notify(_("In force: {revision}.").format(revision=revision_name(values["saved"])))
