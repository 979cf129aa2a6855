"""A bench and a monitor on one record, killed with SIGKILL at random moments. Not for Windows.

Usage: python benchmarks/kills.py [KILLS] [SEED]

The judge is a diary outside the record. The simulated fixture writes each pulse in it, and both
processes write whatever allfire has told them is saved. The exit status is 1 on any finding.
"""

import json
import os
import random
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import read_run
from controller.bench.states import State
from controller.clock import SimulatedClock
from controller.config import BenchFile
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT
from controller.monitor.chambers import want_set_point
from controller.monitor.monitor import Monitor
from controller.workspace import sole_bench
from db.audit import verify
from db.procedures import list_procedures
from db.record import Record
from db.shots import Outcome
from drivers.simulators.chambers.room import Room

START_MA, STEP_MA = 340.0, 20.0
PLAN = RunPlan(
    design="updown",
    parameters={"start": START_MA, "step": STEP_MA},
    stimulus=Stimulus.of(FIRING_SET),
    shots=20,
)
OVEN = {"driver": "aibus", "port": "COM3", "ceiling_c": 90}
CONFIG = BenchFile.model_validate(
    {
        "chambers": [{**OVEN, "name": "A", "address": 1}, {**OVEN, "name": "B", "address": 2}],
        "monitor": {"low_disk_mb": 0, "backup_every_h": 0},
    }
)
PATIENCE_S = 60


