"""Writing a report, as a draft or an issue. What draws one loads only when one is written."""

import re
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from gettext import gettext as _
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from controller.config import Laboratory
from controller.durability.photographs import for_print, read_photograph
from controller.errors import Refused
from controller.issuing import (
    IssueRequest,
    change_warning,
    file_hash,
    prepare,
    refuse_to_overwrite_issued,
    report_name,
    reports_on,
)
from controller.paths import home
from db.errors import BadFile, RecordFault
from db.issued_reports import IssuedReport, add_issued, issued_as, row_counts
from db.record import Record
from db.whole_file import remove, whole_file
from tui.reports.document import Report
from tui.reports.layout import Edition, Letterhead, lay_out
from tui.views.blocks import Block, Paragraph, Picture

if TYPE_CHECKING:
    from controller.pooling import Pooling
    from controller.workspace import Workspace

_LONGEST_NAME = 60
_NAMING = threading.Lock()
_DRAFT = IssueRequest()


def save_report(
    workspace: "Workspace",
    subject: "Sequence[str] | Pooling",
    request: IssueRequest = _DRAFT,
    suffix: str = ".html",
) -> Path:
    """For a screen's worker: it takes seconds. Several ids are pooled as lots."""
    from tui.reports.compose import compose

    now, record = max(workspace.clock.now(), workspace.ageing_clock.now()), workspace.record
    head = letterhead(workspace.config.laboratory, issuing=request.issue)
    report = compose(record, subject, now)
    folder, edition = reports_folder(workspace), edition_of(record, report, request, head, now)
    with _NAMING:
        path = free_path(report, edition, folder, suffix)
        write(record, report, edition, path, overwrite=False)
    return path


def write_unissued(
    record: Record,
    report: Report,
    laboratory: Laboratory | None,
    now: float,
    path: Path,
    *,
    overwrite: bool = False,
) -> None:
    """A report that is of no test, and so has no number or revision."""
    edition = Edition(IssuedReport("", "", now, ""), False, letterhead(laboratory, issuing=False))
    write(record, report, edition, path, overwrite=overwrite)


def reports_folder(workspace: "Workspace") -> Path:
    beside = workspace.record.path.resolve().parent
    # The demo's scratch record goes when the demo ends, and its reports should not.
    scratch = workspace.simulated and beside.is_relative_to(Path(tempfile.gettempdir()).resolve())
    folder = (home() if scratch else beside) / "reports"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RecordFault(f"{folder}: {error.strerror}") from error
    return folder


def letterhead(laboratory: Laboratory | None, *, issuing: bool) -> Letterhead | None:
    if issuing and not (laboratory and laboratory.name.strip() and laboratory.address.strip()):
        said = _("To issue a report, give the name and address in the bench file's [laboratory].")
        raise Refused(said)
    if not laboratory:
        return None
    logo = None
    if laboratory.logo:
        try:
            logo = Picture(laboratory.name, for_print(read_photograph(laboratory.logo)))
        except BadFile as error:
            raise BadFile(f"laboratory.logo: {error}") from error
    return Letterhead(laboratory.name, laboratory.address, logo)


def edition_of(
    record: Record, report: Report, request: IssueRequest, head: Letterhead | None, now: float
) -> Edition:
    if request.issue and (doubts := [*filter(None, [report.damage]), *report.withdrawn]):
        raise Refused(_("The report cannot be issued. {cause}").format(cause=doubts[0]))
    details = prepare(record, report.procedures, request, now)
    replaced = issued_as(record, details.replaces) if details.replaces else None
    notices = [] if request.issue else list(_issued_before(record, report))
    return Edition(details, request.issue, head, replaced, notices)


def free_path(report: Report, edition: Edition, folder: Path, suffix: str) -> Path:
    """A name that says what it is, and that no earlier report has."""
    first, details = report.procedures[0], edition.details
    words = ["lots", first.product] if report.pooled else [first.number, first.product, first.lot]
    if edition.issued:
        words = [details.number, "rev", details.revision]
    return unused_path(folder, ["report", *words], suffix)


def unused_path(folder: Path, words: Sequence[object], suffix: str) -> Path:
    stem = "-".join(re.findall(r"\w+", " ".join(map(str, words))))[:_LONGEST_NAME]
    paths = (folder / (f"{stem}_{n}{suffix}" if n > 1 else f"{stem}{suffix}") for n in count(1))
    return next(path for path in paths if not path.exists())


def write(
    record: Record, report: Report, edition: Edition, path: Path, *, overwrite: bool
) -> IssuedReport | None:
    """An issue is in the record and in its file, or in neither."""
    refuse_to_overwrite_issued(record, path)
    layout = lay_out(report, edition)
    with whole_file(path, overwrite=overwrite) as partial:
        if path.suffix.lower() == ".docx":
            from tui.reports.word import write_word

            write_word(layout, partial)
        else:
            from tui.reports.page import render

            partial.write_text(render(layout), encoding="utf-8")
        details = replace(edition.details, file=path.name, sha256=file_hash(partial))
    if not edition.issued:
        return None
    try:
        _enter(record, report, edition, details)
    except Exception:
        with suppress(OSError):
            remove(path)
        raise
    return details


def _enter(record: Record, report: Report, edition: Edition, details: IssuedReport) -> None:
    counts = row_counts(record, report.rests_on, report.head[0])
    again = IssueRequest(
        True,
        details.number,
        details.revision,
        details.approver,
        edition.replaced.number if edition.replaced else "",
        details.reason,
        details.particulars,
    )
    with record.writing():
        # Someone else may have issued it while this one was being drawn.
        if prepare(record, report.procedures, again, details.at).replaces != details.replaces:
            raise Refused(_("Another revision was issued meanwhile. Look at that one first."))
        add_issued(record, details, [each.id for each in report.procedures], counts)


def _issued_before(record: Record, report: Report) -> Iterator[Block]:
    for each in reports_on(record, report.procedures):
        if warning := change_warning(record, each):
            yield Paragraph(warning, "warning")
        else:
            yield Paragraph(_("The report in force is {report}.").format(report=report_name(each)))
