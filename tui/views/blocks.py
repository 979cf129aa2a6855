"""What a view is made of. All text in a block is plain: nothing in it is ever markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "conclusion", "warning", "aside"] = "plain"
    command_hint: str = ""  # a sentence that names an option: only a command prints it


@dataclass(frozen=True)
class Facts:
    """Names, each with its value."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Series:
    """Points to draw. A NaN breaks a line; an empty label stays out of the legend."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "guide", "points", "band"] = "line"  # a guide is a bound or a limit
    marker: str = "•"  # one character, so that points differ by more than colour
    colour: int | Literal["fire", "no-fire"] | None = None  # the same number, the same colour
    upper: Sequence[float] = ()  # a band is shaded from y up to this


@dataclass(frozen=True)
class Chart:
    """Linear axes. For any other scale, plot transformed values and name the ticks."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    x_ticks: Sequence[tuple[float, str]] = ()
    y_ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Picture:
    """A photograph or a logo. A report prints it; a terminal gives only its caption."""

    caption: str
    data: bytes = field(repr=False)
    media_type: Literal["image/jpeg", "image/png"] = "image/jpeg"


Block = Heading | Paragraph | Facts | Table | Chart | Picture


def warnings_in(blocks: Iterable[Block]) -> list[str]:
    said = (each.text for each in blocks if isinstance(each, Paragraph) and each.tone == "warning")
    return list(dict.fromkeys(said))
