"""The options that give a report its number, its customer and its approval."""

from collections.abc import Callable
from gettext import gettext as _
from typing import Any, TypeVar

import click

from controller.issuing import PARTICULARS, IssueRequest
from db.sheets.cells import tidy

_F = TypeVar("_F", bound=Callable[..., Any])


def issue_options(command: _F) -> _F:
    texts = {
        "--customer": ("NAME", _("Who the report is for.")),
        "--contact": ("TEXT", _("The customer's address or other contact.")),
        "--sample": ("TEXT", _("What was received, and in what condition.")),
        "--received": ("DATE", _("The date of receipt, as 2025-03-14.")),
        "--sampling": ("TEXT", _("When and how the sample was drawn, if the laboratory drew it.")),
        "--location": ("TEXT", _("Where it was tested, if not at the laboratory's address.")),
        "--number": ("TEXT", _("The laboratory's own number for it.")),
        "--revision": ("TEXT", _("By default 1, and then the next.")),
        "--approved-by": ("NAME", _("Who approved it.")),
        "--replaces": ("NUMBER", _("The number of a report that it replaces, if that differs.")),
        "--reason": ("TEXT", _("For a reissue: what was changed, and why.")),
    }
    for name, (metavar, said) in reversed(texts.items()):
        command = click.option(name, metavar=metavar, help=said)(command)
    said = _("Issue it, and note that in the record. Without this, it is a draft.")
    return click.option("--issue", is_flag=True, help=said)(command)


def request_of(given: dict[str, Any]) -> IssueRequest:
    names = ("number", "revision", "approved_by", "replaces")
    number, revision, approver, replaces = (tidy(given[name] or "") for name in names)
    reason = given["reason"] or ""
    if not given["issue"] and (revision or approver or reason):
        raise click.UsageError(_("--approved-by, --revision and --reason go with --issue."))
    particulars = {name: given[name] for name in PARTICULARS if given[name] is not None}
    return IssueRequest(given["issue"], number, revision, approver, replaces, reason, particulars)
