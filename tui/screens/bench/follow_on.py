"""The offer of a follow-on run."""

from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.estimates import MoreItems
from analysis.sensitivity.more_items import FOLLOW_ON_SIZES
from controller.bench.follow_on import start_follow_on
from controller.bench.runs import Run
from controller.workspace import Workspace
from tui.screens.dialogs import FormDialog
from tui.views.bounds import more_items_text
from tui.widgets.fields import Field, operator_field
from tui.widgets.form import Values


def offer(workspace: Workspace, run: Run, advice: MoreItems) -> FormDialog:
    def start(values: Values) -> None:
        cycle, chosen = workspace.require_cycle(), replace(advice, items=values["items"])
        start_follow_on(cycle, workspace.config, run.id, chosen, values["operator"])
        workspace.operator = values["operator"]

    items = Field(
        "items",
        _("More items"),
        int,
        str(advice.items),
        _("A run gets only one follow-on. More items give a narrower bound."),
        choices=[(str(size), str(size)) for size in FOLLOW_ON_SIZES],
    )
    fields = [items, operator_field(workspace.operator)]
    return FormDialog(
        _("Follow-on run"), fields, start, intro=more_items_text(advice), verb=_("Start")
    )
