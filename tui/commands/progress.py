"""A bar for a command that takes a while."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from tui.escapes import unescaped


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction done. Only a terminal shows the bar."""
    stream = unescaped(sys.stderr)
    with click.progressbar(
        length=100, label=label, show_eta=False, file=stream, hidden=not stream.isatty()
    ) as bar:
        yield lambda done: bar.update(round(100 * done) - bar.pos)
