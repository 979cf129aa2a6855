"""The calculation of GJB 736.13, annex A, in its own tables, so that it can be checked by hand."""

import math
from collections.abc import Iterator, Sequence
from gettext import gettext as _
from itertools import zip_longest

from analysis.life.arrhenius import ArrheniusLine
from analysis.life.data import ZERO_C
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.estimate import LifeEstimate
from analysis.life.standard import CountLevel, DriftLevel, cumulative_failures, plotting_position
from controller.punctuation import with_brackets, with_commas
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import MISSING, exact, figure

_ABREAST = 4  # temperatures in one table
_MOST_LISTED = 250  # failure times at one temperature


def standard_tables(estimate: LifeEstimate) -> list[Block]:
    standard, p = estimate.standard, estimate.question.p
    blocks: list[Block] = []
    if counts := [level for level in standard.levels if isinstance(level, CountLevel)]:
        blocks += [*_table_a1(counts), *_graphical(counts, p), *_likelihood(counts, p)]
    if drifts := [level for level in standard.levels if isinstance(level, DriftLevel)]:
        blocks += [*_table_a3(drifts), *_ageing_equations(drifts, p)]
    if standard.lives:
        blocks += _table_a4(estimate)
    return blocks


def equation(line: ArrheniusLine) -> str:
    sign = "-" if line.b < 0 else "+"
    return f"ln(h) = {figure(line.a, 5)} {sign} {figure(abs(line.b), 5)}/T"


def line_facts(line: ArrheniusLine) -> list[tuple[str, str]]:
    energy = with_commas(
        [figure(line.activation_ev, 3, "eV"), figure(line.activation_kj_mol, 3, "kJ/mol")]
    )
    stated = with_brackets(equation(line), _("life h in hours, T in K"))
    return [(_("Arrhenius equation"), stated), (_("Activation energy"), energy)]


def _log(value: float) -> str:
    return f"{math.log(value):.4f}"


def _by_temperature(
    names: Sequence[str], columns: dict[float, Sequence[float | None]]
) -> Iterator[Table]:
    """A row for each quantity, and a column for each temperature."""
    every = list(columns)
    for first in range(0, len(every), 2 * _ABREAST):
        some = every[first : first + 2 * _ABREAST]
        cells = [
            [str(x) if isinstance(x, int) else figure(x, 5) for x in columns[celsius]]
            for celsius in some
        ]
        heads = [_("Quantity"), *(exact(celsius, "°C") for celsius in some)]
        yield Table(heads, list(zip(names, *cells, strict=True)))


def _table_a1(levels: Sequence[CountLevel]) -> Iterator[Block]:
    unequal = any(len({pull.tested for pull in level.pulls}) > 1 for level in levels)
    columns = ["°C", _("Hours"), _("Tested"), _("Failed"), "F(t) (%)", _("Counted as")]
    rows = [
        [
            exact(level.temperature_c),
            f"{pull.hours:g}",
            str(pull.tested),
            str(pull.failed),
            f"{100 * plotting_position(pull):.1f}",
            f"{counted}/{max(each.tested for each in level.pulls)}",
        ][: 5 + unequal]
        for level in levels
        for pull, counted in zip(level.pulls, cumulative_failures(level.pulls), strict=True)
    ]
    yield Heading(_("Table A1: cumulative failures"))
    yield Table(columns[: 5 + unequal], rows)
    yield Paragraph(_("F(t) is j/(n + 1) for fewer than 50 samples, and otherwise j/n."), "aside")
    if unequal:
        text = _(
            "The groups are unequal, as 6.2 allows. For the failure times, each pull's fraction "
            "is counted as the nearest whole number in that temperature's largest group."
        )
        yield Paragraph(text, "aside")


def _life_names() -> list[str]:
    return ["mu", "sigma", _("Mean life (h)"), _("Variance of life (h²)"), _("End of life (h)")]


def _graphical(levels: Sequence[CountLevel], p: float) -> Iterator[Block]:
    columns: dict[float, Sequence[float | None]] = {
        level.temperature_c: (fit.mu, fit.sigma, fit.mean_h, fit.variance_h2, fit.life_h(p))
        for level in levels
        if (fit := level.graphical)
    }
    if columns:
        yield Heading(_("Graphical estimate (A2.2.1)"))
        yield from _by_temperature(_life_names(), columns)
        text = _(
            "The line is the least squares of the normal quantile of F(t) on ln t, without the "
            "pulls at 0% or 100%. End of life is exp(mu + sigma*K), with K = {k:.4f}."
        )
        yield Paragraph(text.format(k=LIFE_DISTRIBUTIONS["lognormal"].quantile(p)), "aside")


