"""Where results came from, if they were not made on this bench."""

from collections.abc import Iterable
from gettext import gettext as _
from gettext import pgettext

from db.imports import provenance_of
from db.procedures import Procedure
from db.record import Record
from tui.reports.document import Section
from tui.views.blocks import Paragraph, Table
from tui.views.formats import local_time


def origin(record: Record, procedures: Iterable[Procedure]) -> list[Section]:
    """No section, if nothing was imported."""
    rows = [
        [f"#{procedure.number}", found.file, local_time(found.at), found.operator]
        for procedure in procedures
        if (found := provenance_of(record, procedure.id))
    ]
    said = _(
        "These results were obtained elsewhere, so the audit trail covers them only from their "
        "import. Where a sheet named no operator, the person who imported it is given."
    )
    table = Table([_("Number"), _("File"), pgettext("time", "Imported"), _("Operator")], rows)
    return [Section(_("Imported results"), [table, Paragraph(said, "aside")])] if rows else []
