"""A table that is shown afresh every few seconds, without losing its cursor or its scroll."""

from collections.abc import Collection, Sequence

from rich.cells import cell_len
from rich.text import Text
from textual.coordinate import Coordinate

from tui.views.terminal import plain
from tui.widgets.table import WholeTable


class ChoosingTable(WholeTable):
    """Lets Enter reach its screen's binding.

    A binding with priority would do that too, but could run before an arrow key pressed earlier.
    """

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "select_cursor"


class LiveTable(ChoosingTable):
    """The columns whose places are in `numbers` align to the right."""

    def __init__(self, numbers: Collection[int] = (), id: str | None = None) -> None:
        super().__init__(cursor_type="row", id=id)
        self._numbers = numbers
        self._titles: Sequence[str] = ()
        self._shown: list[Sequence[str | Text]] = []

    def show(self, columns: Sequence[str], rows: Sequence[Sequence[str | Text]]) -> None:
        if columns != self._titles:
            self._titles, self._shown = columns, []
            self.clear(columns=True).add_columns(*self._cells(columns))
        if len(rows) < len(self._shown):
            self.clear()
            self._shown = []
        for row, (old, new) in enumerate(zip(self._shown, rows, strict=False)):
            for column, cell in enumerate(self._cells(new) if new != old else ()):
                self.update_cell_at(Coordinate(row, column), cell, update_width=True)
        self.add_rows(map(self._cells, rows[len(self._shown) :]))
        self._shown = list(rows)
        # Textual widens a column only when idle, and until then would draw 10/30 as 10/3.
        for place, each in enumerate(self.columns.values()):
            widths = (cell_len(str(cells[place])) for cells in rows if place < len(cells))
            each.content_width = max([each.content_width, *widths])

    def _cells(self, row: Sequence[str | Text]) -> list[Text]:
        cells = [each if isinstance(each, Text) else plain(each) for each in row]
        for place in self._numbers:
            cells[place].justify = "right"
        return cells
