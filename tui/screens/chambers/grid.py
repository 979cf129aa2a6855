"""A line for each chamber, in as many columns as it takes to see them all."""

from collections.abc import Sequence
from gettext import gettext as _

from rich.text import Text
from textual.coordinate import Coordinate

from controller.monitor.status import ChamberStatus
from tui.views.chambers import condition_words, degrees, holder_words
from tui.views.terminal import plain
from tui.views.today import chamber_tone
from tui.widgets.columns import toned
from tui.widgets.live_table import ChoosingTable

_NARROWEST = 39
_WIDEST_NAME = 24
_CONDITION_WIDTH = 19


class ChamberGrid(ChoosingTable):
    DEFAULT_CSS = "ChamberGrid { overflow-x: hidden; }"

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self._names = names
        self._chambers: Sequence[ChamberStatus] = ()
        self._rows = len(names)
        self._width = self._name_width = 0

    @property
    def chosen(self) -> str:
        place = self.cursor_column * self._rows + self.cursor_row
        return self._names[min(place, len(self._names) - 1)]

    def fit(self, width: int, rows_wanted: int) -> int:
        """Use the fewest columns that give so few rows, if the width allows. Return the rows."""
        count, place = len(self._names), self._names.index(self.chosen)
        columns = max(1, min(-(-count // max(1, rows_wanted)), width // _NARROWEST))
        self._rows = -(-count // columns)
        columns = -(-count // self._rows)
        self._width = width // columns - 2
        longest = max(Text(name).cell_len for name in [_("Chamber"), *self._names])
        self._name_width = max(7, min(longest, _WIDEST_NAME, self._width - 28))
        self.clear(columns=True)
        heading = self._line(_("Chamber"), "°C", _("Set"), plain(_("State")), "")
        for _column in range(columns):
            self.add_column(heading, width=self._width)
        self.add_rows([Text()] * columns for _row in range(self._rows))
        self.show(self._chambers)
        self.cursor_coordinate = self._coordinate(place)
        return self._rows

    def show(self, chambers: Sequence[ChamberStatus]) -> None:
        self._chambers = chambers
        for place, chamber in enumerate(chambers if self.row_count else ()):
            line = self._line(
                chamber.settings.name,
                degrees(chamber.celsius),
                degrees(chamber.wanted.celsius if chamber.wanted else None),
                toned(self, condition_words(chamber), chamber_tone(chamber)),
                holder_words(chamber),
            )
            if line != self.get_cell_at(self._coordinate(place)):
                self.update_cell_at(self._coordinate(place), line)

    def _coordinate(self, place: int) -> Coordinate:
        return Coordinate(place % self._rows, place // self._rows)

    def _line(self, name: str, now: str, wanted: str, condition: Text, holder: str) -> Text:
        label = plain(name)
        label.truncate(self._name_width, overflow="ellipsis", pad=True)
        figures = [plain(now, "bold"), plain(wanted)]
        for figure in figures:
            figure.align("right", max(6, figure.cell_len + 1))
        line = Text.assemble(label, *figures, "  ", condition)
        if self._width >= self._name_width + 2 * _CONDITION_WIDTH + 14:
            line += plain(" " * (_CONDITION_WIDTH + 1 - condition.cell_len) + holder)
        line.truncate(self._width, overflow="ellipsis")
        return line
