"""The trend of a product's lots, and two runs compared: by command and on screen."""

import numpy as np
import pytest
from scipy import optimize, stats

from analysis.sensitivity.axis import Axis
from analysis.sensitivity.comparison import compare
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.group import Group
from analysis.sensitivity.trend import trend
from controller.bench.conditions import Conditions, state_conditions
from tests.controller.past_runs import TOUCHY, USUAL, past_run
from tui.views.blocks import warnings_in
from tui.views.trend import trend_view

NORMAL = DISTRIBUTIONS["normal"]


def lot(mean, sd=1.0, each=10):
    """The counts that such a lot is expected to give."""
    levels = mean + sd * np.array([-1.3, -0.5, 0, 0.5, 1.3])
    fired = np.round(each * stats.norm.cdf(levels, mean, sd))
    return Group.of_tallies(levels, fired, each - fired)


def signals(*lots):
    found = trend({str(place): each for place, each in enumerate(lots)}, NORMAL, Axis())
    return [place for place, each in enumerate(found.lots) if each.signal]


def probit(rows):
    """The mean, the spread and the log-likelihood, from scipy's root of the score."""
    levels, fired, unfired = np.transpose(rows)

    def score(curve):
        z = (levels - curve[0]) / curve[1]
        pull = stats.norm.pdf(z) * (fired / stats.norm.cdf(z) - unfired / stats.norm.sf(z))
        return pull.sum(), pull @ z

    mean, sd = optimize.fsolve(score, (levels.mean(), levels.std()), xtol=1e-12)
    curve = stats.norm(mean, sd)
    return mean, sd, fired @ curve.logcdf(levels) + unfired @ curve.logsf(levels)


def test_a_shift_signals_among_like_lots_but_not_among_lots_that_vary_as_much():
    like = [lot(mean) for mean in (10, 10.2, 9.9, 10.1, 9.8)]
    assert signals(*like, lot(12), lot(10), lot(12), lot(8)) == [5, 7, 8]
    assert signals(*map(lot, (10, 11.5, 8.7, 10.6, 9, 11.2, 12))) == []
    assert signals(*like, lot(10, sd=6)) == [5]


def test_a_lot_with_no_fit_signals_only_if_its_shots_rule_out_the_limits():
    like = [lot(10)] * 5
    assert signals(*like, Group.of_tallies([9, 11], [0, 20], [20, 0])) == []
    assert signals(*like, Group.of_tallies([11, 12], [0, 0], [20, 20])) == [5]
    assert signals(*like, Group.of_shots([10], [True])) == []


@pytest.mark.parametrize(
    ("means", "warning"),
    [
        ([10 + 0.3 * place for place in range(10)], "drifting, and have become less sensitive"),
        ([14, 10, 10.1, 9.9, 10, 10.2, 10, 12], "Lot 0 came too early to be judged"),
        ([10, 10.1, 15], "lot 2 is less sensitive than lot 0"),
        ([10, 10.3, 9.8, 10.1, 9.9, 10.2], None),
    ],
)
def test_what_no_lot_signals_is_still_said(allfire, tmp_path, means, warning):
    rows = ["lot,stimulus,responses,nonresponses"]
    for name, own in enumerate(map(lot, means)):
        tallies = zip(own.levels, own.responses, own.nonresponses, strict=True)
        rows += [f"{name},{x:.2f},{yes:.0f},{no:.0f}" for x, yes, no in tallies]
    path = tmp_path / "lots.csv"
    path.write_text("\n".join(rows))
    found = allfire("trend", path, "--json").json
    assert not any(each["signal"] for each in found["lots"])
    assert [warning in said for said in found["warnings"]] == [True] * bool(warning)
    assert all(said in " ".join(allfire("trend", path).out.split()) for said in found["warnings"])


def test_short_runs_of_one_lot_are_said_to_differ_no_more_often_than_stated():
    random, found = np.random.default_rng(0), []

    def up_down():
        level, shots = 10, []
        for threshold in random.normal(10.3, 1, 16):
            shots.append((level, level > threshold))
            level += -1 if level > threshold else 1
        return "", Group.of_shots(*zip(*shots, strict=True))

    for seed in range(300):
        pair = up_down(), up_down()
        if compare(*pair, NORMAL, Axis(), draws=0).differ:
            found.append(compare(*pair, NORMAL, Axis(), draws=199, seed=seed).differ)
    assert sum(found) <= stats.binom.ppf(0.95, 300, 0.05) < len(found)


