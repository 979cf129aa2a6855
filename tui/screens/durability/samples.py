"""A durability test: its verdict so far, and what was found of each sample."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from gettext import pgettext
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from controller.config import MEASUREMENT
from controller.durability.conduct import DurabilityTest, read_test
from controller.workspace import Workspace
from tui.screens.dialogs import FormDialog, Reader
from tui.screens.durability import files, questions
from tui.screens.procedure_page import ProcedurePage
from tui.views.answers.durability import durability_answer
from tui.views.durability_test import checks_table, entries_table
from tui.views.instruments import overdue_now
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.columns import cut_name
from tui.widgets.fitted_table import FittedTable


class DurabilityScreen(ProcedurePage):
    HELP = _(
        "Enter what you find as it happens: a sample that is still good after so much use, one "
        "that wore out, wear found on taking one apart, or one that was withdrawn.\n\n"
        "A sample fails if it wears out within the specified life, or shows wear at teardown. It "
        "counts as a survivor only once it has reached that life.\n\n"
        "The verdict stays open while the unfinished samples could still change it, and nothing is "
        "accepted until each survivor's teardown is on record. F8 enters that, the initial and "
        "final checks, the log of condition, and photographs. Ctrl+L compares the result with a "
        "similar product's.\n\n"
        "F6 reads a CSV or Excel file with the columns sample, usage and outcome (survived, "
        "failed, teardown, withdrawn, initial-ok, final-ok or teardown-ok), and perhaps mode and "
        "cause. Rows entered before are skipped."
    )
    AUTO_FOCUS = "FittedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "enter", _("Add"), tooltip=_("Enter what was found of a sample")),
        Binding("f6", "read", _("Read"), tooltip=_("Enter the findings in a file")),
        Binding("f7", "details", _("Details"), tooltip=_("Each sample, failure and correction")),
        Binding(
            "f8",
            "check",
            pgettext("durability", "Check"),
            tooltip=_("Check or photograph a sample"),
        ),
        Binding(
            "ctrl+l",
            "compare",
            _("Compare"),
            show=False,
            tooltip=_("Compare with a similar product"),
        ),
        replace(DETAILS, show=False),
        Binding("enter", "correct", _("Correct")),
        Binding("ctrl+t", "end", _("End"), tooltip=_("End the test")),
    ]
    DEFAULT_CSS = """
    DurabilityScreen FittedTable { width: 1fr; }
    DurabilityScreen #details { display: none; width: 82; }
    DurabilityScreen.roomy #details { display: block; }
    """

    def __init__(self, procedure_id: str) -> None:
        super().__init__(procedure_id)
        self._test: DurabilityTest | None = None
        self._asking = False
        self._answer = AnswerPanel()
        self._details = BlocksView(id="details", classes="panel")
        self._table = FittedTable().add_class("panel")

    def body(self) -> ComposeResult:
        self._details.border_title = _("Details")
        yield from (self._answer, Horizontal(self._table, self._details))

    def on_resize(self) -> None:
        self.set_class(self.size.width >= 150, "roomy")

    @work(exclusive=True, group="reading")
    async def on_screen_resume(self) -> None:
        if test := await self.attempt(partial(read_test, self.workspace.record, self.procedure_id)):
            self._show(test)

    def _show(self, test: DurabilityTest) -> None:
        more_entries = len(test.latest) > (len(self._test.latest) if self._test else 0)
        self._test = test
        self.head_with(test.procedure, _("Durability, ended") if test.ending else _("Durability"))
        workspace = self.workspace
        late = overdue_now(workspace.config, workspace.clock.now(), MEASUREMENT)
        self._answer.show(answer := durability_answer(test, [] if test.ending else list(late)))
        self._details.show(answer.details)
        table, listed = entries_table(test), self._table.row_count
        every = *table.rows, *checks_table(test).rows
        rows = [[number, cut_name(sample), *rest] for number, sample, *rest in every]
        self._table.show(table.columns, rows)
        if len(rows) > listed:
            self._table.move_cursor(row=(len(table.rows) if more_entries else len(rows)) - 1)
        nothing = _("No entries yet: F5 adds one, and F6 reads a file")
        self._table.border_title = _("Entries") if rows or test.ending else nothing
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("enter", "read", "end"):
            return bool(self._test and not self._test.ending)
        if action == "correct":
            return bool(self._test and (self._test.entries or self._test.inspections))
        return super().check_action(action, parameters)

    @work
    async def _as_operator(self, task: Callable[[DurabilityTest], Awaitable[object]]) -> None:
        # A held key must not open it twice.
        if self._asking or not self._test:
            return
        self._asking = True
        try:
            if await self.operator_is_known():
                await task(self._test)
        finally:
            self._asking = False

    def _ask(self, question: Callable[[Workspace, DurabilityTest], FormDialog]) -> None:
        self._as_operator(lambda test: self.app.push_screen_wait(question(self.workspace, test)))

    def action_enter(self) -> None:
        self._ask(questions.finding)

    def action_read(self) -> None:
        self._as_operator(partial(files.read_sheet, self))

    def action_check(self) -> None:
        self._ask(questions.check)

    def action_compare(self) -> None:
        self._ask(questions.like_product)

    def action_end(self) -> None:
        self._ask(questions.ending)

    def action_correct(self) -> None:
        if self._test:
            corrections = [
                *(partial(questions.correction, entry=e) for e in self._test.latest.values()),
                *(partial(questions.check_correction, entry=e) for e in self._test.checks.values()),
            ]
            self._ask(corrections[self._table.cursor_row])

    def on_data_table_row_selected(self) -> None:
        self.action_correct()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._details.blocks))
