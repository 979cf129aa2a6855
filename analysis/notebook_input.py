"""A notebook's lists, arrays and Series as checked input. What could be misread is refused."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from gettext import gettext as _
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import BadData
from analysis.sensitivity.distributions import DISTRIBUTIONS, Distribution, Floats
from analysis.sensitivity.group import Group

# (levels, responses) with a row for each shot, or (levels, responses, nonresponses) as counts.
Results = Sequence[ArrayLike]


def require_one_of(name: str, given: str, allowed: Iterable[str]) -> None:
    if given not in allowed:
        said = _("{name} is {given!r}, and must be one of: {allowed}.")
        raise BadData(said.format(name=name, given=given, allowed=_(", ").join(allowed)))


def require_numbers(**given: object) -> None:
    for name, value in given.items():
        if not isinstance(value, Real):
            raise BadData(_("{name} must be one number.").format(name=name))


def named_distribution(name: str) -> Distribution:
    require_one_of("dist", name, DISTRIBUTIONS)
    return DISTRIBUTIONS[name]


def as_columns(**given: ArrayLike) -> Floats:
    """One row of the result for each argument."""
    columns = []
    for name, values in given.items():
        if _holds_times(values):
            said = _("{name} holds dates or durations. Give plain numbers, with times in hours.")
            raise BadData(said.format(name=name))
        try:
            column: Floats = np.ma.asarray(values, float).filled(math.nan)
        except (TypeError, ValueError):
            column = np.array(math.nan)
        if column.ndim != 1 or not np.isfinite(column).all():
            said = _("{name} must be a sequence of numbers, with none missing.")
            raise BadData(said.format(name=name))
        columns.append(column)
    if len(set(map(len, columns))) > 1:
        lengths = (f"{name} {len(each)}" for name, each in zip(given, columns, strict=True))
        raise BadData(_("The lengths differ: {lengths}.").format(lengths=_(", ").join(lengths)))
    _require_aligned(given.values())
    return np.array(columns)


def _holds_times(values: Any) -> bool:
    """As floats, these would become counts of days or nanoseconds with no error."""
    with suppress(ValueError):  # rows of unequal lengths
        return (values if hasattr(values, "dtype") else np.asarray(values)).dtype.kind in "mM"
    return False


def _require_aligned(columns: Iterable[Any]) -> None:
    """pandas pairs the values of two Series by their labels, and this module by their places."""
    labels = [list(each.index) for each in columns if hasattr(each, "iloc")]
    if any(own != labels[0] and set(own) == set(labels[0]) for own in labels):
        raise BadData(_("The columns have the same rows in different orders. Sort them alike."))


def require_counts(counts: Floats) -> None:
    if (counts < 0).any() or (counts % 1).any():
        raise BadData(_("A count must be a whole number, 0 or more."))


def as_group(
    levels: ArrayLike, responses: ArrayLike, nonresponses: ArrayLike | None = None
) -> Group:
    if nonresponses is not None:
        columns = as_columns(levels=levels, responses=responses, nonresponses=nonresponses)
        require_counts(columns[1:])
        return Group.of_tallies(*columns)
    columns = as_columns(levels=levels, responses=responses)
    if not np.isin(columns[1], (0, 1)).all():
        raise BadData(_("Each response must be 0 or 1. For counts, give nonresponses too."))
    return Group.of_shots(*columns)


def results_as_group(results: Results) -> Group:
    # A data frame has a length too, but that of its rows.
    if not isinstance(results, Sequence | np.ndarray) or len(results) not in (2, 3):
        raise BadData(_("Give each group as (levels, responses), or with nonresponses third."))
    return as_group(*results)
