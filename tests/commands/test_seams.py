"""One test, seen through export, import, merge and analysis: all must agree, and count it once."""

from dataclasses import replace

import pytest
from pytest import approx

from analysis.durability import DurabilityRequirement, Observation, SampleOutcome
from controller.assessment.campaign import read_campaign
from controller.bench.operations import correct_shot, end_run
from controller.bench.plan import Stimulus
from controller.bench.runs import read_run
from controller.demo.assessment import TERMS
from controller.demo.rig import Rig
from controller.demo.updown import SUBJECT
from controller.durability.conduct import end_test, enter, read_test, start_test
from controller.errors import Refused
from db.history import recent
from db.procedures import Kind, list_procedures
from db.shots import Outcome, OutcomeEntry, add_pulse
from drivers.firing_sets.settings import ManualSetSettings
from tests.analysis.sensitivity.gjb.staircases import ANNEX_F, outcomes
from tests.commands.records import add_small_run
from tests.controller.assessment.campaigner import Operator, lone_run
from tests.controller.past_runs import USUAL, past_run
from tui.screens.bench.form_parts import subject_fields, subject_of

GROUPS = list(map(outcomes, ANNEX_F))


@pytest.fixture
def rig(record, clock):
    return Rig(record, clock, seed=1)


@pytest.fixture
def send(allfire, tmp_path):
    """A whole record, or one test of it as a sheet. Gives the statuses."""

    def call(source, target, key=None, name="sent.csv"):
        path = tmp_path / name if key else source.path
        if key:
            assert allfire("export", key, "--db", source.path, "-o", path, "--force").status == 0
        items = allfire("import", path, "--db", target.path, "--json").json["items"]
        return [item["status"] for item in items]

    return call


def test_a_sheet_that_comes_back_is_known(send, record, other):
    add_small_run(record)
    assert send(record, other, 1) == ["new"]
    assert send(other, record, 1) == send(other, other, 1) == ["known"]


def test_groups_that_came_as_a_sheet_do_not_come_again_with_their_assessment(
    send, rig, record, other
):
    operator = Operator(rig, TERMS)
    operator.enter(GROUPS[0])
    send(record, other)
    operator.enter(GROUPS[1])
    assert send(record, other, 1) == ["known", "new"]
    assert send(record, other) == ["conflict"]
    assert len(list_procedures(other, Kind.SENSITIVITY)) == 2


def test_an_assessment_does_not_come_without_its_earlier_runs(allfire, send, rig, record, other):
    mistyped = Operator(rig, replace(TERMS, working_level=500)).enter(*GROUPS)
    Operator(rig, TERMS, [assessment_run.run for assessment_run in mistyped.groups])
    send(record, other, 2)
    statuses = send(record, other)
    assert allfire("list", "--db", other.path).status == 0
    assert statuses == ["conflict", "conflict"]


def test_an_assessment_does_not_come_to_rest_on_other_shots(send, rig, record, other):
    run = lone_run(rig, GROUPS[0])
    send(record, other, run.id)
    correct_shot(other, "1", 50, OutcomeEntry(0, "B", Outcome.VOID, "misread"))
    Operator(rig, TERMS, [run])
    assert send(record, other) == ["conflict", "conflict"]


@pytest.mark.parametrize("name", ["sent.csv", "sent.xlsx"])
def test_a_run_keeps_its_law_and_reversal_through_a_sheet(send, rig, record, other, name):
    Operator(rig, replace(TERMS, reverse_from=2000)).enter(GROUPS[0])
    send(record, other, 2, name)
    plan = read_run(other, "1").plan
    assert (plan.dist, plan.reverse_from) == ("logistic", 2000)


def test_a_simulated_sheet_is_not_called_real(allfire, rig, record, tmp_path):
    Operator(rig, TERMS).enter(*GROUPS)
    allfire("export", 1, "--db", record.path, "-o", path := tmp_path / "groups.csv")
    terms = "--dist", "logistic", "--reliability", 0.999, "--working-level", 700
    assert allfire("analyze", "assessment", path, *terms, "--json").json["simulated"]


def test_a_recorded_assessment_is_analysed_on_its_own_terms(allfire, rig, record):
    terms = replace(TERMS, confidence=0.9, alpha=0.05, skip_lead_in=True)
    Operator(rig, terms).enter(*GROUPS)
    words = "--run", 1, "--db", record.path, "--reliability", 0.999, "--working-level", 700
    found = allfire("analyze", "assessment", *words, "--json").json
    assert found["all_fire"] == approx(
        read_campaign(record, "1").progress.assessment.margin.all_fire
    )


