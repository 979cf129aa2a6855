"""A run that gives no bound is followed on, from the offer to the report. A misfire is not."""

from unittest.mock import patch

import numpy as np
import pytest

from analysis.sensitivity.estimates import MoreItems
from controller.bench.estimates import likelihood_estimate
from controller.bench.follow_on import start_follow_on
from controller.bench.plan import RunPlan
from controller.bench.runs import follow_on_of, read_run
from controller.errors import Refused
from tests.controller.bench.bench import shoot, start
from tests.tui.bench.test_bench import at_the_bench, step
from tests.tui.screen import screen_text, see
from tui.reports.runs import run_report
from tui.views.blocks import Paragraph


def to_the_end(rig, run):
    items = iter(np.random.default_rng(3).normal(340, 30, 50))
    while not run.end:
        run = shoot(rig, run, "X" if run.next_level > next(items) else "O")
    return run


def conclusion(record, run):
    blocks = run_report(record, run.id).conclusion
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))


async def test_a_follow_on_run_builds_on_the_first_and_gives_its_bound(workspace, rig, record):
    first = start(rig, parameters={"start": 340.0, "step": 10.0}, dist="normal", shots=14)
    first = to_the_end(rig, first)
    async with at_the_bench(workspace) as pilot:
        await see(pilot, "Ctrl+F goes on with", patience_s=60)
        assert not pilot.app.screen.query_one("BenchLamps Digits").display
        assert f"Operator: {first.shots[0].operator}" in pilot.app.screen.title
        await step(pilot, "ctrl+f", "More items")
        assert "all-fire" in screen_text(pilot.app)
        await step(pilot, "f5", "include the 14 shots of run #1")
        assert "Estimates from" not in screen_text(pilot.app)
        assert pilot.app.screen.query_one("BenchLamps Digits").display
    second = to_the_end(rig, read_run(record, follow_on_of(record, first).id))
    assert (second.plan.design, second.may_be_followed) == ("targeted", False)
    assert likelihood_estimate(second, calibrate=False).group.shots == 14 + len(second.valid)
    said = conclusion(record, first)
    assert "no usable bound on the all-fire level" in said
    assert "Follow-on run #2 builds on this one" in said
    with pytest.raises(Refused, match="#2 is this run's follow-on"):
        start_follow_on(rig.cycle, rig.config, first.id, MoreItems((0.999,), 10), "A")


async def test_a_far_misfire_is_named_at_the_bench_and_in_the_conclusion(workspace, rig, record):
    run = shoot(rig, start(rig, parameters={"start": 340.0, "step": 10.0}, shots=25), "XO" * 12)
    with patch.object(RunPlan, "next_level", lambda *_shots: 900.0):
        run = shoot(rig, run, "O")
    async with at_the_bench(workspace) as pilot:
        await see(pilot, "! The other shots cannot explain shot 25: a no-fire at 900")
    said = conclusion(record, run)
    assert "cannot explain shot 25: a no-fire at 900 mA" in said
    assert "follow-on" not in said
