"""A design's next level, and how closely the shots so far have followed it."""

import math
from collections.abc import Iterator
from gettext import gettext as _

from analysis.sensitivity.designs.advice import DesignAdvice
from analysis.sensitivity.group import Group
from tui.views.blocks import Block, Paragraph, Table
from tui.views.formats import MISSING, exact, with_unit


def next_level_view(advice: DesignAdvice, group: Group, unit: str = "") -> Iterator[Block]:
    if advice.next_level is None:
        yield Paragraph(advice.reason or "", "conclusion")
    else:
        message = _("Test shot {shot} at {level}.")
        level = exact(advice.next_level, unit)
        yield Paragraph(message.format(shot=group.shots + 1, level=level), "conclusion")
    if advice.warning:
        yield Paragraph(advice.warning, "warning")
    shots = zip(advice.recommended, group.levels, group.responses, strict=True)
    rows = [
        [
            str(shot),
            MISSING if asked is None else exact(asked),
            exact(applied),
            _("X fired") if responded else _("O no fire"),
            "" if asked is not None and math.isclose(asked, applied) else _("differs"),
        ]
        for shot, (asked, applied, responded) in enumerate(shots, 1)
    ]
    if rows:
        titles = with_unit(_("Recommended"), unit), with_unit(_("Applied"), unit)
        yield Table([_("Shot"), *titles, _("Outcome"), ""], rows)
