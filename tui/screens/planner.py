"""The planner's form, for the guesses that it simulates from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from gettext import gettext as _
from typing import Any, ClassVar, cast

from textual.binding import Binding, BindingType
from textual.screen import Screen

from analysis.errors import BadData
from analysis.sensitivity.axis import Axis
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.registry import DESIGNS
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.planning.lot import SimulatedLot
from analysis.sensitivity.planning.planner import (
    FEWEST_SHOTS,
    MOST_SHOTS,
    SIZES,
    DesignForecast,
    PlanningInputs,
)
from controller.bench.plan import Stimulus
from tui.screens.form_page import FormPage
from tui.screens.planner_result import PlannerResultScreen
from tui.views.blocks import Block, Chart, Paragraph
from tui.views.distributions import DISTRIBUTION_NAMES
from tui.views.formats import exact, figure, percent, with_unit
from tui.views.planner import guessed_lot_chart
from tui.widgets.fields import (
    Field,
    Typed,
    folded,
    grouped,
    number,
    numbers,
    optional,
    positive,
    probability,
    whole,
)
from tui.widgets.form import Values

_SHARED = ("dist", "reverse_from", "reliability", "confidence")  # with the set-up form


class PlannerScreen(FormPage):
    """Opens on a set-up form's typed values. Closes with None, or with values to fill in there."""

    TITLE = _("Plan a test")
    REMEMBER_AS = "planner"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f5", "submit", _("Simulate"))]
    HELP = _(
        "The planner simulates tests of a lot like the one you guess at, with each design and "
        "number of shots. It recommends settings, and shows the precision to expect, the chance "
        "of passing a GJB 6478 assessment, and what a wrong guess would cost.\n\n"
        "Take the guesses from an earlier lot of the same product if you can. No item is used."
    )

    def __init__(self, typed: Typed) -> None:
        super().__init__()
        self._typed = {name: typed[name] for name in _SHARED if name in typed} | _guesses(typed)
        self._design = typed.get("design") or "updown"

    @property
    def _stimulus(self) -> Stimulus:
        firing_set = self.workspace.config.firing_set
        return Stimulus.of(firing_set) if firing_set else Stimulus("")

    def fields(self) -> Sequence[Field]:
        unit = self._stimulus.unit
        return [
            *grouped(
                _("Guesses"),
                Field(
                    "mean",
                    with_unit(_("Mean"), unit),
                    number,
                    hint=_("A guess of the level at which half the items fire."),
                ),
                Field(
                    "sd",
                    with_unit(_("Spread"), unit),
                    positive,
                    hint=_("A guess of the standard deviation of the items' thresholds."),
                ),
                Field("dist", _("Distribution"), choices=list(DISTRIBUTION_NAMES.items())),
            ),
            *grouped(
                _("What is estimated"),
                Field(
                    "sizes",
                    _("Shots to try"),
                    _sizes,
                    " ".join(map(str, SIZES)),
                    _("Sample sizes, with spaces between them."),
                ),
                Field("reliability", _("Reliability"), probability, "0.999"),
                Field("confidence", _("Confidence"), probability, "0.95"),
                Field(
                    "precision",
                    _("Wanted precision %"),
                    optional(positive),
                    hint=_(
                        "Optional: how close the calibrated bound should come to the all-fire "
                        "level."
                    ),
                ),
                Field(
                    "working_level",
                    with_unit(_("Working level"), unit),
                    optional(number),
                    hint=_(
                        "Optional, for a GJB 6478 assessment: the level that the item gets in use."
                    ),
                ),
            ),
            *folded(
                Field(
                    "reverse_from",
                    _("Reversed from"),
                    optional(number),
                    hint=_(
                        "Only if a higher level fires fewer items: a constant above every level."
                    ),
                )
            ),
        ]

    def starting_values(self) -> Typed:
        last = super().starting_values()
        typed = {**last, **self._typed}
        # A planned step is not quite the spread, so planning from it again would drift.
        with suppress(KeyError, ValueError):
            ratio = positive(typed["sd"]) / positive(last["sd"])
            if typed["mean"] == last["mean"] and 2 / 3 < ratio < 3 / 2:
                typed["sd"] = last["sd"]
        return typed

    def preview(self, values: Values) -> Iterator[Block]:
        inputs = self.submit(values)
        level = figure(inputs.all_fire, unit=self._stimulus.unit)
        message = _("In such a lot, {share} of the items fire at {level}.")
        yield Paragraph(message.format(share=percent(inputs.reliability), level=level))
        yield Paragraph(_("Press F5 to simulate."), "conclusion")

    def chart(self, values: Values) -> Chart:
        return guessed_lot_chart(self.submit(values), self._stimulus.unit)

    def submit(self, values: Values) -> PlanningInputs:
        lot = SimulatedLot.guessed(
            DISTRIBUTIONS[values["dist"]], values["mean"], values["sd"], values["reverse_from"]
        )
        plain = "reliability", "confidence", "working_level", "sizes"
        return PlanningInputs(
            lot,
            precision=values["precision"] and values["precision"] / 100,
            grid=self._stimulus.grid,
            **{name: values[name] for name in plain},
        )

    def done(self, result: PlanningInputs) -> None:
        self._typed = self.form.typed
        page = PlannerResultScreen(result, self._design, self._stimulus.unit)
        self.app.push_screen(page, lambda _none: self._back_from(page))

    def _back_from(self, page: PlannerResultScreen) -> None:
        if not (page.found and page.chosen):
            self.form.reopen()
            return
        settings = {name: self._typed[name] for name in _SHARED}
        # The other designs' settings too, for a change of mind on the set-up form.
        for design in (*page.found.designs, page.chosen):
            settings |= {name: exact(value) for name, value in design.settings.items()}
        settings |= {"design": page.chosen.NAME, "shots": str(self._shots(page.found, page.chosen))}
        cast(Screen[Any], self).dismiss(settings)

    def _shots(self, forecast: DesignForecast, design: Design) -> int:
        if shots := forecast.items_needed(design):
            return shots
        most = max(forecast.brief.sizes)
        said = _("Shots: {most}, the most that were tried. This design may need more.")
        self.app.notify(said.format(most=most), severity="warning", timeout=15)
        return most


def _sizes(typed: str) -> tuple[int, ...]:
    return tuple(whole(FEWEST_SHOTS, MOST_SHOTS)(exact(size)) for size in numbers(typed))


def _guesses(typed: Typed) -> dict[str, str]:
    """The mean and the spread that a design's settings imply, if they can be read."""
    with suppress(KeyError, ValueError, BadData):
        kind = DESIGNS[typed.get("design") or "updown"]
        reverse_from = optional(number)(typed.get("reverse_from", ""))
        axis = Axis(DISTRIBUTIONS[typed.get("dist", "normal")].log, reverse_from)
        settings = {name: number(typed[name]) for name in kind.setting_names()}
        guess = kind.from_settings(settings, axis=axis).guess
        mean = float(axis.from_t(guess.mu))
        return {"mean": exact(float(f"{mean:.7g}")), "sd": exact(float(f"{guess.spread:.3g}"))}
    return {}
