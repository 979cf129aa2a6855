"""The answer of an ageing study."""

from gettext import gettext as _

from tui.views.answers.answer import Answer, Grade, KeyFigure, in_a_line
from tui.views.blocks import Paragraph, warnings_in
from tui.views.formats import exact, percent
from tui.views.study_life import StudyLife
from tui.views.years import least_years, years


def life_answer(life: StudyLife) -> Answer:
    details = [Paragraph(life.conclusion, "conclusion"), *life.calculation]
    estimate = life.estimate
    if not (estimate and (estimate.life_h or estimate.standard.life_h)):
        # A life without a fit rests on assumptions, and is never given apart from them.
        unfitted = estimate and (estimate.no_failures or estimate.single_temperature)
        verdict = _("NO FIT: SEE THE ASSUMPTIONS") if unfitted else _("NO ESTIMATE")
        grade: Grade = "doubt" if unfitted else "open"
        return Answer(verdict, grade, life.conclusion, details, warnings_in(details))
    question, standard_h, lower_h = estimate.question, estimate.standard.life_h, estimate.lower_h
    asked = _("At {use} °C, to {p} failed").format(use=exact(question.use_c), p=percent(question.p))
    figures = in_a_line(
        asked,
        _("GJB 736.13: {life}").format(life=_in_years(standard_h)),
        _("Joint fit: {life}").format(life=_in_years(estimate.life_h)),
    )
    warnings = [*life.caveats, *warnings_in(details)]
    if lower_h is None:
        return Answer(_("NO LOWER BOUND"), "doubt", figures, details, warnings)
    caption = _("Storage life at least\n({confidence} confidence)")
    caption = caption.format(confidence=percent(question.confidence))
    key = KeyFigure(least_years(lower_h), _("years"), caption)
    if standard_h and standard_h < lower_h:
        advice = _("Where GJB 736.13 is required, claim no more than its shorter figure.")
    else:
        advice = _("Rely on the lower bound, {lower} years.").format(lower=least_years(lower_h))
    if warnings:
        return Answer(_("LIFE IN DOUBT"), "doubt", figures, details, warnings, advice, key)
    # Not "good": no life is required of a study, so it passes nothing.
    return Answer(_("LIFE ESTIMATED"), "open", figures, details, warnings, advice, key)


def _in_years(hours: float | None) -> str:
    return _("{life} years").format(life=years(hours)) if hours else _("no life")
