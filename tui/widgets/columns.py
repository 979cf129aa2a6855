"""Columns that share a width, and text that is cut to fit them."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.widget import Widget

from tui.views.terminal import plain

GAP = 2
_NAME_CELLS = 19  # so that a name pushes no number out of sight
SEARCH_KEYS = "slash,ideographic_comma"  # the same key, under a Chinese input method


@dataclass(frozen=True)
class Column:
    name: str
    title: str = ""
    least: int | None = None  # how far it may shrink. None: not at all
    from_width: int = 0  # it is left out of a narrower list


def share_width(columns: Sequence[Column], wanted: Sequence[int], room: int) -> list[int]:
    """The columns' widths. Those with most to spare shrink first; the last takes any rest."""
    widths = list(wanted)
    room -= GAP * len(columns)
    least = [min(want, each.least or want) for each, want in zip(columns, wanted, strict=True)]
    while sum(widths) > room:
        place = max(range(len(widths)), key=lambda at: (widths[at] - least[at], widths[at]))
        if widths[place] <= 1:
            break
        widths[place] -= 1
    widths[-1] += max(0, room - sum(widths))
    return widths


def cut_name(name: str, cells: int = _NAME_CELLS) -> str:
    """Shorten it in the middle, since lots and serial numbers differ at their ends."""
    if cell_len(name) <= cells:
        return name
    head = (cells - 1) // 2
    tail = set_cell_size(name[::-1], cells - 1 - head).rstrip()[::-1]
    return f"{set_cell_size(name, head).rstrip()}…{tail}"


def cut_words(words: str, cells: int) -> str:
    """Shorten it at its end, but never within a number, which would then read as another."""
    words = " ".join(words.split())
    if cell_len(words) <= cells:
        return words
    kept = set_cell_size(words, cells - 1).rstrip()
    if words[len(kept)] != " " and kept[-1:].isascii():
        kept = kept.rstrip("0123456789.")
    return f"{kept.rstrip(' ;,')}…"


def toned(widget: Widget, text: str, tone: str) -> Text:
    """`tone` is "success", "warning", "error", "muted" or empty."""
    if tone == "muted":
        return plain(text, "dim")
    return plain(text, widget.app.theme_variables[f"text-{tone}"] if tone else "")
