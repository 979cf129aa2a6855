"""One study: the thing to do now, its containers, and its temperatures."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from gettext import gettext as _
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.events import Resize
from textual.screen import Screen
from textual.widgets import Static

from controller.ageing.departures import StudyDeparture, study_departures
from controller.ageing.moves import MOVABLE
from controller.ageing.progress import INSIDE, ContainerStage, Job, StudyTask, stage
from controller.ageing.status import StudyStatus, study_status
from controller.workspace import Workspace
from db.studies.chamber_events import chamber_events
from db.studies.schedule import AwaitedPull, awaited_pulls
from db.studies.study import Container, Study
from tui.screens.dialogs import Menu, Reader
from tui.screens.page import Page
from tui.screens.studies import pulls, steps
from tui.screens.studies.notes import assessment_dialog, notes_dialog
from tui.screens.studies.results import results_screen
from tui.views import study as view
from tui.views import study_notes, study_record
from tui.views.blocks import Heading, Paragraph
from tui.views.container_test import bench_tests_view
from tui.views.formats import local_time
from tui.views.pull_calendar import agenda, outside_hours
from tui.views.terminal import plain
from tui.widgets.blocks import BlocksView
from tui.widgets.live_table import LiveTable

_Option = tuple[str, Callable[[], Screen[Any]]]
_LIFE_SHOWN_S = 10


def _life_summary(study: Study) -> str:
    # The estimates are slow to load.
    from tui.views.study_life import life_summary

    return life_summary(study)


def _bench_screen(workspace: Workspace, study: Study, container: Container) -> Screen[Any]:
    # The bench is slow to load.
    from tui.screens.studies.bench_tests import bench_screen

    return bench_screen(workspace, study, container)


def _from_shots(container: Container) -> list[int]:
    return (
        [each.number for each in container.result.samples if each.shot] if container.result else []
    )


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
    ]
    DEFAULT_CSS = """
    StudyScreen #now { height: auto; padding: 0 1; border: round $accent;
                       border-subtitle-color: $primary; border-subtitle-style: bold; }
    StudyScreen #containers { width: 80; max-width: 100%; }
    StudyScreen #details { height: 4; border-top: solid $border-blurred;
                           border-title-color: $text; }
    StudyScreen #side { width: 1fr; }
    """

    def __init__(self, study: str) -> None:
        super().__init__()
        self._key = study
        self._standing: StudyStatus | None = None
        self._pulls: list[AwaitedPull] = []
        self._life: str | None = None  # until it is first estimated
        self._table = LiveTable()

    def reported(self) -> list[str]:
        return [self._key]

    def body(self) -> ComposeResult:
        yield Static(id="now", classes="panel")
        with Horizontal():
            with Vertical(id="containers"):
                yield self._table
                yield BlocksView(id="details")
            yield BlocksView(id="side", classes="panel")

    def on_mount(self) -> None:
        self.set_interval(2, self.on_screen_resume)

    def on_resize(self, event: Resize) -> None:
        self.query_one("#side").display = event.size.width >= 130

    async def on_screen_resume(self) -> None:
        if self.is_active and (found := await self.attempt(self._read)):
            before = self._standing
            self._standing, self._pulls = found
            self._show(self._standing)
            # The cursor goes to the next task, but only when something was recorded.
            if not before or before.study != self._standing.study:
                self._point_at_task(self._standing)
                self.run_worker(self._estimate_life(self._standing.study), exclusive=True)

    async def _estimate_life(self, study: Study) -> None:
        life = await self.attempt(partial(_life_summary, study)) if study.findings() else None
        before, self._life = self._life, life or ""
        if self._standing:
            self._show(self._standing)
        if life and before not in (None, life) and not self.query_one("#side").display:
            self.notify(life, timeout=_LIFE_SHOWN_S, markup=False)

    def _read(self) -> tuple[StudyStatus, list[AwaitedPull]]:
        record, now = self.workspace.record, self.workspace.ageing_clock.now()
        found = study_status(record, self.workspace.config, self._key, now)
        return found, [p for p in awaited_pulls(record) if p.study == found.study.procedure.id]

    def _show(self, current: StudyStatus) -> None:
        self.set_heading(view.title(current.study))
        task, note = view.now_lines(current)
        for warning in self._outside_hours(current):
            note += f"\n! {warning.text} " + _("Enter: Options")
        now = self.query_one("#now", Static)
        now.border_title = _("Now, {time}").format(time=local_time(current.now))
        now.border_subtitle = _("F5: Do it") if _task_in_hand(current) else ""
        now.update(plain(task, "bold") + plain(f"\n{note}", "not bold"))
        table = view.containers(current)
        self._table.show(table.columns, table.rows)
        self.query_one("#side", BlocksView).show(
            [
                *([Heading(_("Storage life so far")), Paragraph(self._life)] if self._life else ()),
                Heading(_("Temperatures")),
                view.temperatures(current.study),
                Heading(_("Next pulls")),
                agenda(self._pulls, current.now, self.workspace.config.working_hours),
            ]
        )
        self.on_data_table_row_highlighted()

    def _point_at_task(self, current: StudyStatus) -> None:
        for task in current.to_do()[:1]:
            if task.container:
                self._table.move_cursor(row=current.study.containers.index(task.container))

    def on_data_table_row_highlighted(self) -> None:
        if current := self._standing:
            container = current.study.containers[self._table.cursor_row]
            details = self.query_one("#details", BlocksView)
            details.border_title = view.container_name(container)
            details.show(view.container_details(current, container))

    def on_data_table_row_selected(self) -> None:
        self.action_options()

    async def action_next(self) -> None:
        await self.on_screen_resume()
        if not (current := self._standing) or not self.is_active:
            return
        if not (task := _task_in_hand(current)):
            self.notify(_("There is nothing to do now. Enter shows what can be done."))
        elif not task.container:
            self.app.push_screen(steps.end(self.workspace, current.study))
        elif task.job is Job.STOP and task.temperature_c is not None:
            self.app.push_screen(steps.stop(self.workspace, current.study, task.temperature_c))
        elif self._first_test(current.study, task):
            ways = dict(self._testing(current.study, task.container))
            self._offer(view.container_name(task.container), ways)
        else:
            _label, screen = next(self._options(current, task.container))
            self.app.push_screen(screen())

    def _first_test(self, study: Study, task: StudyTask) -> bool:
        """Whether it is still open if this study is tested at the bench or by hand."""
        begun = any(each.run or each.result for each in study.containers)
        return task.job in (Job.TEST, Job.BASELINE) and bool(self.workspace.cycle) and not begun

    def action_options(self) -> None:
        if current := self._standing:
            container = current.study.containers[self._table.cursor_row]
            self._offer(view.container_name(container), dict(self._options(current, container)))

    def _offer(self, title: str, screens: Mapping[str, Callable[[], Screen[Any]]]) -> None:
        def chosen(label: str | None) -> None:
            if label:
                self.app.push_screen(screens[label]())

        if screens:
            self.app.push_screen(Menu(title, [(label, label) for label in screens]), chosen)

    def _options(self, current: StudyStatus, container: Container) -> Iterator[_Option]:
        """The container's next step comes first."""
        workspace, study, t = self.workspace, current.study, container.temperature_c
        reached = stage(study, container, current.now)
        about = workspace, study, container
        if reached is ContainerStage.UNLOADED and t is not None:
            yield _("Load {t:g} °C").format(t=t), partial(steps.load, workspace, current, t)
        if reached in INSIDE:
            yield _("Pull it"), partial(steps.pull, *about)
        if reached in MOVABLE:
            yield _("Move its pull"), partial(pulls.move, *about)
        if reached in (ContainerStage.READY, ContainerStage.TESTED):
            yield from self._testing(study, container)
        if container.pull and (pulled_at := container.pull.pulled_at) is not None:
            yield _("Correct its time of pulling"), partial(steps.correct_pull, *about, pulled_at)
        if container.pull and container.result:
            label = _("Reinstate it") if container.exclusion else _("Exclude it")
            yield label, partial(steps.exclude, *about)
        if study.over:
            return
        if self._outside_hours(current):
            yield _("Move the pulls into working hours"), partial(pulls.move_all, workspace, study)
        yield _("Save labels to print"), partial(pulls.labels_dialog, workspace, study)
        if t is not None and not study.stop(t):
            yield _("Stop {t:g} °C").format(t=t), partial(steps.stop, workspace, study, t)
        yield _("End the study"), partial(steps.end, workspace, study)

    def _outside_hours(self, current: StudyStatus) -> list[Paragraph]:
        return outside_hours(self._pulls, current.now, self.workspace.config.working_hours)

    def _testing(self, study: Study, container: Container) -> Iterator[_Option]:
        about = self.workspace, study, container
        at_bench, by_hand = partial(_bench_screen, *about), partial(results_screen, *about)
        if run := container.run:
            yield _("Open its shots") if run.ended else _("Go on at the bench"), at_bench
            if run.ended and len(_from_shots(container)) < len(container.samples):
                yield _("Enter the samples that the bench could not judge"), by_hand
        elif container.result:
            yield _("Correct its results"), by_hand
        else:
            ways = [(_("Test it at the bench"), at_bench)] if self.workspace.cycle else []
            # The way that the study has gone so far comes first.
            typed = any(each.result and not each.run for each in study.containers)
            ways.insert(0 if typed else 1, (_("Enter its results"), by_hand))
            yield from ways

    def action_calendar(self) -> None:
        if self._standing:
            self.app.push_screen(pulls.CalendarReader(self.workspace, self._pulls))

    async def _departures(self, current: StudyStatus) -> list[StudyDeparture] | None:
        """None if they cannot be read, or the screen was left meanwhile."""
        record = self.workspace.record
        found = await self.attempt(partial(study_departures, record, current.study, current.now))
        return found if self.is_active else None

    async def action_write(self) -> None:
        if not (current := self._standing) or (found := await self._departures(current)) is None:
            return
        about = self.workspace, current.study
        screens = {_("Write for the report"): partial(notes_dialog, *about)}
        for each in found:
            label = _("Assess: {departure}").format(departure=each.text)
            screens[label] = partial(assessment_dialog, *about, each)
        self._offer(_("Write"), screens)

    async def action_record(self) -> None:
        if not (current := self._standing):
            return
        study = current.study
        events = await self.attempt(partial(chamber_events, self.workspace.record, study))
        if (found := await self._departures(current)) is None:
            return
        container = study.containers[self._table.cursor_row]
        parts = {
            _("Plan and instruments"): study_record.plan(study)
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

    def action_life(self) -> None:
        from tui.screens.studies.life import LifeScreen

        self.app.push_screen(LifeScreen(self._key))
