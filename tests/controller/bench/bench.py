"""A simulated bench with a run on it, and what its fixture's log says of pulses."""

from unittest.mock import patch

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.demo.rig import FIRING_SET
from db import fixture
from db.procedures import Subject

SUBJECT = Subject("operator A", "EED-1", "L7")


def plan(**changes):
    settings = {
        "design": "updown",
        "parameters": {"start": 340.0, "step": 20.0},
        "stimulus": Stimulus.of(FIRING_SET),
        "dist": "logistic",
        "shots": 50,
    }
    return RunPlan(**settings | changes)


def start(rig, **changes):
    return start_run(rig.cycle, rig.config, SUBJECT, plan(**changes))


def shoot(rig, run, outcomes):
    """`outcomes` is written as on a test sheet: "XOO"."""
    for outcome in outcomes:
        run = rig.shoot(run.id, SUBJECT.operator, fires=outcome == "X")
    return run


def fail_to_write(record, table):
    with record.writing() as db:
        db.execute(
            f"CREATE TEMP TRIGGER IF NOT EXISTS no_room BEFORE INSERT ON {table} "
            "BEGIN SELECT RAISE(ABORT, 'full'); END"
        )


def mend_writing(record):
    with record.writing() as db:
        db.execute("DROP TRIGGER IF EXISTS no_room")


def pulses(rig):
    """Every time that the output was on, but for the continuity checks."""
    return [each for each in rig.fixture.log if each.level != FIRING_SET.continuity.current_ma]


def after_the_commit(mishap):
    """A context in which `mishap` comes between a shot's commit and its pulse."""
    mark = fixture.mark_last_shot
    return patch.object(fixture, "mark_last_shot", lambda *shot: (mark(*shot), mishap()))


def opening_after_the_commit(rig):
    return after_the_commit(lambda: setattr(rig.fixture, "lid_closed", False))
