"""Chooses the report for a subject, and adds the warnings that every report shares."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from gettext import gettext as _

from analysis.sensitivity.lots import PoolingOptions
from controller.bench.runs import RUN_KINDS, read_run
from controller.exchange.integrity import damage_warning, sealing_notes
from controller.kinds import with_their_runs
from controller.pooling import Pooling, named_runs, pool_runs
from controller.settings.changes_in_tests import changes_during
from db.errors import RecordFault
from db.imports import provenance_of
from db.issued_reports import last_measured, stored_texts
from db.procedures import Kind, Procedure, find_procedure
from db.record import Record
from db.seals import seal_waiting
from tui.kinds import KINDS
from tui.reports.digits import with_level_digits
from tui.reports.document import Report, Section
from tui.reports.lots import lots_report
from tui.views.blocks import Paragraph
from tui.views.settings import changed_meanwhile, history_table
from tui.views.withdrawals import left_out_notes, withdrawn_warnings


def compose(record: Record, subject: Sequence[str] | Pooling, now: float) -> Report:
    """Of one test or study, by its id or number. Several are pooled as lots."""
    with suppress(RecordFault):  # a full disk must not keep the results from being read
        seal_waiting(record)
    report = _report(record, subject, now)
    about = report.procedures
    notes = left_out_notes(record, about, pooled=report.pooled)
    every = {each.id: each for each in with_their_runs(record, about)}
    runs = [read_run(record, key) for key in every if every[key].kind in RUN_KINDS]
    rests_on = list(every)
    report = replace(
        with_level_digits(report, runs),
        conclusion=[*report.conclusion, *map(Paragraph, notes)],
        damage=damage_warning(record, about),
        withdrawn=withdrawn_warnings(record, about),
        rests_on=rests_on,
        last_measured=last_measured(record, [key for key in every if every[key].dated]),
        imported=any(provenance_of(record, each.id) for each in about),
        stored_texts=list(stored_texts(record, rests_on)),
    )
    if changed := changes_during(record, list(every.values())):
        section = Section(_("Changes of settings"), [history_table(changed)])
        report = replace(
            report,
            conclusion=[*report.conclusion, changed_meanwhile(changed)],
            sections=[*report.sections, section],
        )
    if late := [Paragraph(note) for note in sealing_notes(record, about)]:
        report = replace(report, sections=[*report.sections, Section(_("Audit trail"), late)])
    return report


def subjects(record: Record, subject: Sequence[str] | Pooling) -> list[Procedure]:
    """The tests that the report would be on."""
    if isinstance(subject, Pooling):
        return [run.procedure for run in subject.runs]
    found = [find_procedure(record, key) for key in subject]
    if len(found) == 1 and found[0].kind is Kind.FIXED_LEVEL and found[0].parent:
        # A count test is made at a lower level than it vouches for: alone, it would mislead.
        return [find_procedure(record, found[0].parent)]
    return found


def _report(record: Record, subject: Sequence[str] | Pooling, now: float) -> Report:
    if isinstance(subject, Pooling):
        return lots_report(record, subject)
    if len(subject) != 1:
        return lots_report(record, pool_runs(named_runs(record, subject), PoolingOptions()))
    (procedure,) = subjects(record, subject)
    return KINDS[procedure.kind].report(record, procedure.id, now)
