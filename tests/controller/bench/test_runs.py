"""Stepping, correcting, pausing and ending, through the shot cycle."""

import pytest

from controller.bench.cycle import ShotCycle
from controller.bench.operations import correct_shot, end_run, pause_run, start_run
from controller.bench.plan import Stimulus
from controller.bench.runs import End, read_run
from controller.config import BenchFile, Safety
from controller.errors import Refused
from db.shots import Outcome, OutcomeEntry
from drivers.firing_sets.connect import make_firing_set
from drivers.firing_sets.settings import ManualSetSettings
from tests.controller.bench.bench import SUBJECT, plan, pulses, shoot, start

WHO = SUBJECT.operator


def correct(record, run, number, outcome, reason="seen on the trace"):
    return correct_shot(record, run.id, number, OutcomeEntry(0, "operator B", outcome, reason))


@pytest.mark.parametrize(
    ("changes", "levels"),
    [
        ({}, [340, 360, 380, 360, 340, 360]),
        ({"reverse_from": 2000.0}, [340, 320, 300, 320, 340, 320]),
        # 300, 330, 363 and 399.3, each rounded on its own.
        (
            {"dist": "lognormal", "parameters": {"start": 330.0, "step": 1.1}},
            [330, 363, 399, 363, 330, 363],
        ),
        (
            {"stimulus": Stimulus("mA", 50, 1000, levels=(300, 320, 341, 358, 385, 400))},
            [341, 358, 385, 358, 341, 358],
        ),
        (
            {"design": "langlie", "parameters": {"lower": 200.0, "upper": 520.0}},
            [360, 440, 480, 460, 410, 435],
        ),
    ],
)
def test_the_instrument_gets_each_designs_levels(rig, changes, levels):
    run = shoot(rig, start(rig, **changes), "OOXXOX")
    assert [pulse.level for pulse in pulses(rig)] == levels
    assert [(shot.recommended, shot.applied) for shot in run.shots] == [(x, x) for x in levels]


def test_neyers_search_goes_on_after_a_restart_and_a_correction(rig, record):
    # Neyer's table 1, times 100.
    guesses = {"mu_min": 60.0, "mu_max": 140.0, "sigma_guess": 10.0}
    run = shoot(rig, start(rig, design="neyer", dist="normal", parameters=guesses), "OOOOOO")
    assert correct(record, run, 6, Outcome.FIRE).next_level == 340
    rig.restart()
    assert shoot(rig, run, "OOOOO").levels == [
        100,
        120,
        140,
        180,
        260,
        420,
        340,
        380,
        400,
        410,
        428,
    ]


def test_a_run_stores_who_what_and_with_which_instrument(rig, record):
    run = start(rig, serials=True)
    stored = read_run(record, "1")
    assert (stored.plan, stored.procedure.lot) == (run.plan, "L7")
    assert stored.procedure.simulated
    assert "MODEL 2400" in stored.procedure.instruments[0]["identity"]


def test_a_void_shot_is_made_again_at_the_same_level(rig, record):
    run = correct(record, shoot(rig, start(rig), "XO"), 2, Outcome.VOID)
    assert (run.levels, run.next_level, len(run.shots)) == ([340], 320, 2)


def test_a_correction_keeps_what_was_first_said(rig, record):
    run = correct(record, shoot(rig, start(rig), "XO"), 2, Outcome.FIRE)
    assert run.next_level == 300
    assert [(s.outcome, s.operator) for s in run.shots[1].statements] == [
        (Outcome.NO_FIRE, WHO),
        (Outcome.FIRE, "operator B"),
    ]


