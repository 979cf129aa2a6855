"""10,000 runs and 10 million readings against a hundredth of that; and shots beside heavy work.

Usage: python benchmarks/scale.py [FOLDER]

Filling takes about seven minutes, and the run 1.5 GB. Only a FOLDER keeps the records.
"""

import random
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from large_readings import fill_readings
from start_up import BENCH, until_drawn
from terminal import ALLFIRE
from timing import medians, process

from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.clock import SimulatedClock
from controller.demo.ageing import run_ageing
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT
from db.procedures import Event, Subject, add_event
from db.record import Record
from db.shots import Outcome, OutcomeEntry, add_outcome, add_shot

AT = 1_800_000_000
RUNS, READINGS, LOTS_A_PRODUCT = 10_000, 10_000_000, 10
PLAN = RunPlan(
    design="updown",
    parameters={"start": 340.0, "step": 20.0},
    stimulus=Stimulus.of(FIRING_SET),
    shots=30,
    serials=True,
)


def fill(path: Path, share: int) -> None:
    """#1 is a study and #2 a run, the same in a record of any size."""
    lot = random.Random(1)
    with Record(path) as record:
        run_ageing(record, 1, AT)
        for place in range(RUNS // share):
            subject = Subject("demo", f"Product {place // LOTS_A_PRODUCT}", str(place))
            with record.writing():
                run, level = add_run(record, subject, PLAN, at=AT, simulated=True).id, 340.0
                for item in range(PLAN.shots):
                    number = add_shot(
                        record, run, at=AT, operator="demo", applied=level, item=f"{place}/{item}"
                    )
                    fired = level >= lot.gauss(347, 25)
                    outcome = Outcome.FIRE if fired else Outcome.NO_FIRE
                    add_outcome(record, run, number, OutcomeEntry(AT, "demo", outcome))
                    level += -20 if fired else 20
                add_event(record, run, Event(AT, "demo", "ended", {"why": End.COMPLETE}))
        fill_readings(record, READINGS // share, AT - 10**8)


def shooter(record: Record) -> Callable[[], None]:
    """Whole shots, each with its three commits, through the real cycle."""
    rig, run = Rig(record, SimulatedClock(AT), seed=1), None

    def shoot() -> None:
        nonlocal run
        if run is None or run.end:
            run = start_run(rig.cycle, rig.config, SUBJECT, PLAN)
        run = rig.shoot(run.id, "demo")

    return shoot


def commands(path: Path) -> dict[str, list[object]]:
    report = ["--force", "-o", path.with_suffix(".html")]
    words = {
        "list": ["list"],
        "export of a run": ["export", 2],
        "report of a run": ["report", 2, *report],
        "report of a study": ["report", 1, *report],
        "report of ten lots": ["report", "--product", "Product 0", *report],
    }
    return {name: [ALLFIRE, *each, "--db", path] for name, each in words.items()}


def works(record: Record) -> dict[str, Callable[[], object]]:
    bench = record.path.with_name("bench.toml")
    bench.write_text(BENCH, encoding="utf-8")
    return {
        "start-up, to the list": lambda: until_drawn(
            "(sim)", "--bench", bench, "--db", record.path
        ),
        **{name: process(words) for name, words in commands(record.path).items()},
        "a whole shot": shooter(record),
    }


def shoot_beside(record: Record, name: str, words: list[object]) -> None:
    """A shot that fails raises, or leaves its pulse without a reading."""
    shoot, seconds = shooter(record), []
    with subprocess.Popen(map(str, words), stdout=subprocess.DEVNULL) as other:
        while other.poll() is None:
            start = time.perf_counter()
            shoot()
            seconds.append(time.perf_counter() - start)
            time.sleep(0.5)
    (unread,) = record.rows(
        "SELECT count(*) AS n FROM shots LEFT JOIN pulses USING (procedure, number) "
        "WHERE recommended IS NOT NULL AND reading IS NULL"
    )
    print(
        f"During {name} (exit {other.returncode}): {len(seconds)} shots, {unread['n']} failed, "
        f"the slowest {max(seconds):.2f} s"
    )


def main(folder: Path) -> None:
    with ExitStack() as stack:
        folder.mkdir(parents=True, exist_ok=True)
        records = []
        for share in (100, 1):
            if not (path := folder / f"one-in-{share}.db").exists():
                (partial := path.with_suffix(".filling")).unlink(missing_ok=True)
                fill(partial, share)
                partial.rename(path)
            records.append(stack.enter_context(Record(path)))
        small, large = map(works, records)
        print(f"{'':24}{'a hundredth':>12}{'the whole':>12}{'ratio':>8}")
        for name in small:
            rounds = 100 if name == "a whole shot" else 3
            ms = [1000 * each for each in medians(small[name], large[name], rounds=rounds)]
            print(f"{name:24}{ms[0]:9.0f} ms{ms[1]:9.0f} ms{ms[1] / ms[0]:8.2f}", flush=True)
        shoot_beside(records[1], "a report", commands(path)["report of a study"])
        backup = [ALLFIRE, "backup", folder / "copy.db", "--force", "--db", path]
        shoot_beside(records[1], "a backup", backup)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
