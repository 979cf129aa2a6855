import csv
from fractions import Fraction

import pytest

from analysis.errors import NoEstimate
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.gjb import annex_b

NORMAL, LOGISTIC = DISTRIBUTIONS["normal"], DISTRIBUTIONS["logistic"]


def agreeing(reference, name):
    with (reference / "tables" / name).open(encoding="utf-8") as file:
        return [cell for cell in csv.DictReader(file) if cell["agrees"] == "1"]


def thousandths_off(value, cell):
    return abs(round(1000 * value) - round(1000 * float(cell["printed"])))


def test_every_printed_rho(reference):
    cells = agreeing(reference, "rho.csv")
    assert len(cells) > 3000
    for row, cell in enumerate(cells):
        # From M = 0.5 the tables serve every b.
        b = float(cell["b"]) if cell["b"] else row % 6 / 10
        rho = annex_b.rho(DISTRIBUTIONS[cell["law"]], Fraction(cell["M"]), b, int(cell["n"] or 25))
        assert thousandths_off(rho, cell) <= 3, cell


def test_every_printed_g_and_h(reference):
    cells = agreeing(reference, "g-h.csv")
    assert len(cells) > 800
    for cell in cells:
        for b in [float(cell["b"])] if cell["b"] else [0.0, 0.5]:
            g, h = annex_b.g_and_h(DISTRIBUTIONS[cell["law"]], float(cell["rho"]), b)
            assert thousandths_off(g if cell["factor"] == "G" else h, cell) <= 3, cell


@pytest.mark.parametrize(
    ("law", "m", "b", "n", "printed"),
    [
        (NORMAL, "0.25", 0.0, 24, 0.173),  # B.1, where the formula has no root
        (NORMAL, "0.30", 0.5, 25, 0.534),  # the table, not the linear formula's 0.533
        (NORMAL, "0.265", 0.0, 25, 0.430),  # the row of 0.27
        (NORMAL, "0.3016", 0.0, 25, 0.536),  # 1.620 * 0.3306, with M not rounded
        (NORMAL, "0.496", 0.0, 25, 0.851),  # 0.8505 exactly
        (LOGISTIC, "0.7456", 0.4, 25, 0.821),
        (LOGISTIC, "1.59", 0.0, 14, 2.867),  # the smaller of two roots
    ],
)
def test_rho_is_rounded_as_with_the_printed_tables(law, m, b, n, printed):
    assert annex_b.rho(law, Fraction(m), b, n) == printed


def test_g_and_h_are_read_at_two_decimals_and_in_the_row_for_b():
    assert annex_b.g_and_h(LOGISTIC, 0.845, 0.3) == (1.615, 1.661)
    assert annex_b.g_and_h(NORMAL, 0.5, 0.2) == (1.152, 1.381)
    assert annex_b.g_and_h(NORMAL, 0.5, 0.3) == (1.146, 1.123)


@pytest.mark.parametrize(
    ("law", "m", "why"),
    [(NORMAL, "0.2496", "small"), (LOGISTIC, "0.299", "small"), (LOGISTIC, "4", "large")],
)
def test_an_m_beyond_the_formulas_has_no_rho(law, m, why):
    with pytest.raises(NoEstimate, match=f"too {why}"):
        annex_b.rho(law, Fraction(m), 0.5, 25)
