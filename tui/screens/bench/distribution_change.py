"""A form on which a change of distribution converts the settings that depend on it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from gettext import gettext as _

from analysis.sensitivity.distributions import DISTRIBUTIONS
from tui.screens.form_page import FormPage
from tui.views.blocks import Block, Paragraph
from tui.views.formats import exact
from tui.views.run import PARAMETER_NAMES, SETTINGS
from tui.widgets.fields import Typed, number, optional, positive

# The settings that mean one thing under a log distribution and another under a linear one,
# each with the fields that say at what level it applies. Without those it is cleared.
_AT_LEVELS = {"step": ("start",), "sigma_guess": ("mu_min", "mu_max")}
_ON_THE_AXIS = {name: _AT_LEVELS.get(name, ()) for name, each in SETTINGS.items() if each.log_unit}


class DistributionChangePage(FormPage):
    _before: Typed | None = None  # the form at its last change
    _converted: Mapping[str, tuple[str, str]] = {}  # what each setting was, and what it became

    def on_form_changed(self) -> None:
        before, typed = self._before, self.form.typed
        self._before = typed
        if (
            before
            and "dist" in typed
            and DISTRIBUTIONS[before["dist"]].log != DISTRIBUTIONS[typed["dist"]].log
        ):
            # A setting that came with the distribution, as the planner's do, is already right.
            stale = [n for n in _ON_THE_AXIS if typed.get(n) and typed[n] == before[n]]
            stale = [n for n in stale if not self.came_with_distribution(n)]
            self._converted = {name: (typed[name], self._convert(name, typed)) for name in stale}
            self.form.fill({name: new for name, (_old, new) in self._converted.items()})
            self._before = self.form.typed

    def _convert(self, name: str, typed: Typed) -> str:
        """The same width about the same level, under the new distribution, or else empty."""
        if name in self._converted and self._converted[name][1] == typed[name]:
            return self._converted[name][0]
        with suppress(ValueError, ArithmeticError):
            levels = [number(typed[each]) for each in _ON_THE_AXIS[name]]
            origin = optional(number)(typed.get("reverse_from", "")) or 0
            level, width = abs(sum(levels) / len(levels) - origin), positive(typed[name])
            if DISTRIBUTIONS[typed["dist"]].log:
                width /= level
                width = 1 + _rounded(math.expm1(width)) if name == "step" else _rounded(width)
            else:
                width = _rounded(level * (math.log(width) if name == "step" else width))
            return exact(width) if width > 0 else ""
        return ""

    def came_with_distribution(self, name: str) -> bool:
        return False

    def notes(self) -> Iterator[Block]:
        yield from super().notes()
        for name, (old, new) in self._converted.items():
            if self.form.typed[name] == new and self.form.applies(name):
                said = _("{setting} was {old}. With the change of distribution it became {new}.")
                if not new:
                    said = _(
                        "{setting} was {old}, which this distribution would misread. Type it again."
                    )
                yield Paragraph(said.format(setting=PARAMETER_NAMES[name], old=old, new=new))


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
