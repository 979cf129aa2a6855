"""The spells in which a study's chamber was out of band, or had no readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.exposure import in_band
from db.history import PlotSlice, plot_slices, time_at_temperature
from db.record import Record
from db.studies.entries import Exposure
from db.studies.plan import HOUR, Level
from db.studies.study import Study
from db.temperature_log import stays

_RECOVERY_H = 5 / 60  # what 6.5 allows for each opening of the door
_LEAST_UNKNOWN_H = 1.0
_SLICE_S = 2 * HOUR  # trouble that resumes within this is the same outage
_FINE_SLICES = 120

_Span = tuple[float, float]


@dataclass(frozen=True)
class Outage:
    temperature_c: float
    since: float
    until: float
    out_of_band_h: float  # 0 where it is within what the openings of the door allow
    unknown_h: float  # 0 where it is under an hour
    extremes_c: _Span | None = None  # None for a total over the span, and not one spell


def logged_outages(record: Record, study: Study, now: float) -> list[Outage]:
    """From the readings; for a study that was run elsewhere, from what its pulls recorded."""
    if (logged := stays(record, study)) is None:
        return recorded_outages(study)
    found: list[Outage] = []
    for stay in logged:
        level, start = study.plan.level(stay.celsius), study.loads[stay.celsius].clock_starts
        if (end := min(stay.end, now)) > start:
            found += _at_level(record, study, level, start, end)
    return sorted(found, key=lambda outage: (outage.extremes_c is None, outage.since))


def _at_level(
    record: Record, study: Study, level: Level, start: float, end: float
) -> Iterator[Outage]:
    rest = replace(_spell(record, level, start, end), extremes_c=None)
    for span in _outage_spans(record, level, start, end):
        if outage := _excess(study, _spell(record, level, *span)):
            since, until = _narrowed(record, level, *span)
            yield replace(outage, since=since, until=until)
            out_h = rest.out_of_band_h - outage.out_of_band_h
            rest = replace(rest, out_of_band_h=out_h, unknown_h=rest.unknown_h - outage.unknown_h)
    # Spells that are each too short to list may still add up.
    if outage := _excess(study, rest):
        yield outage


def recorded_outages(study: Study) -> list[Outage]:
    """What each pull's exposure adds to the one before. Trouble on both sides of a pull is one."""
    found: list[Outage] = []
    for celsius, load in study.loads.items():
        pulls = (container.pull for container in study.containers_at(celsius))
        timed = [(p.pulled_at, p.exposure) for p in pulls if p and p.pulled_at and p.exposure]
        since, before = load.clock_starts, Exposure(0, 0, 0, None, 0)
        for until, got in sorted(timed, key=lambda pair: pair[0]):
            added = got.out_of_band_h - before.out_of_band_h, got.unknown_h - before.unknown_h
            outage = _excess(study, Outage(celsius, since, until, *added))
            if outage and found and (found[-1].temperature_c, found[-1].until) == (celsius, since):
                last = found.pop()
                hours = last.out_of_band_h + outage.out_of_band_h, last.unknown_h + outage.unknown_h
                outage = Outage(celsius, last.since, until, *hours)
            found += [outage] if outage else []
            since, before = until, got
    return sorted(found, key=lambda outage: outage.since)


def _excess(study: Study, outage: Outage) -> Outage | None:
    """The outage, without the kinds of time that stay within their allowance. None if both do."""
    pulls = (container.pull for container in study.containers_at(outage.temperature_c))
    openings = sum(outage.since <= (p.pulled_at or 0) <= outage.until for p in pulls if p)
    out_h = outage.out_of_band_h * (round(outage.out_of_band_h / _RECOVERY_H, 3) > max(openings, 1))
    unknown_h = outage.unknown_h * (outage.unknown_h >= _LEAST_UNKNOWN_H)
    return replace(outage, out_of_band_h=out_h, unknown_h=unknown_h) if out_h or unknown_h else None


def _outage_spans(record: Record, level: Level, start: float, end: float) -> list[_Span]:
    """The spans with a reading out of band or with none, joined where they lie close."""
    joined: list[_Span] = []
    slices = plot_slices(record, level.chamber, start, end, max(1, int((end - start) / _SLICE_S)))
    for since, until in sorted(_bad_spans(slices, level, start, end)):
        if joined and since <= joined[-1][1] + _SLICE_S / 2:
            joined[-1] = joined[-1][0], max(until, joined[-1][1])
        else:
            joined.append((since, until))
    return joined


def _bad_spans(
    slices: Sequence[PlotSlice], level: Level, start: float, end: float
) -> Iterator[_Span]:
    known_until = start
    for each in slices:
        if each.since is None or each.until is None or each.until <= start or each.since >= end:
            continue
        if each.since > known_until:
            yield known_until, each.since
        held = all(in_band(t, level.temperature_c, level.band_c) for t in (each.low, each.high))
        if not held or each.until - each.since > each.seconds:
            yield max(each.since, start), min(each.until, end)
        known_until = each.until
    if end > known_until:
        yield known_until, end


def _narrowed(record: Record, level: Level, since: float, until: float) -> _Span:
    """The outage's exact start and end, from a finer look at each end of the span."""

    def bad(start: float, end: float) -> list[_Span]:
        # The reading that stands for the last seconds comes after them.
        slices = plot_slices(record, level.chamber, start, end + _SLICE_S, 2 * _FINE_SLICES)
        return list(_bad_spans(slices, level, start, end)) or [(start, end)]

    first, last = bad(since, min(since + _SLICE_S, until)), bad(max(until - _SLICE_S, since), until)
    return first[0][0], last[-1][1]


def _spell(record: Record, level: Level, since: float, until: float) -> Outage:
    spent, celsius = time_at_temperature(record, level.chamber, since, until), level.temperature_c
    outside = {t: s for t, s in spent.seconds_at.items() if not in_band(t, celsius, level.band_c)}
    extremes = min(outside, default=celsius), max(outside, default=celsius)
    out_h, unknown_h = sum(outside.values()) / HOUR, spent.unknown_s / HOUR
    return Outage(celsius, since, until, out_h, unknown_h, extremes)
