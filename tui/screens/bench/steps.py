"""What each key of the shot cycle does. All that may wait on a port is done in a thread."""

from asyncio import get_running_loop, sleep, to_thread
from collections.abc import Awaitable, Callable
from functools import partial
from gettext import gettext as _
from typing import Any, NamedTuple, Protocol

from textual.screen import Screen

from controller.bench import checks
from controller.bench.cycle import NeverOpened, ShotCycle
from controller.bench.details import asked_after, asked_before, enter_values
from controller.bench.runs import Run, check_outcome
from controller.bench.states import BenchStatus, State
from controller.errors import Refused
from controller.workspace import Workspace
from db.errors import RecordFault
from db.shots import Outcome
from tui.errors import EXPECTED
from tui.screens.bench import details, questions
from tui.screens.bench.guard import ARM_KEY, FIRE_KEY, FireGuard, key_clock
from tui.screens.bench.scanner import Scanner

_SLOW_S = 1  # after so long, the bench says what it is waiting for


class Item(NamedTuple):
    serial: str
    values: dict[str, str]


class RunView(Protocol):
    """All that the steps need of whatever shows the run."""

    run: Run

    def show_run(self, run: Run) -> None: ...
    def show_status(self) -> None: ...
    def stop_estimating(self) -> None: ...
    def run_worker(self, work: Awaitable[None]) -> object: ...
    async def reread(self) -> None: ...
    async def operator_is_known(self) -> bool: ...
    async def attempt(self, work: Callable[[], object]) -> object: ...


