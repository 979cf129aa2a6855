"""A product's recorded runs, taken as lots in the order of testing; and any two runs compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from gettext import gettext as _

import numpy as np

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.comparison import CurveComparison, compare
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution
from analysis.sensitivity.group import Group
from analysis.sensitivity.trend import Trend, chosen_lots, trend
from controller.errors import Refused
from controller.pooling import RunTally, named_runs, product_runs, stimulus_of, usual_choice
from controller.products.catalogue import find_product
from db.fixture import same_name
from db.procedures import Kind, Procedure, find_procedure, list_procedures
from db.record import Record
from db.sheets.cells import tidy


class ExclusionReason(StrEnum):
    """Why a run of the product is not on its chart."""

    WITHDRAWN = "withdrawn"
    NO_SHOTS = "no-shots"
    FAULTY = "faulty-equipment"
    SIMULATED = "simulated"
    REAL = "real"
    UNIT = "unit"
    CONDITIONING = "conditioning"


@dataclass(frozen=True)
class LeftOut:
    procedure: Procedure
    why: ExclusionReason
    run: RunTally | None = None


@dataclass(frozen=True)
class ProductTrend:
    product: str
    trend: Trend
    runs: Mapping[str, Sequence[RunTally]]  # of each lot; all in one unit and conditioning
    left_out: Sequence[LeftOut]
    passed_over: Sequence[str]  # the lots that were not wanted

    @property
    def charted(self) -> list[RunTally]:
        return [run for own in self.runs.values() for run in own]


@dataclass(frozen=True)
class RunComparison:
    comparison: CurveComparison
    runs: tuple[Sequence[RunTally], Sequence[RunTally]]  # an assessment has several


def product_trend(
    record: Record,
    product: str,
    law: Distribution | None = None,
    *,
    like: str | None = None,
    first: str | None = None,
    without: Sequence[str] = (),
) -> ProductTrend:
    """`like` names a run whose unit and conditioning are wanted, in place of the commonest."""
    with record.reading():
        procedures = [
            each
            for each in list_procedures(record, Kind.SENSITIVITY, withdrawn_too=True)
            if same_name(each.product, product)
        ]
        spellings = {each.product for each in procedures}
        tallied = {run.procedure.id: run for p in spellings for run in product_runs(record, p)}
        revision = find_product(record, product)
        wanted = find_procedure(record, like).id if like else None
    if not procedures:
        raise Refused(_("The record has no sensitivity runs of {name}.").format(name=product))
    # An import may be older than the runs that were here before it.
    procedures.sort(key=lambda each: (each.at, each.number))
    sound = [run for each in procedures if (run := tallied.get(each.id)) and not run.doubtful]
    models = [run for run in sound if run.procedure.id == wanted] if like else usual_choice(sound)
    if not models and like:
        raise Refused(_("{key} is not a run that can be on this chart.").format(key=like))
    if not models:
        said = _("Each run of {name} is withdrawn, empty or made on faulty equipment.")
        raise Refused(said.format(name=product))
    by_lot: dict[str, list[RunTally]] = {}
    left_out = []
    for procedure in procedures:
        run = tallied.get(procedure.id)
        if not run:
            absent = ExclusionReason.WITHDRAWN if procedure.withdrawn else ExclusionReason.NO_SHOTS
            left_out.append(LeftOut(procedure, absent))
        elif why := _unlike(run, models[0]):
            left_out.append(LeftOut(procedure, why, run))
        else:
            by_lot.setdefault(tidy(run.lot).casefold(), []).append(run)
    every = {own[0].lot: own for own in by_lot.values()}
    runs = {name: every[name] for name in chosen_lots(list(every), first, without)}
    law = law or (DISTRIBUTIONS[revision.product.dist] if revision else models[-1].plan.law)
    axis = Axis(law.log, models[0].plan.reverse_from)
    found = trend({name: _together(own) for name, own in runs.items()}, law, axis)
    passed_over = [name for name in every if name not in runs]
    return ProductTrend(models[0].procedure.product, found, runs, left_out, passed_over)


def _unlike(run: RunTally, model: RunTally) -> ExclusionReason | None:
    if run.doubtful:
        return ExclusionReason.FAULTY
    if run.procedure.simulated != model.procedure.simulated:
        return ExclusionReason.SIMULATED if run.procedure.simulated else ExclusionReason.REAL
    if stimulus_of(run) != stimulus_of(model):
        return ExclusionReason.UNIT
    if run.conditions.conditioning != model.conditions.conditioning:
        return ExclusionReason.CONDITIONING
    return None


def compare_runs(
    record: Record, first: str, second: str, law: Distribution | None = None
) -> RunComparison:
    """Each key is a run, or an assessment for its up-down runs. `law` defaults to the first's."""
    sides = named_runs(record, [first]), named_runs(record, [second])
    names = [f"#{find_procedure(record, key).number}" for key in (first, second)]
    for name, runs in zip(names, sides, strict=True):
        if not any(run.rows for run in runs):
            raise Refused(_("{name} has no valid shots.").format(name=name))
    every = [*sides[0], *sides[1]]
    if len({run.procedure.id for run in every}) < len(every):
        raise Refused(_("A run is named twice."))
    if len(set(map(stimulus_of, every))) > 1:
        raise Refused(_("The runs differ in the unit or the direction of their stimulus."))
    law = law or every[0].plan.law
    one, other = zip(names, map(_together, sides), strict=True)
    replayed = [[(_together([run]), run.plan.rule) for run in own if run.rows] for own in sides]
    axis = Axis(law.log, every[0].plan.reverse_from)
    return RunComparison(compare(one, other, law, axis, runs=replayed), sides)


def _together(runs: Sequence[RunTally]) -> Group:
    return Group.of_tallies(*np.transpose([row for run in runs for row in run.rows]))
