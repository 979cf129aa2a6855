"""Taking another bench's tests and studies into this record."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from gettext import gettext as _
from pathlib import Path

from db.audit import check_copy
from db.connection import Corrupt
from db.errors import BadFile
from db.imports import (
    ImportItem,
    ImportStatus,
    Provenance,
    add_import,
    fingerprint_of,
    identity_of,
    known_as,
    results_of,
    run_named_by,
)
from db.issued_reports import IssuedReport, copy_issued, uncopied
from db.procedures import (
    Kind,
    Procedure,
    children,
    events,
    find_procedure,
    list_procedures,
    next_number,
)
from db.products import ProductRow, add_product, products_lacking
from db.progress import Progress, ignore_progress, with_progress
from db.record import Record, Row
from db.row_check import procedure_tables
from db.snapshot import snapshot
from db.studies.schedule import holds, release_chamber
from db.studies.study import read_study

_ROWS_AT_ONCE = 10_000
_History = list[tuple[str, Row]]


def is_record(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


@contextmanager
def other_record(path: Path, beside: Path) -> Iterator[Record]:
    """A checked copy, so that the other record is neither held up nor migrated."""
    refusal = _("{path} fails its check, so nothing was imported. {problem}")
    try:
        with snapshot(path, beside=beside) as copy:
            # Chaining its rows anew would otherwise make altered ones look sound.
            if problems := check_copy(copy).problems:
                raise BadFile(refusal.format(path=path, problem=problems[0].message))
            with Record(copy) as other:
                yield other
    except Corrupt as error:
        raise BadFile(str(error)) from error


class Merge:
    """Copies another record's rows unchanged, but for new short numbers."""

    def __init__(self, record: Record, other: Record) -> None:
        self._record, self._other = record, other
        self._tables = [table for table in procedure_tables(other) if table != "imports"]
        # An assessment and its runs come together, or not at all.
        self._families = [
            self._family(procedure)
            for procedure in reversed(list_procedures(other, withdrawn_too=True))
            if procedure.parent is None and not self._stays_behind(procedure)
        ]

    def preview(self, progress: Progress = ignore_progress) -> list[ImportItem]:
        text = _("Comparing with the record: {done} of {total}")
        return [self._item(family) for family in with_progress(self._families, text, progress)]

    def new_products(self) -> list[ProductRow]:
        return products_lacking(self._record, self._other)

    def new_reports(self) -> list[IssuedReport]:
        """Those issued there on tests that are here already. A new test brings its own."""
        return list(uncopied(self._record, self._other))

    def write(
        self, provenance: Provenance, progress: Progress = ignore_progress
    ) -> list[ImportItem]:
        """A large merge goes in parts, so that no shot waits for it."""
        with self._record.writing():
            for row in self.new_products():
                add_product(self._record, row)
        listed = list(zip(self._families, self.preview(progress), strict=True))
        found = with_progress(listed, _("Writing tests and studies: {done} of {total}"), progress)
        steps = (step for each in found for step in self._write(*each, provenance))
        arrivals = [step for step in self._record.write_in_parts(steps) if step]
        copy_issued(self._record, self._other)
        return arrivals

    def _write(
        self, family: list[Procedure], item: ImportItem, provenance: Provenance
    ) -> Iterator[ImportItem | None]:
        """Gives None wherever a very long run may pause, and last what became of the family."""
        if item.wanted or _is_twin(item, family):
            item = self._item(family)  # in case this record changed before it was locked
        if item.wanted:
            for procedure in family:
                for pause in self._copy(procedure, provenance):
                    if family[0].kind is Kind.SENSITIVITY:
                        yield pause
            if family[0].kind is Kind.STUDY:
                self._release_chambers(provenance.at)
            item = replace(item, here=find_procedure(self._record, family[0].id))
        yield item

    def unwatched(self, arrivals: list[ImportItem]) -> list[ImportItem]:
        """The new studies that are under way. They hold their chambers in the other record only."""
        under_way = {hold.study for hold in holds(self._other)}
        return [
            item
            for item, family in zip(arrivals, self._families, strict=True)
            if item.status is ImportStatus.NEW and family[0].id in under_way
        ]

    def _release_chambers(self, at: float) -> None:
        """After a restore, the replaced record may bring the stop of a temperature held here."""
        for hold in holds(self._record):
            if stop := read_study(self._record, hold.study).stop(hold.temperature_c):
                release_chamber(self._record, hold, at=at, operator=stop.operator)

    def _stays_behind(self, theirs: Procedure) -> bool:
        """Whether a test that was withdrawn in the other record is left out of the merge.

        A withdrawn sheet comes, since it was wrong wherever it went. A withdrawn merge says nothing
        of the test itself, so it comes only if another test could not be read without it.
        """
        if not theirs.withdrawn or fingerprint_of(self._other, theirs.id):
            return False
        same_product = list_procedures(self._other, product=theirs.product)
        return bool(self._here(theirs)) or not any(
            run.id == theirs.id for each in same_product for run in self._earlier_runs(each)
        )

    def _earlier_runs(self, theirs: Procedure) -> list[Procedure]:
        """The runs that an assessment took in, or the one that a follow-on run follows."""
        keys = [first] if (first := theirs.settings.get("follows")) else []
        if theirs.kind is Kind.ASSESSMENT:
            log = events(self._other, theirs.id)
            keys += [run_named_by(self._other, each) for each in log if each.detail.get("earlier")]
        return [find_procedure(self._other, key) for key in keys]

    def _family(self, member: Procedure) -> list[Procedure]:
        first = find_procedure(self._other, member.parent) if member.parent else member
        return [first, *children(self._other, first.id)]

    def _here(self, theirs: Procedure) -> Procedure | None:
        record = self._record
        same = known_as(record, theirs.id, withdrawn_too=True)
        if same and same.id == theirs.id:
            return same
        return known_as(record, theirs.id) or known_as(record, identity_of(self._other, theirs.id))

    def _same_results(self, here: Procedure, theirs: Procedure) -> bool:
        return results_of(self._record, here) == results_of(self._other, theirs)

    def _item(self, family: list[Procedure]) -> ImportItem:
        first = family[0]
        here = self._here(first)
        theirs = [self._history(self._other, each.id) for each in family]
        if not here:
            status = ImportStatus.NEW
        elif here.id != first.id:  # it came into one of the two records as a sheet
            status = (
                ImportStatus.KNOWN if self._same_results(here, first) else ImportStatus.CONFLICT
            )
        else:
            status = _compare([self._history(self._record, each.id) for each in family], theirs)
        if status is not ImportStatus.KNOWN:
            # Some of its runs may be here from a sheet. An assessment's would be pooled twice, and
            # a follow-on run's first would lack the design that its bounds need.
            earlier = self._earlier_runs(first)
            own = family[1:] if first.kind is Kind.ASSESSMENT else earlier
            twins = [twin for run in own if (twin := self._here(run)) and twin.id != run.id]
            if twins or any(map(self._differs_here, earlier)):
                status, here = ImportStatus.CONFLICT, here or next(iter(twins), None)
        results = sum(table == "shots" for history in theirs for table, _row in history) or len(
            {row["container"] for table, row in theirs[0] if table == "pulls"}
        )
        about = first.product, first.lot, first.simulated
        return ImportItem(first.kind, f"#{first.number}", *about, results, status, here)

    def _differs_here(self, run: Procedure) -> bool:
        """Whether a test that rests on this run would find it missing, or with other shots."""
        if self._item(self._family(run)).status is not ImportStatus.CONFLICT:
            return False
        return not ((here := self._here(run)) and self._same_results(here, run))

    def _copy(self, procedure: Procedure, provenance: Provenance) -> Iterator[None]:
        known = len(self._history(self._record, procedure.id))
        if not (rows := self._history(self._other, procedure.id)[known:]):
            return
        if not known:
            rows[0][1]["number"] = next_number(self._record)
        noted_after = len(rows) if known else 1  # by which `provenance_of` tells the two apart
        yield from self._append(rows[:noted_after])
        fingerprint, head = fingerprint_of(self._other, procedure.id), self._other.head()[1]
        add_import(self._record, procedure.id, provenance, fingerprint=fingerprint, head=head)
        yield from self._append(rows[noted_after:])

    def _append(self, rows: _History) -> Iterator[None]:
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            if first:
                yield
            self._record.append_all(rows[first : first + _ROWS_AT_ONCE])

    def _history(self, record: Record, procedure: str) -> _History:
        """A procedure's rows as they were written, less what differs from record to record."""
        with record.reading():
            heading = record.rows("SELECT * FROM procedures WHERE id = ?", [procedure])
            history = [("procedures", {**row, "number": None}) for row in heading]
            for table in self._tables if heading else ():
                found = record.rows(f"SELECT * FROM {table} WHERE procedure = ?", [procedure])
                history += [(table, row) for row in found]
        history.sort(key=lambda each: each[1]["entry"])
        for _table, row in history:
            del row["entry"]
        return history


def _is_twin(item: ImportItem, family: list[Procedure]) -> bool:
    """Whether it is here under another id, from a sheet. This merge may withdraw that one."""
    return bool(item.here and item.here.id != family[0].id)


def _compare(ours: list[_History], theirs: list[_History]) -> ImportStatus:
    pairs = list(zip(ours, theirs, strict=True))
    if all(here[: len(there)] == there for here, there in pairs):
        return ImportStatus.KNOWN
    if all(there[: len(here)] == here for here, there in pairs):
        return ImportStatus.EXTENDED
    return ImportStatus.CONFLICT
