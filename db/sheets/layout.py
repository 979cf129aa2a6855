"""Finding the table in a file, with a row for each observation and a role for each column."""

import re
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from gettext import gettext as _
from itertools import islice

from db.errors import BadFile
from db.sheets.cells import is_quantity, unit_after, word
from db.sheets.columns import SAMPLED_ROWS, Column, ExpectedColumns, Layout, Rows, Shape
from db.sheets.contents import are_words, filled, fits, is_datum, is_number, is_time
from db.sheets.grids import read_grids
from db.sheets.headings import GUESSED, LOOSE, MEASURES, is_labview_time, worded_roles
from db.sheets.reshape import STEPS
from db.sheets.reshape.blocks import unstack
from db.sheets.reshape.cell_comments import add_comments, settings_in
from db.sheets.reshape.several_sheets import conditions_of, is_part, join_sheets
from db.sheets.roles.by_heading import give_roles, missing_roles
from db.sheets.roles.choosing import check_choices, choose_headings, whole_shapes
from db.sheets.shot_details import set_details_aside
from db.sheets.source import MAX_COLUMNS, Grid, Source, letters
from db.sheets.table_start import layouts_across, layouts_down

_SEARCHED_ROWS = 500
_COUNTERPARTS = {"response": ("status", "outcome"), "value": ("temperature_c",), "time": ("hours",)}
# The first term of a distance: the table has every role and cells that suit them, only the roles,
# or not even those. Further terms break ties.
_SOUND, _WHOLE, _PARTIAL = range(3)


@dataclass
class _Candidate:
    """One way to take a grid as a table, judged on its first rows."""

    raw: Layout  # as those rows stand in the file
    understood: Layout  # with roles given, and reshaped
    rest: Iterator[Sequence[str]]  # the rows after them
    distance: tuple[float, ...]  # from a sound table: the least is the best
    head: Rows  # those first rows, from the top of the grid
    others: Sequence["_Candidate"] = ()  # worksheets that go on with its table


def find_layout(source: Source, shapes: Sequence[Shape], optional: Collection[str]) -> Layout:
    return settled_layout(source, ExpectedColumns(shapes, optional))


def settled_layout(source: Source, wanted: ExpectedColumns) -> Layout:
    """The whole table, with one column for each role. Raises a question if that is in doubt."""
    source = replace(
        source, columns=tuple((_role(role, wanted), name) for role, name in source.columns)
    )
    candidate = _search(source, wanted)
    layout = candidate.understood
    if candidate.distance[0] != _PARTIAL:
        parts = [
            _understood(_in_full(each), wanted, source) for each in (candidate, *candidate.others)
        ]
        layout = join_sheets(parts, source) if candidate.others else parts[0]
    check_choices(layout, wanted, source)
    choose_headings(layout, wanted)
    return layout


def _role(given: str, wanted: ExpectedColumns) -> str:
    """The role that the user means: "response" is "status" in a table of life times, and so on."""
    return next((r for r in (given, *_COUNTERPARTS.get(given, ())) if r in wanted.roles), given)


def nearest_layout(source: Source, wanted: ExpectedColumns) -> tuple[Layout, tuple[float, ...]]:
    """The first rows as far as they are understood, and how far that is from a sound table."""
    candidate = _search(source, wanted)
    return candidate.understood, candidate.distance


def is_partial(distance: tuple[float, ...]) -> bool:
    """Whether a table at this distance lacks a column."""
    return distance[0] == _PARTIAL


def _search(source: Source, wanted: ExpectedColumns) -> _Candidate:
    candidates: list[_Candidate] = []
    errors: list[BadFile] = []
    for grid in read_grids(source):
        # Spaces part the cells only if no true separator has met a fault or found headings.
        if grid.separator == " " and (
            (errors and not candidates) or any(map(_is_headed, candidates))
        ):
            break
        head: Rows = []
        rows = iter(grid.rows)
        try:
            head.extend(islice(rows, _SEARCHED_ROWS))
        except BadFile as error:
            if not grid.separator:
                raise
            errors.append(error)  # it may only be the wrong separator
            rows = _raising(error)
            if not head:
                continue
        candidates.append(candidate := _best_candidate(grid, head, rows, wanted, source))
        if grid.separator and candidate.distance[0] == _SOUND:
            break
    if not candidates:
        raise errors[0]
    best = min(candidates, key=lambda each: each.distance)
    if best.distance[0] == _PARTIAL:
        next(best.rest, None)  # a fault in splitting this one is the true cause
    elif not best.raw.grid.separator:
        whole = [t for t in candidates if t.distance[0] != _PARTIAL]
        best = _named_sheets(wanted, candidates) or _one_sheet(source, wanted, whole)
        best.raw.around += [
            line
            for t in candidates
            if t.distance[0] and t is not best
            for line in settings_in(t.raw.grid, t.head)
        ]
    return best


