"""Pooled lots: whether they are alike, the best distribution, and the all-fire level under each."""

from collections.abc import Iterator
from gettext import gettext as _
from gettext import pgettext

from analysis.sensitivity.homogeneity import Homogeneity, LotCheck
from analysis.sensitivity.lots import FEW_SHOTS, FEWEST_EXPECTED, FEWEST_TRIMMED, Pool, PooledFit
from controller.punctuation import as_list, as_short_list
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.bounds import full_level_name, level_text, outer_bound_text
from tui.views.curve import counts_chart, curve_chart
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, exact, figure, p_value, percent, with_unit

_LOTS_LISTED, _LEVELS_LISTED = 10, 40


def lots_view(pool: Pool, unit: str, remedy: str = "") -> Iterator[Block]:
    """`remedy` tells how to go on when the lots differ."""
    yield Paragraph(_conclusion(pool), "conclusion")
    yield from _doubts(pool, remedy)
    if pool.pooled:
        yield from _distributions(pool, unit)
    if pool.homogeneity:
        yield from _homogeneity(pool, pool.homogeneity)
    if pool.pooled:
        yield from _counts(pool, unit)


def pool_in_brief(pool: Pool, unit: str) -> Iterator[Block]:
    """The all-fire level under each distribution, and the lots that differ most."""
    if pool.pooled and pool.models:
        yield from _all_fire_levels(pool, unit)
    if test := pool.homogeneity:
        yield Heading(_("Homogeneity"))
        yield from _furthest_lots(pool, test)


def unlike_warning(pool: Pool) -> str | None:
    if not pool.unlike:
        return None
    return _(
        "The lots differ. Pooled, they give a mixture that is wider than any one lot, and its "
        "distribution and levels may hold for none of them."
    )


def why_no_best(pool: Pool) -> str:
    if pool.models:
        return _("Every distribution fits two levels exactly, so none is best.")
    return next(iter(pool.unfitted.values()))


def _conclusion(pool: Pool) -> str:
    if not pool.pooled:
        return _("The lots were not pooled.")
    if not pool.best:
        return why_no_best(pool)
    test = pool.homogeneity
    alike = test and test.alike and not test.standing_out
    said = (
        _("The lots pass as alike, and {law} fits best.")
        if alike
        else _("The best distribution is {law}.")
    )
    best = said.format(law=DISTRIBUTION_NAMES[pool.best.fit.law.name])
    accepted, rejected = (
        as_list(_name(m) for m in pool.models if m.accepted(pool.terms.alpha) is verdict)
        for verdict in (True, False)
    )
    if not rejected:
        said = _("{best} The chi-square test rejects no distribution.")
    elif not accepted:
        said = _("{best} The chi-square test rejects every distribution, even that one.")
    else:
        said = _("{best} The chi-square test accepts {accepted}, and rejects {rejected}.")
    return said.format(best=best, accepted=accepted, rejected=rejected)


def _name(model: PooledFit) -> str:
    return DISTRIBUTION_NAMES[model.fit.law.name]


def _doubts(pool: Pool, remedy: str) -> Iterator[Block]:
    test = pool.homogeneity
    if warning := unlike_warning(pool):
        yield Paragraph(warning, "warning")
    if not test and len(pool.lots) > 1:
        said = _("{reason} They are pooled without that check.")
        yield Paragraph(said.format(reason=pool.why_untested), "warning")
    if test and test.standing_out:
        names = as_short_list((lot.name for lot in test.standing_out), _LOTS_LISTED)
        yield Paragraph(_("Lots that stand out: {names}.").format(names=names), "warning")
    if test and test.not_compared:
        said = _("Not compared, as they share no level with both outcomes: {names}.")
        names = as_short_list(test.not_compared, _LOTS_LISTED)
        yield Paragraph(said.format(names=names), "warning")
    if remedy and not pool.pooled:
        yield Paragraph(remedy)
    if pool.pooled and pool.best:
        yield from _doubts_of_best(pool, pool.best)


def _all_fire_levels(pool: Pool, unit: str) -> Iterator[Block]:
    yield Heading(with_unit(full_level_name(pool.terms.reliability), unit))
    if pool.counts.shots < FEW_SHOTS:
        text = _(
            "The bounds below are not calibrated. With under {shots} shots they hold less "
            "often than their stated confidence."
        )
        yield Paragraph(text.format(shots=FEW_SHOTS), "warning")
    side = (
        _("Upper bound, {confidence}")
        if pool.terms.reverse_from is None
        else _("Lower bound, {confidence}")
    )
    bound = side.format(confidence=percent(pool.terms.confidence))
    yield Table(
        [_("Distribution"), _("Estimate"), bound, "mu", _("Scale")], list(map(_levels, pool.models))
    )


