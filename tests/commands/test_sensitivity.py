"""`analyze sensitivity`, `next` and `plan`."""

import json
import subprocess
import sys

import numpy as np
import pytest

from analysis.sensitivity.designs.targeted import Targeted
from tests.analysis.sensitivity.samples import GROUP, staircase

ANALYZE = "analyze", "sensitivity"


@pytest.fixture
def sheet(tmp_path):
    def write(*rows, heading="stimulus,response"):
        path = tmp_path / "shots.csv"
        lines = [heading, *(",".join(map(str, row)) for row in rows)]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


def rows_of(group):
    return zip(group.levels, group.responses.astype(int), strict=True)


def prose(answer):
    assert answer.status == 0, answer.err
    return " ".join(answer.out.split())


def assert_holds(found, expected, tolerance):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, tolerance)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair, tolerance)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=tolerance)
    else:
        assert found == expected


def test_published_fits_bounds_and_designs(allfire, reference):
    cases = json.loads((reference / "public" / "cases.json").read_text("utf-8"))
    ours = [case for case in cases if case["command"].startswith(("analyze sensitivity", "next"))]
    assert len(ours) >= 7
    for case in ours:
        path = reference / "public" / case["file"]
        words = [path if word == "{}" else word for word in case["command"].split()]
        assert_holds(allfire(*words, "--json").json, case["expect"], case["tolerance"])


def test_the_default_is_calibrated_and_points_out_a_staircase(allfire, sheet):
    path = sheet(*rows_of(GROUP), heading="Stimulus (mA),response")
    said = prose(allfire(*ANALYZE, path, "--p", 0.999))
    assert said.startswith("All-fire, 99.9%")
    assert "mA (calibrated 95% upper bound)" in said
    assert "Add --design updown" in said
    assert all(law in said for law in ("lognormal", "logistic", "loglogistic"))


def test_a_staircase_from_the_file_is_the_one_that_could_be_given(allfire, sheet):
    words = *ANALYZE, sheet(*rows_of(GROUP)), "--p", 0.999, "--design", "updown", "--json"
    found = allfire(*words).json
    assert found == allfire(*words, "--start", 10, "--step", 1).json
    assert (found["bound"], found["seed"], found["groups"][0]["replayed"]) == (
        "calibrated",
        0,
        True,
    )


def test_unequal_steps_are_never_replayed_in_silence(allfire, sheet):
    path = sheet((1, 0), (2, 1), (2.1, 0), (9, 1))
    answer = allfire(*ANALYZE, path, "--p", 0.9, "--design", "updown", "--json")
    assert answer.json["groups"][0]["replayed"] is False
    assert "not equal steps" in answer.err


def test_a_staircase_too_long_to_replay_is_calibrated_at_its_levels(allfire, sheet):
    rows = [(level, 10**6 * level, 10**6 * (4 - level)) for level in (1, 2, 3)]
    path = sheet(*rows, heading="stimulus,responses,nonresponses")
    answer = allfire(*ANALYZE, path, "--p", 0.5, "--design", "updown", "--json")
    (group,) = answer.json["groups"]
    assert "at most 2000 shots" in answer.err
    assert not group["replayed"]
    assert group["quantiles"][0]["upper"] - 2 == pytest.approx(1.645 * group["se_mu"], rel=0.1)


@pytest.mark.parametrize(("origin", "unit"), [(0, 1e-9), (0, 1e9), (1e12, 1)])
def test_bounds_move_with_the_origin_and_the_unit(allfire, sheet, origin, unit):
    def bounds(rows):
        (group,) = allfire(*ANALYZE, sheet(*rows), "--bound", "lr", "--json").json["groups"]
        return [quantile[side] for quantile in group["quantiles"] for side in ("lower", "upper")]

    moved = bounds((origin + unit * level, response) for level, response in rows_of(GROUP))
    assert [(x - origin) / unit for x in moved] == pytest.approx(bounds(rows_of(GROUP)), abs=1e-3)


def test_levels_whose_squares_vanish_are_refused(allfire, sheet):
    answer = allfire(*ANALYZE, sheet(*((1e-200 * x, response) for x, response in rows_of(GROUP))))
    assert answer.status == 2
    assert "use a smaller unit" in answer.err


def test_a_falling_response_points_to_reversal(allfire, sheet):
    path = sheet(*((20 - level, response) for level, response in rows_of(GROUP)))
    assert "Add --reverse-from" in prose(allfire(*ANALYZE, path, "--bound", "lr"))


