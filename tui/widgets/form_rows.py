"""One field of a form on screen: its label, its input or choice, and its error."""

import asyncio
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Grid
from textual.reactive import var
from textual.suggester import Suggester
from textual.widget import Widget
from textual.widgets import Input, Select, Static

from tui.errors import EXPECTED
from tui.views.terminal import plain
from tui.widgets.fields import Field

_LONGEST_TEXT = 2000


class Choice(Select[str], inherit_bindings=False):
    """Left and Right step through it. Enter, Up and Down are left to the form."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", show=False, priority=True),
        Binding("right,space", "step(1)", show=False, priority=True),
        Binding("alt+down", "show_overlay", show=False),
        # In place of Textual's own, which the footer would name in English.
        Binding("escape", "close", show=False, priority=True),
    ]
    # A form reads and sets the value before it is on screen, and mounting must still draw it.
    value = var("", init=False, always_update=True)

    def __init__(self, field: Field, value: str) -> None:
        self._values = [each for each, _label in field.choices]
        options = [(plain(label), each) for each, label in field.choices]
        super().__init__(options, allow_blank=False, value=value, id=field.name, compact=True)
        self.value = value

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "close" or self.expanded

    def action_close(self) -> None:
        self.screen.set_focus(self)

    def action_step(self, by: int) -> None:
        self.value = self._values[(self._values.index(str(self.value)) + by) % len(self._values)]


class _Completion(Suggester):
    """Only Right takes what is offered: Enter and Tab keep what was typed."""

    def __init__(self, row: "Row") -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._row = row

    async def get_suggestion(self, value: str) -> str | None:
        known: Iterable[str] = ()
        if not callable(suggest := self._row.field.suggest):
            known = suggest
        elif workspace := getattr(self._row.app, "workspace", None):
            with suppress(OSError, *EXPECTED):
                known = await asyncio.to_thread(lambda: list(suggest(workspace.record, value)))
        begun = [each for each in known if each.casefold().startswith(value.casefold())]
        return plain(begun[0]).plain if begun and value not in begun else None


class _Text(Input):
    def on_blur(self) -> None:
        """Or a text that fills the field would stay scrolled, with its beginning out of sight."""
        self.scroll_to(x=0, animate=False, force=True)


class Row(Widget):
    """Its widgets are made when it first comes into sight, since half a form's rows never do."""

    DEFAULT_CSS = """
    Row { layout: grid; grid-size: 2; grid-columns: 20 1fr; grid-rows: auto; height: auto; }
    Row > .label { height: 1; color: $text-muted; text-wrap: nowrap; text-overflow: ellipsis; }
    Row > .label.current { color: $primary; text-style: bold; }
    Row > .error { column-span: 2; color: $error; text-style: bold; }
    Row > Input { padding: 0; border: none !important; }
    Row > Input.-invalid { background-tint: $error 25%; }
    Row > Input, Row > Choice > SelectCurrent { height: 1; background: $panel; }
    Row.shaded > Input, Row.shaded > Choice > SelectCurrent { background: $border-blurred 65%; }
    Row > Choice > SelectCurrent Static#label { text-wrap: nowrap; text-overflow: ellipsis; }
    Row > Input:focus, Row > Choice:focus > SelectCurrent { background: $primary 30%; }
    Row > Choice > SelectOverlay { background: $panel; constrain: inside inflect; }
    Row > Input > .input--suggestion { color: $text-muted; text-style: italic; }
    """

    def __init__(self, field: Field, value: str) -> None:
        super().__init__()
        self.field = field
        self._starting, self._built = value, False
        self._error: Static | None = None
        self._refused = ""

    @cached_property
    def label(self) -> Static:
        return Static(plain(self.field.label), classes="label")

    @cached_property
    def input(self) -> Input | Choice:
        field = self.field
        if field.choices:
            return Choice(field, self.typed)
        suggester = _Completion(self) if field.suggest else None
        text = _Text(self._starting, id=field.name, password=field.secret, suggester=suggester)
        text.max_length = _LONGEST_TEXT
        return text.add_class("-valid", update=False)  # or it is styled again when shown

    def build(self) -> None:
        if self._built:
            return
        parts, self._built = (self.label, self.input), True
        if self.is_attached:
            self.mount(*parts)
        else:
            for part in parts:
                self.compose_add_child(part)

    @property
    def typed(self) -> str:
        if self._built:
            return str(self.input.value).strip()
        offered = [value for value, _label in self.field.choices]
        if offered:
            return self._starting if self._starting in offered else offered[0]
        return self._starting.strip()

    def fill(self, value: str) -> None:
        if self._built:
            self.input.value = value
        else:
            self._starting = value

    def show_error(self, message: str) -> None:
        self.build()
        self._refused = self.typed
        if self._error is None:
            self._error = Static(classes="error")
            self.mount(self._error)
        self._error.update(plain(f"! {message}"))
        self.input.add_class("-invalid")

    def clear_error(self, *, if_changed: bool = False) -> None:
        if self._error is not None and not (if_changed and self.typed == self._refused):
            self._error.remove()
            self._error = None
            self.input.remove_class("-invalid")

    def on_click(self) -> None:
        self.input.focus()


def in_lines(rows: Sequence[Row]) -> Iterator[Widget]:
    """Two rows to a line, and a wide one alone."""
    for place, (wide, alike) in enumerate(groupby(rows, lambda row: row.field.wide)):
        yield Grid(*alike, classes=f"pairs {'whole' if wide else ''} {'later' if place else ''}")


def shade(rows: Sequence[Row], columns: int) -> None:
    """Every other line, or fields with no space between them would merge into one block."""
    line = -1
    for wide, alike in groupby(rows, lambda row: row.field.wide):
        for place, row in enumerate(alike):
            line += wide or place % columns == 0
            row.set_class(line % 2 == 1, "shaded")
