"""Levels with the decimals that they were set or typed with: 1.20 beside 1.25, and not 1.2."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from gettext import gettext as _

from controller.bench.runs import Run
from tui.reports.document import Report
from tui.views.blocks import Block, Facts, Table
from tui.views.formats import exact, with_unit

_MOST_DECIMALS = 4  # levels with more were worked out, not typed


def with_level_digits(report: Report, runs: Iterable[Run]) -> Report:
    """Pad every level to the decimals of the firing set's resolution and of the other levels.

    Only a text that is exactly one of the levels is changed, so no estimate is.
    """
    runs = list(runs)
    if not runs:
        return report
    unit, levels, steps = runs[0].plan.stimulus.unit, set[float](), set[float]()
    for run in runs:
        stimulus = run.plan.stimulus
        steps |= {stimulus.resolution or 0, *stimulus.levels}
        levels |= {shot.applied for shot in run.shots}
        levels |= {shot.recommended for shot in run.shots if shot.recommended is not None}
    decimals = max(map(_decimals, levels | steps))
    if not 0 < decimals <= _MOST_DECIMALS:
        return report
    for run in runs:
        settings = (*run.plan.parameters.values(), *run.plan.stimulus.limits)
        levels |= {each for each in settings if abs(each) < 1e9 and _decimals(each) <= decimals}
    cells = {exact(each): f"{each:.{decimals}f}" for each in levels if abs(each) < 1e9}
    facts = {f"{text} {unit}": f"{padded} {unit}" for text, padded in cells.items()}
    titles = {with_unit(name, unit) for name in (_("Applied"), _("Level"), _("Recommended"))}

    def padded(block: Block) -> Block:
        if isinstance(block, Facts):
            return replace(block, rows=[(name, facts.get(it, it)) for name, it in block.rows])
        if isinstance(block, Table):
            tables = [cells if title in titles else {} for title in block.columns]
            rows = [
                [new.get(c, c) for new, c in zip(tables, row, strict=True)] for row in block.rows
            ]
            return replace(block, rows=rows)
        return block

    return replace(
        report,
        conclusion=list(map(padded, report.conclusion)),
        sections=[replace(each, blocks=list(map(padded, each.blocks))) for each in report.sections],
    )


def _decimals(value: float) -> int:
    return max(0, -int(Decimal(exact(value)).as_tuple().exponent))
