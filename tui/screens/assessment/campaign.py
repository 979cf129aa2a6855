"""A campaign: where it stands, the one thing to do next, its runs and its worksheet."""

from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from analysis.sensitivity.gjb.progress import AssessmentTask
from controller.assessment.campaign import Campaign, read_campaign
from controller.assessment.conduct import may_choose_start_and_step, next_run
from controller.bench.runs import Run
from tui.screens.assessment import questions
from tui.screens.bench.screen import BenchScreen
from tui.screens.dialogs import Reader
from tui.screens.procedure_page import ProcedurePage
from tui.views.answers.assessment import campaign_answer
from tui.views.blocks import Block, Paragraph
from tui.views.campaign import (
    Milestone,
    campaign_status,
    campaign_worksheet,
    headline,
    runs_table,
    track,
)
from tui.views.terminal import plain
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.live_table import ChoosingTable


class AssessmentScreen(ProcedurePage):
    HELP = _(
        "F5 always does the next thing: it opens the bench for the run that is due, or asks what "
        "the standard needs to know. When the run has ended, Esc brings you back here.\n\n"
        "To correct a shot, open its run with Enter. All that follows from it is recalculated, and "
        "runs that no longer fit are set aside, never deleted.\n\n"
        "A group that you end early counts as not valid, and is made up once. The worksheet gives "
        "each figure with its clause in GJB 6478."
    )
    AUTO_FOCUS = "DataTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "go_on", _("Continue"), tooltip=_("Do what comes next")),
        Binding("enter", "open", _("Open run")),
        Binding("f6", "worksheet", _("Worksheet")),
        replace(DETAILS, show=False),  # the answer's frame names it, and the footer is full
        Binding("ctrl+t", "abandon", _("Abandon"), tooltip=_("End it with no conclusion")),
    ]
    DEFAULT_CSS = """
    AssessmentScreen #track { height: auto; padding: 0 2; }
    AssessmentScreen.tall #track { padding: 1 2; }
    AssessmentScreen BlocksView { display: none; }
    AssessmentScreen #worksheet { width: 74; }
    AssessmentScreen.roomy BlocksView { display: block; }
    AssessmentScreen.roomy DataTable { max-height: 10; }
    """

    def __init__(self, procedure_id: str) -> None:
        super().__init__(procedure_id)
        self._campaign: Campaign | None = None
        self._busy = False
        self._track, self._now = Static(id="track"), Static(id="now")
        self._answer = AnswerPanel()
        self._summary = BlocksView(classes="panel")
        self._summary.border_title = _("Details")
        self._runs = ChoosingTable(cursor_type="row", classes="panel")
        self._worksheet = BlocksView(id="worksheet", classes="panel")
        self._runs.border_title, self._worksheet.border_title = _("Runs"), _("Worksheet")

    def body(self) -> ComposeResult:
        left = Vertical(self._track, self._runs, self._summary)
        yield from (self._now, self._answer, Horizontal(left, self._worksheet))

    def on_resize(self) -> None:
        self.set_class(self.size.width >= 150, "roomy")

    @work(exclusive=True, group="reading")
    async def on_screen_resume(self) -> None:
        if campaign := await self.attempt(self._read):
            self._show(campaign)

    def _read(self) -> Campaign:
        return read_campaign(self.workspace.record, self.procedure_id)

    def _show(self, campaign: Campaign) -> None:
        self._campaign = campaign
        self.head_with(campaign.procedure, "GJB 6478")
        if campaign.task:
            now = _("{next} Press F5.")
        else:
            now = _("Ended: {standing}. Ctrl+R writes the report.")
        self._now.update(
            plain(now.format(standing=campaign_status(campaign), next=headline(campaign)))
        )
        self._track.update(Text("   ").join(map(_milestone, track(campaign))))
        self._answer.show(campaign_answer(campaign))
        self._summary.show(self._answer.answer.details)
        self._worksheet.show(_calculation(campaign))
        table = runs_table(campaign)
        self._runs.clear(columns=True).add_columns(*map(plain, table.columns))
        self._runs.add_rows(map(plain, row) for row in table.rows)
        self._runs.show_cursor = bool(table.rows)
        # Once the table has its height, or the last run would stay out of sight.
        self.call_after_refresh(self._runs.move_cursor, row=len(table.rows) - 1)
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("go_on", "abandon"):
            return bool(self._campaign and self._campaign.task)
        if action == "open":
            return bool(self._campaign and self._campaign.runs)
        return super().check_action(action, parameters)

    @work
    async def action_go_on(self) -> None:
        # A held key must not start a run twice.
        if self._busy:
            return
        self._busy = True
        try:
            if await self.operator_is_known() and (run := await self._run_to_fire()):
                await self._open(run)
        finally:
            self._busy = False

    async def _run_to_fire(self) -> Run | None:
        workspace = self.workspace
        if (campaign := await self.attempt(self._read)) is None:
            return None
        if campaign.task is AssessmentTask.EQUIPMENT_CHECK:
            await self.app.push_screen_wait(questions.equipment_check(workspace, campaign))
            return None
        if may_choose_start_and_step(campaign) and not await self.app.push_screen_wait(
            questions.start_and_step(workspace, campaign)
        ):
            return None
        return await self.attempt(
            lambda: next_run(
                workspace.require_cycle(), workspace.config, self.procedure_id, workspace.operator
            )
        )

    async def _open(self, run: Run) -> None:
        await self.app.push_screen(BenchScreen(run.id, self.procedure_id))

    async def action_open(self) -> None:
        if self._campaign:
            await self._open(self._campaign.runs[self._runs.cursor_row].run)

    async def on_data_table_row_selected(self) -> None:
        await self.action_open()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.answer.details))

    def action_worksheet(self) -> None:
        self.app.push_screen(Reader(_("Worksheet"), self._worksheet.blocks))

    @work
    async def action_abandon(self) -> None:
        if self._campaign and await self.operator_is_known():
            self.app.push_screen(questions.abandonment(self.workspace, self._campaign))


def _milestone(mark: Milestone) -> Text:
    if mark.failed:
        return plain(f"✗ {mark.name}", "red")
    if mark.at_hand:
        return plain(f"▶ {mark.name}", "bold")
    return plain(f"✓ {mark.name}", "green") if mark.done else plain(f"○ {mark.name}", "dim")


def _calculation(campaign: Campaign) -> list[Block]:
    later = Paragraph(_("The calculation appears here once the first run has shots."), "aside")
    return list(campaign_worksheet(campaign)) or [later]
