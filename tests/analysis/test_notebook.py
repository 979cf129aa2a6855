"""The front for notebooks: its page, its agreement with the commands, and its refusals."""

import doctest
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import analysis
from analysis import AnalysisWarning, BadData, NoEstimate

ROOT = Path(__file__).resolve().parents[2]
LEVELS, FIRED, UNFIRED = [300, 320, 340, 360, 380, 400], [0, 1, 7, 12, 4, 1], [1, 7, 12, 4, 1, 0]


@pytest.mark.filterwarnings("ignore::analysis.AnalysisWarning")
def test_the_pages_examples_give_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = Path("docs/guides/notebooks.md").read_text(encoding="utf-8").replace("\n```", "\n\n```")
    examples = doctest.DocTestParser().get_doctest(page, {}, "notebooks.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried) == (0, page.count(">>>"))


def test_a_staircase_is_bounded_as_by_the_command(allfire, tmp_path):
    levels = [10, 9, 10, 11, 10, 11, 12, 11, 10, 9, *[10, 9, 10, 11] * 5, 10]
    fired = np.diff(levels) < 0
    sheet = tmp_path / "shots.csv"
    rows = (f"{level},{response:d}" for level, response in zip(levels, fired, strict=False))
    sheet.write_text("\n".join(["stimulus,response", *rows]))
    words = "analyze", "sensitivity", str(sheet), "--design", "updown", "--p", "0.5", "--json"
    (told,) = json.loads(allfire(*words).out)["groups"][0]["quantiles"]
    found = analysis.bound(levels[:-1], fired, p=0.5)
    assert found == pytest.approx((told["level"], told["lower"], told["upper"]))


@pytest.mark.parametrize(
    ("results", "cause"),
    [
        ((LEVELS, FIRED), "0 or 1"),
        (([1, 2], ["fire", "no-fire"]), "responses must be a sequence of numbers"),
        (([1, 2], [1, None]), "none missing"),
        (([1, 2], np.ma.array([0, 1], mask=[0, 1])), "none missing"),
        (([[1, 2]], [[0, 1]]), "levels must be a sequence"),
        (([1, 2, 3], [0, 1]), "levels 3, responses 2"),
        (([1, 2], [0.2, 0.8], [0.8, 0.2]), "whole number"),
    ],
)
def test_nothing_is_misread(results, cause):
    with pytest.raises(BadData, match=cause):
        analysis.fit(*results)


def test_a_misspelt_option_is_refused():
    with pytest.raises(BadData, match="must be one of: wald, lr, calibrated"):
        analysis.bound(LEVELS, FIRED, UNFIRED, p=0.9, method="LR")
    with pytest.raises(BadData, match="must be one of: lognormal, weibull"):
        analysis.storage_life([60], [100], [30], [3], use_c=21, p=0.1, dist="Weibull")


def test_what_could_change_a_decision_is_said():
    with pytest.raises(NoEstimate, match="do not overlap"):
        analysis.fit([1, 2], [False, True])
    with pytest.warns(AnalysisWarning, match="cannot explain the result at 500"):
        analysis.fit([*LEVELS, 500], [*FIRED, 0], [*UNFIRED, 1])
    lots = {"A": (LEVELS, FIRED, UNFIRED), "B": (np.add(LEVELS, 60), FIRED, UNFIRED)}
    with pytest.raises(NoEstimate, match="The lots differ"):
        analysis.pool(lots)
    with pytest.warns(AnalysisWarning) as warned:
        assert analysis.pool(lots, pool_anyway=True).counts.shots == 100
    assert "The lots differ" in str(warned[0].message)
    assert warned[0].filename == __file__


def test_importing_the_package_loads_no_library():
    program = "import sys, analysis; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def test_durations_are_not_read_as_hours():
    days = np.array([100, 200], "timedelta64[D]")
    with pytest.raises(BadData, match="hours holds dates or durations"):
        analysis.storage_life([60, 70], days, [30, 30], [3, 9], use_c=21, p=0.1)


def test_an_argument_of_the_wrong_shape_is_named():
    with pytest.raises(BadData, match="p must be one number"):
        analysis.bound(LEVELS, FIRED, UNFIRED, p=[0.001, 0.999])
    with pytest.raises(BadData, match="design must be"):
        analysis.bound(LEVELS, FIRED, UNFIRED, p=0.9, design="neyer")
    with pytest.raises(BadData, match="lots by name"):
        analysis.pool([(LEVELS, FIRED, UNFIRED)] * 2)


def test_it_warns_of_what_the_commands_do():
    def warnings_of(function, *arguments, **options):
        with pytest.warns(AnalysisWarning) as warned:
            function(*arguments, **options)
        assert {each.filename for each in warned} == {__file__}
        return " ".join(str(each.message) for each in warned)

    usual, narrow = (LEVELS, FIRED, UNFIRED), ([320, 340, 360], [0, 24, 1], [24, 1, 0])
    said = warnings_of(analysis.pool, {"A": usual, "B": usual})
    assert "under 500 shots" in said and "fit about as well" in said
    said = warnings_of(
        analysis.assess, [usual, narrow, usual], reliability=0.999, working_level=700
    )
    assert "group 2: Levels used: 3" in said
    said = warnings_of(analysis.bound, [1, 2, 3, 4], [0, 1, 0, 1], p=0.999, method="lr")
    assert "no usable bound" in said


def test_series_are_read_unless_they_could_be_misread():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"level": LEVELS, "fired": FIRED, "unfired": UNFIRED}, dtype="Int64")
    curve = analysis.fit(frame.level, frame.fired, frame.unfired)
    assert curve == analysis.fit(LEVELS, FIRED, UNFIRED)
    with pytest.raises(BadData, match="different orders"):
        analysis.fit(frame.level, frame.fired.sort_values(), frame.unfired)
    with pytest.raises(BadData, match="levels holds dates"):
        analysis.fit(pandas.to_datetime(frame.level, utc=True), frame.fired, frame.unfired)
