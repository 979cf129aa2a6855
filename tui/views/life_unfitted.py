"""The life that is shown without a fit: where nothing failed, and by the 71 °C rule."""

import math
from collections.abc import Iterator
from gettext import gettext as _

from analysis.life.estimate import LifeEstimate
from analysis.life.no_failures import RULE_C, RULE_FACTOR, NoFailures, SingleTemperature
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, figure, percent
from tui.views.rounding import bound_figure
from tui.views.years import least_years

_ENERGIES_EV = (0.4, 0.6, 0.8, 1.0, 1.2)


def unfitted_conclusion(estimate: LifeEstimate) -> Iterator[str]:
    if estimate.single_temperature:
        yield from _by_the_rule(estimate.single_temperature)
        if (found := estimate.no_failures) and not found.stated:
            yield _at_the_rules_energy(found, estimate.single_temperature)
    if estimate.no_failures:
        yield _by_survival(estimate.no_failures)


def _at_the_rules_energy(found: NoFailures, rule: SingleTemperature) -> str:
    return _(
        "At the rule's own factor, the life to {p} failed that is demonstrated with {confidence} "
        "confidence is {lower} years."
    ).format(
        p=percent(found.question.p),
        confidence=percent(found.question.confidence),
        lower=least_years(found.shown(rule.activation_ev).lower_h),
    )


def _by_survival(found: NoFailures) -> str:
    question = found.question
    first = _("There are no failures among {samples} aged samples, so nothing is fitted.")
    if not (shown := found.stated):
        second = _("The life that they demonstrate depends on the activation energy: state one.")
    else:
        second = _(
            "If the activation energy is {energy} eV, which these data cannot check, and the "
            "failure rate does not fall with age, storage life at {use} °C, to {p} failed, is at "
            "least {lower} years with {confidence} confidence."
        ).format(
            energy=exact(shown.activation_ev),
            use=exact(question.use_c),
            p=percent(question.p),
            lower=least_years(shown.lower_h),
            confidence=percent(question.confidence),
        )
    return f"{first.format(samples=found.samples)} {second}"


def _by_the_rule(rule: SingleTemperature) -> Iterator[str]:
    yield _(
        "By the {test:g} °C rule (GJB 736.8), {hours} h with no failure count as {life} years at "
        "{use} °C. The rule assumes that ageing is {factor:g} times as fast for each 10 K "
        "({energy}), which one temperature cannot check. It states no confidence: that pull's "
        "{samples} samples show only that at most {most}% fail by then, with {confidence} "
        "confidence."
    ).format(
        test=RULE_C,
        hours=figure(rule.hours),
        life=least_years(rule.life_h),
        use=exact(rule.question.use_c),
        factor=RULE_FACTOR,
        energy=figure(rule.activation_ev, 2, "eV"),
        samples=rule.samples,
        most=bound_figure(100 * rule.most_failed, 2, upper=True),
        confidence=percent(rule.question.confidence),
    )
    if rule.first_failure_h:
        yield _("Samples had failed by {hours} h.").format(hours=figure(rule.first_failure_h))


def no_failures_view(found: NoFailures) -> list[Block]:
    stated = found.question.activation_ev
    rows = []
    for energy in sorted({*_ENERGIES_EV, *([stated] if stated else [])}):
        shown = found.shown(energy)
        name = _("{energy}, as stated") if energy == stated else "{energy}"
        any_shape = least_years(shown.any_shape_h) if shown.any_shape_h else MISSING
        rows.append((name.format(energy=exact(energy)), least_years(shown.lower_h), any_shape))
    note = _(
        "The first bound assumes that the failure rate does not fall with age. The second assumes "
        "nothing of the distribution, and takes {needed} samples. Where the energy is not known "
        "for this product, rely on a low one."
    )
    return [
        Heading(_("Life demonstrated, by activation energy")),
        Table([_("Activation (eV)"), _("At least (years)"), _("Distribution-free (years)")], rows),
        Paragraph(note.format(needed=math.ceil(found.needed))),
    ]
