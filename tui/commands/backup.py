"""`allfire backup`: copy the record while everything runs."""

from gettext import gettext as _
from pathlib import Path

import click

from controller.config import record_path
from db.backup import back_up
from tui.commands.options import bench_option, db_option, file_argument, json_option
from tui.commands.output import answer
from tui.exchange.checking import backup_view
from tui.views.audit import audit_data


@click.command()
@file_argument
@click.option("--force", is_flag=True, help=_("Replace FILE if it exists."))
@bench_option
@db_option
@json_option
def command(file: Path, force: bool, bench: Path | None, db: Path | None, as_json: bool) -> int:
    verdict = back_up(record_path(db, bench), file, overwrite=force)
    answer(as_json, {"file": str(file), **audit_data(verdict)}, lambda: backup_view(file, verdict))
    return 1 if verdict.problems else 0
