"""A full screen of one result: its answer, its chief tables and its chart."""

from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container

from tui.screens.dialogs import Reader
from tui.screens.page import Page
from tui.views.answers.answer import Answer
from tui.views.blocks import Block, Chart
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView


class ResultPage(Page):
    AUTO_FOCUS = "BlocksView"
    BINDINGS: ClassVar[list[BindingType]] = [DETAILS]
    DEFAULT_CSS = """
    ResultPage > Container > ChartView { display: none; }
    ResultPage.wide > Container { layout: horizontal; }
    ResultPage.wide BlocksView { width: 78; }
    ResultPage.wide > Container > ChartView,
    ResultPage.tall > Container > ChartView { display: block; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._answer = AnswerPanel(_("Computing..."))
        self._tables, self._chart = BlocksView(classes="panel"), ChartView()
        self._tables.border_title = _("Result")

    def body(self) -> ComposeResult:
        yield from (self._answer, Container(self._tables, self._chart))

    def show_result(self, answer: Answer, tables: list[Block], chart: Chart) -> None:
        self._answer.show(answer)
        self._tables.show(tables)
        self._chart.show(chart)
        self.refresh_bindings()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.answer.details))
