"""One study: the thing to do now, its containers, and its temperatures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from typing import Any, ClassVar

from rich.text import Text
from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Static

from controller.ageing.departures import StudyDeparture, study_departures
from controller.ageing.progress import ContainerStage, Job, StudyTask, stage
from controller.ageing.status import StudyStatus, study_status
from db.studies.chamber_events import chamber_events
from db.studies.schedule import AwaitedPull, awaited_pulls
from db.studies.study import Container, Study
from tui.screens.dialogs import Menu, Reader
from tui.screens.page import Page
from tui.screens.studies import pulls, steps
from tui.screens.studies.notes import assessment_dialog, notes_dialog
from tui.screens.studies.options import Option, container_options, ways_to_test
from tui.views import study as view
from tui.views import study_notes, study_record
from tui.views.answers.answer import Answer
from tui.views.blocks import Block, Chart, Heading, Paragraph
from tui.views.container_test import bench_tests_view
from tui.views.formats import local_time
from tui.views.pull_calendar import agenda, outside_hours
from tui.views.terminal import coloured, plain
from tui.widgets.answer import DETAILS, AnswerPanel
from tui.widgets.blocks import BlocksView
from tui.widgets.live_table import LiveTable

_LIFE_SHOWN_S = 10
_SIDE_FROM_WIDTH = 130
_NUMBER_COLUMNS, _STATE_COLUMN = (0, 1, 2, 5, 6, 7, 8), 4
_STATE_STYLES = {
    ContainerStage.OVERDUE: "bold red",
    ContainerStage.DUE: "bold yellow",
    ContainerStage.READY: "bold yellow",
    ContainerStage.TESTED: "green",
    ContainerStage.UNUSED: "dim",
}


def _life_so_far(study: Study) -> tuple[str, Answer, list[Chart]]:
    """Its conclusion, its answer, and its ageing curves if it has any."""
    # The estimates are slow to load.
    from controller.ageing.choices import Choices
    from tui.views.answers.life import life_answer
    from tui.views.study_life import study_life

    life = study_life(study, Choices.recorded(study))
    return life.conclusion, life_answer(life), [each for each in life.charts[1:2] if each.series]


def _task_in_hand(current: StudyStatus) -> StudyTask | None:
    task = next(iter(current.to_do()), None)
    return task if task and task.job not in (Job.REST, Job.WAIT) else None


class StudyScreen(Page):
    HELP = _(
        "The box at the top says what to do now, and F5 does it. Enter offers all that can be done "
        "with the container under the cursor: an early pull, a correction, an exclusion, stopping "
        "its temperature, ending the study.\n\n"
        "Hours count from one hour after loading. Out h is the part of them out of band, and "
        "Unknown h the part without readings, which is never filled in. The mean kinetic "
        "temperature and the equivalent hours cover the known part.\n\n"
        "Samples rest for 2 hours after a pull before results can be entered. A ! beside a count "
        "marks a change of operator or instrument."
    )
    AUTO_FOCUS = "LiveTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f5", "next", _("Do it"), show=False, tooltip=_("Do what the box at the top says")),
        Binding("enter", "options", _("Options"), tooltip=_("All that the container allows")),
        Binding("f6", "calendar", _("Calendar"), tooltip=_("The pulls to come, by weeks")),
        Binding("f7", "record", _("Record"), tooltip=_("Plan, samples, results and departures")),
        Binding("f8", "life", _("Life"), tooltip=_("The storage life so far")),
        Binding(
            "f9", "write", _("Write"), tooltip=_("Write for the report, or assess a departure")
        ),
        replace(DETAILS, show=False, tooltip=_("The storage life so far, in full")),
    ]
    DEFAULT_CSS = """
    StudyScreen #now { height: auto; padding: 0 1; border: round $border-blurred;
                       border-title-color: $foreground; border-title-style: bold;
                       border-subtitle-color: $primary; border-subtitle-style: bold; }
    StudyScreen #now.due { border: round $warning; background: $warning 12%; pointer: pointer; }
    StudyScreen #containers { width: 80; max-width: 100%; }
    StudyScreen #details { height: 4; border-top: solid $border-blurred;
                           border-title-color: $text; }
    StudyScreen #side { width: 1fr; }
    StudyScreen AnswerPanel, StudyScreen #curves { display: none; }
    StudyScreen #curves { height: 1fr; padding: 0; }
    StudyScreen.tall.plotted #curves { display: block; }
    StudyScreen.tall.plotted #temperatures { height: auto; max-height: 30%; }
    StudyScreen #curves > ChartView { height: 100%; margin: 0; }
    StudyScreen #temperatures { height: 1fr; }
    """

    def __init__(self, study: str) -> None:
        super().__init__()
        self._key = study
        self._status: StudyStatus | None = None
        self._pulls: list[AwaitedPull] = []
        self._conclusion: str | None = None  # until the life is first estimated
        self._table = LiveTable(_NUMBER_COLUMNS)
        self._life, self._curves = AnswerPanel(), BlocksView(id="curves")
        self._temperatures = BlocksView(id="temperatures", classes="panel")
        self._curves.can_focus = False
        self._life.border_title = _("Storage life so far")
        self._temperatures.border_title = _("Temperatures")

    def reported(self) -> list[str]:
        return [self._key]

    def body(self) -> ComposeResult:
        yield Static(id="now")
        with Horizontal():
            yield Vertical(self._table, BlocksView(id="details"), id="containers")
            yield Vertical(self._life, self._curves, self._temperatures, id="side")

    def on_mount(self) -> None:
        self.set_interval(2, self.on_screen_resume)

    def on_resize(self, event: events.Resize) -> None:
        self.query_one("#side").display = event.size.width >= _SIDE_FROM_WIDTH

    @on(events.Click, "#now.due")
    async def _now_clicked(self) -> None:
        await self.action_next()

    async def on_screen_resume(self) -> None:
        if self.is_active and (found := await self.attempt(self._read)):
            before = self._status
            self._status, self._pulls = found
            self._show(self._status)
            # The cursor goes to the next task, but only when something was recorded.
            if not before or before.study != self._status.study:
                self._point_at_task(self._status)
                self.run_worker(self._estimate_life(self._status.study), exclusive=True)

    async def _estimate_life(self, study: Study) -> None:
        found = await self.attempt(partial(_life_so_far, study)) if study.findings() else None
        conclusion, answer, curves = found or ("", Answer(""), [])
        before, self._conclusion = self._conclusion, conclusion
        self._life.show(answer)
        self._life.display = bool(found)
        self._curves.show(curves)
        self.set_class(bool(curves), "plotted")
        if found and before not in (None, conclusion) and not self.query_one("#side").display:
            self.notify(conclusion, timeout=_LIFE_SHOWN_S)

    def _read(self) -> tuple[StudyStatus, list[AwaitedPull]]:
        record, now = self.workspace.record, self.workspace.ageing_clock.now()
        found = study_status(record, self.workspace.config, self._key, now)
        return found, [p for p in awaited_pulls(record) if p.study == found.study.procedure.id]

    def _show(self, current: StudyStatus) -> None:
        mark = self.simulated_mark(current.study.procedure.simulated)
        self.set_heading(f"{mark}  {view.heading(current)}".lstrip())
        task, note = view.now_lines(current)
        for warning in self._outside_hours(current):
            note += f"\n! {warning.text} " + _("Enter: Options")
        now = self.query_one("#now", Static)
        now.border_title = _("Now, {time}").format(time=local_time(current.now))
        now.border_subtitle = _("F5: Do it") if _task_in_hand(current) else ""
        now.update(plain(task, "bold") + plain(f"\n{note}", "not bold"))
        now.set_class(bool(_task_in_hand(current)), "due")
        table, rows = view.containers(current), []
        for container, texts in zip(current.study.containers, table.rows, strict=True):
            reached, cells = stage(current.study, container, current.now), list[str | Text](texts)
            style = "" if container.exclusion else _STATE_STYLES.get(reached, "")
            cells[_STATE_COLUMN] = coloured(texts[_STATE_COLUMN], style)
            rows.append(cells)
        self._table.show(table.columns, rows)
        awaited = agenda(self._pulls, current.now, self.workspace.config.working_hours)
        next_pulls: list[Block] = [Heading(_("Next pulls")), awaited]
        if self._curves.display or not self._pulls:
            next_pulls = []
        self._temperatures.show([view.temperatures(current.study), *next_pulls])
        self.on_data_table_row_highlighted()

    def _point_at_task(self, current: StudyStatus) -> None:
        for task in current.to_do()[:1]:
            if task.container:
                self._table.move_cursor(row=current.study.containers.index(task.container))

    def on_data_table_row_highlighted(self) -> None:
        if current := self._status:
            container = current.study.containers[self._table.cursor_row]
            details = self.query_one("#details", BlocksView)
            details.border_title = view.container_name(container)
            details.show(view.container_details(current, container))

    def on_data_table_row_selected(self) -> None:
        self.action_options()

    async def action_next(self) -> None:
        await self.on_screen_resume()
        if not (current := self._status) or not self.is_active:
            return
        if not (task := _task_in_hand(current)):
            self.notify(_("There is nothing to do now. Enter shows what can be done."))
        elif not task.container:
            self.app.push_screen(steps.end(self.workspace, current.study))
        elif task.job is Job.STOP and task.temperature_c is not None:
            self.app.push_screen(steps.stop(self.workspace, current.study, task.temperature_c))
        elif self._first_test(current.study, task):
            ways = dict(ways_to_test(self.workspace, current.study, task.container))
            self._offer(view.container_name(task.container), ways)
        else:
            _label, screen = next(self._options(current, task.container))
            self.app.push_screen(screen())

    def _first_test(self, study: Study, task: StudyTask) -> bool:
        """Whether it is still open if this study is tested at the bench or by hand."""
        begun = any(each.run or each.result for each in study.containers)
        return task.job in (Job.TEST, Job.BASELINE) and bool(self.workspace.cycle) and not begun

    def action_options(self) -> None:
        if current := self._status:
            container = current.study.containers[self._table.cursor_row]
            self._offer(view.container_name(container), dict(self._options(current, container)))

    def _offer(self, title: str, screens: Mapping[str, Callable[[], Screen[Any]]]) -> None:
        def chosen(label: str | None) -> None:
            if label:
                self.app.push_screen(screens[label]())

        if screens:
            self.app.push_screen(Menu(title, [(label, label) for label in screens]), chosen)

    def _options(self, current: StudyStatus, container: Container) -> Iterator[Option]:
        outside = bool(self._outside_hours(current))
        return container_options(self.workspace, current, container, outside_hours=outside)

    def _outside_hours(self, current: StudyStatus) -> list[Paragraph]:
        return outside_hours(self._pulls, current.now, self.workspace.config.working_hours)

    def action_calendar(self) -> None:
        if self._status:
            self.app.push_screen(pulls.CalendarReader(self.workspace, self._pulls))

    async def _departures(self, current: StudyStatus) -> list[StudyDeparture] | None:
        """None if they cannot be read, or the screen was left meanwhile."""
        record = self.workspace.record
        found = await self.attempt(partial(study_departures, record, current.study, current.now))
        return found if self.is_active else None

    async def action_write(self) -> None:
        if not (current := self._status) or (found := await self._departures(current)) is None:
            return
        about = self.workspace, current.study
        screens = {_("Write for the report"): partial(notes_dialog, *about)}
        for each in found:
            label = _("Assess: {departure}").format(departure=each.text)
            screens[label] = partial(assessment_dialog, *about, each)
        self._offer(_("Write"), screens)

    async def action_record(self) -> None:
        if not (current := self._status):
            return
        study = current.study
        events = await self.attempt(partial(chamber_events, self.workspace.record, study))
        if (found := await self._departures(current)) is None:
            return
        container = study.containers[self._table.cursor_row]
        parts = {
            _("Plan and instruments"): study_record.plan(study, current.revision)
            + study_record.instruments(study, current.now),
            _("Assignment of samples"): study_record.assignment(study),
            _("Results"): study_record.results(study) + study_notes.sensitive_parameter(study),
            _("Values: {container}").format(
                container=view.container_name(container)
            ): study_record.raw_data(study, container),
            _("Tests at the bench"): bench_tests_view(self.workspace.record, study),
            _("Exposure"): study_record.exposure(study),
            _("Alarms and set points"): study_notes.chamber_log(events),
            _("Departures and corrections"): study_notes.departures(study, found)
            + study_record.corrections(study),
        }
        readers = {
            name: partial(Reader, view.title(study), part) for name, part in parts.items() if part
        }
        self._offer(_("Record"), readers)

    def action_details(self) -> None:
        if details := self._life.answer.details:
            self.app.push_screen(Reader(_("Storage life so far"), details))

    def action_life(self) -> None:
        from tui.screens.studies.life import LifeScreen

        self.app.push_screen(LifeScreen(self._key))
