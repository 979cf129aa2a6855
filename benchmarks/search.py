"""Searching and sorting 10,000 runs, against reading the same list whole.

Each figure is all that the list does before it draws: read the headings, match, sort, and fetch
the first page. A further key in the same search skips the reading.
"""

import gc
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.demo.rig import FIRING_SET
from controller.today import TEST_KINDS, UnfinishedTests
from db.procedures import Event, Subject, add_event, find_procedure, list_procedures
from db.record import Record
from db.search import entries, matching, ordered
from tui.views.procedures import METHOD_NAMES

AT, RUNS = 1_700_000_000, 10_000
PLAN = RunPlan(
    design="updown",
    parameters={"start": 340.0, "step": 20.0},
    stimulus=Stimulus.of(FIRING_SET),
    shots=30,
)


def fill(record: Record) -> None:
    with record.writing():
        for place in range(RUNS):
            subject = Subject(
                f"operator {place % 7}", f"点火头 {place // 10}", f"2026-A-{place:05}"
            )
            run = add_run(record, subject, PLAN, at=AT + 7200 * place, simulated=True)
            if place % 1000:
                add_event(record, run.id, Event(AT, "operator A", "ended", {"why": End.COMPLETE}))


def search(record: Record, typed: str, by: str) -> object:
    found = matching(entries(record, TEST_KINDS), typed, METHOD_NAMES)
    found = ordered(found, by, METHOD_NAMES, descending=True)
    return [find_procedure(record, each.id) for each in found[:60]]


def cpu_ms(work: Callable[[], object]) -> list[float]:
    times = []
    for _round in range(9):
        began = time.process_time()
        work()
        times.append(1000 * (time.process_time() - began))
    return times


if __name__ == "__main__":
    with TemporaryDirectory() as folder, Record(Path(folder) / "search.db") as record:
        fill(record)
        gc.freeze()  # as the screen does
        peer = median(cpu_ms(lambda: list_procedures(record)))
        print(f"reading all {RUNS} whole: {peer:.0f} ms")
        works = {
            "no words": lambda: search(record, "", "number"),
            "one lot": lambda: search(record, "a-00017", "number"),
            "no match": lambda: search(record, "zzz", "number"),
            "three words that all match, by lot": lambda: search(record, "点火 oper up", "lot"),
            "the unfinished": lambda: UnfinishedTests(record).find(TEST_KINDS),
        }
        for name, work in works.items():
            times = cpu_ms(work)
            ratio = median(times) / peer
            print(f"{name}: {median(times):.0f} ms, at most {max(times):.0f}; {ratio:.2f} of that")
