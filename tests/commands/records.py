"""Small records, and changes made to them behind allfire's back."""

import sqlite3
from contextlib import closing

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import add_run
from db.procedures import Subject
from db.shots import Outcome, OutcomeEntry, add_outcome, add_shot

AT = 1_700_000_000


def add_small_run(record, outcomes=("fire", "no-fire", "fire"), product="电雷管", simulated=False):
    """Its entries are the procedure, and then each shot and its outcome."""
    plan = RunPlan(
        design="updown", parameters={"start": 9, "step": 1}, stimulus=Stimulus("mA"), shots=9
    )
    run = add_run(record, Subject("operator A", product, "007"), plan, at=AT, simulated=simulated)
    shoot(record, run.id, *outcomes)
    return run.procedure


def shoot(record, run, *outcomes):
    with record.writing():
        for place, outcome in enumerate(outcomes):
            number = add_shot(record, run, at=AT, operator="operator A", applied=9.5 + place)
            if outcome:
                add_outcome(record, run, number, OutcomeEntry(AT, "operator A", Outcome(outcome)))


def tamper(path, script):
    """With the triggers put back, so that only the change itself is there to be found."""
    with closing(sqlite3.connect(path)) as connection:
        sql = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
        triggers = dict(connection.execute(sql))
        steps = [*(f"DROP TRIGGER {name}" for name in triggers), script, *triggers.values()]
        connection.executescript(f"BEGIN; {';'.join(steps)}; COMMIT")
