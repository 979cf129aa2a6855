"""A simulated operator, who runs an ageing study on simulated chambers and samples."""

import math
import random
import time
from dataclasses import replace
from gettext import gettext as _
from statistics import NormalDist

from analysis.exposure import acceleration
from controller.ageing import conduct
from controller.ageing.conduct import OperatorAction
from controller.ageing.moves import fitted_plan
from controller.ageing.planning import scaled_times, start_study
from controller.ageing.progress import Job, StudyTask, tasks
from controller.ageing.results import enter_results
from controller.ageing.status import readiness
from controller.clock import Clock
from controller.config import BenchFile
from controller.demo.updown import SUBJECT
from controller.monitor.monitor import Monitor
from db.alarms import acknowledge, open_alarms
from db.chambers import chamber_states
from db.record import Record
from db.studies.entries import Sample
from db.studies.plan import HOUR, Level, Parameter, StudyPlan
from db.studies.study import Container, read_study
from drivers.simulators.chambers.room import Room

_OPERATOR = SUBJECT.operator
_TEMPERATURES_C = (60.0, 70.0, 80.0, 90.0)
_HOTTEST_PULLS_H = (48, 72, 96, 120, 144, 168)
_WEEKDAY_PULLS_H = (72, 96, 120, 144, 168, 240)  # after loading on a Friday
_MONDAY_PULLS_H = (24, 48, 72, 96, 168, 192)  # five before the stop (5.5.2), and some early
_LOADED_AFTER_H = 3
_NEW_DELAY_MS, _LIMIT_MS = 10.0, 12.0

# The hidden truth: a lognormal life, which ends when a sample's delay has drifted to its limit.
_MEDIAN_AT_90_C_H = 120.0
_SIGMA = 0.4
_ENERGY_EV = 0.95

_POWER_CUT_AT_H = 250


class SimulatedOperator:
    """Starts a study in the bench's first four chambers, and does each task when its time comes."""

    def __init__(
        self,
        record: Record,
        config: BenchFile,
        clock: Clock,
        room: Room,
        seed: int,
        *,
        whole: bool = False,
    ) -> None:
        self._record, self._config, self._clock, self._room = record, config, clock, room
        self._random = random.Random(seed)
        working = config.working_hours
        hottest = _WEEKDAY_PULLS_H if working and not whole else _HOTTEST_PULLS_H
        levels = tuple(
            Level(t, chamber.name, scaled_times(hottest, 90, t, _ENERGY_EV))
            for t, chamber in zip(_TEMPERATURES_C, config.chambers, strict=False)
        )
        if working and whole:  # the hottest ages within a week, so it needs all five days
            clock.sleep(-time.localtime(clock.now()).tm_wday % 7 * 24 * HOUR)
            levels = (*levels[:-1], replace(levels[-1], hours=_MONDAY_PULLS_H))
        plan = StudyPlan(
            levels,
            baseline=30,
            parameters=(Parameter(_("Delay"), "ms", upper=_LIMIT_MS),),
            activation_ev=_ENERGY_EV,
            purpose=_("To show a study. The chambers and the samples are simulated."),
            seed=seed,
        )
        if working:
            plan = fitted_plan(plan, working, clock.now() + _LOADED_AFTER_H * HOUR)
        started = start_study(record, config, SUBJECT, plan, at=clock.now(), simulated=True)
        self.study = read_study(record, started.id)
        self.readings = 0
        self._hours = 0
        self._idle_until = 0.0

    @property
    def age_h(self) -> float:
        return (self._clock.now() - self.study.procedure.at) / HOUR

    def pass_an_hour(self, monitor: Monitor) -> None:
        self._clock.sleep(HOUR)
        self._hours += 1
        if self._hours == _POWER_CUT_AT_H:
            self._room.ovens[self.study.plan.levels[1].chamber].cut_power(1.5 * HOUR)
        monitor.step()
        now, ours = self._clock.now(), self._room.ovens
        states = chamber_states(self._record)
        self.readings += sum(not states[name].fault for name in ours)
        alarms = [alarm.id for alarm in open_alarms(self._record) if alarm.chamber in ours]
        acknowledge(self._record, alarms, at=now, operator=_OPERATOR)
        while now >= self._idle_until and self._work(OperatorAction(now, _OPERATOR)):
            self.study = read_study(self._record, self.study.procedure.id)

    def _work(self, act: OperatorAction) -> bool:
        """Do one task, if the time has come for any."""
        left = tasks(self.study, act.at)
        if len(left) == 1:
            conduct.end_study(self._record, self.study.procedure.id, act)
            return True
        left = [task for task in left if task.container]
        self._idle_until = min((task.at for task in left), default=math.inf)
        return any(self._do(task, act) for task in left if task.at <= act.at)

    def _do(self, task: StudyTask, act: OperatorAction) -> bool:
        record, key, container = self._record, self.study.procedure.id, task.container
        if container and task.job in (Job.TEST, Job.BASELINE):
            samples = self._measure(container)
            enter_results(
                record,
                key,
                container.number,
                samples,
                at=act.at,
                tester=_OPERATOR,
                instrument=_("Simulated timer"),
            )
            return True
        level = self.study.plan.level(task.temperature_c)
        if task.job is Job.STOP:
            conduct.stop_temperature(record, key, level.temperature_c, act)
            return True
        if container and task.job is Job.PULL:
            conduct.pull(record, key, container.number, act)
        elif readiness(record, self._config, level, act.at).steady:
            conduct.load(record, self._config, key, level.temperature_c, act)
        else:
            return False
        self._room.ovens[level.chamber].open_door(seconds=30)
        return True

    def _measure(self, container: Container) -> list[Sample]:
        as_at_90_c_h = 0.0
        if container.pull and container.temperature_c is not None:
            speed = acceleration(container.temperature_c, 90, _ENERGY_EV)
            as_at_90_c_h = container.pull.hours * speed
        # One life from each slice of the distribution, so that the counts rise from pull to
        # pull, as the standard's own method needs them to.
        size = len(container.samples)
        slices = self._random.sample(range(size), size)
        samples = []
        for number, part in zip(container.samples, slices, strict=True):
            z = NormalDist().inv_cdf((part + self._random.uniform(0.01, 0.99)) / size)
            spent = as_at_90_c_h / (_MEDIAN_AT_90_C_H * math.exp(_SIGMA * z))
            new = self._random.gauss(_NEW_DELAY_MS, 0.2)
            delay = new * (_LIMIT_MS / new) ** math.sqrt(spent)
            name = self.study.plan.parameters[0].name
            samples.append(Sample(number, {name: round(delay, 3)}, digits={name: f"{delay:.3f}"}))
        return samples


# The names that these were released under.
Laboratory = SimulatedOperator
