"""Where a table may begin: its row of headings, with the rows over and under that belong to it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from gettext import gettext as _
from itertools import accumulate, chain, pairwise, takewhile, zip_longest

from db.sheets.cells import DASHES, is_outcome, quantity, tidy, unit_after, word
from db.sheets.columns import Column, ExpectedColumns, Layout, Rows
from db.sheets.contents import (
    ENDINGS,
    as_line,
    counts_up,
    filled,
    is_datum,
    is_number,
    is_plain_outcome,
    is_time,
)
from db.sheets.free_text import condition_in
from db.sheets.headings import likeliest_role, recognise, unit_in, worded_roles
from db.sheets.source import MAX_COLUMNS, CellLocation, Grid, Source, letters
from db.sheets.units import is_unit, scale_of

_MOST_HEADING_ROWS = 12
_MOST_TRIED = 40
_SEARCHED_CELLS = 10_000  # so that a wide sheet with no table is refused as quickly as a narrow one
_TRIED_COLUMNS = 1_000


def layouts_down(
    grid: Grid, head: Rows, wanted: ExpectedColumns, source: Source
) -> Iterator[Layout]:
    """Each way to take these rows as a table, from the top. The last has no headings."""
    scores: dict[int, float] = {}

    def score(at: int) -> float:
        if at not in scores:
            scores[at] = _score(head[at], wanted, source)
        return scores[at]

    tried = 0
    cells = accumulate(len(row) - row.count("") for row in head)
    searched = head[: 1 + sum(1 for _row in takewhile(_SEARCHED_CELLS.__gt__, cells))]
    for at, row in enumerate(searched):
        if tried < _TRIED_COLUMNS and score(at):
            first = _first_result(head, at, wanted)
            best = all(score(below) < score(at) for below in range(at + 1, first))
            if wanted.is_log:  # a list of channels, parted from the true headings by a title
                gap = (
                    next((n for n in range(at, first) if len(filled(head[n])) < 2), first)
                    if first < len(head)
                    else first
                )
                best = best and not any(score(below) >= 1 for below in range(gap + 1, first))
            if best and not (first < len(head) and score(first) > score(at)):
                tried += max(len(filled(row)), _TRIED_COLUMNS // _MOST_TRIED)
                found = _layout(grid, head, at, first)
                yield _with_upper_headings(found) if wanted.is_log else found
    results = (at for at, row in enumerate(searched) if sum(map(is_datum, row[:MAX_COLUMNS])) > 1)
    if (start := next(results, None)) is not None:
        if start and len(filled(head[start - 1])) > 1:
            yield _layout(grid, head, start - 1, start)
            if wanted.is_log and len(head[start - 1]) == len(head[start]):
                return
        yield _layout(grid, head, -1, start)


def _with_upper_headings(layout: Layout) -> Layout:
    """Tell equal headings apart, such as the PV of two loops, by what stands over them."""
    labels = Counter(column.label for column in layout.columns)
    layout.columns = [
        replace(column, span=column.above)
        if labels[column.label] > 1 and column.texts and column.above
        else column
        for column in layout.columns
    ]
    return layout


def layouts_across(
    grid: Grid, head: Rows, wanted: ExpectedColumns, source: Source
) -> Iterator[Layout]:
    """Each way to take these rows as a table written across, with its headings down the side."""
    lines = [at for at, row in enumerate(head) if len(filled(row)) > 1]
    if len(lines) < 2:
        return
    rows: Rows = list(zip_longest(*(head[at] for at in lines), fillvalue=""))
    lone = {at: tidy(" ".join(row)) for at, row in enumerate(head) if len(filled(row)) == 1}
    for layout in layouts_down(grid, rows[:MAX_COLUMNS], wanted, source):
        if not layout.row or layout.first > 4:
            return
        layout.columns = [
            Column(str(at + 1), column.texts, above=column.above or lone.get(at - 1, ""))
            for at, column in zip(lines, layout.columns, strict=False)
        ]
        layout.body = rows[layout.first - 1 :]
        layout.numbers = [
            CellLocation(lines[0] + 1, letters(at)) for at in range(layout.first - 1, len(rows))
        ]
        layout.row, layout.around = lines[0] + 1, [(at + 1, text) for at, text in lone.items()]
        layout.notes = []
        layout.note(layout.row, _("the table is read across, with its headings down the side."))
        layout.note_rows((at + 1, _("left out, as it holds no result.")) for at in lone)
        yield layout


def _score(cells: Sequence[str], wanted: ExpectedColumns, source: Source) -> float:
    """How many of the roles a row names. Those that no table needs count for little."""
    texts = filled(cells[:MAX_COLUMNS])
    if len(texts) < 2 and not (texts and len(cells) > 1):
        return 0
    given = {word(name): role for role, name in source.columns}
    roles = set()
    for text in {text for text in texts if not text[-1].isdigit() or not text[0].isdigit()}:
        if word(text) in given:
            roles.add(given[word(text)])
        elif known := recognise(0, text, wanted.roles):
            roles.add(known[0])
        elif not is_datum(text) or (is_outcome(text) and not any(map(is_number, texts))):
            roles.update(worded_roles(text, wanted.roles)[:1])
            if "temperature_c" in wanted.roles and len(text) > 1 and scale_of(unit_in(text)):
                roles.add("temperature_c")
    if wanted.is_log and any(
        _is_timestamp(text) or re.fullmatch(r"-?\d+[.,]\d+", text) for text in texts
    ):
        return 0
    if "hours" in wanted.roles:  # a column for each temperature, or for each time
        named = Counter(role for text in texts[:100] for role in condition_in(text))
        roles.update(role for role, count in named.items() if count > 1)
    needed = roles.intersection(chain(*wanted.all_shapes, ["date", "sequence"]))
    score = len(needed) + len(roles - needed) / 20
    if any(
        len(text) > 1 and is_unit(text) and not recognise(0, text, wanted.roles) for text in texts
    ):
        score *= 0.4  # it is more likely a row of units
    return score or int("stimulus" in wanted.roles and len(texts) > 4 and counts_up(texts))


def _first_result(head: Rows, at: int, wanted: ExpectedColumns) -> int:
    """The first row under the headings at `at` that is no further tier of them."""
    below = range(at + 1, min(at + _MOST_HEADING_ROWS, len(head)))
    if wanted.is_log:
        timed = (row for row in below if any(map(_is_timestamp, head[row][:MAX_COLUMNS])))
        first = next(timed, None)
        # Rows of numbers are never headings, though a row of serial numbers has a name before it.
        if first and not any(is_datum((filled(row) or [""])[0]) for row in head[at + 1 : first]):
            return first
    results = (
        row
        for row in below
        if not _is_subheading(head[row], head[at]) or _has_outcome(head, at, row)
    )
    return next(results, below.stop)


def _has_outcome(head: Rows, at: int, row: int) -> bool:
    """A result whose number is missing may look like a row of units, but for its outcome."""
    headings = [tidy(text) for text in head[at][:MAX_COLUMNS]]
    under = head[row + 1] if row + 1 < len(head) else ()
    for place, (heading, text, lower) in enumerate(zip(headings, head[row], under, strict=False)):
        # "Result" may span "Fired" and "Not fired", or stand over "Fired" and then X and O.
        spans = headings[place + 1 : place + 2] in ([""], [heading]) and head[row][place + 1 :]
        if (
            all(is_plain_outcome(each) or word(each) in ENDINGS for each in (text, lower))
            and (len(word(text)) == 1) == (len(word(lower)) == 1)
            and not spans
            and likeliest_role(heading, ["response", "status", "outcome"])
        ):
            return True
    return False


def _is_timestamp(text: str) -> bool:
    return is_time(text) and not text.strip().isdecimal()


def _is_subheading(cells: Sequence[str], main: Sequence[str]) -> bool:
    pairs = [(tidy(a), tidy(b)) for a, b in zip_longest(cells[:MAX_COLUMNS], main, fillvalue="")]
    own = [text for text, over in pairs if text not in (*DASHES, over, "1/0", "0/1")]
    if not own:
        return False
    lead, over_lead = next((pair for pair in pairs if pair[1]), ("", ""))
    spanned = lead in ("", over_lead) and any(text and not over for text, over in pairs)
    data = [text for text in own if is_datum(text) and not (is_unit(text) or is_outcome(text))]
    if not data:
        units = any(is_unit(text) or text[0] in "([/" or unit_in(text) for text in own[:50])
        if len(own) == 1 and lead and lead != over_lead:  # or it is a title
            return is_unit(own[0].strip("()[]/"))
        return units or spanned or (len(own) > 1 and lead in ("", over_lead))
    # Numbers of shots or samples, times or temperatures, under one heading for them all.
    if not spanned or len(data) < 2 or not all(unit_after(text) is not None for text in data):
        return False
    if all(map(unit_after, data)):
        return len(set(data)) > 1 and all(is_unit(unit_after(text) or "") for text in data)
    try:
        numbers = [quantity(text, ".")[0] for text in data]
    except ValueError:
        return False
    under = [over for text, over in pairs if text in data]
    rising = all(a < b for a, b in pairwise(numbers)) and not any(under[1:])
    return rising or (counts_up(data) and len(data) > 2) or _cycles(numbers)


def _cycles(numbers: Sequence[float]) -> bool:
    """As 1, 2, 3, 1, 2, 3 does."""
    return numbers[:2] == [1, 2] and all(b in (1, a + 1) for a, b in pairwise(numbers))


def _layout(grid: Grid, head: Rows, at: int, first: int) -> Layout:
    """With the headings in the row `at`, counting from 0, or with none if that is negative."""
    main = _with_units_joined(head[at], head[first : first + 2]) if at >= 0 else []
    under = [row for row in head[at + 1 : first] if at >= 0 and not _is_section_mark(row)]
    over = head[at - 1] if at > 0 else ()
    body = head[first:]
    stated = max(map(len, [main, *under])) if grid.separator and at >= 0 else MAX_COLUMNS + 1
    width = min(stated, max(map(_used_width, [main, *under, over, *body])), MAX_COLUMNS + 1)
    tiers = [[tidy(text) for text in (*row, *[""] * width)[:width]] for row in (over, main, *under)]
    # A title, or a setting with its value, is no tier of the headings.
    is_tier = len(filled(over)) > 1 or (bool(filled(over)) and not tiers[0][0])
    columns, span, above, shown = [], "", "", False
    for place, (upper, own, *lower) in enumerate(zip(*tiers, strict=True)):
        if is_tier and upper and not own and not any(lower):
            own, shown = upper, True
        unbroken = any(lower) or any(place < len(row) and row[place] for row in body)
        span = own or (span if unbroken else "")
        above = (upper or above) if is_tier else ""
        texts = tuple(dict.fromkeys(text for text in (own, *lower) if text not in DASHES))
        higher = filled(
            [row[place] for row in head[max(at - 5, 0) : max(at, 0)] if 0 < place < len(row)]
        )
        columns.append(
            Column(letters(place), texts, "" if own else span, above, higher=tuple(higher))
        )
    cells = [*main, *[""] * (min(stated, width) - len(main))]
    layout = Layout(grid, at + 1, cells, {}, body, first + 1, columns=columns)
    layout.numbers = range(first + 1, len(head) + 1)
    outside = head[: at if at >= 0 else first]
    layout.around = [(n, as_line(row)) for n, row in enumerate(outside, 1) if filled(row)]
    if rows := [number for number, _text in layout.around if not (shown and number == at)]:
        text = _("left out, as it is above the headings.")
        if rows[1:]:
            text = _("left out, like all down to row {last}, as it is above the headings.")
        layout.note(rows[0], text.format(last=rows[-1]))
    for number, row in enumerate(head[at + 1 : first] if at >= 0 else (), at + 2):
        if any(is_unit(text.strip("()[]/")) for text in filled(row)):
            layout.note(number, _("read as the columns' units."))
        elif filled(row):
            layout.note(number, _("read as part of the headings."))
    return layout


def _with_units_joined(headings: Sequence[str], rows: Rows) -> list[str]:
    """Delta OHM gives each heading after the first two cells, its name and its unit: "Ta;C"."""
    names, units = headings[1::2], headings[2::2]
    pairs = _used_width(headings) // 2
    if (
        pairs < 2
        or any(map(scale_of, names))
        or not any(map(scale_of, units))
        or {_used_width(row) for row in rows} != {1 + pairs}
    ):
        return list(headings)
    joined = zip_longest(names[:pairs], units[:pairs], fillvalue="")
    return [headings[0], *(f"{name} ({unit})" if unit else name for name, unit in joined)]


def _is_section_mark(cells: Sequence[str]) -> bool:
    return len(texts := filled(cells)) == 1 and bool(re.match(r"\[#|[-=*]{3}", texts[0]))


def _used_width(cells: Sequence[str]) -> int:
    return next((at + 1 for at in range(len(cells) - 1, -1, -1) if cells[at].strip()), 0)
