"""All the chambers at a glance, and the monitor's heartbeat."""

from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from controller.monitor.status import ChamberStatus, MonitorStatus, read_status
from controller.paths import bench_path
from controller.settings.saving import monitor_behind
from tui.screens.chambers.alarm_log import AlarmLogScreen
from tui.screens.chambers.forms import reading_form, set_point_form
from tui.screens.chambers.grid import ChamberGrid
from tui.screens.chambers.period import ask_for_period
from tui.screens.chambers.plot import PlotScreen, draw
from tui.screens.chambers.starting import start_monitor
from tui.screens.page import Page
from tui.views.blocks import Chart
from tui.views.chambers import chamber_note, monitor_words, no_chambers_view
from tui.views.settings import old_monitor_words
from tui.views.terminal import plain
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.refresher import Refresher

_FRAME_LINES = 7  # top bar, alarm, heading, the grid's heading, two of note, and the keys
_LEAST_CHART_LINES = 11
_CHART_SPAN_S = 6 * 3600
_REPORT_SPAN_S = 7 * 86400


class ChambersScreen(Page):
    HELP = _(
        "The monitor is a process of its own. It sets, logs and watches the chambers, and goes on "
        "when this screen is closed. While it is not running, nothing is logged and no set point "
        "is written, but the chambers stay as they are.\n\n"
        "A chamber with a set point is held: leaving its band raises an alarm, and so does a "
        "change at its panel. One that is not held is still logged. A ! marks an alarm whose "
        "cause is still there.\n\n"
        "The chamber's own cut-out is the protection against overheating. allfire only adds checks."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        # Left out of the footer, which is full at 80 columns.
        Binding("escape", "back", show=False),
        Binding("enter", "plot", _("Plot")),
        Binding("f5", "set_point", _("Set point")),
        Binding("f6", "reading", _("Reading"), tooltip=_("Enter a thermometer's reading")),
        Binding("f7", "alarms", _("Alarm log")),
        Binding("f8", "start_monitor", _("Start monitor")),
    ]
    DEFAULT_CSS = """
    ChambersScreen.stale > ChamberGrid { text-opacity: 40%; }
    ChambersScreen.stale > #heading { color: $text-error; }
    ChambersScreen > #behind { display: none; padding: 0 1; color: $warning; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._status: MonitorStatus | None = None
        self._startable = False
        self._grid = ChamberGrid([chamber.name for chamber in self.workspace.config.chambers])
        self._note = Static(classes="note")
        self._chart = ChartView()
        self._behind = Static(id="behind")

    def body(self) -> ComposeResult:
        if self.workspace.config.chambers:
            yield from (self._behind, self._grid, self._note, self._chart)
        else:
            yield BlocksView(no_chambers_view(str(bench_path(self.workspace.bench_file))))

    def on_mount(self) -> None:
        self.set_heading(_("Chambers"))
        if self.workspace.config.chambers:
            self.on_resize()
            Refresher(self, self._fetch_status, self._show_status, self._show_fault)
            self._plotter = Refresher(self, self._draw, self._show_chart, self._say, every_s=5)
            Refresher(
                self, lambda: monitor_behind(self.workspace), self._warn, self._say, every_s=2
            )

    def on_resize(self) -> None:
        if self.workspace.config.chambers:
            width, height = self.app.size
            rows_beside_chart = height - _FRAME_LINES - _LEAST_CHART_LINES
            # In a tall terminal the chart gets at least half.
            rows = self._grid.fit(width, min(rows_beside_chart, height // 2 - 4))
            self._chart.display = rows <= rows_beside_chart
            self._grid.styles.height = rows + 1 if self._chart.display else "1fr"

    def on_data_table_cell_highlighted(self) -> None:
        if chamber := self._chosen():
            self._say(chamber_note(chamber))
        self._plotter.refresh()

    def on_data_table_cell_selected(self) -> None:
        self.action_plot()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("plot", "set_point", "reading", "report"):
            return bool(self.workspace.config.chambers)
        if action == "start_monitor":
            return self._startable
        return super().check_action(action, parameters)

    def action_plot(self) -> None:
        self.app.push_screen(PlotScreen(self._grid.chosen))

    def action_set_point(self) -> None:
        if chamber := self._chosen():
            self.app.push_screen(set_point_form(self.workspace, chamber))

    def action_reading(self) -> None:
        if chamber := self._chosen():
            self.app.push_screen(reading_form(self.workspace, chamber))

    def action_report(self) -> None:
        ask_for_period(self, self._grid.chosen, self.workspace.ageing_clock.now() - _REPORT_SPAN_S)

    def action_alarms(self) -> None:
        self.app.push_screen(AlarmLogScreen())

    def action_start_monitor(self) -> None:
        if not any(worker.group == "start" and not worker.is_finished for worker in self.workers):
            self.notify(_("Starting the monitor..."))
            self.run_worker(self._start_monitor(), group="start")

    async def _start_monitor(self) -> None:
        record, bench_file = self.workspace.record, bench_path(self.workspace.bench_file)
        if await self.attempt(lambda: start_monitor(record, bench_file)):
            self.notify(_("The monitor is running, and goes on when you quit."))

    def _chosen(self) -> ChamberStatus | None:
        chambers = self._status.chambers if self._status else []
        return next((c for c in chambers if c.settings.name == self._grid.chosen), None)

    def _fetch_status(self) -> MonitorStatus:
        workspace = self.workspace
        return read_status(workspace.record, workspace.config, workspace.ageing_clock)

    def _show_status(self, status: MonitorStatus) -> None:
        self._status = status
        self.remove_class("stale")
        self.set_heading(monitor_words(status))
        self._grid.show(status.chambers)
        if chamber := self._chosen():
            self._say(chamber_note(chamber))
        startable = not status.monitored and not self.workspace.simulated
        if startable != self._startable:
            self._startable = startable
            self.refresh_bindings()

    def _show_fault(self, cause: str) -> None:
        """The last temperatures stay, but must not pass for the present ones."""
        self.add_class("stale")
        self.set_heading(cause)

    def _warn(self, pid: int | None) -> None:
        if pid or self._behind.display:
            self._behind.display = bool(pid)
            self._behind.update(plain(old_monitor_words(pid) if pid else ""))

    def _draw(self) -> Chart | None:
        if not self._chart.display:
            return None
        now = self.workspace.ageing_clock.now()
        return draw(self.workspace, self._grid.chosen, _CHART_SPAN_S, now)[0]

    def _show_chart(self, chart: Chart | None) -> None:
        if chart:
            self._chart.show(chart)

    def _say(self, text: str) -> None:
        self._note.update(plain(text))
