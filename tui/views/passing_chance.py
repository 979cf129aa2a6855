"""The operating characteristic of a pass/fail test."""

from gettext import gettext as _

import numpy as np

from analysis.attributes import Count
from tui.views.blocks import Chart, Series


def passing_chance_chart(worst: Count, required: float, name: str) -> Chart | None:
    """The chance of passing against the true reliability, which the test calls by `name`.

    `worst` is the worst result that passes. A finite lot has no smooth curve, and so no chart.
    """
    if worst.lot_size:
        return None
    lowest = max(0.001, 1 - 1.5 * (1 - min(required, worst.exact)))
    true = np.linspace(lowest, 1, 80).tolist()
    chances = [100 * (1 - worst.confidence_in(each)) for each in true]
    allowed = _("Failures allowed: {failures}").format(failures=worst.failures)
    series = [
        Series(allowed, [100 * each for each in true], chances),
        Series(_("Requirement"), [100 * required] * 2, [0, 100], "guide"),
    ]
    ticks = [(chance, f"{chance}%") for chance in range(0, 101, 25)]
    x_label = _("{name}, true value (%)").format(name=name)
    return Chart(_("Chance of passing"), x_label, _("Passes"), series, y_ticks=ticks)
