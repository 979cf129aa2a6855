"""A recorded study's storage life, for its screen and its report. It all takes time to compute."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from gettext import gettext as _

from analysis.errors import BadData
from analysis.life.estimate import LifeEstimate
from controller.ageing.choices import Choices
from controller.ageing.life import LifeConclusion, study_outcome
from controller.ageing.parameter_changes import parameter_changes
from controller.ageing.plausibility import far_values
from controller.punctuation import with_commas
from db.studies.entries import Decision
from db.studies.study import Study
from tui.views.blocks import Block, Chart, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, local_time, percent, with_unit
from tui.views.instruments import overdue_warnings, study_use
from tui.views.life import bound_names, calculation_view, dist_names
from tui.views.life_charts import life_charts
from tui.views.life_conclusion import conclusion, joint_figures
from tui.views.study_record import far_text
from tui.views.years import years

_MUCH_UNKNOWN = 0.05  # of a container's hours


@dataclass(frozen=True)
class StudyLife:
    conclusion: str
    estimate: LifeEstimate | None = None
    calculation: list[Block] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # those that the conclusion ends with


def study_life(study: Study, choices: Choices) -> StudyLife:
    summary, outcome = _concluded(study, choices)
    if outcome is None:
        return StudyLife(summary, calculation=_analyses(study))
    estimate, choices = outcome.estimate, outcome.choices
    excluded = [
        (finding.temperature_c, choices.hours(finding), finding.excluded)
        for finding in study.findings()
        if finding.excluded is not None
    ]
    warnings = [Paragraph(text, "warning") for text in _warnings(study, choices)]
    last_tested = max(each.result.at for each in study.containers if each.result)
    warnings += overdue_warnings([study_use(study, last_tested)])
    blocks = [
        *calculation_view(estimate, excluded, warnings),
        *_analyses(study),
        _basis(study, choices),
    ]
    parameter = choices.parameter
    label = with_unit(parameter.name, parameter.unit) if parameter else ""
    caveats = [*_of_exposure(outcome), *_of_baseline(study)]
    return StudyLife(summary, estimate, blocks, life_charts(estimate, label), caveats)


def study_life_view(study: Study) -> list[Block]:
    """The whole of it, charts included, by the analysis on record."""
    life = study_life(study, Choices.recorded(study))
    charts = [chart for chart in life.charts if chart.series]
    return [Paragraph(life.conclusion, "conclusion"), *life.calculation, *charts]


def life_summary(study: Study) -> str:
    """The conclusion alone."""
    return _concluded(study, Choices.recorded(study))[0]


def pulls_table(study: Study) -> Table:
    """A row for each of the study's findings, in their order."""
    rows = [
        (
            str(finding.container),
            f"{finding.temperature_c:g}",
            f"{finding.hours:.1f}",
            f"{finding.equivalent_h:.1f}",
            f"{finding.result.failed}/{finding.result.tested}",
            finding.excluded or "",
        )
        for finding in study.findings()
    ]
    columns = [_("No."), "°C", _("Hours"), _("Equivalent (h)"), _("Failed"), _("Excluded because")]
    return Table(columns, rows)


def _concluded(study: Study, choices: Choices) -> tuple[str, LifeConclusion | None]:
    outcome = None
    if not study.findings():
        said = [_("No pull has been tested yet, so there is no estimate of storage life.")]
    else:
        try:
            outcome = study_outcome(study, choices)
            said = [conclusion(outcome.estimate), *_of_exposure(outcome)]
            said += _of_exclusions(study, outcome.estimate)
        except BadData as error:
            said = [_("No storage life can be given. {reason}").format(reason=error)]
    return " ".join([*said, *_of_baseline(study)]), outcome


def _of_exposure(outcome: LifeConclusion) -> Iterator[str]:
    if not (other := outcome.other):
        return
    if outcome.estimate.no_failures or outcome.estimate.single_temperature:
        hours = _("Equivalent hours") if outcome.choices.equivalent_hours else _("Real hours")
        text = _("A chamber was off its set point, so the shorter life is given: {hours}.")
        yield text.format(hours=hours)
        return
    if outcome.choices.equivalent_hours:
        text = _(
            "That is by equivalent hours, as a chamber was off its set point. By real hours the "
            "standard gives {standard}, and the joint fit {joint}."
        )
    else:
        text = _(
            "That is by real hours, but a chamber was off its set point. By equivalent hours the "
            "standard gives {standard}, and the joint fit {joint}."
        )
    life_h = other.standard.life_h
    standard = _("{life} years").format(life=years(life_h)) if life_h else _("no life")
    yield text.format(standard=standard, joint=joint_figures(other))


