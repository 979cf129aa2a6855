"""The planner's advice."""

import math
from collections.abc import Callable, Iterator, Sequence
from gettext import gettext as _

import numpy as np

from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.gjb.progress import GROUP_SHOTS, Conclusion
from analysis.sensitivity.planning.performance import DesignPerformance
from analysis.sensitivity.planning.planner import (
    SURE_ENOUGH,
    DesignForecast,
    LotScenario,
    PlanningInputs,
)
from tui.views.blocks import Block, Chart, Heading, Paragraph, Series, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, exact, figure, percent, simulated_chance, with_unit

_MARKERS = "●■▲◆"


def planner_view(forecast: DesignForecast, unit: str = "") -> Iterator[Block]:
    yield from _recommendation(forecast, unit)
    yield from expectations_view(forecast, forecast.designs, unit)


def expectations_view(
    forecast: DesignForecast, designs: Sequence[Design], unit: str
) -> Iterator[Block]:
    yield from _if_right(forecast, designs, unit)
    yield from _assessments(forecast, unit)
    yield from _wrong_guesses(forecast, unit)
    message = _(
        "Each figure comes from {tests} simulated tests with seed {seed}, so a chance may be out "
        "by {points} points. All assume the {law} distribution."
    )
    inputs = forecast.brief
    points = math.ceil(100 / math.sqrt(inputs.tests) - 0.25)
    distribution = DISTRIBUTION_NAMES[inputs.lot.law.name]
    text = message.format(tests=inputs.tests, seed=inputs.seed, points=points, law=distribution)
    yield Paragraph(text, "aside")


def designs_table(forecast: DesignForecast) -> Table:
    too_many = _("over {shots}").format(shots=max(forecast.brief.sizes))
    rows = [
        [
            design_name(design),
            _settings_text(design),
            str(forecast.items_needed(design) or too_many),
        ]
        for design in forecast.designs
    ]
    return Table([_("Design"), _("Settings"), _("Items needed")], rows)


def guessed_lot_chart(inputs: PlanningInputs, unit: str) -> Chart:
    lot, tail = inputs.lot, 1 - inputs.reliability
    shares = np.linspace(tail, 1 - tail, 200).tolist()
    levels = [float(lot.axis.from_t(lot.point(share))) for share in shares]
    series = [Series("", levels, [100 * share for share in shares])]
    for name, level in (_("All-fire"), inputs.all_fire), (_("Working level"), inputs.working_level):
        if level is not None:
            series.append(Series(name, [level] * 2, [0, 100], "guide"))
    ticks = [(share, f"{share}%") for share in (0, 50, 100)]
    level_label = with_unit(_("Level"), unit)
    return Chart(_("The lot as guessed"), level_label, _("Responding"), series, y_ticks=ticks)


def planner_charts(forecast: DesignForecast) -> list[Chart]:
    """What each design gives at each number of shots, against what is asked of it."""
    sizes = sorted(set(forecast.brief.sizes))

    def chart(title: str, value: Callable[[DesignPerformance], float], goal: float | None) -> Chart:
        lines, points = [], []
        for colour, design in enumerate(forecast.designs):
            shares = [100 * value(each) for each in forecast.prospects if each.design == design]
            name, marker = design_name(design), _MARKERS[colour % len(_MARKERS)]
            lines.append(Series("", sizes, shares, colour=colour))
            points.append(Series(name, sizes, shares, "points", marker, colour))
        if goal:
            ends, colour = [sizes[0], sizes[-1]], len(points)
            lines.insert(0, Series(_("Wanted"), ends, [100 * goal] * 2, "guide", colour=colour))
        ticks = [(float(size), str(size)) for size in sizes]
        return Chart(title, _("Shots"), "%", [*lines, *points], ticks)

    return [
        chart(
            _("Precision: lower is better"),
            lambda each: each.precision if each.has_typical_bound else math.nan,
            forecast.brief.precision,
        ),
        chart(_("Chance of a bound"), lambda each: each.bounded, SURE_ENOUGH),
    ]


def _recommendation(forecast: DesignForecast, unit: str) -> Iterator[Block]:
    updown, inputs = forecast.updown, forecast.brief
    if updown.axis.log:
        message = _("For an up-down test, start at {start} with a step ratio of {step}.")
    else:
        message = _("For an up-down test, start at {start} with a step of {step}.")
    step = exact(updown.step, "" if updown.axis.log else unit)
    yield Paragraph(message.format(start=exact(updown.start, unit), step=step), "conclusion")
    yield designs_table(forecast)
    if inputs.precision:
        message = _(
            "That many items bound the all-fire level in at least {sure} of tests, typically to "
            "within {precision} of it."
        )
    else:
        message = _("That many items bound the all-fire level in at least {sure} of tests.")
    yield Paragraph(
        message.format(sure=percent(SURE_ENOUGH), precision=percent(inputs.precision or 0)), "aside"
    )


