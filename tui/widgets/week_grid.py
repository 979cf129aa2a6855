"""The pulls to come, on a calendar of weeks."""

from collections.abc import Sequence

from rich import box, table
from rich.text import Text
from textual.widgets import Static

from tui.views.blocks import Table
from tui.views.terminal import coloured


class WeekGrid(Static):
    """Its days are equally wide, and those with a pull stand out."""

    def show(self, weeks: Table) -> None:
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0, expand=True)
        for weekday in weeks.columns:
            grid.add_column(weekday, ratio=1, overflow="fold")
        for week in weeks.rows:
            grid.add_row(*(_day(cell.split("\n")) for cell in week))
        self.update(grid)


def _day(lines: Sequence[str]) -> Text:
    date, *entries = lines
    pulls = (coloured(each, "bold yellow" if "!" in each else "bold blue") for each in entries)
    return Text("\n").join([coloured(date, "" if any(entries) else "dim"), *pulls])
