"""Durability by GJB 59.62: the verdict, the bound, and what became of each sample."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _
from gettext import pgettext

from analysis.durability import (
    Durability,
    DurabilityVerdict,
    InspectionKind,
    Observation,
    ProductComparison,
    SampleOutcome,
    SampleStatus,
)
from controller.punctuation import as_short_list, with_colon, with_semicolons
from tui.views.attributes import lower_bound, size_text
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, p_statement, percent, with_unit

_MOST_NAMED = 12
SAMPLE_STATUS_NAMES = {
    SampleStatus.SURVIVED: _("lasted the life"),
    SampleStatus.FAILED: _("failed"),
    SampleStatus.WITHDRAWN: _("withdrawn early"),
    SampleStatus.RUNNING: _("not finished"),
}


def durability_view(result: Durability, unit: str) -> Iterator[Block]:
    yield from _durability_summary(result, unit)
    usage = with_unit(_("Usage"), unit)
    if result.samples:
        yield Heading(_("Samples"))
        rows = [
            [each.name, exact(each.usage), SAMPLE_STATUS_NAMES[each.fate]]
            for each in result.samples
        ]
        yield Table([_("Sample"), usage, _("Result")], rows)
    rows = [
        [o.sample, exact(o.usage), o.mode or MISSING, o.cause or MISSING, _counted(o, result)]
        for o in result.findings
        if o.worn_out
    ]
    if rows:
        yield Heading(_("Wear-out failures"))
        yield Table(
            [_("Sample"), usage, pgettext("durability", "Failure mode"), _("Cause"), _("Counted")],
            rows,
        )


def _durability_summary(result: Durability, unit: str) -> Iterator[Block]:
    demand, count = result.demand, result.count()
    yield Paragraph(_conclusion(result, unit), "conclusion")
    bound = _("at least {bound} ({confidence} confidence)")
    tally = [
        with_colon(name, n)
        for fate, name in SAMPLE_STATUS_NAMES.items()
        if (n := result.fates[fate])
    ]
    rows = [
        (_("Specified life"), exact(demand.life, unit)),
        (
            pgettext("probability", "Durability"),
            bound.format(bound=lower_bound(count.exact), confidence=percent(demand.confidence))
            if count.trials
            else MISSING,
        ),
        (_("Samples"), with_semicolons(tally) or MISSING),
    ]
    if demand.durability and result.verdict is DurabilityVerdict.REJECT:
        needed = size_text(demand.durability, count.failures, demand.confidence, None)
        rows.append((_("Samples needed"), needed))
    if comparison := result.comparison:
        yield Paragraph(compared_text(comparison, result), "conclusion")
    yield Facts(rows)
    yield from (Paragraph(text, "warning") for text in check_warnings(result))
    if withdrawn := result.fates[SampleStatus.WITHDRAWN]:
        said = _(
            "Samples withdrawn early are left out. If they were counted as failures, the lower "
            "bound would be {bound}."
        )
        worst = result.count(more_failures=withdrawn)
        yield Paragraph(said.format(bound=lower_bound(worst.exact)), "warning")
    if len(result.samples) > result.planned > 0:
        said = _("There are more samples than the {planned} planned. Check their names.")
        yield Paragraph(said.format(planned=result.planned), "warning")


def check_warnings(result: Durability) -> Iterator[str]:
    """The steps of 5.3.2 that are not on record, and samples that were unfit from the start."""
    initial = (each for each in result.inspections if each.kind is InspectionKind.INITIAL)
    if unfit := list(dict.fromkeys(each.sample for each in initial if not each.within_limits)):
        said = _("Past a limit at the initial check (5.3.2.1): {samples}.")
        yield said.format(samples=_some(unfit, result))
    missing = {
        InspectionKind.INITIAL: _("No initial check is on record (5.3.2.1) for {samples}."),
        InspectionKind.FINAL: _("No final check is on record (5.3.2.3) for {samples}."),
        InspectionKind.TEARDOWN: _("No teardown is on record (5.3.2.4) for {samples}."),
    }
    for kind, said in missing.items():
        if names := result.lacking(kind):
            yield said.format(samples=_some(names, result))


def _some(names: Sequence[str], result: Durability) -> str:
    if len(names) == len(result.samples) > 1:
        return _("any sample")
    return as_short_list(names, _MOST_NAMED)


def compared_text(comparison: ProductComparison, result: Durability) -> str:
    like, ours = comparison.like, result.count()
    finding = {
        "better": _("More durable than {name} (5.5.2.2)"),
        "worse": _("Less durable than {name} (5.5.2.2)"),
        "undecided": _("Not shown to differ from {name} (5.5.2.2)"),
    }[comparison.result]
    return _(
        "{finding}: {failures} of {trials} failed, against {its_failures} of {its_trials} "
        "({p}). That product's durability is at least {bound}."
    ).format(
        finding=finding.format(name=like.name),
        failures=ours.failures,
        trials=ours.trials,
        its_failures=like.failures,
        its_trials=like.samples,
        p=p_statement(comparison.p_value),
        bound=lower_bound(like.count(ours.confidence).exact),
    )


def _conclusion(result: Durability, unit: str) -> str:
    if (required := result.demand.durability) is None:
        return _("No durability is required, so there is no verdict.")
    if result.verdict is DurabilityVerdict.OPEN:
        said = _("No verdict yet on the required {required}. Samples to finish: {pending}.")
    elif result.accepted:
        said = _(
            "Accept: the required durability of {required} is demonstrated over {life}, with "
            "{confidence} confidence (GJB 59.62-96, 5.5.2.1)."
        )
    elif result.verdict is DurabilityVerdict.ACCEPT:
        said = _(
            "Not accepted yet: the figures meet the required {required}, but wear found at "
            "teardown would count against them. Samples to take apart: {unopened}."
        )
    elif result.pending:
        said = _("Reject: {required} cannot be demonstrated, even if the other samples all last.")
    else:
        said = _(
            "Reject: the required durability of {required} is not demonstrated over {life}, with "
            "{confidence} confidence (GJB 59.62-96, 5.5.2.1)."
        )
    unopened = len(result.lacking(InspectionKind.TEARDOWN))
    return said.format(
        required=percent(required),
        pending=result.pending,
        unopened=unopened,
        life=exact(result.demand.life, unit),
        confidence=percent(result.demand.confidence),
    )


def _counted(failure: Observation, result: Durability) -> str:
    if failure.outcome is SampleOutcome.TEARDOWN:
        return _("yes, at the final check or teardown")
    return _("yes") if failure.counts(result.demand.life) else _("no, after the specified life")
