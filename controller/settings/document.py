"""The bench file as text, changed key by key so that its comments and its order stay."""

import os
import shutil
import tomllib
from collections.abc import Iterator, MutableMapping, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass
from difflib import SequenceMatcher
from gettext import gettext as _
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from controller.config import BenchFile
from controller.errors import Refused
from db.whole_file import whole_file
from drivers.errors import BadSettings
from drivers.firing_sets.connect import make_firing_set
from drivers.settings import mistake_in
from drivers.toml_file import parse_toml, text_of

Place = tuple[str | int, ...]  # such as ("chambers", 0, "probe", "port")
Edits = dict[Place, Any]  # in the order to be made; None removes what is there


@dataclass(frozen=True)
class Document:
    """A bench file that loads: as it is on disk, or as it would be after some edits."""

    path: Path
    on_disk: str | None  # the text that was read, or None where there was no file
    text: str
    table: dict[str, Any]
    config: BenchFile

    @classmethod
    def read(cls, path: Path) -> "Document":
        if not path.exists():
            first = "# " + _("This bench. After a change, check it with: allfire doctor") + "\n"
            return cls(path, None, first, {}, BenchFile())
        text = text_of(path)
        table = parse_toml(text, path)
        try:
            return cls(path, text, text, table, _config(table, path))
        except BadSettings as error:
            raise BadSettings(f"{path}: {error}") from error

    def at(self, place: Place) -> Any:
        """What the file has there, or None."""
        found: Any = self.table
        try:
            for step in place:
                found = found[step]
        except (LookupError, TypeError):
            return None
        return found

    def edited(self, edits: Edits) -> "Document":
        """Raises BadSettings, which names the key, if the result would not load."""
        table = deepcopy(self.table)
        for place, value in edits.items():
            _edit(table, place, deepcopy(value))
        config = _config(table, self.path)
        if config.firing_set:
            # It opens no port, but reads the profile and checks that it fits the settings.
            make_firing_set(config.firing_set)
        return Document(self.path, self.on_disk, self._text_after(edits, table), table, config)

    def _text_after(self, edits: Edits, wanted: dict[str, Any]) -> str:
        before = self.text.replace("\r\n", "\n").removesuffix("\n") + "\n"
        with suppress(TOMLKitError, ValueError):
            document = tomlkit.parse(before)
            for place, value in edits.items():
                _edit(document, place, value)
            after = document.as_string()
            for text in (_tidied(before, after), after):
                with suppress(tomllib.TOMLDecodeError):
                    if tomllib.loads(text) == wanted:
                        return text.replace("\n", "\r\n") if "\r\n" in self.text else text
        said = _("allfire cannot make this change in {file} as it is laid out. Make it by hand.")
        raise Refused(said.format(file=self.path))

    def check_writable(self) -> None:
        if (text_of(self.path) if self.path.exists() else None) != self.on_disk:
            said = _(
                "{file} was changed meanwhile, so nothing was saved. Close this form and open "
                "it again, to start from the file as it is."
            )
            raise Refused(said.format(file=self.path))
        # A site may keep its limits this way, and replacing the file would get round it.
        if self.path.exists() and not (
            self.path.stat().st_mode & 0o222 and os.access(self.path, os.W_OK)
        ):
            raise Refused(_("{file} is read-only, so nothing was saved.").format(file=self.path))

    def write(self) -> None:
        self.check_writable()
        self._put(self.text)

    def undo(self) -> None:
        if self.on_disk is None:
            self.path.unlink(missing_ok=True)
        else:
            self._put(self.on_disk)

    def _put(self, text: str) -> None:
        real = self.path.resolve()
        with whole_file(real, overwrite=True) as partial:
            partial.touch()
            if real.exists():
                shutil.copymode(real, partial)  # before it holds a password
            partial.write_bytes(text.encode())


def _config(table: dict[str, Any], path: Path) -> BenchFile:
    try:
        return BenchFile.model_validate(table, context={"folder": path.parent})
    except ValidationError as error:
        raise BadSettings(mistake_in(error, BenchFile, table)) from error


def _edit(holder: Any, place: Place, value: Any) -> None:
    """Make one edit. It is made on plain tables and on tomlkit's, so each checks the other."""
    step, *rest = place
    there = step < len(holder) if isinstance(step, int) else step in holder
    if not there:
        if value is not None:
            _add(holder, step, _nested(rest, value))
    elif rest:
        _edit(holder[step], tuple(rest), value)
        if isinstance(rest[0], int) and not holder[step]:
            del holder[step]
    elif value is None:
        del holder[step]
    elif isinstance(value, list) and isinstance(holder[step], list):
        _edit_list(holder[step], value)
    elif holder[step] != value:
        holder[step] = value


def _nested(place: Sequence[str | int], value: Any) -> Any:
    for step in reversed(place):
        value = [value] if isinstance(step, int) else {step: value}
    return value


def _add(holder: Any, step: str | int, value: Any) -> None:
    if isinstance(holder, InlineTable) and isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update(value)
        value = inline
    with _before_closing_comments(holder):
        if isinstance(step, int):
            holder.append(value)
        else:
            holder[step] = value


@contextmanager
def _before_closing_comments(holder: Any) -> Iterator[None]:
    """Add above a table's closing comments, which to a reader belong to the next heading."""
    closing = []
    body = _last_body(holder)
    while body and body[-1][0] is None and body[-1][1].as_string():
        closing.append(body.pop())
    yield
    _last_body(holder).extend(reversed(closing))


def _last_body(holder: MutableMapping[str, Any] | list[Any]) -> list[Any]:
    if isinstance(holder, AoT) and holder:
        return _last_body(holder[-1])
    if not isinstance(holder, Table):
        return []
    body: list[Any] = holder.value.body
    return (_last_body(body[-1][1]) if body else []) or body


def _edit_list(items: list[Any], wanted: list[Any]) -> None:
    """Item by item, since each may have a comment beside it."""
    matcher = SequenceMatcher(None, list(items), wanted, autojunk=False)
    for kind, start, stop, first, last in reversed(matcher.get_opcodes()):
        if kind != "equal":
            for index in reversed(range(start, stop)):
                del items[index]
            for index, item in enumerate(wanted[first:last], start):
                items.insert(index, item)


def _tidied(before: str, after: str) -> str:
    """Restore the comments that went with a removed table; put a blank line above a new one."""
    old, new = before.split("\n"), after.split("\n")
    lines: list[str] = []
    for kind, start, stop, first, last in SequenceMatcher(
        None, old, new, autojunk=False
    ).get_opcodes():
        for line in new[first:last]:
            if (
                kind != "equal"
                and line.startswith("[")
                and lines
                and lines[-1][:1] not in ("", "#")
            ):
                lines.append("")
            lines.append(line)
        for line in old[start:stop] if kind != "equal" else ():
            if line.lstrip().startswith("#") and new.count(line) < old.count(line):
                lines.append(line)
    return "\n".join(lines)
