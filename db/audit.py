"""Checking a whole record: SQLite's pages, the keys, the guards, and the chain of hashes."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from gettext import gettext as _
from itertools import islice
from pathlib import Path

from sqlite_utils import Database

from db.connection import Corrupt, NotADatabase, format_version
from db.progress import Progress, ignore_progress
from db.reading_check import all_faults, sealing_note
from db.row_check import Damage as Damage
from db.row_check import Problem as Problem
from db.row_check import altered_row, describe_row, hash_matches, missing_row, row_at
from db.row_check import first_altered as first_altered
from db.row_check import procedure_tables as procedure_tables
from db.schema import chained_tables, migrations
from db.snapshot import snapshot

_MAX_OF_A_KIND = 20


@dataclass(frozen=True)
class AuditResult:
    problems: tuple[Problem, ...]  # the chain's come first, oldest first
    entries: int = 0
    head: str = ""
    hash_entry: int | None = None  # where the hash that was asked about stands
    notes: tuple[str, ...] = ()  # on what the check cannot vouch for


def verify(
    path: Path, printed_hash: str | None = None, progress: Progress = ignore_progress
) -> AuditResult:
    """Check a record that may be in use. `printed_hash` may be the beginning of one."""
    try:
        with snapshot(path, progress=progress) as copy:
            return check_copy(copy, printed_hash, progress)
    except (Corrupt, NotADatabase):
        return _unreadable()


def check_copy(
    copy: Path, printed_hash: str | None = None, progress: Progress = ignore_progress
) -> AuditResult:
    """Check a record that nothing else is using. It stays locked for the whole check."""
    with closing(sqlite3.connect(copy)) as connection:
        connection.text_factory = lambda data: data.decode(errors="replace")
        try:
            return _check(connection, copy, printed_hash, progress)
        except (sqlite3.DatabaseError, UnicodeDecodeError):
            return _unreadable()


def _unreadable() -> AuditResult:
    message = _("The file is damaged beyond reading, or is not an allfire record.")
    return AuditResult((Problem(Damage.UNREADABLE, message),))


def _check(
    connection: sqlite3.Connection, copy: Path, printed_hash: str | None, progress: Progress
) -> AuditResult:
    if not (version := format_version(connection, copy)):
        return _unreadable()
    db = Database(connection, execute_plugins=False)
    with closing(Database(memory=True, execute_plugins=False)) as model:
        migrations.apply(model, stop_before=f"v{version + 1}")
        tables, schema = chained_tables(model), list(_schema_problems(db, model))
    if any(problem.table for problem in schema):
        return AuditResult(tuple(schema))
    last = db.execute("SELECT entry, hash FROM audit ORDER BY entry DESC").fetchone() or (0, "")
    text = _("Checking entry {done} of {total}")
    chain = _chain_problems(db, tables, lambda entry: progress(text, entry, last[0]))
    problems = list(islice(chain, _MAX_OF_A_KIND))
    hash_entry = None
    if printed_hash:
        sql = "SELECT min(entry) FROM audit WHERE substr(hash, 1, length(?1)) = ?1"
        (hash_entry,) = db.execute(sql, [printed_hash]).fetchone()
        if hash_entry is None:
            message = _(
                "The hash {hash} is not in the audit trail: the record was rewritten or cut "
                "short, or it is an older copy or another record."
            ).format(hash=printed_hash)
            problems.append(Problem(Damage.UNKNOWN_HASH, message))
    faults = all_faults(connection, sealed=version > 1, progress=progress)
    readings = (Problem(Damage.READINGS, message, table) for table, message in faults)
    for found in (schema, _page_problems(db), _orphans(db), readings):
        problems += islice(found, _MAX_OF_A_KIND)
    note = sealing_note(connection, sealed=version > 1)
    return AuditResult(tuple(problems), last[0], last[1], hash_entry, (note,) if note else ())


def _schema_problems(db: Database, model: Database) -> Iterator[Problem]:
    for table in model.tables:
        if not set(table.columns_dict) <= set(db[table.name].columns_dict):
            message = _("The table {table}, or a column of it, is missing.")
            yield Problem(Damage.SCHEMA, message.format(table=table.name), table.name)
    found, wanted = db.triggers_dict, model.triggers_dict
    for name in sorted({*found, *wanted}):
        if name not in found:
            message = _("The trigger {name} is missing, so the record has lost a guard.")
        elif found[name].split() != wanted.get(name, "").split():
            message = _("The trigger {name} is not as allfire makes it.")
        else:
            continue
        yield Problem(Damage.SCHEMA, message.format(name=name))


def _chain_problems(
    db: Database, tables: list[str], reached: Callable[[int], None]
) -> Iterator[Problem]:
    """Each link is checked against the stored hash before it, so one change is one problem."""
    strays = sorted(
        (entry, table)
        for table in tables
        for (entry,) in db.execute(
            f"SELECT entry FROM {table} WHERE NOT EXISTS (SELECT 1 FROM audit "
            f"WHERE audit.entry = {table}.entry AND table_name = ?)",
            [table],
        )
    )[::-1]
    last, previous = 0, ""
    for entry, table, stored in db.execute("SELECT entry, table_name, hash FROM audit ORDER BY 1"):
        reached(entry)
        if entry > last + 1:
            message = _("Entries {first} to {last} are missing from the audit trail.")
            yield Problem(
                Damage.MISSING, message.format(first=last + 1, last=entry - 1), None, last + 1
            )
        while strays and strays[-1][0] <= entry:
            yield _stray(db, *strays.pop())
        row = row_at(db, table, entry) if table in tables else None
        if row is None:
            yield missing_row(table, entry)
        elif entry == last + 1 and not hash_matches(previous, table, row, stored):
            yield altered_row(db, table, entry)
        last, previous = entry, stored
    (end,) = db.execute("SELECT coalesce(max(entry), -1) FROM audit_end").fetchone()
    if end < last:
        message = _("The note of where the audit trail ends was altered, so it may be cut off.")
        yield Problem(Damage.ALTERED, message, "audit_end")
    elif end > last:
        message = _("The audit trail is cut off: entries {first} to {last} are missing.")
        yield Problem(Damage.CUT_OFF, message.format(first=last + 1, last=end), None, last + 1)
    for stray in reversed(strays):
        yield _stray(db, *stray)


def _stray(db: Database, entry: int, table: str) -> Problem:
    row = describe_row(db, table, entry)
    message = _("{row} is not in the audit trail: it was put in by something else.")
    return Problem(Damage.INSERTED, message.format(row=row), table, entry)


def _page_problems(db: Database) -> Iterator[Problem]:
    for (finding,) in db.execute("PRAGMA integrity_check"):
        if finding != "ok":
            message = _("SQLite finds damage: {finding}").format(finding=" ".join(finding.split()))
            yield Problem(Damage.UNREADABLE, message[:300])


def _orphans(db: Database) -> Iterator[Problem]:
    for table, row, parent, _key in db.execute("PRAGMA foreign_key_check"):
        message = _("A row of {table} refers to a row of {parent} that is not there.")
        yield Problem(Damage.ORPHAN, message.format(table=table, parent=parent), table, row)


# The names that these were released under.
Verdict = AuditResult
