"""The options and argument types that commands share."""

import math
from gettext import gettext as _
from pathlib import Path
from typing import Any

import click

_LARGEST = 1e100  # as in a sheet, so that sums and products stay finite


class Number(click.ParamType[float]):
    """A finite number strictly between two limits. Click's own FLOAT lets nan through."""

    name = "number"

    def __init__(self, complaint: str, above: float = -math.inf, below: float = math.inf) -> None:
        self._complaint, self._above, self._below = complaint, above, below

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not self._above < number < self._below:
            self.fail(self._complaint.format(value=value), param, ctx)
        if abs(number) >= _LARGEST:
            self.fail(_("{text} is too large a number.").format(text=value), param, ctx)
        return number


NUMBER = Number(_("{value} is not a finite number."))
POSITIVE = Number(_("{value} is not a number above 0."), 0)
PROBABILITY = Number(_("{value} is not between 0 and 1: write 95% as 0.95."), 0, 1)
FILE = click.Path(dir_okay=False, path_type=Path)

file_argument = click.argument("file", type=FILE)
force_option = click.option("--force", is_flag=True, help=_("Replace that file if it exists."))
json_option = click.option("--json", "as_json", is_flag=True, help=_("Print one JSON object."))
db_option = click.option(
    "--db", type=FILE, help=_("The record. By default, the one that the bench file names.")
)
bench_option = click.option(
    "--bench", type=FILE, help=_("The bench file. By default, $ALLFIRE_BENCH or the user's own.")
)
confidence_option = click.option(
    "--confidence",
    type=PROBABILITY,
    default=0.95,
    show_default=True,
    help=_("The confidence of each one-sided bound."),
)
