"""`allfire next`."""

from collections.abc import Iterator
from functools import partial
from gettext import gettext as _
from typing import Any

import click

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.advice import DesignAdvice, advise
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.group import Group
from db.sheets.shots import read_shots
from db.sheets.source import Source
from tui.commands.design_options import DesignChoice, design_options, for_aimed_designs
from tui.commands.groups import groups_of
from tui.commands.options import PROBABILITY, json_option
from tui.commands.output import answer
from tui.commands.sensitivity_options import dist_option, reverse_option, seed_option
from tui.commands.sheets import opened, source_argument
from tui.views.blocks import Block, Heading
from tui.views.next_level import next_level_view


@click.command(
    help=_(
        "Give a design's next level for a file of shots in order, which may have only its headings "
        "so far. Under a log distribution the design works in logs."
    )
)
@source_argument
@design_options
@click.option(
    "--p",
    "shares",
    type=PROBABILITY,
    multiple=True,
    help=for_aimed_designs(
        _(
            "Aim at the level at which this fraction responds, by default 0.999. Give it twice "
            "for both tails."
        )
    ),
)
@seed_option
@dist_option
@reverse_option
@json_option
def command(
    source: Source,
    choice: DesignChoice,
    shares: tuple[float, ...],
    seed: int,
    law: Distribution,
    reverse_from: float | None,
    as_json: bool,
) -> None:
    design = choice.build(Axis(law.log, reverse_from), shares, seed)
    with opened(partial(read_shots, allow_empty=True), source) as sheet:
        groups = groups_of(sheet, design.axis) or {"": Group.of_shots([], [])}
        if not all(group.ordered for group in groups.values()):
            raise BadData(_("The next level needs the shots in order: a row a shot."))
        advice = {name: advise(design, group) for name, group in groups.items()}
    each = [{"group": name, **_data(own)} for name, own in advice.items()]
    # One group's keys also stand at the top. Of several, no level is the next.
    alone = {key: None if each[1:] else value for key, value in each[0].items() if key != "group"}

    def view() -> Iterator[Block]:
        for name, group in groups.items():
            if each[1:]:
                yield Heading(_("Group {name}").format(name=name))
            yield from next_level_view(advice[name], group, sheet.unit)

    answer(as_json, {**alone, "groups": each}, view)


def _data(advice: DesignAdvice) -> dict[str, Any]:
    return {
        "recommended": advice.recommended,
        "next": advice.next_level,
        "reason": advice.reason,
        "warning": advice.warning,
    }
