"""How far each container and temperature has come, and what there is to do next."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from db.studies.entries import BASELINE, Result
from db.studies.plan import REST_S, StudyPlan, Window
from db.studies.study import Container, PullResult, Study

# GJB 736.13, 5.5.3.
_ENOUGH_FAILED_PERCENT = 70
_ENOUGH_FAILED_PERCENT_ONCE_CRITICAL = 10


class ContainerStage(Enum):
    UNLOADED = auto()
    AGEING = auto()
    DUE = auto()
    OVERDUE = auto()
    RESTING = auto()
    READY = auto()
    TESTED = auto()
    UNUSED = auto()  # its temperature was stopped before it was pulled


INSIDE = (ContainerStage.AGEING, ContainerStage.DUE, ContainerStage.OVERDUE)


def window(study: Study, container: Container) -> Window | None:
    """None until the container is loaded."""
    if container.temperature_c is None or container.temperature_c not in study.loads:
        return None
    loaded_at = study.loads[container.temperature_c].loaded_at
    return Window.after(loaded_at, container.due_h, study.plan.early_h, study.plan.late_h)


def rest_left_s(container: Container, now: float) -> float:
    pulled_at = container.pull.pulled_at if container.pull else None
    return 0.0 if pulled_at is None else max(0.0, pulled_at + REST_S - now)


def stage(study: Study, container: Container, now: float) -> ContainerStage:
    if container.result:
        return ContainerStage.TESTED
    if container.pull or container.temperature_c is None:
        return ContainerStage.RESTING if rest_left_s(container, now) else ContainerStage.READY
    if study.stop(container.temperature_c):
        return ContainerStage.UNUSED
    times = window(study, container)
    if not times:
        return ContainerStage.UNLOADED
    if now < times.opens_at:
        return ContainerStage.AGEING
    return ContainerStage.DUE if now <= times.closes_at else ContainerStage.OVERDUE


class StopAdvice(Enum):
    GO_ON = auto()
    ENOUGH_FAILED = auto()
    PAST_CRITICAL = auto()
    NONE_LEFT = auto()  # every container was tested, and the stopping criterion was not met


@dataclass(frozen=True)
class TemperatureAdvice:
    verdict: StopAdvice
    latest: PullResult | None
    mean: float | None = None  # of the first parameter, in a study of its drift
    critical: float | None = None


def advice(study: Study, temperature_c: float) -> TemperatureAdvice:
    """Whether a temperature can stop, judged on its latest pull that is not excluded."""
    used = [f for f in study.findings() if f.temperature_c == temperature_c and not f.excluded]
    left = any(not container.result for container in study.containers_at(temperature_c))
    short = StopAdvice.GO_ON if left else StopAdvice.NONE_LEFT
    if not used:
        return TemperatureAdvice(short, None)
    latest = used[-1]
    failed = 100 * latest.result.failed / latest.result.tested
    if not study.plan.degradation:
        return TemperatureAdvice(
            StopAdvice.ENOUGH_FAILED if failed >= _ENOUGH_FAILED_PERCENT else short, latest
        )
    nearest = min(_margins(study.plan, [finding.result for finding in used]), default=None)
    if nearest is None:
        return TemperatureAdvice(short, latest)
    margin, mean, critical = nearest
    reached = margin < 0 and failed >= _ENOUGH_FAILED_PERCENT_ONCE_CRITICAL
    return TemperatureAdvice(StopAdvice.PAST_CRITICAL if reached else short, latest, mean, critical)


def _margins(plan: StudyPlan, results: list[Result]) -> Iterator[tuple[float, float, float]]:
    """For each limit: the room left, the latest mean, and the critical value of A3.3.2."""
    parameter = plan.parameters[0]
    measured = [result.values(parameter.name) for result in results]
    if len(measured[-1]) < 2:
        return
    mean = statistics.fmean(measured[-1])
    spread = statistics.fmean(statistics.stdev(values) for values in measured if len(values) > 1)
    guard = statistics.NormalDist().inv_cdf(1 - plan.end_of_life) * spread
    for limit, side in ((parameter.upper, 1), (parameter.lower, -1)):
        if limit is not None:
            critical = limit - side * guard
            yield side * (critical - mean), mean, critical


class Job(IntEnum):
    """What there may be to do in a study, the most urgent first."""

    PULL = auto()
    LOAD = auto()
    TEST = auto()
    STOP = auto()
    BASELINE = auto()
    REST = auto()
    WAIT = auto()
    END = auto()


@dataclass(frozen=True)
class StudyTask:
    job: Job
    container: Container | None = None
    at: float = 0.0

    @property
    def temperature_c(self) -> float | None:
        return self.container.temperature_c if self.container else None


def tasks(study: Study, now: float) -> list[StudyTask]:
    """All that is left of the study, with the thing to do now at its head."""
    found = []
    for container in study.containers:
        reached, times = stage(study, container, now), window(study, container)
        if reached in INSIDE and times:
            job = Job.WAIT if reached is ContainerStage.AGEING else Job.PULL
            found.append(StudyTask(job, container, times.due_at))
        elif reached is ContainerStage.RESTING:
            found.append(StudyTask(Job.REST, container, now + rest_left_s(container, now)))
        elif reached is ContainerStage.READY and container.number != BASELINE:
            found.append(StudyTask(Job.TEST, container))
        elif reached is ContainerStage.READY and not study.over:
            found.append(StudyTask(Job.BASELINE, container))
    if not study.over:
        found += _at_temperatures(study)
        found.append(StudyTask(Job.END))
    return sorted(found, key=lambda task: (task.job, task.at))


def _at_temperatures(study: Study) -> Iterator[StudyTask]:
    for temperature in (level.temperature_c for level in study.plan.levels):
        if study.stop(temperature):
            continue
        first = study.containers_at(temperature)[0]
        if temperature not in study.loads:
            yield StudyTask(Job.LOAD, first)
        elif advice(study, temperature).verdict is not StopAdvice.GO_ON:
            yield StudyTask(Job.STOP, first)


# The names that these were released under.
Verdict = StopAdvice
Advice = TemperatureAdvice
Stage = ContainerStage
Task = StudyTask
