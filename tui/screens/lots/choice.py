"""Choosing a product, and which of its runs to pool."""

from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from analysis.sensitivity.lots import PoolingOptions
from controller.pooling import (
    RunTally,
    conditioned_alike,
    pool_runs,
    product_runs,
    usual_choice,
)
from controller.punctuation import as_list
from tui.screens.dialogs import Confirm, FormDialog
from tui.screens.lots.product_page import PRODUCT_KEYS, ProductLotsPage
from tui.screens.lots.result import PoolingScreen
from tui.views.formats import MISSING, exact, local_day
from tui.views.lot_shares import lot_shares_chart
from tui.views.products import conditioning_text
from tui.views.run import DESIGN_NAMES
from tui.views.terminal import plain
from tui.widgets.chart import ChartView
from tui.widgets.columns import cut_name
from tui.widgets.fields import Field, probability
from tui.widgets.fitted_table import FittedTable
from tui.widgets.form import Values

_COLUMNS = (_("Pool"), "#", _("Started"), _("Lot"), _("Design"), _("Shots"), _("Unit"), _("Note"))


class LotsScreen(ProductLotsPage):
    TITLE = _("Pool lots")
    HELP = _(
        "One test is too small to tell which distribution a product's thresholds follow, but its "
        "lots together can. allfire checks that the lots are alike, pools them, and ranks the four "
        "distributions. The best is then offered for the product's next test.\n\n"
        "Runs of one lot are added together. Simulated and real runs are never pooled together, "
        "nor are different units. A run marked faulty was made before its assessment found an "
        "error in the equipment.\n\n"
        "Ctrl+L imports past lots from a sheet."
    )
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "pool", _("Pool"), tooltip=_("Pool the runs that are ticked")),
        Binding("enter,space", "tick", _("Tick"), key_display="Enter"),
        Binding("f6", "tick_all", _("All/none")),
        *PRODUCT_KEYS,
        Binding("f8", "settings", _("Settings"), tooltip=_("The reliability and the confidence")),
    ]
    DEFAULT_CSS = """
    LotsScreen ChartView { display: none; }
    LotsScreen.wide > Container { layout: horizontal; }
    LotsScreen.wide FittedTable { width: 82; }
    LotsScreen.wide ChartView, LotsScreen.tall ChartView { display: block; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._table, self._chart = FittedTable().add_class("panel"), ChartView()
        self._runs: list[RunTally] = []
        self._ticked: set[str] = set()
        self._options = PoolingOptions()

    def panels(self) -> ComposeResult:
        yield Container(self._table, self._chart)

    async def open_product(self, name: str) -> bool:
        if (runs := await self.attempt(lambda: product_runs(self.workspace.record, name))) is None:
            return False
        self._runs = runs
        self.set_heading(_("Pool the lots of {product}").format(product=name or MISSING))
        self._ticked = self._usual()
        self._show()
        self._table.focus()
        return True

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("pool", "tick", "tick_all", "settings"):
            return bool(self._runs)
        return super().check_action(action, parameters)

    def _usual(self) -> set[str]:
        return {run.procedure.id for run in usual_choice(self._runs)}

    def _chosen(self) -> list[RunTally]:
        return [run for run in self._runs if run.procedure.id in self._ticked]

    def _show(self) -> None:
        chosen = self._chosen()
        said = _("Runs ticked: {runs}. Lots: {lots}. Shots: {shots}. Press F5 to pool them.")
        lots, shots = len({run.lot for run in chosen}), sum(run.shots for run in chosen)
        self._table.border_title = plain(said.format(runs=len(chosen), lots=lots, shots=shots))
        self._table.show(_COLUMNS, list(map(self._row, self._runs)))
        self._show_chart()

    @on(FittedTable.RowHighlighted)
    def _show_chart(self) -> None:
        at_cursor = [run.lot for run in self._runs[self._table.cursor_row :][:1]]
        self._chart.show(lot_shares_chart(self._chosen(), at_cursor))

    def _row(self, run: RunTally) -> list[str]:
        about = run.procedure
        notes = {
            _("simulated"): about.simulated,
            _("faulty"): run.doubtful,
            _("reversed"): run.plan.reverse_from is not None,
            conditioning_text(run.conditions): run.conditions.conditioning_c is not None,
        }
        return [
            "[x]" if about.id in self._ticked else "[ ]",
            str(about.number),
            local_day(about.started),
            cut_name(about.lot),
            DESIGN_NAMES[run.plan.design],
            str(run.shots),
            run.plan.stimulus.unit,
            as_list(note for note, holds in notes.items() if holds),
        ]

    def action_tick(self) -> None:
        self._ticked ^= {self._runs[self._table.cursor_row].procedure.id}
        self._show()

    def on_data_table_row_selected(self) -> None:
        self.action_tick()

    def action_tick_all(self) -> None:
        self._ticked = set() if self._ticked else self._usual()
        self._show()

    def action_settings(self) -> None:
        def save(values: Values) -> None:
            self._options = replace(self._options, **values)

        fields = [
            Field(name, label, probability, exact(getattr(self._options, name)), hint)
            for name, label, hint in (
                (
                    "reliability",
                    _("Reliability"),
                    _("The fraction that fire at the all-fire level."),
                ),
                ("confidence", _("Confidence"), _("Of the all-fire level's one-sided bound.")),
            )
        ]
        self.app.push_screen(FormDialog(_("Settings"), fields, save, verb=_("Apply")))

    @work(exclusive=True, group="pooling")
    async def action_pool(self) -> None:
        chosen = self._chosen()
        if not conditioned_alike(chosen):
            said = _("Their items were in different states, and the result may hold for none.")
            question = Confirm(_("The runs were conditioned differently"), said, _("Pool anyway"))
            if not await self.app.push_screen_wait(question):
                return
        pooling = await self.attempt(
            lambda: pool_runs(chosen, self._options, mix_conditioning=True)
        )
        if pooling and self.is_active:
            await self.app.push_screen(PoolingScreen(pooling))