def _if_right(forecast: DesignForecast, designs: Sequence[Design], unit: str) -> Iterator[Block]:
    inputs = forecast.brief
    yield Heading(_("If the guess is right"))
    rows = [
        [
            design_name(prospect.design),
            str(prospect.shots),
            *map(simulated_chance, (prospect.fitted, prospect.valid, prospect.bounded)),
            figure(prospect.bound) if prospect.has_typical_bound else _("unbounded"),
            precision_text(prospect),
        ]
        for prospect in forecast.prospects
        if prospect.design in designs
    ]
    bound = with_unit(_("Typical bound"), unit)
    titles = [_("Design"), _("Shots"), _("Fit"), _("Valid"), _("Bounded"), bound, _("Precision")]
    yield Table(titles, rows)
    message = _(
        "The chances are of a fit, of a valid group by GJB 6478, and of a finite calibrated "
        "{confidence} bound on the {share} level. That level would truly be {level}; precision "
        "is how far the median bound lies from it."
    )
    level = figure(inputs.all_fire, 4, unit)
    confidence, share = percent(inputs.confidence), percent(inputs.reliability)
    yield Paragraph(message.format(confidence=confidence, share=share, level=level), "aside")


def _assessments(forecast: DesignForecast, unit: str) -> Iterator[Block]:
    yield Heading(_("A whole GJB 6478 assessment"))
    if forecast.reason:
        yield Paragraph(forecast.reason, "warning")
        return
    ends = {
        _("Fails"): (Conclusion.FAILED, Conclusion.FAILED_ON_REPEAT),
        _("No margin"): (Conclusion.NO_MARGIN,),
        _("Scales differ"): (Conclusion.INCONSISTENT,),
        _("Invalid"): (Conclusion.INVALID_GROUP,),
    }
    rows = [
        [
            exact(outcomes.working_level),
            simulated_chance(outcomes.passes),
            *(
                simulated_chance(sum(outcomes.chances[end] for end in some))
                for some in ends.values()
            ),
            f"{outcomes.items:.0f}",
        ]
        for outcomes in forecast.assessments
    ]
    yield Table([with_unit(_("Working level"), unit), _("Passes"), *ends, _("Items")], rows)
    message = _(
        "Groups of {shots} at this start and step, with no pre-test. Items is the average, with "
        "make-up groups and count tests."
    )
    yield Paragraph(message.format(shots=GROUP_SHOTS), "aside")


def _wrong_guesses(forecast: DesignForecast, unit: str) -> Iterator[Block]:
    right = forecast.cases[0]
    yield Heading(_("If the guess is wrong"))
    rows = [
        [
            _mistake(case, forecast.updown.axis.reversed),
            simulated_chance(case.prospects[0].valid),
            simulated_chance(case.assessment.passes if case.assessment else None),
            *map(_excess, case.prospects),
        ]
        for case in forecast.cases
    ]
    yield Table(
        [_("True values"), _("Valid"), _("Passes"), *map(design_name, forecast.designs)], rows
    )
    message = _(
        "Under each design: how far the typical bound after {shots} shots lies from the true "
        "all-fire level, in true standard deviations."
    )
    notes = [message.format(shots=right.prospects[0].shots)]
    if right.assessment:
        level = exact(right.assessment.working_level, unit)
        notes.append(_("The assessment is at a working level of {level}.").format(level=level))
    yield Paragraph(" ".join(notes), "aside")


def _mistake(case: LotScenario, reversed_: bool) -> str:
    if case.shift:
        higher = (case.shift > 0) != reversed_
        message = _("mean {sds:g} sd higher") if higher else _("mean {sds:g} sd lower")
        return message.format(sds=abs(case.shift))
    return _("as guessed") if case.stretch == 1 else _("spread x {by:g}").format(by=case.stretch)


def _excess(prospect: DesignPerformance) -> str:
    if not prospect.has_typical_bound:
        return _("unbounded")
    return _("{value} sd").format(value=f"{prospect.excess_sd:.1f}")


def precision_text(prospect: DesignPerformance) -> str:
    return f"{figure(100 * prospect.precision, 2)}%" if prospect.has_typical_bound else MISSING


def _settings_text(design: Design) -> str:
    settings = {name: exact(value) for name, value in design.settings.items()}
    return design.describe().summary.format(**settings)


def design_name(design: Design) -> str:
    return design.describe().title
