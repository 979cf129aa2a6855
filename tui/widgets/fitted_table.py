"""A table whose last column is free text, cut to the room that the others leave."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text

from tui.widgets.columns import GAP, cut_words
from tui.widgets.live_table import LiveTable

_LEAST_CELLS = 12


class FittedTable(LiveTable):
    _whole: tuple[Sequence[str], Sequence[Sequence[str | Text]]] | None = None

    def show(self, columns: Sequence[str], rows: Sequence[Sequence[str | Text]]) -> None:
        self._whole = columns, rows
        before_last = list(zip(columns, *rows, strict=True))[:-1]
        used = sum(max(cell_len(str(cell)) for cell in column) + GAP for column in before_last)
        room = self.size.width - used - GAP - self.styles.scrollbar_size_vertical
        cells = max(_LEAST_CELLS, room)
        super().show(columns, [[*row[:-1], cut_words(str(row[-1]), cells)] for row in rows])

    def on_resize(self) -> None:
        if self._whole:
            self.show(*self._whole)
