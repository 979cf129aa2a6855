"""Whether a product's requirement is met, and what was measured on its items."""

import math
from collections.abc import Iterator, Sequence
from gettext import gettext as _

from analysis.sensitivity.estimates import Analysis, can_calibrate
from controller.assessment.campaign import Campaign
from controller.bench.conditions import Conditions
from controller.bench.runs import End, Run
from controller.products.catalogue import Revision
from controller.products.definition import Product, ProductRequirement
from controller.products.requirement import (
    Compliance,
    LevelResult,
    ParameterResult,
    RequirementResult,
    judge_campaign,
    judge_run,
    measured,
    shots_needing_value,
)
from controller.punctuation import as_list, as_short_list, with_brackets, with_colon, with_commas
from tui.views.attributes import lower_bound
from tui.views.blocks import Block, Chart, Facts, Heading, Paragraph, Series, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, exact, figure, percent, with_unit
from tui.views.products import conditioning_text, limits_text, revision_name
from tui.views.rounding import bound_figure

_MOST_NAMED = 8
COMPLIANCE_NAMES = {
    Compliance.MET: _("met"),
    Compliance.NOT_MET: _("NOT MET"),
    Compliance.NOT_SHOWN: _("NOT DEMONSTRATED"),
    Compliance.NOT_TESTED: _("not tested"),
}


def run_requirement(run: Run, analysis: Analysis | None = None) -> Iterator[Block]:
    """The first lines of a run's conclusion. A verdict waits for the end, and for calibration."""
    question = analysis.question if analysis else None
    quick = question and question.method != "calibrated" and can_calibrate(question.confidence)
    if run.end and run.valid and not quick and (judgement := judge_run(run, analysis)):
        yield from requirement_view(judgement)
        if run.end is End.OPERATOR and judgement.compliance is Compliance.MET:
            said = _(
                "The run was ended early. If its results prompted that, the bounds are optimistic."
            )
            yield Paragraph(said, "warning")
    else:
        for parameter in run.parameters:
            have = [shot for shot in run.valid if shot.digits(parameter)]
            yield from _outside(ParameterResult(parameter, have, 0, None))
            if lacking := [
                s for s in shots_needing_value(parameter, run.shots) if not s.digits(parameter)
            ]:
                said = _("{name} has no value in these shots: {shots}.")
                shots = as_short_list((f"#{shot.number}" for shot in lacking), _MOST_NAMED)
                yield Paragraph(said.format(name=parameter.name, shots=shots), "warning")
    yield from conditioning_note(run.conditions)


def campaign_requirement(campaign: Campaign) -> Iterator[Block]:
    if campaign.revision and campaign.conclusion:
        yield from requirement_view(judge_campaign(campaign, campaign.revision))
    yield from conditioning_note(campaign.conditions)


def conditioning_note(conditions: Conditions) -> Iterator[Paragraph]:
    if conditions.conditioning_c is not None:
        said = _("The results hold for items conditioned at {conditioning}.")
        yield Paragraph(said.format(conditioning=conditioning_text(conditions)))


def requirement_view(judgement: RequirementResult) -> Iterator[Block]:
    if not (compliance := judgement.compliance):
        return
    product = judgement.revision.product
    headline = {
        Compliance.MET: _("The requirement is MET: {product}."),
        Compliance.NOT_MET: _("The requirement is NOT MET: {product}."),
        Compliance.NOT_SHOWN: _("The requirement is NOT DEMONSTRATED: {product}."),
        Compliance.NOT_TESTED: _("This test does not cover the requirement: {product}."),
    }[compliance]
    if compliance is Compliance.NOT_TESTED and Compliance.MET in judgement.parts:
        headline = _("This test covers only part of the requirement, which is met: {product}.")
    yield Paragraph(headline.format(product=revision_name(judgement.revision)), "conclusion")
    rows = [_level_row(each, product) for each in judgement.levels]
    rows += [_parameter_row(each) for each in judgement.parameters if each.compliance]
    yield Facts(rows)
    for level in (each.level for each in judgement.levels if each.rests_on_distribution):
        said = _(
            "At {level} this rests on the distribution: another that fits the shots does not "
            "demonstrate it."
        )
        yield Paragraph(said.format(level=exact(level, product.unit)), "warning")
    for result in judgement.parameters:
        yield from _doubts(result)
    wanted = product.requirement
    said = _("Each is judged for {share} of the items, with {confidence} confidence.")
    yield Paragraph(
        said.format(share=percent(wanted.reliability), confidence=percent(wanted.confidence)),
        "aside",
    )


def _measurements_view(
    wanted: ProductRequirement, results: Sequence[ParameterResult]
) -> Iterator[Block]:
    """Each parameter's statistics and plot."""
    for result in results:
        parameter, summary = result.parameter, result.summary
        yield Heading(with_unit(parameter.name, parameter.unit))
        if not summary:
            yield Paragraph(_("No value has been recorded."))
            continue
        ranked = sorted((shot.digits(parameter) for shot in result.shots), key=float)
        columns = [_("Values"), _("Mean"), _("SD"), _("Lowest"), _("Highest"), "k"]
        cells = [
            figure(summary.mean, _digits(result)),
            figure(summary.sd, 3),
            ranked[0],
            ranked[-1],
        ]
        yield Table(columns, [[str(summary.count), *cells, figure(summary.factor)]])
        yield Facts(
            [(_("Limits"), limits_text(parameter)), (_("Tolerance bound"), _bounds(result))]
        )
        yield from _doubts(result)
        if (
            parameter.source not in ("before", "ohms")
            and len({s.applied for s in result.shots}) > 1
        ):
            said = _("These values come from shots at different levels, which may affect them.")
            yield Paragraph(said, "aside")
        yield _chart(result)
    if any(result.summary for result in results):
        said = _(
            "A tolerance bound is the mean plus or minus k standard deviations. If the values are "
            "normal, {share} of the items lie on its inner side, with {confidence} confidence."
        )
        terms = {"share": percent(wanted.reliability), "confidence": percent(wanted.confidence)}
        yield Paragraph(said.format(**terms), "aside")


