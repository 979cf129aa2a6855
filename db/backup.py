"""Backups that are checked, made while everything runs, and put back."""

import re
from contextlib import closing, suppress
from datetime import UTC, datetime
from functools import partial
from gettext import gettext as _
from pathlib import Path

from db.audit import AuditResult, check_copy, verify
from db.connection import Corrupt, NotADatabase, connect, format_version, named_faults
from db.errors import BadFile, RecordFault
from db.identity import is_ancestor, same_identity
from db.progress import Progress, ignore_progress
from db.record import Record
from db.schema import APPLICATION_ID
from db.snapshot import free_name, keep_copy, snapshot
from db.whole_file import check_target, remove, retried

_STAMP = "%Y%m%dT%H%M%SZ"


def back_up(
    path: Path, target: Path, *, overwrite: bool = False, progress: Progress = ignore_progress
) -> AuditResult:
    """Copy the record and check the copy. A damaged one is copied too, but replaces no file."""
    _refuse_same(path, target)
    with named_faults(target):
        check_target(target, overwrite=overwrite)
    with snapshot(path, progress=progress) as copy:
        verdict = check_copy(copy, progress=progress)
        if verdict.problems and target.exists():
            raise _damaged(path, verdict, _("{path} was left as it was.").format(path=target))
        progress(_("Writing the backup, and reading it back"), 0, 0)
        keep_copy(copy, target, overwrite=overwrite)
    return verdict


def rotate_backups(
    record: Record, folder: Path, now: float, *, every_s: float, keep: int
) -> Path | None:
    """Write an automatic backup if one is due, and then remove the oldest beyond `keep`.

    Only the backups that this record grew from are counted, replaced or removed.
    """
    path = record.path
    with named_faults(folder):
        folder.mkdir(parents=True, exist_ok=True)
        found = _automatic_backups(folder, path.stem)
    # One from the future, left by a wrong clock, must not stop backups until that day comes.
    if any(0 <= now - at < every_s and is_ancestor(file, path) for at, file in found):
        return None
    with snapshot(path) as copy:
        verdict = check_copy(copy)
        if verdict.problems:
            # Under one name, so that damaged copies never push the sound ones out.
            target = free_name(folder / f"{path.stem}-damaged.db", partial(same_identity, copy))
            keep_copy(copy, target, overwrite=True)
            raise _damaged(path, verdict, _("It was copied to {path}.").format(path=target))
        older = [file for _at, file in found if is_ancestor(file, copy)]
        target = free_name(folder / f"{path.stem}-auto-{_stamp(now)}.db", lambda _file: False)
        keep_copy(copy, target, overwrite=False)
    for file in older[max(keep - 1, 0) :]:
        with named_faults(file):
            remove(file)
    return target


def restore(backup: Path, path: Path, now: float) -> tuple[AuditResult, Path | None]:
    """Put a sound backup in the record's place. Return where the replaced record now is."""
    _refuse_same(path, backup)
    path = path.resolve()
    _refuse_newer(path)
    with named_faults(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    if (verdict := verify(backup)).problems:
        raise _damaged(backup, verdict, _("Nothing was restored."))
    with snapshot(backup, beside=path) as copy:
        incoming = path.with_name(f".allfire-{path.name}.partial")
        keep_copy(copy, incoming, overwrite=True)
    with named_faults(path):
        try:
            replaced = _set_aside(path, now)
            retried(lambda: incoming.replace(path))
        finally:
            remove(incoming)
    return verdict, replaced


def _set_aside(path: Path, now: float) -> Path | None:
    """A screen that still has the record open can no longer write once it is renamed."""
    aside = path.with_name(f"{path.stem}-replaced-{_stamp(now)}.db")
    if aside.exists():
        return _set_aside(path, now + 1)
    if exists := path.exists():
        # Wait for a write that is under way, and let SQLite undo one that was cut short.
        with suppress(Corrupt, NotADatabase), named_faults(path), closing(connect(path)) as old:
            old.execute("BEGIN EXCLUSIVE")
        retried(lambda: path.rename(aside))
    # A journal left here would be played into the restored record.
    with suppress(FileNotFoundError):
        retried(lambda: Path(f"{path}-journal").rename(f"{aside}-journal"))
    return aside if exists else None


def _automatic_backups(folder: Path, stem: str) -> list[tuple[float, Path]]:
    """With their times, the newest first."""
    pattern = re.compile(rf"{re.escape(stem)}-auto-(\d{{8}}T\d{{6}}Z)(-\d+)?\.db")
    found = []
    for file in folder.iterdir():
        if name := pattern.fullmatch(file.name):
            with suppress(ValueError):
                found.append((datetime.fromisoformat(name[1]).timestamp(), file))
    return sorted(found, reverse=True)


def _stamp(at: float) -> str:
    return datetime.fromtimestamp(at, UTC).strftime(_STAMP)


def _refuse_same(path: Path, other: Path) -> None:
    with suppress(OSError):
        if path.samefile(other):
            raise BadFile(_("{path} is the record itself.").format(path=other))


def _refuse_newer(path: Path) -> None:
    """Anything else that stands in the record's place may be a damaged record."""
    if not path.is_file():
        return
    with suppress(Corrupt, NotADatabase), named_faults(path), closing(connect(path)) as old:
        if old.execute("PRAGMA application_id").fetchone() == (APPLICATION_ID,):
            format_version(old, path)


def _damaged(path: Path, verdict: AuditResult, sequel: str) -> RecordFault:
    return RecordFault(
        _("{path} fails its check. {problem} {sequel}").format(
            path=path, problem=verdict.problems[0].message, sequel=sequel
        )
    )
