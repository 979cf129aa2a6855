"""A file as it was understood."""

from collections.abc import Iterator
from gettext import gettext as _
from gettext import pgettext
from typing import TYPE_CHECKING

from tui.views.blocks import Block, Paragraph, Table
from tui.views.formats import MISSING, exact, with_unit

if TYPE_CHECKING:
    from db.sheets.clean import Cell, CleanTable  # the readers of sheets are slow to load


def role_name(role: str) -> str:
    """What a screen calls the column that commands and plain sheets call `role`."""
    names = {
        "stimulus": _("Level"),
        "response": _("Outcome"),
        "responses": _("Number fired"),
        "nonresponses": _("Number not fired"),
        "tested": _("Number tested"),
        "failed": _("Number failed"),
        "passed": _("Number passed"),
        "percent": _("Percent fired"),
        "count": _("Number of items"),
        "group": _("Group"),
        "lot": _("Lot"),
        "product": _("Product"),
        "operator": _("Operator"),
        "details": _("Details"),
        "shot": _("Shot"),
        "unit": _("Unit"),
        "reverse_from": _("Reversed from"),
        "first_level": _("First level"),
        "step": _("Step"),
        "sequence": _("All outcomes"),
        "temperature_c": _("Temperature"),
        "hours": _("Hours"),
        "start_h": _("Hours last good"),
        "end_h": _("Hours when failed"),
        "status": _("Status"),
        "value": _("Value"),
        "sample": _("Sample"),
        "usage": _("Usage"),
        "outcome": _("Outcome"),
        "mode": pgettext("durability", "Failure mode"),
        "cause": _("Cause"),
        "time": _("Time"),
        "date": _("Date"),
        "half_day": _("AM or PM"),
        "zone": _("Time zone"),
        "chamber": _("Chamber"),
        "probe": _("Probe"),
    }
    return names.get(role, role)


def clean_view(
    clean: "CleanTable", most_rows: int | None = None, *, in_words: bool = False
) -> Iterator[Block]:
    """With `most_rows`, a longer table shows only its two ends. `in_words` is for a screen."""
    kinds = {
        "shots": _("Read as go/no-go results. Rows: {count}."),
        "life": _("Read as ageing results. Rows: {count}."),
        "degradation": _("Read as measurements after ageing. Rows: {count}."),
        "log": _("Read as a temperature log. Rows: {count}."),
        "durability": _("Read as durability results. Rows: {count}."),
    }
    yield Paragraph(kinds[clean.kind].format(count=len(clean.rows)), "conclusion")
    for note in clean.notes:
        yield Paragraph(note, "aside")
    rows = list(clean.rows)
    if most_rows and len(rows) > most_rows:
        rows[most_rows // 2 : -most_rows // 2] = [["..."] * len(clean.columns)]
    units = dict.fromkeys(("stimulus", "value", "usage"), clean.unit)
    if in_words:
        units["temperature_c"] = "°C"
    columns = []
    for role in clean.columns:
        name = role_name(role) if in_words else role
        columns.append(with_unit(name, units[role]) if role in units else name)
    yield Table(columns, [[_text(cell) for cell in row] for row in rows])


def _text(cell: "Cell") -> str:
    return MISSING if cell is None else cell if isinstance(cell, str) else exact(cell)
