"""Roles that a column's cells or unit show, where its heading is silent or ambiguous."""

import re
from collections.abc import Callable, Sequence

from db.sheets.cells import unit_after, word
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import (
    counts_up,
    filled,
    fits,
    is_count,
    is_mark,
    is_number,
    is_plain_outcome,
    mostly,
)
from db.sheets.free_text import condition_in, scales_in
from db.sheets.headings import (
    GIVEN,
    GUESSED,
    LOOSE,
    recognise,
    unit_in,
    worded_roles,
    words_of,
)
from db.sheets.roles.qualifiers import INCIDENTAL, NOT_MEASURED, all_words, heading_of
from db.sheets.times import has_clock, has_date
from db.sheets.units import hours_in, is_stimulus_unit, is_unit, scale_of

_NOT_VALUES = ("tested", "failed", "passed", "status", "group", "lot")
_PROBE = re.compile(r"(t|tc|rtd|probe|sensor|thermocouple|oven|chamber|探头|烘箱)( \d+| [a-z])?")
_ACTUAL = re.compile(
    r"actual( value)?|measured( value)?|process value|ist(wert)?|实[际测]值?|测量值"
    r"|(loop|zone|controller|oven|chamber)( \d+)? pv|pv \d+"
)


def correct_by_contents(layout: Layout, wanted: ExpectedColumns) -> None:
    """Use the cells to settle an ambiguous heading such as "Date", "Fired" or "n"."""
    found = layout.found

    def move(old: str, new: str, test: Callable[[list[str]], object]) -> None:
        for each in list(found.get(old, ())):
            if (
                (each.rank != GIVEN or new == "status")
                and new in wanted.roles
                and test(layout.sample(each.place))
            ):
                found[old].remove(each)
                found.setdefault(new, []).append(each)
        if not found.get(old, True):
            del found[old]

    if wanted.is_log:
        # A time of day that cannot be read must be refused, and not give way to the date.
        timed = any(mostly(_has_hour, layout.sample(place)) for place in layout.places("time"))
        if timed:
            move("time", "date", lambda cells: mostly(_is_day, cells))
        else:
            move("date", "time", lambda cells: "time" not in found or not mostly(_is_day, cells))
    if "responses" not in found and ("tested" in found or "nonresponses" in found):
        move("response", "responses", lambda cells: _are_counts(cells))
    if "response" not in found and not {"tested", "nonresponses", "percent"} & set(found):
        move(
            "responses",
            "response",
            lambda cells: all(map(is_mark, filled(cells))) and filled(cells),
        )
    if "shot" not in found:
        move("tested", "shot", lambda cells: "response" in found and counts_up(cells))
    for role in ("failed", "responses"):
        if "tested" in found and [each.unit for each in found.get(role, ())] == ["%"]:
            move(role, "percent", lambda _cells: True)
    # Beside a count of suspensions, 0 and 1 are counts too.
    counted = any(re.search(r"(?i)suspen|censor", each.label) for each in layout.columns)
    if not {"tested", "passed", "status"} & set(found) and not counted:
        move("failed", "status", lambda cells: all(fits("status", [t]) for t in filled(cells)))
    if "status" in found and "failed" not in found and "count" not in found:
        move("tested", "count", lambda _cells: True)


def _has_hour(text: str) -> bool:
    return has_clock(text) or bool(re.search(r"\d:\d\d", text))


def _is_day(text: str) -> bool:
    return has_date(text) and not has_clock(text.removesuffix(" 00:00:00"))


def _are_counts(cells: Sequence[str]) -> bool:
    return mostly(is_count, cells) and any(t.isdecimal() and not is_mark(t) for t in filled(cells))


