"""A forecast's allocation as a study's plan, which still lacks its chambers."""

from analysis.life.forecast import Allocation, Forecast
from db.studies.plan import Level, StudyPlan


def planned(found: Forecast, allocation: Allocation) -> StudyPlan:
    outline = found.outline
    levels = zip(outline.temperatures, found.hours, allocation.samples, strict=True)
    return StudyPlan(
        tuple(Level(celsius, "", tuple(hours), samples=count) for celsius, hours, count in levels),
        samples=max(allocation.samples),
        activation_ev=outline.activation_ev,
        use_temperature_c=outline.question.use_c,
        end_of_life=outline.question.p,
    )
