"""A test's or a study's data as rows that `analyze` and `import` read back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from gettext import gettext as _

from analysis import durability
from controller.ageing.status import current_study
from controller.assessment.campaign import read_campaign
from controller.assessment.settings import AssessmentSettings
from controller.bench.conditions import CONDITIONS_FORMAT
from controller.bench.plan import STAIRCASE_DESIGNS, RunPlan
from controller.bench.runs import Run, read_run, stop_rule_warning
from controller.durability.conduct import read_test
from controller.errors import Refused
from controller.kinds import RULES
from controller.punctuation import as_list
from db.imports import identity_of
from db.procedures import Procedure
from db.record import Record
from db.sheets.exposure import exposure_warning
from db.sheets.shot_details import CONDITIONS, NOTE, READINGS, value_heading
from db.sheets.writing import Cell, Rows
from db.shots import Shot
from db.studies.study import PullResult, Study, read_study
from db.temperature_log import stays, temperature_log

_ABOUT = ("product", "lot", "simulated", "test_id")
_OF_RUN = (*_ABOUT, "threshold_law", "reverse_from")
_SHOTS = ("stimulus", "response", "unit", "shot", "item", "date", "operator", *_OF_RUN)
_ALWAYS = ("measured_level", "volts", "ohms")  # the other details, only where there are any
_TALLIES = ("stimulus", "responses", "nonresponses", "unit", *_OF_RUN)


@dataclass(frozen=True)
class Export:
    columns: Sequence[str]
    rows: Rows  # to be gone through once, while the record is open
    notes: Sequence[str] = ()  # on what is left out


def export_results(record: Record, procedure: Procedure) -> Export:
    return RULES[procedure.kind].export(record, procedure)


def export_run(record: Record, procedure: Procedure) -> Export:
    run = read_run(record, procedure.id)
    columns, (rows,) = _results(record, [run])
    notes = [*_invalid_shots(run), *_options(run.plan), stop_rule_warning(procedure)]
    notes += _earlier_shots(run)
    return Export(columns, rows, list(filter(None, notes)))


def export_values(record: Record, procedure: Procedure, name: str | None) -> Export:
    """One parameter's measurements. The baseline stands at the temperature of use, at hour 0."""
    study = current_study(record, procedure.id)
    parameters = {parameter.name: parameter for parameter in study.plan.parameters}
    if not parameters:
        raise Refused(_("This study counts failures, and has no measured values."))
    if name is None and len(parameters) == 1:
        (name,) = parameters
    if name is None or name not in parameters:
        text = _("Give --parameter one of these names: {names}.")
        raise Refused(text.format(names=as_list(parameters)))
    findings, notes = _included(study)
    groups = [(f.temperature_c, f.hours, f.container, f.result, f.equivalent_h) for f in findings]
    if (baseline := study.baseline) and baseline.result:
        groups.insert(0, (study.plan.use_temperature_c, 0.0, baseline.number, baseline.result, 0.0))
    unit, about = parameters[name].unit, _about(record, procedure)
    rows = [
        (celsius, hours, sample.values[name], unit, name, container, sample.number, *about, aged)
        for celsius, hours, container, result, aged in groups
        for sample in result.samples
        if name in sample.values
    ]
    columns = ("temperature_c", "hours", "value", "unit", "parameter", "container", "sample")
    return Export((*columns, *_ABOUT, "equivalent_h"), rows, notes)


def export_temperatures(record: Record, procedure: Procedure) -> Export:
    if (logged := stays(record, read_study(record, procedure.id))) is None:
        raise Refused(_("The study was run elsewhere: its logs are not here."))
    mark = int(procedure.simulated)
    rows = (
        (_local(at), celsius, stay.chamber, stay.celsius, origin.name.lower(), mark)
        for stay in logged
        for at, celsius, origin in temperature_log(record, stay.chamber, stay.start, stay.end)
    )
    return Export(("time", "temperature_c", "chamber", "set_point_c", "origin", "simulated"), rows)


