"""A chamber over any period, with or without a study: its log, and when it was out of band."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from gettext import gettext as _
from itertools import groupby, zip_longest
from unicodedata import normalize

from analysis.exposure import in_band
from controller.config import BenchFile
from controller.errors import Refused
from controller.exchange.export import Export
from controller.monitor.chambers import band_of
from controller.punctuation import as_list
from db.chambers import SetPoint, chamber_states, set_points
from db.history import logged_span, readings_outside, time_at_temperature
from db.procedures import Kind, list_procedures
from db.readings import Origin
from db.record import Record
from db.sheets.writing import Cell
from db.studies.schedule import study_bands
from db.studies.study import read_study
from db.temperature_log import stays, temperature_log
from drivers.chambers.settings import DEFAULT_BAND_C, Role, series_name

_FURTHER: dict[Role, str] = {
    "probe": "probe_c",
    "controller": "controller_c",
    "humidity": "humidity_percent",
}
_YEARS = range(1971, 3000)  # Windows has no local time outside them


@dataclass(frozen=True)
class Period:
    chamber: str
    start: float
    end: float
    targets: list[SetPoint]  # what it should have been at, oldest first
    band_c: float
    further: list[Role]  # that the record has readings of
    simulated: bool

    @property
    def logs(self) -> list[tuple[str, float, float]]:
        """The name, start and end of the chamber's own log and of each further one."""
        names = [self.chamber, *(series_name(self.chamber, role) for role in self.further)]
        return [(name, self.start, self.end) for name in names]

    def held(self) -> Iterator[tuple[float, float, float]]:
        """Each stretch at one set point: since, until, and that temperature."""
        ends = [*(target.at for target in self.targets[1:]), self.end]
        for target, until in zip(self.targets, ends, strict=False):
            since, until = max(target.at, self.start), min(until, self.end)
            if target.celsius is not None and since < until:
                yield since, until, target.celsius


@dataclass(frozen=True)
class Excursion:
    since: float
    until: float
    set_point_c: float
    furthest_c: float
    start_known: bool = True  # not if no reading came just before its first, as after a gap

    @property
    def above(self) -> bool:
        return self.furthest_c > self.set_point_c


@dataclass(frozen=True)
class ExcursionSummary:
    """The four times add up to the period, unless the clock was set back in it."""

    excursions: list[Excursion]
    in_band_s: float
    out_of_band_s: float
    unjudged_s: float  # read, but with no set point to judge by
    unknown_s: float
    mean_c: float | None


def read_time(typed: str, *, end: bool = False) -> float:
    """A local time, unless it has an offset. As an end, a date takes in the whole of that day."""
    text = normalize("NFKC", typed).strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.fromtimestamp(0, UTC)
    if moment.year not in _YEARS:
        said = _("{typed} is not a time such as 2027-01-15 or 2027-01-15 08:30")
        raise ValueError(said.format(typed=typed))
    whole_day = end and len(text) <= len(date.max.isoformat())
    return (moment + timedelta(days=whole_day)).timestamp()


def find_period(
    record: Record,
    config: BenchFile,
    name: str,
    now: float,
    *,
    start: float | None = None,
    end: float | None = None,
    set_point_c: float | None = None,
    band_c: float | None = None,
) -> Period:
    """By default all that was logged, judged by the set points on record."""
    on_bench, logs = {each.name: each for each in config.chambers}, chamber_states(record).keys()
    names = (on_bench.keys() | logs) - {series_name(n, role) for n in logs for role in _FURTHER}
    if name not in names:
        said = _("There is no chamber called {name}. There are: {names}.")
        raise Refused(said.format(name=name, names=as_list(sorted(names)) or "-"))
    if not (logged := logged_span(record, name)):
        raise Refused(_("The record has no readings of {name}.").format(name=name))
    targets = _targets(record, name)
    latest = max(now, logged[1])
    if end is None:  # a held chamber that is not being read must show as unknown
        silent = now - logged[1] > config.monitor.patience_s
        missed = silent and targets and targets[-1].celsius is not None
        end = latest if missed or (start or 0) >= logged[1] else logged[1]
    start, end = min(logged[0], logged[1] - 1) if start is None else start, min(end, latest)
    if start >= end:
        raise Refused(_("The period must begin before it ends, and before now."))
    if set_point_c is not None:
        targets = [SetPoint(name, 0, -math.inf, "-", set_point_c)]
    if band_c is None:
        band_c = (
            band_of(on_bench[name], study_bands(record)) if name in on_bench else DEFAULT_BAND_C
        )
    further = [role for role in _FURTHER if series_name(name, role) in logs]
    return Period(name, start, end, targets, band_c, further, _simulated(record, name))