@pytest.mark.parametrize(
    ("number", "outcome", "reason", "cause"),
    [
        (1, Outcome.VOID, " ", "reason"),
        (2, Outcome.VOID, "r", "no shot 2"),
        (1, Outcome.FIRE, "r", "already"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(rig, record, number, outcome, reason, cause):
    run = shoot(rig, start(rig), "X")
    with pytest.raises(Refused, match=cause):
        correct(record, run, number, outcome, reason)


def test_a_paused_run_resumes_at_the_right_level_after_a_restart(rig, record):
    run = shoot(rig, start(rig), "XXO")
    pause_run(record, run.id, at=0, operator=WHO)
    assert read_run(record, run.id).paused
    rig.restart()
    run = shoot(rig, run, "O")
    assert (run.levels, run.paused) == ([340, 320, 300, 320], False)


def test_another_instrument_after_a_restart_is_recorded(rig):
    run = shoot(rig, start(rig), "X")
    rig.instrument.serial = "4711"
    rig.restart()
    (event,) = shoot(rig, run, "XX").events
    assert event.kind == "instrument"
    assert "4711" in event.detail["identity"]


def test_a_complete_run_reopens_when_a_shot_is_voided(rig, record):
    run = shoot(rig, start(rig, shots=3), "XOX")
    assert run.end is End.COMPLETE
    with pytest.raises(Refused, match="ended"):
        shoot(rig, run, "X")
    assert correct(record, run, 3, Outcome.VOID).end is None
    assert shoot(rig, run, "O").end is End.COMPLETE


def test_a_run_ends_at_its_limit_and_is_never_clamped(rig):
    run = shoot(rig, start(rig, stimulus=Stimulus("mA", 50, 370, 1)), "OO")
    assert (run.end, run.levels) == (End.LIMIT, [340, 360])
    assert "380 mA is outside the limits" in run.ending.detail["reason"]


def test_a_run_that_the_operator_ended_stays_ended(rig, record):
    run = shoot(rig, start(rig), "XO")
    end_run(record, run.id, at=0, operator=WHO, reason="out of items")
    run = correct(record, run, 2, Outcome.VOID)
    assert run.ending.detail == {"why": "operator", "reason": "out of items"}


def test_one_failure_too_many_ends_a_fixed_level_run(rig):
    fixed = start(rig, design="fixed", parameters={"level": 505.0}, allowed_failures=1)
    assert shoot(rig, fixed, "XOX").end is None
    run = shoot(rig, fixed, "O")
    assert (run.end, run.levels) == (End.FAILURES, [505] * 4)


def test_a_wanted_precision_ends_a_run_but_not_before_20_shots(rig):
    loose = shoot(rig, start(rig, precision=0.9), "XOOXXOOOXXXOOXXOOXX")
    assert loose.end is None
    assert shoot(rig, loose, "O").end is End.PRECISION
    assert shoot(rig, start(rig, precision=0.01), "XOOXXOOOXXXOOXXOOXXO").end is None


def loaded_drop_tester(record, clock, **changes):
    drop = ManualSetSettings(driver="manual", unit="cm", min_level=1, max_level=60, resolution=0.5)
    config = BenchFile(firing_set=drop, safety=Safety(no_fire_wait_s=0))
    cycle = ShotCycle(make_firing_set(drop), drop, config.safety, record, clock, simulated=False)
    heights = {"stimulus": Stimulus.of(drop), "parameters": {"start": 20.0, "step": 2.0}}
    cycle.load(start_run(cycle, config, SUBJECT, plan(**heights | changes)).id, WHO)
    return cycle


@pytest.mark.parametrize(
    ("changes", "level", "cause"),
    [
        ({"stimulus": Stimulus("cm", 1, 30, 0.5)}, 31, "limits, 1 to 30"),
        ({"stimulus": Stimulus("cm", 1, 90, 0.5)}, 61, "limits, 1 to 60"),
        ({"design": "fixed", "parameters": {"level": 20.0}}, 21, "cannot be set by hand"),
    ],
)
def test_a_level_set_by_hand_keeps_to_the_run_and_the_bench(record, clock, changes, level, cause):
    with pytest.raises(Refused, match=cause):
        loaded_drop_tester(record, clock, **changes).arm(WHO, level=level)


def test_a_level_set_by_hand_is_recorded_beside_the_recommended_one(record, clock):
    cycle = loaded_drop_tester(record, clock)
    cycle.fire(cycle.arm(WHO, level=25))
    run = cycle.state_outcome(Outcome.FIRE, WHO)
    assert (run.shots[0].recommended, run.shots[0].applied, run.next_level) == (20, 25, 23)
