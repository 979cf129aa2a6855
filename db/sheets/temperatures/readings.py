"""A logger's file as one probe's readings in °C, with gaps where the probe was at fault."""

import re
from bisect import bisect
from contextlib import suppress
from dataclasses import dataclass
from gettext import gettext as _
from itertools import pairwise
from statistics import median

from db.errors import BadFile
from db.sheets.cells import UNWORKED, BadCell, quoted, quoted_list, tidy, unit_after, word
from db.sheets.columns import ExpectedColumns
from db.sheets.contents import is_time
from db.sheets.free_text import scales_in
from db.sheets.headings import unit_in, words_of
from db.sheets.layout import is_partial, nearest_layout
from db.sheets.roles.choosing import names_chamber
from db.sheets.source import Sheet, Source
from db.sheets.table import Table
from db.sheets.temperatures.timestamps import seconds_in
from db.sheets.times import has_clock
from db.sheets.units import ABSOLUTE_ZERO_C, from_scale, is_unit, scale_of
from db.sheets.unused_columns import note_unused, split_question, splits

LOG = ExpectedColumns(
    [("time", "temperature_c")], ("date", "half_day", "zone", "chamber", "probe", "unit", "tested")
)

_HOTTEST_C = 1000
# What instruments give for an open or shorted probe: the end of a range, or of a register.
_FAULT_CODES = frozenset(
    {
        *(-999.9, -999, -327.68, -327.67, -270, -250, -242.02, -242, -200, -199.9, -128, -127),
        *(-100, -99.99, -99.9, -99, -88.8),
        *(327.67, 327.68, 655.35, 850, 888, 888.8, 988.79, 999, 999.9, 999.99, 1000),
    }
)
_LARGEST_STEP_C = 40  # a chamber that truly reaches such a value comes near it first
_FAULT_WORD = re.compile(r"(?i)\D*|(e|er|err|error|fault|sensor error|#div/)\W{0,2}\d+\W?")
_STATE = re.compile(
    r"\b(status|state|alarm\w*|alert|event|door|heater|relay|mode|step|flag|output)\b|状态|报警"
)


@dataclass(frozen=True)
class Temperatures(Sheet):
    rows: tuple[int, ...]
    at: tuple[float, ...]  # seconds since 1970 in UTC, rising
    temperature_c: tuple[float, ...]


def read_temperatures(source: Source, chamber: str = "") -> Temperatures:
    """Those of `chamber`, if the sheet has several."""
    table = Table(source, *LOG.shapes, optional=LOG.optional, chamber=chamber)
    if table.simulated:  # a reading in the record has no such mark
        cause = _("these temperatures are simulated, and cannot stand for a chamber's.")
        raise table.error(table.heading_row, cause)
    _fill_dates(table)
    _leave_out_other_quantities(table)
    _take_one_probe(table, chamber)
    _follow_changes_of_unit(table)
    table.leave_out_empty("temperature_c")
    _leave_out_faults(table)
    celsius, seconds = table.celsius(), seconds_in(table)
    _refuse_mixed_probes(table, seconds, celsius)
    readings: dict[float, tuple[int, float]] = {}
    repeats = []
    for at, row, degrees in zip(seconds, table.rows, celsius, strict=True):
        if degrees > _HOTTEST_C:
            cause = _(
                "no chamber is at {degrees:g} °C. If the probe was open, give --skip-row {row}."
            )
            raise table.error(row, cause.format(degrees=degrees, row=row))
        first, known = readings.setdefault(at, (row, degrees))
        if known != degrees:
            cause = _("row {other} has the same time and another temperature.")
            if not table.has("date") and not any(map(has_clock, table.raw("time")[:20])):
                cause += " " + _("If a column has the time of day, give --column time=HEADING.")
            raise table.error(row, cause.format(other=first))
        if first != row:
            repeats.append((row, _("left out, as it repeats row {other}.").format(other=first)))
    table.note_rows(repeats)
    note_unused(table)
    times = tuple(sorted(readings))
    rows, celsius = zip(*(readings[at] for at in times), strict=True)
    return Temperatures(table.notes, rows, times, celsius)


def is_log(source: Source) -> bool:
    """Whether it has a log's headings, and is no sheet of pulls with the time of each."""
    try:
        layout, distance = nearest_layout(source, LOG)
    except BadFile:
        return False
    times = (text for place in layout.places("time") for text in layout.sample(place, 20))
    return not is_partial(distance) and "tested" not in layout.found and any(map(is_time, times))


