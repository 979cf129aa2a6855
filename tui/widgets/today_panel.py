"""One panel of the Today screen: lines in columns, each a click from its task."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.widgets import OptionList

from controller.punctuation import with_brackets
from tui.views.terminal import plain
from tui.widgets.columns import GAP, Column, cut_name, cut_words, share_width, toned

if TYPE_CHECKING:
    from tui.views.today import Line

_LEAST_NAME, _LEAST_LAST = 14, 18


class TodayPanel(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)", show=False),
        Binding("down", "step(1)", show=False),
    ]
    DEFAULT_CSS = """
    TodayPanel, TodayPanel:focus { height: auto; padding: 0 1; background: $background;
                                   background-tint: transparent; text-wrap: nowrap;
                                   border-subtitle-color: $text-muted; }
    TodayPanel:focus > .option-list--option-highlighted {
        color: $foreground; background: $primary 25%; }  /* on which a red line can be read */
    TodayPanel:blur > .option-list--option-highlighted {
        color: $foreground; background: transparent; text-style: none; }
    TodayPanel > .option-list--option-disabled { color: $text-muted; }
    """

    def __init__(self, id: str, title: str, key: str, label: str, when_empty: str) -> None:
        """The bottom of its frame names a `key` by its `label`, and a click there presses it."""
        super().__init__(id=id, classes="panel")
        self._title, self._key, self.when_empty = title, key, when_empty
        self.border_title, self.border_subtitle = title, plain(label)
        self.lines: Sequence[Line] = ()
        self._drawn: object = None
        self.can_focus = False

    @property
    def line(self) -> "Line | None":
        return self.lines[self.highlighted or 0] if self.lines else None

    def show(self, lines: "Sequence[Line]", count: int | None = None) -> None:
        """The cursor stays on its task. The title gives `count`: by default, that of the lines."""
        before, self.lines = self.line, lines
        count = len(lines) if count is None else count
        self.border_title = with_brackets(self._title, count) if count else self._title
        self.can_focus = bool(lines)
        self.set_class(not lines, "empty")
        place, tasks = self.highlighted or 0, [each.task for each in lines]
        if before and tasks[place : place + 1] != [before.task]:
            place = tasks.index(before.task) if before.task in tasks else 0
        self._draw(place)

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _theme: self.on_resize())

    def on_click(self, event: events.Click) -> None:
        if event.screen_y == self.region.bottom - 1:
            self.app.simulate_key(self._key)

    def on_resize(self) -> None:
        if self._drawn:
            self._draw(self.highlighted or 0)
            if self.has_focus:
                self.call_after_refresh(self.scroll_to_highlight)

    def _draw(self, place: int) -> None:
        room = (self.size.width or self.app.size.width - 4) - 1
        if self._drawn == (drawn := (self.lines, room, self.app.theme, self.when_empty)):
            return
        self._drawn, top = drawn, self.scroll_y
        if not self.lines:
            self.set_options([plain(self.when_empty)]).disable_option_at_index(0)
            return
        cells = list(zip(*(each.cells for each in self.lines), strict=True))
        wanted = [max(map(cell_len, column)) for column in cells]
        columns = [*[Column("", least=_LEAST_NAME)] * len(cells[1:]), Column("", least=_LEAST_LAST)]
        widths = share_width(columns, wanted, room + GAP)
        self.set_options(self._text(each, widths) for each in self.lines)
        self.highlighted = min(place, len(self.lines) - 1)
        self.scroll_to(y=top, animate=False)

    def _text(self, line: "Line", widths: Sequence[int]) -> Text:
        *names, last = line.cells
        padded = (
            set_cell_size(cut_name(name, width), width + GAP)
            for name, width in zip(names, widths, strict=False)
            if width
        )
        text = plain("".join(padded))
        text.append_text(toned(self, cut_words(last, widths[-1]), line.tone))
        return text

    def action_step(self, by: int) -> None:
        place = (self.highlighted or 0) + by
        if 0 <= place < len(self.lines):
            self.highlighted = place
        elif isinstance(
            panel := self.screen.focus_next() if by > 0 else self.screen.focus_previous(),
            TodayPanel,
        ):
            panel.highlighted = 0 if by > 0 else len(panel.lines) - 1
