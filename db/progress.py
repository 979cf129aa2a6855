"""Telling how far long work on the record has got."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

T = TypeVar("T")

# It is given a text, which may hold {done} and {total}, and then those two numbers. It may raise
# an exception to stop the work: it is called only where stopping leaves nothing half written.
Progress = Callable[[str, int, int], None]


def ignore_progress(_text: str, _done: int, _total: int) -> None:
    """For work that no one watches."""


def with_progress(items: Collection[T], text: str, progress: Progress) -> Iterator[T]:
    for done, each in enumerate(items):
        progress(text, done, len(items))
        yield each
