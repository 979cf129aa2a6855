"""A study's temperature logs: their spans, and every reading in one, in short reads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from db.chambers import chamber_id
from db.imports import provenance_of
from db.readings import Origin
from db.record import Record
from db.studies.study import Study

_AT_ONCE = 5000


@dataclass(frozen=True)
class Stay:
    """From a temperature's loading until its chamber held nothing more of the study."""

    celsius: float
    chamber: str
    start: float
    end: float  # infinite while it lasts


def stays(record: Record, study: Study) -> list[Stay] | None:
    """None for a study run elsewhere: a chamber of the same name here is another chamber."""
    if study.plan.source or provenance_of(record, study.procedure.id):
        return None
    return [
        Stay(celsius, load.chamber, load.loaded_at, _emptied(study, celsius))
        for celsius, load in sorted(study.loads.items())
    ]


def _emptied(study: Study, celsius: float) -> float:
    pulls = [container.pull for container in study.containers_at(celsius)]
    times = [pull.pulled_at for pull in pulls if pull and pull.pulled_at]
    if len(times) == len(pulls):
        return max(times)
    stop = study.stop(celsius)
    return max([stop.at, *times]) if stop else math.inf


def count_readings(record: Record, stay: Stay) -> int:
    sql = "SELECT count(*) AS readings FROM readings WHERE chamber = ? AND at BETWEEN ? AND ?"
    (row,) = record.rows(sql, [chamber_id(record, stay.chamber), stay.start, stay.end])
    return int(row["readings"])


def temperature_log(
    record: Record, chamber: str, start: float, end: float
) -> Iterator[tuple[int, float, Origin]]:
    """Each reading's time, temperature and origin, oldest first."""
    number = chamber_id(record, chamber)
    after = (math.ceil(start), -1)
    while rows := record.rows(
        "SELECT at, place, hundredths, origin FROM readings "
        "WHERE chamber = ? AND (at, place) > (?, ?) AND at <= ? ORDER BY at, place LIMIT ?",
        [number, *after, end, _AT_ONCE],
    ):
        yield from ((row["at"], row["hundredths"] / 100, Origin(row["origin"])) for row in rows)
        after = rows[-1]["at"], rows[-1]["place"]
