"""One chamber's temperature, from minutes to years."""

from functools import partial
from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from controller.monitor.chambers import find_chamber, reading_lasts_s
from controller.monitor.probes import further_roles, second_thermometer
from controller.workspace import Workspace
from drivers.chambers.settings import series_name
from tui.screens.chambers.period import ask_for_period
from tui.screens.dialogs import Reader
from tui.screens.page import Page
from tui.views.blocks import Chart
from tui.views.temperatures import (
    extremes_words,
    gaps_view,
    humidity_chart,
    read_trace,
    temperature_chart,
)
from tui.views.terminal import plain
from tui.widgets.chart import ChartView
from tui.widgets.refresher import Refresher

_HOUR, _DAY = 3600, 86400
_SPANS = {
    600: _("10 minutes"),
    _HOUR: _("60 minutes"),
    6 * _HOUR: _("6 hours"),
    _DAY: _("24 hours"),
    7 * _DAY: _("7 days"),
    30 * _DAY: _("30 days"),
    90 * _DAY: _("90 days"),
    365 * _DAY: _("12 months"),
    1095 * _DAY: _("3 years"),
}
_EARLIEST = 2 * _DAY  # Windows has no local time before 1970


def draw(
    workspace: Workspace, name: str, span_s: float, end: float, *, humidity: bool = False
) -> tuple[Chart, str]:
    """The chart, and its extremes in words."""
    chamber = find_chamber(workspace.config, name)
    patience_s = reading_lasts_s(workspace.config, chamber)
    start = max(end - span_s, _EARLIEST)
    read = partial(read_trace, workspace.record, start=start, end=end, patience_s=patience_s)
    if humidity:
        trace = read(series_name(name, "humidity"))
        return humidity_chart(trace), extremes_words(trace, humidity=True)
    trace, other = read(name), second_thermometer(chamber)
    chart = temperature_chart(trace, chamber.band_c, read(other) if other else None)
    return chart, extremes_words(trace)


class PlotScreen(Page):
    HELP = _(
        "Each slice of the plot is drawn from its lowest reading to its highest, so no span hides "
        "a spike. The dotted lines are the band about the wanted set point.\n\n"
        "A ? marks time without readings, however short. It is never filled in, and a study "
        "counts it as unknown. A P marks a pull."
    )
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "zoom(-1)", _("Zoom in"), key_display="↑", tooltip=_("Show a shorter span")),
        Binding("down", "zoom(1)", _("Zoom out"), key_display="↓", tooltip=_("Show a longer span")),
        Binding("left", "pan(-1)", _("Earlier"), key_display="←"),
        Binding("right", "pan(1)", _("Later"), key_display="→"),
        Binding("end", "follow", _("Now"), tooltip=_("Follow the latest readings")),
        Binding("f7", "gaps", _("Gaps"), tooltip=_("List the gaps in this span, with causes")),
        Binding("f8", "humidity", "%RH", tooltip=_("Switch between temperature and humidity")),
    ]

    def __init__(self, chamber: str) -> None:
        super().__init__()
        self._chamber = chamber
        self._span_s = _DAY
        self._end: float | None = None  # None follows the clock
        self._humidity = False

    def body(self) -> ComposeResult:
        yield ChartView()
        yield Static(classes="note")

    def on_mount(self) -> None:
        self._refresher = Refresher(self, self._fetch, self._show, self._note, every_s=5)
        self._move_to(None)

    def action_zoom(self, by: int) -> None:
        """About the middle, unless the plot follows the clock."""
        before_s, spans_s = self._span_s, list(_SPANS)
        self._span_s = spans_s[min(max(spans_s.index(before_s) + by, 0), len(spans_s) - 1)]
        self._move_to(self._end and self._end + (self._span_s - before_s) / 2)

    def on_mouse_scroll_up(self) -> None:
        self.action_zoom(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_zoom(1)

    def action_pan(self, by: int) -> None:
        self._move_to(self._shown_end() + by * self._span_s / 4)

    def action_follow(self) -> None:
        self._move_to(None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "humidity":
            return "humidity" in further_roles(find_chamber(self.workspace.config, self._chamber))
        return action == "report" or super().check_action(action, parameters)

    def action_report(self) -> None:
        ask_for_period(self, self._chamber, self._shown_end() - self._span_s, self._end)

    def action_humidity(self) -> None:
        self._humidity = not self._humidity
        self._refresher.refresh()

    async def action_gaps(self) -> None:
        record, end = self.workspace.record, self._shown_end()
        name = series_name(self._chamber, "humidity") if self._humidity else self._chamber
        view = await self.attempt(lambda: gaps_view(record, name, end - self._span_s, end))
        if view:
            self.app.push_screen(Reader(_("Gaps"), view))

    def _move_to(self, end: float | None) -> None:
        # Stepping back as far as one went must follow the clock again, though it has moved on.
        if end is None or end > self.workspace.ageing_clock.now() - self._span_s / 8:
            self._end, heading = None, _("{chamber}: the last {span}")
        else:
            self._end = max(end, _EARLIEST + self._span_s)
            heading = _("{chamber}: an earlier {span}")
        self.set_heading(heading.format(chamber=self._chamber, span=_SPANS[self._span_s]))
        self._refresher.refresh()

    def _shown_end(self) -> float:
        return self._end or self.workspace.ageing_clock.now()

    def _fetch(self) -> tuple[Chart, str]:
        end = self._shown_end()
        return draw(self.workspace, self._chamber, self._span_s, end, humidity=self._humidity)

    def _show(self, drawn: tuple[Chart, str]) -> None:
        self.query_one(ChartView).show(drawn[0])
        self._note(drawn[1])

    def _note(self, text: str) -> None:
        self.query_one("PlotScreen > .note", Static).update(plain(text))
