"""The options that the sensitivity commands share."""

from gettext import gettext as _

import click

from analysis.sensitivity.distributions import DISTRIBUTIONS
from tui.commands.options import NUMBER, POSITIVE

dist_option = click.option(
    "--dist",
    "law",
    type=click.Choice(list(DISTRIBUTIONS)),
    default="normal",
    show_default=True,
    callback=lambda _context, _option, name: DISTRIBUTIONS[name],
    help=_("The distribution that the thresholds follow."),
)
reverse_option = click.option(
    "--reverse-from",
    type=NUMBER,
    help=_("For a stimulus that works in reverse: analyse this constant minus the stimulus."),
)
resolution_option = click.option(
    "--resolution", type=POSITIVE, help=_("Round levels to multiples of this.")
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help=_("The seed of the simulation: the same seed gives the same figures."),
)