def _distributions(pool: Pool, unit: str) -> Iterator[Block]:
    if pool.models:
        yield from _all_fire_levels(pool, unit)
        yield Heading(_("Fit of each distribution, the best first"))
        columns = [
            _("Distribution"),
            _("Log-lik."),
            "chi2",
            _("df"),
            _("Limit"),
            "p",
            _("Accepted"),
            _("Trimmed"),
        ]
        yield Table(columns, [_goodness(model, pool.terms.alpha) for model in pool.models])
        yield from _ranking_note(pool)
        for name, reason in pool.unfitted.items():
            said = _("No {law} fit. {reason}").format(law=DISTRIBUTION_NAMES[name], reason=reason)
            yield Paragraph(said, "warning")


def _levels(model: PooledFit) -> list[str]:
    level, mu = (level_text(model.analysis, each) for each in (model.all_fire, model.fit.mu))
    bound = outer_bound_text(model.analysis, model.analysis.quantiles[0])
    return [DISTRIBUTION_NAMES[model.fit.law.name], level, bound, mu, figure(model.fit.scale)]


def _goodness(model: PooledFit, alpha: float) -> list[str]:
    return [
        _name(model),
        f"{model.fit.log_likelihood:.2f}",
        figure(model.chi2),
        str(model.df),
        figure(model.critical(alpha)),
        p_value(model.p_value) if model.df else MISSING,
        {True: _("yes"), False: _("no"), None: MISSING}[model.accepted(alpha)],
        figure(model.chi2_trimmed),
    ]


def _doubts_of_best(pool: Pool, best: PooledFit) -> Iterator[Block]:
    if close := [_name(model) for model in pool.close_to_best]:
        said = _("By likelihood, these fit about as well: {laws}.")
        yield Paragraph(said.format(laws=as_list(close)), "warning")
    if (least := min(pool.models, key=lambda model: model.chi2)) is not best:
        said = _("Ranked by chi-square, {law} would come first.")
        yield Paragraph(said.format(law=_name(least)), "warning")
    if best.levels_kept < FEWEST_TRIMMED:
        said = _("Few levels have enough shots for the chi-square test, so it is only rough.")
        yield Paragraph(said, "warning")


def _ranking_note(pool: Pool) -> Iterator[Block]:
    said = _(
        "Likelihood ranks the distributions. One is accepted if its chi2 is within the limit for "
        "alpha = {alpha:g}. The trimmed chi2 leaves out levels where fewer than {expected} of an "
        "outcome are expected, and decides nothing. The bounds are by likelihood ratio. Under a "
        "log distribution, mu and the scale are natural logs."
    )
    yield Paragraph(said.format(alpha=pool.terms.alpha, expected=FEWEST_EXPECTED), "aside")


def _homogeneity(pool: Pool, test: Homogeneity) -> Iterator[Block]:
    yield Heading(_("Homogeneity"))
    simulated = _("{p} ({draws} tables, seed {seed})")
    yield Facts(
        [
            (pgettext("count", "Lots"), str(len(pool.lots))),
            (_("Statistic"), figure(test.statistic)),
            (_("Degrees of freedom"), str(test.df)),
            (_("p, by chi-square"), p_value(test.p_chi2)),
            (_("p, simulated"), simulated.format(p=p_value(test.p_value), **vars(test))),
            (_("Lots differ if"), _("the simulated p is {alpha:g} or less").format(**vars(test))),
        ]
    )
    yield from _furthest_lots(pool, test)


def _furthest_lots(pool: Pool, test: Homogeneity) -> Iterator[Block]:
    rows = [
        [
            lot.name or MISSING,
            str(pool.lots[lot.name].shots),
            figure(lot.chi2, 3),
            f"{lot.shift:+.1f}",
            p_value(lot.p_value),
            _departure(lot) if lot.p_value <= test.alpha else "",
        ]
        for lot in test.lots[: max(_LOTS_LISTED, len(test.standing_out))]
    ]
    yield Table([_("Lot"), _("Shots"), "chi2", _("Shift (SE)"), "p", _("Stands out")], rows)
    said = _(
        "A shift is the lot's excess of responses, in standard errors. Its p allows for the "
        "number of lots."
    )
    if len(rows) < len(pool.lots):
        some = _("Only the {listed} furthest out of the {lots} lots are listed.")
        said = f"{some.format(listed=len(rows), lots=len(pool.lots))} {said}"
    yield Paragraph(said, "aside")


def _departure(lot: LotCheck) -> str:
    if abs(lot.spread) > abs(lot.shift):
        return _("in its spread")
    return _("more sensitive") if lot.shift > 0 else _("less sensitive")


def _counts(pool: Pool, unit: str) -> Iterator[Block]:
    counts = pool.counts
    yield Heading(_("Pooled counts"))
    if len(counts.levels) <= _LEVELS_LISTED:
        cells = zip(counts.levels, counts.responses, counts.nonresponses, strict=True)
        rows = [[exact(level), f"{yes:.0f}", f"{no:.0f}"] for level, yes, no in cells]
        yield Table([with_unit(_("Level"), unit), _("Responses"), _("Non-responses")], rows)
    yield Facts(
        [(_("Shots"), str(counts.shots)), (pgettext("count", "Levels"), str(len(counts.levels)))]
    )
    best = pool.best
    yield curve_chart(best.analysis, unit) if best else counts_chart(counts, unit)
