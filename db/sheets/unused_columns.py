"""Columns that are not used: a question if they could change the answer, and else a note."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from gettext import gettext as _
from itertools import groupby, pairwise

from db.errors import BadFile
from db.sheets.cells import is_outcome, quoted_list, shortened_list, word
from db.sheets.contents import filled, filled_down, is_number, mostly
from db.sheets.headings import ROLES, worded_roles, words_of
from db.sheets.roles.qualifiers import INCIDENTAL
from db.sheets.shot_details import is_detail
from db.sheets.table import Table

# allfire writes these beside its results, and nobody needs telling that they are not used.
_EXPORTED = {*ROLES, "parameter", "container", "equivalent_h", "unknown_h", "set_point_c", "origin"}
_SPLITS = re.compile(
    r"\b(parameter|property|quantity|variable|characteristic|product|material)\b|参数|项目|产品|型号"
)
_COUNT = re.compile(r"count|quantity|qty|number of (samples|items|units)|数量|个数")
_FEWEST_IN_A_PART = 3
_MOST_PARTS = 8


def note_unused(table: Table) -> None:
    columns = [table.column(place) for place in table.unused()]
    columns = [each for each in columns if not is_detail(each)]
    if names := [each.named() for each in columns if each.label not in _EXPORTED]:
        table.note(
            table.heading_row, _("not used: {columns}.").format(columns=shortened_list(names))
        )


def is_incidental(table: Table, place: int) -> bool:
    """Whether a column tells only of the item or the occasion, as a serial number does."""
    column = table.column(place)
    words = words_of(column.label)
    if _SPLITS.search(words) or worded_roles(column.label, ["lot", "group"]):
        return False
    # With no heading, a column that is filled throughout is no remark.
    if not words and len(filled(table.cells(place))) == len(table.rows):
        return False
    return column.label in _EXPORTED or bool(INCIDENTAL.search(words))


def splits(table: Table, place: int) -> Sequence[str] | None:
    """Each row's part, if a column sorts the rows into a few parts, as a lot or a probe would."""
    cells = table.cells(place)
    sizes = Counter(cells)
    names = filled(list(sizes))
    if len(names) < 2 or 2 * len(names) > len(cells):
        return None
    if len(filled(cells)) == len(names) and cells[0].strip():  # only at the top of each block
        cells = filled_down(map(str.strip, cells))
        return cells if min(Counter(cells).values()) >= _FEWEST_IN_A_PART else None
    if len(names) < len(sizes) and 10 * len(filled(cells)) < 9 * len(cells):
        return None
    if min(sizes[name] for name in sizes if name.strip()) < 2 and not _is_headed_as_split(
        table, place
    ):
        return None
    runs = [len(list(run)) for _name, run in groupby(cells)]
    blocks = len(runs) == len(sizes)
    turns = all(a == b for a, b in zip(cells, cells[len(sizes) :], strict=False))
    words = not mostly(is_number, names) and len(names) <= _MOST_PARTS
    whole = len(names) <= _MOST_PARTS and len(set(runs)) == 1
    return cells if blocks or turns or words or whole or _is_headed_as_split(table, place) else None


def _is_headed_as_split(table: Table, place: int) -> bool:
    label = table.column(place).label
    return bool(_SPLITS.search(words_of(label)) or worded_roles(label, ["lot"]))


def is_determined_by(names: Sequence[Hashable], keys: Sequence[Hashable]) -> bool:
    """Whether rows with the same key always have the same name."""
    return len(set(zip(keys, names, strict=True))) == len(set(keys))


def split_question(
    table: Table, place: int, names: Sequence[str], *, grouped: bool = False
) -> BadFile:
    option = table.option(place)
    cause = _(
        "{heading} splits the rows into {values}. Take one part with --where '{option}={value}', "
        "or pool them with --column 'ignore={option}'."
    ).format(
        heading=table.column(place).named(),
        values=quoted_list(dict.fromkeys(names)),
        option=option,
        value=names[0].strip(),
    )
    if grouped:
        cause += " " + _("To keep them apart, give --column 'group={option}'.").format(
            option=option
        )
    at = next(at for at, (a, b) in enumerate(pairwise(names), 1) if a != b)
    return table.error(table.rows[at], cause)


def account_for_samples(table: Table) -> None:
    """Check that the rows are of one product, with one row for each sample."""
    for place in table.unused(unsettled=True):
        if _is_headed_as_split(table, place) and (names := splits(table, place)):
            raise split_question(table, place, names)
    _refuse_counts(table)
    note_unused(table)


def _refuse_counts(table: Table) -> None:
    for place in table.unused(unsettled=True):
        column = table.column(place)
        counts = set(filled(table.cells(place))) - {"1"}
        if _COUNT.fullmatch(words_of(column.label)) and counts and all(map(str.isdecimal, counts)):
            cause = _(
                "{heading} counts items, but each row is read as one. Give each item a row, "
                "or give "
                "--column 'ignore={option}'."
            )
            raise table.error(
                table.heading_row, cause.format(heading=column.named(), option=table.option(place))
            )


def account_for_ageing(table: Table, keys: Sequence[Hashable]) -> None:
    """Ask about a column that splits the rows otherwise than `keys`, their conditions, do."""
    for place in table.unused(unsettled=True):
        names = splits(table, place)
        # Humidity is incidental to a shot, but it is a stress in ageing.
        humid = re.search(r"humidity|\brh\b|湿度", words_of(table.column(place).label))
        # Samples have numbers or letters, and words under "Item" name what was measured.
        worded = worded_roles(table.column(place).label, ["sample"]) and all(
            len(each) > 1 and not re.search(r"\d", each) for each in set(names or ())
        )
        if names and (humid or worded or not is_incidental(table, place)):
            named = _is_headed_as_split(table, place) or table.column(place).role
            answers = all(
                is_outcome(each) or word(each) in ("pass", "fail", "ok") for each in set(names)
            )
            if named or not (is_determined_by(names, keys) or answers):
                raise split_question(table, place, names)
    if table.has("value"):
        _refuse_counts(table)
    note_unused(table)
