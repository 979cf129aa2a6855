"""From the outcome key to the next level on a real terminal, the commit included.

The demo is the hard case: its chamber monitor shares the process and the record. With the program
of another release as a peer, the two take turns shot by shot, so that both meet the same noise.

Usage: python benchmarks/outcome_key.py [SHOTS] [PEER]
"""

import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from terminal import ALLFIRE, opened

from db.record import Record
from db.remembered import remember

SIZES = (160, 45), (80, 24)
TARGETED = {"design": "targeted", "shots": "50", "mean": "340", "sd": "25"}


def timed_shots(program: Path, size: tuple[int, int], *, targeted: bool = False) -> Iterator[float]:
    """Milliseconds for each shot of the demo's test of 50."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "demo.db")
        if targeted:
            with Record(path) as record:
                remember(record, "sensitivity", TARGETED)
        with opened("demo", "--seed", 1, "--db", path, size=size, program=program) as terminal:
            terminal.see("Press F5 to start")
            terminal.press("f5")
            for made in range(1, 51):
                for prompt, key in (
                    ("Press F5 to put", "f5"),
                    ("F6 to arm", "f6"),
                    ("Press F9", "f9"),
                ):
                    terminal.see(prompt)
                    terminal.idle(0.05)
                    terminal.press(key)
                fired = terminal.see("item FIRED", "did NOT fire") == "item FIRED"
                terminal.idle(0.3)
                start = time.perf_counter()
                terminal.press("f7" if fired else "f8")
                # The count of shots and the next level are drawn in one frame.
                terminal.see(f" {made} of 50" if made < 50 else "50 shots, complete")
                taken = time.perf_counter() - start
                terminal.idle(0.6)  # its estimates, which would slow the other's turn
                yield 1000 * taken


def main(shots: int, peer: Path | None) -> None:
    for size in SIZES:
        runs = {"up-down": timed_shots(ALLFIRE, size)}
        if peer:
            runs["the peer"] = timed_shots(peer, size)
        else:
            runs["targeted"] = timed_shots(ALLFIRE, size, targeted=True)
        turns = [[next(run) for run in runs.values()] for _shot in range(shots)]
        for (name, run), ms in zip(runs.items(), zip(*turns, strict=True), strict=True):
            run.close()
            print(
                f"{name}, {size[0]}x{size[1]}, {shots} shots: median {statistics.median(ms):.0f} "
                f"ms, 95th percentile {statistics.quantiles(ms, n=20)[-1]:.0f} ms",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50, Path(sys.argv[2]) if sys.argv[2:] else None)