def _likelihood(levels: Sequence[CountLevel], p: float) -> Iterator[Block]:
    worked = {each.temperature_c: each.calculation for each in levels if each.calculation}
    if not worked:
        return
    yield Heading(_("Table A2: failure times, in hours"))
    listed = [celsius for celsius, each in worked.items() if len(each.times_h) <= _MOST_LISTED]
    for first in range(0, len(listed), _ABREAST):
        some = listed[first : first + _ABREAST]
        rows = [
            [str(j), *(cell for t in times for cell in ((f"{t:.1f}", _log(t)) if t else ("", "")))]
            for j, times in enumerate(zip_longest(*(worked[each].times_h for each in some)), 1)
        ]
        yield Table(["j", *(head for each in some for head in (exact(each, "°C"), "ln t"))], rows)
    if len(listed) < len(worked):
        text = _("A temperature with more than {count} failures is not listed.")
        yield Paragraph(text.format(count=_MOST_LISTED), "aside")
    yield Heading(_("Maximum-likelihood estimate (A2.2.2)"))
    names = ["n", "r", "r/n", "ts (h)", "ln ts", _("Mean of ln t"), "S²", "d", "d²/(S² + d²)", "g"]
    columns: dict[float, Sequence[float | None]] = {}
    for celsius, each in worked.items():
        r, fit = len(each.times_h), each.fit
        columns[celsius] = (
            *(each.n, r, r / each.n, float(each.end_h), math.log(each.end_h), each.mean_log),
            *(each.s2, each.d, each.ratio, each.g),
            *(fit.mu, fit.sigma, fit.mean_h, fit.variance_h2, fit.life_h(p)),
        )
    yield from _by_temperature([*names, *_life_names()], columns)
    text = _(
        "g is that of table B1, sigma = d/g, and mu = mean of ln t + (sigma² - S²)/d. End of life "
        "is exp(mu + sigma*K), with K = {k:.4f}."
    )
    yield Paragraph(text.format(k=LIFE_DISTRIBUTIONS["lognormal"].quantile(p)), "aside")


def _table_a3(levels: Sequence[DriftLevel]) -> Iterator[Block]:
    rows = [
        [exact(each.temperature_c), f"{t:g}", _log(t), str(n), figure(g, 5), _log(g), figure(sd)]
        for each in levels
        for t, n, g, sd in zip(each.hours, each.sizes, each.means, each.deviations, strict=True)
    ]
    yield Heading(_("Table A3: the sensitive parameter"))
    yield Table(["°C", _("Hours"), "ln t", _("Values"), _("Mean G"), "ln G", _("SD of G")], rows)


def _ageing_equations(levels: Sequence[DriftLevel], p: float) -> Iterator[Block]:
    names = ["a", "b", _("Mean SD"), _("Critical value"), _("End of life (h)")]
    columns: dict[float, Sequence[float | None]] = {}
    for each in levels:
        known = [sd for sd in each.deviations if sd is not None]
        spread = sum(known) / len(known) if known else None
        found = each.a, each.b, spread, each.critical, each.life_h
        columns[each.temperature_c] = *found, each.graphical_critical_h, each.graphical_h
    yield Heading(_("Ageing equations (A3.2, A3.3)"))
    yield from _by_temperature(
        [*names, _("Graph: critical value (h)"), _("Graph: limit (h)")], columns
    )
    text = _(
        "ln G = a + b*ln t. The critical value lies u = {u:.4f} mean SDs inside the limit. The "
        "graph's rows are where the curve of the means meets that value, and the limit itself, "
        "which is the graphical end of life of A3.3.4. The curve is not extended: {missing} means "
        "not met. Table A4 takes the equation's end of life."
    )
    yield Paragraph(
        text.format(u=-LIFE_DISTRIBUTIONS["lognormal"].quantile(p), missing=MISSING), "aside"
    )


def _table_a4(estimate: LifeEstimate) -> Iterator[Block]:
    standard = estimate.standard
    lives = dict(standard.lives)
    rows = [_a4_row(celsius, life_h) for celsius, life_h in lives.items()]
    if standard.life_h:
        rows.append(_a4_row(estimate.question.use_c, standard.life_h))
        rows[-1][0] = _("{celsius:g}, by A14").format(celsius=estimate.question.use_c)
    yield Heading(_("Table A4: end of life against temperature"))
    yield Table(["°C", "T (K)", "1000/T (1/K)", _("End of life (h)"), "ln t"], rows)
    if standard.line:
        yield Facts(line_facts(standard.line))


def _a4_row(celsius: float, life_h: float) -> list[str]:
    kelvin = celsius + ZERO_C
    return [
        exact(celsius),
        f"{kelvin:.2f}",
        f"{1000 / kelvin:.5f}",
        figure(life_h, 5),
        _log(life_h),
    ]
