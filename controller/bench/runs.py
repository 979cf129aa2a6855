"""A run as the record has it. The next level is derived from it, so resuming is only reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from gettext import gettext as _
from typing import Any

from analysis.errors import BadData
from analysis.sensitivity.fire_levels import precision
from analysis.sensitivity.group import Group
from controller.ageing.bench_results import follow_shots
from controller.bench.conditions import Conditions
from controller.bench.plan import PLAN_FORMAT, RunPlan
from controller.errors import Refused
from controller.products.catalogue import Revision, revision_used
from db.errors import BadFile
from db.parameters import PARAMETER_FORMAT, Parameter
from db.procedures import (
    Event,
    Kind,
    Procedure,
    Subject,
    add_event,
    add_procedure,
    events,
    find_procedure,
    list_procedures,
)
from db.record import Record
from db.shots import Outcome, OutcomeEntry, Shot, add_outcome, shots

RUN_KINDS = (Kind.SENSITIVITY, Kind.FIXED_LEVEL)


class End(StrEnum):
    COMPLETE = "complete"
    PRECISION = "precision"
    FAILURES = "failures"
    LIMIT = "limit"
    OPERATOR = "operator"


@dataclass(frozen=True)
class Run:
    procedure: Procedure
    plan: RunPlan
    shots: Sequence[Shot]
    events: Sequence[Event]
    revision: Revision | None = None  # of its product, if one was defined
    earlier: "Run | None" = None  # the run that this one follows on from

    @property
    def id(self) -> str:
        return self.procedure.id

    @property
    def parameters(self) -> Sequence[Parameter]:
        """What is measured on each item: by its container, its product, or its sheet."""
        if self.plan.batch:
            return self.plan.batch.parameters
        if self.revision:
            return self.revision.product.measured
        stated = (e.detail["parameters"] for e in self.events if e.kind == "parameters")
        return list(
            {each["name"]: PARAMETER_FORMAT.read(each) for own in stated for each in own}.values()
        )

    @property
    def conditions(self) -> Conditions:
        return Conditions.among(self.events)

    @property
    def set_by_hand(self) -> bool:
        return any(each.get("identity") == "manual" for each in self.procedure.instruments)

    def shot(self, number: int) -> Shot:
        if not 1 <= number <= len(self.shots):
            raise Refused(_("This run has no shot {number}.").format(number=number))
        return self.shots[number - 1]

    @cached_property
    def valid(self) -> list[Shot]:
        return [shot for shot in self.shots if shot.valid]

    @property
    def levels(self) -> list[float]:
        return [shot.applied for shot in self.valid]

    @property
    def responses(self) -> list[bool]:
        return [shot.fired for shot in self.valid]

    @property
    def group(self) -> Group:
        shots = Group.of_shots(self.levels, self.responses)
        return shots if self.plan.ordered else shots.tallied()

    @property
    def with_earlier(self) -> tuple[list[float], list[bool]]:
        """The levels and the responses that its design and its estimates rest on."""
        runs = [self.earlier, self] if self.earlier else [self]
        valid = [shot for run in runs for shot in run.valid]
        return [shot.applied for shot in valid], [shot.fired for shot in valid]

    @property
    def may_be_followed(self) -> bool:
        """Whether a follow-on run is allowed: not for an assessment's group, and only once."""
        barred = self.procedure.parent or self.earlier or self.plan.precision
        return bool(self.end and self.plan.rule and not barred)

    @property
    def width_ms(self) -> float | None:
        """The pulse width of its valid shots, if the firing set stated it."""
        widths = ((shot.reading or {}).get("nominal_width_ms") for shot in self.valid)
        return next(filter(None, widths), None)

    @property
    def failures(self) -> int:
        return self.responses.count(not self.plan.must_fire)

    @property
    def unknown(self) -> bool:
        """Whether a shot still lacks its outcome."""
        return any(shot.outcome is None for shot in self.shots)

    @property
    def ending(self) -> Event | None:
        """Its `detail` has an End as `why`, and may have a `reason` in words."""
        return self._latest("ended", undone_by="reopened")

    @property
    def end(self) -> End | None:
        return End(self.ending.detail["why"]) if self.ending else None

    @property
    def paused(self) -> bool:
        return not self.end and self._latest("paused", undone_by="resumed") is not None

    @cached_property
    def next_level(self) -> float:
        """Raises Refused or BadData if the design asks for a level that may not be applied."""
        return self.plan.next_level(*self.with_earlier)

    def _latest(self, kind: str, undone_by: str) -> Event | None:
        last = next((e for e in reversed(self.events) if e.kind in (kind, undone_by)), None)
        return last if last and last.kind == kind else None


