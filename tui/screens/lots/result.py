"""What came of pooling a product's lots."""

from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from controller.pooling import Pooling, remember_law
from tui.screens.dialogs import Reader
from tui.screens.page import Page
from tui.views.answers.lots import pooling_answer
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.curve import counts_chart
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING
from tui.views.lots import pool_in_brief
from tui.views.pooling import pooling_view
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView


class PoolingScreen(Page):
    HELP = _(
        "The homogeneity test asks whether the lots responded alike at the levels that they share. "
        "If they differ, go back and leave out those that stand out, or pool anyway.\n\n"
        "The distribution with the smallest chi2 fits best. The all-fire level lies far beyond the "
        "levels tested, so see how much it owes to the distribution before you rely on it."
    )
    AUTO_FOCUS = "BlocksView"
    BINDINGS: ClassVar[list[BindingType]] = [
        # Not F5, which brought the operator here and may still be held.
        Binding("f6", "pool_anyway", _("Pool anyway"), tooltip=_("Pool lots that differ")),
        DETAILS,
    ]
    DEFAULT_CSS = """
    PoolingScreen ChartView { display: none; }
    PoolingScreen.wide > Container { layout: horizontal; }
    PoolingScreen.wide BlocksView { width: 78; }
    PoolingScreen.wide ChartView, PoolingScreen.tall ChartView { display: block; }
    """

    def __init__(self, pooling: Pooling) -> None:
        super().__init__()
        self._pooling = pooling
        self.title = _("Pooled lots of {product}").format(product=pooling.product or MISSING)
        self._answer = AnswerPanel(_("Computing..."))
        self._view, self._curve = BlocksView(classes="panel"), ChartView()
        self._view.border_title = _("Result")

    def body(self) -> ComposeResult:
        yield from (self._answer, Container(self._view, self._curve))

    def on_mount(self) -> None:
        self._show()

    @work(exclusive=True)
    async def _show(self) -> None:
        pooling, record = self._pooling, self.workspace.record
        remedy = _("Press Esc to leave lots out, or F6 to pool them all anyway.")
        blocks = list(pooling_view(pooling, remedy))
        answer = pooling_answer(pooling, blocks)
        brief: list[Block] = [] if pooling.pool.pooled else [Paragraph(remedy, "conclusion")]
        brief += pool_in_brief(pooling.pool, pooling.unit)
        if law := await self.attempt(lambda: remember_law(record, pooling)):
            said = _("This product's next test will be offered the {law} distribution.")
            brief.append(Paragraph(said.format(law=DISTRIBUTION_NAMES[law]), "aside"))
        self._answer.show(answer)
        self._view.show(brief)
        self._curve.show(
            next(
                (each for each in blocks if isinstance(each, Chart)),
                counts_chart(pooling.pool.counts, pooling.unit),
            )
        )
        self.refresh_bindings()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.answer.details))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "pool_anyway":
            return not self._pooling.pool.pooled
        return super().check_action(action, parameters)

    def reported(self) -> Pooling:
        return self._pooling

    def action_pool_anyway(self) -> None:
        pool = self._pooling.pool
        pool = replace(pool, terms=replace(pool.terms, even_if_unlike=True))
        self._pooling = replace(self._pooling, pool=pool)
        self._show()
