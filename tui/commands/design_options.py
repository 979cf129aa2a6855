"""The options that describe a design."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from gettext import gettext as _
from typing import Any

import click

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.follow_on import FollowOn
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.grid import Grid
from controller.punctuation import as_list, with_colon
from tui.commands.options import NUMBER, POSITIVE
from tui.commands.sensitivity_options import resolution_option

_SETTING_NAMES = dict.fromkeys(name for kind in DESIGNS.values() for name in kind.setting_names())
_NO_LIMITS = -math.inf, math.inf
_Decorator = Callable[[Callable[..., None]], Callable[..., None]]


@dataclass(frozen=True)
class DesignChoice:
    name: str | None
    settings: dict[str, float]
    grid: Grid
    limits: tuple[float, float] = _NO_LIMITS
    follow_on_after: int | None = None

    def build(self, axis: Axis, shares: tuple[float, ...] = (), seed: int = 0) -> Design:
        """`shares` and `seed` matter only to an aimed design."""
        if self.name is None:
            message = _("Name the design with --design: {names}.")
            raise click.UsageError(message.format(names=as_list(DESIGNS)))
        kind = DESIGNS[self.name]
        if self.limits != _NO_LIMITS and not (kind.AIMED or self.follow_on_after):
            message = _("--design {name} takes no --min-level or --max-level.")
            raise click.UsageError(message.format(name=self.name))
        wanted, settings = kind.setting_names(), kind.default_settings() | self.settings
        if set(wanted) != set(settings):
            message = _("--design {name} takes exactly these settings: {options}.")
            options = as_list(map(_flag, wanted))
            raise click.UsageError(message.format(name=self.name, options=options))
        first = kind.from_settings(settings, **self._conditions(axis, shares, seed))
        return self.continued(first, axis, shares, seed)

    def continued(self, first: Design, axis: Axis, shares: tuple[float, ...], seed: int) -> Design:
        """With its follow-on run, if there was one."""
        if not self.follow_on_after:
            return first
        return FollowOn.after(first, self.follow_on_after, **self._conditions(axis, shares, seed))

    def _conditions(self, axis: Axis, shares: tuple[float, ...], seed: int) -> dict[str, Any]:
        aimed = {"shares": shares or (0.999,), "limits": self.limits, "seed": seed}
        return {"axis": axis, "grid": self.grid, **aimed}


def design_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the design's options to a command, which receives them as `choice`."""

    @wraps(command)
    def with_choice(
        design: str | None, resolution: float | None, allowed: tuple[float, ...], **others: Any
    ) -> None:
        given = {name: value for name in _SETTING_NAMES if (value := others.pop(name)) is not None}
        low, high = others.pop("min_level"), others.pop("max_level")
        limits = -math.inf if low is None else low, math.inf if high is None else high
        grid, after = Grid(resolution, allowed), others.pop("follow_on_after")
        command(choice=DesignChoice(design, given, grid, limits, after), **others)

    options: list[_Decorator] = [
        click.option(
            "--design", type=click.Choice(list(DESIGNS)), help=_("What chose the levels.")
        ),
        *map(_setting_option, _SETTING_NAMES),
        click.option(
            "--min-level", type=NUMBER, help=for_aimed_designs(_("Keep at or above this level."))
        ),
        click.option(
            "--max-level", type=NUMBER, help=for_aimed_designs(_("Keep at or below this level."))
        ),
        click.option(
            "--follow-on-after",
            type=click.IntRange(min=1),
            metavar="SHOTS",
            help=_("After this many shots by the design, the rest are a targeted follow-on run."),
        ),
        resolution_option,
        click.option(
            "--allowed",
            metavar="LEVELS",
            callback=_levels,
            help=_("Round levels to this list instead, as in 10,12.5,16,20."),
        ),
    ]
    decorated: Callable[..., None] = with_choice
    for option in reversed(options):
        decorated = option(decorated)
    return decorated


def for_aimed_designs(help_text: str) -> str:
    """The help of an option that only those designs take, headed by their names."""
    return with_colon(as_list(name for name, kind in DESIGNS.items() if kind.AIMED), help_text)


def _setting_option(name: str) -> _Decorator:
    """Designs that have a setting of the same name share its option."""
    settings = {
        design: setting
        for design, kind in DESIGNS.items()
        for setting in kind.describe().settings
        if setting.name == name
    }
    return click.option(
        _flag(name),
        type=POSITIVE if all(each.positive for each in settings.values()) else NUMBER,
        help=" ".join(with_colon(design, each.hint) for design, each in settings.items()),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _levels(context: click.Context, option: click.Parameter, text: str | None) -> tuple[float, ...]:
    return tuple(NUMBER.convert(word, option, context) for word in text.split(",")) if text else ()