def test_unbounded_comes_with_the_ratio_bound_and_a_remedy(allfire, sheet):
    words = *ANALYZE, sheet(*rows_of(staircase(2.5, 3, 40))), "--p", 0.999, "--design", "updown"
    said = prose(allfire(*words))
    for part in "unbounded (calibrated", "(likelihood-ratio 95% upper", "optimistic", "follow-on":
        assert part in said
    (quantile,) = allfire(*words, "--json").json["groups"][0]["quantiles"]
    assert (quantile["upper"], quantile["unbounded"]) == (None, ["upper"])
    assert quantile["lr"]["upper"] > quantile["level"]


def test_a_reversed_all_fire_level_is_a_lower_bound(allfire, sheet):
    path = sheet(*((20 - level, response) for level, response in rows_of(GROUP)))
    said = prose(allfire(*ANALYZE, path, "--reverse-from", 20, "--bound", "lr", "--at", 1))
    assert said.index("95% lower bound") < said.index("No-fire") < said.index("95% upper bound")
    assert ">99.9999999%" in said
    assert "100%" not in said


def test_one_bad_group_does_not_spoil_the_others(allfire, sheet):
    rows = [(f"g{n}", level, 1 + level, 5 - level) for n in range(11) for level in range(5)]
    rows += ("none", 1, 0, 0), ("apart", 1, 0, 5), ("apart", 2, 5, 0)
    path = sheet(*rows, heading="group,stimulus,responses,nonresponses")
    found = allfire(*ANALYZE, path, "--at", 2, "--json").json
    *good, none, apart = found["groups"]
    assert found["bound"] == "lr"
    assert [group["mu"] for group in good] == pytest.approx([2] * 11)
    assert (none["mu"], none["reason"]) == (None, "There are no shots yet.")
    assert (apart["overlap"], apart["scale"]) == (False, None)
    assert apart["quantiles"][2]["upper"] > 2
    assert "do not overlap" in prose(allfire(*ANALYZE, path, "--at", 2))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*ANALYZE, "--dist", "lognormal"), "shots.csv: row 3: A log scale needs levels above 0"),
        ((*ANALYZE, "--design", "langlie", "--lower", 1), "--lower, --upper"),
        ((*ANALYZE, "--start", 1), "Name the design"),
        ((*ANALYZE, "--bound", "calibrated", "--confidence", 0.9999), "0.001 to 0.999"),
        (("next",), "Name the design"),
        (("next", "--design", "updown", "--start", 1, "--step", 1, "--lower", 0), "exactly"),
        (("next", "--design", "langlie", "--lower", 0, "--upper", 9, "--allowed", "1,x"), "x is"),
        (("next", "--design", "updown", "--start", "1e308", "--step", 1), "too large"),
    ],
)
def test_bad_input_gets_one_message(allfire, sheet, words, cause):
    answer = allfire(*words, sheet((1, 1), (0, 0)))
    assert (answer.status, answer.out) == (2, "")
    assert cause in answer.err


def test_next_starts_from_an_empty_sheet_and_marks_departures(allfire, sheet):
    design = "--design", "updown", "--start", 16, "--step", 1.26, "--dist", "lognormal"
    words = "next", *design, "--allowed", "10,12.5,16,20"
    assert allfire(*words, sheet(), "--json").json["next"] == 16
    said = prose(allfire(*words, sheet((16, "X"), (20, "X"))))
    assert said.startswith("Test shot 3 at 16.")
    assert said.endswith("2 12.5 20 X fired differs")
    stuck = allfire(*words, sheet((16, "O"), (20, "O")), "--json").json
    assert (stuck["recommended"], stuck["next"]) == ([16, 20], None)
    assert "No level" in stuck["reason"]


def test_next_refuses_tallies(allfire, sheet):
    path = sheet((1, 2, 3), heading="stimulus,responses,nonresponses")
    answer = allfire("next", path, "--design", "langlie", "--lower", 0, "--upper", 2)
    assert (answer.status, "in order" in answer.err) == (2, True)


