"""A sheet's equivalent hours, where they tell of a chamber that was off its set point."""

from collections.abc import Iterable, Sequence
from gettext import gettext as _

from db.sheets.cells import BadCell, decimal_mark, quantity
from db.sheets.table import Table

_MATTERS = 0.02  # extrapolation to storage can turn this into a tenth of the life


def exposure_warning(pulls: Iterable[tuple[float, float]]) -> str | None:
    """A warning, if any pull's real and equivalent hours differ enough to matter."""
    shares = (abs(equivalent / hours - 1) for hours, equivalent in pulls if hours)
    if (worst := max(shares, default=0)) <= _MATTERS:
        return None
    return _(
        "A chamber was off its set point: equivalent_h differs from the hours by up to "
        "{share:.0%}. Calculate the life with `--column hours=equivalent_h` too, and rely on "
        "the shorter."
    ).format(share=worst)


def note_exposure(table: Table, hours: Sequence[float]) -> None:
    """Note that warning, for a reader that goes by the real hours."""
    if warning := exposure_warning(zip(hours, equivalent_hours(table, hours), strict=False)):
        table.note(table.heading_row, warning)


def equivalent_hours(table: Table, hours: Sequence[float]) -> tuple[float, ...]:
    """Each row's, from the column that an export has. Empty if they are much as the real hours."""
    places = (each for each in table.unused() if table.column(each).label == "equivalent_h")
    if (place := next(places, None)) is None:
        return ()
    texts, found = table.cells(place), []
    mark = table.source.decimal or decimal_mark(texts, ".")
    for row, text, real in zip(table.rows, texts, hours, strict=True):
        try:
            number, unit = quantity(text, mark) if text.strip() else (real, "")
        except BadCell:
            number, unit = -1, ""
        if unit or number < 0 or (real and not number):
            table.note(row, _("equivalent_h is not used, as this is no number of hours above 0."))
            return ()
        found.append(number)
    return tuple(found) if exposure_warning(zip(hours, found, strict=True)) else ()
