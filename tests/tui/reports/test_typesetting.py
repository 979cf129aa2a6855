import math
from pathlib import Path

import pytest

from analysis.durability import DurabilityRequirement, Inspection, InspectionKind
from analysis.sensitivity.lots import PoolingOptions
from controller.durability.conduct import inspect, start_test
from controller.pooling import pool_runs, product_runs
from db.procedures import Subject
from db.studies.entries import Sample
from tests.tui.reports.reading import Paper
from tui.reports.typesetting import Typesetter
from tui.views.blocks import Chart
from tui.views.lots import lots_view
from tui.views.ticks import log_ticks


@pytest.mark.parametrize(
    ("spelt", "printed"),
    [
        ("60 +/-1", "60 ±1"),
        ("exp(mu + sigma*K), sigma²", "exp(μ + σ·K), σ²"),
        ("截尾chi2与mu", "截尾χ²与μ"),
        ("批有差异。 勿用。  ·  5 mA。 F7 查看", "批有差异。勿用。  ·  5 mA。F7 查看"),
        ("1.00 ohm; 2.5e-05", "1.00 Ω; 2.5×10⁻⁵"),
        ("must, maximum, 123e-4567", "must, maximum, 123e-4567"),
        ("mu of lot mu-2: a*b sigma; +/-1%", "μ of lot mu-2: a*b sigma; ±1%"),
    ],
)
def test_symbols_are_set_and_what_people_typed_is_not(spelt, printed):
    stored = ["mu-2", '{"reason": "a*b sigma", "mu": 3}', '[{"accuracy": "+/-1%"}]']
    assert Typesetter(stored).text(spelt) == printed


def test_an_undated_sheet_keeps_its_digits_and_gets_no_date(allfire, record, tmp_path):
    sheet = tmp_path / "shots.csv"
    rows = "1.20,0\n1.25,1\n1.20,1\n1.15,0\n1.20,0\n1.25,0\n1.30,1\n"
    sheet.write_text(f"stimulus,response\n{rows}", "utf-8")
    allfire("import", sheet, "--db", record.path, "--product", "mu-2", "--unit", "A", "--yes")
    paper = Paper.of(allfire, record, 1)
    assert paper.row("1", "1.20") and paper.row("7", "1.30")
    assert "Dates of test not recorded" in paper["heading"] and "mu-2" in paper["heading"]
    assert "Time" not in paper.row("#") and "μ" in paper["Calculation"]


def test_a_sample_keeps_the_digits_that_were_typed():
    sample = Sample(1, {"R": 1.2, "t": 3.5}, digits={"R": "1.20", "t": "9"})
    assert [sample.text(name) for name in ("R", "t", "none")] == ["1.20", "3.5", ""]


def test_log_ticks_enclose_what_is_drawn():
    assert [name for _at, name in log_ticks(map(math.log, (0.004, 7.5)))] == [
        *("0.001", "0.01", "0.1", "1", "10")
    ]


def test_the_curve_reaches_the_all_fire_bound(allfire, record):
    examples = Path(__file__).parents[3] / "examples"
    allfire("import", examples / "lots-pooled.csv", "--db", record.path, "--product", "P", "--yes")
    pool = pool_runs(product_runs(record, "P"), PoolingOptions()).pool
    (chart,) = (block for block in lots_view(pool, "") if isinstance(block, Chart))
    bound = pool.best.analysis.quantiles[0].bounds[1]
    assert bound > max(pool.counts.levels)
    assert max(chart.series[0].x) == pytest.approx(bound) and chart.series[-1].x == [bound]


def test_a_durability_check_keeps_the_digits_that_were_typed(allfire, record):
    about = Subject("operator A", "P", "1"), DurabilityRequirement(100, 0.8, 0.8)
    key = start_test(record, *about, unit="km", planned=2, at=0, simulated=False).id
    check = Inspection("a", 0, InspectionKind.INITIAL, True, "Wear", 1.2, digits="1.20")
    inspect(record, key, [check], None, at=0, operator="operator A")
    assert "Wear = 1.20" in Paper.of(allfire, record, 1)["Checks"]
