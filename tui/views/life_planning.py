"""What a fit says of further testing: when to pull, and how long stands for a storage life."""

from collections.abc import Mapping, Sequence
from gettext import gettext as _

from analysis.life.estimate import LifeEstimate
from analysis.life.planning import EquivalentTest
from controller.punctuation import as_list
from tui.views.blocks import Block, Heading, Paragraph, Table
from tui.views.formats import exact, figure, percent
from tui.views.rounding import bound_figure
from tui.views.years import years


def pull_times_view(suggested: Mapping[float, Sequence[float]]) -> list[Block]:
    if not suggested:
        return []
    done = _("By the fit it has aged enough: pull now.")
    rows = [
        (exact(celsius), as_list(figure(hours, 2) for hours in times) or done)
        for celsius, times in suggested.items()
    ]
    return [Heading(_("Suggested pull times")), Table(["°C", _("Hours from the start")], rows)]


def requirement_without_a_fit(estimate: LifeEstimate, required_h: float) -> list[Block]:
    shown = estimate.no_failures.stated if estimate.no_failures else None
    if shown and shown.lower_h >= required_h:
        said = _(
            "The required {years} years are demonstrated, if the stated activation energy holds."
        )
    elif estimate.no_failures and not shown:
        said = _("To judge the required {years} years, give --activation-ev.")
    else:
        said = _("The required {years} years are not demonstrated with {confidence} confidence.")
    confidence = percent(estimate.question.confidence)
    return [Paragraph(said.format(years=years(required_h), confidence=confidence), "conclusion")]


def required_life_view(
    estimate: LifeEstimate, required_h: float, equivalents: Sequence[EquivalentTest]
) -> list[Block]:
    question = estimate.question
    title = _("Test hours equivalent to {years} years at {use} °C")
    if estimate.lower_h is not None and estimate.lower_h >= required_h:
        verdict = _("The lower bound on life meets this requirement.")
    else:
        verdict = _("This study does not demonstrate that the requirement is met.")
    columns = ["°C", _("Factor"), _("Hours"), _("Days"), _("Conservative hours")]
    rows = [
        (
            exact(each.temperature_c),
            *map(figure, (each.acceleration, each.hours, each.hours / 24)),
            bound_figure(each.cautious_h, upper=True),
        )
        for each in equivalents
    ]
    note = _("Conservative hours take the activation energy at its {confidence} bound.")
    blocks: list[Block] = [
        Heading(title.format(years=years(required_h), use=exact(question.use_c))),
        Table(columns, rows),
        Paragraph(f"{note.format(confidence=percent(question.confidence))} {verdict}"),
    ]
    if any(each.temperature_c > estimate.temperatures[-1] for each in equivalents):
        beyond = _("Above {celsius:g} °C nothing was tested, and the failure mechanism may change.")
        blocks.append(Paragraph(beyond.format(celsius=estimate.temperatures[-1]), "warning"))
    return blocks
