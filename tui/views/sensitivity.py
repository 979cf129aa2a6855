"""A distribution of thresholds, fitted by maximum likelihood."""

from collections.abc import Collection, Iterator, Mapping
from gettext import gettext as _
from itertools import starmap

import numpy as np

from analysis.sensitivity.designs.staircase import is_staircase
from analysis.sensitivity.designs.updown import UpDown
from analysis.sensitivity.estimates import Analysis, AnalysisOptions, BoundedEstimate
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.bounds import (
    fire_levels_view,
    level_name,
    level_text,
    method_name,
    outer_bound_text,
    outermost,
    outlier_notice,
)
from tui.views.curve import curve_chart
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.each_distribution import other_distributions_view
from tui.views.formats import MISSING, exact, figure, percent, with_unit
from tui.views.rounding import outward

MOST_IN_FULL = 10


def sensitivity_view(
    analyses: Mapping[str, Analysis], unit: str = "", *, updown_only: bool = False
) -> Iterator[Block]:
    """`analyses` holds each group under its name, which may be empty."""
    first = next(iter(analyses.values()))
    if len(analyses) > MOST_IN_FULL:
        yield from _overview(analyses, first.question, unit)
    else:
        for name, analysis in analyses.items():
            if name:
                yield Heading(_("Group {name}").format(name=name))
            yield from _in_full(analysis, unit, updown_only=updown_only)
    yield from _notes(first.question, analyses.values())


def _in_full(analysis: Analysis, unit: str, *, updown_only: bool) -> Iterator[Block]:
    question, group = analysis.question, analysis.group
    yield from fire_levels_view(analysis, unit, updown_only=updown_only)
    if not group.shots:
        return
    if analysis.overlap and not (analysis.fit or question.axis.reversed):
        said = _("If fewer items respond as the stimulus rises, analyse it as a reversed stimulus.")
        yield Paragraph(said, command_hint=_("Add --reverse-from."))
    same_levels = question.method == "calibrated" and not analysis.design
    if (
        same_levels
        and 5 < group.shots <= UpDown.MOST_REPLAYED
        and is_staircase(group, question.axis)
    ):
        message = _(
            "These shots follow an up-down staircase, but were calibrated as if their levels "
            "had been fixed beforehand."
        )
        yield Paragraph(message, "warning", _("Add --design updown."))
    yield _fit_facts(analysis, "" if question.law.log else unit)
    if analysis.fit or question.method != "wald":
        yield from _tables(analysis, unit)
    yield curve_chart(analysis, unit, band=False)
    yield from other_distributions_view(analysis, unit)


def _fit_facts(analysis: Analysis, unit: str) -> Facts:
    group = analysis.group
    counts = _("{shots}, of which {responses} responded")
    rows = [
        (_("Shots"), counts.format(shots=group.shots, responses=int(group.responses.sum()))),
        (_("Distribution"), DISTRIBUTION_NAMES[analysis.question.law.name]),
    ]
    if fit := analysis.fit:
        text = _("{value} (standard error {error})")
        rows += [
            (
                "mu",
                text.format(value=level_text(analysis, fit.mu, unit), error=figure(fit.se_mu, 3)),
            ),
            (
                _("Scale"),
                text.format(value=figure(fit.scale, 4, unit), error=figure(fit.se_scale, 3)),
            ),
        ]
    return Facts(rows)


def _tables(analysis: Analysis, unit: str) -> Iterator[Block]:
    question = analysis.question
    level, bounds = with_unit(_("Level"), unit), [_("Lower bound"), _("Upper bound")]
    heading = _("One-sided {method} {confidence} bounds")
    yield Heading(
        heading.format(method=method_name(question.method), confidence=percent(question.confidence))
    )
    rows = [
        [percent(e.given), *(level_text(analysis, x, side=side) for x, side in _sided(e))]
        for e in analysis.quantiles
    ]
    if rows:
        yield Table([_("Responding"), level, *(with_unit(each, unit) for each in bounds)], rows)
    rows = [[exact(e.given), *starmap(_chance, _sided(e))] for e in analysis.probabilities]
    if rows:
        yield Table([level, _("Responding"), *bounds], rows)


def _sided(estimate: BoundedEstimate) -> list[tuple[float, int | None]]:
    return [(estimate.value, None), (estimate.bounds[0], 0), (estimate.bounds[1], 1)]


def _chance(probability: float, side: int | None) -> str:
    """With two figures of its distance from 0 or 100%, and never rounded to either."""
    if np.isnan(probability):
        return MISSING
    tail = min(probability, 1 - probability)
    if tail < 1e-9:
        return ">99.9999999%" if probability > 0.5 else "<0.0000001%"
    share, places = 100 * probability, max(1, 1 - int(np.floor(np.log10(100 * tail))))
    return f"{share if side is None else outward(share, places, upper=bool(side)):.{places}f}%"


def _overview(
    analyses: Mapping[str, Analysis], question: AnalysisOptions, unit: str
) -> Iterator[Block]:
    rows, reasons = [], dict[str, int]()
    for name, analysis in analyses.items():
        fit = analysis.fit
        row = [name, str(analysis.group.shots)]
        row += (level_text(analysis, fit.mu), figure(fit.scale)) if fit else (MISSING, MISSING)
        for estimate in outermost(analysis):
            row.append(outer_bound_text(analysis, estimate))
        row += (_chance(estimate.bounds[0], 0) for estimate in analysis.probabilities)
        said = outlier_notice(analysis) or analysis.reason
        note = reasons.setdefault(said, len(reasons) + 1) if said else ""
        rows.append([*row, str(note)])
    titles = [with_unit(level_name(e.given), unit) for e in outermost(analysis)]
    titles += (_("At {level}").format(level=exact(level, unit)) for level in question.levels)
    fitted = (with_unit(name, "" if question.law.log else unit) for name in ("mu", _("Scale")))
    yield Table([_("Group"), _("Shots"), *fitted, *titles, _("Note")], rows)
    yield Facts([(str(number), reason) for reason, number in reasons.items()])
    message = _(
        "Distribution: {law}. Levels are {method} {confidence} bounds on their outer side, and "
        "probabilities are lower bounds."
    )
    method, confidence = method_name(question.method), percent(question.confidence)
    law = DISTRIBUTION_NAMES[question.law.name]
    said = message.format(law=law, method=method, confidence=confidence)
    yield Paragraph(said, command_hint=_("--json gives every figure."))


def _notes(question: AnalysisOptions, analyses: Collection[Analysis]) -> Iterator[Block]:
    notes = []
    if question.method != "calibrated":
        said = _(
            "In a small test, {method} bounds on extreme levels hold less often than they state."
        ).format(method=method_name(question.method))
        yield Paragraph(said, "warning", _("--bound calibrated keeps the confidence."))
    elif all(analysis.design for analysis in analyses):
        notes.append(_("Calibrated by replaying the design, with seed {seed}."))
    elif any(analysis.design for analysis in analyses):
        notes.append(
            _("Calibrated by replaying the design, or else the same levels, with seed {seed}.")
        )
    else:
        notes.append(_("Calibrated by simulating the same levels, with seed {seed}."))
    if question.axis.reversed:
        notes.append(_("mu and the scale are those of {constant:g} minus the stimulus."))
    if question.law.log:
        notes.append(_("mu, the scale and their errors are natural logs."))
    if notes:
        text = " ".join(notes).format(seed=question.seed, constant=question.reverse_from)
        yield Paragraph(text, "aside")
