"""The report of a GJB 6478 assessment."""

from gettext import gettext as _

from controller.assessment.campaign import read_campaign
from db.record import Record
from tui.reports.document import Report, Section
from tui.reports.origin import origin
from tui.reports.shots import amended_shots, conduct, measurement_section, raw_shots
from tui.views.blocks import Block, Heading, Paragraph
from tui.views.campaign import (
    campaign_course,
    campaign_departures,
    campaign_summary,
    campaign_worksheet,
    title,
)


def assessment_report(record: Record, key: str) -> Report:
    with record.reading():
        campaign, head = read_campaign(record, key), record.head()
    runs = {f"#{s.run.procedure.number} {title(s.role)}": s.run for s in campaign.runs}
    earlier = [part.run.procedure for part in campaign.runs if part.earlier]
    data: list[Block] = []
    for name, run in runs.items():
        data += Heading(name), *raw_shots(run)
    return Report(
        _("Reliability assessment report (GJB 6478)"),
        [campaign.procedure],
        head,
        finished=campaign.task is None,
        conclusion=[
            *campaign_summary(campaign),
            *amended_shots(runs.values()),
            *campaign_course(campaign),
        ],
        sections=[
            Section(_("Raw data"), data),
            *measurement_section(campaign.revision, runs.values()),
            Section(_("Calculation"), list(campaign_worksheet(campaign))),
            *conduct(runs, [Paragraph(each.message) for each in campaign_departures(campaign)]),
            *origin(record, [campaign.procedure, *earlier]),
        ],
    )
