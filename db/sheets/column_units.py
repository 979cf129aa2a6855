"""The unit of a column whose heading names none: from a column of units or the text around."""

from collections.abc import Sequence
from gettext import gettext as _

from db.errors import BadFile
from db.sheets.cells import quoted, tidy
from db.sheets.columns import Layout
from db.sheets.contents import filled
from db.sheets.free_text import condition_in, other_unit_in, scales_in, time_units_in
from db.sheets.headings import MEASURES, worded_roles, words_of
from db.sheets.source import OtherSheetRow
from db.sheets.units import hours_in, scale_of, unit_test


def unit_column(layout: Layout, role: str) -> int | None:
    """The place of the column that gives this role's unit in each row."""
    kind, own = unit_test(role), layout.headings[role]
    used = {each.place: name for name, each in layout.headings.items() if name != "unit"}
    for place, column in enumerate(layout.columns):
        if place in used or column.role not in ("", "unit") or not kind:
            continue
        texts = {tidy(text).strip("()[]") for text in filled(layout.sample(place))}
        units = set(filter(kind, texts))
        words = set(words_of(column.label).split())
        headed = (
            place in layout.places("unit")
            or words & {"unit", "units", "scale", "uom", "einheit"}
            or "单位" in column.label
        )
        beside = place == own.place + 1 and not column.texts
        plain = 2 * len(units) > len(texts) and (beside or all(len(each) > 1 for each in units))
        headed = headed or words == {"c", "f"}
        if not (headed or plain or own.unit) and role == "temperature_c" and texts == {"F"}:
            raise unit_question(layout, layout.numbers[0], "F", role)
        if not units or not (headed or plain):
            continue
        named = worded_roles(column.label, ["temperature_c", "hours", "value"])
        owner = next((used[at] for at in range(place, -1, -1) if used.get(at) in MEASURES), "")
        if named:
            if unit_test(named[0]) is kind:
                return place
        elif (
            "value" not in layout.headings
            or owner == role
            or (not own.unit and all((hours_in(each) or 0) >= 1 for each in units))
        ):
            return place
        elif not own.unit and role == "temperature_c" and {scale_of(u) for u in units} != {"C"}:
            raise unit_question(layout, layout.numbers[0], min(units), role)
    return None


def unit_around(layout: Layout, role: str, *, is_log: bool) -> str:
    """What the text over and under the table says of a column that names no unit."""
    kind = unit_test(role)
    if not kind:
        return next(filter(None, (_own_unit(text, role) for _row, text in layout.around)), "")
    read, usual = (scales_in, "C") if kind is scale_of else (time_units_in, 1)
    said = [(row, text, *unit) for row, text in layout.around for unit in read(text)]
    if is_log:  # a line among the readings speaks only of those under it
        said = [
            each
            for each in said
            if isinstance(each[0], OtherSheetRow)
            or not layout.numbers[0] < each[0] < layout.numbers[-1]
        ]
    # A logger gives its limits and its statistics in the unit of its readings.
    stated = [each for each in said if each[3]] or (said if is_log else [])
    if len({kind(unit) for _row, _text, unit, _stated in stated}) == 1:
        row, _text, unit, _stated = stated[0]
        text = _("{heading} is read in {unit}, as this row says.")
        layout.note(row, text.format(heading=quoted(layout.headings[role].text), unit=unit))
        return unit
    for row, text, unit, _stated in stated or said:
        if kind(unit) != usual and not (
            layout.headings[role].place in _made(layout) and condition_in(text)
        ):
            raise unit_question(layout, row, text, role)
    return ""


def _made(layout: Layout) -> Sequence[int]:
    return [place for place, column in enumerate(layout.columns) if not column.letter]


def _own_unit(text: str, role: str) -> str:
    unit = other_unit_in(text)
    return "" if role != "usage" and (scale_of(unit) or (hours_in(unit) or 0) >= 1) else unit


def unit_question(layout: Layout, row: int, text: str, role: str) -> BadFile:
    cause = _(
        "{text} leaves the unit of {heading} in doubt. Give it with --column-unit {role}=UNIT."
    )
    heading = quoted(layout.headings[role].text)
    return layout.error(row, cause.format(text=quoted(text), heading=heading, role=role))
