"""A simulated bench: the real shot cycle and driver, over a simulated source and lot of items."""

import math
import random

from controller.bench.cycle import ShotCycle
from controller.bench.runs import Run, read_run
from controller.bench.states import State
from controller.clock import SimulatedClock
from controller.config import BenchFile, Safety
from db.errors import RecordFault
from db.record import Record
from db.shots import Outcome
from drivers.firing_sets.connect import make_firing_set
from drivers.firing_sets.settings import Continuity, KeithleySettings
from drivers.simulators.fixture import Fixture
from drivers.simulators.keithley import SimulatedKeithley
from drivers.simulators.port import SimulatedPort

FIRING_SET = KeithleySettings(
    driver="keithley2400",
    port="simulated",
    unit="mA",
    min_level=50,
    max_level=1000,
    resolution=1,
    pulse_ms=50,
    compliance_v=10,
    continuity=Continuity(current_ma=5, ceiling_ma=10, min_ohms=0.5, max_ohms=2),
)
SAFETY = Safety(no_fire_wait_s=2)

# The lot's thresholds, in mA, are logistic, as in the example in GJB 6478, annex F.
_MU, _SCALE = 347.0, 17.0


class Rig:
    """It makes its own instrument, so that its automatic operator can never reach a real one."""

    def __init__(
        self, record: Record, clock: SimulatedClock, seed: int | None, safety: Safety = SAFETY
    ) -> None:
        self.config = BenchFile(firing_set=FIRING_SET, safety=safety)
        self.fixture = Fixture()
        self.instrument = SimulatedKeithley(self.fixture, unit=FIRING_SET.unit)
        self.port = SimulatedPort(self.instrument)
        self._record, self._clock, self._safety = record, clock, safety
        self._lot = random.Random(seed)
        self.cycle = self.restart()

    def restart(self) -> ShotCycle:
        """A new cycle on the same instrument and record, as when the program starts again."""
        firing_set = make_firing_set(FIRING_SET, self.port)
        self.cycle = ShotCycle(
            firing_set, FIRING_SET, self._safety, self._record, self._clock, simulated=True
        )
        return self.cycle

    def change_item(self, threshold: float | None = None) -> None:
        """Open the fixture, put in the lot's next item or one with this threshold, and close it."""
        self.fixture.lid_closed = False
        self.cycle.poll()
        if threshold is None:
            rank = self._lot.random() or 0.5
            threshold = _MU + _SCALE * math.log(rank / (1 - rank))
        self.fixture.load(threshold)

    def shoot(self, run_id: str, operator: str, fires: bool | None = None) -> Run:
        """One whole shot, on the lot's next item or on one that is sure to do as `fires` says."""
        self._sit_out_waiting()
        run = read_run(self._record, run_id)
        self.change_item(None if fires is None else run.next_level + (-0.5 if fires else 0.5))
        serial = f"{run.procedure.number}-{len(run.shots) + 1}" if run.plan.serials else ""
        if batch := run.plan.batch:
            serial = str(batch.unused(run.shots)[0])
        self.cycle.load(run_id, operator, serial)
        self.cycle.fire(self.cycle.arm(operator))
        if fault := self.cycle.status.notice:  # the pulse's reading could not be saved
            raise RecordFault(fault)
        outcome = Outcome.FIRE if self.fixture.fired else Outcome.NO_FIRE
        run = self.cycle.state_outcome(outcome, operator)
        self._sit_out_waiting()
        return run

    def finish(self, run: Run, operator: str, most: float = math.inf) -> Run:
        """Shoot until the run ends, or `most` shots are made."""
        while not run.end and most > 0:
            run, most = self.shoot(run.id, operator), most - 1
        return run

    def _sit_out_waiting(self) -> None:
        while self.cycle.status.state is State.WAITING:
            self._clock.sleep(self.cycle.seconds_left() + 0.001)
            self.cycle.poll()
