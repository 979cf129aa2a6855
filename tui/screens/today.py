"""The opening screen: all that waits for a person, each a key or a click from its task."""

from dataclasses import dataclass
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, HorizontalGroup, Vertical
from textual.widgets import OptionList

from controller.monitor.overview import Overview, read_overview
from controller.today import CALIBRATION_NOTICE_DAYS, TEST_KINDS, UnfinishedTests, calibrations_due
from db.procedures import Procedure, find_procedure, list_procedures
from tui.kinds import KINDS
from tui.screens.opening import screen_of
from tui.screens.record_page import TEST_KEYS, RecordPage
from tui.views import today
from tui.views.formats import local_time
from tui.views.today import Line
from tui.widgets.columns import SEARCH_KEYS
from tui.widgets.refresher import Refresher
from tui.widgets.summariser import Summariser
from tui.widgets.today_panel import TodayPanel

_MOST_TESTS = 40  # in a panel. The list has them all
_REPLAYS_A_ROUND = 10
_MORE_COLUMNS_FROM = 150  # the terminal's width
_FRAME_LINES = 3  # top bar, heading and keys
_BORDER_LINES = 2


@dataclass(frozen=True)
class _Tests:
    as_of: tuple[int, str] | None  # the record's head, unless there is more to look at
    unfinished: list[Procedure]
    count: int  # of all that are unfinished
    others: list[Procedure]

    @property
    def newest(self) -> int:
        return max((each.number for each in (*self.unfinished, *self.others)), default=0)


