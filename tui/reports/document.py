"""What a report is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from gettext import gettext as _

from db.procedures import Procedure
from tui.views.blocks import Block, Heading, Table
from tui.views.formats import MISSING


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    abreast: bool = False  # its parts are narrow, and stand side by side


@dataclass(frozen=True)
class Report:
    title: str
    procedures: Sequence[Procedure]  # one, the runs that were pooled, or none for a chamber
    head: tuple[int, str]  # of the audit trail, as it was when they were read
    finished: bool
    conclusion: Sequence[Block]
    sections: Sequence[Section]
    pooled: bool = False
    conclusion_title: str = _("Conclusion")
    damage: str | None = None  # a warning, if its rows no longer match the audit trail
    withdrawn: Sequence[str] = ()  # warnings, if it rests on an import that was withdrawn
    rests_on: Sequence[str] = ()  # the procedures' ids, and those of an assessment's runs
    last_measured: float | None = None
    imported: bool = False
    stored_texts: Sequence[str] = ()  # what people typed, which typesetting must leave alone
    # With no procedure: the heading's facts, of which the first names it; and whether simulated.
    about: Sequence[tuple[str, str]] = ()
    of_simulation: bool = False

    @property
    def simulated(self) -> bool:
        return self.of_simulation or any(procedure.simulated for procedure in self.procedures)


def parts(view: Iterable[Block]) -> list[list[Block]]:
    """A view cut before each heading. The first part has none, and may be empty."""
    found: list[list[Block]] = [[]]
    for block in view:
        if isinstance(block, Heading):
            found.append([])
        found[-1].append(block)
    return found


def split(view: Iterable[Block]) -> tuple[list[Block], list[Block]]:
    """A view's conclusion, and the calculation that begins at its first heading."""
    first, *rest = parts(view)
    return first, [block for part in rest for block in part]


def trimmed(block: Block) -> Block:
    """A table less the columns that have nothing in them."""
    if not isinstance(block, Table) or not block.rows:
        return block
    every = zip(block.columns, *block.rows, strict=True)
    columns, *rows = zip(*(each for each in every if set(each[1:]) - {"", MISSING}), strict=True)
    return Table(columns, rows)


def headless(view: Iterable[Block]) -> list[Block]:
    """A view without its first heading, for a section whose title takes that place."""
    return split(view)[1][1:]