def read_run(record: Record, key: str) -> Run:
    with record.reading():
        procedure = find_procedure(record, key)
        if procedure.kind not in RUN_KINDS:
            raise BadFile(_("#{number} is not a run of shots.").format(number=procedure.number))
        plan = RunPlan.from_settings(procedure.settings)
        made, log = shots(record, procedure.id), events(record, procedure.id)
        earlier = read_run(record, plan.follows) if plan.follows else None
        return Run(procedure, plan, made, log, revision_used(record, procedure.id), earlier)


def add_run(
    record: Record,
    subject: Subject,
    plan: RunPlan,
    *,
    at: float,
    simulated: bool,
    instruments: Sequence[Mapping[str, Any]] = (),
    parent: str | None = None,
) -> Run:
    procedure = add_procedure(
        record,
        Kind.FIXED_LEVEL if plan.design == "fixed" else Kind.SENSITIVITY,
        subject,
        at=at,
        simulated=simulated,
        settings=PLAN_FORMAT.write(plan),
        instruments=instruments,
        parent=parent,
    )
    return Run(procedure, plan, (), ())


def stop_rule_warning(procedure: Procedure) -> str | None:
    """The warning for a run that was set to stop at a precision, if this is one."""
    if not procedure.settings.get("precision"):
        return None
    return _(
        "Run #{number} was set to stop at a wanted precision. That rule favours runs that look "
        "precise by chance, so the bounds may hold far less often than their confidence says. "
        "To claim them, repeat the test with a fixed number of shots."
    ).format(number=procedure.number)


def check_outcome(shot: Shot, outcome: Outcome) -> None:
    if shot.not_sent and outcome is not Outcome.VOID:
        said = _("No pulse was sent for shot {number}, so it can only be void.")
        raise Refused(said.format(number=shot.number))


def state_outcome(record: Record, run_id: str, number: int, statement: OutcomeEntry) -> Run:
    """Record a shot's outcome or a correction of it, and end or reopen the run as that demands."""
    with record.writing():
        add_outcome(record, run_id, number, statement)
        run = settle_end(record, run_id, statement.at, statement.operator)
        check_outcome(run.shot(number), statement.outcome)
        update_study_results(record, run, statement.at, statement.operator, statement.reason)
        return run


def update_study_results(record: Record, run: Run, at: float, operator: str, reason: str) -> None:
    """Call this after any change to a run's shots, since they may be a container's results."""
    if run.plan.batch:
        follow_shots(record, run.procedure, at=at, operator=operator, reason=reason)


def follow_on_of(record: Record, run: Run) -> Procedure | None:
    same_product = list_procedures(record, Kind.SENSITIVITY, product=run.procedure.product)
    return next((each for each in same_product if each.settings.get("follows") == run.id), None)


def settle_end(record: Record, run_id: str, at: float, operator: str) -> Run:
    """End the run, or reopen it, if its shots as they now stand call for that."""
    with record.writing():
        run = read_run(record, run_id)
        if run.end is End.OPERATOR or run.plan.design == "imported" or run.unknown:
            return run
        due = _due_end(run)
        # A follow-on run's shots come after all of these, so this run can take no more.
        if due.get("why") == run.end or (not due and follow_on_of(record, run)):
            return run
        kind = "ended" if due else "reopened"
        add_event(record, run_id, Event(at, operator, kind, due))
        return read_run(record, run_id)


def _due_end(run: Run) -> dict[str, str]:
    plan = run.plan
    if plan.allowed_failures is not None and run.failures > plan.allowed_failures:
        return {"why": End.FAILURES}
    # A container has no spare sample to make up for a void shot.
    if len(run.shots if plan.batch else run.valid) >= plan.shots:
        return {"why": End.COMPLETE}
    if plan.precision:
        reached = precision(
            run.group, plan.law, plan.reliability, plan.confidence, plan.reverse_from
        )
        if reached <= plan.precision:
            return {"why": End.PRECISION}
    try:
        run.next_level  # noqa: B018 - asked for only to see whether it is refused
    except (BadData, Refused) as refusal:
        return {"why": End.LIMIT, "reason": str(refusal)}
    return {}
