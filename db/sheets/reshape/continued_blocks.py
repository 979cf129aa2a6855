"""A table that goes on under other headings: in another order, other words, unit or zone."""

from collections.abc import Sequence
from gettext import gettext as _

from db.sheets.cells import tidy, unit_after, word
from db.sheets.columns import ExpectedColumns, Layout, Rows
from db.sheets.contents import are_words, filled, fits
from db.sheets.headings import MEASURES, likeliest_role, recognise, unit_in, words_of
from db.sheets.roles.qualifiers import STATISTIC
from db.sheets.source import Source
from db.sheets.times import has_clock, zones_in
from db.sheets.totals import SECTION

_NEAREST_ROWS = 20


def align_blocks(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """Put each such block under the first headings, with its own unit or zone in its cells."""
    shape = next((s for s in wanted.all_shapes if set(s) <= set(layout.found)), ())
    if not shape or not layout.row or any(layout.places(role)[1:] for role in shape):
        return False
    own = {role: found[0].place for role, found in layout.found.items()}
    lead = own[next(role for role in shape if role in MEASURES)]
    texts = {text for text in set(layout.sample(lead, None)) if not text[:1].isdigit()}
    texts = {text for text in texts if likeliest_role(text, own)}
    if not texts:
        return False
    layout.square()
    body: Rows = []
    places: list[int | None] = []
    added: dict[int, str] = {}
    changed = False
    for number, row in zip(layout.numbers, layout.body, strict=True):
        if row[lead] in texts and layout.repeats_headings(row):
            places = []
        elif (
            row[lead] in texts
            and _follows_results(body, own, shape)
            and (new := _places(layout, row, own, shape))
        ):
            places, added, changed = new, _stated(layout, row, new, own), True
            layout.note(number, _("the rows below are read by these headings."))
            body.append(tuple(layout.cells))
            continue
        if places and len(filled(row)) > 1:
            cells = ["" if at is None else row[at] for at in places]
            for place, text in added.items():
                if unit_after(cells[place]) == "" or has_clock(cells[place]):
                    cells[place] += f" {text}"
            body.append((*cells, *row[len(cells) :]))
        else:
            body.append(row)
    layout.body = body
    return changed


def _follows_results(above: Rows, own: dict[str, int], shape: Sequence[str]) -> bool:
    """Whether results stand above, with no summary or title such as "Alarms" in between."""
    rows = [row for row in above[-_NEAREST_ROWS:] if filled(row)]
    titles = [filled(row)[0] for row in rows[-2:] if not filled(row)[1:]]
    if any(SECTION.fullmatch(text) or STATISTIC.search(words_of(text)) for text in titles):
        return False
    return sum(all(fits(role, [row[own[role]]]) for role in shape) for row in rows) > 1


def _name(text: str) -> str:
    """A heading without its unit."""
    return words_of(text).removesuffix(words_of(unit_in(text))).strip()


def _places(
    layout: Layout, row: Sequence[str], own: dict[str, int], shape: Sequence[str]
) -> list[int | None]:
    """Where each of the table's columns stands in this row, if it heads all that are needed."""
    if not are_words(filled(row)):
        return []
    labels = [column.label for column in layout.columns]
    places: list[int | None] = [None] * len(labels)
    for at, text in enumerate(map(tidy, row[: len(labels)])):
        place = (
            labels.index(text)
            if text and labels.count(text) == 1
            else own.get(likeliest_role(text, own))
        )
        if place is not None:
            if places[place] is not None:
                return []
            places[place] = at
    if any(places[own[role]] is None for role in shape):
        return []
    # Another probe, parameter or statistic does not continue the table.
    measured = "temperature_c" if "time" in shape else "value"
    if any(STATISTIC.search(words_of(row[places[own[role]] or 0])) for role in shape) or (
        measured in shape and _name(row[places[own[measured]] or 0]) != _name(labels[own[measured]])
    ):
        return []
    # Other columns, such as remarks, keep their order.
    rest = iter([at for at in range(len(labels)) if at not in places])
    return [next(rest) if at is None else at for at in places]


def _stated(
    layout: Layout, row: Sequence[str], places: Sequence[int | None], own: dict[str, int]
) -> dict[int, str]:
    """The units and the zone in which the new headings differ from the first."""
    stated = {}
    for role, place in own.items():
        text, first = row[places[place] or 0], layout.found[role][0]
        if role in MEASURES:
            known = recognise(0, text, [role])
            unit = unit_in(text) or (known[1].unit if known else "")
            if unit and word(unit) != word(first.unit):
                stated[place] = unit
        elif role == "time" and zones_in(text) and zones_in(text) != zones_in(first.text):
            stated[place] = zones_in(text)[0]
    return stated
