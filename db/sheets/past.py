"""A sheet of past results, with all that it says of who tested what, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _

from db.sheets.ageing import PULL_FALLBACKS, PULLS, pulls_in
from db.sheets.cells import BadCell, yes_or_no
from db.sheets.exposure import equivalent_hours
from db.sheets.shot_details import Details, details_in
from db.sheets.shots import SHOT_EXTRAS, SHOT_FALLBACKS, SHOT_SHAPES, shots_in
from db.sheets.source import Sheet, Source
from db.sheets.table import Table
from db.sheets.times import moment, named_zone, only_date_order, serial_moment, zone_of

MAX_SHOTS = 100_000
MAX_PULLS = 2_000

ABOUT_A_TEST = ("product", "operator", "date", "item", "test_id", "threshold_law")


@dataclass(frozen=True)
class SheetMetadata:
    """Empty where the sheet is silent."""

    group: str
    product: str
    lot: str
    operator: str
    at: float | None
    simulated: bool
    test_id: str  # in a sheet that allfire exported


@dataclass(frozen=True)
class PastShot:
    stimulus: float
    fired: bool
    at: float | None
    operator: str
    item: str
    details: Details = field(default_factory=Details)


@dataclass(frozen=True)
class PastRun:
    about: SheetMetadata
    shots: Sequence[PastShot]
    unit: str
    ordered: bool  # otherwise they were tallies
    law: str  # empty where the sheet is silent
    reverse_from: float | None

    @property
    def results(self) -> list[tuple[float, ...]]:
        return [(shot.stimulus, shot.fired) for shot in self.shots]


@dataclass(frozen=True)
class PastStudy:
    about: SheetMetadata
    results: Sequence[tuple[float, float, int, int]]  # °C, hours, tested, failed
    equivalent_h: Sequence[float] = ()  # of each result, if a chamber was off its set point


@dataclass(frozen=True)
class PastResults(Sheet):
    tests: Sequence[PastRun | PastStudy]


def read_past(source: Source) -> PastResults:
    fallbacks = (*SHOT_FALLBACKS, *PULL_FALLBACKS)
    table = Table(
        source,
        *SHOT_SHAPES,
        PULLS,
        optional=[*SHOT_EXTRAS, *ABOUT_A_TEST, "passed"],
        fallbacks=fallbacks,
    )
    tests: list[PastRun | PastStudy] = []
    tests += _runs(table) if "stimulus" in table.shape else _studies(table)
    return PastResults(table.notes, tests)


class _SideColumns:
    """What stands beside the results, by the place of each row among the data."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.lots = table.labels("lot")
        self.products = table.labels("product")
        self.operators, self.items = table.texts("operator"), table.texts("item")
        self.times = self._times()
        self._ids = table.texts("test_id")
        self._simulated = table.values("simulated", yes_or_no) if table.has("simulated") else None

    def about(self, group: str, places: Sequence[int]) -> SheetMetadata:
        first = places[0]
        for at in places:
            if (self.products[at], self._ids[at]) != (self.products[first], self._ids[first]):
                cause = _(
                    "the product or test differs from that of row {other}, in the same group."
                )
                raise self._table.error(
                    self._table.rows[at], cause.format(other=self._table.rows[first])
                )
        simulated = bool(self._simulated and any(self._simulated[at] for at in places))
        who = self.products[first], self.lots[first], self.operators[first]
        return SheetMetadata(group, *who, self.times[first], simulated, self._ids[first])

    def _times(self) -> Sequence[float | None]:
        """Dates that cannot be read do not keep the results out."""
        texts = self._table.texts("date")
        source = self._table.source
        order = source.date_order or only_date_order(set(texts))
        zone = named_zone(self._table.stated_unit("date")) if self._table.has("date") else None
        times = {}
        for text in filter(None, dict.fromkeys(texts)):
            try:
                own = zone_of(source.zone) if source.zone else zone
                found = serial_moment(text) or moment(text, None, own, order=order)
                times[text] = found.replace(tzinfo=found.tzinfo or own).timestamp()
            except BadCell as error:
                note = _("the dates are left out. {cause}").format(cause=error)
                self._table.note(self._table.rows[texts.index(text)], note)
                return [None] * len(texts)
        return [times.get(text) for text in texts]


def _runs(table: Table) -> Iterator[PastRun]:
    sheet = shots_in(table)
    side = _SideColumns(table)
    items, laws = 0, table.texts("threshold_law")
    details = details_in(table) if sheet.ordered else [Details()] * len(table.rows)
    for group in sheet.groups:
        for at in group.places:
            if details[at].conditions != details[group.places[0]].conditions:
                cause = _("the conditions differ from those of row {other}, in the same group.")
                raise table.error(table.rows[at], cause.format(other=group.rows[0]))
        shots: list[PastShot] = []
        for at, level, yes, no in zip(
            group.places, group.stimulus, group.responses, group.nonresponses, strict=True
        ):
            if (items := items + yes + no) > MAX_SHOTS:
                cause = _("one import takes at most {limit:,} shots. Split the file.")
                raise table.error(table.rows[at], cause.format(limit=MAX_SHOTS))
            beside = side.times[at], side.operators[at], side.items[at] if sheet.ordered else ""
            shots += [PastShot(level, True, *beside, details[at])] * yes
            shots += [PastShot(level, False, *beside, details[at])] * no
        if not shots:
            raise table.error(group.rows[0], _("this group has no shots. Take it out."))
        about = side.about(group.name, group.places)
        law = laws[group.places[0]]
        yield PastRun(about, shots, sheet.unit, sheet.ordered, law, group.reverse_from)


def _studies(table: Table) -> Iterator[PastStudy]:
    """A study for each lot."""
    if table.has("group"):
        table.drop_role("group")
    sheet = pulls_in(table)
    side = _SideColumns(table)
    if len(sheet.rows) > MAX_PULLS:
        cause = _("one import takes at most {limit:,} pulls. Split the file.")
        raise table.error(sheet.rows[MAX_PULLS], cause.format(limit=MAX_PULLS))
    pulls = list(zip(sheet.temperature_c, sheet.hours, sheet.tested, sheet.failed, strict=True))
    equivalent = equivalent_hours(table, sheet.hours)
    for lot in dict.fromkeys(side.lots):
        places = [at for at, each in enumerate(side.lots) if each == lot]
        aged = [equivalent[at] for at in places if equivalent]
        yield PastStudy(side.about("", places), [pulls[at] for at in places], aged)


# The names that these were released under.
About = SheetMetadata
Past = PastResults
