"""Storage life: the conclusion and its cautions, then each method's calculation and the checks."""

import math
from collections.abc import Sequence
from gettext import gettext as _
from gettext import pgettext

from analysis.life.arrhenius import ArrheniusLine
from analysis.life.cautions import cautions
from analysis.life.checks import CheckName, ValidityCheck
from analysis.life.data import Bound, Dist
from analysis.life.estimate import LifeEstimate
from analysis.life.joint_degradation import JointDegradation
from analysis.life.joint_life import JointLife
from tui.views.blocks import Block, Facts, Heading, Paragraph, Table
from tui.views.formats import exact, figure, p_value, percent
from tui.views.life_conclusion import advice, conclusion
from tui.views.life_tables import equation, line_facts, standard_tables
from tui.views.life_unfitted import no_failures_view
from tui.views.rounding import bound_figure
from tui.views.years import least_years, years

# A pull's temperature and hours, and why it was left out.
Exclusion = tuple[float, float, str]


def dist_names() -> dict[Dist, str]:
    return {"lognormal": _("lognormal"), "weibull": _("Weibull")}


def bound_names() -> dict[Bound, str]:
    return {"lr": _("likelihood ratio"), "wald": _("Wald"), "calibrated": _("calibrated")}


def life_view(estimate: LifeEstimate, excluded: Sequence[Exclusion] = ()) -> list[Block]:
    return [Paragraph(conclusion(estimate), "conclusion"), *calculation_view(estimate, excluded)]


def calculation_view(
    estimate: LifeEstimate, excluded: Sequence[Exclusion] = (), warnings: Sequence[Block] = ()
) -> list[Block]:
    """All that follows the conclusion. `warnings` are those that a study's record adds."""
    doubts = [*warnings, *(Paragraph(each.message, "warning") for each in cautions(estimate))]
    if excluded:
        text = _("Pulls left out of the estimate, listed below: {count}.")
        doubts.append(Paragraph(text.format(count=len(excluded)), "warning"))
    blocks = [*doubts, *advice(estimate, doubted=bool(doubts))]
    if estimate.life_h or estimate.standard.life_h:
        blocks.append(_both_methods(estimate))
    if excluded:
        rows = [(exact(celsius), f"{hours:g}", reason) for celsius, hours, reason in excluded]
        blocks += [Heading(_("Excluded pulls")), Table(["°C", _("Hours"), _("Reason")], rows)]
    if estimate.no_failures:
        return blocks + no_failures_view(estimate.no_failures)
    if estimate.checks:
        blocks += [Heading(_("Validity checks (8.2)")), _checks(estimate.checks)]
    blocks += [Heading(_("Joint fit")), *_joint(estimate)]
    blocks += [Heading(_("The standard's method (GJB 736.13, annex A)")), *_standard(estimate)]
    if estimate.life_h or estimate.standard.life_h:
        blocks += [Heading(_("Acceleration factors")), *_acceleration(estimate)]
    return blocks


def _about(hours: float | None) -> tuple[str, str]:
    return figure(hours), years(hours) if hours else _("none: see below")


def _at_least(hours: float | None) -> tuple[str, str]:
    if not hours:
        return _about(hours)
    return bound_figure(hours, upper=False), least_years(hours)


def _both_methods(estimate: LifeEstimate) -> Table:
    bound = _("Its {confidence} lower bound ({method})").format(
        confidence=percent(estimate.question.confidence),
        method=bound_names()[estimate.question.bound],
    )
    lives = {
        _("The standard's method"): _about(estimate.standard.life_h),
        _("Joint fit"): _about(estimate.life_h),
        bound: _at_least(estimate.lower_h),
    }
    if estimate.without_top_h:
        name = _("Joint fit without {celsius:g} °C").format(celsius=estimate.temperatures[-1])
        lives[name] = _about(estimate.without_top_h)
    rows = [(name, *life) for name, life in lives.items()]
    return Table([_("Life"), _("Hours"), _("Years")], rows)