def _is_headed(candidate: _Candidate) -> bool:
    return len(filled(candidate.raw.cells)) > 1 and candidate.distance < (_PARTIAL, 1)


def _raising(error: BadFile) -> Iterator[Sequence[str]]:
    yield from ()
    raise error


def _named_sheets(wanted: ExpectedColumns, candidates: list[_Candidate]) -> _Candidate | None:
    """The worksheets as parts of one table, if each is named for its temperature or time."""
    tables = [t for t in candidates if t.distance[0] != _PARTIAL and _has_numbers(t.understood)]
    names = {tuple(conditions_of(t.raw.grid, wanted).items()) for t in tables}
    if len(names) < max(len(tables), 2) or not all(is_part(t.understood, wanted) for t in tables):
        return None
    headings = [word(text) for text in tables[0].raw.cells]
    for candidate in candidates:
        layout = candidate.understood
        alike = [word(text) for text in candidate.raw.cells] == headings
        if (
            candidate.distance[0] == _PARTIAL
            and _has_numbers(layout)
            and (alike or conditions_of(layout.grid, wanted))
        ):
            lacking = _(", ").join(missing_roles(layout, wanted.shapes))
            cause = _("it seems to go on with the other sheets, but does not give its {missing}.")
            raise layout.error(layout.row, cause.format(missing=lacking))
    return replace(tables[0], others=tables[1:])


def _one_sheet(source: Source, wanted: ExpectedColumns, candidates: list[_Candidate]) -> _Candidate:
    # A blank form, or a summary that only looks like a table, is often kept beside the results.
    candidates = [each for each in candidates if _has_numbers(each.understood)] or candidates
    plain = [each for each in candidates if _is_plain(each.understood, wanted)]
    if candidates[1:] and len(plain) == 1:
        others = _(", ").join(each.raw.grid.sheet for each in candidates if each is not plain[0])
        text = _("{path}: other sheets may hold results too. To read one, give --sheet: {names}.")
        plain[0].raw.grid.notes.append(text.format(path=source.path, names=others))
        return plain[0]
    if candidates[1:]:
        raise BadFile(
            _("{path} has a table on several sheets. Choose one with --sheet: {names}.").format(
                path=source.path, names=_(", ").join(each.raw.grid.sheet for each in candidates)
            )
        )
    return candidates[0]


def _is_plain(layout: Layout, wanted: ExpectedColumns) -> bool:
    """Whether it has a row for each observation, under the usual headings."""
    named = [role for role, found in layout.found.items() if any(h.rank <= LOOSE for h in found)]
    return layout.columns == layout.in_file and any(
        set(shape) <= set(named) for shape in wanted.shapes
    )


def _has_numbers(layout: Layout) -> bool:
    places = (place for role in MEASURES for place in layout.places(role))
    return any(is_quantity(text) for place in places for text in layout.sample(place))


def _best_candidate(
    grid: Grid, head: Rows, rest: Iterator[Sequence[str]], wanted: ExpectedColumns, source: Source
) -> _Candidate:
    """The first sound table, or else the one that comes nearest."""
    nothing = Layout(grid, 0, (), {}, [])
    best = _Candidate(nothing, nothing, rest, (_PARTIAL, 1, 1), head)
    head = [row[: MAX_COLUMNS + 1] if not any(row[MAX_COLUMNS:]) else row for row in head]
    across = layouts_across(grid, head, wanted, source) if len(head) < _SEARCHED_ROWS else iter(())
    for ways in (layouts_down(grid, head, wanted, source), across):
        for found in ways:
            try:
                understood = _understood(found, wanted, source)
            except BadFile:
                if _is_result_of(best, found):
                    continue  # what that table lacks is the true cause
                raise
            distance = _distance(understood, wanted)
            if distance < best.distance and (ways is not across or distance[0] == _SOUND):
                best = _Candidate(found, understood, rest, distance, head)
            if distance == (_SOUND, 0):
                return best
    return best


def _is_result_of(best: _Candidate, found: Layout) -> bool:
    """Whether these "headings" have numbers, and are a row of a table with most of its roles."""
    nearly_whole = best.distance[0] == _PARTIAL and best.distance[1] < 0.5
    return nearly_whole and 0 < best.raw.first <= found.row and not are_words(filled(found.cells))


