"""What a study says so far of storage life."""

import asyncio
from dataclasses import replace
from gettext import gettext as _
from typing import ClassVar

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid
from textual.widget import Widget
from textual.widgets import Tab, Tabs

from controller.ageing.choices import Choices
from controller.ageing.life import suggest_pulls
from controller.ageing.status import current_study
from controller.punctuation import with_colon
from db.studies.study import Study
from tui.errors import EXPECTED
from tui.screens.dialogs import Reader
from tui.screens.page import Page
from tui.screens.studies.life_forms import (
    choices_dialog,
    converted,
    converter_dialog,
    exclusion_dialog,
)
from tui.views.answers.answer import Answer
from tui.views.answers.life import life_answer
from tui.views.blocks import Block, Chart
from tui.views.life_planning import pull_times_view
from tui.views.study import title
from tui.views.study_life import StudyLife, pulls_table, study_life
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.form import Values
from tui.widgets.live_table import LiveTable
from tui.widgets.refresher import repeat_while_in_view

_CHARTS = ("probability", "ageing", "arrhenius")


class LifeScreen(Page):
    HELP = _(
        "The life by GJB 736.13 comes first. The joint fit takes all temperatures at once, and "
        "adds a lower bound. Both follow the record: each new result shows here.\n\n"
        "On a small terminal, Left and Right go through the result, the three plots and the pulls. "
        "The result scrolls, down to the validity checks and the suggested pull times.\n\n"
        "To leave a pull out, or to reinstate it, choose it among the pulls and press Enter. The "
        "reason is recorded, and stays in view. The settings are recorded too, and the report uses "
        "them."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "turn(1)", _("Panel"), key_display="← →", priority=True),
        Binding("left", "turn(-1)", show=False, priority=True),
        Binding("f5", "settings", _("Settings"), tooltip=_("Change the question or the model")),
        Binding("f6", "exclude", _("Exclude"), tooltip=_("Exclude or reinstate a pull")),
        Binding("f7", "convert", _("Test hours"), tooltip=_("Turn a storage life into test hours")),
        Binding("enter", "exclude", show=False),
        replace(DETAILS, show=False),
    ]
    AUTO_FOCUS = "#result"
    DEFAULT_CSS = """
    LifeScreen DataTable { border-subtitle-color: $text-muted; }
    LifeScreen > Tabs Tab { color: $text-muted; }
    LifeScreen > Tabs Tab.-active { color: $foreground; text-style: bold; }
    LifeScreen > Grid { height: 1fr; grid-size: 1 1; }
    LifeScreen > Grid > .panel { display: none; height: 100%; }
    LifeScreen > Grid > .panel.current, LifeScreen.roomy > Grid > .panel { display: block; }
    LifeScreen.roomy > Tabs { display: none; }
    LifeScreen.roomy > Grid { grid-size: 6 2; }
    LifeScreen.roomy > Grid > .panel { column-span: 3; }
    LifeScreen.roomy > Grid > ChartView.panel { column-span: 2; }
    """

    def __init__(self, procedure_id: str) -> None:
        super().__init__()
        self._procedure_id = procedure_id
        self._latest: Study | None = None  # ahead of the one shown, while it is computed
        self._study: Study | None = None
        self._life, self._answer = StudyLife(""), Answer(_("Computing..."))

    def body(self) -> ComposeResult:
        names = {
            "result": _("Result"),
            "probability": _("Probability plot"),
            "ageing": _("Ageing curves"),
            "arrhenius": _("Arrhenius plot"),
            "pulls": _("Pulls"),
        }
        tabs = Tabs(*(Tab(label, id=f"tab-{name}") for name, label in names.items()))
        tabs.can_focus = False
        panels: list[Widget] = [
            *(ChartView(id=name) for name in _CHARTS),
            BlocksView(id="result", classes="panel current"),
            LiveTable(numbers=range(5), id="pulls").add_class("panel"),
        ]
        for panel in panels:
            panel.border_title = names[panel.id or ""]
        panels[-1].border_subtitle = _("Enter: Exclude or reinstate")
        yield AnswerPanel(self._answer.verdict)
        yield tabs
        yield Grid(*panels)

    def on_mount(self) -> None:
        self._compute()
        repeat_while_in_view(self, 5, self._follow_record)

    def reported(self) -> list[str]:
        return [self._procedure_id]

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= 140 and event.size.height >= 40, "roomy")
        self._show_answer()

    def _show_answer(self) -> None:
        """On a small terminal a plot needs the room that the large verdict takes."""
        small = self.query_one(Tabs).active not in ("", "tab-result") and not self.has_class(
            "roomy"
        )
        answer = self._answer
        if small and answer.key:  # the bound must not go with its large digits
            bound = _("at least {lower} years").format(lower=answer.key.digits)
            answer = replace(answer, verdict=with_colon(answer.verdict, bound))
        self.query_one(AnswerPanel).set_class(small, "quiet").show(answer)

    async def _follow_record(self) -> None:
        if self._latest and await self.attempt(self._read) != self._latest:
            self._compute()

    def _read(self) -> Study:
        return current_study(self.workspace.record, self._procedure_id)

    @work(exclusive=True)
    async def _compute(self) -> None:
        study = self._latest = await self.attempt(self._read)
        if not study:
            return
        heading = _("{study}: storage life").format(study=title(study))
        self.set_heading(f"{self.simulated_mark(study.procedure.simulated)}  {heading}".lstrip())
        choices = Choices.recorded(study)
        now = self.workspace.ageing_clock.now()

        def compute() -> tuple[StudyLife, list[Block]]:
            life = study_life(study, choices)
            joint = life.estimate.joint if life.estimate else None
            return life, pull_times_view(suggest_pulls(study, joint, now) if joint else {})

        try:
            self._show(study, *await asyncio.to_thread(compute))
        except EXPECTED as error:
            self._show(study, StudyLife(str(error)), [])

    def _show(self, study: Study, life: StudyLife, suggestions: list[Block]) -> None:
        self._study, self._life = study, life
        answer = life_answer(life)
        self._answer = replace(answer, details=[*answer.details, *suggestions])
        self._show_answer()
        self.query_one(BlocksView).show([*life.calculation, *suggestions])
        for place, name in enumerate(_CHARTS):
            view = self.query_one(f"#{name}", ChartView)
            view.show(life.charts[place] if life.charts else _blank(str(view.border_title)))
        pulls = pulls_table(study)
        self.query_one(LiveTable).show(pulls.columns, pulls.rows)

    def on_tabs_tab_activated(self, event: Tabs.TabActivated) -> None:
        for panel in self.query("Grid > .panel"):
            panel.set_class(event.tab.id == f"tab-{panel.id}", "current")
        self._show_answer()
        current = self.query_one("Grid > .current")
        self.set_focus(current if current.can_focus else None)

    def action_turn(self, by: int) -> None:
        tabs = self.query_one(Tabs)
        if self.has_class("roomy"):
            self.focus_next()
        elif by > 0:
            tabs.action_next_tab()
        else:
            tabs.action_previous_tab()

    def action_details(self) -> None:
        self.app.push_screen(Reader(self.title or "", self._answer.details))

    def action_settings(self) -> None:
        if not self._latest:
            return

        def apply(values: Values | None) -> None:
            if values:
                self._answer = Answer(_("Computing..."))
                self._show_answer()
                self._compute()

        self.app.push_screen(choices_dialog(self.workspace, self._latest), apply)

    def action_exclude(self) -> None:
        table = self.query_one(LiveTable)
        if table.has_focus:
            self.on_data_table_row_selected()
        else:
            self.query_one(Tabs).active = "tab-pulls"
            table.focus()

    def on_data_table_row_selected(self) -> None:
        def recompute(saved: Values | None) -> None:
            if saved:
                self._compute()

        if self._study and (findings := self._study.findings()):
            finding = findings[self.query_one(LiveTable).cursor_row]
            dialog = exclusion_dialog(self.workspace, self._study.procedure.id, finding)
            self.app.push_screen(dialog, recompute)

    def action_convert(self) -> None:
        estimate = self._life.estimate
        if not estimate or not estimate.joint:
            self.complain(_("Test hours need the joint fit, and there is none yet."))
            return

        def show(values: Values | None) -> None:
            if values:
                self.app.push_screen(Reader(_("Test hours"), converted(estimate, values)))

        self.app.push_screen(converter_dialog(estimate), show)


def _blank(name: str) -> Chart:
    return Chart(name, "", "", [])
