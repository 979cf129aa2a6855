"""The plots of the tests that only count failures."""

import math
from dataclasses import replace
from gettext import gettext as _

from analysis.durability import Durability, SampleStatus
from controller.bench.runs import Run
from controller.fixed_level import run_count
from tui.views.blocks import Chart, Series
from tui.views.durability import SAMPLE_STATUS_NAMES
from tui.views.formats import percent, with_unit

_MOST_POINTS = 100
_AXIS_CHARACTERS = 64
_MARKERS = {
    SampleStatus.SURVIVED: "o",
    SampleStatus.FAILED: "x",
    SampleStatus.WITHDRAWN: "#",
    SampleStatus.RUNNING: "*",
}
_RELIABILITIES = (0, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999)


def bound_chart(run: Run) -> Chart:
    """How the lower bound rose with each pass and fell with each failure."""
    shots, target = run.valid, _nines(run.plan.reliability)
    tested = [*range(1, len(shots), 1 + len(shots) // _MOST_POINTS), len(shots)]
    bounds = [_nines(run_count(replace(run, shots=shots[:count])).exact) for count in tested]
    series = [
        Series(_("Lower bound"), [0, *tested], [0, *bounds]),
        Series(_("Target"), [0, len(shots)], [target, target], "guide"),
    ]
    top = max(target, *filter(math.isfinite, bounds), 0)
    ticks = [(_nines(each), percent(each)) for each in _RELIABILITIES if _nines(each) <= top]
    title = _("The {confidence} lower bound, as the test went on")
    title = title.format(confidence=percent(run.plan.confidence))
    return Chart(title, _("Items tested"), _("Reliability"), series, (), ticks)


def usage_chart(result: Durability, unit: str) -> Chart:
    placed, life = list(enumerate(result.samples, 1)), result.demand.life
    stems = [height for _place, sample in placed for height in (0, sample.usage, math.nan)]
    series = [
        Series("", [place for place, _sample in placed for _end in range(3)], stems, colour=0),
        Series(_("Specified life"), [0, len(placed) + 1], [life, life], "guide"),
    ]
    for fate, label in SAMPLE_STATUS_NAMES.items():
        if usage := {place: sample.usage for place, sample in placed if sample.fate is fate}:
            heights = list(usage.values())
            series.append(Series(label, list(usage), heights, "points", _MARKERS[fate], 0))
    names = [(place, sample.name) for place, sample in placed]
    fit = len(names) * max(len(name) for _place, name in names) <= _AXIS_CHARACTERS
    title = _("How far each sample ran")
    return Chart(title, _("Sample"), with_unit(_("Usage"), unit), series, names if fit else ())


def _nines(reliability: float) -> float:
    """A scale on which 99% and 99.9% stand apart. 100%, a whole lot tested, is off it."""
    return -math.log10(1 - reliability) if reliability < 1 else math.nan
