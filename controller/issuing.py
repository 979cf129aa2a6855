"""Issuing a report: its number and revision, what it replaces, and whether it is current."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from gettext import gettext as _
from pathlib import Path

from controller.errors import Refused
from controller.punctuation import as_list
from db.errors import BadFile
from db.issued_reports import (
    IssuedReport,
    changes_since,
    issued_as,
    issued_reports,
    replacement_of,
    reports_in_force,
    subjects_of,
)
from db.procedures import Procedure
from db.record import Record

PARTICULARS = ("customer", "contact", "sample", "received", "sampling", "location")


@dataclass(frozen=True)
class IssueRequest:
    """The details given for a report. Those left out come from the report that it replaces."""

    issue: bool = False  # or else it is a draft
    number: str = ""
    revision: str = ""
    approver: str = ""
    replaces: str = ""  # a number, where the new report is to have another
    reason: str = ""
    particulars: Mapping[str, str] = field(default_factory=dict)


def report_name(report: IssuedReport) -> str:
    return _("{number}, revision {revision}").format(number=report.number, revision=report.revision)


def reports_on(record: Record, tests: Sequence[Procedure]) -> list[IssuedReport]:
    """The reports in force that cover exactly these tests."""
    ids = [each.id for each in tests]
    found = reports_in_force(record, ids)
    return [each for each in found if set(subjects_of(record, each)) == set(ids)]


def prepare(
    record: Record, tests: Sequence[Procedure], request: IssueRequest, now: float
) -> IssuedReport:
    """The report as it would be issued, but for its file. A draft may lack anything."""
    earlier = _replaced(record, tests, request)
    given = {**(earlier.particulars if earlier else {}), **request.particulars}
    particulars = {name: text.strip() for name, text in given.items() if text.strip()}
    if received := particulars.get("received"):
        particulars["received"] = _receipt(received, tests, now)
    number = request.number or (earlier.number if earlier else "")
    same = earlier and earlier.number == number
    revision = request.revision or (_next(earlier.revision) if earlier and same else "1")
    report = IssuedReport(
        number,
        revision,
        now,
        request.approver,
        particulars,
        earlier.sha256 if earlier else None,
        request.reason.strip(),
    )
    if request.issue:
        _check_issuable(record, report, earlier)
    return report


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise BadFile(f"{path}: {error.strerror}") from error


def refuse_to_overwrite_issued(record: Record, path: Path) -> None:
    if path.is_file() and (report := issued_as(record, file_hash(path))):
        said = _("{path} is the issued report {report}, and must be kept. Choose another name.")
        raise Refused(said.format(path=path, report=report_name(report)))


def change_warning(record: Record, report: IssuedReport) -> str | None:
    """A warning if the record has changed since the report was issued."""
    if not (changes := changes_since(record, report)):
        return None
    if withdrawn := [each for each in changes if each.withdrawn]:
        said = _("Report {report} rests on {tests}, withdrawn since. Tell the customer.")
    else:
        said = _("{tests} changed after report {report} was issued. Check it, and reissue it.")
    tests = as_list(f"#{each.number}" for each in withdrawn or changes)
    return said.format(report=report_name(report), tests=tests)


def change_warnings(record: Record, tests: Sequence[str] | None = None) -> list[str]:
    """Of every report in force, or of those that rest on these tests."""
    found = (change_warning(record, each) for each in reports_in_force(record, tests))
    return [warning for warning in found if warning]


def report_status(record: Record, report: IssuedReport) -> str:
    if replacement_of(record, report):
        return "replaced"
    return "outdated" if changes_since(record, report) else "current"


def _replaced(
    record: Record, tests: Sequence[Procedure], request: IssueRequest
) -> IssuedReport | None:
    renumbered = request.replaces and request.number not in ("", request.replaces)
    if renumbered and issued_reports(record, number=request.number):
        said = _("The number {number} is taken. Give the new report another.")
        raise Refused(said.format(number=request.number), about="number")
    if not (number := request.replaces or request.number):
        own = reports_on(record, tests)
        if len(own) > 1 and request.issue:
            said = _("These reports are in force: {numbers}. Give the number of the one to revise.")
            raise Refused(said.format(numbers=as_list(each.number for each in own)), about="number")
        return own[0] if len(own) == 1 else None
    if not (every := issued_reports(record, number=number)):
        if request.replaces:
            raise Refused(
                _("No report {number} was issued.").format(number=number), about="replaces"
            )
        return None
    if newer := replacement_of(record, latest := every[-1]):
        said = _("Report {report} was replaced by {newer}.")
        raise Refused(
            said.format(report=report_name(latest), newer=report_name(newer)),
            about="replaces number",
        )
    subjects = subjects_of(record, latest)
    if not request.replaces and not any(each.id in subjects for each in tests):
        said = _(
            "The number {number} is that of the report on {tests}. Give another, or say that this "
            "one replaces it."
        )
        named = as_list(f"#{each}" for each in subjects.values())
        raise Refused(said.format(number=number, tests=named), about="number")
    return latest


def _check_issuable(record: Record, report: IssuedReport, earlier: IssuedReport | None) -> None:
    if record.archived:
        said = _("{path} is a backup or is read-only, so no report can be issued from it.")
        raise Refused(said.format(path=record.path))
    needed = [
        ("number", _("its number"), report.number),
        ("revision", _("its revision"), report.revision),
        ("customer", _("the customer"), report.particulars.get("customer")),
        ("approver", _("who approved it"), report.approver),
    ]
    if lacking := {field: name for field, name, given in needed if not given}:
        said = _("To issue a report, give {what}.").format(what=as_list(lacking.values()))
        raise Refused(said, about=" ".join(lacking))
    if earlier and not report.reason:
        said = _("This replaces report {report}. Give the reason: what was changed, and why.")
        raise Refused(said.format(report=report_name(earlier)), about="reason")
    if report.reason and not earlier:
        raise Refused(
            _("A reason goes with a reissue. Name the report that this one replaces."),
            about="reason",
        )
    if report.revision in (each.revision for each in issued_reports(record, number=report.number)):
        raise Refused(
            _("Report {report} was issued already.").format(report=report_name(report)),
            about="revision",
        )


def _next(revision: str) -> str:
    """2 after 1, R02 after R01, and B after A. Empty if no rule fits."""
    if counted := re.fullmatch(r"(.*?)([0-9]{1,9})", revision):
        return f"{counted[1]}{int(counted[2]) + 1:0{len(counted[2])}}"
    return chr(ord(revision) + 1) if re.fullmatch("[A-Ya-y]", revision) else ""


def _receipt(typed: str, tests: Sequence[Procedure], now: float) -> str:
    try:
        received = date.fromisoformat(typed)
    except ValueError as error:
        said = _("The date of receipt, {typed}, is not a date such as 2025-03-14.")
        raise Refused(said.format(typed=typed), about="received") from error
    # Pooled lots may have come one by one.
    latest = max(each.at if each.dated else now for each in tests)
    if received > (started := datetime.fromtimestamp(latest).astimezone().date()):
        said = _("The sample cannot have been received on {received}: it was tested by {started}.")
        raise Refused(said.format(received=received, started=started), about="received")
    return received.isoformat()
