"""`allfire restore`: put a backup in the record's place."""

from collections.abc import Iterator
from gettext import gettext as _
from pathlib import Path

import click

from controller.clock import SystemClock
from controller.config import record_path
from controller.monitor.presence import claim
from db.audit import AuditResult
from db.backup import restore
from tui.commands.options import bench_option, db_option, file_argument, json_option
from tui.commands.output import answer
from tui.views.audit import audit_data, audit_view
from tui.views.blocks import Block, Paragraph


@click.command(help=_("Put the backup FILE in the record's place, and keep the replaced record."))
@file_argument
@bench_option
@db_option
@json_option
def command(file: Path, bench: Path | None, db: Path | None, as_json: bool) -> None:
    path = record_path(db, bench, restoring=True)
    # Taking the monitor's place refuses while one runs, and keeps one from starting meanwhile.
    lock = claim(path)
    try:
        verdict, replaced = restore(file, path, SystemClock.now())
    finally:
        lock.release()
    data = {"record": str(path), "replaced": replaced and str(replaced), **audit_data(verdict)}
    answer(as_json, data, lambda: _view(path, verdict, replaced))


def _view(path: Path, verdict: AuditResult, replaced: Path | None) -> Iterator[Block]:
    yield Paragraph(_("Restored {path}.").format(path=path), "conclusion")
    yield from audit_view(verdict)
    if replaced:
        yield Paragraph(_("The replaced record is kept as {path}.").format(path=replaced))
    yield Paragraph(
        _(
            "Shots, pulls and set points since the backup are not in it. Check the fixture and "
            "the chambers before going on."
        ),
        "warning",
    )
