"""What an import holds, and what becomes of it."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from gettext import pgettext

from db.imports import ImportItem, ImportStatus
from db.sheets.temperatures import Temperatures
from tui.kinds import KINDS
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import MISSING, exact, local_time

_LISTED = 50


def import_items_view(items: Sequence[ImportItem]) -> Iterator[Block]:
    statuses = {
        ImportStatus.NEW: _("new"),
        ImportStatus.EXTENDED: _("continued"),
        ImportStatus.KNOWN: _("already here"),
        ImportStatus.CONFLICT: _("differs"),
    }
    listed = sorted(items, key=lambda each: each.status is ImportStatus.KNOWN)[:_LISTED]
    rows = [
        [
            each.name or MISSING,
            each.product or MISSING,
            each.lot or MISSING,
            _results(each),
            statuses[each.status],
            f"#{each.here.number}" if each.here else MISSING,
        ]
        for each in listed
    ]
    columns = [
        pgettext("source", "From"),
        _("Product"),
        _("Lot"),
        _("Results"),
        _("Status"),
        _("Here"),
    ]
    yield Table(columns, rows)
    if len(items) > _LISTED:
        yield Paragraph(_("More, not listed: {count}.").format(count=len(items) - _LISTED))
    if any(each.status is ImportStatus.CONFLICT for each in items):
        text = _(
            'Those marked "differs" are in this record already, in part or with other results. '
            "They are left unchanged."
        )
        yield Paragraph(text, "warning")
    if any(each.wanted and not each.product for each in items):
        yield no_product_warning()


def no_product_warning() -> Paragraph:
    said = _("No product is named, and lots are pooled by their product.")
    return Paragraph(said, "warning", _("Give --product."))


def _results(item: ImportItem) -> str:
    text = KINDS[item.kind].count_text.format(count=item.results)
    return _("{results} (simulated)").format(results=text) if item.simulated else text


def log_view(log: Temperatures, chamber: str, new: int) -> Iterator[Block]:
    lowest, highest = exact(min(log.temperature_c)), exact(max(log.temperature_c), "°C")
    yield Facts(
        [
            (_("Chamber"), chamber),
            (_("From"), local_time(log.at[0])),
            (_("Until"), local_time(log.at[-1])),
            (_("Temperatures"), _("{low} to {high}").format(low=lowest, high=highest)),
            (_("Readings"), str(len(log.at))),
            (_("New"), str(new)),
        ]
    )
