"""A bench of simulated chambers under the real monitor, for a study to run on."""

from dataclasses import replace

from controller.ageing import conduct
from controller.ageing.conduct import OperatorAction
from controller.ageing.planning import start_study
from controller.ageing.results import enter_results
from controller.config import BenchFile
from controller.monitor.monitor import Monitor
from db.procedures import Subject
from db.studies.plan import Level, Parameter, StudyPlan
from db.studies.study import read_study
from drivers.simulators.chambers.room import Room

STEP_S = 600
DELAY = Parameter("Delay", "ms", 8.0, 12.0)
SHORT = StudyPlan((Level(70.0, "A", (10.0, 20.0, 30.0)),), samples=10, departures_reason="a trial")
STANDARD = StudyPlan(
    tuple(
        Level(t, name, (24.0, 48.0, 72.0, 96.0, 120.0, 144.0))
        for t, name in zip((60.0, 70.0, 80.0, 90.0), "ABCD", strict=True)
    )
)


def bench(**more):
    chambers = [
        {"name": name, "driver": "aibus", "port": f"SIM-{name}", "ceiling_c": 100}
        for name in "ABCD"
    ]
    monitor = {"interval_s": STEP_S, "backup_every_h": 0}
    return BenchFile.model_validate({"chambers": chambers, "monitor": monitor, **more})


class Lab:
    def __init__(self, record, clock, config=None):
        self.record, self.clock, self.config = record, clock, config or bench()
        self.room = Room(self.config.chambers, clock.monotonic)
        self.restart_monitor()

    def restart_monitor(self):
        self.monitor = Monitor(self.config, self.record, self.clock, self.room.make_chambers())

    def stop_monitor(self):
        self.monitor.__exit__()

    @property
    def study(self):
        return read_study(self.record, self.key)

    def act(self, reason=""):
        return OperatorAction(self.clock.now(), "operator A", reason)

    def wait(self, hours):
        with self.record.writing():
            for _ in range(round(hours * 3600 / STEP_S)):
                self.clock.sleep(STEP_S)
                self.monitor.step()

    def start(self, plan=SHORT, **changes):
        subject, plan = Subject("operator A", "P", "1"), replace(plan, **changes)
        now = self.clock.now()
        self.key = start_study(self.record, self.config, subject, plan, at=now, simulated=True).id

    def load(self, reason="", ago_s=0):
        conduct.load(self.record, self.config, self.key, 70.0, self.act(reason), ago_s)

    def start_the_clock(self, **changes):
        self.start(**changes)
        self.wait(2)
        self.load()
        self.wait(1)

    def pull(self, container, reason="", ago_s=0):
        conduct.pull(self.record, self.key, container, self.act(reason), ago_s)
        return self.study.container(container).pull

    def enter(self, container, found, **signed):
        signed = {"tester": "operator A", "instrument": "timer 1", **signed}
        enter_results(self.record, self.key, container, found, at=self.clock.now(), **signed)
        return self.study.container(container).result
