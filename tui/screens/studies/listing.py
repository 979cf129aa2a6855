"""The list of studies, with the pulls that they await."""

from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import DataTable

from db.procedures import Kind, Procedure
from db.studies.schedule import AwaitedPull, awaited_pulls
from tui.kinds import KINDS
from tui.screens.record_page import FILES_KEY, RecordPage
from tui.screens.studies.pulls import CalendarReader
from tui.views.blocks import Table
from tui.views.pull_calendar import agenda, outside_hours, weeks
from tui.widgets.columns import SEARCH_KEYS
from tui.widgets.live_table import LiveTable
from tui.widgets.procedure_list import ProcedureList
from tui.widgets.week_grid import WeekGrid


class StudiesScreen(RecordPage):
    HELP = _(
        "An ageing study holds samples at several temperatures, pulls a container of them at "
        "planned times, and estimates the storage life from how they then perform "
        "(GJB 736.13-91).\n\n"
        "Plan one with F5. From then on its screen says what to do next. The monitor must be "
        "running: it holds and logs the chambers, and raises an alarm when a pull is due."
    )
    AUTO_FOCUS = "DataTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", _("Open"), show=False),
        Binding(SEARCH_KEYS, "search", _("Search"), show=False, key_display="/"),
        Binding("f5", "plan", _("Plan a study")),
        Binding("f6", "calendar", _("Calendar"), tooltip=_("Pull calendar")),
        Binding("f7", "simulate", _("Simulate"), tooltip=_("What a study can be expected to show")),
        FILES_KEY,
    ]
    DEFAULT_CSS = """
    StudiesScreen #awaited { height: 40%; }
    StudiesScreen.tall #awaited { height: 50%; }
    StudiesScreen #awaited > * { width: 1fr; border-subtitle-color: $warning; }
    StudiesScreen #weeks { display: none; padding: 0 1; }
    StudiesScreen.wide #weeks { display: block; }
    StudiesScreen.wide #awaited > LiveTable { width: 68; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Ageing studies")
        empty = _("There is no study yet. Press F5 to plan one.")
        self._list = ProcedureList(self.workspace, [Kind.STUDY], empty)
        self._pulls: list[AwaitedPull] = []
        self._agenda, self._weeks = LiveTable().add_class("panel"), WeekGrid()

    def body(self) -> ComposeResult:
        weeks = VerticalScroll(self._weeks, id="weeks", classes="panel")
        self._agenda.border_title, weeks.border_title = _("Next pulls"), _("Pull calendar")
        awaited = Horizontal(self._agenda, weeks, id="awaited")
        awaited.display = False
        yield from (self._list, awaited)

    def on_mount(self) -> None:
        self.set_interval(2, self._keep_up)

    async def on_screen_resume(self) -> None:
        if self.is_active:
            self._list.reload()
        await self._keep_up()

    async def _keep_up(self) -> None:
        workspace = self.workspace
        if self.is_active:
            self._list.refresh_summaries()
            if (pulls := await self.attempt(lambda: awaited_pulls(workspace.record))) is not None:
                self._show_pulls(pulls)

    def _show_pulls(self, pulls: list[AwaitedPull]) -> None:
        self._pulls = pulls
        self.query_one("#awaited").display = bool(pulls)
        about = pulls, self.workspace.ageing_clock.now(), self.workspace.config.working_hours
        if isinstance(table := agenda(*about), Table):
            self._agenda.show(table.columns, table.rows)
            self._agenda.border_subtitle = "".join(f"! {e.text}" for e in outside_hours(*about))
            self._weeks.show(weeks(*about))

    @property
    def chosen(self) -> Procedure | None:
        return self._list.chosen

    def on_procedure_list_opened(self) -> None:
        self.action_open()

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        if event.data_table is self._agenda:
            self.action_open()

    def action_open(self) -> None:
        if self._agenda.has_focus and self._pulls:
            study = self._pulls[self._agenda.cursor_row].study
            self.app.push_screen(KINDS[Kind.STUDY].screen(study))
        elif self.chosen:
            self.app.push_screen(KINDS[Kind.STUDY].screen(self.chosen.id))

    def action_search(self) -> None:
        self._list.start_search()

    def action_simulate(self) -> None:
        # The life fits are slow to load.
        from tui.screens.studies.forecast import StudyGuessesScreen

        self.app.push_screen(StudyGuessesScreen())

    def action_plan(self) -> None:
        if self.workspace.config.chambers:
            self.app.push_screen(KINDS[Kind.STUDY].new_screen())
        else:
            self.complain(_("This bench has no chambers yet. Add them in the settings (F12)."))

    async def action_calendar(self) -> None:
        pulls = await self.attempt(lambda: awaited_pulls(self.workspace.record))
        if pulls is not None:
            self.app.push_screen(CalendarReader(self.workspace, pulls))
