"""A product's recorded runs, taken as lots to pool, and the distribution that fitted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _
from statistics import multimode

import numpy as np

from analysis.sensitivity.group import Group
from analysis.sensitivity.lots import Pool, PoolingOptions, pool
from controller.assessment.campaign import EQUIPMENT_CHECKED, RUN_STARTED
from controller.bench.conditions import Conditions, conditions_of
from controller.bench.plan import RunPlan
from controller.errors import Refused
from db.imports import run_named_by
from db.procedures import Kind, Procedure, children, events, find_procedure, list_procedures
from db.record import Record
from db.remembered import recall, remember
from db.tallies import Tally, pulse_width, tallies
from db.withdrawals import refuse_withdrawn


@dataclass(frozen=True)
class RunTally:
    procedure: Procedure
    plan: RunPlan
    rows: Sequence[Tally]
    doubtful: bool  # its assessment later found a systematic error in the equipment
    width_ms: float | None
    conditions: Conditions = field(default_factory=Conditions)

    @property
    def lot(self) -> str:
        return self.procedure.lot or f"#{self.procedure.number}"

    @property
    def shots(self) -> int:
        return sum(fired + held for _level, fired, held in self.rows)


@dataclass(frozen=True)
class Pooling:
    runs: Sequence[RunTally]  # all of one product and unit, and all real or all simulated
    pool: Pool

    @property
    def product(self) -> str:
        return self.runs[0].procedure.product

    @property
    def simulated(self) -> bool:
        return self.runs[0].procedure.simulated

    @property
    def unit(self) -> str:
        return self.runs[0].plan.stimulus.unit


def product_runs(record: Record, product: str) -> list[RunTally]:
    """Its sensitivity runs that have valid shots, oldest first."""
    procedures = reversed(list_procedures(record, Kind.SENSITIVITY, product=product))
    faulty = made_on_faulty_equipment(record, product)
    return [run for each in procedures if (run := _tally(record, each, faulty)).rows]


def usual_choice(runs: Sequence[RunTally], *, mix_conditioning: bool = False) -> list[RunTally]:
    """The runs to pool by default: real, not doubtful, in the commonest unit and conditioning."""
    runs = [run for run in runs if not run.procedure.simulated] or runs
    commonest = multimode(map(stimulus_of, reversed(runs)))[:1]
    runs = [run for run in runs if not run.doubtful and stimulus_of(run) in commonest]
    usual = multimode(run.conditions.conditioning for run in reversed(runs))[:1]
    return [run for run in runs if mix_conditioning or run.conditions.conditioning in usual]


def conditioned_alike(runs: Iterable[RunTally]) -> bool:
    return len({run.conditions.conditioning for run in runs}) < 2


def named_runs(record: Record, keys: Iterable[str]) -> list[RunTally]:
    """The runs with these keys. An assessment gives its up-down runs, but no doubtful ones."""
    runs = []
    for procedure in (find_procedure(record, key) for key in keys):
        faulty = made_on_faulty_equipment(record, procedure.product)
        if procedure.kind is Kind.SENSITIVITY:
            runs.append(_tally(record, procedure, faulty))
        elif procedure.kind is Kind.ASSESSMENT:
            parts = _up_down_runs(record, procedure)
            runs += [_tally(record, each, faulty) for each in parts if each.id not in faulty]
        else:
            message = _("#{number} is not a sensitivity test or an assessment.")
            raise Refused(message.format(number=procedure.number))
    refuse_withdrawn(run.procedure for run in runs)
    return runs


def pool_runs(
    runs: Sequence[RunTally], terms: PoolingOptions, *, mix_conditioning: bool = False
) -> Pooling:
    """Runs of one lot are added together first."""
    if not (runs := [run for run in runs if run.rows]):
        raise Refused(_("There are no shots to pool."))
    if len({run.procedure.id for run in runs}) < len(runs):
        raise Refused(_("A run is named twice."))
    if len({run.procedure.product for run in runs}) > 1:
        raise Refused(_("The runs are not all of one product."))
    if len({run.procedure.simulated for run in runs}) > 1:
        raise Refused(_("Simulated and real runs are never pooled together."))
    if len(set(map(stimulus_of, runs))) > 1:
        raise Refused(_("The runs differ in the unit or the direction of their stimulus."))
    if not (mix_conditioning or conditioned_alike(runs)):
        refusal = Refused(_("The runs were conditioned differently."))
        refusal.add_note(_("To pool them anyway: --mix-conditioning"))
        raise refusal
    rows: dict[str, list[Tally]] = {}
    for run in runs:
        rows.setdefault(run.lot, []).extend(run.rows)
    lots = {name: Group.of_tallies(*np.transpose(own)) for name, own in rows.items()}
    if terms.reverse_from is None:
        terms = replace(terms, reverse_from=runs[0].plan.reverse_from)
    return Pooling(runs, pool(lots, terms))


def remember_law(record: Record, pooling: Pooling) -> str | None:
    """Keep the best distribution for the product's next test, and return its name, if any."""
    pool = pooling.pool
    if not (pool.pooled and pool.best):
        return None
    name = pool.best.fit.law.name
    doubted = pool.unlike or pool.best.accepted(pool.terms.alpha) is False
    kept = {"dist": name, "doubted": doubted}
    remember(record, _distribution_key(pooling.product, pooling.simulated), kept)
    return name


def forget_distribution(record: Record, product: str, *, simulated: bool) -> None:
    """Drop the remembered distribution, when runs that it may rest on are withdrawn."""
    remember(record, _distribution_key(product, simulated), {})


def best_law(record: Record, product: str, *, simulated: bool) -> str | None:
    """The distribution from the product's last pooling of real runs, or of simulated ones."""
    return recall(record, _distribution_key(product, simulated)).get("dist")


def best_is_doubted(record: Record, product: str, *, simulated: bool) -> bool:
    """Whether that pooling was of lots that differ, or its chi-square rejected even the best."""
    return bool(recall(record, _distribution_key(product, simulated)).get("doubted"))


def _distribution_key(product: str, simulated: bool) -> str:
    return f"{'simulated law' if simulated else 'law'}: {product}"


def stimulus_of(run: RunTally) -> tuple[str, float | None]:
    """Its unit and direction. Runs that differ in these cannot be pooled or compared."""
    return run.plan.stimulus.unit, run.plan.reverse_from


def _up_down_runs(record: Record, assessment: Procedure) -> list[Procedure]:
    earlier = [
        find_procedure(record, run_named_by(record, event))
        for event in events(record, assessment.id)
        if event.kind == RUN_STARTED and event.detail.get("earlier")
    ]
    own = children(record, assessment.id)
    return [*earlier, *(run for run in own if run.kind is Kind.SENSITIVITY)]


def made_on_faulty_equipment(record: Record, product: str) -> set[str]:
    """The ids of its runs that were made before a check found a systematic error."""
    return {
        run.id
        for assessment in list_procedures(record, Kind.ASSESSMENT, product=product)
        for event in events(record, assessment.id)
        if event.kind == EQUIPMENT_CHECKED and event.detail["fault"]
        for run in _up_down_runs(record, assessment)
        if run.at < event.at
    }


def _tally(record: Record, procedure: Procedure, faulty: set[str]) -> RunTally:
    plan = RunPlan.from_settings(procedure.settings)
    rows, width_ms = tallies(record, procedure.id), pulse_width(record, procedure.id)
    conditions = conditions_of(record, procedure.id)
    return RunTally(procedure, plan, rows, procedure.id in faulty, width_ms, conditions)
