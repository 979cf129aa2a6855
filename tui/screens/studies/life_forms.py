"""The storage-life screen's dialogs: its settings, an exclusion, and a life into test hours."""

from dataclasses import replace
from gettext import gettext as _

from analysis.life.arrhenius import YEAR_H
from analysis.life.data import LifeOptions, refuse_kelvin
from analysis.life.estimate import LifeEstimate
from analysis.life.planning import equivalent_test
from controller.ageing.choices import Choices, choose_analysis
from controller.ageing.exclusions import set_excluded
from controller.ageing.life import stated_energy
from controller.workspace import Workspace
from db.studies.plan import StudyPlan
from db.studies.study import PullResult, Study
from tui.screens.dialogs import FormDialog
from tui.views.blocks import Block
from tui.views.formats import exact
from tui.views.life import bound_names, dist_names
from tui.views.life_planning import required_life_view
from tui.widgets.fields import (
    REASON_FIELD,
    Field,
    grouped,
    number,
    numbers,
    operator_field,
    optional,
    positive,
    probability,
)
from tui.widgets.form import Values


def choices_dialog(workspace: Workspace, study: Study) -> FormDialog:
    plan, now = study.plan, Choices.recorded(study)
    limited = [each for each in plan.parameters if (each.lower, each.upper) != (None, None)]
    bases = [("", _("Failure counts"))]
    bases += [(each.name, _("Drift of {name}").format(name=each.name)) for each in limited]
    hours = [("real", _("Real hours")), ("equivalent", _("Equivalent hours"))]
    question = now.question
    fields = [
        *grouped(
            _("What is estimated"),
            Field("use_c", _("Storage at (°C)"), number, exact(question.use_c)),
            Field(
                "p",
                _("Fraction failed"),
                probability,
                exact(question.p),
                _("Life ends when this fraction has failed."),
            ),
            Field("confidence", _("Confidence"), probability, exact(question.confidence)),
        ),
        *grouped(
            _("Method"),
            Field(
                "basis",
                _("Estimate from"),
                str,
                now.parameter.name if now.parameter else "",
                choices=bases,
                when=lambda _typed: bool(limited),
            ),
            Field(
                "dist",
                _("Distribution"),
                default=now.dist,
                choices=list(dist_names().items()),
                when=lambda typed: not typed["basis"],
            ),
            # One for each model, so that a change of model brings its own default.
            Field(
                "bound",
                _("Bound"),
                default="lr" if now.parameter else question.bound,
                hint=_("A calibrated bound takes a few seconds."),
                choices=list(bound_names().items()),
                when=lambda typed: not typed["basis"],
            ),
            Field(
                "drift_bound",
                _("Bound"),
                default=question.bound if now.parameter else "calibrated",
                hint=_("Only the calibrated bound allows for uneven scatter and for few values."),
                choices=list(bound_names().items()),
                when=lambda typed: bool(typed["basis"]),
            ),
            Field(
                "power",
                _("Time exponent"),
                optional(positive),
                exact(now.power) if now.power else "",
                _("Leave it empty to have it estimated."),
                when=lambda typed: bool(typed["basis"]),
            ),
            Field(
                "hours",
                _("Exposure"),
                default="equivalent" if now.equivalent_hours else "real",
                hint=_("Equivalent hours allow for the time spent off the set point."),
                choices=hours,
            ),
            Field(
                "energy",
                _("Activation (eV)"),
                optional(positive),
                exact(energy) if (energy := stated_energy(study, now)) else "",
                _("Assumed for the life that is demonstrated while nothing has failed."),
                when=lambda _typed: (
                    not any(f.result.failed for f in study.findings() if not f.excluded)
                ),
            ),
        ),
        *grouped(
            _("For the record"), replace(REASON_FIELD, read=str), operator_field(workspace.operator)
        ),
    ]

    def save(values: Values) -> None:
        choose_analysis(
            workspace.record,
            study.procedure.id,
            chosen(plan, values),
            at=workspace.ageing_clock.now(),
            operator=values["operator"],
            reason=values["reason"],
        )
        workspace.operator = values["operator"]

    intro = _("The choice is recorded, and the report uses it.")
    return FormDialog(_("Settings"), fields, save, intro=intro, verb=_("Apply"))


def chosen(plan: StudyPlan, values: Values) -> Choices:
    refuse_kelvin([level.temperature_c for level in plan.levels], values["use_c"])
    bound = values.get("bound") or values["drift_bound"]
    energy = values.get("energy")
    if energy == plan.activation_ev and not plan.source:
        energy = None
    return Choices(
        LifeOptions(
            values["use_c"], values["p"], values["confidence"], bound, activation_ev=energy
        ),
        next((each for each in plan.parameters if each.name == values.get("basis")), None),
        values.get("dist", "lognormal"),
        values.get("power"),
        values["hours"] == "equivalent",
    )


def exclusion_dialog(workspace: Workspace, study: str, finding: PullResult) -> FormDialog:
    exclude = finding.excluded is None

    def save(values: Values) -> None:
        at = workspace.ageing_clock.now()
        set_excluded(workspace.record, study, finding.container, exclude, at=at, **values)
        workspace.operator = values["operator"]

    title = _("Exclude container {number}") if exclude else _("Reinstate container {number}")
    intro = _("{celsius:g} °C, {hours:.1f} h: {result.failed} of {result.tested} failed.")
    return FormDialog(
        title.format(number=finding.container),
        [REASON_FIELD, operator_field(workspace.operator)],
        save,
        intro=intro.format(
            celsius=finding.temperature_c, hours=finding.hours, result=finding.result
        ),
    )


def converter_dialog(estimate: LifeEstimate) -> FormDialog:
    fields = [
        Field("years", _("Required years"), positive, hint=_("The storage life that is required.")),
        Field(
            "celsius",
            _("Test at (°C)"),
            numbers,
            " ".join(map(exact, estimate.temperatures)),
            _("One temperature, or several with spaces between them."),
        ),
    ]
    return FormDialog(
        _("Test hours"), fields, lambda values: converted(estimate, values), verb=_("Compute")
    )


def converted(estimate: LifeEstimate, values: Values) -> list[Block]:
    required_h = values["years"] * YEAR_H
    equivalents = [equivalent_test(estimate, required_h, each) for each in values["celsius"]]
    return required_life_view(estimate, required_h, equivalents)
