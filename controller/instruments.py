"""The calibrated instruments that a test or a study keeps a copy of."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from controller.config import Instrument
from db.json_format import JsonFormat, Key

_INSTRUMENT_FORMAT = JsonFormat(
    Instrument,
    "name",
    "serial",
    "accuracy",
    "serves",
    Key("calibrated", read=date.fromisoformat, write=date.isoformat),
    Key("due", read=date.fromisoformat, write=date.isoformat),
)


def stored_instruments(instruments: Iterable[Instrument]) -> list[dict[str, Any]]:
    """In the form that `Procedure.instruments` has."""
    return list(map(_INSTRUMENT_FORMAT.write, instruments))
