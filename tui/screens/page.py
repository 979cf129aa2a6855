"""The frame of every full screen: top bar, heading, body and keys."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from gettext import gettext as _
from typing import TYPE_CHECKING, ClassVar, TypeVar, cast

from textual import events, on, work
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.widgets import Static

from controller.workspace import Workspace
from tui.error_boundary import ErrorBoundaryScreen
from tui.errors import EXPECTED
from tui.screens.dialogs import Reader
from tui.screens.issuing import issue_report
from tui.sizes import mark_size
from tui.views.blocks import Block, Paragraph, Table
from tui.views.terminal import plain
from tui.widgets.alarm_banner import AlarmBanner
from tui.widgets.fixture_banner import FixtureBanner
from tui.widgets.key_footer import KeyFooter
from tui.widgets.record_banner import RecordBanner
from tui.widgets.top_bar import TopBar
from tui.written import announce, newest_report, open_file

if TYPE_CHECKING:
    from controller.pooling import Pooling
    from tui.app import AllfireApp

T = TypeVar("T")


class Page(ErrorBoundaryScreen[None]):
    """A subclass gives `body`, and `HELP`: paragraphs, with blank lines between them."""

    HELP: ClassVar[str] = ""
    SHOWS_THE_FIXTURE: ClassVar[bool] = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f1", "help", _("Help"), show=False),
        # With priority, or a text field would take it.
        Binding("ctrl+a", "acknowledge", _("Acknowledge alarms"), show=False, priority=True),
        Binding("escape", "back", _("Back")),
        Binding("ctrl+r", "report", _("Report"), tooltip=_("Write a draft of the report")),
        Binding("ctrl+w", "open_written", _("Open the last report"), show=False),
        Binding(
            "ctrl+s",
            "issue",
            _("Issue a report"),
            show=False,
            tooltip=_("Issue the report, or draft it, in Word or HTML"),
        ),
    ]
    DEFAULT_CSS = """
    Page > #heading { height: 1; padding: 0 1; text-style: bold; text-overflow: ellipsis;
                      text-wrap: nowrap; }
    Page > .nothing { height: 1fr; content-align: center middle; text-align: center;
                      color: $text-muted; }
    """

    _styled_in = ""  # the theme

    @property
    def workspace(self) -> Workspace:
        return cast("AllfireApp", self.app).workspace

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        mark_size(self)
        self._styled_in = self.app.theme
        yield TopBar(self.workspace.simulated)
        yield AlarmBanner(self.workspace)
        if self.workspace.cycle and not self.SHOWS_THE_FIXTURE:
            yield FixtureBanner(self.workspace.cycle)
        if (type(self).reported, type(self).results_shown) != (Page.reported, Page.results_shown):
            yield RecordBanner(self.workspace.record, self._reported_ids, self.results_shown)
        yield Static(plain(self.title or ""), id="heading")
        yield from self.whole_or_closed(self.body)
        yield KeyFooter()

    @on(events.ScreenResume)
    def _keep_styles(self, event: events.ScreenResume) -> None:
        """Textual would style every widget again whenever the screen comes to the front."""
        if self._styled_in == self.app.theme:
            event.refresh_styles = False
        elif event.refresh_styles:
            self._styled_in = self.app.theme

    def set_heading(self, text: str) -> None:
        self.set_reactive(Page.title, text)  # assigning it would redraw the whole screen
        self.query_one("#heading", Static).update(plain(text), layout=False)

    def simulated_mark(self, simulated: bool) -> str:
        """For a heading. In the demo the top bar says it already."""
        return _("SIMULATED") if simulated and not self.workspace.simulated else ""

    async def attempt(self, work: Callable[[], T]) -> T | None:
        """Do slow or refusable work off the screen's thread. If it fails, say why and give None."""
        try:
            return await asyncio.to_thread(work)
        except EXPECTED as error:
            self.complain(str(error))
            return None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("report", "issue"):
            return type(self).reported is not Page.reported
        if action == "back" and self.app.screen_stack[0] is self:
            return self.app.current_mode != "today"
        return True

    def palette_commands(self) -> Iterable[SystemCommand]:
        """What the palette offers here, beside the screen's keys."""
        return ()

    def action_back(self) -> None:
        if self.app.screen_stack[0] is self:
            self.app.switch_mode("today")
        else:
            self.dismiss()

    def action_acknowledge(self) -> None:
        self.query_one(AlarmBanner).acknowledge()

    def reported(self) -> "Sequence[str] | Pooling":
        """What Ctrl+R reports on, on a screen that has anything: the ids of procedures."""
        return ()

    def _reported_ids(self) -> Sequence[str]:
        subject = self.reported()
        return subject if isinstance(subject, Sequence) else [r.procedure.id for r in subject.runs]

    def results_shown(self) -> Sequence[str]:
        """The ids of the tests whose results are on the screen, to be checked for damage."""
        return self._reported_ids()

    def action_report(self) -> None:
        subject = self.reported()
        if subject and not any(worker.group == "report" for worker in self.app.workers):
            self.notify(_("Writing the report..."))
            # The application's worker, so that leaving the screen does not lose the answer.
            self.app.run_worker(self._report(subject), group="report")

    def action_issue(self) -> None:
        subject = self.reported()
        if subject and not any(worker.group == "report" for worker in self.app.workers):
            self.app.run_worker(issue_report(self.app, self.workspace, subject), group="report")

    async def _report(self, subject: "Sequence[str] | Pooling") -> None:
        from tui.reports.saving import save_report

        app, workspace = self.app, self.workspace
        path = await asyncio.to_thread(save_report, workspace, subject)
        said = _("Wrote a draft, {file}. Ctrl+S issues the report.")
        announce(app, said.format(file=path), path)

    @work
    async def action_open_written(self) -> None:
        from tui.reports.saving import reports_folder

        path = cast("AllfireApp", self.app).written or newest_report(reports_folder(self.workspace))
        self.notify(_("Opening {file}").format(file=path))
        await asyncio.to_thread(open_file, path)

    def action_help(self) -> None:
        keys: dict[str, str] = {}
        for kind in type(self).mro()[: type(self).mro().index(Page) + 1]:
            for binding in vars(kind).get("BINDINGS", ()):
                # A screen's own keys are all told of, even those that do nothing just now.
                if binding.description and (
                    kind is not Page or self.check_action(binding.action, ())
                ):
                    shown = self.app.get_key_display(binding)
                    keys.setdefault(shown, binding.tooltip or binding.description)
        everywhere = [
            ("F2  F3  F4", _("Go to the tests, the chambers or the studies")),
            ("F12", _("Settings")),
            ("Tab", _("Move to the next field or panel")),
            ("^P", _("Find any command by its name, or change the theme")),
            ("^Q", _("Quit (^ is the Ctrl key)")),
        ]
        blocks: list[Block] = [Paragraph(text) for text in self.HELP.split("\n\n")]
        for shown, meaning in everywhere:
            keys.setdefault(shown, meaning)
        blocks.append(Table([_("Keys"), ""], [*keys.items()]))
        self.app.push_screen(Reader(_("Help"), blocks))
