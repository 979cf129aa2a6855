"""A simulated product with a year's lots, one of which departs from the rest."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from controller.bench.cycle import ShotCycle
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.demo.rig import FIRING_SET
from controller.demo.updown import SUBJECT
from controller.demo.waiting import in_background, wait_for_turn
from controller.products.catalogue import define, find_product, save_product, use_revision
from db import procedures
from db.imports import add_past_shots
from db.procedures import Subject, add_event, list_procedures
from db.record import Record

PRODUCT = "Simulated igniter"
LOTS = 12

_AFTER_S, _BETWEEN_S = 2.0, 0.05  # of real time
_MONTH_S = 30 * 86400
_SETTINGS = {"start": 340.0, "step": 25.0}
# The hidden truth, in mA: a logistic distribution whose mean varies a little, and jumps in one lot.
_MU, _SCALE, _VARIATION, _ODD_LOT, _JUMP = 347.0, 17.0, 6.0, 10, 85.0


def add_lots(record: Record, seed: int, now: float) -> Iterator[str]:
    """Yields each run's id once it is written, so that others may write in between."""
    # The readers of sheets are slow to load.
    from db.sheets.past import PastShot
    from db.sheets.shot_details import Details

    operator, items = SUBJECT.operator, random.Random(seed)
    plan = RunPlan(
        design="updown",
        parameters=_SETTINGS,
        stimulus=Stimulus.of(FIRING_SET),
        dist="logistic",
        shots=50,
    )
    table = {"name": PRODUCT, "unit": FIRING_SET.unit, "design": "updown", "settings": _SETTINGS}
    revision = find_product(record, PRODUCT) or save_product(
        record, define(table), at=now - (LOTS + 1) * _MONTH_S, operator=operator
    )
    for lot in range(len(list_procedures(record, product=PRODUCT)) + 1, LOTS + 1):
        at = now - (LOTS + 1 - lot) * _MONTH_S
        middle = items.gauss(_MU, _VARIATION) + _JUMP * (lot == _ODD_LOT)
        level, shots = _SETTINGS["start"], []
        for shot in range(plan.shots):
            rank = items.random() or 0.5
            fired = level > middle + _SCALE * math.log(rank / (1 - rank))
            read = Details(reading={"level": 0.0 if fired else level, "in_compliance": fired})
            shots.append(PastShot(level, fired, at + 60 * shot, operator, "", read))
            level += _SETTINGS["step"] * (-1 if fired else 1)
        with record.writing():
            subject = Subject(operator, PRODUCT, f"L{lot:02}")
            run = add_run(record, subject, plan, at=at, simulated=True)
            use_revision(record, run.id, revision)
            add_past_shots(record, run.procedure, shots)
            ended = procedures.Event(at + 60 * plan.shots, operator, "ended", {"why": End.COMPLETE})
            add_event(record, run.id, ended)
        yield run.id


@contextmanager
def lots_in_background(
    record: Record, seed: int, now: float, cycle: ShotCycle | None = None
) -> Iterator[None]:
    """They come in once the first screen is up, so that it does not wait for them."""
    stop = Event()

    def add() -> None:
        if not wait_for_turn(stop, _AFTER_S, cycle):
            for _run in add_lots(record, seed, now):
                if wait_for_turn(stop, _BETWEEN_S, cycle):
                    return

    with in_background(add, stop):
        yield
