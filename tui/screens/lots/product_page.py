"""A full screen about the lots of one product, which it asks for."""

from gettext import gettext as _

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from db.procedures import Kind
from db.tallies import products
from tui.screens.dialogs import choose
from tui.screens.page import Page
from tui.views.formats import MISSING

# Each screen lists them among its own, so that its footer is in order.
PRODUCT_KEYS: list[BindingType] = [
    Binding("f7", "product", _("Product"), tooltip=_("Choose another product")),
    Binding("ctrl+l", "import", _("Import"), tooltip=_("Import past lots")),
]


class ProductLotsPage(Page):
    """A subclass gives `panels`, which stay hidden until `open_product` has filled them."""

    def __init__(self, product: str | None = None) -> None:
        super().__init__()
        self._first_product = product
        self._nothing = Static(classes="nothing")

    def panels(self) -> ComposeResult:
        raise NotImplementedError

    async def open_product(self, name: str) -> bool:
        """False if its lots cannot be read."""
        raise NotImplementedError

    def body(self) -> ComposeResult:
        self._panels = list(self.panels())
        for panel in self._panels:
            panel.display = False
        yield from (self._nothing, *self._panels)

    def on_mount(self) -> None:
        self.action_product(self._first_product)

    @work(exclusive=True, group="product")
    async def action_product(self, name: str | None = None) -> None:
        if name is None:
            record = self.workspace.record
            if not (names := await self.attempt(lambda: products(record, Kind.SENSITIVITY))):
                said = _("There are no sensitivity tests yet. Press Ctrl+L to import past lots.")
                self._nothing.update(said)
                return
            name = names[0]
            if names[1:]:
                name = await choose(self.app, _("Whose lots?"), names, lambda each: each or MISSING)
        if name is None or not await self.open_product(name):
            self._nothing.update(_("Press F7 to choose a product."))
            return
        self._nothing.display = False
        for panel in self._panels:
            panel.display = True
        self.refresh_bindings()

    @work(exclusive=True, group="import")
    async def action_import(self) -> None:
        from tui.screens.files.importing import import_file

        await import_file(self)
        self.action_product()
