"""Any sheet as the plain table that allfire makes of it."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from gettext import gettext as _

from db.errors import BadFile
from db.sheets import ageing, shots, temperatures
from db.sheets.columns import Column, ExpectedColumns, Layout
from db.sheets.contents import is_time
from db.sheets.durability import DURABILITY, read_durability
from db.sheets.headings import GUESSED, LOOSE, recognise
from db.sheets.layout import is_partial, nearest_layout
from db.sheets.past import ABOUT_A_TEST
from db.sheets.roles.choosing import whole_shapes
from db.sheets.shot_details import is_detail
from db.sheets.source import Sheet, Source

Cell = str | float | None

KINDS = {
    "shots": ExpectedColumns(shots.SHOT_SHAPES, shots.SHOT_EXTRAS, shots.SHOT_FALLBACKS),
    "durability": DURABILITY,
    "log": temperatures.LOG,
    "life": ExpectedColumns(ageing.LIFE_SHAPES, ageing.LIFE_EXTRAS, ageing.LIFE_FALLBACKS),
    "degradation": ExpectedColumns([ageing.DEGRADATION], ("unit",)),
}


@dataclass(frozen=True)
class CleanTable(Sheet):
    kind: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    unit: str = ""  # of the stimulus, the value or the usage


def read_clean(source: Source, kind: str | None = None, chamber: str = "") -> CleanTable:
    """Read a file as a table of this kind, or else of the kind that fits it best."""
    if kind == "log" or (chamber and not kind):
        return _log(source, chamber)
    if kind:
        return _READERS[kind](source)
    given = {role for role, _text in (*source.columns, *source.units)} - {"ignore", "void"}
    kinds = [name for name, wanted in KINDS.items() if given <= wanted.roles] or list(KINDS)
    distances: dict[str, tuple[float, ...]] = {}
    errors = []
    for name in kinds:
        try:
            layout, distance = nearest_layout(source, KINDS[name])
        except BadFile as error:
            errors.append(error)
            continue
        if name == "log" and kinds[1:] and _is_no_log(layout, sound=not distance[0]):
            continue  # or its question would be of a kind of table that this is not
        # Of two sound tables, the one whose columns are more plainly named.
        needed = next(iter(whole_shapes(layout, KINDS[name])), ())
        ranks = (min(each.rank for each in layout.found[role]) for role in needed)
        guessed = "value" in needed and layout.found["value"][0].rank == GUESSED
        distances[name] = (*distance, guessed, sum(rank > LOOSE for rank in ranks))
    if errors and not any(distance[0] == 0 for distance in distances.values()):
        raise errors[0]
    nearest = min(distances, key=distances.__getitem__)
    try:
        return _READERS[nearest](source)
    except BadFile as error:
        if not is_partial(distances[nearest]) or not kinds[1:]:
            raise
        sets = (
            _(", ").join(shape) for name in kinds if name != nearest for shape in KINDS[name].shapes
        )
        others = _("Other kinds of table need: {wanted}.").format(wanted=_("; ").join(sets))
        raise BadFile(f"{error} {others}") from error


def _is_no_log(layout: Layout, *, sound: bool) -> bool:
    """Pulls may have dates and temperatures too, but no log counts failures."""
    counted = [c for c in layout.columns if recognise(0, c.label, ["failed"])]
    if counted and "tested" in layout.found:
        return True
    cells = (text for row in layout.body[:20] for text in row)
    dated = any(re.search(r"\d[-/.]\d+[-/.]\d", text) for _row, text in layout.around)
    return not (sound or dated or any(map(is_time, cells)))


def columns_of(source: Source, kind: str) -> list[tuple[Column, str]]:
    """The file's columns, each with the role that it seems to have, even if the reading stops."""
    layout = nearest_layout(source, KINDS[kind])[0]
    roles = {
        layout.columns[min(headings, key=lambda each: each.rank).place].letter: role
        for role, headings in layout.found.items()
    }
    imported = kind in ("shots", "life")
    return [
        (column, roles.get(column.letter) or (_kept_as(column) if imported else ""))
        for column in layout.in_file
    ]


def _kept_as(column: Column) -> str:
    """What an import takes a column for that holds no result."""
    found = recognise(0, column.label, ABOUT_A_TEST)
    if found and found[0] in ("product", "operator", "date"):
        return found[0]
    return "details" if found or is_detail(column) else ""


def _shots(source: Source) -> CleanTable:
    sheet = shots.read_shots(source)
    counts = ("response",) if sheet.ordered else ("responses", "nonresponses")
    first = int(not any(group.name for group in sheet.groups))
    rows = [
        (group.name, *row)[first : 2 + len(counts)]
        for group in sheet.groups
        for row in zip(group.stimulus, group.responses, group.nonresponses, strict=True)
    ]
    return CleanTable(
        sheet.notes, "shots", ("group", "stimulus", *counts)[first:], rows, sheet.unit
    )


def _life(source: Source) -> CleanTable:
    sheet = ageing.read_life(source)
    names = ageing.LIFE_SHAPES[not isinstance(sheet, ageing.Pulls)]
    cells = zip(*(getattr(sheet, name) for name in names), strict=True)
    rows = [[None if math.isinf(cell) else cell for cell in row] for row in cells]
    return CleanTable(sheet.notes, "life", names, rows)


def _degradation(source: Source) -> CleanTable:
    sheet = ageing.read_degradation(source)
    rows = list(zip(sheet.temperature_c, sheet.hours, sheet.value, strict=True))
    return CleanTable(sheet.notes, "degradation", ageing.DEGRADATION, rows, sheet.unit)


def _log(source: Source, chamber: str = "") -> CleanTable:
    log = temperatures.read_temperatures(source, chamber)
    times = (datetime.fromtimestamp(at, UTC).astimezone().isoformat(" ") for at in log.at)
    rows = list(zip(times, log.temperature_c, strict=True))
    return CleanTable(log.notes, "log", temperatures.LOG.shapes[0], rows)


def _durability(source: Source) -> CleanTable:
    sheet = read_durability(source)
    rows: list[Sequence[Cell]] = []
    for sample in sheet.samples:
        for each in sample.failures:
            outcome = "teardown" if each.at_teardown else "failed"
            rows.append((sample.name, each.usage, outcome, each.mode, each.cause))
        rows += [(sample.name, at, f"{check}-ok", "", "") for check, at in sample.passed]
        if sample.withdrawn or all(each.usage < sample.usage for each in sample.failures):
            outcome = "withdrawn" if sample.withdrawn else "survived"
            rows.append((sample.name, sample.usage, outcome, "", ""))
    columns = ("sample", "usage", "outcome", "mode", "cause")
    return CleanTable(sheet.notes, "durability", columns, rows, sheet.unit)


_READERS: dict[str, Callable[[Source], CleanTable]] = {
    "shots": _shots,
    "durability": _durability,
    "life": _life,
    "log": _log,
    "degradation": _degradation,
}
