"""Bringing in a sheet of past runs, lots or pulls, or a logger's temperatures."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _
from itertools import chain

from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.outlook import steps_the_wrong_way
from controller.ageing.status import record_exposures
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import End, add_run
from controller.errors import Refused
from controller.punctuation import as_list
from db.history import time_at_temperature
from db.imports import (
    ImportItem,
    ImportStatus,
    Provenance,
    add_import,
    add_past_shots,
    known_as,
    results_of,
)
from db.procedures import Event, Kind, Procedure, Subject, add_event, list_procedures
from db.progress import Progress, ignore_progress, with_progress
from db.readings import add_logged_readings
from db.record import Record, to_json
from db.sheets.past import PastResults, PastRun, PastStudy
from db.sheets.temperatures import Temperatures
from db.studies.entries import add_past_study
from db.temperature_log import temperature_log

_SHOTS_AT_ONCE = 5000
_MILLI = ("mA", "mV", "mJ", "mW")


@dataclass(frozen=True)
class Defaults:
    """The values to use where the sheet gives none."""

    subject: Subject
    at: float
    unit: str
    dist: str
    reverse_from: float | None


class SheetImport:
    def __init__(self, record: Record, past: PastResults, defaults: Defaults) -> None:
        self._record, self._tests, self._defaults = record, past.tests, defaults
        for each in past.tests:
            if isinstance(each, PastRun):
                _check_levels(self._plan(each), [shot.stimulus for shot in each.shots])
                _check_direction(self._plan(each), each)
        for unit in {each.unit for each in past.tests if isinstance(each, PastRun)}:
            if unit.casefold() != defaults.unit.casefold():
                _check_spelling(record, unit)

    def preview(self, progress: Progress = ignore_progress) -> list[ImportItem]:
        text = _("Comparing with the record: {done} of {total}")
        return [self._item(past) for past in with_progress(self._tests, text, progress)]

    def write(
        self, provenance: Provenance, progress: Progress = ignore_progress
    ) -> list[ImportItem]:
        """A large import goes in parts, so that no shot waits for it."""
        tests = with_progress(
            self._tests, _("Writing tests and studies: {done} of {total}"), progress
        )
        steps = (step for past in tests for step in self._write(past, provenance))
        return [step for step in self._record.write_in_parts(steps) if step]

    def _write(
        self, past: PastRun | PastStudy, provenance: Provenance
    ) -> Iterator[ImportItem | None]:
        """Gives None wherever a very long run may pause, and last what became of the test."""
        record, item = self._record, self._item(past)
        if not item.wanted:
            yield item
            return
        if not (here := item.here):
            here = self._add(past, provenance)
            add_import(record, here.id, provenance, fingerprint=self._fingerprint(past))
        if isinstance(past, PastRun):
            written = len(results_of(record, here)) if item.here else 0
            for first in range(written, len(past.shots), _SHOTS_AT_ONCE):
                if first > written:
                    yield None
                add_past_shots(record, here, past.shots[first : first + _SHOTS_AT_ONCE], first + 1)
            ended = Event(here.at, here.operator, "ended", {"why": End.COMPLETE})
            add_event(record, here.id, ended)
        yield replace(item, here=here)

    def _was_interrupted(self, here: Procedure, past: PastRun | PastStudy) -> bool:
        """A very long run of which only the first parts were written."""
        if not isinstance(past, PastRun) or here.settings.get("design") != "imported":
            return False
        written = results_of(self._record, here)
        return len(written) < len(past.shots) == here.settings["shots"] and same_results(
            written, sorted(past.results[: len(written)])
        )

    def _subject(self, past: PastRun | PastStudy) -> Subject:
        about, given = past.about, self._defaults.subject
        lot = about.lot or given.lot or about.group
        return Subject(about.operator or given.operator, about.product or given.product, lot)

    def _item(self, past: PastRun | PastStudy) -> ImportItem:
        here = known_as(self._record, self._fingerprint(past))
        status = ImportStatus.KNOWN if here else ImportStatus.NEW
        if here and not same_results(results_of(self._record, here), sorted(past.results)):
            status = (
                ImportStatus.EXTENDED
                if self._was_interrupted(here, past)
                else ImportStatus.CONFLICT
            )
        subject = here or self._subject(past)
        return ImportItem(
            Kind.SENSITIVITY if isinstance(past, PastRun) else Kind.STUDY,
            past.about.group,
            subject.product,
            subject.lot,
            past.about.simulated,
            len(past.results),
            status,
            here,
        )

    def _fingerprint(self, past: PastRun | PastStudy) -> str:
        """The same for the same results, however their file was named or saved."""
        if past.about.test_id:
            return past.about.test_id
        results = (
            past.results if isinstance(past, PastRun) and past.ordered else sorted(past.results)
        )
        subject = self._subject(past)
        facts = [subject.product, subject.lot, past.about.group, results]
        return hashlib.sha256(to_json(facts).encode()).hexdigest()

    def _add(self, past: PastRun | PastStudy, provenance: Provenance) -> Procedure:
        record, subject = self._record, self._subject(past)
        at, simulated = past.about.at or self._defaults.at, past.about.simulated
        if isinstance(past, PastStudy):
            return add_past_study(
                record,
                subject,
                past.results,
                at=at,
                source=provenance.file,
                simulated=simulated,
                equivalent_h=past.equivalent_h,
            )
        return add_run(record, subject, self._plan(past), at=at, simulated=simulated).procedure

    def _plan(self, past: PastRun) -> RunPlan:
        given = self._defaults
        return RunPlan(
            design="imported",
            ordered=past.ordered,
            stimulus=Stimulus(
                past.unit if past.unit.casefold() not in ("", given.unit.casefold()) else given.unit
            ),
            dist=past.law or given.dist,
            reverse_from=given.reverse_from if past.reverse_from is None else past.reverse_from,
            shots=len(past.shots),
        )


def _check_spelling(record: Record, unit: str) -> None:
    """Runs are pooled only if their units are spelt alike, and MA is seldom megaamperes."""
    here = {each.settings["stimulus"]["unit"] for each in list_procedures(record, Kind.SENSITIVITY)}
    if not unit or unit in here:
        return
    alike = sorted(
        each for each in (*filter(None, here), *_MILLI) if each.casefold() == unit.casefold()
    )
    if alike and unit not in alike:
        text = _("The sheet's unit is {unit}, which may mean {other}. Say which with --unit.")
        raise Refused(text.format(unit=unit, other=alike[0]))


def _check_levels(plan: RunPlan, levels: Sequence[float]) -> None:
    if plan.dist not in DISTRIBUTIONS:
        text = _("Under threshold_law, {name} is none of these: {laws}.")
        raise Refused(text.format(name=plan.dist, laws=as_list(DISTRIBUTIONS)))
    replace(plan.stimulus, max_level=max(levels)).check_reversal(plan.reverse_from)
    if plan.law.log and plan.reverse_from is None and min(levels) <= 0:
        raise Refused(_("Under a log distribution, every stimulus must be above 0."))


def _check_direction(plan: RunPlan, past: PastRun) -> None:
    """The reversal cannot be added later, and without it every estimate would be wrong."""
    path = [(shot.stimulus, shot.fired) for shot in past.shots]
    if past.ordered and plan.reverse_from is None and steps_the_wrong_way(path):
        text = _(
            "The level rises after every fire and falls after every no-fire. If the stimulus "
            "works in reverse, give --reverse-from. If not, the outcomes are swapped."
        )
        group = past.about.group
        raise Refused(_("{name}: {problem}").format(name=group, problem=text) if group else text)


def same_results(ours: Sequence[Sequence[float]], theirs: Sequence[Sequence[float]]) -> bool:
    """Whether they are equal but for the last digits, which a workbook does not keep."""
    return len(ours) == len(theirs) and all(map(math.isclose, chain(*ours), chain(*theirs)))


class LogImport:
    def __init__(self, record: Record, log: Temperatures, chamber: str, now: float) -> None:
        # A reading from the future would take the place of the monitor's own, when that day came.
        if log.at[-1] > now + 3600:
            text = _("Row {row} is in the future. Check the logger's clock and its time zone.")
            raise Refused(text.format(row=log.rows[-1]))
        self._record, self._chamber = record, chamber
        self._points = list(zip(log.at, log.temperature_c, strict=True))

    def preview(self) -> int:
        """How many of the readings are new."""
        new = {(round(at), round(100 * celsius)) for at, celsius in self._points}
        span = self._points[0][0] - 1, self._points[-1][0] + 1
        for at, celsius, _origin in temperature_log(self._record, self._chamber, *span):
            new.discard((at, round(100 * celsius)))
        return len(new)

    def covered_h(self) -> float:
        """How much of the log's span other readings stand for."""
        spent = time_at_temperature(
            self._record, self._chamber, self._points[0][0], self._points[-1][0]
        )
        return sum(spent.seconds_at.values()) / 3600

    def write(self, provenance: Provenance, progress: Progress = ignore_progress) -> int:
        added = add_logged_readings(
            self._record, self._chamber, self._points, **vars(provenance), progress=progress
        )
        record_exposures(self._record, at=provenance.at, operator=provenance.operator)
        return added
