"""A durability sheet's samples as observations. It needs no record."""

from analysis.durability import Inspection, InspectionKind, Observation, SampleOutcome
from db.sheets.durability import Samples


def observations_in(sheet: Samples) -> list[Observation]:
    found = []
    for sample in sheet.samples:
        for failure in sample.failures:
            outcome = SampleOutcome.TEARDOWN if failure.at_teardown else SampleOutcome.FAILED
            found.append(
                Observation(sample.name, failure.usage, outcome, failure.mode, failure.cause)
            )
        if sample.withdrawn:
            found.append(Observation(sample.name, sample.usage, SampleOutcome.WITHDRAWN))
        elif all(failure.usage < sample.usage for failure in sample.failures):
            found.append(Observation(sample.name, sample.usage, SampleOutcome.SURVIVED))
    return found


def inspections_in(sheet: Samples) -> list[Inspection]:
    return [
        Inspection(sample.name, usage, InspectionKind(kind))
        for sample in sheet.samples
        for kind, usage in sample.passed
    ]
