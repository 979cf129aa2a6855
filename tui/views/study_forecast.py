"""What a study that is being planned can be expected to show."""

from collections.abc import Iterator, Sequence
from gettext import gettext as _

import numpy as np

from analysis.life.arrhenius import YEAR_H
from analysis.life.data import FAILED_TO_STOP
from analysis.life.forecast import Allocation, StudyForecast, StudyPerformance
from controller.ageing.departures import plan_departures
from controller.ageing.forecast import planned
from controller.punctuation import as_list, with_colon
from tui.views.answers.answer import Answer, Grade, KeyFigure, in_a_line
from tui.views.blocks import Block, Chart, Heading, Paragraph, Series, Table
from tui.views.formats import exact, percent, simulated_chance
from tui.views.life import dist_names
from tui.views.life_charts import MARKERS
from tui.views.study_record import departure_lines
from tui.views.ticks import log_ticks
from tui.views.years import least_years, years

_LIKELY = 0.8
_EVEN = 0.5


def forecast_view(found: StudyForecast) -> list[Block]:
    return [
        Paragraph(" ".join(_conclusion(found)), "conclusion"),
        *(Paragraph(text, "warning") for text in _warnings(found)),
        *forecast_tables(found),
    ]


def forecast_answer(found: StudyForecast) -> Answer:
    """The verdict is on equal shares, which the standard asks for."""
    inputs, equal = found.inputs, found.equal.prospects[0]
    guess = _("If the true life is {life} years, at {energy} eV")
    expected = _("Typical bound {lower} years") if equal.lower_h[1] else ""
    figures = in_a_line(
        guess.format(life=years(inputs.life_h), energy=exact(inputs.activation_ev)),
        expected.format(lower=_bound(equal.lower_h[1])),
    )
    caption = _("Chance of demonstrating\n{required} years")
    key = KeyFigure(
        simulated_chance(equal.chance).removesuffix("%"),
        "%",
        caption.format(required=exact(inputs.required_h / YEAR_H)),
    )
    warnings = list(_warnings(found))
    grade: Grade = "doubt" if warnings else "good"
    verdict = _("LIKELY TO SUCCEED")
    if equal.chance < _EVEN:
        verdict, grade = _("UNLIKELY TO SUCCEED"), "bad"
    elif equal.chance < _LIKELY:
        verdict, grade = _("MAY FALL SHORT"), "doubt"
    advice = _of_best_shares(found)
    return Answer(verdict, grade, figures, forecast_view(found), warnings, advice, key)


def forecast_chart(found: StudyForecast) -> Chart:
    inputs, lines, pulls = found.inputs, [], []
    for place, (celsius, hours) in enumerate(zip(inputs.temperatures, found.hours, strict=True)):
        along = np.geomspace(hours[0] / 1.5, 1.1 * hours[-1], 40).tolist()
        lines.append(Series("", *_failures(found, celsius, along), colour=place))
        label, marker = exact(celsius, "°C"), MARKERS[place % len(MARKERS)]
        pulls.append(Series(label, *_failures(found, celsius, hours), "points", marker, place))
    ends = [min(each.x[0] for each in lines), max(each.x[-1] for each in lines)]
    stop = Series(_("Stopping criterion"), ends, [100 * FAILED_TO_STOP] * 2, "guide", colour=5)
    title = _("The pulls, if the guess is right")
    return Chart(title, _("Time (h)"), _("Failed (%)"), [stop, *lines, *pulls], log_ticks(ends))


def forecast_tables(found: StudyForecast) -> list[Block]:
    named = {_("Equal shares"): found.equal}
    if found.best != found.equal:
        named[_("Best shares (a departure)")] = found.best
    inputs = found.inputs
    basis = _(
        "Each figure is from {studies} simulated studies, analysed by the joint fit with its "
        "likelihood-ratio bound: {dist}, sigma {sigma}, seed {seed}. The plan uses {used} of the "
        "{items} items; unaged samples are extra."
    ).format(
        studies=inputs.studies,
        dist=dist_names()[inputs.dist],
        sigma=exact(inputs.sigma),
        seed=inputs.question.seed,
        used=found.items_used,
        items=inputs.items,
    )
    return [
        _comparison(named),
        Heading(_("Plan")),
        _schedule(found, named),
        *_departures(found, named),
        Heading(_("Chance of demonstrating the life, if the guess is wrong")),
        _wrong_guesses(found, named),
        Paragraph(basis, "aside"),
    ]


def _failures(
    found: StudyForecast, celsius: float, hours: Sequence[float]
) -> tuple[list[float], list[float]]:
    """The logarithms of the times, and the percentage that is expected to have failed by each."""
    return np.log(hours).tolist(), (100 * found.inputs.failed_by(celsius, hours)).tolist()


