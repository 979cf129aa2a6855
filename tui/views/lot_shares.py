"""A chart of the share of each lot that responded at each level."""

from collections.abc import Collection, Sequence
from gettext import gettext as _

import numpy as np

from analysis.sensitivity.group import Group
from controller.pooling import RunTally, stimulus_of
from controller.punctuation import as_list
from tui.views.blocks import Chart, Series
from tui.views.formats import with_unit

_MOST_LOTS = 30  # of those that are not marked: the latest
_NAMED = 3


def lot_shares_chart(runs: Sequence[RunTally], marked: Collection[str]) -> Chart:
    """The `marked` lots have a colour of their own. Runs in different units give no lines."""
    title = _("Each lot's responses")
    if len(set(map(stimulus_of, runs))) != 1:
        return Chart(title, "", "", [])

    def lines(lots: Sequence[str], label: str, colour: int) -> list[Series]:
        series = []
        for place, lot in enumerate(lots):
            rows = [row for run in runs if run.lot == lot for row in run.rows]
            tally = Group.of_tallies(*np.transpose(rows)).tallied()
            shares = 100 * tally.responses / (tally.responses + tally.nonresponses)
            named = "" if place else label
            series.append(Series(named, tally.levels.tolist(), shares.tolist(), colour=colour))
        return series

    lots = list(dict.fromkeys(run.lot for run in runs))
    own, others = [lot for lot in lots if lot in marked], [lot for lot in lots if lot not in marked]
    names = as_list(own[:_NAMED]) + ("…" if own[_NAMED:] else "")
    series = lines(others[-_MOST_LOTS:], _("Other lots") if own else _("Lots"), 0)
    level = with_unit(_("Level"), runs[0].plan.stimulus.unit)
    ticks = [(share, f"{share}%") for share in (0, 50, 100)]
    return Chart(title, level, _("Responding"), series + lines(own, names, 1), y_ticks=ticks)
