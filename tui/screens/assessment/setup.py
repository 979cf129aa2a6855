"""The form that starts a GJB 6478 campaign."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from gettext import gettext as _

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb.departures import alternatives, departures
from analysis.sensitivity.gjb.progress import AssessmentProgress, AssessmentTask
from analysis.sensitivity.gjb.requirement import ALPHAS
from analysis.sensitivity.gjb.tables import CONFIDENCES, RELIABILITIES
from controller.assessment.campaign import Campaign
from controller.assessment.conduct import check_settings, start_campaign
from controller.assessment.earlier import check_earlier, eligible_runs
from controller.assessment.settings import AssessmentSettings, StartAndStep
from controller.bench.plan import Stimulus
from controller.bench.runs import Run, read_run
from controller.config import FIRING_SET
from controller.errors import Refused
from db.procedures import Procedure
from tui.screens.assessment.campaign import AssessmentScreen
from tui.screens.assessment.questions import start_and_step_fields
from tui.screens.bench.form_parts import (
    DISTRIBUTION_FIELD,
    REVERSE_FIELD,
    SERIALS_FIELD,
    conditions_in,
    subject_fields,
    subject_of,
)
from tui.screens.lots.offer import DistributionFormPage
from tui.views.assessment import Case, caveats, outcome_text
from tui.views.blocks import Block, Paragraph
from tui.views.formats import percent, with_unit
from tui.widgets.fields import Field, Typed, folded, grouped, number, switch, whole
from tui.widgets.form import Values

_RUNS_OFFERED = 8
_WORD = re.compile(r"[^\s#,;，；、]+")


class NewAssessmentScreen(DistributionFormPage):
    TITLE = _("New assessment by GJB 6478")
    REMEMBER_AS = "assessment"
    INSTRUMENTS = (FIRING_SET,)
    HELP = _(
        "GJB 6478 shows that a lot meets its reliability with far fewer items than a plain "
        "pass/fail test. Three up-down groups of 50 find the distribution of the thresholds, and a "
        "short count test at a level below the working level then decides.\n\n"
        "allfire leads you through it, and you may leave and come back at any time. What you set "
        "here holds for the whole assessment.\n\n"
        "Up-down runs of the lot that are already in the record can be its groups: type their "
        "numbers as Earlier runs. With three, the margin and the low level appear at once."
    )

    def fields(self) -> Sequence[Field]:
        unit = self.workspace.require_cycle().settings.unit
        tabled = _("The standard has tables for these values only.")
        pre_test = _(
            "With no earlier data, 30 more shots first find a good start and step (6.2.2)."
        )
        first_run = [switch("pre_test", _("Pre-test"), pre_test), *start_and_step_fields(unit)]
        return [
            *subject_fields(),
            *grouped(
                _("Requirement"),
                Field(
                    "working_level",
                    with_unit(_("Working level"), unit),
                    number,
                    hint=_("The stimulus that the items get in service."),
                ),
                _one_of("reliability", _("Reliability"), RELIABILITIES, "0.999", tabled),
                _one_of("confidence", _("Confidence"), CONFIDENCES, "0.95", tabled),
                DISTRIBUTION_FIELD,
            ),
            *grouped(
                _("How it starts"),
                Field(
                    "earlier",
                    _("Earlier runs"),
                    _run_numbers,
                    hint=_(
                        "Optional: up to three recorded runs to take as groups, such as 12 13 15."
                    ),
                ),
                *(
                    replace(field, when=lambda typed: not _WORD.search(typed["earlier"]))
                    for field in first_run
                ),
            ),
            *folded(
                _one_of(
                    "alpha",
                    _("Alpha"),
                    ALPHAS,
                    "0.1",
                    _("The significance level of the test that the three scales agree (7.1)."),
                ),
                switch(
                    "skip_lead_in",
                    _("Leave out lead-in"),
                    _("Do not count a group's shots before its first two opposite outcomes."),
                ),
            ),
            REVERSE_FIELD,
            SERIALS_FIELD,
        ]

    def starting_values(self) -> Typed:
        return {**super().starting_values(), "earlier": ""}

    def notes(self) -> Iterator[Block]:
        yield from super().notes()
        typed = self.form.typed
        choices = (
            typed[name] for name in ("product", "lot", "dist", "reverse_from", "skip_lead_in")
        )
        if runs := self._serving(*choices):
            said = _("This lot has earlier runs, which may serve as groups: {runs}")
            numbers = " ".join(f"#{run.number}" for run in runs[-_RUNS_OFFERED:])
            yield Paragraph(said.format(runs=numbers), "aside")

    @cached_property
    def _serving(self) -> Callable[[str, str, str, str, str], list[Procedure]]:
        """Cached, since it reads each of the lot's runs, and is asked at every key."""

        @cache
        def serving(product: str, lot: str, dist: str, reverse: str, skip: str) -> list[Procedure]:
            workspace = self.workspace
            try:
                reverse_from = REVERSE_FIELD.read(reverse)
            except ValueError:
                return []
            # Whether a run can be a group does not depend on the figures given here.
            terms = AssessmentSettings(
                stimulus=Stimulus.of(workspace.require_cycle().settings),
                dist=dist,
                reverse_from=reverse_from,
                skip_lead_in=skip == "yes",
                reliability=RELIABILITIES[0],
                confidence=CONFIDENCES[0],
                working_level=1 if reverse_from is None else reverse_from / 2,
                start=0,
                step=0,
            )
            subject = subject_of({"operator": "", "product": product, "lot": lot})
            return eligible_runs(workspace.record, subject, terms, simulated=workspace.simulated)

        return serving

    def preview(self, values: Values) -> Iterator[Block]:
        workspace = self.workspace
        terms, earlier = self._read(values)
        subject = subject_of(values)
        check_earlier(workspace.record, earlier, subject, terms, simulated=workspace.simulated)
        check_settings(terms)
        requirement = terms.requirement
        progress = AssessmentProgress(
            requirement, AssessmentTask.PRE_TEST if terms.pre_test else AssessmentTask.GROUP
        )
        for run in earlier:
            progress = progress.after_group(requirement.estimate(run.group))
        titles, unit = [f"#{run.procedure.number}" for run in earlier], terms.stimulus.unit
        case = Case(
            subject.product,
            subject.lot,
            departures(dict(zip(titles, progress.groups, strict=True)), requirement, unit),
            alternatives([run.group for run in earlier], requirement)
            if progress.assessment
            else (),
        )
        if assessment := progress.assessment:
            yield Paragraph(outcome_text(assessment, requirement, titles, progress.due, unit, case))
        else:
            said = _(
                "This takes {items} items if nothing is done again, {count} of them in the count "
                "test. A pass/fail test at the working level would take {plain}."
            )
            sizes = {"count": requirement.n_low, "plain": requirement.n_high}
            yield Paragraph(said.format(items=progress.items_needed, **sizes))
        yield from (Paragraph(text, "warning") for text in caveats(case, requirement, progress.due))
        yield Paragraph(_("Press F5 to start."), "conclusion")
        try:
            terms.stimulus.check(terms.working_level)
        except Refused as refusal:
            message = _("{refusal} The count test may need a level that this bench cannot apply.")
            yield Paragraph(message.format(refusal=refusal), "warning")

    def submit(self, values: Values) -> Campaign:
        cycle = self.workspace.require_cycle()
        return start_campaign(cycle, subject_of(values), *self._read(values), conditions_in(values))

    def done(self, result: Campaign) -> None:
        self.app.switch_screen(AssessmentScreen(result.id))

    def _read(self, values: Values) -> tuple[AssessmentSettings, list[Run]]:
        earlier = [read_run(self.workspace.record, key) for key in values["earlier"]]
        others = {*vars(subject_of(values)), *vars(conditions_in(values)), "earlier"}
        settings = {name: value for name, value in values.items() if name not in others}
        if earlier:
            axis = Axis(DISTRIBUTIONS[values["dist"]].log, values["reverse_from"])
            settings |= vars(StartAndStep.of(earlier[0], axis))
        stimulus = Stimulus.of(self.workspace.require_cycle().settings)
        return AssessmentSettings(stimulus=stimulus, **settings), earlier


def _run_numbers(typed: str) -> list[str]:
    return [str(whole(1, 10**9)(word)) for word in _WORD.findall(typed)]


def _one_of(name: str, label: str, allowed: Sequence[float], default: str, hint: str) -> Field:
    choices = [(str(value), percent(value)) for value in allowed]
    return Field(name, label, float, default, hint, choices)
