"""The X/O chart of a run, as it is drawn on a test sheet."""

import math
from collections.abc import Sequence
from gettext import gettext as _

from textual.content import Content, Span
from textual.widget import Widget

from tui.views.colours import OUTCOME_COLOURS
from tui.views.formats import exact

MARKS = {
    True: ("X", f"bold {OUTCOME_COLOURS['fire']}"),
    False: ("O", f"bold {OUTCOME_COLOURS['no-fire']}"),
    None: ("?", "bold reverse $foreground"),
}
_WIDEST_PITCH = 6


class Staircase(Widget):
    """It spreads over its panel. Where there are more levels than lines, near ones share a line."""

    DEFAULT_CSS = "Staircase { padding: 0 1; }"

    def __init__(self, planned: int) -> None:
        super().__init__(classes="panel")
        self.border_title = _("X fired, O did not, ? is next")
        self._planned = planned
        self._shots: list[tuple[float, bool | None]] = []

    def show(self, levels: Sequence[float], fired: Sequence[bool], coming: float | None) -> None:
        self._shots = list(zip(levels, fired, strict=True))
        if coming is None:
            self._planned = len(levels)
        else:
            self._shots.append((coming, None))
        self.refresh()

    def render(self) -> Content:
        height = self.size.height
        if not self._shots or height < 2:  # one line would show only the higher shots
            return Content()
        labels, line_of = self._lines(height)
        margin = max(map(len, labels.values())) + 2
        room = max(1, self.size.width - margin)
        shown = self._shots[-room:]
        # The shots to come keep their room, so that those made never move.
        pitch = min(_WIDEST_PITCH, max(1, room / max(self._planned, len(shown))))
        cells = {line: list("┈" * room) for line in labels}
        spans: dict[int, list[Span]] = {line: [] for line in labels}
        for place, (level, fired) in enumerate(shown):
            column, (mark, style) = int(place * pitch), MARKS[fired]
            cells[line_of[level]][column] = mark
            spans[line_of[level]].append(Span(column, column + 1, style))
        lines = [Content()] * height
        for line, label in labels.items():
            rule = Span(0, room, "$border-blurred")
            row = Content("".join(cells[line]), [rule, *spans[line]])
            lines[line] = Content.assemble((f"{label}  ".rjust(margin), "$text-muted"), row)
        return Content("\n").join(lines)

    def _lines(self, height: int) -> tuple[dict[int, str], dict[float, int]]:
        """The label of each line that is used, and the line of each level."""
        levels = sorted({level for level, _fired in self._shots}, reverse=True)
        if len(levels) <= height:
            gap = (height - 1) // max(1, len(levels) - 1)
            top = (height - 1 - gap * (len(levels) - 1)) // 2
            line_of = {level: top + gap * place for place, level in enumerate(levels)}
            return {line: exact(level) for level, line in line_of.items()}, line_of
        step = (levels[0] - levels[-1]) / (height - 1)
        decimals = max(0, -math.floor(math.log10(step)))  # enough to tell the lines apart
        labels = {line: f"~{levels[0] - line * step:.{decimals}f}" for line in range(height)}
        return labels, {level: round((levels[0] - level) / step) for level in levels}