def test_recorded_runs_bring_their_law_unless_they_differ(allfire, rig, record):
    Operator(rig, TERMS).enter(*GROUPS)
    Operator(rig, replace(TERMS, dist="normal")).enter(GROUPS[2])

    def assess(*words):
        terms = "--reliability", 0.999, "--working-level", 700, "--json"
        return allfire("analyze", "assessment", "--db", record.path, *terms, *words)

    assert round(assess("--run=2", "--run=3", "--run=4").json["all_fire"], 1) == 547.0
    assert assess("--run=1", "--dist", "normal").json["dist"] == "normal"
    assert "allfire report 1" in assess("--run=1").err
    assert "different distributions" in assess("--run=2", "--run=3", "--run=6").err


def test_a_group_that_was_ended_early_is_no_group_for_the_command_either(allfire, rig, record):
    Operator(rig, TERMS).enter(*GROUPS[:2], GROUPS[2][:44])
    end_run(record, read_run(record, "4").id, at=0, operator="A", reason="a loose lead")
    words = "--run", 1, "--db", record.path, "--reliability", 0.999, "--working-level", 700
    assert "finished 2 of its three" in allfire("analyze", "assessment", *words).err


@pytest.mark.parametrize("command", ["updown", "sensitivity", "lots"])
def test_a_reversed_export_is_not_analysed_forwards(allfire, rig, record, tmp_path, command):
    Operator(rig, replace(TERMS, reverse_from=2000)).enter(GROUPS[0])
    exported = allfire("export", 2, "--db", record.path, "-o", path := tmp_path / "run.csv")
    assert "give: --dist logistic --reverse-from 2000" in exported.err
    answer = allfire("analyze", command, path)
    assert (answer.status, "Give --reverse-from 2000" in answer.err) == (2, True)


@pytest.mark.parametrize(
    ("columns", "words", "found"),
    [
        (("", "", ""), ["--reverse-from", 9], 9),
        ((",reverse_from", ",7.5", ","), ["--reverse-from", 9], 7.5),
        (("", "", ""), ["--reverse-from", 2], "above the highest level"),
        ((",reverse_from", ",7", ",8"), [], "row 3: the group has another"),
        ((",threshold_law", ",weibull", ",weibull"), [], "weibull is none of these"),
    ],
)
def test_a_past_run_may_be_reversed(allfire, record, tmp_path, columns, words, found):
    path = tmp_path / "past.csv"
    path.write_text("stimulus,response{}\n1,1{}\n2,0{}\n".format(*columns), encoding="utf-8")
    answer = allfire("import", path, "--db", record.path, *words)
    if isinstance(found, str):
        assert (answer.status, found in answer.err, record.head()[0]) == (2, True, 0)
    else:
        assert read_run(record, "1").plan.reverse_from == found


def test_a_reversed_import_is_no_group_of_a_forward_assessment(send, rig, record, other, clock):
    Operator(rig, replace(TERMS, reverse_from=2000)).enter(GROUPS[0])
    send(record, other, 2)
    with pytest.raises(Refused, match="reversal"):
        Operator(Rig(other, clock, seed=1), TERMS, [read_run(other, "1")])


def test_an_assessment_comes_if_its_earlier_runs_are_here_as_sheets(send, rig, record, other):
    mistyped = Operator(rig, replace(TERMS, working_level=500)).enter(*GROUPS)
    second = Operator(
        rig, TERMS, [assessment_run.run for assessment_run in mistyped.groups]
    ).campaign
    send(record, other, 1)
    assert send(record, other) == ["conflict", "new"]
    assert read_campaign(other, second.id).progress.assessment.low == second.progress.assessment.low


def test_a_name_is_the_same_on_screen_in_a_sheet_and_in_an_option(allfire, record, tmp_path):
    product, lot = "Ⅱ型雷管（甲）", "０７"
    typed = {"operator": "A", "product": product, "lot": lot}
    subject = subject_of({field.name: field.read(typed[field.name]) for field in subject_fields()})
    past_run(record, USUAL, subject.lot, subject.product)
    path = tmp_path / "past.csv"
    path.write_text(f"lot,stimulus (cm),response\n{lot},2,1\n", encoding="utf-8")
    allfire("import", path, "--product", product, "--db", record.path)
    words = "--product", product, "--db", record.path, "--json"
    found = allfire("analyze", "lots", *words).json
    assert (found["runs"], found["lots"]) == ([1, 2], 1)
    assert len(allfire("report", *words, "-o", tmp_path / "lots.html").json["ids"]) == 2


