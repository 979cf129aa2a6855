"""Pass/fail reliability: its lower bounds, and the size of a test that is to show it."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from gettext import gettext as _

import numpy as np
import scipy

from analysis.errors import BadData, NoEstimate

MOST_TRIALS = 10**12
LARGEST_LOT = 10**9

# A chance that equals the risk, as 9 good items of a lot of 10 do at 90%, is within it.
_TIE = 1 + 1e-11


@dataclass(frozen=True)
class Count:
    """The result of a pass/fail test, and the confidence at which it is judged."""

    trials: int
    failures: int
    confidence: float
    lot_size: int | None = None  # with the items tested; None is an infinite lot

    def __post_init__(self) -> None:
        if not 0 < self.confidence < 1:
            raise BadData(_("The confidence must lie between 0 and 1."))
        if not (0 <= self.trials <= MOST_TRIALS and 0 <= self.failures <= MOST_TRIALS):
            raise BadData(_("A count must lie between 0 and {most:,}.").format(most=MOST_TRIALS))
        if self.failures > self.trials:
            message = _("There cannot be more failures ({failures}) than trials ({trials}).")
            raise BadData(message.format(**vars(self)))
        if self.lot_size is None:
            return
        if not 1 <= self.lot_size <= LARGEST_LOT:
            raise BadData(
                _("A lot's size must lie between 1 and {most:,}.").format(most=LARGEST_LOT)
            )
        if self.trials > self.lot_size:
            message = _("A lot of {lot_size} items is too small for {trials} trials.")
            raise BadData(message.format(**vars(self)))

    @property
    def exact(self) -> float:
        """The Clopper-Pearson lower bound, or its hypergeometric equivalent for a finite lot."""
        if self.lot_size:
            return 1 - self._most_defective(self.lot_size) / self.lot_size
        if not (passed := self.trials - self.failures):
            return 0.0
        return float(scipy.special.betainccinv(passed, self.failures + 1, self.confidence))

    @property
    def untested(self) -> float | None:
        """The lower bound for the items that are left of a finite lot, if any are."""
        if not self.lot_size or self.lot_size == self.trials:
            return None
        defective = self._most_defective(self.lot_size) - self.failures
        return 1 - defective / (self.lot_size - self.trials)

    @property
    def most_probable_estimate(self) -> float:
        """The point estimate of Zhou et al. (2006), equation 9."""
        return (self.trials - self.failures) / (self.trials + 1)

    @property
    def most_probable(self) -> float | None:
        """The bound of Zhou et al. (2006), which needs two trials and ignores a lot's size."""
        n, f = self.trials, self.failures
        if n < 2:
            return None
        reach = float(scipy.special.ndtri(self.confidence)) * math.sqrt((n - f) * (f + 1) / (n - 1))
        return min(max((n - f - reach) / (n + 1), 0.0), 1.0)

    @property
    def attained(self) -> float | None:
        """The confidence at which the exact bound equals the bound of Zhou et al."""
        if (bound := self.most_probable) is None:
            return None
        return self.confidence_in(bound) if bound else 1.0

    def confidence_in(self, reliability: float) -> float:
        """The confidence with which this count shows `reliability` of an infinite lot."""
        return 1 - self._chance_at(reliability)

    def shows(self, reliability: float) -> bool:
        """Whether the exact bound reaches `reliability`."""
        if not 0 < reliability < 1:
            raise BadData(_("The reliability must lie between 0 and 1."))
        if self.lot_size:
            too_many = math.floor(self.lot_size * (1 - Fraction(str(reliability)))) + 1
            return self._rules_out(self._chance_with(self.lot_size, too_many))
        return self._rules_out(self._chance_at(reliability))

    def _rules_out(self, chance: float) -> bool:
        return chance < 1 and chance <= (1 - self.confidence) * _TIE

    def _most_defective(self, lot_size: int) -> int:
        def ruled_out(defective: int) -> bool:
            return self._rules_out(self._chance_with(lot_size, defective))

        return bisect_left(range(lot_size + 1), True, key=ruled_out) - 1

    def _chance_at(self, reliability: float) -> float:
        """The chance of at most this many failures, from an infinite lot."""
        passed = self.trials - self.failures
        return (
            float(scipy.special.betainc(passed, self.failures + 1, reliability)) if passed else 1.0
        )

    def _chance_with(self, lot_size: int, defective: int) -> float:
        """The chance of at most this many failures, from a finite lot.

        Each term comes from its neighbour, since factorials of a large lot lose their digits, and
        those more than 12 standard deviations from the mean are too small to matter.
        """
        n, sound = self.trials, lot_size - defective
        mean = n * defective / lot_size
        reach = 12 * math.sqrt(mean * sound / lot_size) + 40
        low, high = max(0, n - sound, int(mean - reach)), min(n, defective, int(mean + reach))
        if not low <= self.failures < high:
            return float(self.failures >= high)
        k = np.arange(low, high, dtype=float)
        ratios = (defective - k) * (n - k) / ((k + 1) * (sound - n + k + 1))
        logs = np.r_[0, np.log(ratios).cumsum()]
        terms = np.exp(logs - logs.max())
        return float(terms[: self.failures - low + 1].sum() / terms.sum())


def sample_size(
    reliability: float, failures: int, confidence: float, lot_size: int | None = None
) -> int:
    """The fewest trials that show `reliability`. Raises NoEstimate if no number of them does."""
    most = lot_size or MOST_TRIALS
    sizes = range(failures, most + 1)
    place = bisect_left(
        sizes, True, key=lambda n: Count(n, failures, confidence, lot_size).shows(reliability)
    )
    if place < len(sizes):
        return sizes[place]
    if lot_size:
        message = _(
            "A lot of {most} items cannot demonstrate that reliability. Failures: {failures}."
        )
    else:
        message = _("Demonstrating that reliability would take more than {most:,} trials.")
    raise NoEstimate(message.format(most=most, failures=failures))


def most_probable_size(
    reliability: float, failures: int, confidence: float, lot_size: int | None = None
) -> Count | None:
    """The smallest test, within the lot, whose bound by Zhou et al. reaches `reliability`."""
    sizes = range(max(failures + 1, 2), (lot_size or MOST_TRIALS) + 1)

    def reaches(trials: int) -> bool:
        return (Count(trials, failures, confidence).most_probable or 0) >= reliability

    place = bisect_left(sizes, True, key=reaches)
    return Count(sizes[place], failures, confidence) if place < len(sizes) else None
