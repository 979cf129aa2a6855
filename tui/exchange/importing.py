"""An import in two steps: what would come in, and then writing it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any

from analysis.durability import DurabilityRequirement
from controller.exchange.durability_import import DurabilityImport
from controller.exchange.importing import Defaults, LogImport, SheetImport
from controller.issuing import change_warnings, report_name
from db.chambers import chamber_id
from db.imports import ImportItem, Provenance, was_imported
from db.merge import Merge
from db.progress import Progress, ignore_progress
from db.record import Record
from db.sheets.durability import Samples
from db.sheets.past import PastResults
from db.sheets.temperatures import Temperatures
from tui.views.blocks import Block, Paragraph
from tui.views.imports import import_items_view, log_view
from tui.views.products import arriving_products


@dataclass(frozen=True)
class ImportSummary:
    """What a file would bring in, or has brought in."""

    data: dict[str, Any]  # for scripts
    blocks: Sequence[Block]
    notes: Sequence[str]

    @property
    def new(self) -> int:
        besides = (*self.data.get("products", ()), *self.data.get("reports", ()))
        return int(self.data["new"]) + len(besides)


@dataclass(frozen=True)
class PendingImport:
    """What an import would bring in, ready to be written."""

    found: ImportSummary
    _write: Callable[[Progress], ImportSummary]

    def write(self, progress: Progress = ignore_progress) -> ImportSummary:
        return self._write(progress)


def prepare_sheet(
    record: Record,
    sheet: PastResults,
    defaults: Defaults,
    provenance: Provenance,
    progress: Progress = ignore_progress,
) -> PendingImport:
    return _prepare(record, SheetImport(record, sheet, defaults), provenance, progress)


def prepare_durability(
    record: Record,
    sheet: Samples,
    demand: DurabilityRequirement,
    defaults: Defaults,
    provenance: Provenance,
) -> PendingImport:
    return _prepare(record, DurabilityImport(record, sheet, demand, defaults), provenance)


def prepare_merge(
    record: Record, other: Record, provenance: Provenance, progress: Progress = ignore_progress
) -> PendingImport:
    """`other` must stay open until it is written."""
    return _prepare(record, Merge(record, other), provenance, progress)


def prepare_log(
    record: Record, log: Temperatures, chamber: str, provenance: Provenance
) -> PendingImport:
    importer, notes = LogImport(record, log, chamber, provenance.at), []
    if chamber_id(record, chamber) is None:
        text = _("The record has no readings of {name} yet. Spell it as the bench file does.")
        notes.append(text.format(name=chamber))
    new = importer.preview()
    if new and (hours := round(importer.covered_h(), 1)):
        text = _(
            "{hours:.1f} h of this log have readings already. For those hours the exposure "
            "goes by the earlier readings, whatever the log shows. If those came from a wrong "
            "file, see `allfire withdraw`."
        )
        notes.append(text.format(hours=hours))

    def summary(new: int, notes: Sequence[str] = ()) -> ImportSummary:
        data = {"new": new, "chamber": chamber, "readings": len(log.at)}
        return ImportSummary(data, list(log_view(log, chamber, new)), notes)

    return PendingImport(
        summary(new, notes), lambda progress: summary(importer.write(provenance, progress))
    )


def _prepare(
    record: Record,
    importer: Merge | SheetImport | DurabilityImport,
    provenance: Provenance,
    progress: Progress = ignore_progress,
) -> PendingImport:
    found = importer.preview(progress)
    notes: list[str] = []
    products = importer.new_products() if isinstance(importer, Merge) else []
    reports = importer.new_reports() if isinstance(importer, Merge) else []
    if isinstance(importer, Merge):
        text = _(
            "Study {name} is still under way. Here it holds no chamber, takes no pulls and "
            "raises no pull alarms."
        )
        notes += (text.format(name=each.name) for each in importer.unwatched(found))
    elif was_imported(record, provenance.file) and any(each.wanted for each in found):
        notes.append(_("A file of this name came in before. What is new here is added to that."))
    text = _("{name} is here as #{number}, which was withdrawn and stays so.")
    notes += (
        text.format(name=each.name, number=each.here.number)
        for each in found
        if each.here and each.here.withdrawn
    )
    arriving = list(arriving_products(record, products))
    text = _("The issued report {report} comes too.")
    arriving += (Paragraph(text.format(report=report_name(each))) for each in reports)
    besides = {
        "products": [{"name": each.name, "revision": each.revision} for each in products],
        "reports": [{"number": each.number, "revision": each.revision} for each in reports],
    }

    def summary(items: list[ImportItem], notes: Sequence[str]) -> ImportSummary:
        blocks = [*(import_items_view(items) if items else ()), *arriving]
        return ImportSummary(_items_data(items) | besides, blocks, notes)

    def write(progress: Progress) -> ImportSummary:
        outdated = change_warnings(record)
        written = importer.write(provenance, progress)
        return summary(written, [each for each in change_warnings(record) if each not in outdated])

    return PendingImport(summary(found, notes), write)


def _items_data(found: list[ImportItem]) -> dict[str, Any]:
    items = [
        {
            "kind": each.kind,
            "name": each.name,
            "product": each.product,
            "lot": each.lot,
            "simulated": each.simulated,
            "results": each.results,
            "status": each.status,
            "id": each.here and each.here.id,
            "number": each.here and each.here.number,
        }
        for each in found
    ]
    return {"new": sum(each.wanted for each in found), "items": items}
