"""Opening a record's file, and naming what goes wrong with it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from gettext import gettext as _
from pathlib import Path

from db.errors import BadFile, RecordFault, system_cause
from db.schema import APPLICATION_ID, VERSION

LOCK_PATIENCE_S = 10.0
_OLDEST_SQLITE = (3, 38)  # for STRICT tables, with JSON built in


class NotADatabase(BadFile):
    """Another kind of file, or a record whose beginning is destroyed: nothing tells which."""


class Corrupt(RecordFault):
    """SQLite cannot make sense of the record's pages."""


def connect(path: Path, *, create: bool = False) -> sqlite3.Connection:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        # It would take every record for a damaged one.
        raise RecordFault(
            _("This Python has SQLite {found}, and allfire needs {needed} or later.").format(
                found=sqlite3.sqlite_version, needed=".".join(map(str, _OLDEST_SQLITE))
            )
        )
    if path.is_dir():
        raise BadFile(_("{path} is a folder, not a record.").format(path=path))
    if create:
        path.parent.mkdir(parents=True, exist_ok=True)
    elif not path.exists():
        raise BadFile(_("There is no record at {path}.").format(path=path))
    return sqlite3.connect(
        path, timeout=LOCK_PATIENCE_S, isolation_level=None, check_same_thread=False
    )


def format_version(connection: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file. Any other database, and a newer record, is refused."""
    try:
        application, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
    except UnicodeDecodeError as error:  # SQLite's complaint quotes the damaged bytes
        raise _corrupt(path) from error
    if not (tables or application):
        return 0
    if application != APPLICATION_ID or version < 1:
        raise BadFile(_("{path} is not an allfire record.").format(path=path))
    if version > VERSION:
        raise BadFile(
            _(
                "{path} was written by a newer allfire (format {found}; this one reads up to "
                "{known}). It was left untouched: upgrade allfire to open it."
            ).format(path=path, found=version, known=VERSION)
        )
    return int(version)


@contextmanager
def named_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise _named(path, error) from error


def _corrupt(path: Path) -> Corrupt:
    return Corrupt(_("{path}: the record is damaged; restore a backup").format(path=path))


def _named(path: Path, error: OSError | sqlite3.Error) -> Exception:
    if isinstance(error, OSError):
        return RecordFault(f"{path}: {system_cause(error)}")
    code = getattr(error, "sqlite_errorcode", 0)
    if code == sqlite3.SQLITE_NOTADB:
        return NotADatabase(_("{path} is not an allfire record.").format(path=path))
    spoilt_text = str(error).startswith(("Could not decode", "malformed JSON"))
    if code & 0xFF == sqlite3.SQLITE_CORRUPT or spoilt_text:
        return _corrupt(path)
    causes = {
        sqlite3.SQLITE_BUSY: _("another program is holding the record; close it there"),
        sqlite3.SQLITE_FULL: _("the disk is full"),
        sqlite3.SQLITE_READONLY: _("the record or its folder is read-only"),
        sqlite3.SQLITE_READONLY_DBMOVED: _("the record was moved or replaced; start allfire again"),
        sqlite3.SQLITE_CANTOPEN: _("the record cannot be opened; check its permissions"),
        sqlite3.SQLITE_IOERR: _("the disk failed to read or write; it may be full"),
    }
    return RecordFault(
        _(": ").join([str(path), causes.get(code) or causes.get(code & 0xFF, str(error))])
    )
