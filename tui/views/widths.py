"""The warning for runs that are taken together, though their pulses differed in width."""

from collections.abc import Iterable, Iterator
from gettext import gettext as _
from typing import Protocol

from controller.punctuation import as_short_list, with_brackets, with_semicolons
from db.procedures import Procedure
from tui.views.formats import exact

_RUNS_NAMED = 5


class _Pulsed(Protocol):
    @property
    def procedure(self) -> Procedure: ...
    @property
    def width_ms(self) -> float | None: ...


def width_warnings(runs: Iterable[_Pulsed]) -> Iterator[str]:
    """One, or none. A run whose width is not on record is passed over."""
    names: dict[float, list[str]] = {}
    for run in runs:
        if run.width_ms:
            names.setdefault(run.width_ms, []).append(f"#{run.procedure.number}")
    if len(names) > 1:
        widths = with_semicolons(
            with_brackets(exact(width, "ms"), as_short_list(own, _RUNS_NAMED))
            for width, own in sorted(names.items())
        )
        yield _(
            "The runs differ in pulse width: {widths}. "
            "Taken together, their results may hold for none of these widths."
        ).format(widths=widths)
