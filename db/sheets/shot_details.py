"""The columns beside each shot: readings, measured values, notes and conditions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from gettext import gettext as _
from typing import TYPE_CHECKING

from db.parameters import Parameter
from db.sheets.cells import BadCell, name, quoted
from db.sheets.columns import Column, ExpectedColumns, Layout

if TYPE_CHECKING:
    from db.sheets.table import Table

# Each column, with its key in a pulse's reading.
READINGS = {
    "measured_level": "level",
    "volts": "volts",
    "ohms": "ohms",
    "pulse_ms": "nominal_width_ms",
    "in_compliance": "in_compliance",
}
CONDITIONS = ("conditioning_c", "soak_h", "room_c", "room_humidity")
NOTE = "shot_note"

_NAMED = (*READINGS, *CONDITIONS, NOTE)
_CONDITIONING = re.compile("(?i)condition|soak|预处理|保温")
_VALUE = re.compile(r"value: ?(.+?)(?: \[([^\[]*)\])?")


@dataclass(frozen=True)
class Details:
    reading: Mapping[str, float] = field(default_factory=dict)
    values: Mapping[Parameter, str] = field(default_factory=dict)  # in the sheet's own digits
    conditions: Mapping[str, float] = field(default_factory=dict)
    note: str = ""


def value_heading(parameter: Parameter) -> str:
    bracketed = parameter.unit or parameter.name.endswith("]")
    return f"value: {parameter.name}" + (f" [{parameter.unit}]" if bracketed else "")


def set_details_aside(layout: Layout, wanted: ExpectedColumns) -> None:
    """Mark an export's columns, so that they take no role, void no row and split no group.

    Outside an export, a column headed "volts" may well be the stimulus.
    """
    if "stimulus" not in wanted.roles:
        return
    exported = {"stimulus", "measured_level"} <= {each.label for each in layout.columns}
    for place, column in enumerate(layout.columns):
        if not column.role and (
            _VALUE.fullmatch(column.label) or (exported and column.label in _NAMED)
        ):
            layout.columns[place] = replace(column, role="spare")


def is_detail(column: Column) -> bool:
    return column.role == "spare" and (
        column.label in _NAMED or bool(_VALUE.fullmatch(column.label))
    )


def conditioning_in(table: "Table") -> dict[str, Sequence[str]]:
    """By heading, the columns on conditioning: an export's, and any other that is headed so."""
    headings = {place: table.column(place).label for place in table.unused()}
    return {
        heading: tuple(map(name, table.cells(place)))
        for place, heading in headings.items()
        if _CONDITIONING.search(heading)
    }


def details_in(table: "Table") -> list[Details]:
    """For each row, what the columns of an export say."""
    places = [place for place in table.unused() if is_detail(table.column(place))]
    if not places:
        return [Details()] * len(table.rows)
    columns = {table.column(place).label: table.cells(place) for place in places}
    found = []
    for at, row in enumerate(table.rows):
        cells = {heading: text for heading, own in columns.items() if (text := name(own[at]))}
        note = cells.pop(NOTE, "")
        digits = {heading: _digits(table, row, heading, text) for heading, text in cells.items()}
        reading = {key: float(digits[each]) for each, key in READINGS.items() if each in digits}
        values = {
            Parameter(named[1], named[2] or ""): text
            for heading, text in digits.items()
            if (named := _VALUE.fullmatch(heading))
        }
        conditions = {each: float(digits[each]) for each in CONDITIONS if each in digits}
        found.append(Details(reading, values, conditions, note))
    return found


def _digits(table: "Table", row: int, heading: str, text: str) -> str:
    try:
        number = table.number(text)
        typed = Decimal(text.replace(",", "."))
    except (BadCell, InvalidOperation) as error:
        cause = _("{text} is not a number.").format(text=quoted(text))
        said = _("under {heading}, {cause}").format(heading=quoted(heading), cause=cause)
        raise table.error(row, said) from error
    return f"{typed:f}" if float(typed) == number else repr(number)
