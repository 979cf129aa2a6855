"""The table that every screen uses."""

from rich.text import Text
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widgets import DataTable


class WholeTable(DataTable[Text]):
    """Redraws its cells when a column grows. Textual would keep the old ones, cut short."""

    # Textual puts the cursor on the headings while there is no row.
    DEFAULT_CSS = """
    WholeTable > .datatable--header-cursor { background: $panel; color: $foreground; }
    """

    _drawn_widths: tuple[int, ...] = ()
    _room = Size()

    def on_resize(self) -> None:
        """Enter acts on the cursor's row, so a change of room must leave that in view."""
        if self.size != self._room:  # the event also comes when only the rows change
            self._room = self.size
            self.call_after_refresh(self.move_cursor)

    def render_lines(self, crop: Region) -> list[Strip]:
        widths = tuple(column.content_width for column in self.columns.values())
        if widths != self._drawn_widths:
            self._drawn_widths = widths
            self.notify_style_update()  # which forgets every drawn cell
        return super().render_lines(crop)
