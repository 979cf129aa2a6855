"""The answer of a run at the bench."""

from collections.abc import Iterator
from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.any_distribution import widest_bounds
from analysis.sensitivity.estimates import Analysis, BoundedEstimate
from analysis.sensitivity.more_items import usable
from controller.bench.estimates import staircase_estimate
from controller.bench.runs import Run
from controller.fixed_level import run_count
from controller.products.requirement import Compliance, RequirementResult, judge_run
from controller.punctuation import with_colon, with_semicolons
from db.record import Record
from tui.views.answers.answer import (
    Answer,
    Grade,
    KeyFigure,
    compliance_verdict,
    conclusion_in,
    in_a_line,
    least_share,
)
from tui.views.attributes import bounds_view
from tui.views.blocks import Facts, Paragraph, warnings_in
from tui.views.bounds import (
    bound_kind,
    fire_levels_view,
    level_name,
    level_text,
    outer_bound_text,
    outermost,
)
from tui.views.container_test import container_test_view
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.fixed_level import fixed_level_view, fixed_level_words
from tui.views.formats import figure
from tui.views.requirement import conditioning_note, requirement_view
from tui.views.run_estimates import dixon_mood_row, run_estimates


def sensitivity_answer(run: Run, analysis: Analysis, *, calibrating: bool = False) -> Answer:
    """While `calibrating` it gives no bound: the uncalibrated one is too optimistic."""
    details = list(run_estimates(run, analysis))
    if not run.valid:
        said = [each.text for each in details if isinstance(each, Paragraph)]
        warnings = warnings_in(details)
        figures = " ".join(each for each in said if each not in warnings)
        return Answer(_("No shots yet"), "open", figures, details, warnings)
    unit, (main, *others) = run.plan.stimulus.unit, _by_importance(run, analysis)
    # Warnings on the other level are left out: the line of figures covers it.
    for_main = warnings_in(fire_levels_view(replace(analysis, quantiles=[main]), unit))
    for_others = set(warnings_in(fire_levels_view(analysis, unit))) - set(for_main)
    warnings = [each for each in warnings_in(details) if each not in for_others]
    if analysis.outliers:
        warnings.sort(key=lambda each: each not in for_main)
    elif calibrating or not run.end:
        # The remedy for a missing bound is the shots that are still to come.
        warnings = [each for each in warnings if each not in for_main]
    stairs = staircase_line(run)
    if not (analysis.fit or run.end):
        why = analysis.reason or ""
        return Answer(_("No estimate yet"), "open", stairs, details, warnings, why)
    name, estimates = level_name(main.given), list(_estimates(analysis, main, unit))
    if calibrating:
        verdict = _("{name}: calibrating the bound").format(name=name)
        return Answer(verdict, "open", in_a_line(*estimates), details, warnings, stairs)
    line = in_a_line(*estimates, *(_bounded(analysis, each, unit) for each in others))
    if not run.end:
        verdict = _bounded(analysis, main, unit, in_full=True)
        return Answer(verdict, "open", line, details, warnings, stairs)
    key = bound_as_key(analysis, main, unit)
    grade: Grade = "open" if key else "doubt"
    verdict = _("BOUND FOUND") if key else _("NO USABLE BOUND")
    advice = _under_any_distribution(analysis, main, unit) or stairs
    answer = Answer(verdict, grade, line, details, warnings, advice, key)
    return judged(answer, judge_run(run, analysis), run)


def fixed_level_answer(record: Record, run: Run) -> Answer:
    details, count = list(fixed_level_view(record, run)), run_count(run)
    conclusion, bound, all_lots = fixed_level_words(record, run)
    # The verdict rests on the exact bound, so what is said of the others stays with them.
    of_others = warnings_in(bounds_view(count)) if count.trials else []
    warnings = [each for each in warnings_in(details) if each not in of_others]
    advice = all_lots and with_colon(_("All lots"), all_lots)
    if not run.end:
        figures = bound if count.trials else ""
        return Answer(conclusion, "open", figures, details, warnings, advice)
    shown = count.shows(run.plan.reliability)
    failed = _("{failures} of {trials} failed").format(failures=count.failures, trials=count.trials)
    answer = Answer(
        _("DEMONSTRATED") if shown else _("NOT DEMONSTRATED"),
        "good" if shown else "bad",
        in_a_line(conclusion, failed),
        details,
        warnings,
        advice,
        least_share(_("Reliability"), count),
    )
    return judged(answer, judge_run(run) if run.valid else None, run)