def test_a_unit_is_the_same_on_the_bench_and_in_a_sheet(allfire, record, tmp_path):
    unit, path = "\N{MICRO SIGN}J", tmp_path / "past.csv"
    path.write_text(f"stimulus ({unit}),response\n2,1\n", encoding="utf-8")
    allfire("import", path, "--db", record.path)
    settings = ManualSetSettings(driver="manual", unit=unit, min_level=1, max_level=9, resolution=1)
    assert read_run(record, "1").plan.stimulus.unit == Stimulus.of(settings).unit


def test_a_log_goes_to_the_chamber_as_the_bench_file_spells_it(allfire, record, tmp_path):
    name, path = "烘箱（1）", tmp_path / "log.csv"
    rows = f"2024-01-31 08:00,60,{name}\n2024-01-31 08:00,70,烘箱（2）\n"
    path.write_text(f"time,temperature_c,chamber\n{rows}", encoding="utf-8")
    allfire("import", path, "--chamber", name, "--db", record.path)
    assert [celsius for _at, celsius in recent(record, name, 0, 2e9)] == [60]


def test_a_durability_export_is_judged_as_its_test_is(allfire, record, tmp_path):
    demand, signed = DurabilityRequirement(1000, 0.8, 0.5), {"at": 0, "operator": "A"}
    key = start_test(record, SUBJECT, demand, unit="h", planned=6, at=0, simulated=False).id
    for sample, usage in enumerate([1000, 1000, 1000, 1000, 300]):
        enter(record, key, Observation(str(sample), usage, SampleOutcome.SURVIVED), **signed)
    path = tmp_path / "samples.csv"
    export = "export", key, "--db", record.path, "-o", path, "--force"
    assert "no entry yet, left out: 1" in allfire(*export).err
    end_test(record, key, reason="the rig broke", **signed)
    assert not allfire(*export).err
    found = allfire("analyze", "durability", path, "--life=1000", "--durability=0.8", "--json").json
    assert found["verdict"] == read_test(record, key).result.verdict == "accept"


def pulsed(record, run, width_ms):
    for shot in run.shots:
        add_pulse(record, run.id, shot.number, 0, {"nominal_width_ms": width_ms})


def test_runs_of_different_pulse_widths_are_not_taken_together_in_silence(
    allfire, rig, record, tmp_path
):
    def report(*words):
        page = tmp_path / "report.html"
        assert allfire("report", *words, "--db", record.path, "-o", page, "--force").status == 0
        return page.read_text(encoding="utf-8")

    operator = Operator(rig, TERMS)
    for group, width_ms in zip(GROUPS, (50, 10, 50), strict=True):
        campaign = operator.enter(group, nominal_width_ms=width_ms)
    fixed = {"design": "fixed", "parameters": {"level": 500}}
    lots = [past_run(record, USUAL, lot) for lot in "12"]
    counts = [past_run(record, [(500, 5, 0)], lot, "squib", **fixed) for lot in "12"]
    for first, second in lots, counts:
        pulsed(record, first, 50)
        pulsed(record, second, 10)
    pooling = "analyze", "lots", "--product", "primer", "--db", record.path
    assessing = "analyze", "assessment", "--run", campaign.id, "--db", record.path
    texts = [
        allfire(*pooling).out,
        allfire(*pooling, "--json").err,
        allfire(*assessing, "--working-level", 700, "--reliability", 0.999).err,
        report("--product", "primer"),
        report(campaign.id),
        report(counts[0].id),
    ]
    assert ["differ in pulse width: 10 ms (#" in text for text in texts] == [True] * len(texts)
    alike = "--run", lots[0].id, "--run", past_run(record, USUAL, "3").id
    assert allfire("analyze", "lots", *alike, "--db", record.path, "--json").err == ""


def test_a_reversed_staircase_is_not_taken_for_a_plain_one(allfire, record, tmp_path):
    level, lines = 10, ["stimulus,response"]
    for outcome in "11010011100010110100":
        lines.append(f"{level},{outcome}")
        level += 1 if outcome == "1" else -1
    (sheet := tmp_path / "reversed.csv").write_text("\n".join(lines))
    reverse = "--reverse-from", 20

    def warnings(*options):
        (group,) = allfire("analyze", "updown", sheet, "--json", *options).json["groups"]
        return " ".join(group["warnings"])

    assert "--reverse-from" in warnings()
    printed = " ".join(allfire("analyze", "updown", sheet).out.split())
    assert '"Reversed from" is missing or was wrongly given. Check --reverse-from.' in printed
    assert warnings(*reverse) == ""
    refused = allfire("import", sheet, "--db", record.path)
    assert (refused.status, "--reverse-from" in refused.err) == (2, True)
    assert allfire("import", sheet, "--db", record.path, *reverse, "--json").json["new"] == 1
