"""What the monitor asks about pulls each round, beside 1,000 finished studies and beside none."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import medians

from controller.ageing.planning import assign
from db.procedures import Subject
from db.record import Record
from db.studies.entries import Load, PullEntry, add_load, add_pull, add_study
from db.studies.plan import Level, StudyPlan
from db.studies.schedule import awaited_pulls, hold_chamber, last_opening

PLAN = StudyPlan(tuple(Level(60.0 + 10 * n, "ABCD"[n], (1, 2, 3, 4, 5, 6)) for n in range(4)))


def one_round(record: Record, finished: int) -> Callable[[], object]:
    groups = assign(PLAN)
    with record.writing():
        for at in range(finished + 1):
            study = add_study(record, Subject("A", "P", "1"), PLAN, groups, at=at, simulated=True)
            for level in PLAN.levels:
                add_load(record, study.id, Load(level.temperature_c, at, "A", level.chamber, at))
            for group in groups if at < finished else ():
                chamber = PLAN.level(group.temperature_c).chamber
                add_pull(
                    record, study.id, group.container, PullEntry(at, "A", chamber, at, 1, None)
                )
        for level in PLAN.levels:
            hold_chamber(record, study.id, level.temperature_c, level.chamber)
    return lambda: (awaited_pulls(record), [last_opening(record, name) for name in "ABCD"])


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Record(Path(folder, "new.db")) as new,
        Record(Path(folder, "old.db")) as old,
    ):
        alone, beside = medians(one_round(new, 0), one_round(old, 1000), rounds=200)
    print(f"one study under way: {alone * 1e3:.2f} ms")
    print(f"beside 1,000 finished: {beside * 1e3:.2f} ms, ratio {beside / alone:.2f}")
