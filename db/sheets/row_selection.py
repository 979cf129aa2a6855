"""Which rows count: those that --where keeps, less those marked void or struck through."""

import re
from collections.abc import Callable, Iterable, Sequence
from gettext import gettext as _
from itertools import compress

from db.sheets.cells import BadCell, is_quantity, quantity, quoted, quoted_list, tidy
from db.sheets.columns import Layout
from db.sheets.contents import filled, filled_down, is_datum
from db.sheets.headings import words_of
from db.sheets.source import OtherSheetRow, Source, letters

_VOID = (
    r"\b(void(ed)?|invalid|not valid|no[ -]?test|exclu(ded?|sion)|discard(ed)?"
    r"|disregard(ed)?|ignored?"
    r"|omit(ted)?|not counted|do not (count|use)|ungültig)\b|无效|作废|剔除|不计"
)
_SAYS_VOID = re.compile(
    rf"(?i)\W*((shot|test|result|本发|试验) ?)?({_VOID})(?!s? (found|seen|in)\b)(?!.*\?)|nt$"
)
_MAY_SAY_VOID = re.compile(
    rf"(?i){_VOID}|\b(outlier|suspect|aborted|rejected|re-?test|re-?shot)\b|异常值|重做"
)
# Such a remark may as well stand beside a shot that counts.
MISHAP = re.compile(
    r"(?i)\b(error|mistake|wrong|repeated|redone|cancell?ed|annul\w+|wiederholt|n/t"
    r"|(equipment|fixture|rig|cable|lead|supply) (fault|failure))\b"
    r"|误操作|失误|设备故障|接触不良|重测"
)
_NAMES_A_ROW = re.compile(
    r"(?i)(?:\b(?:shots?|rows?|trials?|samples?|items?|no\.) ?#?|第 ?)(\d+)|^\*"
)
_PROBE_FAULT = re.compile(
    r"(?i)invalid|void|bad|无效|burn ?out|open circuit|(sensor|probe|tc) (fault|error|open|break)"
)
_VOID_HEADING = re.compile(
    r"(is )?(void(ed)?|invalid|exclude[d]?|discard(ed)?|omit|ignore|no test|outlier)\b"
    r"|(是否)?(无效|作废|剔除)"
)
_VALID_HEADING = re.compile(
    r"((is|shot|test) )?(valid(ity)?|include[d]?|used?|counted|accepted|keep|gultig)"
    r"( (in|for) (the )?(analysis|fit|calc\w*|statistics))?$"
    r"|(是否)?有效性?$"
)
_YES = frozenset(
    ("yes", "y", "true", "1", "x", "×", "✓", "√", "✔", "ok", "是", "ja", "*", "valid", "有效")
)
_NO = frozenset(("no", "n", "false", "0", "否", "nein"))


def skip_rows(layout: Layout, source: Source) -> None:
    if not source.skipped:
        return
    known = {*layout.numbers, *(row for row, _text in layout.around)}
    for row in source.skipped:
        if row not in known:
            raise layout.error(row, _("--skip-row names it, but it holds no result or remark."))
    layout.note_rows((row, _("left out, as --skip-row asks.")) for row in source.skipped)
    layout.around = [
        each
        for each in layout.around
        if each[0] not in source.skipped
        or (isinstance(each[0], OtherSheetRow) and each[0].name not in layout.grid.parts)
    ]
    _copy_block_labels_down(
        layout, [at for at, row in enumerate(layout.numbers) if row in source.skipped]
    )
    layout.keep_rows(row not in source.skipped for row in layout.numbers)


def settle_hidden_rows(layout: Layout, source: Source, *, is_log: bool) -> None:
    """Decide whether hidden rows count. Hidden readings always do; results may not."""
    if not any(grid.hidden for grid in (layout.grid, *layout.grid.parts.values())):
        return
    hidden = [
        at
        for at, row in enumerate(layout.numbers)
        if row in layout.grid.holding(row).hidden and any(map(is_datum, layout.body[at]))
    ]
    if not hidden:
        return
    first = layout.numbers[hidden[0]]
    if source.hidden == "skip":
        layout.note(first, _("hidden rows left out: {count}.").format(count=len(hidden)))
        _copy_block_labels_down(layout, hidden)
        gone = set(hidden)
        layout.keep_rows(at not in gone for at in range(len(layout.body)))
    elif source.hidden or is_log:
        layout.note(
            first, _("hidden rows read like the others: {count}.").format(count=len(hidden))
        )
    else:
        cause = _("the row is hidden. Give --hidden-rows count or --hidden-rows skip.")
        raise layout.error(first, cause)