class TodayScreen(RecordPage):
    TITLE = _("Today")
    HELP = _(
        "All that needs attention. Up and Down move through every panel, and Enter or a click goes "
        "to a line's task. Esc comes back here from the first screen of any part."
    )
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        *TEST_KEYS,
        Binding("ctrl+g", "first('resume')", _("Resume the latest unfinished test"), show=False),
        Binding("ctrl+u", "first('pulls')", _("Go to the next pull"), show=False),
        Binding(SEARCH_KEYS, "search", _("Search the tests"), show=False, key_display="/"),
    ]
    DEFAULT_CSS = """
    TodayScreen #panels, TodayScreen .side { height: auto; }
    TodayScreen #panels { height: 1fr; overflow-y: auto; }
    TodayScreen #ageing > TodayPanel { width: 1fr; }
    TodayScreen.narrow TodayPanel.empty { display: none; }
    TodayScreen.narrow #latest.empty { display: block; }
    TodayScreen.wide #panels { layout: horizontal; }
    TodayScreen.wide .side { width: 1fr; height: 100%; }
    TodayScreen.wide #ageing { layout: vertical; height: 1fr; }
    TodayScreen.wide TodayPanel { max-height: 33vh; }
    TodayScreen.wide #latest, TodayScreen.wide #pulls { height: 1fr; max-height: 100%; }
    TodayScreen.wide.no-ageing #ageing { display: none; }
    TodayScreen.wide.no-ageing #panels { layout: vertical; }
    TodayScreen.wide.no-ageing .side { height: 1fr; }
    TodayScreen.wide.no-ageing #notices { layout: horizontal; height: auto; }
    TodayScreen.wide.no-ageing #notices > TodayPanel { width: 1fr; }
    TodayScreen.stale TodayPanel { text-opacity: 40%; }
    TodayScreen > #heading.urgent { color: $text-error; }
    """

    def __init__(self) -> None:
        super().__init__()
        quiet = _("None runs out within {days} days.").format(days=CALIBRATION_NOTICE_DAYS)
        no_chambers = _("This bench has no chambers yet.")
        panels = [
            ("alarms", _("Alarms"), "ctrl+a", "^A " + _("Acknowledge"), _("No alarm.")),
            ("calibrations", _("Calibrations"), "f6", "F6 " + _("Instruments"), quiet),
            ("chambers", _("Chambers"), "f3", "F3 " + _("Open"), no_chambers),
            ("pulls", _("Next pulls"), "ctrl+u", "^U " + _("Open"), _("No pull is planned.")),
            ("resume", _("To resume"), "ctrl+g", "^G " + _("Resume"), _("No test is unfinished.")),
            ("latest", _("Latest tests"), "slash", "/ " + _("Search"), ""),
        ]
        self._panels = {each[0]: TodayPanel(*each) for each in panels}
        self._unfinished = UnfinishedTests(self.workspace.record)
        self._summariser = Summariser(self, self.workspace, self._show_tests)
        self._overview: Overview | None = None
        self._tests: _Tests | None = None

    def body(self) -> ComposeResult:
        alarms, calibrations, chambers, pulls, resume, latest = self._panels.values()
        with Container(id="panels"):
            with Vertical(id="notices", classes="side"):
                yield from (alarms, calibrations, HorizontalGroup(chambers, pulls, id="ageing"))
            yield Vertical(resume, latest, classes="side")

    def on_mount(self) -> None:
        self.query_one("#panels").visible = False  # until it is known which panels have lines
        Refresher(self, self._fetch, self._take_in, self._show_fault, every_s=2)

    def on_resize(self) -> None:
        self.call_after_refresh(self._show)  # once the panels have their new size

    def _fetch(self) -> tuple[Overview, _Tests]:
        workspace, tests = self.workspace, self._tests
        record = workspace.record
        overview = read_overview(record, workspace.config, workspace.ageing_clock)
        head = record.head()
        if not tests or tests.as_of != head:
            found = self._unfinished.find(TEST_KINDS, _REPLAYS_A_ROUND)
            waiting = {each.id for each in found}
            latest = list_procedures(record, *TEST_KINDS, limit=5 * _MOST_TESTS)
            tests = _Tests(
                head if self._unfinished.complete else None,
                [find_procedure(record, each.id) for each in found[:_MOST_TESTS]],
                len(found),
                [e for e in latest if not e.parent and e.id not in waiting][:_MOST_TESTS],
            )
        return overview, tests

    def _take_in(self, fetched: tuple[Overview, _Tests]) -> None:
        before, (self._overview, self._tests) = self._tests, fetched
        if before is not self._tests:
            self._summariser.outdate()
        self.query_one("#panels").visible = True
        self.remove_class("stale")
        self._show()
        added = before and before.newest != self._tests.newest
        if added or not (isinstance(self.focused, TodayPanel) and self.focused.lines):
            self._focus_newest_test(self._tests)

    def _focus_newest_test(self, tests: _Tests) -> None:
        """Put the cursor on the newest test, so that Enter opens it, as in the list."""
        firsts = {"resume": tests.unfinished[:1], "latest": tests.others[:1]}
        newest = [(each.number, name) for name, first in firsts.items() for each in first]
        others = [name for name, panel in self._panels.items() if panel.lines]
        if name := max(newest)[1] if newest else next(iter(others), None):
            self._panels[name].highlighted = 0
            self.set_focus(self._panels[name], scroll_visible=False)

    def _show_fault(self, cause: str) -> None:
        self.add_class("stale")
        self._say(cause, urgent=True)

    def _say(self, text: str, *, urgent: bool) -> None:
        self.set_heading(text)
        self.query_one("#heading").set_class(urgent, "urgent")

    def _show(self) -> None:
        if not (overview := self._overview) or not (tests := self._tests):
            return
        workspace, panels, wide = (
            self.workspace,
            self._panels,
            self.app.size.width >= _MORE_COLUMNS_FROM,
        )
        due = calibrations_due(workspace.config, workspace.clock.now())
        panels["alarms"].show(list(today.alarm_lines(overview)))
        panels["calibrations"].show(list(today.calibration_lines(due)))
        panels["chambers"].show(list(today.chamber_lines(overview.status.chambers, wide=wide)))
        panels["pulls"].show(list(today.pull_lines(overview, wide=wide)))
        self.set_class(not (overview.status.chambers or overview.pulls), "no-ageing")
        self._show_tests()
        said = today.headline(overview, due, tests.count)
        day = local_time(overview.status.now, "%Y-%m-%d")
        self._say(f"{day}  {said}", urgent=not overview.ok)
        rows = self._share_height()
        self._summariser.want([*tests.unfinished, *tests.others[:rows]])

    def _show_tests(self) -> None:
        if tests := self._tests:
            none = not (tests.unfinished or tests.others)
            self._panels["latest"].when_empty = (
                _("There are no tests yet. Press F5 to start one.")
                if none
                else _("None is finished.")
            )
            self._panels["resume"].show(list(map(self._test_line, tests.unfinished)), tests.count)
            self._panels["latest"].show(list(map(self._test_line, tests.others)), 0)

    def _test_line(self, test: Procedure) -> Line:
        mark = _(" (sim)") if test.simulated and not self.workspace.rig else ""
        cells = [f"#{test.number}{mark}", test.product, test.lot, test.operator]
        if self.app.size.width >= _MORE_COLUMNS_FROM:
            kind = [KINDS[test.kind].title(test)] if self.has_class("no-ageing") else []
            cells[1:1] = [local_time(test.started, "%Y-%m-%d"), *kind]
        summary = self._summariser.known.get(test.id)
        said = "… " * summary.provisional + summary.brief if summary else "…"
        return Line([*cells, said], summary.tone if summary else "muted", ("test", test.id))

    def _share_height(self) -> int:
        """Deal a narrow screen's lines to the panels in turn. Return how many latest tests fit."""
        panels, height = self._panels, self.query_one("#panels").size.height
        height = height or self.app.size.height - _FRAME_LINES
        rows = [("alarms",), ("resume",), ("chambers", "pulls"), ("calibrations",)]
        wanted = {row: max(len(panels[name].lines) for name in row) for row in rows}
        if panels["latest"].lines:  # pulls that are weeks away must not crowd them out
            ageing = max(len(panels["chambers"].lines), height // 3)
            wanted["chambers", "pulls"] = min(wanted["chambers", "pulls"], ageing)
        given = {row: 1 for row, lines in wanted.items() if lines}
        left = height - (1 + _BORDER_LINES) * (len(given) + 1)
        while left > 0 and (short := [row for row in given if given[row] < wanted[row]]):
            given[min(short, key=given.__getitem__)] += 1
            left -= 1
        given[("latest",)] = 1 + max(0, left)
        wide = self.has_class("wide")
        for row, lines in given.items():
            for name in row:
                panels[name].styles.height = None if wide else lines + _BORDER_LINES
        return height if wide else given[("latest",)]

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if self._tests and event.option_list.id == "latest":
            seen = event.option_index + event.option_list.size.height
            self._summariser.want([*self._tests.unfinished, *self._tests.others[:seen]])

    @property
    def chosen(self) -> Procedure | None:
        line = self.focused.line if isinstance(self.focused, TodayPanel) else None
        return self._procedure_of(line) if line else None

    def _procedure_of(self, line: Line) -> Procedure | None:
        if not (self._tests and self._overview and line.task[0] in ("test", "study")):
            return None
        known = *self._tests.unfinished, *self._tests.others, *self._overview.studies
        return next((each for each in known if each.id == line.task[1]), None)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._go(self._panels[str(event.option_list.id)].lines[event.option_index])

    def action_first(self, name: str) -> None:
        if lines := self._panels[name].lines:
            self._go(lines[0])
        else:
            self.notify(self._panels[name].when_empty)

    async def action_search(self) -> None:
        await self.app.switch_mode("tests")
        await self.app.screen.run_action("search")

    def _go(self, line: Line) -> None:
        match line.task:
            case ("test" | "study", key):
                procedure = self._procedure_of(line) or find_procedure(self.workspace.record, key)
                self.open_in(KINDS[procedure.kind].part, screen_of(procedure))
            case ("chamber", name) if any(c.name == name for c in self.workspace.config.chambers):
                from tui.screens.chambers.plot import PlotScreen

                self.app.push_screen(PlotScreen(name))
            case ("acknowledge",):
                self.action_acknowledge()
            case ("calibration", name, due):
                self._renew_calibration(name, due)
            case _:
                self.app.switch_mode("chambers")

    @work
    async def _renew_calibration(self, name: str, due: str) -> None:
        from tui.screens.settings.overview import SettingsScreen

        await self.app.run_action("part('settings')")
        if isinstance(settings := self.app.screen, SettingsScreen):
            await settings.open_calibration(name, due)
