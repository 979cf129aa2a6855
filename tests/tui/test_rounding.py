import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tui.views.formats import figure, p_statement, p_value
from tui.views.rounding import bound_figure


@pytest.mark.parametrize(
    ("value", "lower", "upper"),
    [
        (10.0597, "10.0", "10.1"),
        (-0.65851, "-0.659", "-0.658"),
        (12345.6, "12345", "12346"),
        (9.9991, "9.99", "10.0"),
        (49.999999999999993, "50.0", "50.0"),
        (math.inf, "-", "-"),
        (None, "-", "-"),
    ],
)
def test_bounds_are_rounded_outwards(value, lower, upper):
    assert [bound_figure(value, 3, upper=side) for side in (False, True)] == [lower, upper]


@given(st.floats(-1e12, 1e12, allow_subnormal=False), st.integers(2, 12))
def test_the_texts_enclose_the_number(value, digits):
    lower, upper = (float(bound_figure(value, digits, upper=side)) for side in (False, True))
    noise = abs(value) * 1e-13
    assert lower - noise <= value <= upper + noise


def test_no_printed_bound_claims_more_than_its_number(allfire):
    """They are 5.70822, 0.79537 and 99.858%."""
    path = Path(__file__).parents[2] / "examples" / "lots-pooled.csv"
    options = "--dist", "lognormal", "--bound", "lr", "--at", 5.52
    words = set(allfire("analyze", "sensitivity", path, *options).out.split())
    words |= set(allfire("analyze", "lots", path).out.split())
    assert {"5.709", "0.7953", "99.85%"} <= words
    assert words.isdisjoint({"5.708", "0.7954", "99.86%"})


def test_a_figure_that_rounds_up_keeps_its_digits_and_p_is_never_0():
    assert [figure(0.998, 2), figure(9.99996), figure(99999.6)] == ["1.0", "10.00", "100000"]
    assert [p_value(0.00042), p_value(0), p_value(None)] == ["0.00042", "<0.0001", "-"]
    assert [p_statement(0.123), p_statement(1e-9)] == ["p = 0.12", "p < 0.0001"]
