"""A command's answer, for a script or for a person."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from tui.views.blocks import Block, warnings_in


def answer(as_json: bool, data: Mapping[str, Any], view: Callable[[], Iterable[Block]]) -> None:
    """Print `data` or the view. Data with no `warnings` of their own get the view's, if any."""
    if as_json:
        if "warnings" not in data and (warnings := warnings_in(view())):
            data = {**data, "warnings": warnings}
        click.echo(json.dumps(_strict(data), allow_nan=False, indent=2))
    else:
        # Scripts need not wait for rich to load.
        from tui.views.terminal import print_blocks

        print_blocks(view())


def _strict(value: Any) -> Any:
    """Plain JSON types, with null for what is infinite or undefined."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
