"""Which group each shot belongs to: by a column, or by the block that it stands in."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from gettext import gettext as _
from itertools import accumulate, compress, pairwise

from db.sheets.cells import BadCell, quoted, tidy
from db.sheets.contents import FRACTION, filled, is_mark, is_plain_outcome, mostly
from db.sheets.headings import worded_roles
from db.sheets.table import Table
from db.sheets.unused_columns import is_determined_by, is_incidental, split_question, splits

_FEWEST_STEPS = 5  # fewer may go up and down by chance

_Shots = Sequence[tuple[float, int]]  # each shot's level and outcome


def group_names(
    table: Table, levels: Sequence[float], responses: Sequence[int], *, ordered: bool
) -> Sequence[str]:
    names = _named(table)
    unused = table.unused(unsettled=True)
    if not unused and (any(names) or not (table.breaks or table.has("shot"))):
        return names
    shots = list(zip(levels, responses, strict=True))
    whole = ordered and _are_staircases(shots, names)
    for place in unused:
        if ordered:
            _refuse_other_outcomes(table, place, responses)
        if ordered and not whole:
            _refuse_marked_shots(table, place, shots, names)
            table.refuse_mishaps(place)
        if not ordered and mostly(FRACTION.fullmatch, table.cells(place)):
            _refuse_twin(table, next(filter(table.has, table.shape[1:])), place)
        own = splits(table, place)
        if own and whole:
            # One staircase may happen to end where the next begins.
            if (
                table.texts("shot").count("1") < 2  # or the numbers part them
                and _are_conditions(table, place, own)
                and not is_determined_by(own, names)
                and _are_staircases(shots, list(zip(names, own, strict=True)))
            ):
                raise split_question(table, place, own, grouped=True)
            continue
        if (
            not own
            or is_determined_by(own, names)
            or (ordered and is_determined_by(own, responses))
        ):
            continue
        pairs = list(zip(names, own, strict=True))
        apart = ordered and _are_staircases(shots, pairs)
        sample = worded_roles(table.column(place).label, ["sample"])
        if is_incidental(table, place) and not (apart and sample):
            if apart:
                raise split_question(table, place, own, grouped=True)
        elif apart and not any(names):
            text = _("{heading} is read as the {column} column.")
            table.note(
                table.heading_row,
                text.format(heading=quoted(table.column(place).label), column="group"),
            )
            table.use(place)
            return [tidy(each) for each in own]
        elif not (is_determined_by(own, levels) and is_determined_by(levels, own)):
            raise split_question(table, place, own, grouped=True)
    return names if any(names) else _blocks(table, shots, ordered)


def _refuse_other_outcomes(table: Table, place: int, responses: Sequence[int]) -> None:
    """Under any heading, a second column of outcomes may be a second group."""
    cells, column = table.cells(place), table.column(place)
    named = worded_roles(column.label, ["response"]) or not column.texts
    outcomes = mostly(is_mark if named else is_plain_outcome, cells) and len(set(filled(cells))) > 1
    if (
        outcomes
        and not is_determined_by(cells, responses)
        and not table.column(table.place("response")).role
    ):
        _refuse_twin(table, "response", place)


def _refuse_twin(table: Table, role: str, place: int) -> None:
    own = table.place(role)
    if any(given in ("response", role) for given, _heading in table.source.columns):
        return
    option = table.column(own).letter if role != "response" else table.option(own)
    raise table.twin_question(role, own, place, option)


def _are_conditions(table: Table, place: int, names: Sequence[str]) -> bool:
    """Whether they name test conditions: words, or numbers too far apart to be mere drift."""
    if is_incidental(table, place):
        return False
    try:
        numbers = [table.number(name) for name in set(names)]
    except BadCell:
        return True
    return max(numbers) - min(numbers) > 0.3 * max(map(abs, numbers))


def _refuse_marked_shots(table: Table, place: int, shots: _Shots, names: Sequence[str]) -> None:
    """Ask about a remark of any wording, if the staircase goes on as though its shot were void."""
    cells = [text.strip() for text in table.cells(place)]
    ((usual, count),) = Counter(cells).most_common(1)
    kept = [text == usual for text in cells]
    if 3 * len(cells) <= 4 * count < 4 * len(cells) and _are_staircases(
        list(compress(shots, kept)), list(compress(names, kept))
    ):
        cause = _(
            "the staircase goes on as if the shot with {text} under {heading} were void. Leave "
            "such shots out with --where '{option}={value}', or count them with --column "
            "'ignore={option}'."
        )
        at = kept.index(False)
        raise table.error(
            table.rows[at],
            cause.format(
                text=quoted(cells[at]),
                heading=table.column(place).named(),
                option=table.option(place),
                value=usual,
            ),
        )


def _named(table: Table) -> Sequence[str]:
    """With both a lot and a group, each pair is a group, named by whichever of them varies."""
    lots, groups = table.labels("lot"), table.labels("group")
    if not any(lots) or not any(groups):
        return lots if any(lots) else groups
    if len(set(lots)) == 1 or lots == groups:
        return groups
    if len(set(groups)) == 1:
        return lots
    return [f"{lot} / {group}" for lot, group in zip(lots, groups, strict=True)]


def _blocks(table: Table, shots: _Shots, ordered: bool) -> Sequence[str]:
    """Blocks with no names may be groups, or the pages of one."""
    one = [""] * len(shots)
    numbers = table.texts("shot")
    restarts = {
        at
        for at, number in enumerate(numbers)
        if at > 1 and number == numbers[0] == "1" != numbers[at - 1]
    }
    breaks = table.breaks
    starts = restarts or set(breaks)
    if not starts or table.source.blocks == "one":
        return one
    names = [str(n) for n in accumulate(int(at == 0 or at in starts) for at in range(len(shots)))]
    if not (table.source.blocks or restarts):
        if all(numbers) and len(set(numbers)) == len(numbers):
            return one
        headed = any(breaks.values())
        if ordered:
            if _are_staircases(shots, one):
                return one
            apart = _are_staircases(shots, names)
        else:
            levels = [level for level, _count in shots]
            apart = not is_determined_by(names, levels) and len(
                set(zip(names, levels, strict=True))
            ) == len(shots)
        if not (apart and headed):
            if not apart and not (ordered and headed):
                return one
            cause = _(
                "another block begins here. Give --blocks groups if it is another group, or "
                "--blocks one."
            )
            raise table.error(table.rows[min(starts)], cause)
    text = _("another group begins here. If not so, give --blocks one.")
    table.note_rows((table.rows[at], text) for at in sorted(starts))
    return names


def _are_staircases(shots: _Shots, names: Sequence[Hashable]) -> bool:
    """Whether each part goes by even steps, down after a response and up after none."""
    own: dict[Hashable, list[tuple[float, int]]] = {}
    for name, shot in zip(names, shots, strict=True):
        own.setdefault(name, []).append(shot)
    return all(map(_is_staircase, own.values()))


def _is_staircase(shots: _Shots) -> bool:
    steps = [(b - a) * (-1 if responded else 1) for (a, responded), (b, _next) in pairwise(shots)]
    if len(steps) < _FEWEST_STEPS or min(steps) * max(steps) <= 0:
        return False
    # Steps that are even in logs are uneven in levels, but they always join the same neighbours.
    rank = {level: at for at, level in enumerate(sorted({level for level, _responded in shots}))}
    near = all(abs(rank[a] - rank[b]) == 1 for (a, _one), (b, _other) in pairwise(shots))
    return near and math.isclose(min(steps), max(steps), rel_tol=0.75)
