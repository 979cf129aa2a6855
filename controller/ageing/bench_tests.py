"""Starting a pulled container's test at the bench. From there on it is a run like any other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from gettext import gettext as _

from controller.ageing.results import check_testable
from controller.bench.conditions import Conditions
from controller.bench.cycle import ShotCycle
from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.config import BenchFile
from controller.errors import Refused
from controller.products.catalogue import find_product
from db.parameters import Parameter
from db.procedures import Subject
from db.record import Record
from db.studies.bench_runs import ContainerBatch
from db.studies.study import Study, read_study


def usual_level(record: Record, study: Study) -> float | None:
    """The level of the study's last test at the bench, or else the product's working level."""
    if runs := [each.run for each in study.containers if each.run]:
        return max(runs, key=lambda run: run.number).level
    known = find_product(record, study.procedure.product)
    return known.product.requirement.working_level if known else None


def start_container_test(
    cycle: ShotCycle,
    config: BenchFile,
    key: str,
    container: int,
    level: float,
    *,
    at: float,
    operator: str,
    conditions: Conditions | None = None,
) -> Run:
    """Start the run that tests a pulled container. `at` is by the study's clock."""
    study = read_study(cycle.record, key)
    chosen, about = study.container(container), study.procedure
    check_testable(study, chosen, at)
    if chosen.result or chosen.run:
        raise Refused(_("Container {number} is tested, or being tested.").format(number=container))
    if about.simulated != cycle.simulated:
        raise Refused(_("Simulated and real shots cannot share a run."))
    known = find_product(cycle.record, about.product)
    parameters = _run_parameters(study.plan.parameters, known.product.measured if known else ())
    plan = RunPlan(
        design="fixed",
        parameters={"level": level},
        stimulus=Stimulus.of(cycle.settings),
        shots=len(chosen.samples),
        serials=True,
        batch=ContainerBatch(about.number, container, chosen.samples, tuple(parameters), at),
    )
    subject = Subject(operator, about.product, about.lot)
    return start_run(cycle, config, subject, plan, about.id, conditions)


def _run_parameters(
    studied: Sequence[Parameter], measured: Sequence[Parameter]
) -> Iterator[Parameter]:
    """The study's parameters, each with its source from the product; then the product's others."""
    others = {each.name.casefold(): each for each in measured}
    for each in studied:
        its_own = others.pop(each.name.casefold(), None)
        yield (
            replace(each, source=its_own.source) if its_own and its_own.unit == each.unit else each
        )
    yield from others.values()
