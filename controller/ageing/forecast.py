"""A forecast's allocation as a study's plan, which still lacks its chambers."""

from analysis.life.forecast import Allocation, StudyForecast
from db.studies.plan import Level, StudyPlan


def planned(found: StudyForecast, allocation: Allocation) -> StudyPlan:
    inputs = found.inputs
    levels = zip(inputs.temperatures, found.hours, allocation.samples, strict=True)
    return StudyPlan(
        tuple(Level(celsius, "", tuple(hours), samples=count) for celsius, hours, count in levels),
        samples=max(allocation.samples),
        activation_ev=inputs.activation_ev,
        use_temperature_c=inputs.question.use_c,
        end_of_life=inputs.question.p,
    )
