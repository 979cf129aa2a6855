"""A design that a laboratory adds, and the options with which a run's export is analysed again."""

import json
import shlex
from dataclasses import dataclass

import numpy as np
import pytest

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.grid import Grid
from controller.bench.estimates import likelihood_estimate
from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from tui.commands.design_options import DesignChoice


@dataclass(frozen=True)
class Cycling(Design):
    NAME = "cycling"
    first: float
    rungs: int = 3

    def _propose(self, t, responded):
        return np.full(len(t), self.first + 20 * range(self.rungs)[t.shape[1] % self.rungs])


def made(record, clock, design, parameters, **more):
    rig = Rig(record, clock, seed=1)
    stimulus = Stimulus.of(rig.cycle.settings)
    plan = RunPlan(design=design, parameters=parameters, stimulus=stimulus, shots=14, **more)
    return rig.finish(start_run(rig.cycle, rig.config, SUBJECT, plan), SUBJECT.operator)


def test_a_setting_may_be_whole_and_have_a_default(monkeypatch):
    monkeypatch.setitem(DESIGNS, "cycling", Cycling)

    def fourth_level(**settings):
        design = DesignChoice("cycling", {"first": 300.0, **settings}, Grid()).build(Axis())
        return design.next_level([300] * 3, [False] * 3)

    assert (fourth_level(), fourth_level(rungs=4.0)) == (300, 360)
    with pytest.raises(BadData, match="rungs must be a whole number"):
        fourth_level(rungs=2.5)
    assert [each.unitless for each in Cycling.describe().settings] == [False, True]


def test_a_record_opens_without_the_design_that_made_a_run(
    allfire, record, clock, monkeypatch, tmp_path
):
    with monkeypatch.context() as patch:
        patch.setitem(DESIGNS, "cycling", Cycling)
        made(record, clock, "cycling", {"first": 320.0, "rungs": 4.0})
    assert "cycling" in allfire("list", "--db", record.path).out
    assert allfire("report", 1, "--db", record.path, "-o", tmp_path / "r.html").status == 0
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "rungs" in report
    assert "the design cycling, which this allfire lacks" in report


@pytest.mark.parametrize(
    ("design", "parameters"),
    [("langlie", {"lower": 250.0, "upper": 450.0}), ("targeted", {"mean": 340.0, "sd": 25.0})],
)
def test_an_exports_options_give_the_records_bound(
    allfire, record, clock, tmp_path, design, parameters
):
    run = made(record, clock, design, parameters, seed=5, reliability=0.9, confidence=0.8)
    exported = allfire("export", 1, "--db", record.path, "-o", path := tmp_path / "run.csv")
    options = shlex.split(exported.err.split("give: ")[1].splitlines()[0])
    asked = "--p", 0.9, "--confidence", 0.8, "--json"
    answer = allfire("analyze", "sensitivity", path, *asked, *options)
    (found,) = json.loads(answer.out)["groups"][0]["quantiles"]
    recorded = likelihood_estimate(run, calibrate=True).quantiles
    assert found["upper"] == pytest.approx(next(q.bounds[1] for q in recorded if q.given == 0.9))
