"""The trend of a product's recorded runs, with all that is not on it."""

from collections.abc import Iterator
from gettext import gettext as _
from gettext import pgettext

from controller.punctuation import as_list, with_brackets
from controller.trend import ExclusionReason, LeftOut, ProductTrend
from tui.views.blocks import Block, Facts, Heading, Paragraph
from tui.views.comparison import run_cautions
from tui.views.products import conditioning_text
from tui.views.trend import passed_over_text, trend_view


def why_text(left: LeftOut) -> str:
    if left.run and left.why is ExclusionReason.UNIT:
        plan = left.run.plan
        said = _("in {unit}") if plan.reverse_from is None else _("in {unit}, reversed")
        return said.format(unit=plan.stimulus.unit or "?")
    if left.run and left.why is ExclusionReason.CONDITIONING:
        return _("conditioning: {kind}").format(kind=conditioning_text(left.run.conditions))
    return {
        ExclusionReason.WITHDRAWN: pgettext("import", "withdrawn"),
        ExclusionReason.NO_SHOTS: _("no valid shots"),
        ExclusionReason.FAULTY: _("made on faulty equipment"),
        ExclusionReason.SIMULATED: _("simulated"),
        ExclusionReason.REAL: _("not simulated"),
    }[left.why]


def trend_cautions(found: ProductTrend) -> Iterator[str]:
    yield from run_cautions(found.charted)
    if (conditions := found.charted[0].conditions).conditioning_c is not None:
        yield _("These lots were conditioned: {kind}.").format(kind=conditioning_text(conditions))
    by_cause: dict[str, list[str]] = {}
    for left in found.left_out:
        about = left.procedure
        name = with_brackets(f"#{about.number}", about.lot) if about.lot else f"#{about.number}"
        by_cause.setdefault(why_text(left), []).append(name)
    for why, names in by_cause.items():
        yield _("Not on the chart ({why}): {runs}.").format(why=why, runs=as_list(names))
    yield from passed_over_text(found.passed_over)


def product_trend_view(found: ProductTrend) -> Iterator[Block]:
    cautions = [Paragraph(text, "warning") for text in trend_cautions(found)]
    yield from trend_view(found.trend, found.charted[0].plan.stimulus.unit, cautions)
    yield Heading(_("Runs"))
    yield Facts(
        [
            (name, as_list(f"#{run.procedure.number}" for run in runs))
            for name, runs in found.runs.items()
        ]
    )
