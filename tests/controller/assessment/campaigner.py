"""Somebody who works through a campaign on the simulated bench."""

from controller.assessment import conduct
from controller.assessment.campaign import read_campaign
from controller.bench.operations import start_run
from controller.bench.runs import state_outcome
from controller.demo.assessment import TERMS
from controller.demo.updown import SUBJECT
from db.shots import Outcome, OutcomeEntry, add_pulse, add_shot


class Operator:
    def __init__(self, rig, terms, earlier=()):
        self.rig, self.record = rig, rig.cycle.record
        self.key = conduct.start_campaign(rig.cycle, SUBJECT, terms, earlier).id

    @property
    def campaign(self):
        return read_campaign(self.record, self.key)

    def next_run(self, ladder=None):
        return conduct.next_run(self.rig.cycle, self.rig.config, self.key, "A", ladder)

    def fire(self, shots):
        """Through the whole shot cycle."""
        run = self.next_run()
        for shot in shots:
            self.rig.shoot(run.id, "A", fires=shot == "X")
        return self.campaign

    def enter(self, *steps, **reading):
        """Runs and equipment checks, quickly: the shots go straight into the record."""
        for step in steps:
            if "fault" in step:
                found = {"fault": step == "fault", "reason": "checked"}
                conduct.report_check(self.record, self.key, at=0, operator="A", **found)
                continue
            _enter(self.record, self.next_run(), step, **reading)
        return self.campaign


def lone_run(rig, shots, start=340, step=20):
    """An up-down run of the demo's lot that is part of no assessment."""
    run = start_run(rig.cycle, rig.config, SUBJECT, TERMS.up_down(50, start, step))
    return _enter(rig.cycle.record, run, shots)


def _enter(record, run, shots, **reading):
    with record.writing():
        for shot in shots:
            said = OutcomeEntry(0, "A", Outcome.FIRE if shot == "X" else Outcome.NO_FIRE)
            number = add_shot(record, run.id, at=0, operator="A", applied=run.next_level)
            add_pulse(record, run.id, number, 0, reading)
            run = state_outcome(record, run.id, number, said)
    return run
