"""A form's fields, and the readers that turn what was typed into values."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from gettext import gettext as _
from pathlib import Path
from typing import Any, TypeVar

from db.operators import operators
from db.record import Record
from db.sheets.cells import plain_digits as plain_digits
from db.sheets.cells import tidy

T = TypeVar("T")
Typed = Mapping[str, str]


def text(typed: str) -> str:
    if not typed:
        raise ValueError(_("fill this in"))
    return typed


def identifier(typed: str) -> str:
    """A name that things are matched by. Spelt as a sheet's is, or it would be two names."""
    return text(tidy(typed))


def file_path(typed: str) -> Path:
    # Windows copies a path with its quotation marks.
    path = Path(text(typed.strip('"')))
    return path.expanduser() if path.parts[:1] == ("~",) else path


def number(typed: str) -> float:
    digits = plain_digits(text(typed))
    plain = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", digits)
    if not plain or not math.isfinite(value := float(digits)):
        raise ValueError(_("{typed} is not a number such as 12.5").format(typed=typed))
    return value


def positive(typed: str) -> float:
    if (value := number(typed)) <= 0:
        raise ValueError(_("must be above 0"))
    return value


def probability(typed: str) -> float:
    """0.999, or 99.9% as the screens show it."""
    if typed.endswith(("%", "％")):
        # In floats, 99.9 / 100 is not 0.999.
        value = float(Decimal(repr(number(typed[:-1].strip() or typed))) / 100)
    else:
        value = number(typed)
    if not 0 < value < 1:
        raise ValueError(_("must be between 0 and 1, as 0.95 or 95%"))
    return value


def whole(least: int, most: int) -> Callable[[str], int]:
    def read(typed: str) -> int:
        value = number(typed)
        if not value.is_integer() or not least <= value <= most:
            raise ValueError(
                _("must be a whole number from {least} to {most}").format(least=least, most=most)
            )
        return int(value)

    return read


def numbers(typed: str) -> list[float]:
    """Several numbers, with spaces or a comma and a space between them: 1,5 may be 1.5."""
    words = re.split(r"[;，；、]\s*|,\s+|\s+", text(typed))
    return [number(word) for word in words if word]


def optional(read: Callable[[str], T]) -> Callable[[str], T | None]:
    return lambda typed: read(typed) if typed else None


@dataclass(frozen=True)
class Field:
    name: str
    label: str  # at most 20 cells wide
    read: Callable[[str], Any] = text  # raises ValueError with the cause; `str` accepts anything
    default: str = ""
    hint: str = ""
    choices: Sequence[tuple[str, str]] = ()  # values with their labels, in place of typing
    when: Callable[[Typed], bool] = lambda _typed: True  # a hidden field gives no value
    relabel: Callable[[Typed], str] | None = None  # where its unit depends on another field
    wide: bool = False  # takes a whole line
    group: str = ""  # the title that it stands under
    rare: bool = False  # folded away while it holds its default
    secret: bool = False  # shown as dots
    enter_submits: bool = False  # if the fields after it are filled in
    # Completions, or what finds them from the record and the text so far, off the screen's thread.
    suggest: Sequence[str] | Callable[[Record, str], Iterable[str]] = ()

    @property
    def usual(self) -> str:
        return self.default or (self.choices[0][0] if self.choices else "")


def grouped(title: str, *fields: Field) -> list[Field]:
    return [replace(field, group=title) for field in fields]


def folded(*fields: Field) -> list[Field]:
    return [replace(field, rare=True) for field in fields]


def switch(name: str, label: str, hint: str) -> Field:
    choices = [("no", _("no")), ("yes", _("yes"))]
    return Field(name, label, lambda typed: typed == "yes", hint=hint, choices=choices)


def known_operators(record: Record, _typed: str) -> list[str]:
    return operators(record)


def file_names(_record: Record, typed: str) -> list[str]:
    """The files and folders whose paths begin as typed."""
    folder = typed.removesuffix(begun := os.path.split(typed)[1])
    with os.scandir(Path(folder).expanduser() if folder[:2] == "~/" else folder or ".") as entries:
        found = (each for each in entries if each.name.startswith(begun))
        return sorted(folder + each.name + os.sep * each.is_dir() for each in found)


def operator_field(name: str = "") -> Field:
    hint = _("Your name goes into the record.")
    return Field("operator", _("Operator"), text, name, hint, suggest=known_operators)


REASON_FIELD = Field(
    "reason", _("Reason"), hint=_("This goes into the record and the report."), enter_submits=True
)
