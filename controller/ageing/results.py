"""Entering what a container's samples did, and correcting it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _

from controller.ageing.progress import ContainerStage, rest_left_s, stage
from controller.errors import Refused
from db.record import Record
from db.studies.bench_runs import fired_samples
from db.studies.entries import Result, Sample, add_result
from db.studies.plan import Parameter
from db.studies.study import Container, Study, read_study


@dataclass(frozen=True)
class Counts:
    tested: int
    failed: int
    mode: str = ""


def judge(sample: Sample, parameters: Sequence[Parameter]) -> Sample:
    """One value past its limit fails the sample (5.4.2), and so does a stated failure mode."""
    return replace(sample, failed=bool(sample.mode or past_limits(sample, parameters)))


def past_limits(sample: Sample, parameters: Sequence[Parameter]) -> list[str]:
    """Name the limits that were passed, such as `delay > 12`, which needs no translation."""
    found = []
    for parameter in parameters:
        value = sample.values.get(parameter.name)
        if value is None:
            continue
        if parameter.lower is not None and value < parameter.lower:
            found.append(f"{parameter.name} < {parameter.lower:.10g}")
        if parameter.upper is not None and value > parameter.upper:
            found.append(f"{parameter.name} > {parameter.upper:.10g}")
    return found


def enter_results(
    record: Record,
    study: str,
    container: int,
    found: Counts | Sequence[Sample],
    *,
    at: float,
    tester: str,
    instrument: str,
    corrector: str = "",
    reason: str = "",
) -> None:
    """Samples that were not tested are left out. A correction needs a corrector and a reason."""
    if not tester.strip() or not instrument.strip():
        raise Refused(_("Name who tested the samples, and on which instrument."))
    with record.writing():
        current = read_study(record, study)
        chosen = current.container(container)
        check_testable(current, chosen, at)
        if chosen.result and not (corrector.strip() and reason.strip()):
            raise Refused(_("This container has results. A correction needs a name and a reason."))
        samples: tuple[Sample, ...] = ()
        if chosen.run:
            found = _with_bench_samples(record, current, chosen, found)
        if not isinstance(found, Counts):
            samples = judged(found, chosen, current.plan.parameters)
            found = counted(samples, current.plan.parameters)
        # An imported container has no list of samples to hold the count to.
        most = len(chosen.samples) or found.tested
        if not 1 <= found.tested <= most:
            raise Refused(
                _("The number tested must be from 1 to {most}.").format(most=most or 1),
                about="tested",
            )
        if not 0 <= found.failed <= found.tested:
            raise Refused(
                _("The number failed must be from 0 to the number tested."), about="failed"
            )
        result = Result(
            at,
            corrector or tester,
            tester,
            instrument,
            **vars(found),
            samples=samples,
            reason=reason,
        )
        add_result(record, current.procedure.id, container, result)


def bench_samples(
    record: Record, study: Study, container: Container
) -> tuple[list[Sample], list[Sample]]:
    """The samples that the bench has judged, and those that still lack a value."""
    parameters, whole, lacking = study.plan.parameters, list[Sample](), list[Sample]()
    names = [each.name for each in parameters]
    for found in fired_samples(record, container.run, names) if container.run else ():
        sample = judge(found, parameters)
        (whole if sample.failed or len(sample.values) == len(names) else lacking).append(sample)
    return whole, lacking


def _with_bench_samples(
    record: Record, study: Study, container: Container, found: Counts | Sequence[Sample]
) -> Counts | Sequence[Sample]:
    """Add the bench's samples to the typed ones, which must be those it could not judge."""
    assert container.run
    fired, _lacking = bench_samples(record, study, container)
    if not container.run.ended:
        said = _("Run #{number} is testing this container. Finish it, or end it, first.")
        raise Refused(said.format(number=container.run.number))
    if not fired:
        return found
    if isinstance(found, Counts) or {s.number for s in found} & {s.number for s in fired}:
        said = _("These results come from run #{number}. Correct its shots instead.")
        raise Refused(said.format(number=container.run.number))
    return sorted([*fired, *found], key=lambda sample: sample.number)


def check_testable(study: Study, container: Container, now: float) -> None:
    reached = stage(study, container, now)
    if reached is ContainerStage.RESTING:
        raise Refused(
            _("The samples must rest for 2 hours first. Minutes left: {minutes}.").format(
                minutes=math.ceil(rest_left_s(container, now) / 60)
            )
        )
    if reached not in (ContainerStage.READY, ContainerStage.TESTED):
        raise Refused(_("Container {number} has not been pulled.").format(number=container.number))


def judged(
    samples: Sequence[Sample], container: Container, parameters: Sequence[Parameter]
) -> tuple[Sample, ...]:
    untested = set(container.samples)
    names = [parameter.name for parameter in parameters]
    for sample in samples:
        if sample.number not in untested:
            raise Refused(
                _("Sample {number} is given twice, or is not in this container.").format(
                    number=sample.number
                )
            )
        untested.remove(sample.number)
        for name, value in sample.values.items():
            if name not in names or not math.isfinite(value):
                raise Refused(
                    _("Sample {number}: {name} = {value} is no measurement of this study.").format(
                        number=sample.number, name=name, value=value
                    )
                )
        missing = [name for name in names if name not in sample.values]
        # A sample that has failed needs no more values; one that passes needs them all.
        if missing and not judge(sample, parameters).failed:
            raise Refused(
                _("Sample {number} needs a value of {name}, or a failure mode.").format(
                    number=sample.number, name=missing[0]
                )
            )
    return tuple(judge(sample, parameters) for sample in samples)


def counted(samples: Sequence[Sample], parameters: Sequence[Parameter]) -> Counts:
    modes = Counter(
        sample.mode or ", ".join(past_limits(sample, parameters))
        for sample in samples
        if sample.failed
    )
    summary = "; ".join(f"{mode} ({count})" for mode, count in modes.most_common())
    return Counts(len(samples), modes.total(), summary)
