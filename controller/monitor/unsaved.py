"""Readings that the record would not take by the time the monitor ended."""

import tempfile
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from gettext import gettext as _
from pathlib import Path

from controller.monitor.presence import monitor_file
from db.errors import BadFile, RecordFault
from db.readings import TemperatureReading
from db.sheets.writing import write_sheet


def keep_unsaved(
    record: Path, readings: Collection[TemperatureReading], chambers: Collection[str], now: float
) -> str:
    """Write the chambers' temperatures as a logger's file. Say what became of each reading."""
    rows = [
        (datetime.fromtimestamp(each.at, UTC).isoformat(), each.celsius, each.chamber)
        for each in readings
        if each.chamber in chambers
    ]
    sentences = [_write(record, rows, now)] if rows else []
    if lost := len(readings) - len(rows):
        words = _("Readings of second thermometers and of humidity that are lost: {count}.")
        sentences.append(words.format(count=lost))
    return "\n".join(sentences)


def _write(record: Path, rows: list[tuple[str, float, str]], now: float) -> str:
    beside = monitor_file(record, f"unsaved-{datetime.fromtimestamp(now, UTC):%Y%m%dT%H%M%SZ}.csv")
    for elsewhere in (False, True):  # the record's disk may be full, or gone
        with suppress(OSError, BadFile, RecordFault):
            file = Path(tempfile.gettempdir(), beside.name) if elsewhere else beside
            write_sheet(file, ["time", "temperature_c", "chamber"], rows, overwrite=False)
            words = _(
                "Readings that could not be saved: {count}. They are in {file}: once the record is "
                "repaired, bring them in with `allfire import --chamber NAME`."
            )
            return words.format(count=len(rows), file=file)
    return _("Readings that could not be saved: {count}").format(count=len(rows))
