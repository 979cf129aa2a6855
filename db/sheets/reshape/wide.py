"""Ageing results with a column for each temperature, time or sample, made into a row for each."""

import re
from collections.abc import Iterator, Sequence
from gettext import gettext as _

from db.sheets.cells import unit_after
from db.sheets.columns import Column, ExpectedColumns, Layout, condition_column
from db.sheets.contents import FRACTION, counts_up, filled, is_number, mostly
from db.sheets.free_text import condition_in, other_unit_in
from db.sheets.headings import GIVEN, recognise, stem, unit_in, worded_roles, words_of
from db.sheets.reshape.ageing_times import TO_FAILURE
from db.sheets.roles.qualifiers import STATISTIC
from db.sheets.source import Source
from db.sheets.units import hours_in, scale_of, unit_test

_GOOD = re.compile(r"(?i)\b(pass|surviv|good\b|fired|functioned)|合格|发火数")
_CONDITIONS = ("temperature_c", "hours")


def unpivot(layout: Layout, wanted: ExpectedColumns, _source: Source) -> bool:
    """Give each cell of those columns a row, with the temperature or time of its heading."""
    if wanted.is_log or "hours" not in wanted.roles or "stimulus" in layout.found:
        return False
    role = "value" if "value" in wanted.roles else "failed"
    places = [
        place
        for place, column in enumerate(layout.columns)
        if column.role in ("", role)
        and not STATISTIC.search(words_of(" ".join(column.texts[-1:])))
        and mostly(lambda text: is_number(text) or FRACTION.fullmatch(text), layout.sample(place))
    ]
    keys = _conditions(layout, places) or (_samples(layout, places) if role == "value" else {})
    if len(keys) < 2:
        return False
    layout.square()
    first_column = layout.columns[min(keys)]
    said = " ".join(
        (*(text for _row, text in layout.around), first_column.above, first_column.label)
    )
    if (
        role == "failed"
        and _GOOD.search(said)
        and not re.search("(?i)fail|失效|不合格|[不未]发火", said)
    ):
        role = "passed"
    roles = list(next(iter(keys.values())))
    heading = role
    if role == "failed" and "hours" not in (*roles, *layout.found) and TO_FAILURE.search(said):
        role, heading = "hours", "time to failure"
    kept = [place for place in range(len(layout.columns)) if place not in keys]
    columns = [layout.columns[place] for place in kept]
    for at, place in enumerate(kept):  # a mean beside the samples must not pass for one of them
        if place not in layout.without_role() and place in layout.places(role):
            columns[at] = Column(columns[at].letter, (columns[at].label,), role="spare")
    units = {place: _value_unit(layout.columns[place]) for place in keys}
    unit = next(iter(units.values())) if len(set(units.values())) == 1 else ""
    columns += map(condition_column, roles)
    columns.append(Column("", (heading,), role=role, unit=unit))
    rows = _rows(layout, kept, keys, {} if unit else units)
    first, last = (layout.columns[place].letter for place in (min(keys), max(keys)))
    text = _("each cell from column {first} to {last} is read as one result.")
    layout.note(layout.row, text.format(first=first, last=last))
    layout.rearrange(columns, rows)
    return True


def _rows(
    layout: Layout, kept: Sequence[int], keys: dict[int, dict[str, str]], units: dict[int, str]
) -> Iterator[tuple[int, Sequence[str]]]:
    blank = [""] * (len(next(iter(keys.values()))) + 1)
    for at, row in enumerate(layout.body):
        if layout.repeats_headings(row):
            continue
        beside = [row[place] for place in kept]
        spilt = row[len(layout.columns) :]
        places = [place for place in keys if filled([row[place]])]
        for place in places:
            value = f"{row[place]} {units.get(place, '')}".strip()
            yield layout.location(at, place), (*beside, *keys[place].values(), value, *spilt)
        # A pull that is still to come has its row, and nothing in it.
        if not places and not any(map(is_number, filled(beside))):
            yield layout.numbers[at], (*beside, *blank, *spilt)


def _value_unit(column: Column) -> str:
    units = map(unit_in, (*column.texts, column.span, column.above))
    return next((u for u in units if u and not scale_of(u) and (hours_in(u) or 0) < 1), "") or (
        other_unit_in(column.above)
    )


