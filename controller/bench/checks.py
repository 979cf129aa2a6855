"""What the shot cycle checks on its way. Each check passes, or raises Refused with the cause."""

import math
from collections.abc import Iterator
from gettext import gettext as _
from typing import Any

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.bench.states import State
from controller.errors import Refused
from db.fixture import earlier_use
from db.record import Record
from db.shots import Outcome, Shot
from db.studies.bench_runs import item_name
from drivers.errors import BadSettings
from drivers.firing_sets.base import FiringSet
from drivers.firing_sets.settings import PER_AMPERE, FiringSetSettings

# A measured level below this share of the one applied is more than an instrument's error.
_FULL_STIMULUS = 0.95


def next_level(run: Run, settings: FiringSetSettings, *, simulated: bool) -> float:
    """The run's next level, if this bench, as it is now, may apply it."""
    if run.end:
        raise Refused(_("This run has ended."))
    if run.unknown:
        raise Refused(_("A shot of this run has no outcome. Correct it first."))
    if run.procedure.simulated != simulated:
        raise Refused(_("Simulated and real shots cannot share a run."))
    _same_stimulus(run, settings)
    level, stimulus = run.next_level, Stimulus.of(settings)
    stimulus.check(level)
    if not math.isclose(stimulus.grid.nearest(level), level):
        raise Refused(
            _("{level:.10g} {unit} is not among the levels that the bench file now allows.").format(
                level=level, unit=settings.unit
            )
        )
    return level


def _same_stimulus(run: Run, settings: FiringSetSettings) -> None:
    """The bench file may have been changed while the run was paused."""
    if run.plan.stimulus.unit != Stimulus.of(settings).unit:
        raise Refused(
            _("This run is in {run}, and the firing set is now in {bench}.").format(
                run=run.plan.stimulus.unit, bench=settings.unit
            )
        )
    try:
        width_ms = settings.width_of_pulse(run.revision.product.pulse_ms if run.revision else None)
    except BadSettings as refusal:
        raise Refused(str(refusal)) from refusal
    for shot in run.valid:
        if (earlier := (shot.reading or {}).get("nominal_width_ms", width_ms)) != width_ms:
            raise Refused(
                _(
                    "This run was begun with pulse_ms = {run}, and the bench file now has {bench}. "
                    "Put it back, or start a new run."
                ).format(run=earlier or _("none"), bench=width_ms or _("none"))
            )


def level_set_by_hand(run: Run, settings: FiringSetSettings, level: float) -> None:
    if settings.driver != "manual" or run.plan.design == "fixed":
        raise Refused(_("This run's levels cannot be set by hand."))
    run.plan.stimulus.check(level)
    Stimulus.of(settings).check(level)
    run.plan.axis.to_t(level)


def item_of(run: Run, typed: str) -> str:
    """The name that goes on record. A container's run takes only that container's samples."""
    if not (batch := run.plan.batch):
        return typed
    if (sample := batch.sample_of(typed)) is None:
        said = _("{item} is not a sample of this container. Those left are: {samples}")
        left = " ".join(map(str, batch.unused(run.shots)))
        raise Refused(said.format(item=typed, samples=left or _("none")).strip(), about="item")
    return item_name(batch.study, sample)


def unused_item(record: Record, run: Run, item: str) -> None:
    if run.plan.serials and not item:
        raise Refused(_("Give the item's serial number."))
    still_unused(record, run, item_of(run, item))


def still_unused(record: Record, run: Run, item: str) -> None:
    """Check a loaded item again, since a correction or a merge may have used it meanwhile."""
    if used := earlier_use(record, run.procedure, item):
        raise Refused(
            _("Item {item} was used in run #{run}, shot {shot}. An item is used once.").format(
                item=item, run=used[0], shot=used[1]
            ),
            about="item",
        )


def nothing_in_use(state: State) -> None:
    """Refuse a change of settings while an item is in use. It is allowed during a fault."""
    if state is State.WAITING:
        raise Refused(_("The settings are closed until the waiting time is over."))
    if state is State.AWAITING_OUTCOME:
        raise Refused(_("The settings are closed until the last shot has its outcome."))
    if state not in (State.SAFE, State.FAULT):
        raise Refused(_("The settings are closed while an item is loaded."))


def continuity(firing_set: FiringSet, settings: FiringSetSettings) -> float | None:
    """The item's resistance, where the bench file asks for it to be checked."""
    wanted = settings.continuity
    if wanted is None:
        return None
    ohms = firing_set.continuity_ohms()
    if not wanted.min_ohms <= ohms <= wanted.max_ohms:
        raise Refused(
            _(
                "Continuity: {ohms:.4g} ohm is outside {low:g} to {high:g}. "
                "Check the item and its leads."
            ).format(ohms=ohms, low=wanted.min_ohms, high=wanted.max_ohms)
        )
    return ohms


def load_events(run: Run, identity: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The events that loading an item adds to a run."""
    if run.paused:
        yield "resumed", {}
    known = [each["identity"] for each in run.procedure.instruments if "identity" in each]
    known += [event.detail["identity"] for event in run.events if event.kind == "instrument"]
    if known[-1:] != [identity]:
        yield "instrument", {"identity": identity}


def reason_required(shot: Shot, outcome: Outcome) -> str | None:
    """Why this outcome needs a reason beside it. The reading advises, and never decides."""
    if shot.not_sent:
        return None  # it can only be void, and the cause is on record
    if outcome is Outcome.VOID:
        return _("A void shot needs a reason.")
    if shot.reading is None:
        return _("It is not known whether the pulse was applied. Say how you know the outcome.")
    if outcome is Outcome.FIRE:
        return None
    if shot.reading.get("in_compliance"):
        return _(
            "The source was in compliance, so the item may not have had its stimulus. "
            "Void the shot, or say why the no-fire stands."
        )
    measured = shot.reading.get("level")
    if measured is not None and abs(measured) < _FULL_STIMULUS * shot.applied:
        return _(
            "The source measured only {measured:.4g}, for a level of {applied:.10g}. "
            "Void the shot, or say why the no-fire stands."
        ).format(measured=measured, applied=shot.applied)
    return None


def circuit_unbroken(plan: RunPlan, shot: Shot) -> bool:
    """Whether the full current flowed to the end of the pulse, which suggests a no-fire."""
    reading = shot.reading or {}
    if plan.stays_closed or reading.get("in_compliance") or reading.get("level") is None:
        return False
    is_current = plan.stimulus.unit in PER_AMPERE
    return is_current and bool(abs(reading["level"]) >= _FULL_STIMULUS * shot.applied)


def waiting_left(shot: Shot, wait_s: float, now: float) -> float:
    """Seconds until the fixture may be opened, after anything but a plain fire."""
    for statement in shot.statements:
        if statement.outcome is not Outcome.FIRE or shot.reading is None:
            # A clock that was set back cannot make the wait longer than it is.
            return min(wait_s, max(0.0, statement.at + wait_s - now))
    return 0.0


# The names that these were released under.
news = load_events
doubt = reason_required
