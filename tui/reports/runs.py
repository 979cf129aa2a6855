"""The reports of one run: a sensitivity test, or a test at a fixed level."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.fire_levels import under_each_law
from analysis.sensitivity.gjb.outlook import departure
from analysis.sensitivity.more_items import usable
from controller.bench.estimates import (
    likelihood_estimate,
    staircase_estimate,
    under_any_distribution,
    with_advice,
)
from controller.bench.runs import Run, follow_on_of, read_run
from controller.pooling import made_on_faulty_equipment
from db.procedures import find_procedure
from db.record import Record
from tui.reports.document import Report, Section, split
from tui.reports.origin import origin
from tui.reports.pass_fail_charts import bound_chart
from tui.reports.shots import amended_shots, conduct, measurement_section, raw_shots
from tui.views.blocks import Block, Chart, Facts, Heading, Paragraph
from tui.views.bounds import fire_levels_view, outer_bound_text, outermost
from tui.views.curve import curve_chart
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.each_distribution import better_fit_warning
from tui.views.fixed_level import fixed_level_view
from tui.views.formats import at_confidence, percent
from tui.views.requirement import run_requirement
from tui.views.run import run_facts, run_status
from tui.views.run_estimates import design_warning, earlier_run_note
from tui.views.run_warnings import conduct_warnings, faulty_equipment_warning
from tui.views.sensitivity import sensitivity_view
from tui.views.updown import staircase_cautions, updown_view


def run_report(record: Record, key: str) -> Report:
    with record.reading():
        run, head = read_run(record, key), record.head()
        later = follow_on_of(record, run)
    if run.plan.design == "fixed":
        title = _("Fixed-level test report")
        conclusion, calculation = split(fixed_level_view(record, run))
        calculation += [bound_chart(run)] if run.valid else []
    else:
        title = _("Sensitivity test report")
        conclusion, calculation = _sensitivity(run, advise=not later)
    if not run.valid:
        conclusion = [Paragraph(_("There is no valid shot, and so no result."), "conclusion")]
    conclusion += earlier_run_note(run)
    if later:
        said = _("Follow-on run #{number} builds on this one. Its report covers both.")
        conclusion.append(Paragraph(said.format(number=later.number), "warning"))
    runs = list(filter(None, [run.earlier, run]))
    conclusion += [each for each in conduct_warnings(runs) if each not in conclusion]
    if run.id in made_on_faulty_equipment(record, run.procedure.product):
        conclusion.append(Paragraph(faulty_equipment_warning(run.procedure), "warning"))
    conclusion += amended_shots(runs)
    if parent := run.procedure.parent:
        said = _("This run is part of assessment #{number}, whose report judges the lot.")
        conclusion.append(Paragraph(said.format(number=find_procedure(record, parent).number)))
    sections = [
        *([] if run.plan.design == "imported" else [Section(_("Plan"), [_plan(run)])]),
        Section(_("Raw data"), list(raw_shots(run))),
        *_earlier_shots(run),
        *measurement_section(run.revision, [run]),
        Section(_("Calculation"), calculation),
        *conduct(
            {f"#{each.procedure.number}": each for each in (run.earlier, run)}
            if run.earlier
            else {"": run}
        ),
        *origin(record, [run.procedure]),
    ]
    return Report(title, [run.procedure], head, bool(run.end), conclusion, sections)


def _earlier_shots(run: Run) -> Iterator[Section]:
    if earlier := run.earlier:
        title = _("Run #{number}, which this one follows").format(number=earlier.procedure.number)
        yield Section(title, [run_facts(earlier), *raw_shots(earlier)])


def _plan(run: Run) -> Facts:
    plan = run.plan
    wanted = at_confidence(plan.reliability, plan.confidence)
    rows = [*run_facts(run).rows, (_("Reliability"), wanted)]
    if plan.design == "fixed":
        rows.append((_("A failure is"), _("a no-fire") if plan.must_fire else _("a fire")))
    if plan.allowed_failures is not None:
        rows.append((_("Failures allowed"), str(plan.allowed_failures)))
    return Facts([*rows, (_("Status"), run_status(run))])


def _sensitivity(run: Run, *, advise: bool) -> tuple[list[Block], list[Block]]:
    """The conclusion, and the calculation."""
    if not run.valid:
        return [], []
    analysis = under_any_distribution(likelihood_estimate(run, calibrate=True))
    analysis = with_advice(run, analysis) if advise else analysis
    unit, in_assessment = run.plan.stimulus.unit, bool(run.procedure.parent)
    levels = list(fire_levels_view(analysis, unit, updown_only=in_assessment))
    conclusion = [*run_requirement(run, analysis), *_claims(analysis, unit), *levels]
    better = list(
        better_fit_warning(analysis, analysis.by_distribution or under_each_law(analysis))
    )
    conclusion += better
    calculation: list[Block] = [Heading(_("Maximum likelihood"))]
    view = sensitivity_view({"": analysis}, unit, updown_only=in_assessment)
    curve = curve_chart(analysis, unit, run.revision)
    calculation += (curve if isinstance(b, Chart) else b for b in view if b not in levels + better)
    stairs = staircase_estimate(run)
    if stairs and (
        run.plan.design == "updown" or (stairs.centre and not departure(stairs.staircase))
    ):
        conclusion += staircase_cautions(stairs)
        calculation += [Heading(_("Dixon-Mood estimate")), *updown_view({"": stairs}, unit)]
    elif not stairs and (warning := design_warning(run)):
        conclusion.append(Paragraph(warning, "warning"))
    return conclusion, calculation


def _claims(analysis: Analysis, unit: str) -> Iterator[Block]:
    """Only a calibrated bound keeps its confidence, so no other is put in words to be signed."""
    question = analysis.question
    for estimate in outermost(analysis):
        holds = usable(analysis, estimate) and question.method == "calibrated"
        if estimate.given > 0.5:
            claim = _("At least {share} fire at {level}, with {confidence} confidence.")
            lack = _("This test gives no usable bound on the all-fire level.")
        else:
            claim = _("At most {share} fire at {level}, with {confidence} confidence.")
            lack = _("This test gives no usable bound on the no-fire level.")
        said = (claim if holds else lack).format(
            share=percent(estimate.given),
            level=outer_bound_text(analysis, estimate, unit),
            confidence=percent(question.confidence),
        )
        yield Paragraph(said, "conclusion")
    if analysis.outliers:
        said = _("These bounds are in doubt: a shot, named below, does not fit the others.")
        yield Paragraph(said, "conclusion")
    said = _("The extreme levels are extrapolated, and hold only if the thresholds are {law}.")
    yield Paragraph(said.format(law=DISTRIBUTION_NAMES[question.law.name]), "aside")
