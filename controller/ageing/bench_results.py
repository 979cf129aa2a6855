"""A container's results follow its shots at the bench, in the transaction that changes them."""

from dataclasses import replace
from gettext import gettext as _

from controller.ageing.results import bench_samples, counted
from db.procedures import Event, Procedure, add_event, events, find_procedure
from db.record import Record
from db.shots import shots
from db.studies.bench_runs import BenchRun
from db.studies.entries import Decision, Result, add_result
from db.studies.study import read_study


def follow_shots(record: Record, run: Procedure, *, at: float, operator: str, reason: str) -> None:
    """Write a container's results from its run's shots.

    The first result waits until the run has ended and has all its values, so that no temperature
    is stopped on half a container. From then on, each change is a correction.
    """
    if not run.parent or not (batch := run.settings.get("batch")):
        return
    with record.writing():
        study = read_study(record, run.parent)
        container = study.container(batch["container"])
        old, bench = container.result, container.run
        if not bench or not bench.ended:
            return
        fired, lacking = bench_samples(record, study, container)
        if lacking and not old:
            return
        numbers = {sample.number for sample in fired}
        typed = [s for s in (old.samples if old else ()) if not s.shot and s.number not in numbers]
        samples = tuple(sorted([*fired, *typed], key=lambda sample: sample.number))
        at = max(at, bench.batch.begun_at)  # the demo's study is on a faster clock
        reason = _("Run #{number}: {reason}").format(number=run.number, reason=reason)

        # A result cannot be of no samples, so one that has lost them all is left out instead.
        exclusion = container.exclusion
        detail = {"container": container.number, "reason": reason, "by_bench": True}
        if old and not samples and not exclusion:
            add_event(record, run.parent, Event(at, operator, Decision.EXCLUDED, detail))
        elif samples and exclusion and exclusion.detail.get("by_bench"):
            add_event(record, run.parent, Event(at, operator, Decision.INCLUDED, detail))
        if not samples or (old and old.samples == samples):
            return
        counts = counted(samples, study.plan.parameters)
        result = Result(at, operator, *signature(record, bench), **vars(counts), samples=samples)
        add_result(
            record, run.parent, container.number, replace(result, reason=reason if old else "")
        )


def signature(record: Record, run: BenchRun) -> tuple[str, str]:
    """The tester and the instrument. The pulse is included, so a change is flagged (6.7)."""
    valid = [shot for shot in shots(record, run.id) if shot.valid]
    testers = dict.fromkeys(shot.operator for shot in valid)
    widths = dict.fromkeys((shot.reading or {}).get("nominal_width_ms") for shot in valid)
    pulse = [f"{run.level:.10g} {run.unit}", *(f"{ms:.10g} ms" for ms in widths if ms)]
    stated = [
        *find_procedure(record, run.id).instruments,
        *(event.detail for event in events(record, run.id) if event.kind == "instrument"),
    ]
    identities = dict.fromkeys(each["identity"] for each in stated if "identity" in each)
    return ", ".join(testers), "; ".join([*identities, ", ".join(pulse)])
