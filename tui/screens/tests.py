"""The list of tests: the way to start one, and to go back to one."""

from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from controller.today import TEST_KINDS
from db.procedures import Procedure
from tui.screens.opening import screen_of
from tui.screens.record_page import TEST_KEYS, RecordPage
from tui.widgets.columns import SEARCH_KEYS
from tui.widgets.procedure_list import ProcedureList


class TestsScreen(RecordPage):
    __test__ = False
    TITLE = _("Tests")
    HELP = _(
        "Every test in the record. Open one to see its results, or to go on with it at the right "
        "level.\n\n"
        "A search finds the tests that hold all of its words, in the lot, product, operator or "
        "kind. 2026-12 finds a month, #12 a number, and passed, failed or unfinished a result. Tab "
        "reaches the filter and the order; a click on a heading sorts too.\n\n"
        "Failed includes a requirement that was not demonstrated. A sensitivity test passes or "
        "fails only if its product has a requirement.\n\n"
        "A test marked (sim) was made on simulated instruments."
    )
    AUTO_FOCUS = "DataTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", _("Open"), show=False),
        *TEST_KEYS,
        Binding(SEARCH_KEYS, "search", _("Search"), show=False, key_display="/"),
    ]

    def __init__(self) -> None:
        super().__init__()
        empty = _("There are no tests yet. Press F5 to start one.")
        self._list = ProcedureList(self.workspace, TEST_KINDS, empty)

    def body(self) -> ComposeResult:
        yield self._list

    @property
    def chosen(self) -> Procedure | None:
        return self._list.chosen

    def on_screen_resume(self) -> None:
        if self.is_active:
            self._list.reload()

    def on_procedure_list_opened(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        if self.chosen:
            self.open_in("tests", screen_of(self.chosen))

    def action_search(self) -> None:
        self._list.start_search()
