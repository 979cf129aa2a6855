"""A form, worked by keys or the mouse, that keeps what was typed when it is refused."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any, ClassVar, cast

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, Vertical, VerticalGroup
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Button, Collapsible, Input, OptionList, Select, Static

from controller.errors import Refused
from controller.punctuation import as_list, with_colon
from tui.errors import BAD_INPUT, EXPECTED
from tui.views.field_names import with_field_names
from tui.views.terminal import plain
from tui.widgets.buttons import KeyButton
from tui.widgets.fields import Field, Typed
from tui.widgets.form_rows import Row, in_lines, shade

Values = dict[str, Any]

_SLOW_S = 0.3  # after so long, a form says that it is at work


class FieldError(ValueError):
    """Shown at its field. A form's `submit` may raise one too."""

    def __init__(self, field: Field, cause: str) -> None:
        super().__init__(with_colon(field.label, cause))
        self.field = field


class Form(Vertical):
    """`submit` runs off the screen's thread. An expected error from it is shown in the form."""

    # With priority, the focus moves before the next key is sent to it, however fast that comes.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False, priority=True),
        Binding("down", "move(1)", show=False, priority=True),
        Binding("shift+tab", "tab(-1)", show=False, priority=True),
        Binding("tab", "tab(1)", show=False, priority=True),
        Binding("enter", "advance", show=False, priority=True),
    ]
    DEFAULT_CSS = """
    Form { height: auto; max-height: 100%; overflow-y: auto; }
    Form .pairs { height: auto; grid-size: 2; grid-rows: auto; grid-gutter: 0 2; }
    Form .pairs.whole, Form.stacked .pairs { grid-size: 1; }
    Form > .titled { border-top: solid $border-blurred; border-title-color: $secondary;
                     border-title-style: bold; }
    Form > Collapsible { padding: 0; border: none; background: transparent; }
    Form > Collapsible > Contents { padding: 0; }
    Form > Collapsible > CollapsibleTitle { max-width: 100%; padding: 0; color: $text-muted;
                                            text-wrap: nowrap; text-overflow: ellipsis; }
    Form > .foot { dock: bottom; padding-top: 1; }
    /* Clear of a choice's arrow: scrolled beneath it, that would split a Chinese character. */
    Form > .foot > KeyButton { margin: 0 2; }
    Form .message { width: 1fr; height: auto; min-height: 2; color: $text-muted; }
    Form .message.refused { color: $error; text-style: bold; }
    """

    @dataclass
    class Done(Message):
        result: Any

    @dataclass
    class Rejected(Message):
        message: str

    class Changed(Message):
        pass

    def __init__(
        self,
        fields: Sequence[Field],
        submit: Callable[[Values], Any],
        typed: Typed | None = None,
        *,
        verb: str = "",
        unfolded: bool = False,
    ) -> None:
        """With a `verb`, the form has a button that submits it."""
        super().__init__()
        self._submit, self._verb, self._unfolded = submit, verb, unfolded
        self.busy = False
        self._message = Static(classes="message")
        self._rows = {
            field.name: Row(field, (typed or {}).get(field.name, field.default)) for field in fields
        }
        self._groups: dict[Widget, list[Row]] = {}
        self._fold: Collapsible | None = None
        self._current: Row | None = None
        self._announced = self.typed

    def compose(self) -> ComposeResult:
        common = [row for row in self._rows.values() if not row.field.rare]
        for title in dict.fromkeys(row.field.group for row in common):
            rows = [row for row in common if row.field.group == title]
            group = VerticalGroup(*in_lines(rows), classes="group titled" if title else "group")
            group.border_title = plain(title) if title else None
            self._groups[group] = rows
        if rare := [row for row in self._rows.values() if row.field.rare]:
            unfolded = self._unfolded or self._rare_in_use()
            # With the class that it would give itself, its fields are styled only once.
            classes = "" if unfolded else "-collapsed"
            self._fold = Collapsible(*in_lines(rare), collapsed=not unfolded, classes=classes)
            self._groups[self._fold] = rare
        self._show_fields_that_apply()
        yield from self._groups
        button = [KeyButton("F5", self._verb, "submit", "primary")] if self._verb else []
        yield HorizontalGroup(self._message, *button, classes="foot")

    def on_mount(self) -> None:
        self.watch(self.screen, "focused", self._follow_focus)
        self.post_message(self.Changed())
        for row in self._applying():
            # What was remembered may not suit this bench. A No that must become a Yes is no error.
            if not (row.field.choices and row.typed == row.field.usual):
                self._check(row)

    @property
    def typed(self) -> dict[str, str]:
        """Every field as it stands, to be remembered for next time."""
        return {name: row.typed for name, row in self._rows.items()}

    def fill(self, typed: Typed) -> None:
        for name, value in typed.items():
            self._rows[name].fill(value)
        if self._rare_in_use():
            self.unfold()
        self._changed()
        for row in self._applying():
            if row.field.name in typed and row.is_mounted and row is not self._current:
                self._check(row)

    def unfold(self) -> None:
        if self._fold:
            self._fold.collapsed = False
            self._show_fields_that_apply()

    def applies(self, name: str) -> bool:
        return self._rows[name].field.when(self.typed)

    def go_to(self, name: str) -> None:
        """At once, so that the next key is typed there."""
        if self._rows[name].field.rare:
            self.unfold()
        self._rows[name].build()
        self.screen.set_focus(self._rows[name].input)

    def values(self) -> Values:
        """Raises FieldError for the first field that cannot be read."""
        return {row.field.name: _read(row) for row in self._applying()}

    def submit(self) -> None:
        # A held key must not submit twice.
        if not self.busy:
            self.busy = True
            self.run_worker(self._try_to_submit())

    def reopen(self) -> None:
        """After Done, where the screen stays: it can be submitted again."""
        self.busy = False

    def _say(self, text: str) -> None:
        self._message.update(plain(text))
        self._message.remove_class("refused")

    async def _try_to_submit(self) -> None:
        for row in self._rows.values():
            row.clear_error()
        for row in self._applying():
            self._check(row)  # every mistake stays marked, and not only the first
        try:
            result = await self._submit_off_thread(self.values())
        except FieldError as error:
            self._refuse(self._rows[error.field.name], str(error))
        except EXPECTED as error:
            self._refuse(self._row_concerned(error), str(error))
        else:
            self.post_message(self.Done(result))

    async def _submit_off_thread(self, values: Values) -> Any:
        slow = self.set_timer(_SLOW_S, lambda: self._say(_("Working...")))
        try:
            return await asyncio.to_thread(self._submit, values)
        finally:
            slow.stop()
            self._explain_field()

    def _row_concerned(self, error: Exception) -> Row | None:
        shown = {row.field.name: row for row in self._applying()}
        about = error.about if isinstance(error, Refused) else []
        return next((shown[name] for name in about if name in shown), None)

    def _refuse(self, row: Row | None, message: str) -> None:
        self.busy, self._announced = False, self.typed
        message = with_field_names(message)
        if row:
            self.go_to(row.field.name)
            row.show_error(message)
            self.call_after_refresh(row.scroll_visible, animate=False)
        else:
            self._message.update(plain(f"! {message}"))
            self._message.add_class("refused")
        self.post_message(self.Rejected(message))

    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        self.submit()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        """An open list takes Up, Down and Enter, and the line of folded fields takes Enter."""
        focused = self.screen.focused
        if action in ("move", "advance") and isinstance(focused, OptionList):
            return False
        return action != "advance" or self._row_of(focused) is not None

    def action_advance(self) -> None:
        rows = [row for stop in self._stops() if (row := self._row_of(stop))]
        if (row := self._row_of(self.screen.focused)) is None or row not in rows:
            return
        later = rows[rows.index(row) + 1 :]
        if later and not (row.field.enter_submits and all(each.typed for each in later)):
            self.screen.set_focus(later[0].input)
        else:
            # Behind whatever keys the field has yet to take in.
            row.input.call_later(self.submit)

    def action_tab(self, by: int) -> None:
        if row := self._row_of(self.screen.focused):
            self.screen.set_focus(row.input)  # out of its list, if that is open
        self.action_move(by)

    def action_move(self, by: int) -> None:
        stops, focused = self._stops(), self.screen.focused
        if focused in stops and 0 <= (place := stops.index(focused) + by) < len(stops):
            self.screen.set_focus(stops[place])
        elif by > 0:
            self.screen.focus_next()
        else:
            self.screen.focus_previous()

    def _stops(self) -> list[Widget]:
        """In the fields' order. Textual goes by position, which a row just shown has yet to get."""
        self._show_fields_that_apply()
        stops: list[Widget] = []
        for group, rows in self._groups.items():
            if isinstance(group, Collapsible) and group.display:
                stops.append(group.children[0])
                if group.collapsed:
                    continue
            stops += [row.input for row in rows if row.display]
        return stops

    def _row_of(self, widget: Widget | None) -> Row | None:
        around = widget.ancestors if widget else []
        return next((row for row in around if isinstance(row, Row) and self in around), None)

    def _follow_focus(self) -> None:
        left, self._current = self._current, self._row_of(self.screen.focused)
        if left is not self._current:
            if left:
                left.label.remove_class("current")
                left.input.call_later(self._check, left)
            if self._current:
                self._current.label.add_class("current")
            self._explain_field()

    def _check(self, row: Row) -> None:
        """A field that was only passed over is not complained of until the form is submitted."""
        try:
            if row.typed:
                _read(row)
        except FieldError as error:
            row.show_error(str(error))
        except EXPECTED:
            pass  # submitting says it

    def _explain_field(self) -> None:
        said = ""
        if self._current:
            field = self._current.field
            how = _("Left and Right choose.") if field.choices else ""
            said = f"{field.hint} {how}"
        self._say(said.strip())

    @on(Input.Changed)
    @on(Select.Changed)
    def _edited(self) -> None:
        # Each input also says that it changed when it is first shown.
        if self.typed != self._announced:
            self._changed()

    def _changed(self) -> None:
        self._show_fields_that_apply()
        for row in self._rows.values():
            row.clear_error(if_changed=True)
        if self._message.has_class("refused") and self.typed != self._announced:
            self._explain_field()
        self._announced = self.typed
        self.post_message(self.Changed())

    def _applying(self) -> list[Row]:
        typed = self.typed
        return [row for row in self._rows.values() if row.field.when(typed)]

    def _rare_in_use(self) -> bool:
        """A value that changes the result must not be out of sight."""
        return any(row.field.rare and row.typed != row.field.usual for row in self._applying())

    @on(Collapsible.Toggled)
    def _show_fields_that_apply(self) -> None:
        applying = self._applying()
        for row in applying:
            if row.field.relabel:
                row.label.update(plain(row.field.relabel(self.typed)), layout=False)
        for group, rows in self._groups.items():
            folded = isinstance(group, Collapsible) and group.collapsed
            for row in rows:
                row.display = row in applying
                if row.display and not folded:
                    row.build()
            group.display = any(row.display for row in rows)
            shade([row for row in rows if row.display], 1 if self.has_class("stacked") else 2)
        if self._fold:
            names = as_list(row.field.label for row in applying if row.field.rare)
            title = _("More: {fields}").format(fields=names) if self._fold.collapsed else _("More")
            self._fold.title = cast(str, Content(plain(title).plain))  # a str would be markup


def _read(row: Row) -> Any:
    try:
        return row.field.read(row.typed)
    except (ValueError, *BAD_INPUT) as error:
        raise FieldError(row.field, str(error)) from error
