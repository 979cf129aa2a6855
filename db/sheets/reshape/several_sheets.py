"""An ageing table with a worksheet for each temperature or time, made into one."""

from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _

from db.errors import BadFile
from db.sheets.cells import BadCell, quantity, quoted, word
from db.sheets.columns import ExpectedColumns, Layout, condition_column
from db.sheets.contents import filled, is_number
from db.sheets.free_text import condition_in
from db.sheets.headings import worded_roles
from db.sheets.source import CellLocation, Grid, OtherSheetRow, Source


def conditions_of(grid: Grid, wanted: ExpectedColumns) -> dict[str, str]:
    """The temperature or the time that a worksheet's name gives."""
    if "hours" not in wanted.roles or wanted.is_log or worded_roles(grid.sheet, ["lot", "group"]):
        return {}
    return condition_in(grid.sheet)


def is_part(layout: Layout, wanted: ExpectedColumns) -> bool:
    """Whether it is an ageing table that holds only the temperature or time of its sheet's name."""
    said = conditions_of(layout.grid, wanted)
    columns = (filled(layout.sample(place)) for role in said for place in layout.places(role))
    alike = all(len(set(filter(is_number, cells))) < 2 for cells in columns)
    return bool(said) and alike and "stimulus" not in layout.found


def add_conditions(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """What the table lacks and its worksheet's name gives becomes a column."""
    said = conditions_of(layout.grid, wanted)
    own = {*layout.found, *(role for c in layout.columns for role in condition_in(c.label))}
    own |= {"hours"} if "start_h" in own else set()
    said = {role: text for role, text in said.items() if role not in own}
    if not said or not layout.row or "stimulus" in own:
        return False
    for role, text in said.items():
        titles = [
            (row, condition_in(t)[role]) for row, t in layout.around if role in condition_in(t)
        ]
        if titles and not any(_number(text) == _number(each) for _row, each in titles):
            return False  # the text over the table is likelier to be right than a copied tab
    results = [len(filled(row)) > 1 and not layout.repeats_headings(row) for row in layout.body]
    layout.append_columns(
        [condition_column(role) for role in said],
        ([text if is_result else "" for text in said.values()] for is_result in results),
    )
    text = _("the sheet's name is read as its {column}.")
    layout.note(layout.row, text.format(column=_(", ").join(said)))
    return True


def _number(text: str) -> float | None:
    try:
        return quantity(text, ".")[0]
    except BadCell:
        return None


def join_sheets(layouts: Sequence[Layout], source: Source) -> Layout:
    """Each row keeps the name of its sheet, for messages."""
    first = layouts[0]
    for layout in layouts:
        if _headings(layout) != _headings(first):
            cause = _("its headings differ from those of sheet {sheet}. Write them alike.")
            raise layout.error(layout.row, cause.format(sheet=quoted(first.grid.sheet)))
        layout.square()
    for row in source.skipped:
        if sum(row in layout.numbers for layout in layouts) > 1:
            cause = _("{path}: several sheets have a row {row}. Strike the row through instead.")
            raise BadFile(cause.format(path=source.path, row=row))
    joined = replace(
        first,
        grid=replace(first.grid, name=str(source.path), notes=[], parts={}),
        body=[row for each in layouts for row in each.body],
        numbers=[_on(each, row) for each in layouts for row in each.numbers],
        around=[(_on(each, row), text) for each in layouts for row, text in each.around],
        notes=[note for each in layouts for note in each.notes],
    )
    for layout in layouts:
        joined.grid.parts[layout.grid.name] = layout.grid
        joined.grid.notes += layout.grid.notes
        if layout.grid.usual_decimal is None:
            joined.grid.usual_decimal = None
    names = _(", ").join(each.grid.sheet for each in layouts)
    text = _("{path}: these sheets are read as one table: {names}.")
    joined.notes.append(text.format(path=source.path, names=names))
    return joined


def _headings(layout: Layout) -> list[tuple[str, str]]:
    return [(word(column.label), column.unit) for column in layout.columns]


def _on(layout: Layout, row: int) -> OtherSheetRow:
    return OtherSheetRow(row, layout.grid.name, row.column if isinstance(row, CellLocation) else "")
