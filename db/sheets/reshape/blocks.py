"""Several tables in one sheet, one under another or side by side, made into one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from gettext import gettext as _
from itertools import pairwise

from db.sheets.cells import quoted, tidy
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import FRACTION, counts_up, filled, fits, is_datum, mostly
from db.sheets.free_text import condition_in
from db.sheets.headings import MEASURES, stem, unit_in, words_of
from db.sheets.source import Source
from db.sheets.totals import TOTAL
from db.sheets.units import is_unit

_NAMED = re.compile(
    r"(?i)(lot|batch|group|series|run|set|test|sample|type|product|serie|gruppe|charge|probe|sensor"
    r"|channel|logger|chamber|oven|parameter|批号|批次|组号|组别|批|组|通道)(?: ?(?:no\.?"
    r"|id|name|number))?"
    r"(?: ?[:=#|] ?(.+)| (\S{1,20})|(?<=[一-鿿])(\w{1,20}))|第? ?(\w{1,4}?) ?([组批])"
)
_PAGE = re.compile(
    r"(?i)page|continued|cont\.|date|time|checked|tested|sign|operator|note|remark|[页续注]|日期|试验员"
)


def unstack(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """Turn the title over each block of rows into a column."""
    lacking = [r for r in ("temperature_c", "hours") if r in wanted.roles and r not in layout.found]
    if wanted.is_log or "stimulus" in layout.found or "start_h" in layout.found:
        lacking = [r for r in lacking if r != "hours" and "start_h" in layout.found]
    titles = dict(_titles(layout))
    results = [at for at, row in enumerate(layout.body[:50]) if at not in titles and filled(row)]
    if not results or not (titles or lacking):
        return False
    above = [(-1, text) for _row, text in layout.around[-4:]]
    for role, said in _title_roles(layout, wanted, [*above, *titles.items()], lacking):
        opening = [at for at in said if at < results[0]]
        if not opening or (role not in lacking and (len(set(said.values())) < 2)):
            continue
        name, cells = said[max(opening)], []
        for at, row in enumerate(layout.body):
            name = said.get(at, name)
            cells.append([name if any(row) and at not in titles else ""])
        heading = _title_label(titles.get(max(said), "")) or role
        layout.append_columns([Column("", (heading,), role=role)], cells)
        layout.keep_rows(at not in said for at in range(len(cells)))
        text = _("the title over each block is read as its {column}: {names}.")
        names = _(", ").join(list(dict.fromkeys(map(quoted, said.values())))[:6])
        layout.note(layout.row, text.format(column=role, names=names))
        return True
    return False


def _titles(layout: Layout) -> Iterator[tuple[int, str]]:
    """Rows with one cell, or a name and its value, that have results below them."""
    width = len(layout.columns) - sum(not column.letter for column in layout.columns)
    leads = {row[0] for row in layout.body if row}
    keys = {text for text in leads if not text[-1:].isdigit() and _NAMED.fullmatch(f"{text}: 1")}
    keys |= {
        text for text in leads if text.endswith((":", "：")) or words_of(text) == "temperature"
    }
    last = next((at for at in range(len(layout.body))[::-1] if len(filled(layout.body[at])) > 1), 0)
    for at, row in enumerate(layout.body[:last]):
        cells = len(row) - row.count("")
        if cells == 1 or (cells == 2 and row[0] in keys and not layout.repeats_headings(row)):
            text = ": ".join(tidy(cell).rstrip(":") for cell in filled(row[: max(width, 1)]))
            if text and not TOTAL.match(text) and (condition_in(text) or not is_datum(text)):
                yield at, text


def _title_label(title: str) -> str:
    """The "Lot" of "Lot: A". Empty for a title of another form."""
    return (found[1] or found[6]) if (found := _NAMED.fullmatch(title)) else ""


def _title_value(title: str) -> str:
    """The "A" of "Lot: A", or else the whole title."""
    found = _NAMED.fullmatch(title)
    return next(filter(None, found.groups()[1:5])) if found else title


def _title_roles(
    layout: Layout,
    wanted: ExpectedColumns,
    titles: Sequence[tuple[int, str]],
    lacking: Sequence[str],
) -> Iterator[tuple[str, dict[int, str]]]:
    """Each role that the titles could have, with what they then say, by place in the body."""
    for role in lacking:
        yield role, {at: condition_in(t)[role] for at, t in titles if role in condition_in(t)}
    role = "probe" if wanted.is_log else "group"
    inside = [(at, text) for at, text in titles if at >= 0]
    if not inside or any(column.role == role for column in layout.columns):
        return
    if role in layout.found:
        role = "lot" if "lot" in wanted.roles and "lot" not in layout.found else ""
    if not role:
        return
    for key in dict.fromkeys(filter(None, (_title_label(text).lower() for _at, text in inside))):
        yield (
            role,
            {at: _title_value(text) for at, text in titles if _title_label(text).lower() == key},
        )
    # Any title will do, if it heads a table of its own or is worded like the first.
    leading = [(at, text) for at, text in inside if not _PAGE.search(text)]
    for _at, text in leading:
        alike = {a: t for a, t in titles if t.split(":")[0] == text.split(":")[0]}
        if ":" in text and len(alike) > 1:
            yield role, {a: t.split(":", 1)[-1].strip() for a, t in alike.items()}
            break
    headed = {at: text for at, text in leading if _heads_a_table(layout, at)}
    first = [text for at, text in titles if at < 0 and not _PAGE.search(text)]
    if headed and first:
        yield role, {-1: first[-1], **headed}
    elif leading and leading[0][0] == 0 and all(len(text) < 30 for _at, text in leading):
        yield role, dict(leading)


def _heads_a_table(layout: Layout, at: int) -> bool:
    below = [row for row in layout.body[at + 1 : at + 4] if filled(row)]
    return bool(below) and layout.repeats_headings(below[0])


def join_sides(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """Stack blocks that stand side by side with the same headings."""
    if wanted.is_log or not (sets := _repeated(layout, wanted)):
        return False
    layout.square()
    blocks = list(zip(*sets, strict=True))
    repeated = {place for places in sets for place in places}
    shared = [place for place in range(len(layout.columns)) if place not in repeated]
    columns = [layout.columns[place] for place in (*blocks[0], *shared)]
    columns = [replace(c, above=c.above if at >= len(sets) else "") for at, c in enumerate(columns)]
    if (
        len(sets) == 1
        and mostly(FRACTION.fullmatch, layout.sample(sets[0][0]))
        and _title_label(columns[0].label)
    ):
        columns[0] = Column(columns[0].letter, ("responses",))
    units = {
        h.place: h.unit if is_unit(h.unit) else ""
        for role in MEASURES
        for h in layout.found.get(role, ())
    }
    mixed = {
        place for places in sets if len({units.get(p) for p in places}) > 1 for place in places
    }
    added, names = _titles_of(layout, wanted, source, blocks)

    def rows() -> Iterator[tuple[int, Sequence[str]]]:
        for block, name in zip(blocks, names, strict=True):
            for at, row in enumerate(layout.body):
                own = [f"{row[p]} {units[p]}" if p in mixed and row[p] else row[p] for p in block]
                if filled(own):
                    yield layout.location(at, block[0]), (*own, *(row[p] for p in shared), *name)
        for at, row in enumerate(layout.body):
            if filled(row) and not filled([row[p] for p in repeated]):
                blank = [""] * len(sets)
                yield layout.numbers[at], (*blank, *(row[p] for p in shared), *[""] * len(added))

    layout.rearrange([*columns, *added], rows())
    text = _("{count} blocks side by side are read as one table.")
    if any(column.role == "group" for column in added):
        text = _("{count} blocks side by side are read as groups. If not so, give --blocks one.")
    layout.note(layout.row, text.format(count=len(blocks)))
    return True


def _repeated(layout: Layout, wanted: ExpectedColumns) -> list[list[int]]:
    """For each column of a block, its place in every block."""
    alike: dict[tuple[str, str], list[int]] = defaultdict(list)
    roles = {each.place: role for role, headings in layout.found.items() for each in headings}
    for place, column in enumerate(layout.columns):
        if column.texts and not column.role:
            alike[roles.get(place, ""), stem(column.texts[-1])].append(place)
    needed = set().union(*wanted.all_shapes)
    sets = [places for (role, _stem), places in alike.items() if role in needed and places[1:]]
    sets = [s for s in sets if sum(bool(filled(layout.sample(place))) for place in s) > 1]
    if not sets and "stimulus" in layout.found:  # "3/5" under "Lot A", "Lot B" and so on
        named = [
            at
            for at, column in enumerate(layout.columns)
            if _title_label(column.label) and not column.role
        ]
        tallied = [at for at in named if mostly(FRACTION.fullmatch, layout.sample(at))]
        return [tallied] if tallied[1:] else []
    if not sets or len(set(map(len, sets))) > 1:
        return []
    if len(sets) == 1:
        # A column of outcomes for each lot, beside one of levels.
        tops = {_heading_over(layout.columns[place]) for place in sets[0]}
        if (
            roles[sets[0][0]] != "response"
            or len(tops) < len(sets[0])
            or not all(map(_title_label, tops))
        ):
            return []
    others = [places for places in alike.values() if len(places) == len(sets[0])]
    return sorted(others)


def _heading_over(column: Column) -> str:
    return column.span or (column.texts[0] if column.texts[1:] else "") or column.above


def _titles_of(
    layout: Layout, wanted: ExpectedColumns, source: Source, blocks: Sequence[Sequence[int]]
) -> tuple[list[Column], list[Sequence[str]]]:
    """The columns that tell the blocks apart, and each block's cells in them."""
    columns = [[layout.columns[place] for place in block] for block in blocks]
    said = [
        " ".join((_heading_over(block[0]) or _heading_over(block[-1]), block[-1].label))
        for block in columns
    ]
    found = [
        condition_in(_heading_over(b[0]) or _heading_over(b[-1])) or condition_in(t)
        for b, t in zip(columns, said, strict=True)
    ]
    roles = [
        r for r in found[0] if r in wanted.roles - set(layout.found) and all(r in f for f in found)
    ]
    if roles:
        return [Column("", (r,), role=r) for r in roles], [[f[r] for r in roles] for f in found]
    titles = _distinct(
        [[_title_value(_heading_over(block[at])) for block in columns] for at in (0, -1)]
    )
    ends = _distinct([[_suffix(block[at].label) for block in columns] for at in (0, -1)])
    own = {role for role in layout.found if set(layout.places(role)) & set(blocks[-1])}
    if source.blocks == "one" or "group" in own or {"temperature_c", "lot"} & own:
        return [], [()] * len(blocks)
    if not (titles or source.blocks) and _numbers_run_on(layout, blocks):
        return [], [()] * len(blocks)
    names = titles or ends or [str(number) for number in range(1, len(blocks) + 1)]
    role = "lot" if "group" in layout.found else "group"
    return [Column("", (role,), role=role)], [[name] for name in names]


def _distinct(choices: Sequence[list[str]]) -> list[str]:
    return next((names for names in choices if all(names) and len(set(names)) == len(names)), [])


def _suffix(label: str) -> str:
    words = [each for each in words_of(label).split() if each != words_of(unit_in(label))]
    return " ".join(each for each in words if each.isdecimal() or len(each) == 1).upper()


def _numbers_run_on(layout: Layout, blocks: Sequence[Sequence[int]]) -> bool:
    """Whether the shots' numbers run on from each block to the next, as on a printed form."""
    for places in zip(*blocks, strict=True):
        if places[0] in layout.places("shot") and fits("shot", layout.sample(places[0])):
            numbers = [filled([row[place] for row in layout.body]) for place in places]
            return all(counts_up([*a[-1:], *b[:1]]) for a, b in pairwise(numbers) if b)
    return False
