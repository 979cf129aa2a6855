"""Annexes D and E, which are data and follow from no formula."""

from gettext import gettext as _

import numpy as np

from analysis.errors import NoEstimate
from analysis.sensitivity.distributions import Distribution
from analysis.sensitivity.gjb.dixon_mood import FEWEST_LEVELS

CONFIDENCES = (0.90, 0.95)

# For each reliability, (n_high, n_low) at each confidence.
_COUNT_TESTS = {
    0.9: ((22, 7), (29, 9)),
    0.99: ((230, 11), (298, 14)),
    0.995: ((460, 15), (598, 19)),
    0.999: ((2303, 22), (2996, 29)),
    0.9995: ((4604, 45), (5990, 59)),  # D.1 misprints 4604 as 4064
    0.9999: ((23026, 230), (29957, 298)),
}
RELIABILITIES = tuple(_COUNT_TESTS)

# For each group size, the factors for 4, 5, 6 and 7 levels.
_NORMAL_BIAS = {
    30: (0.555, 0.785, 1.070, 1.515),
    35: (0.567, 0.776, 1.023, 1.380),
    40: (0.570, 0.768, 0.987, 1.300),
    42: (0.571, 0.767, 0.971, 1.271),
    45: (0.575, 0.766, 0.959, 1.243),
    48: (0.576, 0.765, 0.944, 1.213),
    49: (0.576, 0.764, 0.939, 1.207),
    50: (0.577, 0.764, 0.936, 1.193),
}
_LOGISTIC_BIAS = {
    30: (0.597, 0.838, 1.179, 1.663),
    35: (0.599, 0.818, 1.115, 1.529),
    40: (0.599, 0.807, 1.052, 1.414),
    42: (0.599, 0.796, 1.043, 1.368),
    45: (0.599, 0.791, 1.037, 1.331),
    48: (0.600, 0.805, 1.003, 1.304),
    49: (0.600, 0.805, 0.999, 1.304),
    50: (0.600, 0.802, 0.990, 1.293),
}
FEWEST_SHOTS, MOST_SHOTS = min(_NORMAL_BIAS), max(_NORMAL_BIAS)


def count_test_sizes(reliability: float, confidence: float) -> tuple[int, int]:
    """The sizes of the count test at the working level and at the low level: n_high, n_low."""
    return _COUNT_TESTS[reliability][CONFIDENCES.index(confidence)]


def bias_factor(law: Distribution, shots: int, levels: int) -> float:
    """For a valid group. Raises NoEstimate for a size beyond the table."""
    if not FEWEST_SHOTS <= shots <= MOST_SHOTS:
        raise NoEstimate(
            _(
                "Annex E corrects groups of {fewest} to {most} shots, and not one of {shots}."
            ).format(fewest=FEWEST_SHOTS, most=MOST_SHOTS, shots=shots)
        )
    table = _LOGISTIC_BIAS if law.logistic else _NORMAL_BIAS
    column = [factors[levels - FEWEST_LEVELS] for factors in table.values()]
    return float(np.interp(shots, list(table), column))
