"""A GJB 6478 assessment: its conclusion or its next step, then its worksheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from gettext import pgettext

from analysis.attributes import Count
from analysis.sensitivity.gjb.assessment import Assessment, AssessmentStage
from analysis.sensitivity.gjb.departures import Alternative, Departure
from analysis.sensitivity.gjb.progress import AssessmentTask, Conclusion, is_usable_group
from analysis.sensitivity.gjb.requirement import Requirement
from controller.punctuation import as_list
from tui.views.attributes import lower_bound
from tui.views.blocks import Block, Facts, Paragraph
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import at_confidence, exact, figure
from tui.views.worksheet import level_to_apply, worksheet


@dataclass(frozen=True)
class Case:
    """What a conclusion names besides its figures."""

    product: str = ""
    lot: str = ""
    departures: Sequence[Departure] = ()
    alternatives: Sequence[Alternative] = ()


def assessment_view(
    assessment: Assessment,
    requirement: Requirement,
    titles: Sequence[str],
    due: AssessmentTask | Conclusion | None,
    unit: str,
    case: Case,
) -> Iterator[Block]:
    """Three groups on their own. `due` is where the count test has led, if it is known."""
    yield Paragraph(outcome_text(assessment, requirement, titles, due, unit, case), "conclusion")
    yield from (Paragraph(text, "warning") for text in caveats(case, requirement, due))
    if isinstance(due, Conclusion) and not case.product:
        yield Paragraph(_("9.2 asks for the product's name."), "aside", _("Give --product."))
    yield Facts([*requirement_facts(requirement, unit), *result_facts(assessment, unit)])
    groups = dict(zip(titles, assessment.groups, strict=True))
    yield from worksheet(groups, assessment, requirement, unit)


def conclusion_name(conclusion: Conclusion) -> str:
    return {
        Conclusion.PASSED: _("passed"),
        Conclusion.PASSED_ON_REPEAT: _("passed on repeat"),
        Conclusion.FAILED: pgettext("assessment", "failed"),
        Conclusion.FAILED_ON_REPEAT: _("failed on repeat"),
        Conclusion.INVALID_GROUP: _("no valid group"),
        Conclusion.INCONSISTENT: _("scales disagree"),
        Conclusion.NO_MARGIN: _("no margin"),
    }[conclusion]


def verdict_word(conclusion: Conclusion, *, departs: bool) -> str:
    if conclusion.passed:
        return _("PASSED WITH DEPARTURES") if departs else _("PASSED")
    if conclusion.failed:
        return pgettext("assessment", "FAILED")
    return _("NOT APPLICABLE")


def conclusion_text(
    conclusion: Conclusion, requirement: Requirement, assessment: Assessment | None, case: Case
) -> str:
    """All that 9.2 prescribes, with the distribution and the departures."""
    findings = {
        Conclusion.PASSED: _(
            "{opening} {product} had every item fire in the count test, and meets the specified "
            "reliability: R = {reliability} at a confidence of γ = {confidence}. Its margin is "
            "{margin}."
        ),
        Conclusion.PASSED_ON_REPEAT: _(
            "{opening} {product} had one no-fire in the count test and none in the repeat, and "
            "meets the specified reliability: R = {reliability} at a confidence of γ = "
            "{confidence}. Its margin is {margin}."
        ),
        Conclusion.FAILED: _(
            "{opening} {product} had more than one no-fire in the count test, and does not meet "
            "the specified reliability: R = {reliability} at a confidence of γ = {confidence}."
        ),
        Conclusion.FAILED_ON_REPEAT: _(
            "{opening} {product} had one no-fire in the count test and more in the repeat, and "
            "does not meet the specified reliability: R = {reliability} at a confidence of γ = "
            "{confidence}."
        ),
        Conclusion.INVALID_GROUP: _(
            "{opening} {product} gave up-down data that failed the test of validity, in a make-up "
            "group too. It does not meet the conditions for assessment by this standard."
        ),
        Conclusion.INCONSISTENT: _(
            "{opening} {product} failed the consistency test of the scales, at the second try "
            "too. It does not meet the conditions for assessment by this standard."
        ),
        Conclusion.NO_MARGIN: _(
            "{opening} {product} has a margin of {margin}, which is not above 1. It does not meet "
            "the conditions for assessment by this standard."
        ),
    }
    verdict = verdict_word(conclusion, departs=bool(case.departures))
    opening = _(
        "{verdict} (GJB 6478, {clause}). Assessed by the method of GJB 6478-2008 under the {law} "
        "distribution,"
    ).format(
        verdict=verdict, clause=conclusion.clause, law=DISTRIBUTION_NAMES[requirement.law.name]
    )
    text = findings[conclusion].format(
        opening=opening,
        product=_product(case),
        reliability=exact(requirement.reliability),
        confidence=f"{requirement.confidence:.2f}",
        margin=margin_text(assessment.margin.ratio) if assessment and assessment.margin else "",
    )
    if not case.departures:
        return text
    return _("{conclusion} Departures from the standard: {departures}").format(
        conclusion=text, departures=" ".join(each.message for each in case.departures)
    )


def _product(case: Case) -> str:
    if case.product and case.lot:
        return _("the product {product} (lot {lot})").format(product=case.product, lot=case.lot)
    if case.product:
        return _("the product {product}").format(product=case.product)
    return _("the product")


def caveats(
    case: Case, requirement: Requirement, due: AssessmentTask | Conclusion | None
) -> Iterator[str]:
    """The warnings under the headline. They include the departures until a conclusion does."""
    if not isinstance(due, Conclusion):
        yield from map(departure_warning, case.departures)
    passed = isinstance(due, Conclusion) and due.passed
    if passed or (isinstance(due, AssessmentTask) and due.is_count):
        yield from (_reversal(other) for other in case.alternatives if not other.applies)
    if passed:
        repeated = due is Conclusion.PASSED_ON_REPEAT
        count = Count(requirement.n_low * (1 + repeated), int(repeated), requirement.confidence)
        yield _(
            "The method cannot detect duds, which fire at no level. With no distribution assumed, "
            "the {items} items counted demonstrate a reliability of only {bound}."
        ).format(items=count.trials, bound=lower_bound(count.exact))


def departure_warning(departure: Departure) -> str:
    return _("Departure from the standard: {departure}").format(departure=departure.message)


def _reversal(other: Alternative) -> str:
    if other.margin is not None:
        said = _("Under the {law} distribution the margin is {margin}, and the lot could not pass.")
    elif other.stage is AssessmentStage.INCONSISTENT:
        said = _(
            "Under the {law} distribution the scales disagree, and these groups could not pass."
        )
    else:
        said = _("Under the {law} distribution a group is not valid, and these could not pass.")
    return said.format(
        law=DISTRIBUTION_NAMES[other.distribution.name], margin=margin_text(other.margin or 0)
    )


def requirement_facts(requirement: Requirement, unit: str) -> list[tuple[str, str]]:
    return [
        (_("Reliability"), at_confidence(requirement.reliability, requirement.confidence)),
        (_("Working level"), exact(requirement.working_level, unit)),
        (_("Distribution"), DISTRIBUTION_NAMES[requirement.law.name]),
    ]


def result_facts(assessment: Assessment | None, unit: str) -> Iterator[tuple[str, str]]:
    if assessment and assessment.margin:
        yield _("All-fire level"), figure(assessment.margin.all_fire, 4, unit)
        yield _("Margin"), margin_text(assessment.margin.ratio)
    if assessment and assessment.low:
        yield _("Low level"), level_to_apply(assessment.low, unit)


def margin_text(margin: float) -> str:
    """Two decimals, or more where those would hide on which side of 1 it lies."""
    return f"{margin:.4f}" if abs(margin - 1) < 0.01 else f"{margin:.2f}"


def outcome_text(
    assessment: Assessment,
    requirement: Requirement,
    titles: Sequence[str],
    due: AssessmentTask | Conclusion | None,
    unit: str,
    case: Case,
) -> str:
    """The conclusion, or else the next step."""
    if isinstance(due, Conclusion):
        return conclusion_text(due, requirement, assessment, case)
    if wrong := [
        (title, reason)
        for title, group in zip(titles, assessment.groups, strict=True)
        if (reason := group.not_a_staircase)
    ]:
        return _("No verdict: check the data of {groups}. {reason}").format(
            groups=as_list((title for title, _reason in wrong)), reason=wrong[0][1]
        )
    if assessment.consistency is None:
        named = zip(titles, assessment.groups, strict=True)
        return _(
            "Cannot be assessed: {groups}. Find the cause and make each up once. If a make-up "
            "group is not valid either, the method does not apply (6.3.1.3)."
        ).format(groups=as_list((title for title, group in named if not is_usable_group(group))))
    if assessment.stage is AssessmentStage.INCONSISTENT:
        return _(
            "The scales disagree. Check the equipment: with a fault, redo all three groups; with "
            "none, replace {group}. If they disagree again, the method does not apply (7.1)."
        ).format(group=titles[assessment.consistency.least_sure])
    if assessment.low is None:
        message = _("The margin is above 1, but the count test has no level. {reason}")
        return message.format(reason=assessment.reason)
    if due is AssessmentTask.REPEAT:
        message = _("One item did not fire. Repeat with {items} items at {level}: all must fire.")
    else:
        message = _("The method applies. Count test: fire {items} items at {level}.")
    return message.format(items=requirement.n_low, level=level_to_apply(assessment.low, unit))
