"""Issuing a report from a screen."""

import asyncio
from collections.abc import Sequence
from gettext import gettext as _
from gettext import pgettext
from typing import TYPE_CHECKING

from textual.app import App

from controller import issuing
from controller.issuing import PARTICULARS, IssueRequest
from controller.punctuation import with_semicolons
from controller.workspace import Workspace
from db.remembered import recall, remember
from db.sheets.cells import tidy
from tui.screens.dialogs import FormDialog
from tui.widgets.fields import Field, Typed, folded, grouped, known_operators
from tui.widgets.form import Values
from tui.written import announce

if TYPE_CHECKING:
    from controller.pooling import Pooling


async def issue_report(
    app: App[object], workspace: Workspace, subject: "Sequence[str] | Pooling"
) -> None:
    """Asks for the particulars, and writes the report. Call it from a worker."""
    from tui.reports.compose import subjects
    from tui.reports.saving import letterhead, save_report

    record = workspace.record
    tests = await asyncio.to_thread(subjects, record, subject)
    earlier = await asyncio.to_thread(issuing.reports_on, record, tests)
    # What was typed before an issue is left behind by it.
    key = " ".join(["report", *(each.id for each in tests), *(each.sha256 for each in earlier)])
    typed, intro = dict(await asyncio.to_thread(recall, record, key)), ""
    if earlier:
        last = earlier[-1]
        suffix = ".docx" if last.file.lower().endswith(".docx") else ".html"
        typed = {**last.particulars, "number": last.number, "format": suffix, **typed}
        said = _("In force: {reports}. The same number gives a revision that replaces it.")
        intro = said.format(reports=with_semicolons(map(issuing.report_name, earlier)))

    def check(values: Values) -> None:
        request = _request(values)
        letterhead(workspace.config.laboratory, issuing=request.issue)
        now = max(workspace.clock.now(), workspace.ageing_clock.now())
        issuing.prepare(record, tests, request, now)
        # So that a draft can be read first, and then issued with nothing typed again.
        remember(record, key, {name: values[name] for name in ("format", "number", *PARTICULARS)})

    form = FormDialog(
        _("Issue a report"),
        _fields(),
        check,
        intro=intro,
        typed=typed,
        verb=pgettext("a file", "Write"),
    )
    if not (values := await app.push_screen_wait(form)):
        return
    app.notify(_("Writing the report..."))
    request = _request(values)
    path = await asyncio.to_thread(save_report, workspace, subject, request, values["format"])
    said = _("Issued {file}. Keep it as it is.") if request.issue else _("Wrote a draft, {file}.")
    announce(app, said.format(file=path), path)


def _request(values: Values) -> IssueRequest:
    said = {name: values.get(name, "") for name in ("revision", "approver", "replaces", "reason")}
    particulars = {name: values[name] for name in PARTICULARS}
    return IssueRequest(values["as"] == "issue", values["number"], particulars=particulars, **said)


def _fields() -> list[Field]:
    def issued(typed: Typed) -> bool:
        return typed["as"] == "issue"

    kinds = [("issue", _("the issued report")), ("draft", _("a draft"))]
    return [
        *grouped(
            _("Report"),
            Field(
                "as",
                pgettext("a file", "Write"),
                choices=kinds,
                hint=_("An issue goes into the record for good."),
            ),
            Field("format", _("Format"), choices=[(".docx", "Word"), (".html", "HTML")]),
            Field(
                "number", _("Report number"), tidy, hint=_("The laboratory's own number for it.")
            ),
        ),
        *grouped(
            _("Customer and sample"),
            Field("customer", _("Customer"), str, hint=_("Who the report is for.")),
            Field("contact", _("Contact"), str, hint=_("The customer's address or other contact.")),
            Field("sample", _("Sample"), str, hint=_("What was received, and in what condition.")),
            Field(
                "received", _("Sample received"), str, hint=_("The date of receipt, as 2025-03-14.")
            ),
        ),
        *folded(
            Field(
                "sampling",
                _("Sampling"),
                str,
                hint=_("When and how the sample was drawn, if the laboratory drew it."),
            ),
            Field(
                "location",
                _("Place of test"),
                str,
                hint=_("Where it was tested, if not at the laboratory's address."),
            ),
        ),
        Field(
            "approver",
            _("Approved by"),
            tidy,
            hint=_("Who approved it."),
            when=issued,
            group=_("Report"),
            suggest=known_operators,
        ),
        *folded(
            Field(
                "revision",
                _("Revision"),
                tidy,
                hint=_("By default 1, and then the next."),
                when=issued,
            ),
            Field(
                "replaces",
                _("Replaces"),
                tidy,
                hint=_("The number of a report that it replaces, if that differs."),
                when=issued,
            ),
        ),
        Field(
            "reason",
            _("Reason"),
            str,
            hint=_("For a reissue: what was changed, and why."),
            when=issued,
            group=_("Report"),
        ),
    ]
