"""Counts of responses by level, in each way that people write them."""

from collections.abc import Iterable, Sequence
from gettext import gettext as _
from itertools import accumulate
from operator import add, mul

from db.errors import BadFile
from db.sheets.cells import DASHES, is_outcome, quoted, tidy
from db.sheets.contents import TICKS, counts_up, filled
from db.sheets.headings import unit_in
from db.sheets.source import MAX_ITEMS
from db.sheets.table import Table
from db.sheets.unused_columns import is_incidental

_STROKES = {"正": 5}


def tallies_in(table: Table) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """How many responded in each row, and how many did not."""
    role = next(filter(table.has, ("responses", "response")), "")
    if role and table.has("nonresponses"):
        _refuse_empty_rows(table, role)
        responses, rest = counts_in(table, role), counts_in(table, "nonresponses")
        check_sums(table, "tested", list(map(add, responses, rest)))
    else:
        tested = table.counts("tested")
        if "percent" in table.shape:
            part = shares_in(table, tested)
        else:
            part = counts_in(table, role or "nonresponses")
        responses, rest = part, tuple(n - r for n, r in zip(tested, part, strict=True))
        if min(rest, default=0) < 0:
            first = next(at for at, count in enumerate(rest) if count < 0)
            raise table.error(table.rows[first], _("more items responded than were tested."))
        if "nonresponses" in table.shape:
            responses, rest = rest, responses
    check_total(table, map(add, responses, rest))
    return responses, rest


def _refuse_empty_rows(table: Table, role: str) -> None:
    pairs = zip(table.raw(role), table.raw("nonresponses"), strict=True)
    empty = [at for at, pair in enumerate(pairs) if not filled(pair)]
    if len(empty) < len(table.rows):
        table.leave_out(dict.fromkeys(empty, _("left out, as it holds no result.")))


def is_ticked(table: Table) -> bool:
    """Whether each row is one shot, with a tick under go or under no-go."""
    role = next(filter(table.has, ("responses", "response")), "")
    if not role or not table.has("nonresponses"):
        return False
    rows = [filled(pair) for pair in zip(table.raw(role), table.raw("nonresponses"), strict=True)]
    levels = table.raw("stimulus")
    once = all(
        len(row) == 1 and len(row[0]) == 1 and (row[0] == "1" or TICKS.fullmatch(row[0]))
        for row in rows
        if row
    )
    return once and len(set(levels)) < len(levels)


def counts_in(table: Table, role: str) -> tuple[int, ...]:
    """An empty cell is 0, and strokes or ticks are counted."""
    texts = table.raw(role)
    spelt = {}
    for text in set(texts):
        if tidy(text) in DASHES[:3] or (
            not tidy(text).strip("/")
            and len(filled(texts)) == len(texts) - texts.count(text)
            and _has_digits(texts)
        ):
            spelt[text] = "0"
        elif TICKS.fullmatch(tidy(text)):
            spelt[text] = str(sum(_STROKES.get(mark, 1) for mark in tidy(text).replace(" ", "")))
    if spelt:
        first = min(map(texts.index, spelt))
        text = _("under {heading}, an empty cell is read as 0, and each tick as 1.")
        table.note(table.rows[first], text.format(heading=quoted(table.heading(role))))
        if len({tidy(t)[0].lower() for t in spelt if spelt[t] != "0"} - set("|/il正")) > 1:
            raise table.cell_error(role, first, _("there are several kinds of mark. Write counts."))
        table.rewrite(role, (spelt.get(text, text) for text in texts))
    return table.counts(role)


def _has_digits(texts: Sequence[str]) -> bool:
    return any(text.strip().isdecimal() for text in texts)


def shares_in(table: Table, tested: Sequence[int]) -> tuple[int, ...]:
    """Counts from percentages or fractions, where only one count gives each."""
    shares = table.values("percent", table.number)
    # A cell that shows 50% holds 0.5, which as a percentage would be less than one item.
    headed = "%" in table.heading("percent") and all(
        not share or size * share > 75 for share, size in zip(shares, tested, strict=True)
    )
    in_percent = max(shares) > 1 or headed or "%" in "".join(table.raw("percent"))
    counts = []
    for at, (share, size) in enumerate(zip(shares, tested, strict=True)):
        exact = size * share / (100 if in_percent else 1)
        if abs(exact - round(exact)) > min(0.005 * size + 1e-9, 0.25) or exact < 0:
            cause = _("{text} of {tested} is no whole number of items.")
            raise table.cell_error(
                "percent", at, cause.format(text=quoted(table.raw("percent")[at]), tested=size)
            )
        counts.append(round(exact))
    return tuple(counts)


