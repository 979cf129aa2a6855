"""Runs already in the record, taken as the three groups of an assessment."""

from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any

from analysis.sensitivity.gjb.assessment import GROUPS
from controller.assessment.campaign import Campaign, read_campaign
from controller.bench.runs import End, Run, read_run
from controller.errors import Refused
from db.procedures import Kind, find_procedure
from db.record import Record
from db.withdrawals import refuse_withdrawn


@dataclass(frozen=True)
class RecordedGroups:
    runs: Sequence[Run]
    campaign: Campaign | None  # if they are its groups

    @property
    def choices(self) -> dict[str, Any]:
        """The fields of a Requirement that the record settles. `law` only if the runs agree."""
        if self.campaign:
            return dict(vars(self.campaign.settings.requirement))
        plans = [run.plan for run in self.runs]
        found = {
            "reverse_from": plans[0].reverse_from,
            "grid": plans[0].stimulus.grid,
            "skip_lead_in": all(plan.skip_lead_in for plan in plans),
        }
        return found | ({"law": plans[0].law} if len({plan.dist for plan in plans}) == 1 else {})


def recorded_groups(record: Record, keys: Sequence[str]) -> RecordedGroups:
    """An assessment's key gives its three groups. Runs that cannot belong together are refused."""
    runs: list[Run] = []
    campaign = None
    for key in keys:
        if find_procedure(record, key).kind is Kind.ASSESSMENT:
            runs += _groups_of(campaign := read_campaign(record, key))
        else:
            runs.append(read_run(record, key))
    refuse_withdrawn(run.procedure for run in runs)
    if len({run.id for run in runs}) < len(runs):
        raise Refused(_("A run is named twice."))
    # A campaign has checked its own groups, of which an imported one may not know its reversal.
    if not campaign and len({(run.plan.stimulus.unit, run.plan.reverse_from) for run in runs}) > 1:
        raise Refused(_("The runs differ in the unit or the direction of their stimulus."))
    if len({(run.procedure.product, run.procedure.lot) for run in runs}) > 1:
        raise Refused(_("The runs are not all of one product and lot."))
    if len({run.procedure.simulated for run in runs}) > 1:
        raise Refused(_("Simulated and real shots are never mixed in one assessment."))
    return RecordedGroups(runs, campaign)


def _groups_of(campaign: Campaign) -> list[Run]:
    runs = [each.run for each in campaign.groups if each.run.end is End.COMPLETE]
    if len(runs) < GROUPS:
        said = _(
            "Assessment #{number} has finished {count} of its three groups. To see its status, "
            "run: allfire report {number}"
        )
        raise Refused(said.format(number=campaign.procedure.number, count=len(runs)))
    return runs


# The names that these were released under.
Recorded = RecordedGroups
