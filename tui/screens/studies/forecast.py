"""Simulating a study before any data, and handing its plan to the study's form."""

from collections.abc import Iterator, Sequence
from functools import partial
from gettext import gettext as _
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from analysis.life.arrhenius import YEAR_H
from analysis.life.data import LifeOptions
from analysis.life.forecast import MARGIN, StudyForecast, StudyInputs, forecast
from controller.ageing.forecast import planned
from db.remembered import recall
from db.studies.plan import StudyPlan
from tui.screens.dialogs import Reader
from tui.screens.form_page import FormPage
from tui.screens.simulation import SimulationPage
from tui.screens.studies.planning import outline_screen_for
from tui.views.blocks import Block, Paragraph
from tui.views.formats import exact
from tui.views.life import dist_names
from tui.views.study_forecast import forecast_answer, forecast_chart, forecast_tables, forecast_view
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    number,
    numbers,
    optional,
    positive,
    probability,
    whole,
)
from tui.widgets.form import Values


class StudyGuessesScreen(FormPage):
    TITLE = _("Simulate a study")
    REMEMBER_AS = "study-guesses"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "submit", _("Simulate"))]
    HELP = _(
        "Before any item is used, simulate studies of a product like the one you guess at. You "
        "get pull times that fit the months, the chance of showing the required life, the bound "
        "to expect, and what a wrong guess would cost.\n\n"
        "The standard gives each temperature an equal share of the items. The best shares often "
        "show more, and are a departure from it."
    )

    def starting_values(self) -> Typed:
        # Not the demo's suggestions: its `life` is a durability test's.
        return recall(self.workspace.record, self.REMEMBER_AS)

    def fields(self) -> Sequence[Field]:
        return [
            *grouped(
                _("Requirement and resources"),
                Field(
                    "years",
                    _("Required years"),
                    positive,
                    "",
                    _("The storage life that is required."),
                ),
                Field(
                    "items", _("Items"), whole(4, 50_000), "720", _("The items that can be aged.")
                ),
                Field("months", _("Months"), positive, "12", _("The longest time in a chamber.")),
                Field("use", _("Storage (°C)"), number, exact(StudyPlan.use_temperature_c)),
            ),
            *grouped(
                _("Guesses"),
                Field(
                    "life",
                    _("True life (years)"),
                    optional(positive),
                    hint=_("A guess of the true life. By default, twice the required one."),
                ),
                Field(
                    "activation_ev",
                    _("Activation (eV)"),
                    positive,
                    exact(StudyPlan.activation_ev),
                    _("A guess of the activation energy."),
                ),
                Field(
                    "sigma",
                    "sigma",
                    positive,
                    exact(StudyInputs.sigma),
                    _("A guess of the spread of ln(life)."),
                ),
            ),
            *grouped(
                _("The test"),
                Field(
                    "temperatures",
                    _("Temperatures (°C)"),
                    lambda typed: sorted(numbers(typed)),
                    " ".join(map(exact, StudyInputs.temperatures)),
                    _("One for each chamber, with spaces between them."),
                ),
                Field(
                    "pulls",
                    _("Pulls"),
                    whole(2, 20),
                    str(StudyInputs.pulls),
                    _("The pulls at each temperature."),
                ),
            ),
            *folded(
                Field(
                    "end",
                    _("End of life"),
                    probability,
                    exact(StudyPlan.end_of_life),
                    _("The fraction failed at which storage life is over."),
                ),
                Field("confidence", _("Confidence"), probability, "0.95"),
                Field("dist", _("Distribution"), choices=list(dist_names().items())),
            ),
        ]

    def preview(self, values: Values) -> Iterator[Block]:
        self.submit(values)
        yield Paragraph(_("Press F5 to simulate."), "conclusion")

    def submit(self, values: Values) -> StudyInputs:
        plain = "items", "months", "activation_ev", "sigma", "temperatures", "pulls", "dist"
        return StudyInputs(
            LifeOptions(values["use"], values["end"], values["confidence"]),
            values["years"] * YEAR_H,
            life_h=(values["life"] or MARGIN * values["years"]) * YEAR_H,
            **{name: values[name] for name in plain},
        )

    def done(self, result: StudyInputs) -> None:
        page = _StudyForecastScreen(partial(forecast, result), forecast_view)
        self.app.push_screen(page, lambda _none: self._back_from(page))

    def _back_from(self, page: "_StudyForecastScreen") -> None:
        if page.chosen:
            self.app.switch_screen(outline_screen_for(page.chosen))
        else:
            self.form.reopen()


class _StudyForecastScreen(SimulationPage[StudyForecast]):
    TITLE = _("Simulate a study")
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "use(False)", _("Use equal shares")),
        Binding("f6", "use(True)", _("Use best shares")),
        DETAILS,
    ]
    HELP = _(
        "Up, Down, PgUp and PgDn scroll. F5 or F6 takes the temperatures, the samples and the "
        "pull times to the study's form, where they can still be changed.\n\n"
        "Esc stops the simulation, and goes back to the guesses."
    )

    DEFAULT_CSS = """
    _StudyForecastScreen BlocksView { width: 1fr; }
    _StudyForecastScreen ChartView { display: none; }
    _StudyForecastScreen.wide BlocksView { width: 82; }
    _StudyForecastScreen.wide ChartView { display: block; }
    """

    chosen: StudyPlan | None = None  # once F5 or F6 is pressed

    def results(self, found: StudyForecast) -> ComposeResult:
        answer, tables = AnswerPanel(), BlocksView(forecast_tables(found), classes="panel")
        tables.border_title = _("Details")
        yield from (answer, Horizontal(tables, ChartView(forecast_chart(found))))
        self.call_next(answer.show, forecast_answer(found))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if (action, parameters) == ("use", (True,)):
            return self.found is not None and self.found.best != self.found.equal
        return super().check_action("use" if action == "details" else action, parameters)

    def action_details(self) -> None:
        if self.found:
            self.app.push_screen(Reader(self.title or "", forecast_view(self.found)))

    def action_use(self, best: bool) -> None:
        if not self.workspace.config.chambers:
            self.complain(_("This bench has no chambers yet. Add them in the settings (F12)."))
        elif found := self.found:
            self.chosen = planned(found, found.best if best else found.equal)
            self.dismiss()
