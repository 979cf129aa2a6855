"""Up-down runs made before an assessment was started, which it takes as its first groups."""

from collections.abc import Sequence
from gettext import gettext as _

from analysis.sensitivity.gjb import tables
from analysis.sensitivity.gjb.assessment import GROUPS
from analysis.sensitivity.gjb.progress import Conclusion, is_usable_group
from controller.assessment.campaign import Campaign, read_campaign
from controller.assessment.settings import AssessmentSettings
from controller.bench.plan import STAIRCASE_DESIGNS
from controller.bench.runs import End, Run, read_run
from controller.errors import Refused
from db.procedures import Kind, Procedure, Subject, list_procedures
from db.record import Record
from db.withdrawals import refuse_withdrawn


def candidate_runs(record: Record, subject: Subject, *, simulated: bool) -> list[Procedure]:
    """The lot's runs that may be staircases and were made by themselves, oldest first."""
    return [
        each
        for each in _of_lot(record, Kind.SENSITIVITY, subject, simulated)
        if each.settings["design"] in STAIRCASE_DESIGNS and not each.parent
    ]


def eligible_runs(
    record: Record, subject: Subject, terms: AssessmentSettings, *, simulated: bool
) -> list[Procedure]:
    """The candidate runs that `check_earlier` would accept under these settings."""
    offered = candidate_runs(record, subject, simulated=simulated)
    campaigns = _campaigns(record, subject, simulated) if offered else []
    runs = (read_run(record, each.id) for each in offered)
    return [
        r.procedure for r in runs if not (_why_not_a_group(r, terms) or _why_taken(r, campaigns))
    ]


def check_earlier(
    record: Record,
    runs: Sequence[Run],
    subject: Subject,
    terms: AssessmentSettings,
    *,
    simulated: bool,
) -> None:
    """Raises Refused unless every run can serve as a group, as if it had been fired for one."""
    if len(runs) > GROUPS:
        raise Refused(_("An assessment takes at most three earlier runs."), about="earlier")
    if len({run.id for run in runs}) < len(runs):
        raise Refused(_("A run is named twice."), about="earlier")
    refuse_withdrawn(run.procedure for run in runs)
    campaigns = _campaigns(record, subject, simulated) if runs else []
    for run in runs:
        reason = (
            _why_another_lot(run.procedure, subject, simulated)
            or _why_not_a_group(run, terms)
            or _why_taken(run, campaigns)
        )
        if reason:
            said = _("#{number} cannot be a group. {reason}")
            raise Refused(said.format(number=run.procedure.number, reason=reason), about="earlier")


def _campaigns(record: Record, subject: Subject, simulated: bool) -> list[Campaign]:
    others = _of_lot(record, Kind.ASSESSMENT, subject, simulated)
    return [read_campaign(record, other.id) for other in others]


def _of_lot(record: Record, kind: Kind, subject: Subject, simulated: bool) -> list[Procedure]:
    found = reversed(list_procedures(record, kind, product=subject.product))
    return [each for each in found if not _why_another_lot(each, subject, simulated)]


def _why_another_lot(about: Procedure, subject: Subject, simulated: bool) -> str | None:
    if about.simulated != simulated:
        return _("Simulated and real shots are never mixed in one assessment.")
    if (about.product, about.lot) != (subject.product, subject.lot):
        return _("It is of {product}, lot {lot}.").format(product=about.product, lot=about.lot)
    return None


def _why_not_a_group(run: Run, terms: AssessmentSettings) -> str | None:
    plan = run.plan
    if plan.design not in STAIRCASE_DESIGNS:
        return _("It is not an up-down test.")
    # An imported run may not know its reversal or its kind of step: its levels must show them.
    other_axis = plan.design == "updown" and plan.axis != terms.requirement.axis
    other_axis |= plan.axis.reversed and terms.reverse_from is None
    if other_axis or plan.stimulus.unit != terms.stimulus.unit:
        return _("It has another unit, reversal or kind of step (a difference or a ratio).")
    if run.end is not End.COMPLETE:
        return _("Its shots were not all made.")
    if is_usable_group(estimate := terms.requirement.estimate(run.group)):
        return None
    sizes = _("A group has {fewest} to {most} shots that count.")
    return (
        estimate.not_a_staircase
        or " ".join(estimate.faults)
        or estimate.reason
        or sizes.format(fewest=tables.FEWEST_SHOTS, most=tables.MOST_SHOTS)
    )


def _why_taken(run: Run, campaigns: Sequence[Campaign]) -> str | None:
    """A run of another assessment is free only if that one was given up before its count test.

    So wrong settings can be put right, but groups get no second try at a test that they failed.
    """
    for campaign in campaigns:
        if all(each.run.id != run.id for each in campaign.runs):
            continue
        given_up = campaign.abandoned or campaign.conclusion is Conclusion.NO_MARGIN
        counted = any(each.role.task.is_count and each.run.shots for each in campaign.runs)
        stood = any(each.run.id == run.id for each in campaign.groups)
        if counted or not (given_up and stood):
            return _("It belongs to assessment #{number}.").format(number=campaign.procedure.number)
    return None


# The names that these were released under.
runs_on_offer = candidate_runs
