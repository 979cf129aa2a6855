"""`allfire analyze assessment`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from analysis.sensitivity.gjb.assessment import Assessment, AssessmentStage, assess_shots
from analysis.sensitivity.gjb.departures import alternatives, departures
from analysis.sensitivity.gjb.progress import AssessmentTask, Conclusion, after_count
from analysis.sensitivity.gjb.requirement import ALPHAS, Requirement
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.group import Group
from db.sheets.shots import read_shots
from db.sheets.source import Source
from tui.commands.analyze.updown import group_data, lead_in_option
from tui.commands.groups import groups_of
from tui.commands.options import NUMBER, PROBABILITY, db_option, json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import dist_option, resolution_option, reverse_option
from tui.commands.sheets import opened, optional_source_argument, tell
from tui.views.assessment import Case, assessment_view, outcome_text
from tui.views.blocks import Paragraph, warnings_in


@dataclass(frozen=True)
class _Assessed:
    assessment: Assessment
    requirement: Requirement
    names: Sequence[str]
    unit: str
    simulated: bool
    groups: Sequence[Group]
    product: str = ""
    lot: str = ""
    width_warnings: Sequence[str] = ()
    made_again: bool = False  # the first or the second group is a make-up or a replacement

    @property
    def titles(self) -> list[str]:
        return [_("Group {name}").format(name=name) for name in self.names]


@click.command(help=_("Assess three up-down groups by GJB 6478, from FILE or from the record."))
@optional_source_argument
@click.option(
    "--run",
    "runs",
    metavar="ID",
    multiple=True,
    help=_("In place of FILE: three recorded runs, or one recorded assessment."),
)
@db_option
@dist_option
@click.option(
    "--reliability",
    type=PROBABILITY,
    required=True,
    help=_("0.9, 0.99, 0.995, 0.999, 0.9995 or 0.9999."),
)
@click.option("--confidence", type=PROBABILITY, default=0.95, show_default=True, help=_("Or 0.9."))
@click.option("--working-level", type=NUMBER, required=True, help=_("The stimulus in service."))
@click.option(
    "--alpha",
    type=PROBABILITY,
    default=ALPHAS[0],
    show_default=True,
    help=_("The significance level of the consistency test. Or 0.05."),
)
@reverse_option
@resolution_option
@lead_in_option
@click.option(
    "--failures",
    type=click.IntRange(0),
    multiple=True,
    metavar="N",
    help=_("How many items did not fire in the count test. Give it again for the repeat."),
)
@click.option(
    "--second-try",
    is_flag=True,
    help=_(
        "A group was already made up or replaced, so that failing 6.3.1.3 or 7.1 again is final."
    ),
)
@click.option("--product", metavar="NAME", help=_("The product that the conclusion names."))
@click.option("--lot", metavar="LOT", help=_("The lot that the conclusion names."))
@json_option
def command(
    source: Source | None,
    runs: Sequence[str],
    db: Path | None,
    resolution: float | None,
    failures: Sequence[int],
    second_try: bool,
    product: str | None,
    lot: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    if bool(source) == bool(runs):
        raise click.UsageError(_("Give either FILE or --run."))
    if resolution:
        settings["grid"] = Grid(resolution)
    done = _of_file(source, Requirement(**settings)) if source else _of_record(runs, db, settings)
    assessment, requirement, titles = done.assessment, done.requirement, done.titles
    due = _due(done, failures, second_try)
    named = dict(zip(titles, assessment.groups, strict=True))
    case = Case(
        product or done.product,
        lot or done.lot,
        departures(named, requirement, done.unit, made_again=done.made_again),
        alternatives(done.groups, requirement),
    )
    tell(done.width_warnings)
    notice = [Paragraph(_("These shots were simulated."), "warning")] if done.simulated else []
    blocks = [*notice, *assessment_view(assessment, requirement, titles, due, done.unit, case)]
    data = _data(done, due) | _statement(done, due, case)
    data["warnings"] = [*done.width_warnings, *warnings_in(blocks)]
    answer(as_json, data, lambda: blocks)


def _of_file(source: Source, requirement: Requirement) -> _Assessed:
    with opened(read_shots, source) as sheet:
        groups = groups_of(sheet, requirement.axis)
        shots = list(groups.values())
        assessment = assess_shots(shots, requirement)
    return _Assessed(assessment, requirement, list(groups), sheet.unit, sheet.simulated, shots)


def _of_record(keys: Sequence[str], db: Path | None, settings: dict[str, Any]) -> _Assessed:
    """An option that was not given is as the record has it, so that the figures are the same."""
    # The record is slow to load, and an analysis of a file has no use for it.
    from controller.assessment.recorded import recorded_groups
    from controller.config import record_path
    from db.record import Record
    from tui.views.widths import width_warnings

    with Record(record_path(db), create=False) as record:
        recorded = recorded_groups(record, keys)
    origin = click.get_current_context().get_parameter_source
    given = {name: settings[name] for name in settings if origin(name) != ParameterSource.DEFAULT}
    if "law" not in recorded.choices | given:
        raise click.UsageError(_("The runs were made under different distributions. Give --dist."))
    runs, requirement = recorded.runs, Requirement(**settings | recorded.choices | given)
    if recorded.campaign:
        said = _(
            "Only the groups of assessment #{number} are taken, under the options given. "
            "For its own count test and conclusion, run: allfire report {number}"
        )
        tell([said.format(number=recorded.campaign.procedure.number)])
    groups, about = [run.group for run in runs], runs[0].procedure
    first_two = recorded.campaign.groups[:2] if recorded.campaign else ()
    return _Assessed(
        assess_shots(groups, requirement),
        requirement,
        [f"#{run.procedure.number}" for run in runs],
        runs[0].plan.stimulus.unit,
        about.simulated,
        groups,
        about.product,
        about.lot,
        width_warnings=list(width_warnings(runs)),
        made_again=any(
            assessment_run.role.task is not AssessmentTask.GROUP for assessment_run in first_two
        ),
    )


def _due(
    done: _Assessed, failures: Sequence[int], second_try: bool
) -> AssessmentTask | Conclusion | None:
    """None while a group may still be made up or replaced, which three groups do not show."""
    stage = done.assessment.stage
    if any(group.not_a_staircase for group in done.assessment.groups):
        return None
    due: AssessmentTask | Conclusion | None = (
        AssessmentTask.COUNT_TEST if done.assessment.low else None
    )
    if stage is AssessmentStage.NO_MARGIN or (
        second_try and stage is not AssessmentStage.COUNT_TEST
    ):
        due = Conclusion(stage.value)
    for count in failures:
        if not isinstance(due, AssessmentTask):
            message = _("--failures is given for a count test that is not due.")
            why = done.assessment.reason or _("The result before it has settled the verdict.")
            raise click.UsageError(f"{message} {why}")
        if count > done.requirement.n_low:
            message = _("--failures cannot exceed the size of the count test, {items}.")
            raise click.UsageError(message.format(items=done.requirement.n_low))
        due = after_count(due, count)
    return due


def _data(done: _Assessed, due: AssessmentTask | Conclusion | None) -> dict[str, Any]:
    assessment, requirement = done.assessment, done.requirement
    consistency, margin, low = assessment.consistency, assessment.margin, assessment.low
    counting = assessment.stage is AssessmentStage.COUNT_TEST
    disagree = consistency if assessment.stage is AssessmentStage.INCONSISTENT else None
    return {
        "dist": requirement.law.name,
        "simulated": done.simulated,
        "groups": list(map(group_data, done.names, assessment.groups)),
        "stage": assessment.stage,
        "reason": assessment.reason,
        "replace": disagree and done.names[disagree.least_sure],
        "all_fire": margin and margin.all_fire,
        "margin": margin and margin.ratio,
        "n_high": requirement.n_high if counting else None,
        "n_low": requirement.n_low if counting else None,
        "r_high": low and low.r_high,
        "r_low": low and low.r_low,
        "low_level": low and low.level,
        "conclusion": due if isinstance(due, Conclusion) else None,
    }


def _statement(
    done: _Assessed, due: AssessmentTask | Conclusion | None, case: Case
) -> dict[str, Any]:
    requirement = done.requirement
    return {
        "standard": "GJB 6478-2008",
        "clause": due.clause if isinstance(due, Conclusion) else None,
        "product": case.product or None,
        "lot": case.lot or None,
        "reliability": requirement.reliability,
        "confidence": requirement.confidence,
        "statement": outcome_text(done.assessment, requirement, done.titles, due, done.unit, case),
        "departures": list(map(asdict, case.departures)),
        "other_dists": [
            {"dist": other.distribution.name, "stage": other.stage, "margin": other.margin}
            for other in case.alternatives
        ],
    }
