"""A sensitivity run's estimates, with the figures that matter most on the first lines."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.gjb.dixon_mood import DixonMood
from analysis.sensitivity.gjb.outlook import step_advice
from controller.bench.estimates import staircase_estimate
from controller.bench.runs import Run
from controller.punctuation import with_semicolons
from tui.views.blocks import Block, Facts, Paragraph
from tui.views.bounds import fire_levels_view
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.each_distribution import other_distributions_view
from tui.views.formats import figure
from tui.views.requirement import run_requirement
from tui.views.run_warnings import conduct_warnings
from tui.views.updown import doubts, staircase_cautions
from tui.views.widths import width_warnings


def run_estimates(run: Run, analysis: Analysis) -> Iterator[Block]:
    if not run.valid:
        if not run.earlier:
            yield Paragraph(_("Estimates appear here once there are shots."), "aside")
        yield from earlier_run_note(run)
        return
    # While the run goes on, the bench itself tells of an overdue calibration.
    runs = list(filter(None, [run.earlier, run]))
    yield from conduct_warnings(runs, of_calibration=bool(run.end))
    yield from run_requirement(run, analysis)
    unit, stairs = run.plan.stimulus.unit, staircase_estimate(run)
    rows = list(dixon_mood_row(stairs, unit, ended=bool(run.end))) if stairs else []
    if fit := analysis.fit:
        summary = _centre(float(fit.level(0.5)), fit.scale, unit)
        rows.append(
            (_("Max. likelihood"), with_semicolons([summary, DISTRIBUTION_NAMES[fit.law.name]]))
        )
    rest = list(fire_levels_view(analysis, unit, updown_only=bool(run.procedure.parent)))
    if not (analysis.fit or run.end):
        # So early, all that is worth saying is why there is no fit.
        rest = [Paragraph(analysis.reason or "")]
    elif rest and isinstance(bounds := rest[0], Facts):
        rows, rest = [*rows, *bounds.rows], rest[1:]
    if rows:
        yield Facts(rows)
    yield from rest
    yield from earlier_run_note(run)
    if stairs and run.end:
        yield from staircase_cautions(stairs)
    elif stairs and (stairs.centre or analysis.fit):
        if stairs.faults:
            yield Paragraph(_("Dixon-Mood so far: {faults}").format(faults=" ".join(stairs.faults)))
        yield from doubts(stairs, of_scale=stairs.valid)
    yield from other_distributions_view(analysis, unit)
    if run.plan.law.log:
        yield Paragraph(_("The scales are natural logs."), "aside")


def earlier_run_note(run: Run) -> Iterator[Paragraph]:
    if run.earlier:
        said = _("This is a follow-on run. Its figures include the {shots} shots of run #{number}.")
        shots, number = len(run.earlier.valid), run.earlier.procedure.number
        yield Paragraph(said.format(shots=shots, number=number))
        yield from (Paragraph(text, "warning") for text in width_warnings([run.earlier, run]))


def design_warning(run: Run) -> str | None:
    """What has gone wrong with the choice of levels, if anything."""
    if stairs := staircase_estimate(run):
        return step_advice(stairs)
    if not (rule := run.plan.rule):
        return None
    if not run.end:
        return rule.warning(*run.with_earlier)
    if rule.AIMED and (
        held := sum(level in rule.grid.within(*rule.limits) for level in run.levels)
    ):
        said = _("Shots held at a limit of the run, where they give less information: {shots}.")
        return said.format(shots=held)
    return None


def dixon_mood_row(stairs: DixonMood, unit: str, *, ended: bool) -> Iterator[tuple[str, str]]:
    if stairs.centre is None:
        return
    if ended:
        verdict = _("valid by GJB 6478") if stairs.valid else _("not valid by GJB 6478")
    else:
        verdict = _("valid so far") if stairs.valid else _("not valid so far")
    level = float(stairs.axis.from_t(stairs.centre.mu))
    summary = _centre(level, stairs.spread.scale if stairs.spread else None, unit)
    yield "Dixon-Mood", with_semicolons([summary, verdict])


def _centre(level: float, scale: float | None, unit: str) -> str:
    said = _("50% at {level}") if scale is None else _("50% at {level}, scale {scale}")
    return said.format(level=figure(level, unit=unit), scale=figure(scale))
