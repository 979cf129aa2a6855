"""A pooling of recorded runs."""

from collections.abc import Iterator
from gettext import gettext as _

from controller.pooling import Pooling, conditioned_alike
from controller.punctuation import as_list, with_semicolons
from tui.views.blocks import Block, Facts, Heading, Paragraph
from tui.views.lots import lots_view
from tui.views.products import conditioning_text
from tui.views.requirement import conditioning_note
from tui.views.run_warnings import combination_warnings


def pooling_view(pooling: Pooling, remedy: str = "") -> Iterator[Block]:
    if pooling.simulated:
        yield Paragraph(_("These shots were simulated."), "warning")
    yield from pooling_cautions(pooling)
    yield from lots_view(pooling.pool, pooling.unit, remedy)
    numbers = as_list(f"#{run.procedure.number}" for run in pooling.runs)
    yield Heading(_("Source"))
    yield Facts([(_("Product"), pooling.product), (_("Runs"), numbers)])


def pooling_cautions(pooling: Pooling) -> Iterator[Paragraph]:
    """What there is to know of the runs, as against the fit."""
    yield from (Paragraph(text, "warning") for text in combination_warnings(pooling.runs))
    if conditioned_alike(pooling.runs):
        yield from conditioning_note(pooling.runs[0].conditions)
        return
    kinds = with_semicolons(
        dict.fromkeys(conditioning_text(run.conditions) for run in pooling.runs)
    )
    said = _("The runs differ in conditioning: {kinds}. The pooled results may hold for none.")
    yield Paragraph(said.format(kinds=kinds), "warning")
