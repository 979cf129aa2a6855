"""The all-fire and no-fire levels under each distribution, side by side."""

import math
from collections.abc import Iterable, Iterator
from gettext import gettext as _

from analysis.sensitivity.any_distribution import REJECTED_BY, not_rejected, widest_bounds
from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.fire_levels import under_each_law
from controller.punctuation import as_list
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.bounds import level_name, level_text, outer_bound_text, outermost
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, percent, with_unit


def other_distributions_view(analysis: Analysis, unit: str = "") -> Iterator[Block]:
    """Bounds are given only if calibrated: others are too narrow to show what the choice risks."""
    extremes, bounded = outermost(analysis), bool(analysis.by_distribution)
    if not (analysis.fit and extremes):
        return
    rows, kept = [], [other.question.law for other in not_rejected(analysis)]
    others = analysis.by_distribution or under_each_law(analysis)
    for other in others:
        name = DISTRIBUTION_NAMES[other.question.law.name]
        rejected = bounded and other.question.law not in kept
        row = [_("{law} (rejected)").format(law=name) if rejected else name]
        for estimate in outermost(other):
            row.append(level_text(other, estimate.value))
            row += [outer_bound_text(other, estimate)] if bounded else []
        rows.append([*row, f"{other.fit.log_likelihood:.2f}" if other.fit else MISSING])
    if bounded:
        widest = {estimate.given: estimate for estimate in widest_bounds(analysis)}
        cells = (("", outer_bound_text(analysis, widest[e.given])) for e in extremes)
        rows.append([_("Any distribution"), *(cell for pair in cells for cell in pair), ""])
        message = _(
            "These are calibrated {confidence} bounds, on the outer side. A distribution is "
            "rejected when its log-likelihood is more than {margin} below the best. The last row "
            "gives the outermost bounds among the distributions that are not rejected."
        )
    else:
        message = _(
            "These are estimates, not bounds. Log-likelihoods within about {margin} of each other "
            "cannot tell the distributions apart."
        )
    bound = [_("Bound")] if bounded else []
    titles = [title for e in extremes for title in (level_name(e.given), *bound)]
    yield from better_fit_warning(analysis, others)
    yield Heading(with_unit(_("Under each distribution"), unit))
    yield Table([_("Distribution"), *titles, _("Log-lik.")], rows)
    confidence = percent(analysis.question.confidence)
    yield Paragraph(message.format(confidence=confidence, margin=REJECTED_BY), "aside")


def better_fit_warning(analysis: Analysis, others: Iterable[Analysis]) -> Iterator[Block]:
    """If the data reject the chosen distribution in favour of any of `others`."""
    least = analysis.fit.log_likelihood + REJECTED_BY if analysis.fit else math.inf
    fits = (other.fit for other in others if other.fit)
    if better := [DISTRIBUTION_NAMES[fit.law.name] for fit in fits if fit.log_likelihood > least]:
        said = _("Other distributions fit these shots clearly better: {laws}. Compare the levels.")
        yield Paragraph(said.format(laws=as_list(better)), "warning")
