"""A run's answer, staircase, shots and curve: all at once where there is room."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from gettext import gettext as _

import scipy.special  # noqa: F401 - with the bench, so that no shot waits while it loads
from textual.app import ComposeResult
from textual.containers import Container
from textual.message import Message
from textual.timer import Timer
from textual.widget import Widget
from textual.worker import get_current_worker

from analysis.sensitivity.calibration import Cancelled
from analysis.sensitivity.estimates import Analysis, MoreItems
from controller.assessment.campaign import read_campaign
from controller.bench.estimates import likelihood_estimate, under_any_distribution, with_advice
from controller.bench.runs import Run
from db.record import Record
from db.shots import Shot
from tui.errors import EXPECTED
from tui.views.answers.answer import Answer
from tui.views.answers.assessment import part_answer, part_name
from tui.views.answers.runs import container_answer, fixed_level_answer, sensitivity_answer
from tui.views.blocks import Chart
from tui.views.bounds import outlier_notice
from tui.views.curve import curve_chart
from tui.views.run import shot_columns, shot_row
from tui.views.run_estimates import design_warning
from tui.views.terminal import plain
from tui.widgets.answer import AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.chart import ChartView
from tui.widgets.staircase import MARKS, Staircase
from tui.widgets.table import WholeTable

_PAGES = ("staircase", "estimates", "shots", "curve")
# The next level is painted first, and the panels follow.
_AFTER_PAINTING_S = 0.06
_OUTCOME = 3  # of the shots' columns


class Panels(Container):
    DEFAULT_CSS = """
    Panels > * { display: none; height: 1fr; }
    Panels > AnswerPanel { display: none; height: auto; }
    Panels.staircase > Staircase, Panels.staircase > AnswerPanel, Panels.estimates > BlocksView,
    Panels.shots > DataTable, Panels.curve > ChartView { display: block; }
    Panels.roomy { layout: grid; grid-size: 2; grid-rows: 2fr 1fr; }
    Panels.roomy > * { display: block; }
    Panels.roomy > AnswerPanel { display: block; dock: top; }
    Panels.roomy > ChartView { row-span: 2; height: 100%; }
    Panels.roomy > BlocksView, Panels.roomy.flat > ChartView { display: none; }
    Panels.roomy.flat { grid-rows: 3 1fr; }
    Panels.roomy.flat > Staircase { column-span: 2; }
    Panels.roomy.flat > BlocksView { display: block; }
    """

    @dataclass
    class Figures(Message):
        run: Run
        title: str
        answer: Answer
        part: str = ""  # of an assessment
        curve: Chart | None = None
        warning: str | None = None  # None leaves the last one standing
        more_items: MoreItems | None = None

    def __init__(self, record: Record, run: Run, assessment: str | None) -> None:
        super().__init__(classes=_PAGES[0])
        # One level makes no curve.
        self._pages = _PAGES[:-1] if run.plan.design == "fixed" else _PAGES
        self._record, self._run, self._assessment = record, run, assessment
        self._listed: Sequence[Shot] = ()
        self._pending: Timer | None = None
        self._stopped = False  # figures that come then are not drawn: a key may be waiting
        self._staircase = Staircase(run.plan.shots)
        self.answer = AnswerPanel().add_class("quiet")
        self.answer.can_focus = True
        self._estimates = BlocksView(id="estimates", classes="panel")
        self._table = WholeTable(id="shots", classes="panel", cursor_type="row")
        self._table.border_title = _("Shots: Enter corrects one")
        self._curve = ChartView(id="curve")

    def compose(self) -> ComposeResult:
        self.set_class("curve" not in self._pages, "flat")
        yield from (self.answer, self._staircase, self._curve, self._estimates, self._table)

    def on_mount(self) -> None:
        self._table.add_columns(*map(plain, shot_columns(self._run.plan.stimulus.unit)))

    def on_resize(self) -> None:
        self.set_class(self.size.width >= 130 and self.size.height >= 24, "roomy")

    def turn_page(self) -> None:
        if self.has_class("roomy"):
            (self.answer if self._table.has_focus else self._table).focus()
            return
        page = next(name for name in self._pages if self.has_class(name))
        coming = self._pages[(self._pages.index(page) + 1) % len(self._pages)]
        self.remove_class(page).add_class(coming)
        takes_keys: dict[str, Widget] = {"shots": self._table, "estimates": self._estimates}
        takes_keys.get(coming, self.answer).focus()

    def show(self, run: Run, coming: float | None) -> None:
        self._run = run
        self.stop_estimating()
        self._pending = self.set_timer(_AFTER_PAINTING_S, partial(self._catch_up, coming))

    def stop_estimating(self) -> None:
        self._stopped = True
        if self._pending:
            self._pending.stop()
        self.workers.cancel_group(self, "estimates")

    def _catch_up(self, coming: float | None) -> None:
        self._stopped = False
        if self._run.plan.ordered:
            self._staircase.show(self._run.levels, self._run.responses, coming)
        self.answer.border_title = self._estimates.border_title = _("Estimates: out of date")
        self._list_shots()
        self.run_worker(partial(self._estimate, self._run), thread=True, group="estimates")

    def _list_shots(self) -> None:
        shots = self._run.shots
        if shots[: len(self._listed)] != self._listed:
            self._table.clear()
        for shot in shots[self._table.row_count :]:
            cells = [*map(plain, shot_row(self._run, shot, "%H:%M"))]
            if shot.valid:
                cells[_OUTCOME].stylize(MARKS[shot.fired][1])
            self._table.add_row(*cells, key=str(shot.number))
        self._table.move_cursor(row=len(shots) - 1)
        self._listed = shots

    def _estimate(self, run: Run) -> None:
        worker = get_current_worker()
        shots = len(run.with_earlier[0])
        title = _("Estimates from {shots} shots") if shots > 1 and run.valid else _("Estimates")
        title = title.format(shots=shots)
        try:
            for figures in self._figures(run, title, lambda: worker.is_cancelled):
                self.post_message(figures)
        except Cancelled:
            pass
        except EXPECTED as error:
            self.post_message(
                self.Figures(run, title, Answer(_("No estimate"), warnings=[str(error)]))
            )

    def _figures(self, run: Run, title: str, cancelled: Callable[[], bool]) -> Iterator[Figures]:
        """The quick ones first, and then those that take seconds."""
        record, unit = self._record, run.plan.stimulus.unit
        if run.plan.batch and run.procedure.parent:
            answer = container_answer(record, run.procedure.parent, run.plan.batch.container)
            yield self.Figures(run, title, answer)
            return
        key = self._assessment or run.procedure.parent
        campaign = read_campaign(record, key) if key else None
        figures = partial(self.Figures, run, part=part_name(campaign, run) if campaign else "")
        if run.plan.design == "fixed":
            answer = part_answer(campaign, run) if campaign else fixed_level_answer(record, run)
            yield figures(title, answer)
            return

        def answered(analysis: Analysis, *, calibrating: bool = False) -> Answer:
            own = sensitivity_answer(run, analysis, calibrating=calibrating)
            return part_answer(campaign, run, own.details) if campaign else own

        found = likelihood_estimate(run, calibrate=False)
        to_follow = bool(found.fit or run.end)
        yield figures(
            _("{title}: calibrating").format(title=title) if to_follow else title,
            answered(found, calibrating=to_follow),
            curve=curve_chart(found, unit, run.revision, marks=False),
            warning=outlier_notice(found) or design_warning(run) or "",
        )
        if to_follow:
            found = likelihood_estimate(run, calibrate=True, cancelled=cancelled)
            # A bound that swings from shot to shot would make the axis swing with it.
            curve = curve_chart(found, unit, run.revision) if run.end else None
            yield figures(title, answered(found), curve=curve)
        if run.end and not run.procedure.parent:
            found = with_advice(run, under_any_distribution(found, cancelled), cancelled)
            yield figures(title, answered(found), more_items=found.more_items)

    def on_panels_figures(self, figures: Figures) -> None:
        if self._stopped or figures.run is not self._run:
            figures.stop()
            return
        self.answer.border_title = self._estimates.border_title = figures.title
        self.answer.show(figures.answer)
        self._estimates.show(figures.answer.details)
        if figures.curve:
            self._curve.show(figures.curve)
