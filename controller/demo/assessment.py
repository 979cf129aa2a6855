"""A whole GJB 6478 assessment on the simulated bench."""

from gettext import gettext as _

from analysis.sensitivity.gjb.progress import AssessmentTask
from controller.assessment.campaign import Campaign, read_campaign
from controller.assessment.conduct import next_run, report_check, start_campaign
from controller.assessment.settings import AssessmentSettings
from controller.bench.plan import Stimulus
from controller.demo.rig import FIRING_SET, Rig
from controller.demo.updown import SUBJECT

# Those of the example in annex F.
TERMS = AssessmentSettings(
    stimulus=Stimulus.of(FIRING_SET),
    dist="logistic",
    reliability=0.999,
    confidence=0.95,
    working_level=700.0,
    start=340.0,
    step=20.0,
)


def run_assessment(rig: Rig) -> Campaign:
    cycle, operator = rig.cycle, SUBJECT.operator
    campaign = start_campaign(cycle, SUBJECT, TERMS)
    while campaign.task:
        if campaign.task is AssessmentTask.EQUIPMENT_CHECK:
            report_check(
                cycle.record,
                campaign.id,
                fault=False,
                at=cycle.clock.now(),
                operator=operator,
                reason=_("The simulated bench has no systematic error."),
            )
        else:
            rig.finish(next_run(cycle, rig.config, campaign.id, operator), operator)
        campaign = read_campaign(cycle.record, campaign.id)
    return campaign
