"""A whole up-down test on the simulated bench."""

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.demo.rig import Rig
from db.procedures import Subject

SUBJECT = Subject(operator="demo", product="Simulated item", lot="1")


def run_updown(rig: Rig) -> Run:
    plan = RunPlan(
        design="updown",
        parameters={"start": 340.0, "step": 20.0},
        stimulus=Stimulus.of(rig.cycle.settings),
        dist="logistic",
        shots=50,
    )
    return rig.finish(start_run(rig.cycle, rig.config, SUBJECT, plan), SUBJECT.operator)