def _fill_dates(table: Table) -> None:
    """A date may stand only beside its day's first reading."""
    if table.has("date") and table.raw("date")[0]:
        table.unmerge("date", surely=True)


def _leave_out_other_quantities(table: Table) -> None:
    """Humidity may share the column, with its own unit beside it."""
    units = table.texts("unit")
    if table.has("unit") and not any(map(is_unit, set(units))):
        table.drop_role("unit")  # it says which unit was logged
    others = {unit for unit in set(units) if is_unit(unit) and not scale_of(unit)}
    if others and any(map(scale_of, set(units))):
        _leave_out_all(
            table,
            [unit in others for unit in units],
            _("left out, like all rows that are not in degrees."),
        )


def _follow_changes_of_unit(table: Table) -> None:
    """A line among the readings may name another unit, which their jump then bears out."""
    texts, times = list(table.raw("temperature_c")), table.raw("time")
    empty = [at for at, text in enumerate(texts) if not text] if "" in texts else []
    lines = [(table.rows[at], times[at]) for at in empty] + table.remarks()
    said = sorted(
        {
            (row, unit)
            for row, text in lines
            if table.rows[0] < row < table.rows[-1]
            for unit, stated in scales_in(text)
            if stated
        }
    )
    if not said:
        return
    before = scale_of(table.stated_unit("temperature_c")) or "C"
    texts = list(table.raw("temperature_c"))
    bare = [at for at, text in enumerate(texts) if unit_after(text) == ""]
    rows = [table.rows[at] for at in bare]
    starts = {0: before}
    for row, unit in said:
        if 0 < (first := bisect(rows, row - 1)) < len(bare):
            try:
                numbers = [table.number(texts[at]) for at in bare[first - 1 : first + 1]]
            except BadCell:
                continue  # and it is refused with the rest of its column
            last, after = from_scale(numbers[0], before), scale_of(unit) or before
            if abs(from_scale(numbers[1], after) - last) < abs(
                from_scale(numbers[1], before) - last
            ):
                starts[first] = before = after
                table.note(row, _("from here on the readings are in {unit}.").format(unit=unit))
    if len(starts) > 1:
        for count, at in enumerate(bare):
            before = starts.get(count, before)
            texts[at] += f" {before}"
        table.rewrite("temperature_c", texts)


def _leave_out_all(table: Table, gone: list[bool], why: str) -> None:
    if any(gone):
        table.note(table.rows[gone.index(True)], why)
        table.leave_out({at: "" for at, each in enumerate(gone) if each})


def _take_one_probe(table: Table, chamber: str) -> None:
    for role in ("chamber", "probe"):
        if not table.has(role) or table.is_settled(role):
            continue
        names = table.labels(role)
        distinct = list(filter(None, dict.fromkeys(names)))
        own = [name for name in distinct if name == chamber] or [
            name
            for name in distinct
            if word(name) == word(chamber) or (not distinct[1:] and _may_be(chamber, name))
        ]
        if len(own) == 1:
            _leave_out_all(
                table,
                [name != own[0] for name in names],
                _("left out, like all rows of other chambers."),
            )
        elif chamber and distinct and (role == "chamber" or _is_another(chamber, distinct[0])):
            cause = _(
                "no row is of {name}: {heading} has {values}. To take some all the same, give "
                "--where '{option}={value}'."
            )
            place = table.place(role)
            raise table.error(
                table.heading_row,
                cause.format(
                    name=chamber,
                    heading=table.column(place).named(),
                    values=quoted_list(distinct),
                    option=table.option(place),
                    value=distinct[0],
                ),
            )
        elif distinct[1:]:
            raise split_question(table, table.place(role), names)
    place = table.place("temperature_c")
    titles = " | ".join([table.heading("temperature_c"), *(text for _row, text in table.remarks())])
    chosen = table.column(place).role or table.source.where or table.has("chamber")
    if not chosen and any(
        _is_another(chamber, each) for each in (table.heading("temperature_c"), titles)
    ):
        cause = _(
            "{heading} seems to be of another chamber than {name}. To take it all the same, give "
            "--column 'temperature_c={option}'."
        )
        raise table.error(
            table.heading_row,
            cause.format(
                heading=table.column(place).named(), name=chamber, option=table.option(place)
            ),
        )


