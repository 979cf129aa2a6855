"""Bringing in a durability sheet, as a test against a specified life."""

import hashlib
import math
from dataclasses import replace
from gettext import gettext as _

from analysis.durability import DurabilityRequirement, Inspection, Observation
from controller.durability.conduct import enter_sheet, start_test
from controller.durability.sheet import inspections_in, observations_in
from controller.errors import Refused
from controller.exchange.importing import Defaults, same_results
from db.imports import ImportItem, ImportStatus, Provenance, add_import, known_as, results_of
from db.json_format import JsonFormat
from db.procedures import Kind, Subject
from db.progress import Progress, ignore_progress
from db.record import Record, to_json
from db.sheets.durability import Samples

# A stored fingerprint is a hash of these, so a change would let a sheet be imported twice.
_OBSERVATION_FORMAT = JsonFormat(Observation, "sample", "usage", "outcome", "mode", "cause")
_INSPECTION_FORMAT = JsonFormat(
    Inspection, "sample", "usage", "kind", "within_limits", "parameter", "value", "note", "digits"
)


class DurabilityImport:
    """The test is left under way, since a sheet cannot say that it has ended."""

    def __init__(
        self, record: Record, sheet: Samples, demand: DurabilityRequirement, defaults: Defaults
    ) -> None:
        self._record, self._sheet, self._demand, self._at = record, sheet, demand, defaults.at
        self._unit = sheet.unit or defaults.unit
        if not self._unit:
            raise Refused(_("The sheet names no unit of usage. Give it with --unit."))
        given = defaults.subject
        self._subject = Subject(
            given.operator, sheet.product or given.product, sheet.lot or given.lot
        )
        facts_of_rows = [
            *map(_OBSERVATION_FORMAT.write, observations_in(sheet)),
            *map(_INSPECTION_FORMAT.write, inspections_in(sheet)),
        ]
        rows = sorted(map(to_json, facts_of_rows))
        facts = [self._subject.product, self._subject.lot, demand.life, rows]
        self._fingerprint = sheet.test_id or hashlib.sha256(to_json(facts).encode()).hexdigest()

    def preview(self, _progress: Progress = ignore_progress) -> list[ImportItem]:
        here = known_as(self._record, self._fingerprint)
        subject, sheet = here or self._subject, self._sheet
        status = ImportStatus.KNOWN if here else ImportStatus.NEW
        results = sorted(
            (each.usage, min((failure.usage for failure in each.failures), default=math.inf))
            for each in sheet.samples
        )
        if here and not same_results(results_of(self._record, here), results):
            status = ImportStatus.CONFLICT
        about = subject.product, subject.lot, sheet.simulated
        return [ImportItem(Kind.DURABILITY, "", *about, len(sheet.samples), status, here)]

    def write(
        self, provenance: Provenance, _progress: Progress = ignore_progress
    ) -> list[ImportItem]:
        record, sheet = self._record, self._sheet
        with record.writing():
            (item,) = self.preview()
            if not item.wanted:
                return [item]
            test = start_test(
                record,
                self._subject,
                self._demand,
                unit=self._unit,
                planned=len(sheet.samples),
                at=self._at,
                simulated=sheet.simulated,
            )
            add_import(record, test.id, provenance, fingerprint=self._fingerprint)
            enter_sheet(record, test.id, sheet, at=self._at, operator=provenance.operator)
        return [replace(item, here=test.procedure)]
