"""A result in brief: a verdict, one line of figures and one of advice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Literal, NamedTuple

from analysis.attributes import Count
from controller.products.requirement import Compliance
from tui.views.attributes import lower_bound
from tui.views.blocks import Block, Paragraph
from tui.views.formats import percent

Grade = Literal["good", "doubt", "bad", "open"]


class KeyFigure(NamedTuple):
    """Shown in large digits beside the verdict."""

    digits: str
    unit: str
    caption: str


@dataclass(frozen=True)
class Answer:
    verdict: str
    grade: Grade = "open"
    figures: str = ""
    details: Sequence[Block] = ()  # the whole result, a key away
    warnings: Sequence[str] = ()  # the gravest first: it takes the place of the advice
    advice: str = ""
    key: KeyFigure | None = None


def conclusion_in(blocks: Iterable[Block]) -> str:
    said = (each for each in blocks if isinstance(each, Paragraph) and each.tone == "conclusion")
    return next((each.text for each in said), "")


def in_a_line(*figures: str) -> str:
    return "  ·  ".join(filter(None, figures))


def least_share(name: str, count: Count) -> KeyFigure | None:
    if not count.trials:
        return None
    caption = _("{name} at least\n({confidence} confidence)")
    return KeyFigure(
        lower_bound(count.exact).removesuffix("%"),
        "%",
        caption.format(name=name, confidence=percent(count.confidence)),
    )


def compliance_verdict(compliance: Compliance | None) -> tuple[str, Grade] | None:
    """None where the test says nothing of the whole requirement."""
    verdicts: dict[Compliance | None, tuple[str, Grade]] = {
        Compliance.MET: (_("REQUIREMENT MET"), "good"),
        Compliance.NOT_MET: (_("REQUIREMENT NOT MET"), "bad"),
        Compliance.NOT_SHOWN: (_("REQUIREMENT NOT DEMONSTRATED"), "doubt"),
    }
    return verdicts.get(compliance)
