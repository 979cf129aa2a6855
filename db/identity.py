"""Which backups belong to a record, and whether a record that has some is gone."""

import glob
import re
import sqlite3
from contextlib import closing, suppress
from gettext import gettext as _
from pathlib import Path

from db.connection import connect, named_faults
from db.errors import BadFile, RecordFault
from db.snapshot import backup_folder

_BACKUP_NAME = re.compile(
    r"(.*)-(?:(?:auto|replaced)-\d{8}T\d{6}Z|format-\d+-\d+|damaged)(?:-\d+)?\.db"
)


def is_backup(path: Path) -> bool:
    """Whether it has a name that allfire gives to backups."""
    return bool(_BACKUP_NAME.fullmatch(path.name))


def refuse_lost(path: Path, folder: Path | None = None) -> None:
    """Raise if a missing record has backups: making a new one would hide the loss."""
    with named_faults(path):
        emptied = path.is_file() and not path.stat().st_size
        if path.exists() and not emptied:
            return
        stem = glob.escape(path.stem)
        found = [*path.parent.glob(f"{stem}-replaced-*.db")]
        for each in filter(None, (folder, backup_folder(path))):
            found += each.glob(f"{stem}-*.db")
        # Those of record-2.db begin like those of record.db.
        own = [f for f in found if not (m := _BACKUP_NAME.fullmatch(f.name)) or m[1] == path.stem]
        if not own:
            return
        # `restore` refuses the copy of a damaged record.
        newest = max(own, key=lambda f: (f.name != f"{path.stem}-damaged.db", f.stat().st_mtime))
    advice = _(
        "Put the record back, or run `allfire restore` on a backup: the newest is {backup}. To "
        "begin anew, move the backups away or give the new record another name."
    ).format(backup=newest)
    if emptied:
        problem = _("{path} is empty, but there are backups of it.")
        raise RecordFault(f"{problem.format(path=path)} {advice}")
    problem = _("There is no record at {path}, but there are backups of it.")
    raise BadFile(f"{problem.format(path=path)} {advice}")


def same_identity(path: Path, other: Path) -> bool:
    """False only if both can be read, and are different records."""
    with (
        suppress(sqlite3.Error, UnicodeDecodeError),
        closing(_peek(path)) as ours,
        closing(_peek(other)) as theirs,
    ):
        return _identity(ours) == _identity(theirs)
    return True


def is_ancestor(backup: Path, path: Path) -> bool:
    """Whether the record at `path` grew from this backup, and so holds all that it does.

    The identity alone does not tell: a record that was restored, or copied to another bench,
    shares it with backups of work that it never had. Format 1 has only its trail to go by.
    """
    try:
        with closing(_peek(backup)) as theirs:
            identity = _identity(theirs)
            head = theirs.execute("SELECT entry, hash FROM audit ORDER BY entry DESC").fetchone()
    except (sqlite3.Error, UnicodeDecodeError):
        return False
    with named_faults(path), closing(connect(path)) as ours:
        if identity not in (None, _identity(ours)):
            return False
        if head is None:
            return identity is not None
        return bool(ours.execute("SELECT 1 FROM audit WHERE entry=? AND hash=?", head).fetchall())


def _peek(file: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(file, isolation_level=None)
    connection.execute("PRAGMA query_only = ON")
    return connection


def _identity(connection: sqlite3.Connection) -> str | None:
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'identity'").fetchall():
        return None
    return str(connection.execute("SELECT max(id) FROM identity").fetchone()[0])