def test_a_plan_shows_what_more_shots_buy_and_a_wrong_guess_costs(allfire):
    guess = "--mean", 350, "--sd", 25, "--resolution", 5, "--working-level", 560
    found = allfire("plan", *guess, "--shots", 12, "--shots", 50, "--tests", 100, "--json").json
    assert found["all_fire"] == pytest.approx(350 + 3.0902 * 25, abs=0.01)
    assert found["designs"]["updown"] in (
        {"start": 350, "step": step, "items_needed": 50} for step in (20, 25)
    )
    few, many = found["prospects"][:2]
    assert few["valid"] < 0.9 < many["valid"]
    assert few["bound"] is None
    assert found["all_fire"] < many["bound"] < 560
    wider = found["wrong_guesses"][-1]
    assert wider["spread_ratio"] == 2
    assert wider["prospects"][0]["bounded"] < many["bounded"]
    assert wider["assessment"]["passes"] < 0.6 < 0.8 < found["assessments"][0]["passes"]


def test_a_plan_outside_the_standards_tables_still_compares_designs(allfire):
    guess = "--mean", 4, "--sd", 0.5, "--dist", "lognormal", "--reverse-from", 10
    said = prose(allfire("plan", *guess, "--reliability", 0.8765, "--shots", 15, "--tests", 100))
    assert "start at 4 with a step ratio of 1.0" in said
    assert "no table for a reliability of 0.8765" in said


def test_analysis_loads_nothing_heavy():
    script = (
        "import sys, tui.commands.analyze.sensitivity, tui.commands.next;"
        "print(*{'scipy.stats', 'scipy.optimize', 'pydantic', 'textual', 'sqlite_utils'}"
        " & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_a_far_misfire_is_named_and_kept_in_the_fit(allfire, reference):
    words = *ANALYZE, reference / "misleading" / "one-far-misfire.csv", "--p", 0.999
    (group,) = allfire(*words, "--bound", "lr", "--json").json["groups"]
    assert group["outliers"] == [{"shot": 51, "level": 700, "responded": False}]
    assert group["quantiles"][0]["level"] == pytest.approx(1853, abs=1)
    said = prose(allfire(*words))
    assert "cannot explain shot 51: a no-fire at 700" in said
    assert "more items" not in said


def test_any_law_is_the_outermost_of_the_calibrated_bounds(allfire, sheet):
    words = *ANALYZE, sheet(*rows_of(GROUP)), "--p", 0.99, "--design", "updown", "--json"
    (group,) = allfire(*words, "--all-laws", "--bound", "lr").json["groups"]
    assert len(group["laws_not_rejected"]) == 4
    words += "--start", 10, "--step", 1
    each = [allfire(*words, "--dist", law).json["groups"][0] for law in ("normal", "logistic")]
    lower, upper = ([one["quantiles"][0][side] for one in each] for side in ("lower", "upper"))
    widest = group["quantiles"][0]["any_law"]
    assert widest["lower"] == pytest.approx(min(lower), rel=0.01)
    assert widest["unbounded"] == ["upper"] or widest["upper"] > max(upper)
    assert "any_law" not in each[0]["quantiles"][0]


def test_a_sheet_goes_from_no_bound_through_a_follow_on_run_to_a_bound(allfire, sheet):
    rows, design = list(rows_of(staircase(2.5, 3, 40))), ("--design", "updown", "--p", 0.999)
    (group,) = allfire(*ANALYZE, sheet(*rows), *design, "--json").json["groups"]
    assert group["follow_on"]["p"] == [0.999]
    design += "--follow-on-after", 40
    assert "needs more shots" in allfire(*ANALYZE, sheet(*rows), *design).err
    design += "--start", 10, "--step", 1, "--resolution", 0.1
    for item in np.random.default_rng(0).normal(10, 2.5, group["follow_on"]["items"]):
        level = allfire("next", sheet(*rows), *design, "--json").json["next"]
        rows.append((level, int(level > item)))
    answer = allfire(*ANALYZE, sheet(*rows), *design, "--json")
    (group,) = answer.json["groups"]
    assert (answer.err, group["replayed"], group["follow_on"]) == ("", True, None)
    assert 10 + 3.09 * 2.5 < group["quantiles"][0]["upper"] < 60


def test_a_targeted_test_analysed_with_the_wrong_aim_is_pointed_out(allfire, sheet):
    path = sheet(*rows_of(staircase(1, 1, 16, Targeted(10, 1, shares=(0.001,)))))
    words = *ANALYZE, path, "--design", "targeted", "--mean", 10, "--sd", 1, "--p", 0.999, "--json"
    assert "not the levels that this design" in allfire(*words).err
    assert allfire(*words, "--aim", 0.001).err == ""
