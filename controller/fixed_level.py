"""What a fixed-level run shows, by itself and with its product's other lots at that level."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from analysis.attributes import Count
from analysis.errors import NoEstimate
from analysis.sensitivity.group import Group
from analysis.sensitivity.homogeneity import homogeneity
from controller.bench.conditions import Conditions, conditions_of
from controller.bench.plan import RunPlan
from controller.bench.runs import RUN_KINDS, Run
from db.procedures import Procedure, list_procedures
from db.record import Record
from db.tallies import Tally, pulse_width, tallies


@dataclass(frozen=True)
class RunContribution:
    """One run's part in a product's total."""

    procedure: Procedure
    count: Count
    width_ms: float | None


@dataclass(frozen=True)
class Accumulation:
    shares: Sequence[RunContribution]  # oldest first
    total: Count

    @property
    def lots_differ(self) -> bool:
        """Whether the failures fall so unevenly that one reliability cannot describe the runs."""
        groups = {
            share.procedure.id: Group.of_tallies(
                [0], [share.count.failures], [share.count.trials - share.count.failures]
            )
            for share in self.shares
        }
        with suppress(NoEstimate):
            return not homogeneity(groups).alike
        return False


def run_count(run: Run) -> Count:
    lot_size = run.plan.parameters.get("lot_size")
    rows = [(shot.applied, int(shot.fired), int(not shot.fired)) for shot in run.valid]
    return _count(rows, run.plan, int(lot_size) if lot_size else None)


def accumulate(
    record: Record,
    product: str,
    plan: RunPlan,
    *,
    simulated: bool,
    conditions: Conditions | None = None,
) -> Accumulation:
    """Add up the product's runs with `plan`'s level, required outcome and conditioning."""
    shares, conditioning = [], (conditions or Conditions()).conditioning
    for procedure in reversed(list_procedures(record, *RUN_KINDS, product=product)):
        rows = _results(record, procedure, plan) if procedure.simulated == simulated else []
        if rows and conditions_of(record, procedure.id).conditioning == conditioning:
            shares.append(
                RunContribution(procedure, _count(rows, plan), pulse_width(record, procedure.id))
            )
    trials = sum(share.count.trials for share in shares)
    failures = sum(share.count.failures for share in shares)
    return Accumulation(shares, Count(trials, failures, plan.confidence))


def _results(record: Record, procedure: Procedure, wanted: RunPlan) -> list[Tally]:
    plan, level = RunPlan.from_settings(procedure.settings), wanted.parameters["level"]
    # Aged samples say nothing of the product as it is made.
    if plan.batch or plan.stimulus.unit != wanted.stimulus.unit:
        return []
    if plan.design == "imported":
        rows = tallies(record, procedure.id)
        return rows if [row[0] for row in rows] == [level] else []
    alike = plan.design == "fixed" and plan.must_fire == wanted.must_fire
    return tallies(record, procedure.id) if alike and plan.parameters["level"] == level else []


def _count(rows: Iterable[Tally], plan: RunPlan, lot_size: int | None = None) -> Count:
    """Count passes only at the planned level, and failures at any level that was set by hand."""
    passes = failures = 0
    for level, fired, held in rows:
        passed, failed = (fired, held) if plan.must_fire else (held, fired)
        passes += passed if level == plan.parameters["level"] else 0
        failures += failed
    return Count(passes + failures, failures, plan.confidence, lot_size)


# The names that these were released under.
Share = RunContribution
