"""The form that starts a sensitivity run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from gettext import gettext as _
from gettext import pgettext
from typing import ClassVar

from textual.binding import Binding, BindingType

from analysis.errors import BadData
from controller.bench.operations import start_run
from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import Run
from controller.config import FIRING_SET
from controller.errors import Refused
from tui.errors import EXPECTED
from tui.screens.bench.form_parts import (
    AIMED,
    DISTRIBUTION_FIELD,
    REVERSE_FIELD,
    SERIALS_FIELD,
    conditions_in,
    design_fields,
    subject_fields,
    subject_of,
)
from tui.screens.lots.offer import DistributionFormPage
from tui.views.blocks import Block, Paragraph
from tui.views.formats import exact, with_unit
from tui.views.run import DESCRIPTIONS, SETTINGS
from tui.widgets.fields import Field, folded, grouped, number, optional, probability, whole
from tui.widgets.form import Values


class NewRunScreen(DistributionFormPage):
    TITLE = _("New sensitivity test")
    REMEMBER_AS = "sensitivity"
    INSTRUMENTS = (FIRING_SET,)
    HELP = _(
        "A sensitivity test finds the levels at which a lot fires, by testing each item once at "
        "a level chosen from the outcomes so far.\n\n"
        "{designs}\n\n"
        "Enter or Tab moves to the next field, and the line beneath the form explains it. The "
        "values are remembered for the next test."
    ).format(designs=" ".join(described.advice for described in DESCRIPTIONS.values()))

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "f6",
            "plan",
            pgettext("verb", "Plan"),
            tooltip=_("Compare designs and sizes by simulation"),
        ),
    ]

    def fields(self) -> Sequence[Field]:
        settings = self.workspace.require_cycle().settings
        unit = settings.unit
        designs = [(name, described.title) for name, described in DESCRIPTIONS.items()]
        limit = _("No shot will pass this level. It may be inside the bench's limit.")
        shots = _("Void shots do not count. F6 finds the number for a wanted precision.")

        def within_limits(typed: str) -> float:
            Stimulus.of(settings).check(level := number(typed))
            return level

        limits = [
            Field(name, with_unit(label, unit), optional(within_limits), exact(level), limit)
            for name, label, level in (
                ("min_level", _("Lowest level"), settings.min_level),
                ("max_level", _("Highest level"), settings.max_level),
            )
        ]
        return [
            *subject_fields(),
            *grouped(
                _("How the levels are chosen"),
                Field("shots", _("Shots"), whole(2, 2000), "50", shots),
                Field("design", _("Design"), choices=designs, hint=_("F1 compares the designs.")),
                DISTRIBUTION_FIELD,
                *design_fields(unit),
            ),
            *grouped(
                _("What is estimated"),
                Field(
                    "reliability",
                    _("Reliability"),
                    _reliability,
                    "0.999",
                    _("The fraction of items that fire at the all-fire level."),
                ),
                Field(
                    "confidence",
                    _("Confidence"),
                    _confidence,
                    "0.95",
                    _("Of each one-sided bound."),
                ),
            ),
            *folded(*limits),
            REVERSE_FIELD,
            SERIALS_FIELD,
        ]

    def preview(self, values: Values) -> Iterator[Block]:
        plan = self._plan(values)
        plan.check_start()
        first = plan.next_level([], [])
        yield Paragraph(
            _("The first shot is at {first}; then {fired} if it fires, or {held} if not.").format(
                first=exact(first, plan.stimulus.unit),
                fired=_second_level(plan, first, True),
                held=_second_level(plan, first, False),
            )
        )
        yield Paragraph(_("Press F5 to start."), "conclusion")

    def submit(self, values: Values) -> Run:
        cycle, config = self.workspace.require_cycle(), self.workspace.config
        subject, conditions = subject_of(values), conditions_in(values)
        try:
            return start_run(cycle, config, subject, self._plan(values), conditions=conditions)
        except BadData as error:  # the design's own settings do not go together
            raise Refused(str(error), about="step upper mu_max sd") from error

    def done(self, result: Run) -> None:
        from tui.screens.bench.screen import BenchScreen  # the demo opens on this form

        if self.workspace.rig:
            self.app.clear_notifications()  # the demo's welcome would cover the staircase
        self.app.switch_screen(BenchScreen(result.id))

    def action_plan(self) -> None:
        from tui.screens.planner import PlannerScreen

        planner = PlannerScreen(self.form.typed)
        self.app.push_screen(planner, lambda chosen: self.form.fill(chosen or {}))

    @cached_property
    def _seed(self) -> int:
        """Another for each run, and the same in the preview as at the start."""
        return int(self.workspace.clock.now()) % 1_000_000

    def _plan(self, values: Values) -> RunPlan:
        bench = Stimulus.of(self.workspace.require_cycle().settings)
        limits = {
            name: values[name] for name in ("min_level", "max_level") if values[name] is not None
        }
        stimulus = replace(bench, **limits)
        if self._revision:
            product = self._revision.product
            stimulus = product.within(stimulus)
            for name, limit in limits.items():
                if limit != (own := getattr(stimulus, name)):
                    said = _("{level} lies beyond the limit of {name}, which is {limit}.")
                    levels = {"level": exact(limit, bench.unit), "limit": exact(own, bench.unit)}
                    raise Refused(said.format(name=product.name, **levels), about=name)
        stimulus.check_reversal(values["reverse_from"])
        plain = "design", "dist", "reverse_from", "shots", "reliability", "confidence", "serials"
        return RunPlan(
            parameters={name: values[name] for name in SETTINGS if name in values},
            stimulus=stimulus,
            aim=values.get("aim", "all-fire"),
            seed=self._seed if values["design"] in AIMED else 0,
            **{name: values[name] for name in plain},
        )


def _reliability(typed: str) -> float:
    if (value := probability(typed)) <= 0.5:
        raise ValueError(_("must be above 0.5"))
    return value


def _confidence(typed: str) -> float:
    if (value := probability(typed)) < 0.5:
        raise ValueError(_("must be at least 0.5"))
    return value


def _second_level(plan: RunPlan, first: float, fired: bool) -> str:
    try:
        return exact(plan.next_level([first], [fired]), plan.stimulus.unit)
    except EXPECTED:
        return _("the end of the run")