def refuse_void_remarks(layout: Layout) -> None:
    """Raise for a remark such as "Shot 8 is void", unless that shot is not in the table."""
    shots = {row[place].strip() for place in layout.places("shot") for row in layout.body}
    for row, text in layout.around:
        if re.search(_VOID, text[:1000], re.IGNORECASE) and (
            named := _NAMES_A_ROW.search(text[:1000])
        ):
            if shots and named[1] and named[1] not in shots:
                continue
            cause = _(
                "{text} may make a row void. Give --skip-row {row} for this remark, and --skip-row "
                "for each void row."
            )
            raise layout.error(row, cause.format(text=quoted(text), row=row))


def apply_where(layout: Layout, source: Source) -> set[int]:
    """Keep the rows that match, and return the places of the columns that were compared.

    Several values for one column are alternatives.
    """
    values: dict[int, list[str]] = {}
    for name, value in source.where:
        places = layout.places_named(name) or layout.places(name)
        if not places:
            raise layout.no_such_column(name)
        values.setdefault(places[0], []).append(value)
    for place, wanted in values.items():
        cells = _names_of_blocks(layout, place, wanted)
        texts = dict.fromkeys(cells)
        matching: set[str] = set()
        for value in wanted:
            own = next(
                filter(
                    None,
                    (
                        {t for t in texts if same(t) == same(value)}
                        for same in (tidy, _as_number_or_lower_case)
                    ),
                ),
                None,
            )
            if not own:
                cause = _("no row has {value} under {heading}. It has: {values}.")
                raise layout.error(
                    layout.row,
                    cause.format(
                        value=quoted(value),
                        heading=layout.columns[place].named(),
                        values=quoted_list(texts),
                    ),
                )
            matching |= own
        # A remark under the table may still give a unit or a legend.
        kept = [
            text in matching or len(filled(row)) < 2
            for text, row in zip(cells, layout.body, strict=True)
        ]
        if dropped := kept.count(False):
            text = _("rows left out by --where: {count}.").format(count=dropped)
            layout.note(layout.numbers[kept.index(False)], text)
        layout.body = [
            (*row[:place], text, *row[place + 1 :])
            if text and not row[place] and len(filled(row)) > 1
            else row
            for text, row in zip(cells, layout.body, strict=True)
        ]
        layout.keep_rows(kept)
    return set(values)


def _names_of_blocks(layout: Layout, place: int, wanted: list[str]) -> Sequence[str]:
    """A name that stands only at the top of its block holds for the block."""
    cells = [row[place] for row in layout.body]
    given = filled(cells)
    if "" in wanted or not cells or not cells[0] or len(set(given)) < len(given):
        return cells
    return filled_down(cells)


def _as_number_or_lower_case(text: str) -> object:
    try:
        return quantity(text, ".") if is_quantity(text) else tidy(text).casefold()
    except BadCell:
        return text


def leave_out_void(layout: Layout, settled: set[int], *, is_log: bool) -> set[int]:
    """Leave out void rows, and return the places of the columns headed as marking them."""
    used = {h.place for role, h in layout.headings.items() if role not in ("response", "status")}
    flags, void = set(), _struck(layout)
    for place, column in enumerate(layout.columns):
        if place in used or place in settled or column.role not in ("", "void", "response"):
            continue
        cells = [row[place] for row in layout.body]
        texts = set(cells) - {column.label}
        says = _void_test(layout, place, texts)
        if says:
            flags.add(place)
        elif is_log and not column.role:
            marked = {t for t in texts if _PROBE_FAULT.fullmatch(t.strip())}
            says = marked.__contains__
        else:
            says = _void_remarks(layout, place, cells, texts).__contains__
        odd = set(filter(says, texts))
        for at in compress(range(len(cells)), map(odd.__contains__, cells)) if odd else ():
            if len(filled(layout.body[at])) > 1:
                text = _("left out as void: it has {text} under {heading}.")
                void[at] = text.format(
                    text=quoted(cells[at]), heading=quoted(column.label or column.letter)
                )
    if void:
        layout.note_rows((layout.numbers[at], void[at]) for at in sorted(void))
        _copy_block_labels_down(layout, void)
        layout.keep_rows(at not in void for at in range(len(layout.body)))
    return flags


