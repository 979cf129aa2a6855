import json
import math
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PULLS = (EXAMPLES / "pulls.csv").read_text(encoding="utf-8").splitlines()
DRIFT = (EXAMPLES / "drift.csv").read_text(encoding="utf-8").splitlines()
TIMES = "temperature_c,start_h,end_h,count"


@pytest.fixture
def analyze(allfire, tmp_path):
    def run(lines, *words):
        path = tmp_path / "study.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        kind = "degradation" if "value" in lines[0] else "life"
        return allfire("analyze", kind, path, "--use-temp", 21, "--p", 0.1, *words)

    return run


def changed(old, new):
    assert old in PULLS
    return [new if line == old else line for line in PULLS]


def assert_matches(got, wanted, tolerance):
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            assert_matches(got[key], value, tolerance)
    elif isinstance(wanted, list):
        for pair in zip(got, wanted, strict=True):
            assert_matches(*pair, tolerance)
    elif isinstance(wanted, float):
        assert got == pytest.approx(wanted, rel=tolerance)
    else:
        assert got == wanted


@pytest.mark.parametrize("folder", ["worked", "public"])
def test_the_reference_cases(allfire, reference, folder):
    cases = json.loads((reference / folder / "cases.json").read_text(encoding="utf-8"))
    ours = [case for case in cases if case["command"].split()[1] in ("life", "degradation")]
    assert ours
    for case in ours:
        file = reference / folder / case["file"]
        words = [file if word == "{}" else word for word in case["command"].split()]
        assert_matches(allfire(*words, "--json").json, case["expect"], case["tolerance"])


def test_both_routes_are_shown_with_the_conclusion_first(analyze):
    words = " ".join(
        analyze(PULLS, "--pulls", 3, "--required-years", 5, "--test-temp", 95).out.split()
    )
    assert words.startswith("Storage life at 21 °C, to 10% failed: 5.18 years by GJB 736.13.")
    for expected in (
        "The standard's method 45370 5.18",
        "gives 12.4 years; at least 9.06",
        "Rely on the lower bound, 9.06 years, once the warnings here are resolved.",
        "life would be 7.93 years",  # 12.418 / (0.9 + 0.1 * 44.44 ** 0.5)
        "70 1836 30 8 25.8",  # table A1: 8/31
        "1 396.0 5.9814 516.0",  # table A2: 2376/6, and 1032/2
        "60 333.15 3.00165 1528.3",  # table A4
        "60 29.69 25.77",  # A11: 45370/1528.3
        "The Arrhenius line is straight no doubt raised",
        "Suggested pull times",
        "meets this requirement",
        "Above 90 °C nothing was tested",
    ):
        assert expected in words


def test_the_lower_bound_is_never_rounded_up(analyze):
    assert 10.05 < analyze(PULLS, "--use-temp", 20, "--json").json["joint"]["lower_years"] < 10.1
    words = " ".join(analyze(PULLS, "--use-temp", 20).out.split())
    assert "at least 10.0 years" in words
    assert " 10.1 " not in words


def test_order_split_rows_and_unaged_pulls_change_nothing(analyze):
    shuffled = [PULLS[0], "23,0,30,0", *reversed(changed("70,1428,30,5", "70,1428,10,4")[1:])]
    plain = analyze(PULLS, "--json").json
    other = analyze([*shuffled, "70,1428,20,1"], "--json").json
    assert other["standard"] == plain["standard"]
    assert_matches(other["joint"], plain["joint"], 1e-5)


def test_one_pull_of_29_has_a_life_by_the_standard(analyze):
    data = analyze(changed("70,1836,30,8", "70,1836,29,8"), "--json").json
    assert data["standard"]["method"] == "likelihood"
    assert [each["code"] for each in data["warnings"]] == ["routes-disagree"]  # as with 30
    assert data["standard"]["life_h"] == pytest.approx(45370, abs=1)


def test_one_pull_of_3_values_is_named(analyze):
    lines = DRIFT[:4] + DRIFT[26:]
    answer = analyze(lines, "--p", 0.01, "--upper-limit", 13.5, "--json").json
    assert answer["standard"]["life_years"] == pytest.approx(20.8, abs=0.05)
    (warning,) = answer["warnings"]
    assert "A3.1 b" in warning["message"] and "3 at 60 °C and 444 h" in warning["message"]
    assert analyze(DRIFT, "--upper-limit", 13.5, "--json").json["warnings"] == []


def test_a_standard_figure_that_is_far_too_long_is_disowned_in_the_conclusion(analyze):
    """The standard's line in ln(hours) flattens out, where the values go on rising."""
    rows = [
        f"{celsius},{age * hours},{10 + age / 4 + off}"
        for celsius, hours in ((60, 800), (70, 400), (80, 200), (90, 100))
        for age in (1, 2, 3, 4)
        for off in (-0.1, 0, 0.1)
    ]
    first = analyze([DRIFT[0], *rows], "--upper-limit", 13, "--power", 1).out.split("\n\n")[0]
    assert "do not support the standard's longer figure" in " ".join(first.split())


