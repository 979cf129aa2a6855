"""What is recorded of a shot besides its outcome: values, notes, and a wrong serial or level."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from gettext import gettext as _

from controller.bench import checks
from controller.bench.runs import Run, read_run, settle_end, update_study_results
from controller.bench.states import BenchStatus
from controller.errors import Refused, require_reason
from db.fixture import same_name
from db.operators import note_operator
from db.parameters import FROM_THE_FIRING_SET, Parameter
from db.procedures import Event, add_event
from db.record import Record
from db.sheets.cells import plain_digits
from db.shots import NOTE, Correction, Outcome, Shot, ValueEntry, add_correction, add_value

_READING = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")
_OHM = ("ohm", "ohms", "ω")
_LARGEST_EXPONENT = 30  # a meter says 9.9E37 when it is overloaded


def digits_of(typed: str, parameter: Parameter) -> str:
    """What was typed, or sent by a meter, as plain digits. It may end in the parameter's unit."""
    text = plain_digits(typed).strip()
    if not text:
        return ""
    found = _READING.fullmatch(text)
    if not found or re.match(r"[\d.,]", found[2]):
        raise Refused(_("{typed} is not a number such as 12.5").format(typed=typed))
    unit, own = found[2], parameter.unit
    if unit not in ("", own) and not (unit.lower() in _OHM and own.lower() in _OHM):
        raise Refused(_("{typed} is not in {unit}").format(typed=typed, unit=own or _("none")))
    if abs((value := Decimal(found[1])).adjusted()) > _LARGEST_EXPONENT:
        raise Refused(_("{typed} is beyond any meter's range").format(typed=typed))
    return f"{value:f}"


def asked_before(run: Run) -> list[Parameter]:
    return [each for each in run.parameters if each.source == "before"]


def asked_after(run: Run, shot: Shot) -> list[Parameter]:
    sources = {Outcome.FIRE: ("after", "after-fire"), Outcome.NO_FIRE: ("after",)}
    due = sources.get(shot.outcome or Outcome.VOID, ())
    return [each for each in run.parameters if each.source in due]


def typed_parameters(run: Run) -> list[Parameter]:
    return [each for each in run.parameters if each.source not in FROM_THE_FIRING_SET]


def enter_values(
    record: Record,
    run_id: str,
    number: int,
    typed: Mapping[str, str],
    *,
    at: float,
    operator: str,
    reason: str = "",
) -> Run:
    """By the parameters' names. Changing a value that is on record needs a reason."""
    with record.writing():
        run = read_run(record, run_id)
        shot, parameters = run.shot(number), {each.name: each for each in typed_parameters(run)}
        for name, text in typed.items():
            if name not in parameters:
                raise Refused(_("This run has no typed parameter {name}.").format(name=name))
            before, digits = shot.digits(parameters[name]), digits_of(text, parameters[name])
            if digits != before:
                if before:
                    require_reason(reason)
                add_value(record, run.id, number, ValueEntry(at, operator, name, digits, reason))
        update_study_results(record, run, at, operator, reason or _("a value was entered"))
        return read_run(record, run.id)


def keep_measured(
    record: Record, run: Run, number: int, loaded: BenchStatus, at: float, operator: str
) -> None:
    """Store the values from loading with the shot's intent: the pulse's reply may be lost."""
    if loaded.values:
        enter_values(record, run.id, number, loaded.values, at=at, operator=operator)
    for each in run.parameters:
        if each.source == "ohms" and loaded.ohms is not None:
            add_value(
                record, run.id, number, ValueEntry(at, operator, each.name, f"{loaded.ohms:.7g}")
            )


def correct_details(record: Record, run_id: str, number: int, correction: Correction) -> Run:
    """State a shot's serial number or hand-set level anew. The first stays in the record."""
    with record.writing():
        run = read_run(record, run_id)
        shot = run.shot(number)
        if correction.item:
            correction = replace(correction, item=checks.item_of(run, correction.item))
        if (correction.item, correction.applied) == (shot.item, shot.applied):
            raise Refused(_("That is what the entry already says."))
        require_reason(correction.reason)
        if correction.item and not same_name(correction.item, shot.item):
            checks.unused_item(record, run, correction.item)
        if correction.applied != shot.applied:
            if not run.set_by_hand:
                raise Refused(_("This run's levels cannot be set by hand."))
            run.plan.stimulus.check(correction.applied)
            run.plan.axis.to_t(correction.applied)
        add_correction(record, run.id, number, correction)
        update_study_results(record, run, correction.at, correction.operator, correction.reason)
        return settle_end(record, run.id, correction.at, correction.operator)


def add_note(
    record: Record, run_id: str, text: str, *, at: float, operator: str, shot: int | None = None
) -> None:
    with record.writing():
        run = read_run(record, run_id)
        if not text.strip():
            raise Refused(_("The note is empty."))
        about = {} if shot is None else {"shot": run.shot(shot).number}
        add_event(record, run.id, Event(at, operator, NOTE, {"text": text, **about}))


def hand_over(record: Record, run_id: str, *, at: float, before: str, operator: str) -> None:
    with record.writing():
        note_operator(record, operator)
        if before not in ("", operator) and not read_run(record, run_id).end:
            add_event(record, run_id, Event(at, operator, "handover", {"from": before}))
