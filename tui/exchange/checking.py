"""Checking the record, and telling how a backup went."""

from collections.abc import Iterator
from gettext import gettext as _
from pathlib import Path
from typing import Any

from controller.issuing import change_warnings, file_hash
from db.audit import AuditResult, verify
from db.issued_reports import holds_issued_reports, issued_as
from db.progress import Progress, ignore_progress
from db.record import Record
from db.snapshot import snapshot
from tui.views.audit import audit_data, audit_view
from tui.views.blocks import Block, Heading, Paragraph
from tui.views.issued_reports import file_view, issued_data


def check_record(
    path: Path,
    printed: str | None = None,
    file: Path | None = None,
    progress: Progress = ignore_progress,
) -> tuple[dict[str, Any], list[Block]]:
    """The result as JSON data and as blocks.

    `printed` is a hash from a report, to find in the record. `file` is a report, to look up there.
    """
    digest = file_hash(file) if file else ""
    verdict = verify(path, printed, progress)
    data = {**audit_data(verdict), "hash_entry": verdict.hash_entry}
    blocks = list(_view(path, verdict))
    # A damaged record vouches for no report. A copy is read, so that an old one is not migrated.
    if not verdict.problems and (file or holds_issued_reports(path)):
        with snapshot(path, progress=progress) as copy, Record(copy, create=False) as record:
            if file:
                report = issued_as(record, digest)
                about = issued_data(record, report) if report else {"status": "unknown"}
                data |= {"ok": about["status"] == "current", "report": {**about, "sha256": digest}}
                blocks = [*file_view(record, file, report), Heading(_("Record")), *blocks]
            elif outdated := change_warnings(record):
                data["outdated_reports"] = outdated
                blocks += (Paragraph(warning, "warning") for warning in outdated)
    elif file:
        data["report"] = {"status": "unchecked", "sha256": digest}
        blocks.append(Paragraph(_("So {path} cannot be checked against it.").format(path=file)))
    return data, blocks


def backup_view(file: Path, verdict: AuditResult) -> Iterator[Block]:
    if verdict.problems:
        text = _("Copied to {file}, but the record fails its check. Keep your older backups.")
    else:
        text = _("Backed up to {file}, and checked.")
    yield Paragraph(text.format(file=file), "conclusion")
    yield from audit_view(verdict)


def _view(path: Path, verdict: AuditResult) -> Iterator[Block]:
    text = _("{path} fails its check.") if verdict.problems else _("{path} is intact.")
    yield Paragraph(text.format(path=path), "conclusion")
    yield from audit_view(verdict)
    if verdict.problems:
        yield Paragraph(_("Keep this file as it is. `allfire restore` puts a backup in its place."))
    elif verdict.hash_entry:
        text = _("The hash given is that of entry {entry}: nothing up to there has changed.")
        yield Paragraph(text.format(entry=verdict.hash_entry))
