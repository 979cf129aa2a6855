"""The log of a test's corrections and events."""

from collections.abc import Iterable
from gettext import gettext as _
from operator import itemgetter

from db.procedures import Procedure
from tui.views.blocks import Block, Heading, Table
from tui.views.formats import local_time

# When, who, and what happened.
LogLine = tuple[float, str, str]


def corrections_view(procedure: Procedure, log: Iterable[LogLine]) -> list[Block]:
    table = corrections_table(procedure, log)
    return [Heading(_("Corrections and events")), *table] if table else []


def corrections_table(procedure: Procedure, log: Iterable[LogLine]) -> list[Block]:
    """The oldest line first. An empty log gives no table."""
    rows = [
        [local_time(procedure.known_time(at)), operator, what]
        for at, operator, what in sorted(log, key=itemgetter(0))
    ]
    return [Table([_("Time"), _("Operator"), _("What happened")], rows)] if rows else []
