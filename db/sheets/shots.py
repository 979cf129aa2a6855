"""Sheets of go/no-go results: shots in order, or tallies by level."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from itertools import groupby, pairwise
from typing import TypeVar

from db.sheets.cells import DASHES, tidy, word
from db.sheets.contents import filled
from db.sheets.outcomes import responses_in
from db.sheets.shot_details import conditioning_in
from db.sheets.shot_groups import group_names
from db.sheets.source import Sheet, Source
from db.sheets.table import Table
from db.sheets.tallies import is_ticked, tallies_in, weighted, weights_in
from db.sheets.unused_columns import note_unused

_T = TypeVar("_T")

SHOT_SHAPES = (
    ("stimulus", "response"),
    ("stimulus", "responses", "nonresponses"),
    ("stimulus", "responses", "tested"),
)
SHOT_FALLBACKS = (("stimulus", "nonresponses", "tested"), ("stimulus", "percent", "tested"))
SHOT_EXTRAS = (
    *("group", "lot", "shot", "tested", "count", "unit", "nonresponses", "reverse_from"),
    *("first_level", "step", "sequence"),
)

_NO_OUTCOME_YET = (*DASHES, "?", "next", "pending", "tbd", "下一发", "待试")


@dataclass(frozen=True)
class ShotColumns:
    """Columns of equal length, in the file's order. A shot is a tally of one."""

    name: str  # empty when the sheet has no group column
    rows: tuple[int, ...]
    stimulus: tuple[float, ...]
    responses: tuple[int, ...]
    nonresponses: tuple[int, ...]
    reverse_from: float | None = None
    places: Sequence[int] = field(default=(), compare=False)  # of its rows among the sheet's data


@dataclass(frozen=True)
class Shots(Sheet):
    groups: tuple[ShotColumns, ...]
    unit: str
    ordered: bool  # each row is one shot, in the order of firing
    simulated: bool
    # By heading, the columns that say how the items were conditioned, with a text for each place.
    conditioning: Mapping[str, Sequence[str]] = field(default_factory=dict)


def read_shots(source: Source, *, allow_empty: bool = False) -> Shots:
    return shots_in(
        Table(
            source,
            *SHOT_SHAPES,
            optional=SHOT_EXTRAS,
            allow_empty=allow_empty,
            fallbacks=SHOT_FALLBACKS,
        )
    )


def shots_in(table: Table) -> Shots:
    for role in ("first_level", "step", "sequence"):
        if table.has(role):
            table.drop_role(role)
    ordered = "response" in table.shape and not _has_two_counts(table)
    if ordered:
        _leave_out_next_level(table)
        responses = responses_in(table)
        nonresponses = tuple(map((1, 0).__getitem__, responses))
        if weights := weights_in(table, responses):
            ordered = False
            responses, nonresponses = weighted(responses, weights), weighted(nonresponses, weights)
    else:
        ordered = is_ticked(table)
        responses, nonresponses = tallies_in(table)
    stimulus, unit = table.measures("stimulus")
    groups = []
    numbers = table.texts("shot") if ordered and table.has("shot") else None
    constants = table.setting("reverse_from")
    places = tuple(range(len(table.rows)))
    for group, runs in _runs(group_names(table, stimulus, responses, ordered=ordered)).items():
        if numbers and _count_down(_gather(numbers, runs)):
            runs[:] = [slice(at, at + 1) for at in reversed(_gather(places, runs))]
            table.note(
                table.rows[runs[0].start],
                _("the shots are read from here up, as they are numbered."),
            )
        elif numbers and _were_sorted(_gather(numbers, runs), _gather(stimulus, runs)):
            order = sorted(_gather(places, runs), key=lambda at: int(numbers[at]))
            runs[:] = [slice(at, at + 1) for at in order]
            text = _("the rows are sorted by level, so the shots are read as they are numbered.")
            table.note(table.rows[min(order)], text)
        rows = _gather(table.rows, runs)
        counts = _gather(responses, runs), _gather(nonresponses, runs)
        constant = _one_constant(table, rows, _gather(constants, runs))
        groups.append(
            ShotColumns(
                group, rows, _gather(stimulus, runs), *counts, constant, _gather(places, runs)
            )
        )
        if numbers:
            _check_order(table, rows, _gather(numbers, runs))
    note_unused(table)
    return Shots(table.notes, tuple(groups), unit, ordered, table.simulated, conditioning_in(table))


