"""What the planner found: the answer for the chosen design, and the designs side by side."""

from functools import partial
from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import DataTable

from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.planning.planner import DesignForecast, PlanningInputs, plan
from tui.screens.dialogs import Reader
from tui.screens.simulation import SimulationPage
from tui.views.answers.planner import planner_answer
from tui.views.planner import designs_table, expectations_view, planner_charts, planner_view
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.live_table import LiveTable

_SHORTEST = 26  # lines: with no more, a frame would leave no room for a design's figures


class PlannerResultScreen(SimulationPage[DesignForecast]):
    TITLE = _("Plan a test")
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "use", _("Use these settings")), DETAILS]
    HELP = _(
        "Up and Down choose a design. F5 takes it to the set-up form, with its settings and the "
        "number of shots that it needs.\n\n"
        "Esc stops the simulation, and goes back to the guesses."
    )
    DEFAULT_CSS = """
    PlannerResultScreen #charts { display: none; }
    PlannerResultScreen.wide #tables { width: 80; }
    PlannerResultScreen.wide #charts { display: block; }
    PlannerResultScreen.short #charts > ChartView:last-child { display: none; }
    """

    chosen: Design | None = None  # once F5 is pressed

    def __init__(self, inputs: PlanningInputs, design_name: str, unit: str) -> None:
        """The design of that name is the one shown first."""
        super().__init__(partial(plan, inputs), partial(planner_view, unit=unit))
        self._design_name, self._unit = design_name, unit
        self._answer = AnswerPanel()
        self._designs = LiveTable().add_class("panel")
        self._designs.styles.height = "auto"  # the shared styles outrank this screen's
        self._expected = BlocksView(classes="panel")
        self._designs.border_title, self._expected.border_title = (
            _("Designs"),
            _("If the guess is right"),
        )

    def results(self, found: DesignForecast) -> ComposeResult:
        tables = Vertical(self._designs, self._expected, id="tables")
        charts = Vertical(*map(ChartView, planner_charts(found)), id="charts")
        yield from (self._answer, Horizontal(tables, charts))
        self.call_next(self._list_designs, found)

    def on_resize(self) -> None:
        self._expected.set_class(self.size.height > _SHORTEST, "panel")

    def _list_designs(self, found: DesignForecast) -> None:
        table, names = designs_table(found), [design.NAME for design in found.designs]
        self._designs.show(table.columns, table.rows)
        self._designs.move_cursor(row=names.index(self._design_name))

    def on_data_table_row_highlighted(self, event: DataTable.RowHighlighted) -> None:
        if found := self.found:
            design = found.designs[event.cursor_row]
            self._answer.show(planner_answer(found, design, self._unit))
            # Without its heading, the first table just fits a small terminal.
            _heading, *expected = expectations_view(found, [design], self._unit)
            self._expected.show(expected)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("use", "details"):
            return self._designs.row_count > 0
        return super().check_action(action, parameters)

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.answer.details))

    def action_use(self) -> None:
        if self.found:
            self.chosen = self.found.designs[self._designs.cursor_row]
            self.dismiss()