def _of_exclusions(study: Study, estimate: LifeEstimate) -> Iterator[str]:
    failed = sum(each.result.failed for each in study.findings() if each.excluded is not None)
    if failed and (estimate.no_failures or estimate.single_temperature):
        yield _("That leaves out failures in excluded pulls: {count}.").format(count=failed)


def _of_baseline(study: Study) -> Iterator[str]:
    result = study.baseline.result if study.baseline else None
    if result and result.failed:
        yield _(
            "{failed} of {tested} unaged samples failed. The method assumes that none does (A2.1)."
        ).format(failed=result.failed, tested=result.tested)


def _warnings(study: Study, choices: Choices) -> Iterator[str]:
    """Warnings from the study's record, which the fit cannot see in its data."""
    plan, question = study.plan, choices.question
    asked = question.use_c, question.p
    if not plan.source and asked != (plan.use_temperature_c, plan.end_of_life):
        text = _("The plan asked for another life: at {use} °C, to {p} failed.")
        yield text.format(use=exact(plan.use_temperature_c), p=percent(plan.end_of_life))
    pulled = [each for each in study.findings() if each.excluded is None and each.hours]
    worst = max(pulled, key=lambda each: each.unknown_h / each.hours, default=None)
    if worst and not plan.source and worst.unknown_h > _MUCH_UNKNOWN * worst.hours:
        yield _(
            "Hours with no reading count as spent at the set point. They are as much as "
            "{share:.0%} of the time, for container {number} at {celsius:g} °C."
        ).format(
            share=worst.unknown_h / worst.hours, number=worst.container, celsius=worst.temperature_c
        )
    if uncounted := sum(
        len(each.samples) - each.result.tested
        for each in study.containers
        if each.run and each.result and not each.exclusion
    ):
        yield _(
            "Samples that went to the bench and have no result: {count}. If any could not be "
            "fired because it had failed, the life is overstated."
        ).format(count=uncounted)
    if not (parameter := choices.parameter):
        return
    used = [each.result for each in study.containers if each.result and not each.exclusion]
    if far := [value for result in used for value in far_values(result.samples, [parameter])]:
        yield _("The estimate includes values that may be mistyped: {values}").format(
            values=far_text(far)
        )
    if lacking := sum(
        result.failed
        if not result.samples
        else sum(each.failed and parameter.name not in each.values for each in result.samples)
        for result in used
    ):
        text = _(
            "Failed samples with no value of {name}: {count}. Its drift does not count them: "
            "estimate from the failure counts too."
        )
        yield text.format(name=parameter.name, count=lacking)
    shares = {each.parameter: each.room_used for each in parameter_changes(study) if each.clear}
    furthest = max(shares, key=lambda each: shares[each] or 0, default=parameter)
    if (shares.get(furthest) or 0) > (shares.get(parameter) or 0):
        text = _(
            "{other} has gone further towards its limit than {name}, and may end life sooner (5.3)."
        )
        yield text.format(other=furthest.name, name=parameter.name)


def _analyses(study: Study) -> list[Block]:
    """The plan's analysis and each one chosen since. The last holds."""
    rows = [(_("As planned"), MISSING, _described(Choices.planned(study.plan)), MISSING)]
    for event in study.logged(Decision.ANALYSIS):
        chosen = _described(Choices.of_event(study.plan, event))
        rows.append(
            (local_time(event.at), event.operator, chosen, event.detail["reason"] or MISSING)
        )
    if not rows[1:]:
        return []
    columns = [_("When"), _("Who"), _("What"), _("Reason")]
    return [Heading(_("Analyses chosen: the last is the one given")), Table(columns, rows)]


def _described(choices: Choices) -> str:
    question, model = (
        choices.question,
        with_commas([_("Failure counts"), dist_names()[choices.dist]]),
    )
    if choices.parameter:
        model = _("Drift of {name}").format(name=choices.parameter.name)
        if choices.power:
            model = with_commas([model, _("Time exponent") + " " + exact(choices.power)])
    if question.activation_ev:
        model = with_commas([model, exact(question.activation_ev, "eV")])
    return _("{model}; {use} °C, to {p} failed; {confidence} bound ({method}); {hours}").format(
        model=model,
        use=exact(question.use_c),
        p=percent(question.p),
        confidence=percent(question.confidence),
        method=bound_names()[question.bound],
        hours=_("Equivalent hours") if choices.equivalent_hours else _("Real hours"),
    )


def _basis(study: Study, choices: Choices) -> Paragraph:
    if choices.equivalent_hours and study.logged(Decision.EQUIVALENT):
        text = _("Hours are the equivalent hours that the imported sheet gave.")
    elif choices.equivalent_hours:
        text = _(
            "Hours are equivalent hours at the set point, at {energy:g} eV. Hours with no reading "
            "count as spent at the set point."
        )
    else:
        text = _("Hours are each container's real time in its chamber.")
    return Paragraph(text.format(energy=study.plan.activation_ev), "aside")
