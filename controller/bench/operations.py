"""What an operator does to a run between shots: start it, pause it, correct it, end it."""

from dataclasses import replace
from gettext import gettext as _

from controller.bench.conditions import Conditions, conditions_of, state_conditions
from controller.bench.cycle import ShotCycle
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, Run, add_run, read_run, state_outcome, update_study_results
from controller.config import FIRING_SET, MEASUREMENT, BenchFile
from controller.errors import Refused, require_reason
from controller.instruments import stored_instruments
from controller.products.catalogue import find_product, revision_for, revision_used, use_revision
from db.fixture import last_shot
from db.procedures import Event, Subject, add_event
from db.record import Record
from db.shots import OutcomeEntry


def start_run(
    cycle: ShotCycle,
    config: BenchFile,
    subject: Subject,
    plan: RunPlan,
    parent: str | None = None,
    conditions: Conditions | None = None,
) -> Run:
    """Nothing is recorded unless the first level may be applied and the firing set answers.

    The run keeps its product's revision, with its limits: in an assessment, the assessment's.
    """
    record, at = cycle.record, cycle.clock.now()
    if parent and not plan.batch:
        revision = revision_used(record, parent)
        conditions = Conditions(*conditions_of(record, parent).conditioning)
    elif plan.follows:
        revision = revision_used(record, plan.follows)
    else:
        reverse_from = plan.reverse_from
        if plan.design == "fixed" and (known := find_product(record, subject.product)):
            reverse_from = known.product.reverse_from  # one level has no direction
        revision = revision_for(record, subject.product, cycle.settings, reverse_from)
    if revision:
        product = revision.product
        subject = replace(subject, product=product.name)
        plan = replace(
            plan, stimulus=product.within(plan.stimulus), stays_closed=product.stays_closed
        )
    Stimulus.of(cycle.settings).check(plan.next_level([], []))
    plan.check_start()
    instruments = [{"serves": FIRING_SET, "identity": cycle.connect()}]
    uses = [FIRING_SET, *([MEASUREMENT] if revision and revision.product.measured else [])]
    instruments += stored_instruments(config.instruments_serving(*uses))
    with record.writing():
        run = add_run(
            record,
            subject,
            plan,
            at=at,
            simulated=cycle.simulated,
            instruments=instruments,
            parent=parent,
        )
        use_revision(record, run.id, revision)
        state_conditions(record, run.id, conditions, at=at, operator=subject.operator)
        return read_run(record, run.id)


def pause_run(record: Record, run_id: str, *, at: float, operator: str) -> None:
    """Pause a run. Loading its next item resumes it."""
    with record.writing():
        run = read_run(record, run_id)
        if not (run.end or run.paused or run.plan.design == "imported"):
            add_event(record, run.id, Event(at, operator, "paused", {}))


def correct_shot(record: Record, run_id: str, number: int, statement: OutcomeEntry) -> Run:
    """State a shot's outcome anew, or void it. What was said before stays in the record."""
    with record.writing():
        run = read_run(record, run_id)
        shot = run.shot(number)
        on_the_bench = last_shot(record, simulated=run.procedure.simulated) == (run.id, shot)
        if shot.outcome is None and on_the_bench:
            raise Refused(_("State the last shot's outcome first."))
        if statement.outcome is shot.outcome:
            raise Refused(_("That is the outcome that the shot already has."))
        require_reason(statement.reason)
        return state_outcome(record, run.id, number, statement)


def end_run(record: Record, run_id: str, *, at: float, operator: str, reason: str) -> Run:
    """End a run early, and for good."""
    with record.writing():
        run = read_run(record, run_id)
        if run.end:
            raise Refused(_("This run has ended."))
        if run.unknown:
            raise Refused(_("State the last shot's outcome first."))
        require_reason(reason)
        detail = {"why": End.OPERATOR, "reason": reason}
        add_event(record, run_id, Event(at, operator, "ended", detail))
        update_study_results(record, run, at, operator, reason)
        return read_run(record, run_id)