def container_answer(record: Record, study: str, number: int) -> Answer:
    details = list(container_test_view(record, study, number))
    plain = [each.text for each in details if isinstance(each, Paragraph) and each.tone == "plain"]
    about, left = " ".join(plain[:1]), " ".join(plain[1:])
    return Answer(conclusion_in(details), "open", about, details, warnings_in(details), left)


def judged(answer: Answer, judgement: RequirementResult | None, run: Run) -> Answer:
    """With the verdict on its product's requirement, which outranks the test's own."""
    notes = [each.text for each in conditioning_note(run.conditions)]
    if judgement and (verdict := compliance_verdict(judgement.compliance)):
        answer = replace(answer, verdict=verdict[0], grade=verdict[1])
        if judgement.compliance is not Compliance.MET:
            answer = replace(answer, warnings=[shortfall(judgement), *answer.warnings])
    elif judgement and judgement.compliance:
        notes.insert(0, conclusion_in(requirement_view(judgement)))
    if answer.grade == "good" and answer.warnings:
        answer = replace(answer, grade="doubt")
    return replace(answer, advice=" ".join(filter(None, [*notes, answer.advice])))


def shortfall(judgement: RequirementResult) -> str:
    """The parts of a requirement that decide against it, with their evidence."""
    (parts,) = (each for each in requirement_view(judgement) if isinstance(each, Facts))
    rows = zip(parts.rows, judgement.parts, strict=True)
    return with_semicolons(
        (with_colon(name, said) for (name, said), its in rows if its is judgement.compliance)
    )


def staircase_line(run: Run) -> str:
    """Dixon-Mood's figures, and whether the run is valid by GJB 6478."""
    stairs = staircase_estimate(run) if run.valid else None
    rows = dixon_mood_row(stairs, run.plan.stimulus.unit, ended=bool(run.end)) if stairs else ()
    return "".join(with_colon(name, said) for name, said in rows)


def bound_as_key(analysis: Analysis, estimate: BoundedEstimate, unit: str) -> KeyFigure | None:
    if not usable(analysis, estimate):
        return None
    caption = f"{level_name(estimate.given)}\n{_kind(analysis, estimate)}"
    return KeyFigure(outer_bound_text(analysis, estimate), unit, caption)


def _by_importance(run: Run, analysis: Analysis) -> list[BoundedEstimate]:
    """The level that the run is for comes first."""
    return outermost(analysis)[:: -1 if run.plan.aim == "no-fire" else 1]


def _estimates(analysis: Analysis, main: BoundedEstimate, unit: str) -> Iterator[str]:
    if fit := analysis.fit:
        said = _("Estimate {level}, {law}")
        yield said.format(
            level=level_text(analysis, main.value, unit), law=DISTRIBUTION_NAMES[fit.law.name]
        )
        yield _("50% at {level}").format(level=figure(fit.level(0.5), unit=unit))


def _kind(analysis: Analysis, estimate: BoundedEstimate) -> str:
    question = analysis.question
    return bound_kind(question.method, question.confidence, question.outer_side(estimate.given))


def _bounded(
    analysis: Analysis, estimate: BoundedEstimate, unit: str, *, in_full: bool = False
) -> str:
    if not usable(analysis, estimate):
        said = _("{name}: no usable bound")
    elif in_full:
        said = _("{name}: {level} ({kind})")
    else:
        upper = analysis.question.outer_side(estimate.given)
        said = "{name} ≤ {level}" if upper else "{name} ≥ {level}"
    short = _("All-fire") if estimate.given > 0.5 else _("No-fire")
    return said.format(
        name=level_name(estimate.given) if in_full else short,
        level=outer_bound_text(analysis, estimate, unit),
        kind=_kind(analysis, estimate),
    )


def _under_any_distribution(analysis: Analysis, main: BoundedEstimate, unit: str) -> str:
    for widest in widest_bounds(analysis):
        if widest.given == main.given and usable(analysis, main):
            said = _("If the distribution is in doubt, the bound is {level}.")
            return said.format(level=outer_bound_text(analysis, widest, unit))
    return ""
