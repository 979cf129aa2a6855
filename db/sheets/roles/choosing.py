"""One column for each role, or a question where several could have it."""

import math
import re
from collections.abc import Sequence
from gettext import gettext as _

from db.errors import BadFile
from db.sheets.cells import BadCell, quantity, quoted, word
from db.sheets.columns import ExpectedColumns, Layout, Shape
from db.sheets.contents import filled, fits, is_mark, mostly
from db.sheets.headings import GIVEN, GUESSED, LOOSE, OWN, USUAL, WORDED, Heading, stem, words_of
from db.sheets.roles.by_heading import missing_roles
from db.sheets.roles.qualifiers import STATISTIC, is_secondary
from db.sheets.source import Source
from db.sheets.times import has_clock
from db.sheets.units import in_celsius

_ROLES_OF_ANY_TABLE = ("ignore", "void")
# Optional roles for which a second column is a question, and is not just passed over.
_ONE_ONLY = ("group", "lot", "count", "chamber", "simulated", "reverse_from")


def whole_shapes(layout: Layout, wanted: ExpectedColumns) -> list[Shape]:
    """The shapes whose columns are all there: the user's choice first, then the clearest."""

    def uncertainty(shape: Shape) -> tuple[int, bool, bool]:
        ranks = [min(each.rank for each in layout.found[role]) for role in shape]
        return -ranks.count(GIVEN), shape in wanted.fallbacks, max(ranks) > LOOSE

    shapes = [s for s in wanted.all_shapes if set(s) <= set(layout.found)]
    least = min(map(uncertainty, shapes), default=None)
    return [shape for shape in shapes if uncertainty(shape) == least]


def check_choices(layout: Layout, wanted: ExpectedColumns, source: Source) -> None:
    """Refuse a --column that names an unknown role, no column, or several."""
    in_file = Layout(layout.grid, layout.row, (), {}, [], columns=list(layout.in_file))
    roles: dict[int, str] = {}
    for role, name in source.columns:
        places = in_file.places_named(name)
        if role not in wanted.roles and role not in _ROLES_OF_ANY_TABLE:
            cause = _("--column {role}: the roles of this table are {roles}.")
            known = _(", ").join(sorted({*wanted.roles, *_ROLES_OF_ANY_TABLE}))
            raise layout.error(layout.row, cause.format(role=role, roles=known))
        if not places and not layout.places_named(name):
            raise in_file.no_such_column(name)
        if places[1:] and role not in ("ignore", "value"):
            cause = _("several columns are headed {heading}. Give the letter of one: {letters}.")
            letters = _(", ").join(in_file.columns[place].letter for place in places)
            raise layout.error(layout.row, cause.format(heading=quoted(name), letters=letters))
        if places and roles.setdefault(places[0], role) != role:
            raise layout.error(
                layout.row, _("{heading} is given two roles.").format(heading=quoted(name))
            )


def choose_headings(layout: Layout, wanted: ExpectedColumns) -> None:
    """Fill in `layout.shape` and `layout.headings`."""
    if not (shapes := whole_shapes(layout, wanted)):
        raise _no_table(layout, wanted)
    shape, *others = shapes
    others = [other for other in others if not set(other) <= {*shape, *wanted.optional}]
    if others and shape not in wanted.fallbacks:
        cause = _(
            "the headings fit both ({one}) and ({other}). Say which with --column {role}=HEADING."
        )
        role = next(each for each in shape if each not in others[0])
        raise layout.error(
            layout.row,
            cause.format(one=_(", ").join(shape), other=_(", ").join(others[0]), role=role),
        )
    layout.shape = shape
    # The temperature comes first, since a logger may give each probe a column of times.
    for role in sorted(
        {*shape, *wanted.optional} & set(layout.found),
        key=lambda r: (r != "temperature_c", r not in shape, r),
    ):
        best, *rest = _ranked(layout, wanted, role)
        for other in rest:
            if _is_twin(layout, wanted, role, best, other):
                raise layout.twin_question(role, best.place, other.place, layout.option(best.place))
        rivals = [
            each for each in rest if each.rank < LOOSE or (each.rank == LOOSE and best.rank != OWN)
        ]
        told = role in shape or (role in ("group", "lot") and best.rank > LOOSE)
        if told and best.rank != GIVEN and (rivals or best.rank >= LOOSE):
            text = _("{heading} is read as the {column} column.")
            layout.note(layout.row, text.format(heading=quoted(best.text), column=role))
        layout.headings[role] = best


