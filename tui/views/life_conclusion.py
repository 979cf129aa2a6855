"""The first lines of an estimate of storage life: the figures, and which of them to rely on."""

from gettext import gettext as _

from analysis.life.estimate import LifeEstimate
from tui.views.blocks import Paragraph
from tui.views.formats import exact, figure, percent
from tui.views.life_unfitted import unfitted_conclusion
from tui.views.years import least_years, years


def conclusion(estimate: LifeEstimate) -> str:
    """The standard's own figure comes first, as 8.4 g asks."""
    question, standard = estimate.question, estimate.standard
    asked = {"use": exact(question.use_c), "p": percent(question.p)}
    if unfitted := " ".join(unfitted_conclusion(estimate)):
        return unfitted
    if standard.life_h is None:
        if estimate.life_h is None:
            return _("No storage life can be given. {reason}").format(reason=estimate.joint_reason)
        first = _("Storage life at {use} °C, to {p} failed: GJB 736.13 gives none from these data.")
    elif standard.method == "graphical":
        first = _(
            "Storage life at {use} °C, to {p} failed: {life} years by GJB 736.13 (graphical "
            "method, as failures fall between pulls, against A2.1)."
        )
    else:
        first = _("Storage life at {use} °C, to {p} failed: {life} years by GJB 736.13.")
    if estimate.life_h is not None:
        second = _("The joint fit, an addition to the standard, gives {figures}.")
    else:
        second = _("There is no joint fit, and so no lower bound.")
    first = first.format(life=years(standard.life_h), **asked)
    said = [first, second.format(figures=joint_figures(estimate))]
    if estimate.methods_disagree and (standard.life_h or 0) > (estimate.life_h or 0):
        said.append(_("The data do not support the standard's longer figure."))
    return " ".join(said)


def joint_figures(estimate: LifeEstimate) -> str:
    if estimate.life_h is None:
        return _("no life")
    if estimate.lower_h is None:
        return _("{life} years, with no lower bound").format(life=years(estimate.life_h))
    return _("{life} years; at least {lower} years with {confidence} confidence").format(
        life=years(estimate.life_h),
        lower=least_years(estimate.lower_h),
        confidence=percent(estimate.question.confidence),
    )


def advice(estimate: LifeEstimate, *, doubted: bool) -> list[Paragraph]:
    """Which figure to rely on and why, and what it would come to under another mechanism."""
    standard_h, lower_h = estimate.standard.life_h, estimate.lower_h
    if not (standard_h or estimate.life_h):
        return []
    if lower_h is None:
        text = _("Rely on no figure yet: without a lower bound, the true life may be far shorter.")
        return [Paragraph(text, "warning")]
    if doubted:
        rely = _("Rely on the lower bound, {lower} years, once the warnings here are resolved.")
    else:
        rely = _("Rely on the lower bound, {lower} years.")
    said = [rely.format(lower=least_years(lower_h))]
    if standard_h:
        said.append(
            _(
                "It comes from all the samples at once and has a stated confidence. The standard's "
                "figure has none, and varies more from study to study."
            )
        )
    if standard_h and standard_h < lower_h:
        said.append(_("Where GJB 736.13 is required, claim no more than its shorter figure."))
    found = [Paragraph(" ".join(said))]
    if estimate.joint and estimate.second_mechanism_h:
        text = _(
            "All this assumes one mechanism down to {use:g} °C. If a tenth of the ageing at "
            "{coolest:g} °C had half the activation energy ({energy}), which no such study could "
            "show, the joint fit's life would be {life} years."
        ).format(
            use=estimate.question.use_c,
            coolest=estimate.temperatures[0],
            energy=figure(estimate.joint.line.activation_ev / 2, 2, "eV"),
            life=years(estimate.second_mechanism_h),
        )
        found.append(Paragraph(text))
    return found