def _bound(hours: float | None) -> str:
    return least_years(hours) if hours else _("none")


def _conclusion(found: StudyForecast) -> Iterator[str]:
    inputs, equal = found.inputs, found.equal.prospects[0]
    yield _(
        "If the true life is {life} years and the activation energy {energy} eV, the chance of "
        "demonstrating {required} years at {use} °C, to {p} failed, with {confidence} confidence "
        "is {chance} with equal shares."
    ).format(
        life=years(inputs.life_h),
        energy=exact(inputs.activation_ev),
        required=exact(inputs.required_h / YEAR_H),
        use=exact(inputs.question.use_c),
        p=percent(inputs.question.p),
        confidence=percent(inputs.question.confidence),
        chance=simulated_chance(equal.chance),
    )
    if median_h := equal.lower_h[1]:
        yield _("Expect a lower bound of about {lower} years.").format(lower=_bound(median_h))
    yield _of_best_shares(found)


def _of_best_shares(found: StudyForecast) -> str:
    if found.best == found.equal:
        return _("No other allocation that was tried does better.")
    text = _("With the best shares, which depart from GJB 736.13, the chance is {chance}.")
    return text.format(chance=simulated_chance(found.best.prospects[0].chance))


def _warnings(found: StudyForecast) -> Iterator[str]:
    inputs, best = found.inputs, found.best.prospects[0]
    if inputs.life_h <= inputs.required_h:
        yield _(
            "The guessed life does not exceed the required one, so no study should demonstrate it."
        )
    elif best.no_bound > 1 - _LIKELY:
        yield _(
            "Too few samples would fail in this time: {share} of such studies give no bound. Allow "
            "more months, or test hotter. If nothing fails, and {energy} eV is accepted, equal "
            "shares still demonstrate {lower} years."
        ).format(
            share=simulated_chance(best.no_bound),
            energy=exact(inputs.activation_ev),
            lower=least_years(found.unfailed_h(found.equal)),
        )
    elif best.chance < _LIKELY:
        yield _("This study may well fall short. More items would raise its chance.")
    levels = zip(inputs.temperatures, found.last_failed, strict=True)
    if short := as_list((exact(celsius) for celsius, share in levels if share < FAILED_TO_STOP)):
        text = _("At {celsius} °C the months run out before 70% have failed, against 5.5.3.")
        yield text.format(celsius=short)


def _comparison(named: dict[str, Allocation]) -> Table:
    def column(prospect: StudyPerformance) -> list[str]:
        low, median, high = map(_bound, prospect.lower_h)
        between = low if low == high else f"{low} - {high}"
        return [
            simulated_chance(prospect.chance),
            median,
            between,
            simulated_chance(prospect.no_bound),
        ]

    names = [
        _("Chance of demonstrating the life"),
        _("Median lower bound (years)"),
        _("In 8 studies of 10"),
        _("Chance of no bound"),
    ]
    columns = [column(each.prospects[0]) for each in named.values()]
    return Table(["", *named], list(zip(names, *columns, strict=True)))


def _schedule(found: StudyForecast, named: dict[str, Allocation]) -> Table:
    rows = [
        (
            exact(celsius),
            " ".join(map(exact, found.hours[place])),
            f"{found.last_failed[place]:.0%}",
            " / ".join(str(each.samples[place]) for each in named.values()),
        )
        for place, celsius in enumerate(found.inputs.temperatures)
    ]
    samples = _("Samples: equal / best") if len(named) > 1 else _("Samples/container")
    return Table(["°C", _("Pulls (h)"), _("Failed by then"), samples], rows)


def _departures(found: StudyForecast, named: dict[str, Allocation]) -> Iterator[Block]:
    for name, allocation in named.items():
        departures = plan_departures(planned(found, allocation))
        lines = departure_lines(departures)
        if departures:
            said = _("{name}. Departures from GJB 736.13, which need a reason:")
            lines.insert(0, said.format(name=name))
        follows = _("The plan follows GJB 736.13.")
        if min(found.last_failed) < FAILED_TO_STOP:
            follows = _("The plan follows GJB 736.13, but is expected to stop short of 5.5.3.")
        yield Paragraph("\n".join(lines) or with_colon(name, follows))


def _wrong_guesses(found: StudyForecast, named: dict[str, Allocation]) -> Table:
    rows = [
        (
            years(case.life_h),
            exact(case.activation_ev),
            *(simulated_chance(each.prospects[place].chance) for each in named.values()),
        )
        for place, case in enumerate(found.cases)
    ]
    return Table([_("True life (years)"), _("Activation (eV)"), *named], rows)
