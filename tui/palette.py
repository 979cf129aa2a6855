"""The command palette: every key that works on the screen, found by its English or Chinese name."""

import gettext
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from gettext import gettext as _
from pathlib import Path
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding
from textual.command import CommandPalette, DiscoveryHit, Hit, Hits, Provider
from textual.dom import DOMNode
from textual.screen import Screen
from textual.types import IgnoreReturnCallbackType

from tui.screens.bench.guard import SIMULATE_KEY
from tui.screens.closing import ClosingScreen

_KEY_CELLS = 8


class _Command(NamedTuple):
    names: tuple[str, ...]  # the last is shown
    key: str
    run: IgnoreReturnCallbackType

    @property
    def line(self) -> Text:
        return Text.assemble((self.key.ljust(_KEY_CELLS), "blue"), self.names[-1])


class Commands(Provider):
    """A command does what a click on its key in the footer does, and so cannot arm or fire."""

    async def startup(self) -> None:
        self._commands = list(_commands(self.screen))

    async def discover(self) -> Hits:
        for command in self._commands:
            yield DiscoveryHit(command.line, command.run, text=command.names[-1])

    async def search(self, query: str) -> Hits:
        scored = [(_score(query, command), command) for command in self._commands]
        for score, command in scored:
            if score:
                yield Hit(score, command.line, command.run, text=command.names[-1])
        if not any(score for score, _command in scored):
            # Textual's own words for this are always in English.
            yield Hit(0, Text(_("No command has that name."), "italic"), lambda: None)


class Palette(CommandPalette, ClosingScreen[None]):
    def __init__(self) -> None:
        super().__init__([Commands], placeholder=_("Search for a command"))


def _score(query: str, command: _Command) -> float:
    """Every word must be there. A name that they fill comes before one that mentions them."""
    words = query.casefold().split()
    names = [command.key, *command.names]
    names += [other for name in command.names for other in _other_names().get(name, ())]
    names = [name.casefold() for name in names if name]
    # Two words are often typed as one: "backup", "setpoint".
    found = [name for name in names if all(word in name.replace(" ", "") for word in words)]
    return max((len("".join(words)) / len(name) for name in found), default=0)


def _commands(screen: Screen[object]) -> Iterator[_Command]:
    app, seen = screen.app, set()
    # The screen's own tasks, as its footer shows them, before those that every screen has.
    active = sorted(
        screen.active_bindings.values(),
        key=lambda each: not each.binding.show or each.binding.key == "escape",
    )
    for node, binding, enabled, _tooltip in active:
        offered = enabled and binding.key != SIMULATE_KEY and binding.action not in seen
        if offered and binding.action in _described(node):
            seen.add(binding.action)
            names = binding.description, binding.tooltip or binding.description
            press = partial(app.simulate_key, binding.key)
            yield _Command(names, app.get_key_display(binding), press)
    for title, more, run, _discover in app.get_system_commands(screen):
        yield _Command((more, title), "", run)


def _described(node: DOMNode) -> set[str]:
    """Our own actions. Textual's, such as moving a cursor, are no commands."""
    return {
        binding.action
        for kind in type(node).mro()
        if not kind.__module__.startswith("textual.")
        for binding in vars(kind).get("BINDINGS", ())
        if isinstance(binding, Binding) and binding.description
    }


@cache
def _other_names() -> dict[str, list[str]]:
    """From English to Chinese, and from Chinese to English."""
    chinese = gettext.translation("allfire", Path(__file__).with_name("locale"), ["zh_CN"])
    others = defaultdict(list)
    # gettext has no public way to list a catalogue.
    for message, translated in vars(chinese)["_catalog"].items():
        if message and isinstance(message, str):  # the empty one holds the header
            english = message.rpartition("\x04")[2]
            others[english].append(translated)
            others[translated].append(english)
    return others
