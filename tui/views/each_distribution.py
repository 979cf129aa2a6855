"""How much the far levels owe to the choice of law."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.sensitivity.any_distribution import REJECTED_BY, any_law, not_rejected
from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.fire_levels import under_each_law
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.bounds import level_name, level_text, outer_bound_text, outermost
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, percent, with_unit


def other_distributions_view(analysis: Analysis, unit: str = "") -> Iterator[Block]:
    """With bounds only where they are calibrated: any others would hide the risk of the law."""
    extremes, bounded = outermost(analysis), bool(analysis.laws)
    if not (analysis.fit and extremes):
        return
    rows, kept = [], [other.question.law for other in not_rejected(analysis)]
    for other in analysis.laws or under_each_law(analysis):
        name = DISTRIBUTION_NAMES[other.question.law.name]
        rejected = bounded and other.question.law not in kept
        row = [_("{law} (rejected)").format(law=name) if rejected else name]
        for estimate in outermost(other):
            row.append(level_text(other, estimate.value))
            row += [outer_bound_text(other, estimate)] if bounded else []
        rows.append([*row, f"{other.fit.log_likelihood:.2f}" if other.fit else MISSING])
    if bounded:
        widest = {estimate.given: estimate for estimate in any_law(analysis)}
        cells = (("", outer_bound_text(analysis, widest[e.given])) for e in extremes)
        rows.append([_("Any distribution"), *(cell for pair in cells for cell in pair), ""])
        message = _(
            "These are calibrated {confidence} bounds, on the outer side. A distribution is "
            "rejected when its log-likelihood is more than {margin} below the best. Any "
            "distribution is the outermost bound of those not rejected."
        )
    else:
        message = _(
            "These are estimates, not bounds. Log-likelihoods within about {margin} of each other "
            "cannot tell the distributions apart."
        )
    bound = [_("Bound")] if bounded else []
    titles = [title for e in extremes for title in (level_name(e.given), *bound)]
    yield Heading(with_unit(_("Under each distribution"), unit))
    yield Table([_("Distribution"), *titles, _("Log-lik.")], rows)
    confidence = percent(analysis.question.confidence)
    yield Paragraph(message.format(confidence=confidence, margin=REJECTED_BY), "aside")
