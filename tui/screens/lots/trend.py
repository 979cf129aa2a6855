"""A product's lots as control charts, and any two runs overlaid."""

from functools import partial
from gettext import gettext as _
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid

from analysis.sensitivity.distributions import DISTRIBUTIONS
from controller.trend import ExclusionReason, ProductTrend, compare_runs, product_trend
from tui.screens.dialogs import FormDialog, Reader
from tui.screens.lots.comparison import ComparisonScreen
from tui.screens.lots.product_page import PRODUCT_KEYS, ProductLotsPage
from tui.views.answers.lots import trend_answer
from tui.views.blocks import Chart, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING
from tui.views.product_trend import why_text
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.fields import Field, identifier, optional
from tui.widgets.form import Values

_OWN_CHART = (
    ExclusionReason.UNIT,
    ExclusionReason.CONDITIONING,
    ExclusionReason.SIMULATED,
    ExclusionReason.REAL,
)


class TrendScreen(ProductLotsPage):
    TITLE = _("Trend")
    HELP = _(
        "Each lot's 50% point and spread, with their 95% intervals, against limits from the lots "
        "before it. The limits allow for the error of a test, and for how much this product's "
        "lots usually vary. A lot outside them gives a signal: find out what changed.\n\n"
        "Runs of one lot are added together. Runs in another unit or conditioning have a chart "
        "of their own, under F8. After a deliberate change to the product, start the chart "
        "there at its first lot."
    )
    AUTO_FOCUS = "BlocksView"
    BINDINGS: ClassVar[list[BindingType]] = [
        # Not F5, which brought the operator here and may still be held.
        Binding("f6", "compare", _("Compare"), tooltip=_("Overlay any two runs")),
        *PRODUCT_KEYS,
        Binding(
            "f8", "settings", _("Settings"), tooltip=_("The distribution, and which lots to chart")
        ),
        Binding("tab", "turn_page", _("Panels"), tooltip=_("Show the next panel")),
        DETAILS,
    ]
    DEFAULT_CSS = """
    TrendScreen > Grid > .panel { display: none; height: 100%; }
    TrendScreen > Grid > .panel.current, TrendScreen.wide.tall > Grid > .panel { display: block; }
    TrendScreen.wide.tall > Grid { grid-size: 2 2; }
    TrendScreen.wide.tall BlocksView { column-span: 2; }
    """

    def __init__(self, product: str | None = None) -> None:
        super().__init__(product)
        self._found: ProductTrend | None = None
        self._typed: dict[str, str] = {}
        self._answer = AnswerPanel()
        self._charts, self._lots = (ChartView(), ChartView()), BlocksView(classes="panel")
        self._lots.border_title = _("Lots")

    def panels(self) -> ComposeResult:
        yield from (self._answer, Grid(*self._charts, self._lots))

    def results_shown(self) -> list[str]:
        return [run.procedure.id for run in self._found.charted] if self._found else []

    def on_resize(self) -> None:
        self.call_after_refresh(self.refresh_bindings)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "turn_page" and self.has_class("wide", "tall"):
            return False
        if action in ("compare", "settings", "details", "turn_page"):
            return self._found is not None
        return super().check_action(action, parameters)

    async def open_product(self, name: str) -> bool:
        if found := await self.attempt(partial(product_trend, self.workspace.record, name)):
            self._typed = {}
            self._show(found)
        return found is not None

    def _show(self, found: ProductTrend) -> None:
        self._found = found
        self.set_heading(_("Trend of {product}").format(product=found.product or MISSING))
        self._answer.show(answer := trend_answer(found))
        charts = [each for each in answer.details if isinstance(each, Chart)]
        for view, chart in zip(self._charts, charts or [Chart("", "", "", [])] * 2, strict=True):
            view.show(chart)
        (lots,) = (each for each in answer.details if isinstance(each, Table))
        self._lots.show([Table(lots.columns, lots.rows[::-1])])  # the latest first
        if not self.query(".current"):
            (self._charts[0] if charts else self._lots).add_class("current")
        self.refresh_bindings()

    def action_turn_page(self) -> None:
        pages = [*self._charts, self._lots]
        place = next(place for place, page in enumerate(pages) if page.has_class("current"))
        pages[place].remove_class("current")
        pages[(place + 1) % len(pages)].add_class("current")
        self._lots.focus()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.answer.details))

    @work(exclusive=True)
    async def action_settings(self) -> None:
        if not (found := self._found):
            return
        kinds = {_("as shown"): found.charted[0].procedure.id} | {
            why_text(left): left.procedure.id for left in found.left_out if left.why in _OWN_CHART
        }
        distributions = list(DISTRIBUTION_NAMES.items())
        runs = [(key, label) for label, key in kinds.items()]
        hint = _("As after a change to the product. Leave it empty for all the lots.")
        fields = [
            Field(
                "dist",
                _("Distribution"),
                default=found.trend.distribution.name,
                choices=distributions,
            ),
            Field("like", _("Runs"), choices=runs),
            Field("first", _("First lot"), optional(identifier), hint=hint),
        ]

        def chart(values: Values) -> None:
            distribution = DISTRIBUTIONS[values["dist"]]
            values["found"] = product_trend(
                self.workspace.record,
                found.product,
                distribution,
                like=values["like"],
                first=values["first"],
            )

        dialog = FormDialog(_("Settings"), fields, chart, typed=self._typed, verb=_("Apply"))
        if values := await self.app.push_screen_wait(dialog):
            self._typed = {"first": values["first"] or ""}
            self._show(values["found"])

    @work(exclusive=True)
    async def action_compare(self) -> None:
        if not (found := self._found):
            return
        last = [str(run.procedure.number) for run in found.charted[-2:]]
        hint = _("The number of any sensitivity test or assessment, as F2 lists it.")
        fields = [
            Field("first", _("First run"), identifier, hint=hint),
            Field("second", _("Second run"), identifier, hint=hint),
        ]

        def compare(values: Values) -> None:
            numbers = values["first"], values["second"]
            values["compared"] = compare_runs(
                self.workspace.record, *numbers, found.trend.distribution
            )

        typed = dict(zip(("first", "second"), last, strict=False))
        dialog = FormDialog(_("Compare two runs"), fields, compare, typed=typed, verb=_("Compare"))
        if values := await self.app.push_screen_wait(dialog):
            await self.app.push_screen(ComparisonScreen(values["compared"]))
