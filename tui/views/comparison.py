"""Two runs, overlaid and compared."""

import math
from collections.abc import Iterator, Sequence
from gettext import gettext as _

import numpy as np

from analysis.sensitivity.comparison import CurveComparison
from controller.pooling import RunTally
from controller.punctuation import as_list, with_colon, with_semicolons
from controller.trend import RunComparison
from tui.views.blocks import Block, Chart, Facts, Paragraph, Series, Table
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import MISSING, local_day, p_statement, with_unit
from tui.views.products import conditioning_text
from tui.views.run_warnings import combination_warnings
from tui.views.trend import median_of, spread_name, spread_of, with_interval


def run_cautions(runs: Sequence[RunTally]) -> Iterator[str]:
    """What to know of recorded runs that are set side by side."""
    if simulated := [run for run in runs if run.procedure.simulated]:
        numbers = as_list(f"#{run.procedure.number}" for run in simulated)
        some = _("Simulated: {runs}.").format(runs=numbers)
        yield _("These shots were simulated.") if len(simulated) == len(runs) else some
    if len({run.procedure.product.casefold() for run in runs}) > 1:
        yield _("The runs are not all of one product.")
    if len(kinds := dict.fromkeys(conditioning_text(run.conditions) for run in runs)) > 1:
        yield _("The runs differ in conditioning: {kinds}.").format(kinds=with_semicolons(kinds))
    for run in runs:
        if run.shots < run.plan.shots and run.plan.design != "imported":
            said = _("#{number} has only {shots} of its {planned} shots.")
            yield said.format(number=run.procedure.number, shots=run.shots, planned=run.plan.shots)
    yield from combination_warnings(runs)


def comparison_view(compared: RunComparison) -> Iterator[Block]:
    found, heads = compared.comparison, [runs[0] for runs in compared.runs]
    unit, law = heads[0].plan.stimulus.unit, found.distribution
    yield Paragraph(_verdict(found), "conclusion")
    for text in run_cautions([*compared.runs[0], *compared.runs[1]]):
        yield Paragraph(text, "warning")
    for run in found.runs:
        if run.reason:
            yield Paragraph(with_colon(run.name, run.reason), "warning")
    rows = {
        _("Product"): [run.procedure.product or MISSING for run in heads],
        _("Lot"): [run.procedure.lot or MISSING for run in heads],
        _("Started"): [local_day(run.procedure.started) for run in heads],
        _("Shots"): [str(run.group.shots) for run in found.runs],
        with_unit(_("50% point"), unit): [
            with_interval(median_of(run, found.axis)) for run in found.runs
        ],
        spread_name(law, unit): [with_interval(spread_of(run, law), 3) for run in found.runs],
    }
    names = [run.name for run in found.runs]
    yield Table(["", *names], [[name, *cells] for name, cells in rows.items()])
    yield from _differences(found, unit)
    yield _overlay(found, unit)
    said = _("Under the {law} distribution, with approximate 95% intervals.")
    yield Paragraph(said.format(law=DISTRIBUTION_NAMES[law.name]), "aside")


def _verdict(found: CurveComparison) -> str:
    if math.isnan(found.p_value):
        return _("The fit did not converge.")
    said = (
        _("The runs differ by more than chance would give ({p}).")
        if found.differ
        else _("The runs show no clear difference ({p}). The intervals say how large one may be.")
    )
    return said.format(p=p_statement(found.p_value))


def _differences(found: CurveComparison, unit: str) -> Iterator[Facts]:
    if not (found.shift and found.scale_ratio):
        return
    names = {"first": found.runs[0].name, "second": found.runs[1].name}
    # Under a log distribution a reversed stimulus has no ratio of levels, only one of strengths.
    if found.distribution.log:
        label = _("50% point, {second} over {first}")
        if found.axis.reversed:
            label = _("Strength at 50%, {second} over {first}")
        shift, low, high = np.exp(np.minimum(found.shift, 700)).tolist()
    else:
        label = _("50% point, {second} less {first}")
        shift, low, high = (-each if found.axis.reversed else each for each in found.shift)
    label = with_unit(label.format(**names), "" if found.distribution.log else unit)
    yield Facts(
        [
            (label, with_interval((shift, min(low, high), max(low, high)), 3)),
            (_("SD, {second} over {first}").format(**names), with_interval(found.scale_ratio, 3)),
        ]
    )


def _overlay(found: CurveComparison, unit: str) -> Chart:
    tallies = [run.group.tallied() for run in found.runs]
    tested = np.concatenate([each.levels for each in tallies])
    levels = np.linspace(tested.min(), tested.max(), 100)
    series = []
    for colour, (run, tally) in enumerate(zip(found.runs, tallies, strict=True)):
        if run.fit:
            curve = (100 * run.fit.probability(levels)).tolist()
            series.append(Series(run.name, levels.tolist(), curve, "guide", colour=colour))
        shares = (100 * tally.responses / (tally.responses + tally.nonresponses)).tolist()
        series.append(
            Series(run.name, tally.levels.tolist(), shares, "points", "ox"[colour], colour)
        )
    return Chart(_("Response curves"), with_unit(_("Level"), unit), _("Responded (%)"), series)
