"""Writing a file so that it is either there whole, or not there."""

import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from gettext import gettext as _
from pathlib import Path
from typing import TypeVar

from db.errors import BadFile, RecordFault, system_cause

_T = TypeVar("_T")
_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def retried(action: Callable[[], _T]) -> _T:
    """Call `action`, and retry while a Windows virus scanner holds the file."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            return action()
        time.sleep(pause_s)
    return action()


def remove(file: Path) -> None:
    retried(lambda: file.unlink(missing_ok=True))


def check_target(target: Path, *, overwrite: bool) -> None:
    if not target.parent.is_dir():
        raise BadFile(_("There is no folder {path}.").format(path=target.parent))
    if target.exists() and not target.is_file():
        raise BadFile(_("{path} is not an ordinary file.").format(path=target))
    if target.exists() and not overwrite:
        refusal = BadFile(_("{path} already exists. Choose another name.").format(path=target))
        refusal.add_note(_("Or give --force to replace it."))
        raise refusal


@contextmanager
def whole_file(target: Path, *, overwrite: bool) -> Iterator[Path]:
    """A path to write to, which becomes `target` once the block has ended well."""
    partial = target.with_name(f".allfire-{uuid.uuid4().hex[:12]}.partial")
    try:
        check_target(target, overwrite=overwrite)
        yield partial
        with retried(lambda: partial.open("rb+")) as file:
            os.fsync(file.fileno())
        check_target(target, overwrite=overwrite)
        retried(lambda: partial.replace(target))
    except OSError as error:
        raise RecordFault(f"{target}: {system_cause(error)}") from error
    finally:
        with suppress(OSError):
            if partial.exists():
                remove(partial)
    # The new name is safe from a power cut once its folder is on disk. Windows cannot be asked.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