def weights_in(table: Table, responses: Sequence[int]) -> tuple[int, ...] | None:
    """How many shots each row stands for, if a column beside the outcomes says so."""
    for role in filter(table.has, ("count", "tested")):
        texts = table.texts(role)
        given = table.column(table.place(role)).role
        if set(texts) <= {"1", ""}:
            continue
        if not given and len(texts) > 3 and counts_up(texts):
            table.drop_role(role)
            continue
        levels = table.raw("stimulus")
        both = len(set(zip(levels, responses, strict=True))) > len(set(levels))
        once = len(
            set(zip(levels, responses, table.labels("lot"), table.labels("group"), strict=True))
        ) == len(levels)
        worded = all(map(is_outcome, set(table.texts("response"))))
        # "1 of 5 fired" and "5 that fired" look alike, and a form may repeat the size of its test.
        if not given and not (
            (once or len(set(texts)) > 1) and (role == "count" or both or worded)
        ):
            raise _count_question(table, table.place(role))
        weights = table.counts(role)
        check_total(table, weights)
        text = _("each row is read as the number of shots under {heading}.")
        if table.column(table.place(role)).letter:
            table.note(table.heading_row, text.format(heading=quoted(table.heading(role))))
        return weights
    _refuse_unnamed_counts(table, responses)
    # A chart with several marks in a column gives counts, each of 1, and no order.
    made = table.has("count") and not table.column(table.place("count")).letter
    return table.counts("count") if made else None


def _refuse_unnamed_counts(table: Table, responses: Sequence[int]) -> None:
    """If each level has exactly one row for each outcome, a column of integers may count shots."""
    levels = table.raw("stimulus")
    if not 3 < len(levels) == 2 * len(set(levels)) == len(set(zip(levels, responses, strict=True))):
        return
    for place in table.unused(unsettled=True):
        cells = table.cells(place)
        whole = all(map(str.isdecimal, cells)) and len(set(cells)) > 1 and not counts_up(cells)
        if whole and not is_incidental(table, place) and not unit_in(table.column(place).label):
            raise _count_question(table, place)


def _count_question(table: Table, place: int) -> BadFile:
    cause = _(
        "{heading} may count the shots. If each row stands for that many, give --column "
        "'count={option}'; if for one, --column 'ignore={option}'; if {response} counts "
        "those that responded, --column 'responses={other}'."
    )
    return table.error(
        table.heading_row,
        cause.format(
            heading=table.column(place).named(),
            option=table.option(place),
            response=quoted(table.heading("response")),
            other=table.option(table.place("response")),
        ),
    )


def weighted(outcomes: Sequence[int], weights: Sequence[int]) -> tuple[int, ...]:
    return tuple(map(mul, outcomes, weights))


def check_total(table: Table, counts: Iterable[int]) -> None:
    for row, total in zip(table.rows, accumulate(counts), strict=True):
        if total > MAX_ITEMS:
            raise table.error(
                row, _("a sheet may count {limit:,} items in all.").format(limit=MAX_ITEMS)
            )


def check_sums(table: Table, role: str, counts: Sequence[int]) -> None:
    """Refuse a spare column of counts that disagrees with what the other two give."""
    stated = [
        int(text) if text.isdecimal() and len(text) < 10 else None for text in table.texts(role)
    ]
    for row, own, count in zip(table.rows, stated, counts, strict=True):
        if own is None or own == count:
            continue
        # A form may repeat the size of the whole test in each row.
        if (
            role == "tested"
            and len(set(stated)) == 1
            and own > max(counts)
            and not sum(counts) % own
        ):
            return
        cause = _(
            "the other counts give {found}, and not the {stated} under {heading}. Correct one, or "
            "give --column 'ignore={option}'."
        )
        heading, option = quoted(table.heading(role)), table.option(table.place(role))
        raise table.error(
            row, cause.format(found=count, stated=own, heading=heading, option=option)
        )
