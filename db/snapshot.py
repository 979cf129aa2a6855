"""Copying a record that is in use, without making its writers wait for long."""

import filecmp
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from gettext import gettext as _
from itertools import chain, count
from pathlib import Path

from db.connection import LOCK_PATIENCE_S, connect, format_version, named_faults
from db.errors import RecordFault
from db.progress import Progress, ignore_progress
from db.whole_file import remove, retried, whole_file

_PAGES_AT_ONCE = 1024
_LONGEST_HOLD_S = LOCK_PATIENCE_S / 3
_PATIENCE_S = 120
_SCRATCH = ".allfire-"
_ABANDONED_AFTER_S = 86400


class _Interrupted(Exception):
    pass


@contextmanager
def snapshot(
    path: Path, *, beside: Path | None = None, progress: Progress = ignore_progress
) -> Iterator[Path]:
    """A private copy of the record as it stood at one moment, to be read at leisure.

    It is made beside the record, whose disk is near and quick, however slow a backup's may be.
    """
    with named_faults(path), closing(connect(path)) as source:
        format_version(source, path)
        scratch = _scratch_folder((beside or path).parent, path.stat().st_size)
        copy = scratch / path.name
        try:
            _copy(source, copy, path, progress)
        except BaseException:
            _discard(scratch)
            raise
    try:
        yield copy
    finally:
        _discard(scratch)


def _discard(scratch: Path) -> None:
    """What cannot be removed is swept up later, and spoils nothing meanwhile."""
    with suppress(OSError):
        retried(lambda: shutil.rmtree(scratch))


def keep_copy(copy: Path, target: Path, *, overwrite: bool) -> None:
    """Write a snapshot to its place, and read it back."""
    _sweep(target.parent)
    with whole_file(target, overwrite=overwrite) as partial:
        shutil.copyfile(copy, partial)
        if not filecmp.cmp(copy, partial, shallow=False):
            raise RecordFault(
                _("{path}: the copy did not read back as it was written.").format(path=target)
            )


def free_name(target: Path, replaceable: Callable[[Path], bool]) -> Path:
    """`target`, with a number added if a file that must stay has that name."""
    names = chain([target], (target.with_stem(f"{target.stem}-{n}") for n in count(2)))
    return next(name for name in names if not name.exists() or replaceable(name))


def backup_folder(record: Path) -> Path:
    return record.with_name("backups")


def _copy(source: sqlite3.Connection, copy: Path, path: Path, progress: Progress) -> None:
    """A write between two steps starts a copy again. If writes leave no gap that is long enough,
    hold them off, but for much less time than they are willing to wait."""
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        for hold in (False, False, True):
            with suppress(_Interrupted):
                _attempt(source, copy, progress, hold=hold)
                return
    raise RecordFault(
        _(
            "{path} is written to too often to be copied on this disk. Stop the monitor and try "
            "again."
        ).format(path=path)
    )


def _attempt(source: sqlite3.Connection, copy: Path, progress: Progress, *, hold: bool) -> None:
    left = None

    def after_step(status: int, remaining: int, total: int) -> None:
        nonlocal left
        progress(_("Copying the record"), total - remaining, total)
        if status == sqlite3.SQLITE_DONE:
            return
        if status != sqlite3.SQLITE_OK:
            source.execute("SELECT 1 FROM sqlite_master").fetchall()  # raises if still locked
        restarted = left is not None and remaining >= left
        if restarted or (hold and time.monotonic() > release_at):
            raise _Interrupted
        left = remaining

    remove(copy)
    with closing(sqlite3.connect(copy)) as target:
        target.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF")
        try:
            if hold:
                source.execute("BEGIN")
                source.execute("SELECT 1 FROM sqlite_master").fetchall()
            release_at = time.monotonic() + _LONGEST_HOLD_S
            source.backup(target, pages=_PAGES_AT_ONCE, progress=after_step)
        finally:
            source.rollback()


def _scratch_folder(folder: Path, size: int) -> Path:
    """In the system's temporary folder, if this one is locked or a copy would nearly fill it."""
    _sweep(folder)
    with suppress(OSError):
        if shutil.disk_usage(folder).free > 2 * size:
            return Path(tempfile.mkdtemp(".partial", _SCRATCH, folder))
    return Path(tempfile.mkdtemp(".partial", _SCRATCH))


def _sweep(folder: Path) -> None:
    """Remove what a copy that was killed left behind."""
    with suppress(OSError):
        for left in folder.glob(f"{_SCRATCH}*.partial"):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER_S:
                if left.is_dir():
                    shutil.rmtree(left)
                else:
                    left.unlink()
