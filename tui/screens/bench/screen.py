"""The bench: one run, shot by shot."""

import asyncio
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from gettext import gettext as _
from gettext import pgettext
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DataTable, Static

from analysis.sensitivity.estimates import MoreItems
from controller.bench.details import hand_over
from controller.bench.operations import pause_run
from controller.bench.runs import Run, follow_on_of, read_run
from controller.bench.states import BenchStatus, State
from controller.config import FIRING_SET
from controller.punctuation import as_list
from tui.errors import EXPECTED
from tui.screens.bench import details, follow_on, prompts, questions
from tui.screens.bench.guard import key_clock
from tui.screens.bench.panels import Panels
from tui.screens.bench.steps import Steps
from tui.screens.dialogs import Reader
from tui.screens.procedure_page import ProcedurePage
from tui.views.blocks import Heading
from tui.views.formats import exact
from tui.views.instruments import overdue_now
from tui.views.requirement import measurements
from tui.views.run import DESIGN_NAMES, run_record, run_status
from tui.views.terminal import coloured, plain
from tui.widgets.bench_lamps import BenchLamps

_AT_REST = State.SAFE, State.FAULT


class BenchScreen(ProcedurePage):
    HELP = _(
        "Each shot takes four keys. F5 says that a new item is in the closed fixture. F6 arms: "
        "allfire sets the level and reads it back. F9 fires. F7 says that the item fired, and F8 "
        "that it did not. The line under the lamps always says what to do next.\n\n"
        "F9 counts only after a short pause with no key down, so that a held key or pasted text "
        "cannot fire. Any other key disarms, and arming lapses by itself.\n\n"
        "After a no-fire, leave the fixture closed until the lamp says SAFE. allfire is not the "
        "safety system: the interlock and your site's procedure are.\n\n"
        "In a run with serial numbers, scan or type the next item's number with no key first. "
        "Nothing that a scanner or a meter sends can arm or fire.\n\n"
        "Each shot is in the record at once. You can leave at any time, and go on later from the "
        "list of tests."
    )
    AUTO_FOCUS = "AnswerPanel"
    SHOWS_THE_FIXTURE = True
    VERTICAL_BREAKPOINTS = [(0, "short"), (40, "tall")]  # noqa: RUF012 - as Textual declares it
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "pause", _("Pause"), tooltip=_("Pause the run and go back")),
        Binding("escape", "back", _("Back")),
        Binding("tab", "turn_page", _("Panels"), tooltip=_("Show the next panel")),
        Binding("ctrl+e", "correct", _("Correct"), tooltip=_("Correct or void the last shot")),
        Binding("ctrl+d", "note", _("Note"), tooltip=_("Add a note, or state the conditions")),
        Binding("ctrl+u", "hand_over", _("Who"), tooltip=_("Hand over to another operator")),
        Binding("ctrl+t", "end", _("End"), tooltip=_("End the run early")),
        Binding("ctrl+f", "follow_on", _("Follow-on"), tooltip=_("Go on to a usable bound")),
        Binding(
            "ctrl+o",
            "details",
            _("Details"),
            show=False,
            tooltip=_("All the estimates, and the run's log"),
        ),
        Binding("ctrl+n", "simulate", _("Sim 10"), tooltip=_("Demo only: simulate ten shots")),
    ]
    DEFAULT_CSS = """
    BenchScreen > #notice { height: auto; min-height: 1; max-height: 3; padding: 0 1;
                            text-style: bold; }
    BenchScreen > #now { link-color: $background; link-style: bold;
                         link-color-hover: $background; link-style-hover: bold; }
    BenchScreen.tall > BenchLamps { height: 5; }
    BenchScreen.tall > BenchLamps > Digits { padding: 1 0; }
    BenchScreen.tall > #now { padding: 1; text-align: center; }
    BenchScreen.tall > #notice { text-align: center; }
    """

    run: Run

    def __init__(self, run_id: str, assessment: str | None = None) -> None:
        """`assessment` is the one that took the run in, if the run was made before it."""
        super().__init__(run_id)
        self._assessment = assessment
        self._part = self._warning = ""
        self._more_items: MoreItems | None = None

    def body(self) -> ComposeResult:
        self.run = read_run(self.workspace.record, self.procedure_id)
        self._steps = Steps(self.workspace, self, self.app.push_screen_wait)
        self._lamps = BenchLamps(self.run.plan.stimulus.unit)
        self._now, self._notice = Static(id="now"), Static(id="notice")
        self.panels = Panels(self.workspace.record, self.run, self._assessment)
        yield from (self._lamps, self._now, self._notice, self.panels)

    def on_mount(self) -> None:
        self.show_run(self.run)
        self.set_interval(0.1, self.show_status)

    @property
    def status(self) -> BenchStatus:
        return self._steps.status

    def results_shown(self) -> list[str]:
        """None while shots are being made: no check may come between an outcome and a level."""
        run: Run | None = getattr(self, "run", None)  # none, if the record could not be read
        return [run.id] if run and run.end and self.status.state in _AT_REST else []

    def show_run(self, run: Run) -> None:
        keys_change = (run.end, bool(run.shots)) != (self.run.end, bool(self.run.shots))
        self.run, self._coming, self._overdue = run, None, ""
        if keys_change:
            self.refresh_bindings()
        if not run.end:
            # A run may be resumed long after the form that started it gave its warning.
            now = self.workspace.clock.now()
            self._overdue = " ".join(overdue_now(self.workspace.config, now, FIRING_SET))
            with suppress(*EXPECTED):
                self._coming = run.next_level
        self._show_heading()
        self.panels.show(run, self._coming)
        self.show_status()

    def _show_heading(self) -> None:
        run, conditioning = self.run, self.run.conditions.conditioning_c
        kind = self._part or DESIGN_NAMES[run.plan.design]
        if run.earlier:
            kind = _("Follow-on of #{number}").format(number=run.earlier.procedure.number)
        held_at = "" if conditioning is None else exact(conditioning, "°C")
        at_the_bench = "" if run.end else self.workspace.operator
        fired_by = as_list(dict.fromkeys(shot.operator for shot in run.shots if shot.operator))
        operator = at_the_bench or fired_by or run.procedure.operator
        self.head_with(run.procedure, run_status(run), kind, held_at, operator=operator)

    def show_status(self) -> None:
        cycle, status = self.workspace.cycle, self.status
        timed = cycle and status.state in (State.ARMED, State.WAITING)
        seconds = math.ceil(cycle.seconds_left()) if cycle and timed else None
        self._lamps.show(status.state if cycle else None, seconds, status.interlock)
        if status.state is State.AWAITING_OUTCOME and status.shot:
            self._lamps.show_level(_("Applied"), status.shot.applied)
        elif (level := status.level or self._steps.level_by_hand) is not None:
            self._lamps.show_level(_("Set to"), level)
        else:
            self._lamps.show_level("" if self.run.end else pgettext("shot", "Next"), self._coming)
        may_fire = self._steps.guard.ready(key_clock())
        now = prompts.instruction(self.workspace, self.run, status, may_fire=may_fire)
        typed, item = self._steps.scanner.so_far(key_clock()), self._steps.next_item
        if status.state is State.SAFE and not self.run.end:
            now = prompts.before_loading(self.run, typed, item and item.serial) or now
        _say(self._now, now, prompts.clickable)
        trouble = self._steps.refusal or status.notice
        advice = prompts.advice(self.workspace, self.run, status)
        resting = bool(self.run.end) and status.state is State.SAFE
        # Until the fixture is safe, nothing but the lamps may be large or coloured.
        self.panels.answer.set_class(not resting, "quiet")
        caution = "" if advice and not resting else f"{self._overdue} {self._warning}".strip()
        if resting and self.check_action("follow_on", ()) and self._more_items:
            offer = _("Ctrl+F goes on with {items} more items.")
            caution = offer.format(items=self._more_items.items)
        if status.item:
            advice = _("Item {item}.").format(item=status.item) + " " + advice
        if trouble or caution:
            _say(self._notice, f"! {trouble or caution} {advice}", _as_warning)
        else:
            _say(self._notice, advice, plain)

    def on_panels_figures(self, figures: Panels.Figures) -> None:
        if figures.warning is not None:
            self._warning = figures.warning
        if figures.part not in ("", self._part):
            self._part = figures.part
            self._show_heading()
        if figures.more_items != self._more_items:
            self._more_items = figures.more_items
            self.refresh_bindings()

    def on_key(self, event: events.Key) -> None:
        if self._steps.take_key(event.key, event.time, event.character):
            event.stop()
            event.prevent_default()

    def on_paste(self, event: events.Paste) -> None:
        self._steps.take_key("paste", event.time)

    def action_acknowledge(self) -> None:
        # Its key has priority, and so never reaches `on_key`.
        self._steps.take_key("ctrl+a", key_clock())
        super().action_acknowledge()

    def on_screen_suspend(self) -> None:
        self._steps.take_key("away", key_clock())

    def stop_estimating(self) -> None:
        self.panels.stop_estimating()

    async def reread(self) -> None:
        self.show_run(await asyncio.to_thread(read_run, self.workspace.record, self.run.id))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        run: Run | None = getattr(self, "run", None)  # none, if the record could not be read
        open_run = run is not None and not run.end
        if action == "simulate":
            return open_run and self.workspace.rig is not None
        if action in ("pause", "end"):
            return open_run
        if action == "follow_on":
            return bool(self._more_items and self._more_items.items and self.workspace.cycle)
        if action == "correct":
            return bool(run and run.shots)
        return super().check_action(action, parameters)

    def action_pause(self) -> None:
        workspace = self.workspace

        async def pause() -> None:
            at, operator = workspace.clock.now(), workspace.operator
            # Only looking at a run, with nobody at the bench, changes nothing.
            if operator and workspace.cycle:
                await self.attempt(
                    lambda: pause_run(workspace.record, self.run.id, at=at, operator=operator)
                )
            self.dismiss()

        self._steps.begin(pause)

    def action_turn_page(self) -> None:
        self.panels.turn_page()

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        self.action_correct(event.cursor_row)

    def action_correct(self, row: int = -1) -> None:
        async def correct() -> None:
            dialog = details.correction(self.workspace, self.run, self.run.shots[row])
            if await self.app.push_screen_wait(dialog):
                await self.reread()

        self._steps.begin(correct)

    def action_note(self) -> None:
        async def note() -> None:
            if await self.operator_is_known():
                await self.app.push_screen_wait(details.note(self.workspace, self.run))
                await self.reread()

        self._steps.begin(note)

    def action_hand_over(self) -> None:
        async def choose() -> None:
            workspace = self.workspace
            if name := await self.ask_operator():
                change = partial(hand_over, workspace.record, self.run.id, at=workspace.clock.now())
                await asyncio.to_thread(change, before=workspace.operator, operator=name)
                workspace.operator = name
                self.notify(_("At the bench: {name}.").format(name=name), markup=False)
                await self.reread()

        self._steps.begin(choose)

    def action_end(self) -> None:
        async def end() -> None:
            if await self.app.push_screen_wait(questions.ending(self.workspace, self.run)):
                await self.reread()

        self._steps.begin(end)

    def action_follow_on(self) -> None:
        async def go_on() -> None:
            workspace = self.workspace
            made = await asyncio.to_thread(follow_on_of, workspace.record, self.run)
            if not made and self._more_items:
                dialog = follow_on.offer(workspace, self.run, self._more_items)
                await self.app.push_screen_wait(dialog)
                made = await asyncio.to_thread(follow_on_of, workspace.record, self.run)
            if made:
                self.when_in_front(partial(self.app.switch_screen, BenchScreen(made.id)))

        self._steps.begin(go_on)

    def action_details(self) -> None:
        run, estimates = self.run, self.panels.answer.answer.details
        blocks = [*estimates, Heading(_("Log")), *run_record(run), *measurements(run.revision, run)]
        self.app.push_screen(Reader(self.title or "", blocks))

    def action_simulate(self) -> None:
        self._steps.begin(self._steps.simulate)


def _as_warning(text: str) -> Text:
    return coloured(text, "yellow")


def _say(line: Static, text: str, styled: Callable[[str], Text]) -> None:
    before, text = str(line.content), plain(text).plain
    if before != text:
        # Laying the screen out again is slow, and needless while the text keeps to one line.
        wraps = max(cell_len(before), cell_len(text)) > line.content_size.width
        line.update(styled(text), layout=wraps or "\n" in before + text)