def _results(record: Record, runs: Sequence[Run]) -> tuple[Sequence[str], list[Rows]]:
    """The columns, and each run's rows."""
    if not all(run.plan.ordered for run in runs):
        return _TALLIES, [_tallies(record, run) for run in runs]
    details = [[_details(run, shot) for shot in run.valid] for run in runs]
    filled = {name for own in details for each in own for name in each if each[name] is not None}
    values = dict.fromkeys(value_heading(each) for run in runs for each in run.parameters)
    added = [name for name in (*READINGS, *CONDITIONS, NOTE) if name in (*filled, *_ALWAYS)]
    added += values
    return (*_SHOTS, *added), [
        [(*row, *map(more.get, added)) for row, more in zip(_shots(record, run), own, strict=True)]
        for run, own in zip(runs, details, strict=True)
    ]


def _details(run: Run, shot: Shot) -> dict[str, Cell]:
    cells: dict[str, Cell] = {name: (shot.reading or {}).get(key) for name, key in READINGS.items()}
    cells["in_compliance"] = 1 if cells["in_compliance"] else None
    cells |= CONDITIONS_FORMAT.write(run.conditions) | {NOTE: "; ".join(shot.notes) or None}
    for each in run.parameters:
        cells[value_heading(each)] = Decimal(digits) if (digits := shot.digits(each)) else None
    return cells


def _shots(record: Record, run: Run) -> list[Sequence[Cell]]:
    unit, about = run.plan.stimulus.unit, _about_run(record, run)
    times = (run.procedure.known_time(shot.at) for shot in run.valid)
    dates = (None if at is None else _local(at) for at in times)
    return [
        (s.applied, int(s.fired), unit, s.number, s.item, date, s.operator, *about)
        for s, date in zip(run.valid, dates, strict=True)
    ]


def _invalid_shots(run: Run) -> list[str]:
    numbers = as_list(str(shot.number) for shot in run.shots if not shot.valid)
    text = _("Void or unknown shots of #{run}, left out: {shots}.")
    return [text.format(run=run.procedure.number, shots=numbers)] if numbers else []


def _earlier_shots(run: Run) -> list[str]:
    if not (first := run.earlier):
        return []
    text = _(
        "This follow-on run's figures include the {shots} shots of #{run}, which are not here. "
        "Export that run too, put its rows first, and give its design to "
        "`allfire analyze sensitivity --follow-on-after {shots}`."
    )
    return [text.format(shots=len(first.valid), run=first.procedure.number)]


def _options(settings: RunPlan | AssessmentSettings) -> list[str]:
    """Without them, `analyze` would give other figures than the screen and the report."""
    options = [f"--dist {settings.dist}"] if settings.dist != "normal" else []
    if settings.reverse_from is not None:
        options.append(f"--reverse-from {settings.reverse_from:.10g}")
    if settings.skip_lead_in:
        options.append("--skip-lead-in")
    if isinstance(settings, RunPlan):
        options += _design_options(settings)
    text = _("For `allfire analyze` to treat these shots as the record does, give: {options}")
    return [text.format(options=" ".join(options))] if options else []


def _design_options(plan: RunPlan) -> list[str]:
    """The calibration replays the design, and a file shows by itself only an up-down test's."""
    if not plan.rule or plan.design in STAIRCASE_DESIGNS or plan.follows:
        return []
    stimulus = plan.stimulus
    numbers: list[tuple[str, float | None]] = [*plan.rule.settings.items()]
    numbers.append(("resolution", stimulus.resolution))
    if plan.rule.AIMED:
        numbers += [("aim", share) for share in plan.shares]
        numbers += ("min_level", stimulus.min_level), ("max_level", stimulus.max_level)
    options = [f"--design {plan.design}"]
    options += [
        f"--{name.replace('_', '-')} {value:.10g}" for name, value in numbers if value is not None
    ]
    if stimulus.levels:
        options.append("--allowed " + ",".join(f"{level:.10g}" for level in stimulus.levels))
    if plan.seed:
        options.append(f"--seed {plan.seed}")
    return options