def _distance(layout: Layout, wanted: ExpectedColumns) -> tuple[float, ...]:
    shapes = whole_shapes(layout, wanted)
    if not shapes:
        lacks = (sum(r not in layout.found for r in shape) / len(shape) for shape in wanted.shapes)
        return _PARTIAL, min(lacks), not layout.row, wanted.is_log and _is_among_settings(layout)
    # The end of a life, and a count of none, may be left empty throughout.
    roles = [role for role in shapes[0] if role != "end_h"]
    if wanted.is_log and is_labview_time(layout.found["time"][0].text):
        roles.remove("time")
    samples = [(role, [layout.sample(at) for at in layout.places(role)]) for role in roles]
    # A first row that suits settles it, or a short table would lose to the one under it.
    unfit = min(
        sum(not any(fits(role, cells[:size]) for cells in each) for role, each in samples)
        for size in (1, None)
    )
    if wanted.is_log:  # a summary above the log may have a time and a temperature too
        times = max(len(filled(layout.sample(at))) for at in layout.places("time"))
        unfit += times < 2 < len(filled(layout.sample(0))) or _is_among_settings(layout)
    if layout.row and not any(map(filled, layout.body)):
        unfit = 0
    guessed = all(each.rank == GUESSED for role in roles for each in layout.found[role])
    return (_WHOLE, unfit) if unfit else (_SOUND, guessed and not layout.row)


def _is_among_settings(layout: Layout) -> bool:
    """Whether these are a logger's settings: read across, or with more headings close below."""
    times, degrees = (layout.places(role) for role in ("time", "temperature_c"))
    readings = 0
    for row in layout.body[:SAMPLED_ROWS]:
        cells = dict(enumerate(row))
        timed = any(
            is_time(cells.get(at, "")) or unit_after(cells.get(at, "")) == "" for at in times
        )
        readings = (readings + 1) * (timed and any(is_number(cells.get(at, "")) for at in degrees))
        if readings > 1:
            return False
        texts = filled(row)
        worded = texts[1:] and are_words(texts) and not layout.repeats_headings(row)
        if worded and any(worded_roles(text, ["time"]) for text in texts):
            return True
    return layout.is_across


def _leave_out_cut_line(layout: Layout) -> None:
    """A log that was copied while it was being written may end in half a number."""
    *before, last = map(len, layout.body[-4:] or [()])
    if layout.grid.unfinished and len(before) == 3 and last < min(before) == max(before):
        places = layout.places("temperature_c")
        if places and last <= max(places) + 1 and is_datum((filled(layout.body[-1]) or [""])[0]):
            layout.note(layout.numbers[-1], _("left out, as the file ends in the middle of it."))
            layout.body, layout.numbers = layout.body[:-1], layout.numbers[:-1]


def _in_full(candidate: _Candidate) -> Layout:
    """Its raw layout, with the rest of the file's rows."""
    layout = candidate.raw
    if more := list(candidate.rest):
        layout.body = [*layout.body, *more]
        layout.numbers = range(layout.first, layout.first + len(layout.body))
    while layout.body and not any(layout.body[-1]):  # Excel may save a million of these
        layout.body.pop()
    layout.numbers = layout.numbers[: len(layout.body)]
    if len(layout.columns) > MAX_COLUMNS:
        cause = _("the table is too wide: it may have {limit:,} columns.")
        raise layout.error(layout.row, cause.format(limit=MAX_COLUMNS))
    # A column may have its first cell far down.
    stated = len(layout.cells) if layout.grid.separator and layout.row else MAX_COLUMNS
    width = min(max(map(len, more), default=0), stated)
    layout.columns += [Column(letters(at)) for at in range(len(layout.columns), width)]
    return layout


def _rejoin_decimal_comma(row: Sequence[str], width: int) -> Sequence[str]:
    """Some loggers end a row in a number with a decimal comma, and quote nothing."""
    if len(row) != width + 1 or not re.fullmatch(r"-?\d+,\d+", number := ",".join(row[-2:])):
        return row
    # With a number before it, the extra comma could as well belong to that.
    return row if width < 2 or row[-3].strip().lstrip("-").isdecimal() else (*row[:-2], number)


def _understood(found: Layout, wanted: ExpectedColumns, source: Source) -> Layout:
    """A copy, with roles for its columns and a row for each observation."""
    layout = replace(
        found, columns=copy(found.columns), notes=copy(found.notes), around=copy(found.around)
    )
    if source.decimal == layout.grid.separator == ",":
        layout.body = [_rejoin_decimal_comma(row, len(layout.cells)) for row in layout.body]
    layout.take_choices(source)
    set_details_aside(layout, wanted)
    layout.in_file = copy(layout.columns)
    give_roles(layout, wanted)
    if wanted.is_log:
        _leave_out_cut_line(layout)
    for step in STEPS:
        if step(layout, wanted, source):
            layout.take_choices(source, made=True)
            give_roles(layout, wanted)
    if missing_roles(layout, wanted.all_shapes) and unstack(layout, wanted, source):
        give_roles(layout, wanted)
    if add_comments(layout):
        layout.take_choices(source, made=True)
    return layout