def test_counts_that_fall_take_the_graphical_route(analyze):
    lines, cause = changed("70,1836,30,8", "70,1836,30,3"), "falls from 5 at 1428 h to 3 at 1836 h"
    data = analyze(lines, "--json").json
    standard = data["standard"]
    assert (standard["method"], data["standard_reason"]) == ("graphical", None)
    assert cause in standard["departures"][0]
    assert [level["mu"] is None for level in standard["levels"]] == [0, 1, 0, 0]
    line = np.polyfit(
        [1 / (level["temperature_c"] + 273.15) for level in standard["levels"]],
        [math.log(level["graphical"]["life_h"]) for level in standard["levels"]],
        1,
    )
    assert standard["life_h"] == pytest.approx(math.exp(np.polyval(line, 1 / 294.15)))
    assert "against A2.1" in " ".join(analyze(lines).out.split()[:30])
    assert data["joint"]["lower_h"] < data["joint"]["life_h"]
    mended = analyze(lines, "--exclude", 70, 1836, "door [open]")
    assert "door [open]" in mended.out
    assert cause not in " ".join(mended.out.split())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("60,100,30,0 60,200,30,0 70,100,30,0", "no failures"),
        ("60,0,30,0", "no failures"),
        ("60,100,30,30 70,200,30,30", "Every sample had failed"),
        ("60,100,30,2 60,200,30,9", "only one temperature"),
        ("60,100,30,0 60,200,30,0 70,100,30,4 70,200,30,9", "Only 70 °C has failures"),
        ("60,100,30,0 60,200,30,0 70,100,30,30 70,200,30,30", "Only 70 °C"),
        ("60,100,30,0 70,100,30,7 80,100,30,30", "separated by temperature"),
        ("60,400,30,0 60,800,30,30 70,100,30,0 70,300,30,30", "perfectly separated"),
        ("60,400,30,0 60,600,30,9 60,800,30,30 70,100,30,0 70,300,30,30", "perfectly separated"),
        ("60,100,30,3 70,100,30,9 80,100,30,20", "second pull time"),
        ("60,100,30,9 60,200,30,20 70,100,30,2 70,200,30,8", "Life rises with temperature"),
        ("60,100,30,9 60,200,30,20 70,100,30,9 70,200,30,20", "Life rises with temperature"),
        ("60,100,30,9 60,200,30,20 70,100,30,0 70,200,30,0", "Life rises with temperature"),
        ("60,100,30,9 60,200,30,2 70,100,30,20 70,200,30,8", "does not grow with time"),
        ("60,100,30,30 60,200,30,0 70,100,30,30 70,200,30,0", "does not grow with time"),
    ],
)
@pytest.mark.parametrize("dist", ["lognormal", "weibull"])
def test_no_answer_is_an_answer_with_its_cause(analyze, rows, cause, dist):
    lines = [PULLS[0], *rows.split()]
    data = analyze(lines, "--dist", dist, "--json").json
    assert data["joint"] is None
    assert cause in data["joint_reason"]
    assert cause in " ".join(analyze(lines, "--dist", dist).out.split())


def test_data_that_bound_nothing_say_so(analyze):
    rows = ["60,100,10,2", "60,200,10,3", "70,100,10,3", "70,200,10,4"]
    joint = analyze([PULLS[0], *rows], "--json").json["joint"]
    assert joint["life_h"] > 0
    assert joint["lower_h"] is None
    assert "too few to bound" in joint["lower_reason"]


def test_the_bound_falls_as_the_confidence_rises(analyze):
    joints = [analyze(PULLS, "--confidence", c, "--json").json["joint"] for c in (0.1, 0.5, 0.999)]
    assert joints[0]["lower_h"] > joints[0]["life_h"] > joints[2]["lower_h"]
    assert joints[1]["lower_h"] == pytest.approx(joints[1]["life_h"])


def test_a_lower_limit_mirrors_an_upper_one(analyze):
    rows = (line.rpartition(",") for line in DRIFT[1:])
    inverted = [DRIFT[0], *(f"{pull},{1 / float(value)}" for pull, _comma, value in rows)]
    upper = analyze(DRIFT, "--upper-limit", 13.5, "--json").json["joint"]
    lower = analyze(inverted, "--lower-limit", 1 / 13.5, "--json").json["joint"]
    assert_matches(lower, upper, 1e-5)
    assert math.isclose(upper["life_h"], upper["life_years"] * 8760)
    assert "away from the limit" in analyze(DRIFT, "--lower-limit", 5).out


@pytest.mark.parametrize(
    ("lines", "words", "cause"),
    [
        ([PULLS[0], "333,100,30,2", "343,100,30,9"], "", "looks like kelvin"),
        (PULLS, "--use-temp 294", "use temperature 294 looks like kelvin"),
        (PULLS, "--use-temp -300", "absolute zero"),
        (PULLS, "--pulls 5 --test-temp 344", "kelvin"),
        (PULLS, "--test-temp 71", "needs --required-years"),
        (PULLS, "--exclude 60 1 why", "no pull at 60 °C and 1 h"),
        ([*PULLS[:2], "60,0,30,1"], "", "study.csv: row 3: Samples failed at hour 0"),
        ([TIMES, "60,0,0,1"], "", "row 2: Samples failed at hour 0"),
        ([TIMES, "60,5,9,1"], "--exclude 60 9 why", "holds life times"),
        ([*DRIFT[:3], "60,444,0"], "--upper-limit 13", "row 4: The value 0 is not positive"),
        (DRIFT, "", "Give one of"),
        (DRIFT, "--upper-limit 13 --lower-limit 5", "Give one of"),
        (DRIFT, "--upper-limit 13 --power 500", "time exponent"),
    ],
)
def test_impossible_input_is_refused(analyze, lines, words, cause):
    answer = analyze(lines, *words.split())
    assert (answer.status, answer.out) == (2, "")
    assert cause in answer.err


@pytest.mark.parametrize(("p", "disagree"), [(0.01, True), (0.1, True), (0.3, False)])
def test_text_and_json_agree_on_whether_the_methods_disagree(analyze, p, disagree):
    # The standard's life is 0.21, 0.42 and 0.68 of the joint fit's.
    codes = [each["code"] for each in analyze(PULLS, "--p", p, "--json").json["warnings"]]
    said = " ".join(analyze(PULLS, "--p", p).out.split()).count("The two methods disagree")
    assert (codes, said) == (["routes-disagree"] * disagree, int(disagree))
