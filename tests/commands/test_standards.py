"""Conclusions say all that their standard prescribes, and whatever could mislead the signer."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from tests.analysis.sensitivity.gjb.staircases import FLAT, MIDDLING, NARROW, TYPICAL, staircase
from tests.controller.assessment.campaigner import Operator, lone_run
from tui.views.campaign import campaign_status, campaign_summary

MISLEADING = Path(__file__).parent / "misleading"
EXAMPLES = Path(__file__).parents[2] / "examples"
ANNEX_F = EXAMPLES / "annex-f.csv"


@pytest.fixture
def assess(allfire):
    settings = "--dist=logistic", "--reliability=0.999", "--working-level=700"
    return lambda *words: allfire("analyze", "assessment", *settings, *words)


@pytest.fixture
def sheet(tmp_path):
    def write(*groups, heading="stimulus"):
        rows = [
            f"{name},{level:g},{fired:g}"
            for name, group in enumerate(groups, 1)
            for level, fired in zip(group.levels, group.responses, strict=True)
        ]
        path = tmp_path / "groups.csv"
        path.write_text("\n".join([f"group,{heading},response", *rows]), encoding="utf-8")
        return path

    return write


def first_paragraph(answer):
    return " ".join(answer.out.split("\n\n")[0].split())


def clauses(answer):
    return [each["clause"] for each in answer.json["departures"]]


def test_falling_tallies_get_no_verdict(assess, allfire):
    path = MISLEADING / "falling-tallies.csv"
    words = path, "--working-level=1000", "--failures=0", "--second-try"
    data = assess(*words, "--json").json
    assert [data[key] for key in ("conclusion", "margin", "low_level")] == [None] * 3
    assert "--reverse-from" in data["reason"] and not data["groups"][0]["staircase"]
    assert first_paragraph(assess(*words)).startswith("No verdict")
    assert "is valid" not in allfire("analyze", "updown", path).out
    # Taken from 1000, they are annex F.
    mirrored = assess(path, "--reverse-from=1000", "--working-level=300", "--json").json
    assert mirrored["margin"] == approx(1.28, abs=0.005)


@pytest.mark.parametrize(
    ("before", "after", "possible"),
    [
        ("1,340,7,12", "1,340,7,13", True),  # one more shot
        ("1,340,7,12", "1,340,7,14", False),
        ("1,340,7,12", "1,340,6,11", False),  # each gap nearly balances, but no one walk does that
    ],
)
def test_counts_that_no_staircase_gives(assess, tmp_path, before, after, possible):
    path = tmp_path / "changed.csv"
    path.write_text(ANNEX_F.read_text(encoding="utf-8").replace(before, after), encoding="utf-8")
    assert (assess(path, "--json").json["margin"] is not None) == possible


@pytest.mark.parametrize(
    ("name", "clause"), [("groups-of-30.csv", "6.2.1"), ("second-step-changed.csv", "6.2.3")]
)
def test_a_pass_carries_its_departure(assess, name, clause):
    words = MISLEADING / name, "--failures=0"
    answer = assess(*words, "--json")
    assert (answer.json["conclusion"], clauses(answer)) == ("passed", [clause])
    said = first_paragraph(assess(*words))
    assert said.startswith("PASSED WITH DEPARTURES") and clause in said


@pytest.mark.parametrize("lead_in", [[], ["--skip-lead-in"]])
def test_only_the_last_group_may_change(assess, sheet, lead_in):
    usual, moved = staircase(TYPICAL), staircase(TYPICAL, start=360)
    other_order = staircase(TYPICAL[::-1].translate(str.maketrans("XO", "OX")))
    assert clauses(assess(sheet(usual, other_order, moved), *lead_in, "--json")) == []
    assert clauses(assess(sheet(usual, moved, usual), *lead_in, "--json")) == ["6.2.3"]


def test_the_distribution_and_the_reliability_that_the_standard_covers(assess, sheet):
    path = sheet(*[staircase(TYPICAL)] * 3, heading="stimulus (mA)")
    assert clauses(assess(path, "--json")) == []
    assert clauses(assess(path, "--dist=normal", "--reliability=0.9995", "--json")) == [
        "1",
        "6.1.2.1",
    ]


def test_annex_f_under_the_normal_distribution_warns_of_the_logistic(assess):
    words = ANNEX_F, "--dist=normal", "--working-level=520", "--failures=0"
    (other,) = assess(*words, "--json").json["other_dists"]
    assert (other["dist"], other["margin"]) == ("logistic", approx(520 / 547.01, abs=1e-3))
    answer = assess(*words)
    assert "under the normal distribution" in first_paragraph(answer)
    assert "logistic distribution the margin is 0.95" in " ".join(answer.out.split())


def test_the_conclusion_of_annex_f(assess):
    data = assess(ANNEX_F, "--failures=0", "--product=D1", "--json").json
    for part in ("9.2 a", "GJB 6478-2008", "D1", "every item", "γ = 0.95", "R = 0.999", "1.28"):
        assert part in data["statement"]
    (duds,) = data["warnings"]
    assert "duds" in duds and "90.18%" in duds  # 0.05 ** (1 / 29)


@pytest.mark.parametrize(
    ("groups", "clause"),
    [([TYPICAL, TYPICAL, FLAT], "9.2 e"), ([NARROW, MIDDLING, TYPICAL], "9.2 f")],
)
def test_a_second_try_is_final(assess, sheet, groups, clause):
    path = sheet(*map(staircase, groups))
    assert assess(path, "--json").json["clause"] is None
    assert assess(path, "--second-try", "--json").json["clause"] == clause


def test_a_campaign_says_the_same(record, clock):
    rig = Rig(record, clock, seed=1)
    earlier = [lone_run(rig, TYPICAL, start) for start in (340, 360, 340)]
    terms = replace(TERMS, dist="normal", working_level=520)
    campaign = Operator(rig, terms, earlier).enter("X" * 29)
    conclusion, reversal, duds, _facts = campaign_summary(campaign)
    for part in ("WITH DEPARTURES", campaign.procedure.product, "6.1.2.1", "6.2.3"):
        assert part in conclusion.text
    assert "logistic" in reversal.text and "duds" in duds.text
    assert campaign_status(campaign) == "passed, with departures"


def test_a_normal_lot_is_found_normal(allfire):
    words = "analyze", "lots", MISLEADING / "normal-lot.csv"
    data = allfire(*words, "--json").json
    normal, lognormal = data["models"]["normal"], data["models"]["lognormal"]
    assert (data["best"], normal["accepted"], lognormal["accepted"]) == ("normal", True, False)
    assert (normal["chi2"], lognormal["chi2"]) == approx((6.7, 26.6), abs=0.05)
    assert "rejects loglogistic, lognormal" in first_paragraph(allfire(*words))


def test_zhais_table_3_accepts_the_log_distributions(allfire):
    models = allfire("analyze", "lots", EXAMPLES / "lots-pooled.csv", "--json").json["models"]
    assert [name for name in models if models[name]["accepted"]] == ["lognormal", "loglogistic"]
    assert models["normal"]["chi2_critical"] == approx(11.07, abs=0.005)


def test_zhous_estimate_and_sample_size(allfire):
    words = "analyze", "attributes", "--reliability=0.999", "--json"
    data = allfire(*words, "--trials=1000", "--failures=0").json
    assert data["most_probable_estimate"] == approx(1000 / 1001)
    size = data["most_probable_sample_size"]
    assert size == approx(2650, abs=10)  # "about 2650", in their 3.2
    assert data["most_probable_sample_size_confidence"] == approx(1 - 0.999**size)
    assert allfire(*words, "--lot-size=2000").json["most_probable_sample_size"] is None
