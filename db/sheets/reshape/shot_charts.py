"""Go/no-go results as a chart of marks, a string of outcomes, or "3/5", made into columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from gettext import gettext as _

from db.sheets.cells import BadCell, decimal_mark, outcome, quantity, quoted, tidy, word
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import FRACTION, as_line, filled, is_mark, is_number, mostly
from db.sheets.headings import likeliest_role, unit_in, worded_roles
from db.sheets.source import Source
from db.sheets.totals import TOTAL

_FEWEST_SHOTS = 4
_SHOT_NUMBER = re.compile(r"(?i)(?:#|no\.? ?|shot ?|trial ?|test ?|drop ?|第|[a-z])?\d{1,4}[发次]?")
_TRIAL = re.compile(
    r"(?i)(?:shot|trial|test|drop|rep|replicate|sample|specimen|item|result|样品|试样) ?#?\d{1,4}"
    r"|第\d{1,4}[发次]"
)
_COUNTED = ("responses", "nonresponses", "tested", "failed", "passed")


def read_chart(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """A row for each level and a column for each shot, with a mark where they meet."""
    if "response" not in wanted.roles:
        return False
    trials = _trials(layout)
    fewest = min(len(trials) or _FEWEST_SHOTS, _FEWEST_SHOTS)
    numbered = trials or [
        place
        for place, column in enumerate(layout.columns)
        if not column.role and (not column.texts or _SHOT_NUMBER.fullmatch(column.texts[-1]))
    ]
    if len(numbered) < fewest:
        return False
    spare = (
        at
        for at in sorted(layout.without_role() + layout.places("shot"))
        if mostly(is_number, layout.sample(at))
    )
    headed = sorted(layout.found.get("stimulus", ()), key=lambda each: each.rank)
    level = (
        headed[0].place
        if headed
        else max((at for at in spare if at <= numbered[0]), default=len(layout.columns))
    )
    if len(shots := [place for place in numbered if place > level]) < fewest:
        return False
    layout.square()
    named = layout.places("group") + layout.places("lot")
    beside = sorted({*range(shots[0]), *named} - {level})
    if any("+" in row for row in layout.body):  # then a dash is a mark, and no empty cell
        layout.body = [["−" if text == "-" else text for text in row] for row in layout.body]
    charts, others = _charts(layout, level)
    marks = [filled([layout.body[at][p] for at in chart]) for chart in charts for p in shots]
    sizes = Counter(map(len, filter(None, marks)))
    texts = [text for each in marks for text in each]
    if sizes.total() < fewest or not mostly(
        lambda t: is_mark(t) or (not is_number(t) and len(t) < 3), texts
    ):
        return False
    ordered = 2 * sizes[1] > sizes.total()
    if not ordered and (
        "stimulus" not in layout.found or set(layout.places("response")) - set(trials)
    ):
        return False
    rows = (
        (
            layout.location(at, place),
            _shot(layout.body[at], level, place, beside, str(number), ordered),
        )
        for number, chart in enumerate(charts, 1)
        for at, place in _marked(layout, chart, shots, ordered)
    )
    stimulus = replace(layout.columns[level], role="stimulus")
    columns = [
        stimulus,
        Column("", ("response",), role="response"),
        *(layout.columns[p] for p in beside),
    ]
    apart = charts[1:] and not named and source.blocks != "one"
    columns.append(Column("", ("group",), role="group" if apart else "part"))
    columns.append(Column("", ("count",), role="part" if ordered else "count"))
    layout.note(layout.row, _("read as a chart: a row for each level, and a mark for each shot."))
    if after := [
        column.named()
        for column in layout.columns[shots[-1] + 1 :]
        if column.texts and column.letter
    ]:
        layout.note(layout.row, _("not used: {columns}.").format(columns=_(", ").join(after)))
    text = _("left out, as it holds no result: {text}.")
    for at in others:
        layout.around.append((layout.numbers[at], as_line(layout.body[at])))
    layout.note_rows(
        (layout.numbers[at], text.format(text=quoted(filled(layout.body[at])[0]))) for at in others
    )
    layout.rearrange(columns, rows)
    return True


def _trials(layout: Layout) -> list[int]:
    """Columns such as "Trial 1" to "Trial 3", beside one column that has each level once."""
    places = numbered_items(layout)
    levels = layout.places("stimulus")
    if len(places) < 3 or len(levels) != 1:
        return []
    once = filled(layout.sample(levels[0]))
    return places if len(set(once)) == len(once) else []


def numbered_items(layout: Layout) -> list[int]:
    return [
        place
        for place, column in enumerate(layout.columns)
        if not column.role and column.texts and _TRIAL.fullmatch(column.texts[-1])
    ]


def _shot(
    row: Sequence[str], level: int, place: int, beside: Sequence[int], chart: str, ordered: bool
) -> tuple[str, ...]:
    return row[level], row[place], *(row[p] for p in beside), chart, "" if ordered else "1"


def _charts(layout: Layout, level: int) -> tuple[list[list[int]], list[int]]:
    """The rows of each chart, and the rows that are of none."""
    charts: list[list[int]] = [[]]
    seen: set[str] = set()
    others, group = [], [""] * 2
    named = layout.places("group") + layout.places("lot")
    layout.body = [list(row) for row in layout.body]
    for at, row in enumerate(layout.body):
        if not filled(row) or layout.repeats_headings(row):
            continue
        if not is_number(row[level]) and (
            row[level].strip() or TOTAL.match(filled(row)[0]) or not any(map(is_mark, filled(row)))
        ):
            others.append(at)
            continue
        own = [row[place] or above for place, above in zip(named, group, strict=False)]
        if charts[-1] and (own != group or (row[level] in seen and not named)):
            charts.append([])
            seen = set()
        group = own
        layout.body[at] = [
            dict(zip(named, own, strict=True)).get(p, text) for p, text in enumerate(row)
        ]
        seen.add(row[level])
        charts[-1].append(at)
    return charts, others


def _marked(
    layout: Layout, chart: Sequence[int], shots: Sequence[int], ordered: bool
) -> Iterator[tuple[int, int]]:
    empty = None
    for place in shots:
        rows = [at for at in chart if filled([layout.body[at][place]])]
        if ordered and rows[1:]:
            cause = _(
                "this shot has a mark at two levels. Keep one, or give --column ignore={letter}."
            )
            raise layout.error(
                layout.location(rows[1], place), cause.format(letter=layout.columns[place].letter)
            )
        if rows and empty is not None and layout.columns[empty].texts:
            layout.note(
                layout.location(chart[0], empty), _("this shot has no mark, and is left out.")
            )
        empty = None if rows else place
        yield from ((at, place) for at in rows)


def read_string(layout: Layout, wanted: ExpectedColumns, source: Source) -> bool:
    """An up-down test as its first level, its step and its outcomes in one cell."""
    roles = ("first_level", "step", "sequence")
    if "sequence" not in wanted.roles:
        return False
    places = [layout.places(role) for role in roles]
    places[0] = places[0] or layout.places("stimulus")
    places[2] = places[2] or layout.places("response") or layout.places("responses")
    if not all(places) or not mostly(
        lambda t: len(t) > 4 and len(set(t.lower()) - set(" ,;")) < 3, layout.sample(places[2][0])
    ):
        return False
    first, step, sequence = (each[0] for each in places)
    layout.square()
    units = {unit_in(layout.columns[place].label) for place in (first, step)} - {""}
    if (units - {unit_in(layout.columns[first].label)} and len(units) > 1) or re.search(
        r"(?i)\b(log|ln|lg|ratio|factor|db)|%|对数", layout.columns[step].label
    ):
        raise layout.error(
            layout.row, _("the step is not in the first level's unit. Write out each level.")
        )
    beside = [p for p in range(len(layout.columns)) if p not in (first, step, sequence)]
    tests = [at for at, row in enumerate(layout.body) if len(filled(row)) > 1]

    def rows() -> Iterator[tuple[int, Sequence[str]]]:
        for number, at in enumerate(tests, 1):
            row = layout.body[at]
            try:
                for shot in _staircase(row[first], row[step], row[sequence], layout, source):
                    yield layout.numbers[at], (*shot, *(row[p] for p in beside), str(number))
            except BadCell as error:
                raise layout.error(layout.numbers[at], str(error)) from error

    layout.around += [
        (layout.numbers[at], filled(r)[0])
        for at, r in enumerate(layout.body)
        if len(filled(r)) == 1
    ]
    named = any(
        len({layout.body[at][p] for at in tests}) == len(tests)
        for p in beside
        if worded_roles(layout.columns[p].label, ["group", "lot"])
    )
    columns = [
        replace(layout.columns[first], role="stimulus", unit=next(iter(units), "")),
        replace(layout.columns[sequence], role="response"),
        *(layout.columns[place] for place in beside),
        Column("", ("group",), role="part" if named or not tests[1:] else "group"),
    ]
    layout.rearrange(columns, rows())
    layout.note(
        layout.row, _("the levels are calculated: a step down after a response, and up after none.")
    )
    return True


def _staircase(
    first: str, step: str, sequence: str, layout: Layout, source: Source
) -> Iterator[tuple[str, str]]:
    decimal = source.decimal or decimal_mark([first, step], layout.grid.usual_decimal)
    (start, unit), (size, step_unit) = quantity(first, decimal), quantity(step, decimal)
    if size <= 0 or step_unit not in ("", unit):
        raise BadCell(_("the step must be above 0, and in the first level's unit."))
    level = Decimal(repr(start))
    for mark in re.sub(
        r"[\s,;]", "", tidy(sequence).replace("-", "" if "+" not in sequence else "-")
    ):
        yield f"{level:e} {unit}".strip(), mark
        responded = mark.lower() == source.response.lower() if source.response else outcome(mark)
        level += Decimal(repr(-size if responded else size))


def split_fractions(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """Two counts in a cell, as "3/5", become two columns."""
    if "tested" not in wanted.roles or wanted.is_log:
        return False
    part = "responses" if "stimulus" in layout.found else "failed"
    counted = [place for role in ("response", "status", *_COUNTED) for place in layout.places(role)]
    for place in counted or layout.without_role():
        if not mostly(FRACTION.fullmatch, layout.sample(place)):
            continue
        column = layout.columns[place]
        roles = (
            ("passed", "tested") if column.role == "passed" else _halves(column.label, wanted, part)
        )
        if not roles and column.role not in ("response", part):
            continue
        roles = roles or (part, "tested")
        layout.square()
        rows = []
        for number, row in zip(layout.numbers, layout.body, strict=True):
            found = FRACTION.fullmatch(tidy(row[place]))
            halves = found.groups() if found else (row[place], "")
            rows.append((number, (*row[:place], *halves, *row[place + 1 :])))
        pair = [replace(column, role=role) for role in roles]
        layout.rearrange([*layout.columns[:place], *pair, *layout.columns[place + 1 :]], rows)
        text = _("{heading} is read as {one} / {other}.")
        layout.note(
            layout.row, text.format(heading=quoted(column.label), one=roles[0], other=roles[1])
        )
        return True
    return False


def _halves(label: str, wanted: ExpectedColumns, part: str) -> tuple[str, ...]:
    """The roles that a heading such as "Go/No-go" gives the two counts, if it is clear."""
    inner = re.findall(r"[(\[]([^()\[\]]+/[^()\[\]]+)", label)
    halves = re.split(r" ?/ ?| out of | of (?=\w+$)(?<!number of )", inner[0] if inner else label)
    if len(halves) != 2:
        return (part, "tested") if not worded_roles(label, ["nonresponses", "passed"]) else ()
    rest = "nonresponses" if part == "responses" else "passed"
    own = [role for role in (part, rest, "tested") if role in wanted.roles]
    roles = [
        likeliest_role(half, own) or ("tested" if word(half) == "tests" else "") for half in halves
    ]
    return tuple(roles) if all(roles) and roles[0] != roles[1] else ()
