"""Joins pieces of text for people with the language's own punctuation.

What is stored or exported is joined in ASCII instead: it must not vary with the language.
"""

import re
from collections.abc import Iterable
from gettext import gettext as _
from gettext import pgettext

_SPACE_AFTER_STOP = re.compile(r"(?<=[。！？]) (?=\S)")


def as_list(items: Iterable[str]) -> str:
    """Things of one kind. Chinese has a comma of its own for them."""
    return _(", ").join(items)


def as_short_list(names: Iterable[str], most: int) -> str:
    """The first `most` of them, and how many more there are."""
    every = list(names)
    listed, more = as_list(every[:most]), len(every) - most
    return _("{names} and {count} more").format(names=listed, count=more) if more > 0 else listed


def with_commas(phrases: Iterable[object]) -> str:
    return pgettext("between phrases", ", ").join(map(str, phrases))


def with_semicolons(clauses: Iterable[object]) -> str:
    return _("; ").join(map(str, clauses))


def with_colon(*parts: object) -> str:
    return _(": ").join(map(str, parts))


def with_brackets(text: object, aside: object) -> str:
    return _("{text} ({aside})").format(text=text, aside=aside)


def closed_up(text: str) -> str:
    """Sentences are joined with a space, which Chinese does not take after its full stop.

    Whatever shows text to people calls this last, so no other code need think of it.
    """
    return _SPACE_AFTER_STOP.sub("", text)
