"""From a study's screen to the bench, and back."""

from gettext import gettext as _
from typing import Any

from textual.screen import Screen

from controller.ageing.bench_tests import start_container_test, usual_level
from controller.config import FIRING_SET
from controller.workspace import Workspace
from db.studies.study import Container, Study
from tui.screens.bench.form_parts import conditions_fields, conditions_in
from tui.screens.bench.screen import BenchScreen
from tui.screens.dialogs import FormDialog
from tui.views.formats import exact, with_unit
from tui.views.instruments import overdue_now
from tui.views.study import container_name
from tui.widgets.fields import Field, number, operator_field
from tui.widgets.form import Form, Values


class _StartTestDialog(FormDialog):
    """The bench replaces this dialog, so that leaving the bench comes back to the study."""

    def __init__(self, workspace: Workspace, study: Study, container: Container) -> None:
        cycle, level = workspace.require_cycle(), usual_level(workspace.record, study)
        hint = _("Every sample gets this. Keep it the same throughout the study.")
        label = with_unit(_("Level"), cycle.settings.unit)
        fields = [
            Field("level", label, number, "" if level is None else exact(level), hint),
            operator_field(workspace.operator),
            *conditions_fields(),
        ]

        def start(values: Values) -> None:
            workspace.operator = values["operator"]
            self._run_id = start_container_test(
                cycle,
                workspace.config,
                study.procedure.id,
                container.number,
                values["level"],
                at=workspace.ageing_clock.now(),
                operator=values["operator"],
                conditions=conditions_in(values),
            ).id

        lines = [
            _("A sample fails if it does not fire, or if a value is past the study's limits."),
            *filter(None, [study.plan.criterion]),
            *overdue_now(workspace.config, workspace.clock.now(), FIRING_SET),
        ]
        title = _("Test at the bench: {container}").format(container=container_name(container))
        super().__init__(title, fields, start, intro="\n".join(lines), verb=_("Start"))

    def on_form_done(self, event: Form.Done) -> None:
        event.prevent_default()
        self.app.switch_screen(BenchScreen(self._run_id))


def bench_screen(workspace: Workspace, study: Study, container: Container) -> Screen[Any]:
    return (
        BenchScreen(container.run.id)
        if container.run
        else _StartTestDialog(workspace, study, container)
    )
