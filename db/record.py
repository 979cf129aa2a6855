"""The record: one SQLite file, shared by the screen and the monitor."""

import filecmp
import hashlib
import json
import math
import os
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from gettext import gettext as _
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlite_utils import Database

from db.connection import connect, format_version, named_faults
from db.errors import BadFile, RecordFault
from db.identity import is_backup, refuse_lost
from db.schema import VERSION, migrations
from db.seals import COPYING_TRIGGERS, seal_migrated
from db.snapshot import backup_folder, free_name, keep_copy, snapshot

Value = str | int | float | None
Row = dict[str, Any]

_T = TypeVar("_T")

_PART_S = 1.0
_PAUSE_S = 0.15  # a waiting SQLite tries again every 0.1 s
_JSON = json.JSONEncoder(ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":"))


def to_json(value: object) -> str:
    return _JSON.encode(value)


def chain_hash(previous: str, table: str, row: Mapping[str, Value]) -> str:
    """Nulls are left out, so that a column added by a later version changes no hash."""
    filled = {column: value for column, value in row.items() if value is not None}
    return hashlib.sha256(to_json([previous, table, filled]).encode()).hexdigest()


def fetched(cursor: sqlite3.Cursor) -> list[Row]:
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, values, strict=True)) for values in cursor.fetchall()]


def _is_archived(path: Path) -> bool:
    """Whether it is a backup, or a file that cannot be written to."""
    writable = path.stat().st_mode & 0o222 and all(
        os.access(each, os.W_OK) for each in (path, path.resolve().parent)
    )
    return not writable or is_backup(path) or path.resolve().parent.name == backup_folder(path).name


class Record:
    """An open record. Threads may share it; every use is one short transaction."""

    archived: bool  # a backup or a read-only file, opened to be read: allfire adds nothing to it

    def __init__(self, path: Path, *, create: bool = True) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._scratch = ExitStack()
        refuse_lost(path)
        with named_faults(path):
            connection = connect(path, create=create)
        self._db = Database(connection, execute_plugins=False)
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def _prepare(self, create: bool) -> None:
        with named_faults(self.path):
            version = format_version(self._db.conn, self.path)
            # Not WAL: two processes write here, and one file is what an operator copies.
            self._db.execute("PRAGMA synchronous = EXTRA")
            self._db.execute("PRAGMA foreign_keys = ON")
            self.archived = bool(version) and not create and _is_archived(self.path)
        if not version and not create:
            raise BadFile(_("{path} is empty: it holds no record.").format(path=self.path))
        if version < VERSION and self.archived:
            self._read_through_a_copy()
            return
        if version < VERSION:
            if version:
                self._back_up(version)
            with self.writing() as db:
                migrations.apply(db)
        with named_faults(self.path):
            for trigger in COPYING_TRIGGERS:
                self._db.execute(trigger)
        if not self.archived:
            seal_migrated(self)

    def _read_through_a_copy(self) -> None:
        """Migrate a copy and read that. It gets no new entry, so its hashes are the file's."""
        copy = self._scratch.enter_context(snapshot(self.path))
        self._db.close()
        self._db = Database(connect(copy), execute_plugins=False)
        with self.writing() as db:
            migrations.apply(db)
        self._db.execute("PRAGMA query_only = ON")

    def _back_up(self, version: int) -> None:
        folder = backup_folder(self.path)
        with named_faults(folder):
            folder.mkdir(exist_ok=True)
        with snapshot(self.path) as copy, named_faults(folder):
            target = folder / f"{self.path.stem}-format-{version}-{self.head()[0]}.db"
            target = free_name(target, lambda file: filecmp.cmp(file, copy, shallow=False))
            keep_copy(copy, target, overwrite=True)

    def close(self) -> None:
        with self._lock, self._scratch:
            self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self.close()
        if error:
            # Whoever meets an error that nothing explains may check this file for damage.
            vars(error).setdefault("record_path", self.path)

    @contextmanager
    def reading(self) -> Iterator[Database]:
        """One consistent view. It holds up every writer, so keep it short."""
        with self._transaction("BEGIN"):
            yield self._db

    @contextmanager
    def writing(self) -> Iterator[Database]:
        """All or nothing, and on disk at the end of the outermost block.

        Any wait for another program comes before the block, never at its end: what the block
        checks, such as that an arming still holds, is still true when it is committed.
        """
        with self._transaction("BEGIN EXCLUSIVE"):
            yield self._db

    def write_in_parts(self, steps: Iterable[_T]) -> list[_T]:
        """Run `steps`, committing every second and pausing so that a shot can be written.

        Each step is all or nothing, and so is work that takes less than a second.
        """
        with self._lock:
            if self._db.conn.in_transaction:  # the caller's, which a pause would only prolong
                return list(steps)
        done, left, kept = [], iter(steps), False
        try:
            while True:
                with self.writing():
                    pause_at = time.monotonic() + _PART_S
                    for step in left:
                        done.append(step)
                        if time.monotonic() > pause_at:
                            break
                    else:
                        return done
                kept = True
                time.sleep(_PAUSE_S)
        except RecordFault as error:
            if not kept:
                raise
            text = _("{fault}. A part was written: do the same again to write the rest.")
            raise RecordFault(text.format(fault=str(error).rstrip(".。"))) from error

    def rows(self, sql: str, parameters: Sequence[Value] = ()) -> list[Row]:
        with self._lock, named_faults(self.path):
            return fetched(self._db.execute(sql, parameters))

    def append(self, table: str, row: Mapping[str, Value]) -> int:
        """Add a row to a chained table and its hash to the audit trail. Return its entry."""
        return self.append_all([(table, row)])

    def append_all(self, rows: Iterable[tuple[str, Mapping[str, Value]]]) -> int:
        """As `append`, for many rows, each with its table. Return the last entry."""
        with self.writing() as db:
            last, previous = self.head()
            # Past the highest that ever was, so that new rows never cover a cut-off tail.
            (end,) = db.execute("SELECT coalesce(max(entry), 0) FROM audit_end").fetchone()
            entry: int = max(last, end)
            for table, row in rows:
                entry += 1
                previous = chain_hash(previous, table, self._insert(table, entry, row))
                db.conn.execute("INSERT INTO audit VALUES (?, ?, ?)", [entry, table, previous])
        return entry

    def _insert(self, table: str, entry: int, row: Mapping[str, Value]) -> Row:
        """Return the row as stored: SQLite fills in defaults and turns 340 into 340.0."""
        for column, value in row.items():
            if isinstance(value, float) and not math.isfinite(value):
                raise ValueError(f"{table}.{column} is {value}, which SQLite would not keep")
        columns, marks = '", "'.join(row), ", ?" * len(row)
        connection = self._db.conn
        connection.execute(
            f'INSERT INTO {table} (entry, "{columns}") VALUES (?{marks})', [entry, *row.values()]
        )
        return fetched(connection.execute(f"SELECT * FROM {table} WHERE entry = ?", [entry]))[0]

    def head(self) -> tuple[int, str]:
        """The audit trail's last entry and its hash, which vouches for all before it."""
        last = self.rows("SELECT entry, hash FROM audit ORDER BY entry DESC LIMIT 1")
        return (last[0]["entry"], last[0]["hash"]) if last else (0, "")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        connection = self._db.conn
        with self._lock, named_faults(self.path):
            if connection.in_transaction:
                with self._db.atomic():
                    yield
                return
            connection.execute(begin)
            try:
                yield
                connection.commit()
            except BaseException:
                connection.rollback()
                raise