def measurements(revision: Revision | None, *runs: Run) -> Iterator[Block]:
    """An imported run has no revision, but may have brought values."""
    wanted = revision.product.requirement if revision else ProductRequirement()
    own = dict.fromkeys(each for run in runs for each in run.parameters)
    parameters = revision.product.measured if revision else list(own)
    shots = [shot for run in runs for shot in run.shots]
    yield from _measurements_view(wanted, measured(parameters, shots, wanted))


def _level_row(result: LevelResult, product: Product) -> tuple[str, str]:
    name = _("Fires at {level}") if result.must_fire else _("No fire at {level}")
    evidence = ""
    if result.failures:
        said = _("items that failed there, or at an easier level: {count}")
        evidence = said.format(count=result.failures)
    elif count := result.count:
        evidence = _("reliability at least {bound}").format(bound=lower_bound(count.exact))
    elif result.bound is not None and not math.isfinite(result.bound):
        evidence = _("the test gives no bound")
    elif result.bound is not None:
        upper = result.must_fire is (product.reverse_from is None)
        evidence = _("calibrated bound {bound}, {law}").format(
            bound=bound_figure(result.bound, unit=product.unit, upper=upper),
            law=DISTRIBUTION_NAMES[product.dist],
        )
    return name.format(level=exact(result.level, product.unit)), _said(result.compliance, evidence)


def _parameter_row(result: ParameterResult) -> tuple[str, str]:
    parameter = result.parameter
    assert result.compliance
    evidence = _("{bounds}; required {limits}").format(
        bounds=_bounds(result), limits=limits_text(parameter)
    )
    return with_unit(parameter.name, parameter.unit), _said(result.compliance, evidence)


def _said(compliance: Compliance, evidence: str) -> str:
    return (
        with_colon(COMPLIANCE_NAMES[compliance], evidence)
        if evidence
        else COMPLIANCE_NAMES[compliance]
    )


def _digits(result: ParameterResult) -> int:
    """Enough to show a scatter that is small beside the mean."""
    summary = result.summary
    if not (summary and summary.sd and summary.mean):
        return 4
    return min(12, max(4, 2 + math.ceil(math.log10(abs(summary.mean) / summary.sd))))


def _bounds(result: ParameterResult) -> str:
    """On each side that has a limit, or on both if neither has."""
    if not (result.summary and (bounds := result.summary.bounds)):
        return _("no tolerance bound")
    lower, upper = result.parameter.lower is not None, result.parameter.upper is not None
    said = []
    if lower or not upper:
        bound = bound_figure(bounds[0], _digits(result), upper=False)
        said.append(_("lower bound {bound}").format(bound=bound))
    if upper or not lower:
        bound = bound_figure(bounds[1], _digits(result), upper=True)
        said.append(_("upper bound {bound}").format(bound=bound))
    return with_commas(said) or MISSING


def _outside(result: ParameterResult) -> Iterator[Block]:
    if outside := result.outside:
        shots = as_list(
            with_brackets(f"#{shot.number}", shot.digits(result.parameter)) for shot in outside
        )
        said = _("{name} is outside its limits in these shots: {shots}.")
        yield Paragraph(said.format(name=result.parameter.name, shots=shots), "warning")


def _doubts(result: ParameterResult) -> Iterator[Block]:
    yield from _outside(result)
    name = result.parameter.name
    if result.missing:
        said = _("{name} has no value in {count} of the shots.")
        yield Paragraph(said.format(name=name, count=result.missing), "warning")
    if result.summary and not result.summary.looks_normal:
        said = _("The values of {name} do not look normal, so its tolerance bound may be wrong.")
        yield Paragraph(said.format(name=name), "warning")


def _chart(result: ParameterResult) -> Chart:
    parameter, outside = result.parameter, {id(shot) for shot in result.outside}
    numbers = [shot.number for shot in result.shots]
    in_one_run = numbers == sorted(set(numbers))
    places = numbers if in_one_run else range(1, len(numbers) + 1)
    series = []
    for label, marker, beyond in ((_("Value"), "•", False), (_("Outside the limits"), "X", True)):
        points = [
            (place, float(shot.digits(parameter)))
            for place, shot in zip(places, result.shots, strict=True)
            if (id(shot) in outside) is beyond
        ]
        if points:
            x, y = zip(*points, strict=True)
            series.append(Series(label, x, y, "points", marker))
    ends = places[0] - 0.5, places[-1] + 0.5
    for label, limit in ((_("Lower limit"), parameter.lower), (_("Upper limit"), parameter.upper)):
        if limit is not None:
            series.append(Series(label, ends, (limit, limit), "guide"))
    title = with_unit(parameter.name, parameter.unit)
    return Chart(parameter.name, _("Shot") if in_one_run else _("In order"), title, series)