class Steps:
    """One step at a time. `ask` shows a dialog, and waits for its answer."""

    def __init__(
        self, workspace: Workspace, view: RunView, ask: Callable[[Screen[Any]], Awaitable[Any]]
    ) -> None:
        self.guard, self.scanner = FireGuard(), Scanner()
        self.next_item: Item | None = None  # named or measured, and not yet loaded
        self.level_by_hand: float | None = None
        self.refusal = ""  # why the last step was not taken
        self._workspace, self._view, self._ask = workspace, view, ask
        self._busy = False

    @property
    def status(self) -> BenchStatus:
        return self._workspace.cycle.status if self._workspace.cycle else BenchStatus()

    @property
    def _cycle(self) -> ShotCycle:
        return self._workspace.require_cycle()

    def begin(self, step: Callable[[], Awaitable[object]]) -> bool:
        """Keys that come while a step is under way are dropped: none is kept for a later state."""

        async def run_step() -> None:
            try:
                await step()
            except EXPECTED as error:
                # A fault is the bench's own notice, and goes when the fault does.
                self.refusal = "" if self.status.state is State.FAULT else str(error)
            finally:
                self._busy = False
            self._view.show_status()

        if self._busy:
            return False
        self._busy, self.refusal = True, ""
        self._view.run_worker(run_step())
        return True

    def take_key(self, key: str, at: float, character: str | None = None) -> bool:
        """See every input. Return whether it belonged to the shot cycle."""
        token, status = self.guard.key(key, at), self.status
        if (text := self.scanner.key(key, character, at)) is not None:
            self.guard.saw_text(at)
        if status.state is State.ARMED:
            if token:
                self.begin(partial(self._fire, token))
            else:
                # Not a step that can be dropped, and not one that waits its turn.
                self._view.run_worker(self._disarm(too_soon=key == FIRE_KEY))
            return text is not None or key in ("escape", ARM_KEY, FIRE_KEY)
        if text is not None:
            if text:
                self._take_text(text)
            return True
        steps: dict[tuple[State, str], Callable[[], Awaitable[object]]] = {
            (State.SAFE, "f5"): self._load,
            (State.FAULT, "f5"): lambda: to_thread(self._cycle.connect),
            (State.LOADED, "escape"): lambda: to_thread(self._cycle.unload),
            (State.LOADED, ARM_KEY): self._arm,
            (State.LOADED, "f7"): self._set_by_hand,
            (State.AWAITING_OUTCOME, "f7"): partial(self._outcome, Outcome.FIRE),
            (State.AWAITING_OUTCOME, "f8"): partial(self._outcome, Outcome.NO_FIRE),
            (State.AWAITING_OUTCOME, "f5"): partial(self._outcome, Outcome.VOID),
        }
        if self.next_item:
            steps[State.SAFE, "escape"] = self._forget_item
        step = steps.get((status.state, key))
        if step is None or status.run not in (None, self._view.run.id):
            return False
        # Any key disarms, and so a held F6 must not arm again. Nor may one within a scan.
        if key == ARM_KEY and (self.guard.arm_key_held or self.guard.follows_text(at)):
            return True
        if self.begin(step) and key == ARM_KEY:
            self.guard.begin_arming()
        return True

    async def simulate(self) -> None:
        """The demo's automatic operator."""
        rig, view = self._workspace.rig, self._view
        if self.status.state is State.AWAITING_OUTCOME:
            raise Refused(_("State the last shot's outcome first."))
        if rig and self.status.state is State.LOADED:
            await to_thread(self._cycle.unload)
        for _shot in range(10):
            if rig and not view.run.end:
                view.show_run(await to_thread(rig.shoot, view.run.id, "demo"))

    def _take_text(self, text: str) -> None:
        """It can name the next item, and do nothing else."""
        view = self._view
        wanted = self.status.state is State.SAFE and view.run.plan.serials
        if not (wanted and not view.run.end and self.begin(partial(self._load, text))):
            said = _("{text} was not taken: no serial number or value is asked for now.")
            self.refusal = said.format(text=text)

    async def _load(self, scanned: str = "") -> None:
        run, cycle = self._view.run, self._cycle
        if run.end or not await self._view.operator_is_known():
            return
        if scanned or not self.next_item:
            self.next_item = None
            self.next_item = await self._identify(scanned)
        if self.next_item is None:
            return
        if self._workspace.rig:
            await to_thread(self._workspace.rig.change_item)
        elif scanned and cycle.status.interlock is False:
            return  # F5 loads it, once the fixture is closed
        item, values = self.next_item
        load = partial(cycle.load, run.id, self._workspace.operator, item, values=values)
        self.level_by_hand = None
        try:
            await to_thread(load)
        except NeverOpened as doubt:
            if not await self._ask(questions.new_item(str(doubt))):
                return
            await to_thread(load, vouched=True)
        self.next_item = None
        if run.paused:
            await self._view.reread()

    async def _identify(self, item: str) -> Item | None:
        run, values = self._view.run, dict[str, str]()
        if run.plan.serials and not item:
            if (answer := await self._ask(questions.serial(run))) is None:
                return None
            item = answer["item"]
        await to_thread(checks.unused_item, self._workspace.record, run, item)
        item = checks.item_of(run, item)
        if asked := asked_before(run):
            dialog = details.measuring(_("Before the shot"), asked, values.update, item)
            if await self._ask(dialog) is None:
                return None
        return Item(item, values)

    async def _forget_item(self) -> None:
        self.next_item = None

    async def _set_by_hand(self) -> None:
        run, settings = self._view.run, self._cycle.settings
        if settings.driver == "manual":
            check = partial(checks.level_set_by_hand, run, settings)
            if answer := await self._ask(questions.other_level(settings.unit, check)):
                self.level_by_hand = answer["level"]

    async def _arm(self) -> None:
        await sleep(self.guard.burst_s)
        if not self.guard.arming:
            raise Refused(_("Not armed: another key came with F6."))
        token = await to_thread(self._cycle.arm, self._workspace.operator, self.level_by_hand)
        if not self.guard.armed(token, key_clock()):
            await self._disarm(too_soon=True)

    async def _disarm(self, *, too_soon: bool) -> None:
        notice = _("Disarmed: a key came too soon. Press F6, and wait to be asked for F9.")
        await self._view.attempt(
            partial(self._cycle.disarm, notice if too_soon else _("Disarmed."))
        )

    async def _fire(self, token: str) -> None:
        await sleep(self.guard.burst_s)
        if not self.guard.firing:
            return  # the key that followed disarms
        await to_thread(self._cycle.fire, token)
        self.level_by_hand = None
        # The figures are about to be out of date, and must not hold up the outcome.
        self._view.stop_estimating()

    async def _outcome(self, outcome: Outcome) -> None:
        shot, reason = self.status.shot, ""
        if shot is None or not await self._view.operator_is_known():
            return
        check_outcome(shot, outcome)
        if doubt := checks.reason_required(shot, outcome):
            if (answer := await self._ask(questions.reason_for(outcome, doubt))) is None:
                return
            reason = answer["reason"]
        elif outcome is Outcome.FIRE and checks.circuit_unbroken(self._view.run.plan, shot):
            if not await self._ask(questions.fired_all_the_same()):
                return
            reason = _("Confirmed, though the circuit was unbroken.")
        self._view.show_run(await self._record_outcome(outcome, reason))
        operator = self._workspace.operator
        run, clock = self._view.run, self._workspace.clock
        if asked := asked_after(run, run.shot(shot.number)):

            def save(typed: dict[str, str]) -> None:
                record = self._workspace.record
                enter_values(record, run.id, shot.number, typed, at=clock.now(), operator=operator)

            intro = _("Esc leaves them for later, under Ctrl+E.")
            if self.status.state is State.WAITING:
                intro = _("Leave the fixture closed until the waiting time is over.") + " " + intro
            title = _("Values of shot {number}").format(number=shot.number)
            if await self._ask(
                details.measuring(f"{title} {shot.item}".strip(), asked, save, intro)
            ):
                await self._view.reread()

    async def _record_outcome(self, outcome: Outcome, reason: str) -> Run:
        def say_so() -> None:
            self.refusal = _("The outcome is not recorded yet: waiting for the record.")

        slow = get_running_loop().call_later(_SLOW_S, say_so)
        try:
            operator = self._workspace.operator
            return await to_thread(self._cycle.state_outcome, outcome, operator, reason)
        except RecordFault as error:
            if self.status.state is not State.AWAITING_OUTCOME:
                raise
            said = _("The outcome is NOT recorded. Mend this, and press its key again: {cause}.")
            raise Refused(said.format(cause=str(error).rstrip(".。"))) from error
        finally:
            slow.cancel()
            self.refusal = ""