def _may_be(chamber: str, name: str) -> bool:
    """As "1" and "Oven 1 (left)" may both be Oven 1."""
    return names_chamber(chamber, name) or names_chamber(name, chamber)


def _is_another(chamber: str, text: str) -> bool:
    """As "Oven B" is beside "Oven A"."""
    *kind, own = words_of(chamber).split() or [""]
    if not kind or not re.fullmatch(r"[a-z]|\d+", own):
        return False
    other = "[a-z]" if own.isalpha() else rf"\d{{{len(own)}}}"
    alike = re.search(rf"\b{re.escape(' '.join(kind))} ({other})\b", words_of(text))
    return bool(alike and not names_chamber(chamber, text) and alike[1] != word(unit_in(text)))


def _leave_out_faults(table: Table) -> None:
    """A probe's fault word or code is a gap. A value that the readings lead up to is kept."""
    table.stated_unit("temperature_c")
    texts = table.raw("temperature_c")
    numbers, words = {}, set()
    for text in set(texts):
        if unit_after(text) is None:
            # A heading that comes again may bring another unit, and so is left to be refused.
            if (
                _FAULT_WORD.fullmatch(tidy(text))
                and not scale_of(unit_in(text))
                and text != UNWORKED
            ):
                words.add(text)
        else:
            with suppress(BadCell):
                numbers[text] = table.number(text)
    unit = scale_of(table.stated_unit("temperature_c"))
    celsius = {
        text: from_scale(number, scale_of(unit_after(text) or "") or unit)
        for text, number in numbers.items()
    }
    coded = {
        t
        for t, c in celsius.items()
        if {numbers[t], round(c, 1)} & _FAULT_CODES and not (unit == "K" and 200 < numbers[t] < 500)
    }
    beyond = {t for t, c in celsius.items() if not ABSOLUTE_ZERO_C < c <= _HOTTEST_C}
    if not (words or coded or beyond):
        return
    sound = [
        (at, celsius[t])
        for at, t in enumerate(texts)
        if t in celsius and t not in coded and t not in beyond
    ]
    if not sound:
        if texts[0].strip() and (words or not beyond):
            cause = _("no row has a temperature: {text} is a fault's word or code.")
            raise table.cell_error("temperature_c", 0, cause.format(text=quoted(texts[0])))
        return
    ordinary = median(degrees for _at, degrees in sound) < _HOTTEST_C / 2
    places = [at for at, _degrees in sound]
    why = _("left out as a gap, since {text} is a probe's fault.")
    gaps = {}
    for at, text in enumerate(texts):
        if text in coded and text not in beyond:
            after = bisect(places, at)
            near = sound[max(after - 1, 0) : after + 1]
            if any(abs(celsius[text] - degrees) <= _LARGEST_STEP_C for _at, degrees in near):
                continue
        elif text not in words and not (text in beyond and ordinary):
            continue
        if re.match(r"\D*$", table.raw("time")[at]):
            continue  # the headings of another table, which the reading must not run into
        gaps[at] = why.format(text=quoted(text))
    table.leave_out(gaps)


def _refuse_mixed_probes(table: Table, seconds: list[float], celsius: tuple[float, ...]) -> None:
    """Under any heading, names that take turns, or that each go through the same hours."""
    for place in table.unused(unsettled=True):
        if _STATE.search(words_of(table.column(place).label)) or not (
            names := splits(table, place)
        ):
            continue
        changes = [
            (a, b)
            for (one, a), (other, b) in pairwise(zip(names, seconds, strict=True))
            if one != other
        ]
        distinct = len(set(names))
        turns = len(changes) >= 3 and all(
            a == b for a, b in zip(names, names[distinct:], strict=False)
        )
        if turns and unit_after(names[0]) is not None:  # a whole number may alternate by chance
            turns = abs(median(celsius[::distinct]) - median(celsius[1::distinct])) > 1
        measured = unit_in(table.column(place).label) or any(
            re.search(r"\d[.,]\d", name) for name in set(names)
        )
        rising = seconds[0] <= seconds[1]
        again = any(b <= a if rising else b >= a for a, b in changes)
        mixed = 2 * len(changes) > len(names) > 8 and unit_after(names[0]) is None
        if not measured and (again or mixed or (turns and len(names) >= 3 * distinct)):
            raise split_question(table, place, names)
