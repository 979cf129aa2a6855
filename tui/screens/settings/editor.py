"""A table of the bench file as a form: what the fields start with, and what they change."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from gettext import gettext as _
from typing import Any, ClassVar

from controller.settings.changes import as_typed
from controller.settings.document import Document, Edits, Place
from controller.workspace import Workspace
from drivers.errors import BadSettings
from tui.views.blocks import Block
from tui.views.settings import LABELS
from tui.widgets.fields import Field, Typed, number, plain_digits, text
from tui.widgets.form import FieldError, Values

# What a secret's field holds in its place, so that the secret itself never reaches the screen.
KEPT = "•" * 8


@dataclass(frozen=True)
class Trial:
    passed: bool
    blocks: Sequence[Block]


def amount(typed: str) -> float:
    """A whole number is written to the file without a decimal point."""
    value = number(typed)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def day(typed: str) -> date:
    try:
        year, month, of_month = re.split(r"[-/.]", plain_digits(text(typed)))
        if len(year) == 4:
            return date(int(year), int(month), int(of_month))
    except (ValueError, OverflowError):
        pass
    raise ValueError(_("write it like {example}").format(example="2027-06-30"))


def secret(typed: str) -> str:
    if "•" in typed and typed != KEPT:
        raise ValueError(_("clear this field, and type it whole"))
    return typed


def setting(key: str, read: Callable[[str], Any] = text, default: str = "", **more: Any) -> Field:
    """The field of a key of the bench file. For an inner table's, write probe-port."""
    return Field(key, LABELS[key.rpartition("-")[2]], read, default, **more)


def yes_or_no(key: str, hint: str, **more: Any) -> Field:
    choices = [("false", _("no")), ("true", _("yes"))]
    return setting(key, lambda typed: typed == "true", hint=hint, choices=choices, **more)


def one_of(key: str, values: Sequence[Any], default: str = "", **more: Any) -> Field:
    known = {str(value): value for value in values}
    return setting(key, known.__getitem__, default, choices=[(v, v) for v in known], **more)


def equals(name: str, *values: str) -> Callable[[Typed], bool]:
    return lambda typed: typed[name] in values


def only(when: Callable[[Typed], bool], *fields: Field) -> list[Field]:
    def both(field: Field) -> Callable[[Typed], bool]:
        return lambda typed: when(typed) and field.when(typed)

    return [replace(field, when=both(field)) for field in fields]


class Editor:
    """A subclass gives `make_fields`. A field whose name ends in _ stands for no key."""

    HELP: ClassVar[str] = ""
    STATED: ClassVar[tuple[str, ...]] = ()  # written to the file even at their field's default
    SECRETS: ClassVar[tuple[str, ...]] = ()
    TESTED: ClassVar[bool] = False

    def __init__(self, document: Document, title: str, place: Place) -> None:
        self.document, self.title, self.place = document, title, place
        self.notes: list[str] = []
        self.fields = self.make_fields()
        self.typed = self.starting_values()

    def make_fields(self) -> list[Field]:
        raise NotImplementedError

    def place_of(self, name: str) -> Place:
        return (*self.place, *name.split("-"))

    def held(self, name: str) -> Any:
        return self.document.at(self.place_of(name))

    def starting_values(self) -> dict[str, str]:
        typed = {}
        for field in self.fields:
            held = self.held(field.name)
            shown = "" if isinstance(held, dict) else ", ".join(as_typed(held).strip().splitlines())
            shown = KEPT if held and field.name in self.SECRETS else shown
            typed[field.name] = field.usual if held is None else shown
        return typed

    def edits(self, values: Values, typed: Typed) -> Edits:
        """A key is left as it is unless its field was changed, or went out of use."""
        edits: Edits = {}
        for field in self.fields:
            name = field.name
            if name.endswith("_"):
                continue
            there, touched = self.held(name) is not None, typed[name] != self.typed[name]
            if name not in values:
                if there and field.when(self.typed):
                    edits[self.place_of(name)] = None
            elif touched or (not there and name in self.STATED):
                edits[self.place_of(name)] = values[name]
        return edits

    def draft(self, values: Values, typed: Typed) -> Document:
        try:
            return self.document.edited(self.edits(values, typed))
        except BadSettings as error:
            raise self._at_its_field(error, values) from error

    def needs_trial(self, draft: Document) -> bool:
        return False

    def trial(self, workspace: Workspace, draft: Document, values: Values) -> Trial:
        raise NotImplementedError

    def _at_its_field(self, error: BadSettings, values: Values) -> Exception:
        """The file's message names keys. Here they are the form's labels."""
        where, _colon, cause = str(error).partition(_(": "))
        place = tuple(int(s) - 1 if s.isdecimal() else s for s in re.findall(r"\w+", where))
        shown = {self.place_of(f.name.rstrip("_")): f for f in self.fields if f.name in values}
        within = {str(at[-1]): f for at, f in reversed(shown.items()) if at[: len(place)] == place}
        words = re.findall(r"[a-z_]+", cause)
        field = shown.get(place) or next((within[word] for word in words if word in within), None)
        if field is None:
            return error
        cause = re.sub(
            r"(?:continuity\.)?([a-z]+_[a-z_]+)", lambda key: LABELS.get(key[1], key[0]), cause
        )
        return FieldError(field, cause.removeprefix(f"{field.label} "))
