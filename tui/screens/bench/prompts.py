"""The one thing to do now, in each state of the bench."""

import re
from gettext import gettext as _

from rich.text import Text

from controller.bench.runs import Run
from controller.bench.states import BenchStatus, State
from controller.workspace import Workspace
from tui.views.formats import exact, figure
from tui.views.run import why_ended
from tui.views.terminal import plain

_PHRASE = re.compile(r"[^\s.。](?: ?[^\s.。])*[.。]?")  # as far as a full stop or a wide gap
_KEY = re.compile(r"\bF\d+\b", re.ASCII)
_CLICKABLE = (["F5"], ["F7"], ["F8"])


def clickable(text: str) -> Text:
    """A click on the words of F5, F7 or F8 presses that key. Those that arm and fire take none."""
    shown = plain(text)
    for phrase in _PHRASE.finditer(shown.plain):
        if (keys := _KEY.findall(phrase[0])) in _CLICKABLE:
            shown.apply_meta({"@click": f"app.simulate_key('{keys[0].lower()}')"}, *phrase.span())
    return shown


def instruction(workspace: Workspace, run: Run, status: BenchStatus, *, may_fire: bool) -> str:
    manual = workspace.cycle is not None and workspace.cycle.settings.driver == "manual"
    match status.state:
        case State.WAITING:
            return _("Leave the fixture closed until the waiting time is over.")
        case State.AWAITING_OUTCOME if status.run != run.id:
            return _("Another run's shot has no outcome yet. Press Esc and open that run.")
        case State.AWAITING_OUTCOME if status.shot and status.shot.not_sent:
            return _("Keep the fixture closed. This shot can only be void: press F5.")
        case State.AWAITING_OUTCOME if manual and not status.notice:
            return _("Apply the stimulus. Then:  F7 it fired   F8 it did not   F5 void")
        case State.AWAITING_OUTCOME:
            return _("Keep the fixture closed.  F7 the item fired   F8 it did not   F5 void")
        case State.PULSING:
            return _("Stand clear.")
        case State.ARMED if may_fire and manual:
            return _("Press F9, then apply the stimulus. Any other key disarms.")
        case State.ARMED if may_fire:
            return _("Press F9 to fire. Any other key disarms.")
        case State.ARMED:
            return _("Arming: let go of the keys.")
        case State.LOADED if manual:
            return _("Set the level shown, then press F6 to arm.  F7 another level  Esc unload")
        case State.LOADED:
            return _("Stand clear, then press F6 to arm.  Esc unloads.")
    if run.ending:
        return why_ended(run.ending)
    if run.plan.design == "imported":
        return _("This run was imported, and takes no more shots.")
    if workspace.cycle is None:
        return _("This bench has no firing set yet. Add it in the settings (F12).")
    if status.state is State.FAULT:
        return _("Check the firing set, then press F5 to connect again.")
    if run.plan.serials:
        return _("The fixture may be opened. Put in a new item, and scan its number or press F5.")
    if workspace.rig:
        return _("Press F5 to put the next simulated item in the fixture.")
    return _("The fixture may be opened. Put in a new item, close it, and press F5.")


def before_loading(run: Run, typed: str, item: str | None) -> str:
    """In place of the instruction, while the next item is being named."""
    if typed and run.plan.serials:
        return _("Serial number: {typed}_   Enter loads it.").format(typed=typed)
    if item is None:
        return ""
    said = _("Item {item}: put it in, close the fixture, and press F5.  Esc: another item")
    return said.format(item=item)


def advice(workspace: Workspace, run: Run, status: BenchStatus) -> str:
    """What the instruments saw, or how to go on. The operator still says what happened."""
    if status.state is State.SAFE and run.end:
        if run.plan.batch:
            return _("Esc goes back to the study.")
        if run.procedure.parent:
            return _("Esc goes back to the assessment.")
        return _("Ctrl+R writes the report. Esc goes back.")
    if status.state is State.LOADED and status.ohms is not None:
        return _("Continuity is good: {ohms} ohm.").format(ohms=figure(status.ohms, 3))
    if status.state is State.WAITING and status.shot and len(status.shot.statements) > 1:
        return _("Shot {number} was corrected, so the waiting time runs.").format(
            number=status.shot.number
        )
    if status.state is not State.AWAITING_OUTCOME or status.shot is None or status.shot.not_sent:
        return ""
    reading, said = status.shot.reading, []
    if reading is None:
        said.append(_("It is not known whether the pulse was applied."))
    elif workspace.rig and workspace.rig.fixture.item:
        fired = workspace.rig.fixture.fired
        said.append(
            _("The simulated item FIRED.") if fired else _("The simulated item did NOT fire.")
        )
    if reading and reading["in_compliance"]:
        said.append(_("The source was at its voltage limit."))
    elif reading and reading["level"] is not None:
        measured = exact(float(f"{reading['level']:.4g}"), run.plan.stimulus.unit)
        said.append(_("The source measured {level}.").format(level=measured))
    return " ".join(said)