def _ranked(layout: Layout, wanted: ExpectedColumns, role: str) -> list[Heading]:
    """The columns that are in the running for a role, the likeliest first."""
    headings = sorted(layout.found[role], key=lambda each: each.rank)
    if not headings[1:] or headings[0].rank == GIVEN:
        return headings
    if role == "temperature_c":
        own = [h for h in headings if names_chamber(wanted.chamber, _names(layout, h))]
        main = [h for h in own or headings if not is_secondary(layout.columns[h.place])]
        return main or own or headings
    if role == "value":
        return [h for h in headings if not STATISTIC.search(words_of(h.text))] or headings
    if role in ("time", "date") and wanted.is_log:
        timed = [h for h in headings if mostly(has_clock, layout.sample(h.place))] or headings
        probe = layout.headings.get("temperature_c", headings[0]).place
        before = [h for h in timed if h.place < probe and stem(h.text) == stem(timed[0].text)]
        zoned = [h for h in timed if re.search(r"UTC|GMT", h.text)]
        return before[-1:] if before[1:] else (zoned or timed)[:1]
    return headings


def _names(layout: Layout, heading: Heading) -> str:
    column = layout.columns[heading.place]
    return " ".join((*column.higher, column.above, column.label))


def names_chamber(chamber: str, text: str) -> bool:
    """Whether a text has a chamber's name in it."""
    words = (re.findall(r"[a-z]+|\d+|[^\W_]", each.casefold()) for each in (chamber, text))
    ours, theirs = (f" {' '.join(each)} " for each in words)
    return bool(chamber) and ours in theirs


def _is_twin(
    layout: Layout, wanted: ExpectedColumns, role: str, best: Heading, other: Heading
) -> bool:
    """Whether `other` could as well have the role, so that the user must choose."""
    ours, theirs = layout.sample(best.place), layout.sample(other.place)
    if role not in layout.shape:
        return (
            role in _ONE_ONLY and other.rank == best.rank and (best.rank < WORDED or ours != theirs)
        )
    if best.rank == other.rank == GIVEN:
        return True
    if role == "temperature_c" and _agree(ours, best.unit, theirs, other.unit):
        return False
    if other.rank == best.rank:
        return True
    if not fits(role, theirs) or ours == theirs:
        return False
    if role == "temperature_c" and wanted.is_log:
        return best.rank != OWN or other.rank != GUESSED
    if role == "failed":  # a second way to fail
        return any(text.strip("0") for text in filled(theirs))
    if role == "response" and other.rank <= USUAL and not mostly(is_mark, theirs):
        return False
    numbered = re.search(r"\d|\b[a-z]\b", words_of(other.text).removesuffix(word(other.unit)))
    return stem(other.text) == stem(best.text) and bool(numbered)


def _agree(ours: Sequence[str], our_unit: str, theirs: Sequence[str], their_unit: str) -> bool:
    """Whether two columns are one temperature in two units."""
    if word(our_unit) == word(their_unit):
        return False
    try:
        return all(
            math.isclose(
                in_celsius(quantity(a, ".")[0], our_unit),
                in_celsius(quantity(b, ".")[0], their_unit),
                abs_tol=0.11,
            )
            for a, b in zip(filled(ours)[:20], filled(theirs)[:20], strict=True)
        )
    except (BadCell, ValueError):
        return False


def _no_table(layout: Layout, wanted: ExpectedColumns) -> BadFile:
    sets = _("; ").join(_(", ").join(shape) for shape in wanted.shapes)
    lacking = missing_roles(layout, wanted.all_shapes)
    if not layout.row:
        cause = _(
            "{path}: no row of headings was found. It needs one of these sets: {wanted}. Name "
            "columns by heading or by letter, as in --column {role}=B."
        )
        return BadFile(cause.format(path=layout.grid.name, wanted=sets, role=lacking[0]))
    cause = _(
        "no column is headed {missing}. Name it with --column {role}=HEADING. The columns are: "
        "{columns}. The table needs one of these sets: {wanted}."
    )
    return layout.error(
        layout.row,
        cause.format(
            missing=_(", ").join(lacking),
            role=lacking[0],
            columns=layout.column_list(),
            wanted=sets,
        ),
    )
