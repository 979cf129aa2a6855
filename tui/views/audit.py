"""What a check of the record found."""

from collections.abc import Iterator
from gettext import gettext as _

from db.audit import AuditResult
from tui.views.blocks import Block, Paragraph


def audit_view(result: AuditResult) -> Iterator[Block]:
    for problem in result.problems:
        yield Paragraph(problem.message, "warning")
    if result.head and not result.problems:
        text = _("Entries in the audit trail: {entries}. The last one's hash:\n{hash}")
        yield Paragraph(text.format(entries=result.entries, hash=result.head))
    yield from (Paragraph(note, "aside") for note in result.notes)


def audit_data(result: AuditResult) -> dict[str, object]:
    return {
        "ok": not result.problems,
        "entries": result.entries,
        "hash": result.head or None,
        "problems": [vars(problem) for problem in result.problems],
        "notes": result.notes,
    }