def _conditions(layout: Layout, places: Sequence[int]) -> dict[int, dict[str, str]]:
    """For each column whose headings name its temperature or its time, what they name."""
    said = {place: _conditions_named(layout.columns[place]) for place in places}
    owned = {r for r in _CONDITIONS if any(r not in said.get(p, {}) for p in layout.places(r))}
    lacking = [role for role in _CONDITIONS if role not in owned]
    for roles in (lacking, lacking[:1], lacking[1:]):
        keys = {
            p: {r: own[r] for r in roles}
            for p, own in said.items()
            if roles and set(roles) <= set(own)
        }
        if len({tuple(each.values()) for each in keys.values()}) > 1:
            _refuse_two_parameters(layout, keys)
            if roles == ["temperature_c"]:
                unaged = (p for p in sorted(set(places) - set(keys)) if said[p] == {"hours": "0"})
                keys = {**{place: {"temperature_c": "baseline"} for place in unaged}, **keys}
            return keys
    # Bare numbers can only be what the table lacks, unless they number the samples.
    bare = {p: layout.columns[p].label for p in places if unit_after(layout.columns[p].label) == ""}
    if len(lacking) == 1 and len(bare) > 1 and not counts_up(list(bare.values())):
        # A corner such as "Temp/Days" gives the unit of the headings too.
        kind = unit_test(lacking[0])
        unit = next(filter(kind, map(unit_in, re.split(r"[/\\]", layout.columns[0].label)[1:])), "")
        return {place: {lacking[0]: f"{text} {unit}".strip()} for place, text in bare.items()}
    return {}


def _refuse_two_parameters(layout: Layout, keys: dict[int, dict[str, str]]) -> None:
    def measured(place: int) -> set[str]:
        column = layout.columns[place]
        texts = [t for t in (*column.texts, column.span or column.above) if not condition_in(t)]
        return {stem(t) for t in texts if not recognise(0, t, _CONDITIONS)} - {""}

    named = [place for place in keys if measured(place)]
    for place in named:
        if measured(place) != measured(named[0]):
            cause = _(
                "{one} and {other} may measure different things. Leave out the columns not meant, "
                "as with --column 'ignore={option}'."
            )
            one, other = (layout.columns[each].named() for each in (named[0], place))
            raise layout.error(
                layout.row, cause.format(one=one, other=other, option=layout.option(place))
            )


def _conditions_named(column: Column) -> dict[str, str]:
    said: dict[str, str] = {}
    tiers = [text for text in (column.above, column.span, *column.texts) if text]
    for over, text in zip(["", *tiers], tiers, strict=False):
        if unit_after(text) == "":  # a bare number, under "Temperature (°C)" or "Days"
            known = recognise(0, over, _CONDITIONS)
            for role in [known[0]] if known else worded_roles(over, _CONDITIONS)[:1]:
                if role not in condition_in(over):
                    said[role] = f"{text} {known[1].unit if known else unit_in(over)}".strip()
        else:
            said |= condition_in(text)
    return said


def _samples(layout: Layout, places: Sequence[int]) -> dict[int, dict[str, str]]:
    """Columns of one measurement, which differ only in the sample's number."""
    values = layout.found.get("value", [])
    if values and values[0].rank == GIVEN:
        chosen = [each.place for each in values]
        for place in range(chosen[-1] + 1, len(layout.columns)):
            if place not in places or layout.columns[place].texts:
                break
            chosen.append(place)
        return {place: {} for place in chosen}
    free = sorted(set(places) & {*layout.without_role(), *layout.places("value")})
    sets: dict[str, list[int]] = {}
    for place in free:
        column = layout.columns[place]
        own = "".join(column.texts[-1:])
        over = column.span or (column.texts[0] if column.texts[1:] else "")
        numbered = not own or re.search(r"\d", words_of(own)) or (over and len(own) == 1)
        key = stem(over) + stem(own)
        # Only the first may lack a number, as in "Value, Value 2".
        sets.setdefault(key if numbered or key not in sets else column.letter, []).append(place)
    several = [each for each in sets.values() if each[1:]]
    if len(several) != 1 or (values and not set(several[0]) & set(layout.places("value"))):
        return {}
    last = several[0][-1]  # with no heading and few cells, it may hold means or other workings
    sparse = 2 * len(filled(layout.sample(last))) <= len(filled(layout.sample(several[0][0])))
    if sparse and not layout.columns[last].texts and len(several[0]) == 2:
        return {}
    labels = " ".join(layout.columns[place].label for place in several[0])
    return {} if worded_roles(labels, ["lot", "group"]) else {place: {} for place in several[0]}
