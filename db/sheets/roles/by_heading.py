"""Each column's role: as the user gave it, as its heading names it, or else by a guess."""

import re
from collections import defaultdict
from collections.abc import Sequence

from db.sheets.columns import SAMPLED_ROWS, Column, ExpectedColumns, Layout, Shape
from db.sheets.contents import filled, fits, is_number, mostly
from db.sheets.free_text import condition_in
from db.sheets.headings import (
    GIVEN,
    WORDED,
    Heading,
    is_labview_time,
    recognise,
    unit_in,
    worded_roles,
    words_of,
)
from db.sheets.roles.by_contents import correct_by_contents, guess_roles
from db.sheets.roles.qualifiers import NOT_MEASURED, STATISTIC, all_words, heading_of
from db.sheets.units import hours_in, is_unit, scale_of

# Roles whose headings have other meanings, so that the cells must agree.
_BY_CELLS_TOO = ("chamber", "probe", "status", "step", "sequence", "zone", "passed", "percent")


def give_roles(layout: Layout, wanted: ExpectedColumns) -> None:
    """Fill in `layout.found` with every column that could have each role."""
    settled = {column.role for column in layout.columns} & wanted.roles
    found = defaultdict(list)
    exact = {known[0] for c in layout.columns if (known := recognise(0, c.label, wanted.roles))}
    for place, column in enumerate(layout.columns):
        if column.role in wanted.roles:
            found[column.role].append(heading_of(place, column, column.role, GIVEN))
        elif not column.role:
            named = _named(layout, place, wanted, exact)
            if named and named[0] not in settled:
                found[named[0]].append(named[1])
    layout.found = dict(found)
    for role, headings in layout.found.items():
        if headings[1:] and headings[0].rank != GIVEN:
            fitting = [each for each in headings if fits(role, layout.sample(each.place))]
            layout.found[role] = fitting or headings
    correct_by_contents(layout, wanted)
    guess_roles(layout, wanted, settled)


def missing_roles(layout: Layout, shapes: Sequence[Shape]) -> list[str]:
    """What the nearest shape lacks."""
    lacks = [[role for role in shape if role not in layout.found] for shape in shapes]
    return min(zip(lacks, shapes, strict=True), key=lambda pair: len(pair[0]) / len(pair[1]))[0]


def _named(
    layout: Layout, place: int, wanted: ExpectedColumns, exact: set[str]
) -> tuple[str, Heading] | None:
    column = layout.columns[place]
    if not column.label:
        return None
    roles = set(wanted.roles)
    if NOT_MEASURED.search(all_words(column)) and (wanted.is_log or "set" not in all_words(column)):
        roles -= {"temperature_c"}
    if re.search(r"(?i)cumul|累[计积]", column.label):
        roles -= {"failed", "responses", "nonresponses", "tested", "percent", "status", "response"}
    if not wanted.is_log and (conditions := condition_in(column.label)):
        roles -= set(conditions) - ({"hours"} if _is_in_multiples(layout, column) else set())
    if STATISTIC.search(words_of(" ".join(column.texts).replace("/min", ""))):
        roles -= {"value"} if column.span or column.texts[1:] else set()
    spanned = [column.span] if column.span and filled(layout.sample(place)) else []
    # With no heading of its own, a column continues only one that can be repeated.
    texts = [*reversed(column.texts), *spanned]
    if not column.texts:
        roles &= {"value", "temperature_c"} if fits("value", layout.sample(place)) else set()
    for text in texts:
        if is_unit(text) and text is not texts[-1]:
            continue
        if known := recognise(place, text, roles):
            role, heading = known
            if role not in _BY_CELLS_TOO or _suits(role, text, layout.sample(place)):
                return role, heading_of(place, column, role, heading.rank, heading.unit)
    for text in texts:
        for role in sorted(
            worded_roles(text, roles), key=lambda each: len(text) == 1 and each in exact
        ):
            # The second group may begin far down.
            rows = None if role in ("group", "lot") else SAMPLED_ROWS
            if _suits(role, text, layout.sample(place, rows)):
                return role, heading_of(place, column, role, WORDED)
    return None


def _is_in_multiples(layout: Layout, column: Column) -> bool:
    """As "Time (1000 h)" is, unless other headings name other times."""
    alone = sum("hours" in condition_in(each.label) for each in layout.columns) == 1
    return alone and bool(re.search(r"[(\[/] ?10{2,6} ?h", column.label))


def _suits(role: str, text: str, cells: Sequence[str]) -> bool:
    if role == "chamber":  # it may be left empty
        return fits(role, cells) or not filled(cells)
    if role == "time" and (
        hours_in(unit_in(text)) or is_labview_time(text)
    ):  # counted from the start
        return mostly(is_number, cells)
    return fits(role, cells) and _unit_agrees(role, text)


def _unit_agrees(role: str, text: str) -> bool:
    unit = unit_in(text)
    if role == "probe":
        return len(text) == 1 or not scale_of(unit)
    if role in ("responses", "nonresponses", "tested", "failed", "passed", "count"):
        return "%" not in text and (not unit or len(unit) == 1 or unit == "pcs")
    if role == "hours":  # "Delay time (ms)" is a measured value
        return not unit or (hours_in(unit) or 0) >= 1 / 60
    if role == "temperature_c":
        return not unit or bool(scale_of(unit))
    return role != "response" or len(unit) < 2
