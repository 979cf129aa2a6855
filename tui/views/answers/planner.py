"""The planner's answer for one design."""

from collections.abc import Iterator
from gettext import gettext as _

from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.planning.planner import SURE_ENOUGH, DesignForecast
from controller.punctuation import with_colon
from tui.views.answers.answer import Answer, KeyFigure, in_a_line
from tui.views.blocks import Paragraph
from tui.views.formats import exact, figure, percent, simulated_chance
from tui.views.planner import design_name, planner_view, precision_text


def planner_answer(forecast: DesignForecast, design: Design, unit: str) -> Answer:
    inputs, needed = forecast.brief, forecast.items_needed(design)
    shots = needed or max(inputs.sizes)
    (expected,) = (p for p in forecast.prospects if (p.design, p.shots) == (design, shots))
    bound = _("Typical bound {bound}, precision {precision}").format(
        bound=figure(expected.bound, unit=unit), precision=precision_text(expected)
    )
    figures = in_a_line(
        bound if expected.has_typical_bound else "",
        _("Chance of a bound {chance}").format(chance=simulated_chance(expected.bounded)),
    )
    warnings = list(_assessment_doubts(forecast, unit))
    if not needed:
        if expected.bounded < SURE_ENOUGH:
            said = _("With {shots} shots, too many tests give no bound. Try more shots.")
        else:
            said = _("With {shots} shots, the precision falls short of {wanted}. Try more shots.")
        warnings.insert(0, said.format(shots=shots, wanted=percent(inputs.precision or 0)))
    details = [*(Paragraph(each, "warning") for each in warnings), *planner_view(forecast, unit)]
    if not needed:
        verdict = with_colon(design_name(design), _("TOO FEW SHOTS"))
        return Answer(verdict, "doubt", figures, details, warnings)
    said = _("{shots} SHOTS ARE ENOUGH") if inputs.precision else _("{shots} SHOTS GIVE A BOUND")
    verdict = with_colon(design_name(design), said.format(shots=needed))
    key = KeyFigure(str(needed), "", _("Items needed,\nif the guess is right"))
    advice = _advice(forecast, needed)
    return Answer(verdict, "doubt" if warnings else "good", figures, details, warnings, advice, key)


def _advice(forecast: DesignForecast, needed: int) -> str:
    items = {design: forecast.items_needed(design) or needed for design in forecast.designs}
    best = min(items, key=items.__getitem__)
    if items[best] < needed:
        said = _("{design} needs only {items}. Up and Down choose the design.")
        return said.format(design=design_name(best), items=items[best])
    return _("No other design needs fewer, of the numbers that were tried.")


def _assessment_doubts(forecast: DesignForecast, unit: str) -> Iterator[str]:
    """Only at a working level that was given: the others are the planner's own examples."""
    if forecast.brief.working_level is None:
        return
    if forecast.reason:
        yield forecast.reason
    for outcomes in forecast.assessments:
        if outcomes.passes < SURE_ENOUGH:
            said = _("A GJB 6478 assessment at {level} would pass with a chance of {chance}.")
            level, chance = exact(outcomes.working_level, unit), simulated_chance(outcomes.passes)
            yield said.format(level=level, chance=chance)
