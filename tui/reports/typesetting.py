"""The symbols that a terminal spells out, as print sets them. What people typed stays as it is."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from controller.punctuation import closed_up
from tui.views.blocks import Block, Chart, Facts, Heading, Paragraph, Table

_WORDS = {"mu": "μ", "sigma": "σ", "chi2": "χ²", "alpha": "α", "rho": "ρ"}
_SIGNS = {"i*i": "i²", "+/-": "±", "<=": "≤", ">=": "≥", "*": "·", "ohm": "Ω"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# ASCII, so that a word ends where Chinese or a raised digit begins.
_SPELT = re.compile(
    rf"\bi\*i\b|\b(?:{'|'.join(_WORDS)})\b|\+/-|[<>]=|(?<=[\w)])\*(?=[A-Za-z(])|(?<=\d )ohm\b"
    r"|(?<![\w.-])(?P<digits>-?\d(?:\.\d+)?)e(?P<power>[+-]\d\d\d?)(?![\w-])",
    re.ASCII,
)


class Typesetter:
    def __init__(self, stored: Iterable[str]) -> None:
        """`stored` are the record's own texts: a lot named mu-2 is not to become μ-2."""
        kept = {text for each in stored for text in _texts(each) if _SPELT.search(text)}
        longest_first = sorted(kept, key=len, reverse=True)
        self._kept = re.compile(f"({'|'.join(map(re.escape, longest_first)) or '(?!)'})")

    def text(self, text: str) -> str:
        pieces = self._kept.split(text)
        pieces[::2] = (closed_up(_SPELT.sub(_symbol, piece)) for piece in pieces[::2])
        return "".join(pieces)

    def block(self, block: Block) -> Block:
        text = self.text
        match block:
            case Heading() | Paragraph():
                return replace(block, text=text(block.text))
            case Facts():
                return replace(block, rows=[(text(a), text(b)) for a, b in block.rows])
            case Table():
                rows = [list(map(text, row)) for row in block.rows]
                return replace(block, columns=list(map(text, block.columns)), rows=rows)
            case Chart():
                return replace(
                    block,
                    title=text(block.title),
                    x_label=text(block.x_label),
                    y_label=text(block.y_label),
                    series=[replace(each, label=text(each.label)) for each in block.series],
                    x_ticks=[(at, text(name)) for at, name in block.x_ticks],
                    y_ticks=[(at, text(name)) for at, name in block.y_ticks],
                )
        return block


def _symbol(match: re.Match[str]) -> str:
    if match["power"]:
        return f"{match['digits']}×10{str(int(match['power'])).translate(_RAISED)}"
    return _WORDS.get(match[0]) or _SIGNS[match[0]]


def _texts(stored: str) -> Iterator[str]:
    yield stored
    if stored.startswith(("{", "[")):
        with suppress(ValueError, RecursionError):
            yield from _values(json.loads(stored))


def _values(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for each in value:
            yield from _values(each)
    elif isinstance(value, dict):
        # An instrument's accuracy is a quantity, and names nothing.
        yield from _values([each for key, each in value.items() if key != "accuracy"])
