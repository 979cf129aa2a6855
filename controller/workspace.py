"""All that a screen works on."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from controller.bench.cycle import ShotCycle
from controller.clock import Clock, SystemClock
from controller.config import BenchFile, load_bench, record_path
from controller.errors import Refused
from controller.paths import bench_path
from controller.settings.changes import record_changes_by_hand
from db.errors import RecordFault
from db.record import Record
from drivers.firing_sets.connect import make_firing_set

if TYPE_CHECKING:
    from controller.demo.rig import Rig


@dataclass
class Workspace:
    config: BenchFile
    record: Record
    clock: Clock
    ageing_clock: Clock  # the same clock, but for the demo's, which runs fast
    simulated: bool = False
    bench_file: Path | None = None
    operator: str = ""  # whoever last gave their name, offered again by the next form
    cycle: ShotCycle | None = None  # None where the bench has no firing set
    rig: "Rig | None" = None  # the demo's simulated fixture
    suggested: Mapping[str, str] = field(default_factory=dict)  # the demo's, for forms' fields
    first_start: bool = False  # there is no bench file, and no record was named to look at
    scratch: bool = False  # the demo's record, if it goes when the demo ends
    _held: ExitStack = field(default_factory=ExitStack, init=False, repr=False)
    _claimed: bool = field(default=False, init=False, repr=False)

    def claim_bench(self) -> None:
        """Become the one screen that makes shots on this record."""
        if not (self._claimed or self.cycle):
            self._held.enter_context(sole_bench(self.record))
            self._claimed = True

    def take_up(self, config: BenchFile) -> None:
        """Work by these settings from here on. No port is opened until it is needed."""
        wanted, safety = config.firing_set, config.safety
        if not (wanted and safety):
            if self.cycle:
                self.cycle.retire()
            self.cycle = None
        elif self.cycle is None:
            self.claim_bench()
            self.cycle = ShotCycle(
                make_firing_set(wanted), wanted, safety, self.record, self.clock, simulated=False
            )
            self._held.callback(self.cycle.close)
        elif (wanted, safety) != (self.config.firing_set, self.config.safety):
            self.cycle.refit(make_firing_set(wanted), wanted, safety)
        self.config = config

    def close(self) -> None:
        self._held.close()

    def require_cycle(self) -> ShotCycle:
        if self.cycle is None:
            raise Refused(_("This bench has no firing set yet. Add it in the settings (F12)."))
        return self.cycle


@contextmanager
def open_workspace(
    bench: Path | None, db: Path | None, *, first_start: bool = False
) -> Iterator[Workspace]:
    """The configured bench; or, at the first start, an empty one whose file is yet to be saved."""
    path, clock = bench_path(bench), SystemClock()
    only_to_look = db is not None and db.is_file()
    if first_start:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Refused(f"{path.parent}: {error.strerror}") from error
        config, db = BenchFile(), db or path.with_name("record.db")
    else:
        config = load_bench(bench)
    with (
        Record(record_path(db, bench)) as record,
        closing(Workspace(config, record, clock, clock, bench_file=path)) as workspace,
    ):
        workspace.first_start = first_start and not only_to_look
        workspace.take_up(config)
        if not first_start:
            with suppress(RecordFault):  # a full disk must not keep the screen shut
                record_changes_by_hand(record, config, at=clock.now())
        yield workspace


@contextmanager
def sole_bench(record: Record) -> Iterator[None]:
    """A second screen would take the first one's shot for one that a crash left unknown."""
    lock = FileLock(f"{record.path.resolve()}.bench.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout as error:
        raise Refused(
            _("Another allfire is running a bench on {path}.").format(path=record.path)
        ) from error
    except OSError as error:
        raise Refused(f"{lock.lock_file}: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()
