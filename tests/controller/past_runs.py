"""Runs written straight into the record, for work that only reads them."""

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import add_run, read_run
from db.imports import add_past_shots
from db.procedures import Subject
from db.sheets.past import PastShot

# Levels with their fires and no-fires: the pooled primers of Zhai et al. 2006, made smaller.
USUAL = [(1, 0, 3), (1.5, 2, 15), (2, 16, 22), (2.5, 21, 9), (3, 8, 1), (3.5, 2, 0)]
TOUCHY = [(1, 6, 6), (1.5, 15, 3), (2, 30, 1)]


def past_run(
    record, rows, lot="1", product="primer", unit="cm", simulated=False, parent=None, **plan
):
    shots = [
        PastShot(level, fired, None, "", "")
        for level, *counts in rows
        for fired, count in zip((True, False), counts, strict=True)
        for _shot in range(count)
    ]
    plan = RunPlan(**{"design": "imported", "stimulus": Stimulus(unit), "shots": len(shots)} | plan)
    subject = Subject("operator A", product, lot)
    run = add_run(record, subject, plan, at=1e9, simulated=simulated, parent=parent)
    add_past_shots(record, run.procedure, shots)
    return read_run(record, run.id)
