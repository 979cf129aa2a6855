"""A set-up form that offers the distribution which the product's pooled lots chose."""

from collections.abc import Iterator
from gettext import gettext as _

from textual import on, work
from textual.widgets import Input

from controller.products.catalogue import find_product
from db.sheets.cells import tidy
from tui.screens.products.choosing import ProductFormPage
from tui.views.blocks import Block, Paragraph
from tui.views.distributions import DISTRIBUTION_NAMES


class DistributionFormPage(ProductFormPage):
    """For a form with `product` and `dist`."""

    _best: str | None = None
    _doubted = False
    _displaced = ""  # the distribution that the form had before the offer

    @on(Input.Changed, "#product")
    @work(exclusive=True, group="distribution")
    async def _offer(self) -> None:
        record, simulated = self.workspace.record, self.workspace.simulated
        product = tidy(self.form.typed["product"])

        def find_best() -> tuple[str | None, bool]:
            from controller import pooling  # slow to load, and the form need not wait

            best = pooling.best_law(record, product, simulated=simulated)
            return best, pooling.best_is_doubted(record, product, simulated=simulated)

        best, self._doubted = await self.attempt(find_best) or (None, False)
        if await self.attempt(lambda: find_product(record, product)):
            self._best = None  # a product's own distribution holds until it is revised
            return
        if best == self._best:
            return
        # On the way to "A12" the name passes through "A1", whose offer must not stay behind.
        if (shown := self.form.typed["dist"]) != self._best:
            self._displaced = shown
        self._best = best
        self.form.fill({"dist": best or self._displaced})

    def notes(self) -> Iterator[Block]:
        yield from super().notes()
        if self._best and self._doubted:
            said = _(
                "This product's pooled lots fit the {law} distribution best, but the lots differ "
                "or the chi-square test rejects it."
            )
            yield Paragraph(said.format(law=DISTRIBUTION_NAMES[self._best]), "warning")
        elif self._best:
            said = _("This product's pooled lots fit the {law} distribution best.")
            yield Paragraph(said.format(law=DISTRIBUTION_NAMES[self._best]), "aside")
