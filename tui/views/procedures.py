"""The record's tests and studies, a line each."""

from gettext import gettext as _

from controller.bench.runs import RUN_KINDS
from controller.punctuation import with_semicolons
from db.procedures import Procedure
from db.record import Record
from tui.kinds import KINDS
from tui.views.formats import local_day
from tui.views.issued_reports import issue_mark
from tui.views.run import DESIGN_NAMES

COLUMNS = ("#", _("Started"), _("Kind"), _("Product"), _("Lot"), _("Status"))

# What a list calls each design, and each kind that has no designs.
METHOD_NAMES: dict[str, str] = DESIGN_NAMES | {
    kind.value: declared.name for kind, declared in KINDS.items() if kind not in RUN_KINDS
}


def kind_name(procedure: Procedure) -> str:
    return KINDS[procedure.kind].title(procedure)


def procedure_row(record: Record, procedure: Procedure) -> list[str]:
    mark = _(" (sim)") if procedure.simulated else ""
    status = KINDS[procedure.kind].status(record, procedure.id)
    return [
        f"{procedure.number}{mark}",
        local_day(procedure.started),
        kind_name(procedure),
        procedure.product,
        procedure.lot,
        with_semicolons(filter(None, [issue_mark(record, procedure.id), status])),
    ]
