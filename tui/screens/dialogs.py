"""Small windows over a screen: a question, a menu, a form, a text."""

from collections.abc import Callable, Iterable, Sequence
from gettext import gettext as _
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, OptionList, Static
from textual.widgets.option_list import Option

from tui.screens.closing import ClosingScreen
from tui.sizes import mark_size
from tui.views.blocks import Block
from tui.views.terminal import plain
from tui.widgets.blocks import BlocksView
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import Field, Typed
from tui.widgets.form import Form, Values

T = TypeVar("T")


class Dialog(ModalScreen[T | None], ClosingScreen[T | None]):
    """Escape closes it with None. `keys` tells of any that have no button."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)", show=False)]
    DEFAULT_CSS = """
    Dialog { align: center middle; }
    Dialog > .dialog { width: 76; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
                       border: round $primary; border-title-style: bold;
                       border-title-color: $foreground; border-subtitle-color: $text-muted;
                       border-subtitle-align: left; background: $surface; }
    Dialog .buttons { dock: bottom; align-horizontal: right; }
    """

    def __init__(self, title: str, keys: str = "") -> None:
        super().__init__()
        self._frame = Vertical(classes="dialog")
        self._frame.border_title = plain(title)
        self._frame.border_subtitle = plain(keys) if keys else None

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def buttons(self) -> list[KeyButton]:
        return [KeyButton("Esc", _("Cancel"), "dismiss(None)")]

    def compose(self) -> ComposeResult:
        mark_size(self)
        with self._frame:
            yield from self.body()
            yield HorizontalGroup(*self.buttons(), classes="buttons")

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if isinstance(event.button, KeyButton) and self.is_active:
            await self.run_action(event.button.name or "")


class Confirm(Dialog[bool]):
    """Enter says yes, unless that is `dangerous`: then Cancel has the focus, and takes Enter."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "agree", show=False),
        Binding("left", "app.focus_previous", show=False),
        Binding("right", "app.focus_next", show=False),
    ]

    def __init__(self, title: str, question: str, verb: str, *, dangerous: bool = False) -> None:
        super().__init__(title)
        self._question, self._verb, self._dangerous = question, verb, dangerous

    def body(self) -> ComposeResult:
        yield Static(plain(f"\n{self._question}\n"))

    def buttons(self) -> list[KeyButton]:
        key = "" if self._dangerous else "Enter"
        yes = KeyButton(key, self._verb, "dismiss(True)", "primary" if key else "error")
        buttons = [*super().buttons(), yes]
        for button in buttons:
            button.can_focus = True
        return buttons

    def on_mount(self) -> None:
        if self._dangerous:
            self.set_focus(self.query(KeyButton).first())

    def action_agree(self) -> None:
        if not self._dangerous:
            self.dismiss(True)


class Menu(Dialog[str]):
    """Closes with the chosen value. A digit chooses one of the first nine."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(str(place + 1), f"take({place})", show=False) for place in range(9)
    ]
    DEFAULT_CSS = """
    Menu OptionList, Menu OptionList:focus { max-height: 70vh; margin: 1 0; padding: 0;
                                             border: none; background-tint: transparent; }
    """

    def __init__(self, title: str, choices: Sequence[tuple[str, str]]) -> None:
        super().__init__(title)
        self._choices = choices

    def body(self) -> ComposeResult:
        options = (
            Option(
                Text.assemble((f"{number if number <= 9 else ' '}  ", "dim"), plain(label)), value
            )
            for number, (value, label) in enumerate(self._choices, 1)
        )
        yield OptionList(*options)

    def action_take(self, place: int) -> None:
        if place < len(self._choices):
            self.dismiss(self._choices[place][0])

    def buttons(self) -> list[KeyButton]:
        return [*super().buttons(), KeyButton("Enter", _("Choose"), "choose", "primary")]

    def action_choose(self) -> None:
        self.query_one(OptionList).action_select()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option_id)


async def choose(
    app: App[Any], title: str, items: Sequence[T], label: Callable[[T], str]
) -> T | None:
    """One of `items` from a menu, or None if it is closed. Call it from a worker."""
    choices = [(str(place), label(each)) for place, each in enumerate(items)]
    place = await app.push_screen_wait(Menu(title, choices))
    return None if place is None else items[int(place)]


class FormDialog(Dialog[Values]):
    """Closes with the form's values, once `submit` has taken them."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "submit", show=False)]
    DEFAULT_CSS = """
    FormDialog > .dialog { overflow-y: auto; }
    FormDialog Form { margin-top: 1; max-height: 75vh; }
    FormDialog.tall Form > .titled, FormDialog.tall Form > Collapsible { margin-top: 1; }
    FormDialog.tall Form > .titled:first-child { margin-top: 0; }
    """

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        submit: Callable[[Values], Any],
        *,
        intro: str = "",
        typed: Typed | None = None,
        verb: str = "",
        dangerous: bool = False,
    ) -> None:
        """The button of a `dangerous` one, which cannot be undone, is red."""
        super().__init__(title)
        self._intro, self._verb, self._dangerous = intro, verb or _("Save"), dangerous
        self._key = "F5" if fields[1:] else "Enter"

        def save(values: Values) -> Values:
            submit(values)
            return values

        self._form = Form(fields, save, typed).add_class("stacked")

    def body(self) -> ComposeResult:
        if self._intro:
            yield Static(plain(self._intro))
        yield self._form

    def buttons(self) -> list[KeyButton]:
        save = KeyButton(self._key, self._verb, "submit", "error" if self._dangerous else "primary")
        return [*super().buttons(), save]

    def action_submit(self) -> None:
        self._form.submit()

    async def action_dismiss(self, result: Values | None = None) -> None:
        # What is being saved cannot be called back, so it must not seem to be cancelled.
        if not self._form.busy:
            await super().action_dismiss(result)

    def on_form_done(self, event: Form.Done) -> None:
        self.dismiss(event.result)


class Reader(Dialog[None]):
    """A view to read and scroll through, as large as the terminal allows."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f1", "dismiss(None)", show=False)]
    DEFAULT_CSS = """
    Reader > .dialog { width: 110; padding: 0; }
    Reader BlocksView { height: auto; max-height: 88vh; }
    Reader .buttons { padding-right: 1; }
    """

    def __init__(self, title: str, blocks: Iterable[Block]) -> None:
        super().__init__(title)
        self._blocks = blocks

    def body(self) -> ComposeResult:
        yield BlocksView(self._blocks)

    def buttons(self) -> list[KeyButton]:
        return [KeyButton("Esc", _("Close"), "dismiss(None)")]