def guess_roles(layout: Layout, wanted: ExpectedColumns, settled: set[str]) -> None:
    """Roles that no heading names, for columns whose units or cells leave no doubt."""

    def give(role: str, test: Callable[[Column, list[str]], object], *, only: bool = False) -> None:
        if role not in wanted.roles or role in settled:
            return
        places = [at for at in layout.without_role() if test(layout.columns[at], layout.sample(at))]
        for place in places if len(places) == 1 or not only else ():
            heading = heading_of(place, layout.columns[place], role, GUESSED)
            layout.found.setdefault(role, []).append(heading)

    def lacks(role: str) -> bool:
        return not any(fits(role, layout.sample(place)) for place in layout.places(role))

    if wanted.is_log:
        if lacks("time"):
            give("time", lambda _column, cells: mostly(has_clock, cells))
        if lacks("time") and "time" not in layout.found:  # a short log, with a long report under it
            give("time", lambda _column, cells: cells[2:] and all(map(has_clock, cells[:3])))
        if "date" not in layout.found:
            give("date", lambda _column, cells: mostly(_is_day, cells))
        if "half_day" not in layout.found:
            give("half_day", lambda _column, cells: fits("half_day", cells))
        give(
            "temperature_c", lambda c, cells: _in_degrees(c, cells) or _is_chamber(c, cells, wanted)
        )
        give(
            "temperature_c",
            lambda c, cells: (
                _ACTUAL.fullmatch(words_of(c.label))
                and not _units(c, cells)
                and mostly(is_number, cells)
            ),
        )
        if all(each.rank > LOOSE for each in layout.found.get("temperature_c", ())):
            give("temperature_c", _is_probe)
        if lacks("temperature_c") and _speaks_of_degrees(layout):
            give(
                "temperature_c",
                lambda c, cells: _is_bare_reading(c, cells) and not _in_other_unit(layout, c),
            )
        return
    if not layout.row:
        return
    if lacks("temperature_c"):
        give("temperature_c", lambda c, cells: _in_degrees(c, cells) and not condition_in(c.label))
    if lacks("hours") and "start_h" not in layout.found:
        give("hours", _in_hours)
    if not {"response", "responses", "sequence"} & set(layout.found):
        give("response", lambda _column, cells: mostly(is_plain_outcome, cells), only=True)
    if "stimulus" not in layout.found and {"response", "responses"} & set(layout.found):
        give("stimulus", _is_level, only=True)
    if "value" not in layout.found and {"temperature_c", "hours"} <= set(layout.found):
        give("value", _is_measured, only=True)
    give(
        "percent",
        lambda c, _cells: "%" in c.label and worded_roles(c.label, ["responses", "failed"]),
    )


def _units(column: Column, cells: Sequence[str]) -> list[str]:
    own = unit_after((filled(cells) or [""])[0]) or ""
    return list(filter(None, (*map(unit_in, (*reversed(column.texts), column.span)), own)))


def _in_degrees(column: Column, cells: Sequence[str]) -> bool:
    units = _units(column, cells) or [unit_in(column.above)]
    measured = not NOT_MEASURED.search(all_words(column))
    return any(map(scale_of, units)) and measured and fits("temperature_c", cells)


def _is_chamber(column: Column, cells: Sequence[str], wanted: ExpectedColumns) -> bool:
    named = wanted.chamber and word(column.label) == word(wanted.chamber)
    return bool(named) and fits("temperature_c", cells)


def _is_probe(column: Column, cells: Sequence[str]) -> bool:
    """A probe's name over readings, which have decimals as its number would not."""
    named = _PROBE.fullmatch(words_of(column.label)) and not _units(column, cells)
    return bool(named) and mostly(is_number, cells) and not fits("probe", cells)


def _speaks_of_degrees(layout: Layout) -> bool:
    units = (
        text
        for place in layout.without_role() + layout.places("unit")
        for text in layout.sample(place)
    )
    return any(map(scale_of, units)) or any(scales_in(text) for _row, text in layout.around)


def _in_other_unit(layout: Layout, column: Column) -> bool:
    """Whether the column to its right gives it a unit that is no temperature's."""
    units = set(filled(layout.sample(layout.columns.index(column) + 1)))
    return bool(units) and all(map(is_unit, units)) and not any(map(scale_of, units))


def _is_bare_reading(column: Column, cells: Sequence[str]) -> bool:
    other = NOT_MEASURED.search(all_words(column)) or _units(column, cells)
    named = worded_roles(column.label, ["value", "probe"]) or re.search(r"\d|^$", column.label)
    return bool(named) and not other and mostly(is_number, cells) and not counts_up(cells)


def _in_hours(column: Column, cells: Sequence[str]) -> bool:
    long = any((hours_in(unit) or 0) >= 1 for unit in _units(column, cells))
    return long and not condition_in(column.label) and fits("hours", cells)


def _is_level(column: Column, cells: Sequence[str]) -> bool:
    return any(map(is_stimulus_unit, _units(column, cells))) and mostly(is_number, cells)


def _is_measured(column: Column, cells: Sequence[str]) -> bool:
    """Whether it holds numbers that were measured, and not counted or given out."""
    words = words_of(column.label).replace("resistance", "r").replace("time", "t")
    counted = worded_roles(column.label, _NOT_VALUES) or recognise(
        0, column.label, ["tested", "responses", "count"]
    )
    whole = all(text.isdecimal() for text in filled(cells))
    other = whole and (counted or INCIDENTAL.search(words) or counts_up(cells))
    return mostly(is_number, cells) and not other and not NOT_MEASURED.search(words)