def test_a_file_gives_its_lots_in_order(allfire, tmp_path):
    lots = dict.fromkeys("ZYXWV", USUAL) | {"odd": TOUCHY, "clean": [(1, 0, 5), (4, 5, 0)]}
    rows = [f"{name},{x},{yes},{no}" for name, own in lots.items() for x, yes, no in own]
    path = tmp_path / "lots.csv"
    path.write_text("\n".join(["lot,stimulus,responses,nonresponses", *rows]))
    found = allfire("trend", path, "--json").json["lots"]
    assert [each["name"] for each in found] == list(lots)
    assert [each["name"] for each in found if each["signal"]] == ["odd"]
    assert [each["judged"] for each in found] == [False] * 3 + [True] * 3 + [False]
    assert (found[5]["mu"], found[5]["scale"]) == pytest.approx(probit(TOUCHY)[:2])
    assert found[6]["mu"] is None
    said = " ".join(allfire("trend", path).out.split())
    assert "odd (more sensitive)" in said
    assert "Lot clean is not used to set the control limits. The results do not overlap" in said
    assert len(allfire("trend", path, "--from", "W", "--json").json["lots"]) == 4
    assert "no lot Q" in allfire("trend", path, "--without", "Q").err


def test_each_run_of_a_product_is_on_the_chart_or_named(allfire, record, tmp_path):
    for name in ("a", "b", "c", "A"):
        past_run(record, USUAL, name)
    past_run(record, USUAL, "d", unit="mm")
    cold = past_run(record, TOUCHY, "e")
    state_conditions(record, cold.id, Conditions(-40, 4), at=1e9, operator="operator A")
    past_run(record, TOUCHY, "f", simulated=True)
    past_run(record, [], "g")
    path = tmp_path / "wrong.csv"
    path.write_text("lot,stimulus,response\nh,1,0\nh,2,1\n")
    db = "--db", record.path
    assert allfire("import", path, "--product", "primer", "--unit", "cm", *db).status == 0
    gone = allfire("withdraw", "9", "-y", "--reason", "wrong file", "--operator", "operator A", *db)
    assert gone.status == 0, gone.err
    found = allfire("trend", "--product", "Primer", "--json", *db).json
    assert {each["name"]: each["runs"] for each in found["lots"]} == {
        "a": [1, 4],
        "b": [2],
        "c": [3],
    }
    whys = ["unit", "conditioning", "simulated", "no-shots", "withdrawn"]
    assert [each["why"] for each in found["left_out"]] == whys
    assert "(withdrawn): #9 (h)" in allfire("trend", "--product", "primer", *db).out
    own = allfire("trend", "--product", "primer", "--like", "6", "--json", *db).json
    assert [each["name"] for each in own["lots"]] == ["e"]

    compared = allfire("compare", "1", "6", "--json", *db).json
    gain = probit(USUAL)[2] + probit(TOUCHY)[2] - probit(USUAL + TOUCHY)[2]
    assert compared["p_chi2"] == pytest.approx(stats.chi2.sf(2 * gain, 2), rel=1e-5, abs=0)
    assert compared["differ"] and compared["p_value"] < 0.001
    assert "differ in conditioning" in compared["warnings"][0]
    assert "no clear difference" in allfire("compare", "1", "2", *db).out
    assert "unit" in allfire("compare", "1", "5", *db).err


def test_a_file_of_two_conditionings_says_so(allfire, tmp_path):
    rows = [f"{c},{c},{x},{yes},{no}" for c in (20, -40) for x, yes, no in USUAL]
    path = tmp_path / "lots.csv"
    path.write_text("\n".join(["lot,conditioning_c,stimulus,responses,nonresponses", *rows]))
    assert "conditioning_c (20, -40)" in allfire("trend", path, "--json").json["warnings"][0]
    assert not allfire("trend", path, "--where", "conditioning_c=20", "--json").json["warnings"]


@pytest.mark.parametrize(("earlier", "warned"), [(3, True), (4, True), (5, False)])
def test_no_signal_after_few_lots_is_said_to_show_little(earlier, warned):
    found = trend({str(place): lot(10) for place in range(earlier + 1)}, NORMAL, Axis())
    said = f"With only {earlier} earlier lots, even a shift of two standard deviations"
    assert any(said in each for each in warnings_in(trend_view(found, "mA"))) is warned
