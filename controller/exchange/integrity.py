"""Checks that the rows behind a report or an export have not been altered."""

from collections.abc import Iterable, Iterator
from gettext import gettext as _

from controller.kinds import RULES
from db.procedures import Procedure
from db.progress import Progress, ignore_progress
from db.reading_check import sealing_note, span_faults
from db.record import Record
from db.row_check import first_altered, first_altered_seal, first_damaged_chamber_row, first_missing

_Span = tuple[str, float, float]  # a chamber's name, a start and an end


def damage_warning(
    record: Record, procedures: Iterable[Procedure], progress: Progress = ignore_progress
) -> str | None:
    return _warning(_problems(record, list(procedures), progress))


def log_damage_warning(record: Record, spans: Iterable[_Span]) -> str | None:
    return _warning(_log_problems(record, spans, ignore_progress))


def _warning(problems: Iterator[str]) -> str | None:
    if not (problem := next(problems, None)):
        return None
    text = _("{problem} Do not rely on these results: run `allfire verify`.")
    return text.format(problem=problem)


def sealing_notes(record: Record, procedures: Iterable[Procedure]) -> list[str]:
    """Notes on temperatures that were sealed only at a migration, or not at all."""
    return log_sealing_notes(record, list(_spans(record, procedures)))


def log_sealing_notes(record: Record, spans: Iterable[_Span]) -> list[str]:
    with record.reading() as db:
        notes = [sealing_note(db.conn, sealed=True, span=span) for span in spans]
    return [note for note in dict.fromkeys(notes) if note]


def _problems(record: Record, procedures: list[Procedure], progress: Progress) -> Iterator[str]:
    ids = [procedure.id for procedure in procedures]
    # Rows first, since reading an assessment or a study may trip over them.
    for check in (first_altered, first_missing):
        if problem := check(record, ids):
            yield problem.message
    for procedure in procedures:
        runs = [run.id for run in RULES[procedure.kind].rests_on(record, procedure)]
        if runs and (problem := first_altered(record, runs) or first_missing(record, runs)):
            yield problem.message
    yield from _log_problems(record, _spans(record, procedures), progress)


def _log_problems(record: Record, spans: Iterable[_Span], progress: Progress) -> Iterator[str]:
    spans = list(spans)
    for span in spans:
        if problem := first_altered_seal(record, *span):
            yield problem.message
        yield from (message for _table, message in span_faults(record, *span, progress))
    if spans and (problem := first_damaged_chamber_row(record)):
        yield problem.message


def _spans(record: Record, procedures: Iterable[Procedure]) -> Iterator[_Span]:
    for procedure in procedures:
        for stay in RULES[procedure.kind].stays(record, procedure):
            yield stay.chamber, stay.start, stay.end
