"""Simulated life tests, with the inspection times and withdrawals of a real one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.life.censored import CensoredTimes
from analysis.life.newton import Array

_MOST_INSPECTIONS = 24  # this many also stand in for continuous watching


@dataclass(frozen=True)
class _Batch:
    """Samples that are inspected at the same times, each until it fails or is withdrawn."""

    celsius: float
    log_hours: Array
    withdrawn: Array  # how many are due to leave the test at each of those times


def replay(
    cells: CensoredTimes,
    failed_by: Callable[[float, Array], Array],
    rng: np.random.Generator,
    count: int,
) -> tuple[CensoredTimes, Array]:
    """Every cell that such a test can fill, and a row of their counts for each simulated test."""
    spans, counts = [], []
    for batch in _batches(cells):
        times = batch.log_hours
        chances = np.diff(failed_by(batch.celsius, times), prepend=0).clip(0)
        failures = np.zeros((count, len(times)))
        for last in np.flatnonzero(batch.withdrawn):
            drawn = rng.multinomial(int(batch.withdrawn[last]), [*chances[: last + 1], 0], count)
            failures[:, : last + 1] += drawn[:, :-1]
            spans.append((batch.celsius, times[last], np.inf))
            counts.append(drawn[:, -1])
        starts = [-np.inf, *times[:-1]]
        spans += [(batch.celsius, *span) for span in zip(starts, times, strict=True)]
        counts += list(failures.T)
    celsius, low, high = np.array(spans).T
    return CensoredTimes(celsius, low, high, np.zeros_like(low)), np.column_stack(counts)


def _batches(cells: CensoredTimes) -> Iterator[_Batch]:
    for celsius in np.unique(cells.celsius):
        level = cells.where(cells.celsius == celsius)
        if cells.pulled:
            for time in np.unique(level.seen_at):
                tested = level.count[level.seen_at == time].sum()
                yield _Batch(celsius, np.array([time]), np.array([tested]))
            continue
        times = np.unique([level.low, level.high])
        times = times[np.isfinite(times)]
        if (cells.low == cells.high).any() or len(times) > _MOST_INSPECTIONS:
            times = np.linspace(times[0] - 1, times[-1], _MOST_INSPECTIONS)
        # A sample that failed would otherwise have stayed to the end.
        leaves = np.where(level.failed, times[-1], level.low)
        nearest = np.abs(leaves[:, None] - times).argmin(1)
        yield _Batch(celsius, times, np.bincount(nearest, level.count, len(times)).astype(float))