def _joint(estimate: LifeEstimate) -> list[Block]:
    joint = estimate.joint
    if joint is None:
        return [Paragraph(estimate.joint_reason or "")]
    rows = []
    if isinstance(joint, JointLife):
        rows.append((_("Distribution"), dist_names()[joint.dist]))
        rows.append(
            (
                pgettext("fit", "Model"),
                f"{equation(ArrheniusLine(joint.a, joint.line.b))} + sigma*Z",
            )
        )
    if isinstance(joint, JointDegradation):
        side = _("Upper limit") if joint.limit.upper else _("Lower limit")
        rows += [(side, exact(joint.limit.value)), (_("Time exponent"), _power(joint))]
        rows += _scatter(joint) if estimate.question.bound == "calibrated" else []
    rows += line_facts(joint.line)
    rows += [
        (_("Its standard error"), figure(ArrheniusLine(0, joint.slope_se).activation_ev, 2, "eV")),
        ("sigma", figure(joint.sigma)),
        (_("Log-likelihood"), f"{joint.log_likelihood:.3f}"),
    ]
    return [Facts(rows), *_note(estimate.lower_reason)]


def _power(joint: JointDegradation) -> str:
    if joint.power_given:
        return _("{power}, as given").format(power=exact(joint.power))
    if joint.power == 0:
        return _("0, estimated: ln(value) is linear in ln(hours)")
    return _("{power}, estimated").format(power=figure(joint.power, 3))


def _scatter(joint: JointDegradation) -> list[tuple[str, str]]:
    parts, growth = joint.scatter.estimate, _("not shown by the data")
    if joint.growing:
        rates = figure(100 * math.sqrt(parts.within * parts.growth), 2)
        growth = _("as if items' rates varied by {percent}%").format(percent=rates)
    return [
        (_("sigma between pulls"), figure(math.sqrt(parts.between), 2)),
        (_("Growth of the scatter"), growth),
    ]


def _note(text: str | None) -> list[Block]:
    return [Paragraph(text)] if text else []


def _standard(estimate: LifeEstimate) -> list[Block]:
    standard, said = estimate.standard, []
    if standard.life_h and standard.method == "graphical":
        said.append(
            _(
                "The lives of table A4 are the graphical estimates. A2.1 assumes that failures "
                "never fall from one pull to the next, and A2.2.2 cannot do without that. Each "
                "pull tests fresh samples, so chance alone makes a fall common. No count was "
                "adjusted."
            )
        )
    elif standard.life_h and not estimate.limit:
        said.append(_("The lives of table A4 are the maximum-likelihood estimates."))
    causes = [level.reason or "" for level in standard.levels]
    untold = [cause for cause in causes if cause not in (standard.reason or "")]
    note = " ".join(filter(None, [*said, standard.reason, *untold]))
    return [*_note(note), *standard_tables(estimate)]


def _acceleration(estimate: LifeEstimate) -> list[Block]:
    rows = []
    for celsius in estimate.temperatures:
        joint, by_line = estimate.accelerations(celsius)
        by_lives = estimate.standard.life_ratio(celsius)
        rows.append([exact(celsius), *map(figure, (by_lives, by_line, joint))])
    return [Table(["°C", _("By the lives (A11)"), _("By the line (A12)"), _("Joint fit")], rows)]


def _checks(checks: Sequence[ValidityCheck]) -> Table:
    questions: dict[CheckName, str] = {
        "distribution": _("The results follow the distribution"),
        "law": _("It fits as well as the other distribution"),
        "curve": _("The pulls follow the ageing curves"),
        "common-sigma": _("The scatter is the same at all temperatures"),
        "arrhenius": _("The Arrhenius line is straight"),
        "top-temperature": _("The highest temperature lies on the line"),
    }
    verdicts = {True: _("no doubt raised"), False: _("DOUBTFUL"), None: _("cannot be checked")}
    rows = [
        (
            questions[check.name],
            verdicts[check.passed],
            p_value(check.p_value),
        )
        for check in checks
    ]
    return Table([_("Assumption"), _("Verdict"), "p"], rows)
