"""`allfire item`: all that the record knows of one item."""

from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

from controller.config import record_path
from controller.item_history import ItemHistory, item_histories
from db.record import Record
from tui.commands.options import bench_option, db_option, json_option
from tui.commands.output import answer
from tui.views.formats import utc_time
from tui.views.item_history import histories_view, step_text

_KEYS = ("id", "number", "kind", "product", "lot", "simulated", "withdrawn")


@click.command(
    help=_("Show an item's history. NUMBER is its serial number, or S3-17 for study 3's sample 17.")
)
@click.argument("number")
@bench_option
@db_option
@json_option
def command(number: str, bench: Path | None, db: Path | None, as_json: bool) -> None:
    with Record(record_path(db, bench), create=False) as record:
        found = item_histories(record, number)
    answer(as_json, {"items": list(map(_data, found))}, lambda: histories_view(number, found))


def _data(history: ItemHistory) -> dict[str, Any]:
    about = history.procedure
    steps = [
        {
            **vars(step),
            "at": utc_time(step.at) if step.at is not None and about.dated else None,
            "text": step_text(step),
        }
        for step in history.steps
    ]
    return {"item": history.item, **{key: getattr(about, key) for key in _KEYS}, "steps": steps}
