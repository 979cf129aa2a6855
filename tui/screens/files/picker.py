"""Choosing a file: type or paste its path, or walk to it."""

# Path drops a closing slash, and raises on a name that is too long.
# ruff: noqa: PTH111, PTH112, PTH113, PTH118

import asyncio
import os
import re
from collections.abc import Sequence
from gettext import gettext as _
from pathlib import Path
from typing import ClassVar, NamedTuple

from rich.cells import set_cell_size
from rich.filesize import decimal
from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList, Static

from tui.screens.dialogs import Dialog
from tui.views.formats import local_time
from tui.views.terminal import plain
from tui.widgets.buttons import KeyButton
from tui.widgets.columns import cut_name

_MOST_LISTED = 300
_NAME_CELLS = 42


class _Found(NamedTuple):
    path: Path
    line: Text


class FilePicker(Dialog[Path]):
    """Closes with a file that exists, or with a name to save under if `name` suggests one."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("f5", "choose", show=False),
    ]
    DEFAULT_CSS = """
    FilePicker > .dialog { height: 100%; max-height: 30; }
    FilePicker Input { margin-top: 1; background: $panel; }
    FilePicker .message { height: auto; min-height: 1; color: $text-muted; }
    FilePicker .message.wrong { color: $text-error; }
    FilePicker OptionList { height: 1fr; max-height: 100%; padding: 0; border: none;
                            background: $surface; }
    """

    def __init__(self, title: str, folder: Path, suffixes: Sequence[str], name: str = "") -> None:
        super().__init__(title)
        self._suffixes, self._name_to_save = suffixes, name
        self._found: list[_Found] = []
        self._input = Input(os.path.join(folder, name), compact=True, select_on_focus=False)
        self._message = Static(classes="message")
        self._list = OptionList()
        self._list.can_focus = False

    def body(self) -> ComposeResult:
        yield from (self._input, self._message, self._list)

    def buttons(self) -> list[KeyButton]:
        verb = _("Save") if self._name_to_save else _("Choose")
        return [*super().buttons(), KeyButton("Enter", verb, "choose", "primary")]

    def on_mount(self) -> None:
        self._input.action_end()

    def _typed(self) -> tuple[Path, str]:
        """The folder and the name. Windows copies a path in quotes."""
        typed = os.path.expanduser(_without_offered(self._input.value.strip()).strip('"'))
        folder, name = os.path.split(typed)
        return Path(folder), name

    def _say(self, text: str, *, wrong: bool = False) -> None:
        self._message.update(plain(text))
        self._message.set_class(wrong, "wrong")

    def on_input_changed(self) -> None:
        self._list.highlighted = None
        self._message.remove_class("wrong")
        self._list_folder()

    @work(exclusive=True)
    async def _list_folder(self) -> None:
        folder, name = self._typed()
        try:
            part = "" if self._name_to_save else name
            self._found, more = await asyncio.to_thread(_listed, folder, part, self._suffixes)
        except (OSError, ValueError) as error:
            self._found = []
            self._say(f"{folder}: {getattr(error, 'strerror', error)}", wrong=True)
        else:
            hint = _("Type a path, or choose with Up and Down.")
            # A slow listing must not take the place of what Enter was answered with meanwhile.
            if not self._message.has_class("wrong"):
                self._say(_("More, not listed: {count}.").format(count=more) if more else hint)
        self._list.set_options(each.line for each in self._found)

    def action_move(self, by: int) -> None:
        (self._list.action_cursor_down if by > 0 else self._list.action_cursor_up)()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._take(self._found[event.option_index].path)

    def on_input_submitted(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        folder, name = self._typed()
        if self._list.highlighted is not None:
            self._take(self._found[self._list.highlighted].path)
        elif name:
            self._take(folder / name)

    def _take(self, path: Path) -> None:
        if os.path.isdir(path):
            name = self._typed()[1] if self._name_to_save else ""
            name = self._name_to_save if name == path.name else name
            self._input.value = os.path.join(path.resolve(), name)
            self._input.action_end()
        elif not self._name_to_save and not os.path.isfile(path):
            self._say(_("There is no file {path}.").format(path=path), wrong=True)
        elif self._name_to_save and not os.path.isdir(path.parent):
            self._say(_("There is no folder {path}.").format(path=path.parent), wrong=True)
        elif self._name_to_save and path.suffix.lower() not in self._suffixes:
            said = _("The name must end in {endings}.")
            self._say(said.format(endings=" / ".join(self._suffixes)), wrong=True)
        else:
            self.dismiss(path.absolute())


def _without_offered(typed: str) -> str:
    """A whole path that is typed or pasted after the folder on offer takes its place."""
    return re.sub(r'^.+?[^/\\:][/\\](?=[/\\"]|~[/\\]|[A-Za-z]:[/\\])', "", typed)


def _listed(folder: Path, part: str, suffixes: Sequence[str]) -> tuple[list[_Found], int]:
    """Folders, then the files that may serve; and how many more there are."""
    with os.scandir(folder) as inside:
        names = sorted(
            (not each.is_dir(), each.name.casefold(), each.name)
            for each in inside
            if part.casefold() in each.name.casefold()
            and (part.startswith(".") or not each.name.startswith((".", "~$")))
            and (each.is_dir() or each.name.lower().endswith(tuple(suffixes)))
        )
    found = [] if part else [_Found(folder / "..", plain(f"..{os.sep}", "bold"))]
    for is_file, _folded, name in names[:_MOST_LISTED]:
        path, shown = folder / name, name.encode(errors="replace").decode()
        line = plain(cut_name(shown, _NAME_CELLS) + os.sep, "bold")
        if is_file:
            line = plain(set_cell_size(cut_name(shown, _NAME_CELLS), _NAME_CELLS))
            if path.exists():
                about = path.stat()
                line.append(f"{decimal(about.st_size):>10}  {local_time(about.st_mtime)}", "dim")
        found.append(_Found(path, line))
    return found, max(0, len(names) - _MOST_LISTED)
