"""What came of pooling a product's lots."""

from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType

from controller.pooling import Pooling, remember_law
from tui.screens.lots.result_page import ResultPage
from tui.views.answers.answer import Answer
from tui.views.answers.lots import pooling_answer
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING
from tui.views.lot_shares import lot_shares_chart
from tui.views.lots import pool_in_brief
from tui.views.pooling import pooling_view


class PoolingScreen(ResultPage):
    HELP = _(
        "The homogeneity test asks whether the lots responded alike at the levels that they share. "
        "If they differ, go back and leave out those that stand out, or pool anyway.\n\n"
        "The distribution with the highest likelihood fits best. The all-fire level lies far "
        "beyond the levels tested, so see how much it depends on the distribution before you rely "
        "on it."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        # Not F5, which brought the operator here and may still be held.
        Binding("f6", "pool_anyway", _("Pool anyway"), tooltip=_("Pool lots that differ")),
    ]

    def __init__(self, pooling: Pooling) -> None:
        super().__init__()
        self._pooling = pooling
        self.title = _("Pooled lots of {product}").format(product=pooling.product or MISSING)

    def on_mount(self) -> None:
        self._show()

    @work(exclusive=True)
    async def _show(self) -> None:
        if result := await self.attempt(self._result):
            self.show_result(*result)

    def _result(self) -> tuple[Answer, list[Block], Chart]:
        pooling = self._pooling
        remedy = _("Press Esc to leave lots out, or F6 to pool them all anyway.")
        details = list(pooling_view(pooling, remedy))
        tables: list[Block] = [] if pooling.pool.pooled else [Paragraph(remedy, "conclusion")]
        tables += pool_in_brief(pooling.pool, pooling.unit)
        if best := remember_law(self.workspace.record, pooling):
            said = _("This product's next test will be offered the {law} distribution.")
            tables.append(Paragraph(said.format(law=DISTRIBUTION_NAMES[best]), "aside"))
        curve = next((each for each in details if isinstance(each, Chart)), None)
        test = pooling.pool.homogeneity
        standing_out = [lot.name for lot in test.standing_out] if test else []
        chart = curve or lot_shares_chart(pooling.runs, standing_out)
        return pooling_answer(pooling, details), tables, chart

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
