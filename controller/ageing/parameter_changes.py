"""Which of a study's parameters shows its ageing most clearly (GJB 736.13, 5.3)."""

import math
import statistics
from dataclasses import dataclass

from db.studies.plan import Parameter
from db.studies.study import Study

_CLEAR = 3  # standard errors, by which a change stands out from the scatter


@dataclass(frozen=True)
class ParameterChange:
    """From the baseline, or without one from the first pulls, to each temperature's last pull."""

    parameter: Parameter
    before: float
    after: float
    in_deviations: float  # the standard deviation is that within pulls
    clear: bool
    room_used: float | None  # the share of the way to the limit ahead, if there is one


def parameter_changes(study: Study) -> list[ParameterChange]:
    """The most sensitive comes first."""
    found = (_change(study, parameter) for parameter in study.plan.parameters)
    return sorted(filter(None, found), key=lambda change: -abs(change.in_deviations))


def _change(study: Study, parameter: Parameter) -> ParameterChange | None:
    pulls: dict[float, list[list[float]]] = {}
    for finding in study.findings():
        if finding.excluded is None and (values := finding.result.values(parameter.name)):
            pulls.setdefault(finding.temperature_c, []).append(values)
    unaged = study.baseline.result if study.baseline else None
    if unaged and (values := unaged.values(parameter.name)):
        first, last = [values], [each[-1] for each in pulls.values()]
    else:
        first, last = ([each[end] for each in pulls.values() if each[1:]] for end in (0, -1))
    variances = [statistics.variance(values) for values in first + last if values[1:]]
    if not last or not any(variances):
        return None
    early, late = ([value for values in groups for value in values] for groups in (first, last))
    before, after = statistics.fmean(early), statistics.fmean(late)
    shift = (after - before) / math.sqrt(statistics.fmean(variances))
    clear = abs(shift) > _CLEAR * math.sqrt(1 / len(early) + 1 / len(late))
    limit = parameter.upper if after > before else parameter.lower
    used = None if limit is None or limit == before else (after - before) / (limit - before)
    return ParameterChange(parameter, before, after, shift, clear, used)
