"""The reports that were issued, and whether each is still in force."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from pathlib import Path

from controller.issuing import change_warning, report_name, report_status
from controller.punctuation import as_list
from db.issued_reports import IssuedReport, replacement_of, reports_in_force, subjects_of
from db.record import Record
from tui.views.blocks import Block, Facts, Paragraph, Table
from tui.views.formats import local_day, local_time, utc_time


def register_view(record: Record, reports: Sequence[IssuedReport]) -> Iterator[Block]:
    if not reports:
        yield Paragraph(_("No report has been issued."))
        return
    words = {"current": _("in force"), "replaced": _("replaced"), "outdated": _("OUTDATED")}
    statuses = [report_status(record, each) for each in reports]
    columns = [_("Report"), _("Revision"), _("Date of issue"), _("Tests"), _("Customer")]
    rows = [
        [
            each.number,
            each.revision,
            local_day(each.at),
            _tests(record, each),
            each.particulars["customer"],
            words[status],
        ]
        for each, status in zip(reports, statuses, strict=True)
    ]
    yield Table([*columns, _("Status")], rows)
    for each, status in zip(reports, statuses, strict=True):
        if status == "outdated":
            yield Paragraph(change_warning(record, each) or "", "warning")


def file_view(record: Record, path: Path, report: IssuedReport | None) -> Iterator[Block]:
    """What a file is, by its hash."""
    if not report:
        said = _(
            "{path} is not a report that this record issued. It is a draft, or was altered or "
            "saved again since, or comes from another record."
        )
        yield Paragraph(said.format(path=path), "conclusion")
        return
    said = _("{path} is report {report}, exactly as it was issued.")
    yield Paragraph(said.format(path=path, report=report_name(report)), "conclusion")
    if newer := replacement_of(record, report):
        said = _("Do not use it: it was replaced on {date} by {newer}. Reason: {reason}")
        about = {"date": local_day(newer.at), "newer": report_name(newer)}
        yield Paragraph(said.format(reason=newer.reason, **about), "warning")
    elif warning := change_warning(record, report):
        yield Paragraph(warning, "warning")
    yield Facts(
        [
            (_("Tests"), _tests(record, report)),
            (_("Customer"), report.particulars["customer"]),
            (_("Approved by"), report.approver),
            (_("Date of issue"), local_time(report.at)),
        ]
    )


def issue_mark(record: Record, test: str) -> str:
    """A word for a test's line in a list, if a report on it was issued."""
    statuses = {report_status(record, each) for each in reports_in_force(record, [test])}
    if "outdated" in statuses:
        return _("report OUTDATED")
    return _("report issued") if statuses else ""


def issued_data(record: Record, report: IssuedReport) -> dict[str, object]:
    return {
        "number": report.number,
        "revision": report.revision,
        "status": report_status(record, report),
        "issued": utc_time(report.at),
        "approved_by": report.approver,
        "file": report.file,
        "sha256": report.sha256,
        "replaces": report.replaces,
        "reason": report.reason,
        "ids": list(subjects_of(record, report)),
        **report.particulars,
    }


def _tests(record: Record, report: IssuedReport) -> str:
    return as_list(f"#{number}" for number in subjects_of(record, report).values())
