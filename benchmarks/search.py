"""Searching and sorting 10,000 runs, against reading the same list whole.

Each figure is all that the list does before it draws: match, sort, and fetch the first page. It
reads the headings when it comes into view, and that is timed too.
"""

import gc
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.demo.rig import FIRING_SET
from controller.today import TEST_KINDS
from db.procedures import Event, Subject, add_event, list_procedures
from db.record import Record
from tui.finder import Finder, Query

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


def search(finder: Finder, query: Query, *, again: bool = False) -> object:
    if not again:
        finder.outdate()
    return finder.procedures(finder.find(query).tests[:60])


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
        queries = {
            "no words": Query(),
            "one lot": Query("a-00017"),
            "no match": Query("zzz"),
            "three words that all match, by lot": Query("点火 oper up", order="+lot"),
            "the unfinished": Query(only="unfinished"),
            "the failed": Query(only="failed"),
            "the word failed": Query("failed"),
            "by result": Query(order="+result"),
        }
        for name, query in queries.items():
            finder = Finder(record, TEST_KINDS)
            first = cpu_ms(partial(search, finder, query))
            later = cpu_ms(partial(search, finder, query, again=True))
            print(
                f"{name}: {median(later):.0f} ms, at most {max(later):.0f}. With the reading: "
                f"{median(first):.0f} ms, {median(first) / peer:.2f} of reading all whole"
            )
