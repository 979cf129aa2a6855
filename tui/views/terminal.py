"""Blocks as text, for a command's output and for the screen."""

import re
from collections.abc import Iterable

from rich import box, table
from rich.console import Console, Group, RenderableType
from rich.text import Text

from controller.punctuation import closed_up
from tui.views.blocks import Block, Chart, Facts, Heading, Paragraph, Picture, Table

_TONES = {"plain": "", "conclusion": "bold", "warning": "yellow", "aside": "italic"}
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str, style: str = "") -> Text:
    """Text that is shown as it is: neither markup nor a command to the terminal."""
    return Text(closed_up(_CONTROLS.sub(" ", text)), style)


def coloured(text: str, style: str) -> Text:
    """As `plain`, for a whole widget. Textual takes the theme's yellow only in a span."""
    return Text.assemble((plain(text).plain, style))


def print_blocks(blocks: Iterable[Block]) -> None:
    Console(highlight=False).print(as_text(map(_with_command_hint, blocks)))


def _with_command_hint(block: Block) -> Block:
    if isinstance(block, Paragraph) and block.command_hint:
        return Paragraph(f"{block.text} {block.command_hint}", block.tone)
    return block


def as_text(blocks: Iterable[Block]) -> Group:
    """Charts are left out: the screen and the report draw them."""
    parts: list[RenderableType] = []
    previous: Block | None = None
    for block in blocks:
        if isinstance(block, Chart):
            continue
        if previous and not isinstance(previous, Heading):
            parts.append("")
        parts.append(_render(block))
        previous = block
    return Group(*parts)


def _render(block: Heading | Paragraph | Facts | Table | Picture) -> RenderableType:
    match block:
        case Heading(text):
            return plain(text, "bold underline")
        case Paragraph(text, tone):
            return plain(f"! {text}" if tone == "warning" else text, _TONES[tone])
        case Picture(caption):
            return plain(f"[{caption}]", _TONES["aside"])
        case Facts(rows):
            grid = table.Table.grid(padding=(0, 2))
            grid.add_column(overflow="fold")
            grid.add_column(overflow="fold")
            for name, value in rows:
                grid.add_row(plain(name), plain(value, "bold"))
            return grid
        case Table(columns, rows):
            grid = table.Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
            )
            for column in columns:
                # Folded, never cut: a number with its end missing is another number.
                grid.add_column(plain(column), overflow="fold")
            for row in rows:
                grid.add_row(*map(plain, row))
            return grid