def _tallies(record: Record, run: Run) -> list[Sequence[Cell]]:
    """For shots that came as tallies, whose order means nothing."""
    counts = Counter(zip(run.levels, run.responses, strict=True))
    about = run.plan.stimulus.unit, *_about_run(record, run)
    return [(at, counts[at, True], counts[at, False], *about) for at in sorted(set(run.levels))]


def export_groups(record: Record, procedure: Procedure) -> Export:
    campaign = read_campaign(record, procedure.id)
    runs = [each.run for each in campaign.groups]
    columns, groups = _results(record, runs)
    rows = [(place, *row) for place, group in enumerate(groups, 1) for row in group]
    notes = [note for run in runs for note in _invalid_shots(run)] + _options(campaign.settings)
    if others := [each.run for each in campaign.runs if each not in campaign.groups]:
        text = _("Only the finished groups are here. Export its other runs by number: {runs}.")
        notes.append(text.format(runs=as_list(str(run.procedure.number) for run in others)))
    return Export(("group", *columns), rows, notes)


def export_observations(record: Record, procedure: Procedure) -> Export:
    test, about = read_test(record, procedure.id), _about(record, procedure)
    result = test.result
    # A sheet cannot say that its test has ended, and would show these samples as still running.
    stopped = {o.sample for o in result.observations if o.outcome is durability.Finding.WITHDRAWN}
    found = [*result.findings] + [
        durability.Observation(each.name, each.usage, durability.Finding.WITHDRAWN)
        for each in result.samples
        if each.fate is durability.SampleStatus.WITHDRAWN and each.name not in stopped
    ]
    rows: list[Sequence[Cell]] = [
        (o.sample, o.usage, o.outcome, o.mode, o.cause, test.unit, *about) for o in found
    ]
    rows += [
        (check.sample, check.usage, f"{check.kind}-ok", "", "", test.unit, *about)
        for check in result.inspections
        if check.within_limits and check.kind in durability.REQUIRED_CHECKS
    ]
    unseen = result.pending - result.fates[durability.SampleStatus.RUNNING]
    text = _("Planned samples with no entry yet, left out: {count}. They may change the verdict.")
    notes = [text.format(count=unseen)] if unseen else []
    if any(
        check.value is not None or check.note or check.photograph for check in test.checks.values()
    ):
        notes.append(_("The checks' values, notes and photographs are left out: see the report."))
    return Export(("sample", "usage", "outcome", "mode", "cause", "unit", *_ABOUT), rows, notes)


def export_pulls(record: Record, procedure: Procedure) -> Export:
    findings, notes = _included(current_study(record, procedure.id))
    about = _about(record, procedure)
    rows = [
        (
            f.temperature_c,
            f.hours,
            f.result.tested,
            f.result.failed,
            f.container,
            f.equivalent_h,
            f.unknown_h,
            *about,
        )
        for f in findings
    ]
    columns = ("temperature_c", "hours", "tested", "failed", "container", "equivalent_h")
    return Export((*columns, "unknown_h", *_ABOUT), rows, notes)


def _included(study: Study) -> tuple[list[PullResult], list[str]]:
    findings = study.findings()
    numbers = as_list(str(each.container) for each in findings if each.excluded is not None)
    notes = [_("Excluded containers, left out: {numbers}.").format(numbers=numbers)]
    notes = notes if numbers else []
    used = [each for each in findings if each.excluded is None]
    if warning := exposure_warning([(each.hours, each.equivalent_h) for each in used]):
        notes.append(warning)
    return used, notes


def _about(record: Record, procedure: Procedure) -> tuple[Cell, ...]:
    test_id = identity_of(record, procedure.id)
    return procedure.product, procedure.lot, int(procedure.simulated), test_id


def _about_run(record: Record, run: Run) -> tuple[Cell, ...]:
    return *_about(record, run.procedure), run.plan.dist, run.plan.reverse_from


def _local(at: float) -> datetime:
    return datetime.fromtimestamp(int(at), UTC).astimezone()