def summarise(record: Record, period: Period) -> ExcursionSummary:
    excursions: list[Excursion] = []
    inside_s = outside_s = 0.0
    for since, until, celsius in period.held():
        excursions += _excursions(record, period, since, until, celsius)
        for read_c, seconds in time_at_temperature(
            record, period.chamber, since, until
        ).seconds_at.items():
            if in_band(read_c, celsius, period.band_c):
                inside_s += seconds
            else:
                outside_s += seconds
    whole = time_at_temperature(record, period.chamber, period.start, period.end)
    known_s = sum(whole.seconds_at.values())
    mean_c = sum(c * s for c, s in whole.seconds_at.items()) / known_s if known_s else None
    unjudged_s = max(0.0, round(known_s - inside_s - outside_s, 3))
    return ExcursionSummary(excursions, inside_s, outside_s, unjudged_s, whole.unknown_s, mean_c)


def export_log(record: Record, period: Period) -> Export:
    """A row for each second in which something was read."""
    further = [_FURTHER[role] for role in period.further]
    columns = ("time", "temperature_c", "chamber", "set_point_c", "origin", "simulated", *further)
    return Export(columns, _log_rows(record, period))


def _log_rows(record: Record, period: Period) -> Iterator[list[Cell]]:
    def read(name: str) -> Iterator[tuple[int, str, float, Origin]]:
        log = temperature_log(record, name, period.start, period.end)
        return ((at, name, value, origin) for at, value, origin in log)

    names = [name for name, _start, _end in period.logs]
    targets, wanted_c = period.targets[::-1], None
    merged = heapq.merge(*map(read, names), key=lambda reading: reading[0])
    for at, readings in groupby(merged, lambda reading: reading[0]):
        while targets and targets[-1].at <= at:
            wanted_c = targets.pop().celsius
        found: dict[str, list[tuple[float | None, str]]] = {name: [] for name in names}
        for _at, name, value, origin in readings:
            found[name].append((value, origin.name.lower()))
        time = datetime.fromtimestamp(at, UTC).astimezone()
        for (celsius, source), *others in zip_longest(*found.values(), fillvalue=(None, "")):
            about = period.chamber, wanted_c, source, int(period.simulated)
            yield [time, celsius, *about, *(value for value, _source in others)]


def _targets(record: Record, name: str) -> list[SetPoint]:
    """The set points that people asked for. Judged by a dropped one, a ruined test is in band."""
    asked = (each for each in set_points(record, name) if not each.dropped)
    return [next(same) for _celsius, same in groupby(asked, lambda each: each.celsius)]


def _excursions(
    record: Record, period: Period, start: float, end: float, celsius: float
) -> list[Excursion]:
    """The excursions at one set point. A gap in the readings ends one."""
    found: list[Excursion] = []
    band = celsius - period.band_c, celsius + period.band_c
    for since, until, read_c in readings_outside(record, period.chamber, start, end, *band):
        new = Excursion(max(since, start), min(until, end), celsius, read_c, since < until)
        # More than one joins it where a thermometer's check lies between two polls.
        while found and found[-1].until >= new.since and found[-1].above == new.above:
            last = found.pop()
            furthest_c = (max if new.above else min)(last.furthest_c, new.furthest_c)
            first = last if last.since <= new.since else new
            new = replace(first, until=new.until, furthest_c=furthest_c)
        found.append(new)
    return found


def _simulated(record: Record, name: str) -> bool:
    """Whether a simulated study used the chamber. Readings themselves are not marked."""
    return any(
        stay.chamber == name
        for procedure in list_procedures(record, Kind.STUDY)
        if procedure.simulated
        for stay in stays(record, read_study(record, procedure.id)) or ()
    )