def _has_two_counts(table: Table) -> bool:
    """Beside 不响应, the column headed 响应 holds counts. "Result" beside "Misfire" does not."""
    if table.has("nonresponses") and word(table.heading("response")) in ("result", "outcome"):
        table.drop_role("nonresponses")
    return table.has("nonresponses")


def _leave_out_next_level(table: Table) -> None:
    """A group's last row may have a level and no outcome yet."""
    texts = table.raw("response")
    marks = set(texts)
    waiting = {text for text in marks if tidy(text).lower() in _NO_OUTCOME_YET}
    if "+" in marks or (len(marks) == 2 and table.source.response):
        waiting -= {"-"}
    if not waiting:
        return
    names = list(zip(table.labels("lot"), table.labels("group"), strict=True))
    last = {
        *({name: at for at, name in enumerate(names)}.values()),
        *(at - 1 for at in table.breaks),
    }
    shot = {name for name, text in zip(names, texts, strict=True) if text not in waiting}
    levels = table.raw("stimulus")
    why = _("left out, as it has a level and no outcome yet.")
    table.leave_out(
        {
            at: why if filled([levels[at]]) else _("left out, as it holds no result.")
            for at, text in enumerate(texts)
            if text in waiting
            and (names[at] in shot or len(texts) == 1)
            and (not filled([levels[at]]) or at in last or _is_blank_row(table, at + 1))
        }
    )


def _is_blank_row(table: Table, at: int) -> bool:
    return not filled([table.raw("stimulus")[at], table.raw("response")[at]])


def _one_constant(
    table: Table, rows: Sequence[int], constants: Sequence[float | None]
) -> float | None:
    first, *others = dict.fromkeys(each for each in constants if each is not None) or [None]
    if others:
        cause = _("the group has another reverse_from above.")
        raise table.error(rows[constants.index(others[0])], cause)
    return first


def _runs(names: Iterable[str]) -> dict[str, list[slice]]:
    """Where each name stands: in one unbroken run, unless the groups are interleaved."""
    runs: dict[str, list[slice]] = {}
    start = 0
    for group, run in groupby(names):
        stop = start + len(list(run))
        runs.setdefault(group, []).append(slice(start, stop))
        start = stop
    return runs


def _gather(column: tuple[_T, ...], runs: Sequence[slice]) -> tuple[_T, ...]:
    if len(runs) == 1:
        return column[runs[0]]
    return tuple(value for run in runs for value in column[run])


def _count_down(numbers: Sequence[str]) -> bool:
    """As in a list with the latest shot first."""
    return len(numbers) > 3 and list(numbers) == [str(n) for n in range(len(numbers), 0, -1)]


def _were_sorted(numbers: Sequence[str], levels: Sequence[float]) -> bool:
    """Whether the rows go by level, and the shots' numbers give another order."""
    if list(levels) not in (sorted(levels), sorted(levels, reverse=True)) or len(set(levels)) < 3:
        return False
    in_order = [str(n) for n in range(1, len(numbers) + 1)]
    return list(numbers) != in_order and set(numbers) == set(in_order)


def _check_order(table: Table, rows: Sequence[int], numbers: Sequence[str]) -> None:
    for row, pair in zip(rows[1:], pairwise(numbers), strict=True):
        if all(map(str.isdecimal, pair)) and float(pair[1]) < float(pair[0]):
            table.note(row, _("the shot numbers fall here, but the rows' order is what counts."))
            return


# The names that these were released under.
Group = ShotColumns
