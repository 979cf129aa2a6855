"""Turning a sheet's shots into the groups that the analysis takes."""

from collections.abc import Collection, Iterator
from gettext import gettext as _

import numpy as np

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.group import Group
from controller.punctuation import as_list
from db.sheets.shots import Shots
from tui.views.formats import MISSING


def groups_of(sheet: Shots, axis: Axis) -> dict[str, Group]:
    """By name, in the file's order. A level that the axis cannot hold is refused by its row."""
    groups = {}
    for rows in sheet.groups:
        if rows.reverse_from is not None and not axis.reversed:
            message = _("This stimulus works in reverse. Give --reverse-from {constant:.10g}.")
            raise BadData(message.format(constant=rows.reverse_from))
        weakest = int(np.argmin(axis.to_t_or_floor(rows.stimulus)))
        try:
            axis.to_t(rows.stimulus[weakest])
        except BadData as error:
            message = _("row {row}: {cause}").format(row=rows.rows[weakest], cause=error)
            raise BadData(message) from error
        groups[rows.name] = (
            Group.of_shots(rows.stimulus, rows.responses)
            if sheet.ordered
            else Group.of_tallies(rows.stimulus, rows.responses, rows.nonresponses)
        )
    return groups


def differing_conditions(sheet: Shots, names: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each column of conditioning in which these groups' shots differ, with its values."""
    places = [place for group in sheet.groups if group.name in names for place in group.places]
    for heading, cells in sheet.conditioning.items():
        values = dict.fromkeys(cells[place] or MISSING for place in places)
        if len(values) > 1:
            yield heading, as_list(values)
