"""A result's answer: the verdict, large enough to read from a metre away, and two lines."""

import re
from gettext import gettext as _
from typing import get_args

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.widgets import Digits, Static

from tui.views.answers.answer import Answer, Grade
from tui.views.terminal import plain

DETAILS = Binding("ctrl+o", "details", _("Details"), tooltip=_("The whole result"))

_SENTENCE_END = re.compile(r"(?<=\. )|(?<=。)")
_LONGEST_ADVICE = 150  # cells


class AnswerPanel(Vertical):
    """With the class `quiet` the verdict is a line of text, which nobody can take for a lamp."""

    DEFAULT_CSS = """
    AnswerPanel { height: auto; padding: 0 1; border-subtitle-color: $text-muted; }
    AnswerPanel > Horizontal { height: 3; }
    AnswerPanel #verdict { width: 1fr; height: 3; padding: 0 1; text-style: bold;
                           text-align: center; content-align: center middle; background: $panel; }
    AnswerPanel.good #verdict { background: $success; color: $background; }
    AnswerPanel.doubt #verdict, AnswerPanel.good.unreliable #verdict {
        background: $warning; color: $background; }
    AnswerPanel.bad #verdict { background: $error; color: $background; }
    AnswerPanel #key { width: auto; height: 3; }
    AnswerPanel #key > * { width: auto; height: 3; margin-left: 1; content-align: left middle; }
    AnswerPanel #key > #caption { margin-left: 2; color: $text-muted; text-align: right;
                                  content-align: right middle; }
    AnswerPanel Digits, AnswerPanel #unit { text-style: bold; }
    AnswerPanel > #advice { color: $text-muted; }
    AnswerPanel > .empty { display: none; }
    AnswerPanel.quiet > .empty { display: block; }
    AnswerPanel.warned > #advice { color: $warning; }
    AnswerPanel.more { border-subtitle-color: $warning; border-subtitle-style: bold; }
    AnswerPanel.panel.quiet > Horizontal { height: auto; margin: 0; }
    AnswerPanel.panel.quiet #verdict { height: auto; padding: 0; text-align: left;
                                       content-align: left top; background: transparent;
                                       color: $foreground; }
    AnswerPanel.quiet #key { display: none; }
    """

    def __init__(self, waiting: str = "") -> None:
        super().__init__(classes="panel")
        self.answer = Answer(waiting)
        self._verdict = Static(plain(waiting), id="verdict")
        self._caption, self._digits, self._unit = Static(id="caption"), Digits(), Static(id="unit")
        self._figures, self._advice = Static(id="figures"), Static(id="advice")

    def compose(self) -> ComposeResult:
        key = Horizontal(self._caption, self._digits, self._unit, id="key")
        yield from (Horizontal(self._verdict, key), self._figures, self._advice)

    def show(self, answer: Answer) -> None:
        self.answer, more = answer, len(answer.warnings[1:])
        # A verdict is never green while a warning is out of sight.
        grade = "doubt" if more and answer.grade == "good" else answer.grade
        for each in get_args(Grade):
            self.set_class(each == grade, each)
        self.set_class(bool(answer.warnings), "warned")
        self.set_class(bool(more), "more")
        digits, unit, caption = answer.key or ("", "", "")
        self._digits.update(digits)
        self.query_one("#key").styles.display = None if digits else "none"
        advice = f"! {_opening(answer.warnings[0])}" if answer.warnings else answer.advice
        for line, text in (
            (self._verdict, answer.verdict),
            (self._caption, caption),
            (self._unit, unit),
            (self._figures, answer.figures),
            (self._advice, advice),
        ):
            if str(line.content) != text:
                line.update(plain(text))
        self._figures.set_class(not answer.figures, "empty")
        self._advice.set_class(not advice, "empty")
        hint = _("! More warnings: {count}. ^O shows them") if more else _("^O Details")
        self.border_subtitle = plain(hint.format(count=more) if answer.details else "")

    async def on_click(self, event: events.Click) -> None:
        """On the bottom of the frame, which names the details."""
        if self.answer.details and event.screen_y == self.region.bottom - 1:
            await self.screen.run_action(DETAILS.action)


def _opening(warning: str) -> str:
    """As many whole sentences as make a line."""
    said, *rest = _SENTENCE_END.split(warning)
    while rest and cell_len(said + rest[0]) <= _LONGEST_ADVICE:
        said += rest.pop(0)
    return f"{said}…" if any(rest) else said