def _copy_block_labels_down(layout: Layout, void: Iterable[int]) -> None:
    """Before rows are left out: one may hold the only name or temperature of its block."""
    places = [
        h.place
        for r, h in layout.headings.items()
        if r in ("group", "lot", "temperature_c", "hours")
    ]
    for at in sorted(void):
        below = layout.body[at + 1] if at + 1 < len(layout.body) else ()
        if len(filled(below)) and "time" not in layout.headings:
            layout.body[at + 1] = [
                text or (layout.body[at][place] if place in places else "")
                for place, text in enumerate(below)
            ]


def _void_test(layout: Layout, place: int, texts: set[str]) -> Callable[[str], bool] | None:
    """For a column headed "Valid", "Void" or the like, the test of whether a cell voids its row."""
    column = layout.columns[place]
    words = words_of(column.label)
    said = {text: tidy(text).casefold() for text in texts}
    if _VALID_HEADING.match(words):
        no = {t for t, s in said.items() if s in _NO or _SAYS_VOID.match(s)}
        # A blank among ticks is a no; a blank among noes is a yes.
        ticked = not no and any(s in _YES for s in said.values())
        crossed = {"x", "×"} & set(said.values()) and not no
        for text, spelt in said.items():
            if text not in no and (spelt not in _YES or crossed) and (spelt or ticked):
                rows = (
                    at
                    for at, row in enumerate(layout.body)
                    if row[place] == text and len(filled(row)) > 1
                )
                if (at := next(rows, None)) is not None and (spelt or _is_result(layout, at)):
                    raise void_question(layout, at, place)
        return no.__contains__
    if _VOID_HEADING.match(words) and not column.role and "responses" in layout.shape:
        # Beside tallies, a number may count the void shots of its row.
        for at, row in enumerate(layout.body):
            if said.get(row[place], "").isdecimal() and said[row[place]].strip("0"):
                raise void_question(layout, at, place)
    if _VOID_HEADING.match(words) or (
        column.role == "void" and set(said.values()) <= {*_YES, *_NO, ""}
    ):
        return lambda text: said[text] not in (*_NO, "", "-", "valid", "ok")
    return None


def _is_result(layout: Layout, at: int) -> bool:
    return all(layout.body[at][layout.headings[role].place].strip() for role in layout.shape)


def _void_remarks(layout: Layout, place: int, cells: list[str], texts: set[str]) -> set[str]:
    void = set()
    for text in texts:
        if not text[-1:].isdigit() or not text[:1].isdigit():
            said = tidy(text[:200])
            given = layout.columns[place].role == "void"
            if (
                _SAYS_VOID.match(said)
                and (said.lower() != "nt" or place in layout.places("response"))
            ) or (given and (_MAY_SAY_VOID.search(said) or MISHAP.search(said))):
                void.add(text)
            elif _MAY_SAY_VOID.search(said) and _is_result(layout, at := cells.index(text)):
                raise void_question(layout, at, place)
    return void


def void_question(layout: Layout, at: int, place: int) -> Exception:
    cause = _(
        "{text} under {heading} may make the row void. Keep only some rows with --where "
        "'{option}=VALUE', leave such rows out with --column 'void={option}', or count them with "
        "--column 'ignore={option}'."
    )
    text, heading = quoted(layout.body[at][place]), layout.columns[place].named()
    return layout.error(
        layout.numbers[at], cause.format(text=text, heading=heading, option=layout.option(place))
    )


def _struck(layout: Layout) -> dict[int, str]:
    """Rows in which a cell that is needed is struck through."""
    struck = {
        (grid.name, row, letters(place))
        for grid in (layout.grid.parts.values() or [layout.grid])
        for row, places in grid.struck.items()
        for place in places
    }
    if not struck:
        return {}
    places = [layout.headings[role].place for role in layout.shape]
    void = {}
    for at, number in enumerate(layout.numbers):
        locations = [layout.location(at, place) for place in places]
        name = layout.grid.holding(number).name
        cells = {
            (name, int(location), getattr(location, "column", ""))
            for location in (number, *locations)
        }
        if cells & struck:
            void[at] = _("left out, as it is struck through.")
    return void