class Diary:
    """A line is one write to a file opened for appending, so a kill cannot tear it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def note(self, kind: str, *facts: object) -> None:
        os.write(self._descriptor, json.dumps([kind, *facts]).encode() + b"\n")

    def read(self, kind: str) -> list[list[Any]]:
        lines = self.path.read_text(encoding="utf-8").splitlines()
        return [json.loads(line)[1:] for line in lines if line.startswith(f'["{kind}"')]


def bench(record: Record, clock: SimulatedClock, diary: Diary) -> None:
    rig, operator = Rig(record, clock, seed=int(clock.now())), SUBJECT.operator
    expose = rig.fixture.expose

    def witnessed(level: float, seconds: float, **limit: float) -> None:
        expose(level, seconds, **limit)
        if level >= FIRING_SET.min_level:  # not a continuity check
            diary.note("pulse", run.id, len(run.shots) + 1, level, rig.fixture.fired)

    rig.fixture.expose = witnessed
    if (status := rig.cycle.status).state is State.AWAITING_OUTCOME:
        # The diary stands in for the operator's look at the item.
        key = [status.run, status.shot.number]
        seen = [outcome_of(pulse[3]) for pulse in diary.read("pulse") if pulse[:2] == key]
        outcome = seen[0] if seen else Outcome.VOID
        rig.cycle.state_outcome(outcome, operator, "as found after the restart")
        diary.note("outcome", *key, outcome)
        diary.note("resolved", outcome)
    run = next((read_run(record, each.id) for each in list_procedures(record, limit=1)), None)
    while True:
        if run is None or run.end:
            run = start_run(rig.cycle, rig.config, SUBJECT, PLAN)
            at = clock.now()
            want_set_point(record, CONFIG, "A", 50 + run.procedure.number % 30, at=at, operator="A")
            diary.note("set point", at)
        run = rig.shoot(run.id, operator)
        diary.note("outcome", run.id, len(run.shots), run.shots[-1].outcome)
        time.sleep(0.005)


def monitor(record: Record, clock: SimulatedClock, diary: Diary) -> None:
    chambers = Room(CONFIG.chambers, clock.monotonic).make_chambers()
    with Monitor(CONFIG, record, clock, chambers) as running:
        while True:
            clock.sleep(CONFIG.monitor.interval_s)
            running.step()
            diary.note("round", round(clock.now()))
            time.sleep(0.01)


def outcome_of(fired: bool) -> Outcome:
    return Outcome.FIRE if fired else Outcome.NO_FIRE


class Victim:
    """Forked from a parent that has imported everything, so that a start costs next to nothing."""

    def __init__(self, work: Callable[[Record, SimulatedClock, Diary], None], path: Path) -> None:
        self.diary = Diary(path.with_name(f"{work.__name__}.diary"))
        self._work, self._path = work, path
        self._pid: int | None = None

    def start(self, at: float) -> None:
        self._pid = self._pid or os.fork()
        if not self._pid:
            try:
                self._live(SimulatedClock(at))
            finally:
                traceback.print_exc()
                os._exit(1)

    def await_progress(self) -> None:
        size, deadline = self.diary.path.stat().st_size, time.monotonic() + PATIENCE_S
        while self.diary.path.stat().st_size == size:
            if time.monotonic() > deadline:
                sys.exit(f"The {self._work.__name__} has stopped working.")
            time.sleep(0.005)

    def kill(self) -> None:
        pid, self._pid = self._pid, None
        if pid:
            os.kill(pid, signal.SIGKILL)
            if not os.WIFSIGNALED(os.waitpid(pid, 0)[1]):
                sys.exit(f"The {self._work.__name__} stopped by itself.")

    def _live(self, clock: SimulatedClock) -> None:
        signal.alarm(10 * PATIENCE_S)  # should the parent itself be killed
        lock = sole_bench if self._work is bench else nullcontext
        with Record(self._path) as record, lock(record):
            self._work(record, clock, self.diary)


def findings(path: Path, of_bench: Diary, of_monitor: Diary) -> Iterator[str]:
    yield from (problem.message for problem in verify(path).problems)
    with Record(path) as record:
        runs = [read_run(record, each.id) for each in list_procedures(record)]
        readings = Counter(row["at"] for row in record.rows("SELECT at FROM readings"))
        set_points = {row["at"] for row in record.rows("SELECT at FROM set_points")}
    shots = {(run.id, shot.number): shot for run in runs for shot in run.shots}
    for run, number, outcome in of_bench.read("outcome"):
        if (run, number) not in shots or shots[run, number].outcome != outcome:
            yield f"The outcome of shot {number} of {run} is lost."
    staircases = defaultdict(list)
    for run, number, level, fired in of_bench.read("pulse"):
        staircases[run].append((round(level, 6), fired))
        shot = shots.pop((run, number), None)
        if not (shot and shot.applied == round(level, 6)):
            yield f"Pulse {number} of {run} is not in the record, or was given twice."
        elif shot.outcome not in (None, outcome_of(fired)):
            yield f"Shot {number} of {run} has the wrong outcome."
    yield from (f"Shot {key} counts, but had no pulse." for key in shots if shots[key].valid)
    for run, steps in staircases.items():
        # An imagined no-fire a step below leads to the first level.
        for (last, fired), (level, _fired) in pairwise([(START_MA - STEP_MA, False), *steps]):
            if level != last + (-STEP_MA if fired else STEP_MA):
                yield f"{run} went from {last} to {level}."
    for (at,) in of_bench.read("set point"):
        if at not in set_points:
            yield f"The set point of {at} is lost."
    for (at,) in of_monitor.read("round"):
        if readings[at] != len(CONFIG.chambers):
            yield f"The round of {at} has {readings[at]} readings."


def campaign(path: Path, kills: int, seed: int) -> int:
    chance, victims = random.Random(seed), [Victim(bench, path), Victim(monitor, path)]
    in_a_write = 0
    try:
        for kill in range(kills):
            for victim in victims:
                victim.start(at=1_800_000_000 + 86_400 * kill)
            victim = chance.choice(victims)
            # The other kills fall in start-up and recovery.
            if chance.random() < 0.8:
                victim.await_progress()
            time.sleep(chance.uniform(0, 0.06))
            in_a_write += Path(f"{path}-journal").exists()
            victim.kill()
    finally:
        try:
            victims[0].kill()
        finally:
            victims[1].kill()
    of_bench, of_monitor = (victim.diary for victim in victims)
    found = list(findings(path, of_bench, of_monitor))
    resolved = [outcome for (outcome,) in of_bench.read("resolved")]
    tally = {
        "Kills": kills,
        "Kills while either process was writing": in_a_write,
        "Pulses": len(of_bench.read("pulse")),
        "Shots resolved after a restart": len(resolved),
        "Of those, voided for want of a pulse": resolved.count(Outcome.VOID),
        "Monitor rounds": len(of_monitor.read("round")),
        "Findings": len(found),
    }
    print(*found, *(f"{name}: {count}" for name, count in tally.items()), sep="\n")
    return 1 if found else 0


def main(kills: int = 1000, seed: int = 1) -> int:
    with TemporaryDirectory() as folder:
        return campaign(Path(folder, "record.db"), kills, seed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
