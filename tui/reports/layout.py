"""The contents of a report's pages, in order, for HTML and Word alike."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _

from rich.cells import cell_len, set_cell_size

from controller.issuing import report_name
from controller.punctuation import as_short_list, with_colon
from db.issued_reports import IssuedReport
from db.procedures import software_version
from tui.kinds import KINDS
from tui.reports.document import Report, Section
from tui.reports.typesetting import Typesetter
from tui.views.blocks import Block, Chart, Facts, Paragraph, Picture, Table
from tui.views.formats import MISSING, local_day, local_time
from tui.views.procedures import kind_name

_NUMBER = re.compile(r"[<>≤≥±+-]?\d+([./]\d+)?(e[+-]?\d+|×10\S+)?%?")
_MOST_NAMED = 12
_MARGIN_CELLS = 40


@dataclass(frozen=True)
class Letterhead:
    name: str
    address: str
    logo: Picture | None = None


@dataclass(frozen=True)
class Edition:
    """One writing of a report: a draft, or an issue."""

    details: IssuedReport
    issued: bool = False
    letterhead: Letterhead | None = None
    replaced: IssuedReport | None = None
    notices: Sequence[Block] = ()  # on the reports that were issued before


@dataclass(frozen=True)
class Layout:
    language: str
    name: str  # for a window's title
    running: str  # at the head of each page
    marks: str
    watermarks: Sequence[str]
    footer: str
    page_number: Sequence[str]  # text, with "page" or "pages" at every odd place
    letterhead: Letterhead | None
    title: str
    heading: Facts  # short ones, two to a line
    particulars: Facts
    status: Sequence[Block]
    sections: Sequence[Section]  # the conclusion first; the last stays with the signatures
    signatures_title: str
    statements: Sequence[Block]
    signatures: Table
    end_mark: str


def lay_out(report: Report, edition: Edition) -> Layout:
    details, tests = edition.details, report.procedures
    title = report.title if report.pooled or not tests else f"{report.title} #{tests[0].number}"
    subject = tests[0].product if tests else report.about[0][1]
    draft = bool(tests) and not edition.issued  # a chamber's report is never issued
    name = report_name(details) if edition.issued else title
    watermarks = [_("SIMULATED")] * report.simulated + [_("DRAFT")] * draft
    setter = Typesetter(report.stored_texts)
    conclusion = Section(report.conclusion_title, [*_notices(report), *report.conclusion])
    sections = [
        replace(each, blocks=list(map(setter.block, each.blocks)) or [Paragraph(_("None."))])
        for each in (conclusion, *report.sections)
    ]
    approval = [details.approver, "", local_day(details.at)] if edition.issued else [""] * 3
    end = (
        _("End of draft") if draft else _("End of report {report}") if tests else _("End of report")
    )
    return Layout(
        # Translators: the catalogue's own language tag, such as zh-CN.
        language=_("en"),
        name=with_colon(name, subject),
        running=with_colon(name, _shortened(subject)),
        marks=" · ".join([*watermarks, *_marks(report)]),
        watermarks=watermarks,
        footer=f"allfire {software_version()} · {local_time(details.at)} · {report.head[1][:16]}",
        page_number=re.split(r"\{(pages?)\}", _("Page {page} of {pages}")),
        letterhead=edition.letterhead,
        title=report.title,
        heading=_heading(report, edition),
        particulars=_particulars(report, edition) if tests else Facts([]),
        status=list(_status(edition)) if tests else [],
        sections=[*_numbered(sections), Section(_("Record"), _traceability(report, edition))],
        signatures_title=_("Signatures"),
        statements=list(map(setter.block, _statements(details))) if tests else [],
        signatures=Table(
            ["", _("Name"), _("Signature"), _("Date")],
            [
                [_("Tested by"), "", "", ""],
                [_("Checked by"), "", "", ""],
                [_("Approved by"), *approval],
            ],
        ),
        end_mark=end.format(report=name),
    )


def numeric(table: Table) -> Sequence[bool]:
    """Which columns hold only figures, and so are set to the right."""
    return [
        all(_NUMBER.fullmatch(cell) for cell in cells if cell not in ("", MISSING))
        and any(cell not in ("", MISSING) for cell in cells)
        for _title, *cells in zip(table.columns, *table.rows, strict=True)
    ]


def _numbered(sections: Iterable[Section]) -> Iterator[Section]:
    """With its figure's number in each chart's title."""
    number = 0
    for section in sections:
        blocks = list(section.blocks)
        for place, block in enumerate(blocks):
            if isinstance(block, Chart):
                number += 1
                title = _("Figure {number}. {title}").format(number=number, title=block.title)
                blocks[place] = replace(block, title=title)
        yield replace(section, blocks=blocks)


def _marks(report: Report) -> list[str]:
    """For the head of every page, since a page may be read on its own."""
    marks = [_("RECORD DAMAGED")] if report.damage else []
    marks += [_("WITHDRAWN")] if report.withdrawn else []
    return marks if report.finished else [*marks, _("NOT FINISHED")]


def _notices(report: Report) -> Iterable[Block]:
    if report.damage:
        yield Paragraph(report.damage, "warning")
    yield from (Paragraph(warning, "warning") for warning in report.withdrawn)
    if report.simulated:
        said = _("SIMULATED. No real item was tested, and these figures qualify nothing.")
        yield Paragraph(said, "warning")
    if not report.finished:
        yield Paragraph(
            _("The testing is not finished, so all figures are provisional."), "warning"
        )


def _status(edition: Edition) -> Iterator[Block]:
    if not edition.issued:
        yield Paragraph(_("DRAFT. This report has not been approved or issued."), "warning")
    elif earlier := edition.replaced:
        said = _("This report replaces report {report}, issued on {date}. Reason: {reason}")
        about = {"report": report_name(earlier), "date": local_day(earlier.at)}
        yield Paragraph(said.format(reason=edition.details.reason, **about), "warning")
    yield from edition.notices


def _heading(report: Report, edition: Edition) -> Facts:
    every, details = report.procedures, edition.details
    if not every:
        return Facts([*report.about, (_("Report written"), local_time(details.at))])
    rows: list[tuple[str, str]] = []
    if details.number:
        revision = details.revision if edition.issued else _("DRAFT")
        rows += (_("Report number"), details.number), (_("Revision"), revision)
    rows += [
        (_("Product"), every[0].product or MISSING),
        (_("Lots") if report.pooled else _("Lot"), _listed(each.lot for each in every)),
        (_("Test number"), _listed(f"#{each.number}" for each in every)),
        (_("Operator"), _listed(each.operator for each in every)),
        (_("Dates of test"), _dates(report)),
    ]
    if edition.issued:
        return Facts([*rows, (_("Date of issue"), local_day(details.at))])
    return Facts([*rows, (_("Report written"), local_time(details.at))])


def _dates(report: Report) -> str:
    if not (starts := [each.at for each in report.procedures if each.dated]):
        return _("not recorded")
    first = local_day(min(starts))
    last = local_day(max(*starts, report.last_measured or 0))
    dates = first if first == last else _("{first} to {last}").format(first=first, last=last)
    whole = len(starts) == len(report.procedures)
    return dates if whole else _("{dates}; some not recorded").format(dates=dates)


def _particulars(report: Report, edition: Edition) -> Facts:
    given = edition.details.particulars
    # Nothing says where an imported test was made.
    here = _("At the laboratory's address") if edition.letterhead and not report.imported else ""
    unstated = _("not recorded") if edition.issued else ""
    rows = [
        (_("Customer"), "\n".join(filter(None, map(given.get, ("customer", "contact"))))),
        (_("Sample"), given.get("sample", "")),
        (_("Sample received"), given.get("received", unstated)),
        (_("Sampling"), given.get("sampling", "")),
        (_("Method"), _method(report)),
        (_("Place of test"), given.get("location", here or unstated)),
        (_("Approved by"), edition.details.approver if edition.issued else ""),
    ]
    return Facts([row for row in rows if row[1]])


def _method(report: Report) -> str:
    if method := KINDS[report.procedures[0].kind].method:
        return method
    made = [each for each in report.procedures if each.settings.get("design") != "imported"]
    if not made:
        return _("Sensitivity test, fitted by maximum likelihood")
    said = _("Sensitivity test ({designs}), fitted by maximum likelihood")
    return said.format(designs=_listed(map(kind_name, report.procedures)))


def _statements(details: IssuedReport) -> list[Block]:
    said = [_("The results relate only to the items tested.")]
    if "sampling" not in details.particulars:
        said.append(_("They apply to the sample as it was received."))
    said.append(_("This report may be reproduced only in full, unless the laboratory approves."))
    return [Paragraph(" ".join(said))]


def _traceability(report: Report, edition: Edition) -> list[Block]:
    (entry, digest), now = report.head, edition.details.at
    rows = [] if report.pooled else [(_("Test id"), each.id) for each in report.procedures[:1]]
    if versions := [f"allfire {each.software}" for each in report.procedures]:
        rows.append((_("Recorded with"), _listed(versions)))
    rows += [
        (_("Report written with"), f"allfire {software_version()}"),
        (_("Times"), _("local; UTC{offset} when written").format(offset=local_time(now, "%z"))),
        (_("Audit trail entries"), str(entry)),
        (_("Hash"), digest),
        (_("To check it"), f"allfire verify --hash {digest[:16]}"),
    ]
    if edition.issued:
        rows.append((_("To check this file"), "allfire verify --report FILE"))
    said = _(
        "The hash passes its check only if nothing in the audit trail up to that entry was "
        "altered. That does not show that a result was true when it was entered."
    )
    return [Facts(rows), Paragraph(said, "aside")]


def _listed(names: Iterable[str]) -> str:
    return as_short_list(dict.fromkeys(filter(None, names)), _MOST_NAMED) or MISSING


def _shortened(text: str) -> str:
    return text if cell_len(text) <= _MARGIN_CELLS else f"{set_cell_size(text, _MARGIN_CELLS)}…"
