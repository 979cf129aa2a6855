from dataclasses import replace

from controller.assessment.campaign import Campaign


def test_a_campaigns_fields_keep_their_released_names():
    others = dict.fromkeys(("procedure", "check", "abandoned"))
    campaign = Campaign(stints=["first"], terms="wanted", course="so far", **others)
    assert campaign.runs == campaign.stints == ["first"]
    assert (campaign.settings, campaign.progress) == (campaign.terms, campaign.course)
    assert (campaign.terms, replace(campaign, course="on").progress) == ("wanted", "on")
    assert replace(campaign, stints=["second"]).runs == ["second"]
