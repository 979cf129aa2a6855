"""The dialogs that move pulls, and those that write their calendar and labels."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from gettext import gettext as _
from itertools import count
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from controller.ageing.conduct import OperatorAction
from controller.ageing.moves import move_pulls, offered_moves
from controller.ageing.progress import window
from controller.paths import home
from controller.punctuation import with_brackets, with_colon
from controller.workspace import Workspace
from db.studies.plan import HOUR
from db.studies.schedule import AwaitedPull
from db.studies.study import Container, Study
from db.whole_file import whole_file
from tui.screens.dialogs import FormDialog, Reader
from tui.views.blocks import Heading
from tui.views.formats import local_time, read_time
from tui.views.pull_calendar import agenda, day_and_time, outside_hours, weeks
from tui.views.study import container_name, window_text
from tui.views.terminal import as_text
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import REASON_FIELD, Field, operator_field, text
from tui.widgets.form import Form, Values
from tui.widgets.week_grid import WeekGrid
from tui.written import announce

_MOST_LISTED = 10


def _moving(
    workspace: Workspace, study: Study, times: Callable[[Values], Mapping[int, float]]
) -> Callable[[Values], None]:
    def submit(values: Values) -> None:
        act = OperatorAction(workspace.ageing_clock.now(), values["operator"], values["reason"])
        move_pulls(workspace.record, study.procedure.id, times(values), act)
        workspace.operator = act.operator

    return submit


def move(workspace: Workspace, study: Study, container: Container) -> FormDialog:
    now, working = workspace.ageing_clock.now(), workspace.config.working_hours
    offered = times.due_at if (times := window(study, container)) else now
    intro = window_text(study, container)
    if working and not working.include(offered):
        offered = working.nearest(offered, now)
        intro += "\n" + _("That is outside working hours. The nearest time inside them is offered.")
    hint = _("The alarms, the calendar and the report follow the new time.")
    return FormDialog(
        _("Move the pull: {container}").format(container=container_name(container)),
        [
            Field("when", _("New time"), read_time, local_time(offered), hint),
            REASON_FIELD,
            operator_field(workspace.operator),
        ],
        _moving(workspace, study, lambda values: {container.number: values["when"]}),
        intro=intro,
    )


def move_all(workspace: Workspace, study: Study) -> FormDialog:
    now, working = workspace.ageing_clock.now(), workspace.config.working_hours
    offered = offered_moves(study, working, now) if working else {}
    lines = []
    for number, at in offered.items():
        if times := window(study, container := study.container(number)):
            shift = (at - times.due_at) / HOUR
            lines.append(
                with_colon(
                    container_name(container), with_brackets(day_and_time(at), f"{shift:+.0f} h")
                )
            )
    if more := lines[_MOST_LISTED:]:
        lines[_MOST_LISTED:] = [_("Others: {count}").format(count=len(more))]
    return FormDialog(
        _("Move the pulls into working hours"),
        [REASON_FIELD, operator_field(workspace.operator)],
        _moving(workspace, study, lambda _values: offered),
        intro="\n".join(lines),
    )


class _FileDialog(FormDialog):
    """Offers a name that no file has, and never replaces one."""

    def __init__(
        self, workspace: Workspace, title: str, name: str, make: Callable[[], bytes]
    ) -> None:
        # The demo's scratch record goes when the demo ends.
        folder = home() if workspace.simulated else workspace.record.path.absolute().parent
        first = folder / name
        names = (first.with_stem(f"{first.stem}_{n}") if n > 1 else first for n in count(1))

        def write(values: Values) -> None:
            data = make()
            if values["file"].parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            with whole_file(values["file"], overwrite=False) as partial:
                partial.write_bytes(data)

        free = next(each for each in names if not each.exists())
        field = Field("file", _("File"), lambda typed: Path(text(typed.strip('"'))), str(free))
        super().__init__(title, [field], write)

    def on_form_done(self, event: Form.Done) -> None:
        path = event.result["file"]
        announce(self.app, _("Wrote {file}.").format(file=path), path)


class CalendarReader(Reader):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "save", show=False)]
    DEFAULT_CSS = "CalendarReader VerticalScroll { height: auto; max-height: 88vh; padding: 0 1; }"

    def __init__(self, workspace: Workspace, pulls: Sequence[AwaitedPull]) -> None:
        super().__init__(_("Pull calendar"), ())
        self._workspace, self._pulls = workspace, pulls

    def body(self) -> ComposeResult:
        workspace, grid = self._workspace, WeekGrid()
        about = self._pulls, workspace.ageing_clock.now(), workspace.config.working_hours
        grid.show(weeks(*about))
        listed = Static(as_text([Heading(_("Every pull to come")), agenda(*about)]))
        warnings = (Static(as_text([each])) for each in outside_hours(*about))
        yield VerticalScroll(*warnings, grid, listed)

    def buttons(self) -> list[KeyButton]:
        return [*super().buttons(), KeyButton("F5", _("Save as .ics"), "save", "primary")]

    def action_save(self) -> None:
        from tui.reports.pull_events import calendar_file

        workspace = self._workspace
        make = partial(calendar_file, workspace.record, self._pulls, workspace.ageing_clock.now())
        self.app.push_screen(_FileDialog(workspace, _("Pull calendar"), "pulls.ics", make))


def labels_dialog(workspace: Workspace, study: Study) -> FormDialog:
    def make() -> bytes:
        from tui.reports.labels import labels_page

        return labels_page(study)

    name = f"labels-{study.procedure.number}.html"
    return _FileDialog(workspace, _("Save labels to print"), name, make)
