"""Whether lots respond alike at the levels that they share (Zhai et al. 2006, 1.1)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from gettext import gettext as _

import numpy as np
import scipy
from numpy.typing import NDArray

from analysis.errors import BadData, NoEstimate
from analysis.sensitivity.distributions import Flags, Floats
from analysis.sensitivity.group import Group

ALPHA = 0.05

_MOST_AT_A_LEVEL = 10**9 - 1  # the limit of numpy's hypergeometric draws
_FEWEST_DRAWS, _MOST_DRAWS, _CELLS_DRAWN = 999, 9999, 2_000_000
_SCORES_AT_ONCE = 250_000
_NEARLY = 0.9  # of the furthest lot's departure: such lots are taken out with it


@dataclass(frozen=True)
class LotCheck:
    name: str
    chi2: float  # its part of the statistic
    shift: float  # standard errors by which it responded more often than the others
    spread: float  # likewise, by which its responses rose more steeply with the level
    p_value: float  # the chance that any of these lots would stand out so far, were all alike


@dataclass(frozen=True)
class Homogeneity:
    statistic: float
    df: int
    p_chi2: float
    p_value: float  # simulated
    draws: int
    seed: int
    alpha: float
    lots: Sequence[LotCheck]  # the furthest out first
    not_compared: Sequence[str]  # lots that share no informative level with another

    @property
    def alike(self) -> bool:
        return self.p_value > self.alpha

    @property
    def standing_out(self) -> list[LotCheck]:
        return [lot for lot in self.lots if lot.p_value <= self.alpha]


@dataclass(frozen=True)
class _Level:
    """The lots that were tested at one level."""

    lots: NDArray[np.intp]
    tested: NDArray[np.int64]
    responses: NDArray[np.int64]

    @cached_property
    def share(self) -> float:
        return float(self.responses.sum() / self.tested.sum())

    @property
    def variance(self) -> Floats:
        """Of each lot's responses, when the level's total is given."""
        total = float(self.tested.sum())
        return self.tested * self.share * (1 - self.share) * (total - self.tested) / (total - 1)

    @property
    def informative(self) -> bool:
        return len(self.lots) > 1 and 0 < self.share < 1

    def among(self, lots: Flags) -> "_Level":
        kept = lots[self.lots]
        return _Level(self.lots[kept], self.tested[kept], self.responses[kept])

    def shuffled(self, random: np.random.Generator, draws: int) -> NDArray[np.int64]:
        """The same number of responses, shuffled among the same items."""
        # Item by item is much the quicker way for the small cells of up-down tests.
        small = self.tested.mean() < 30
        return random.multivariate_hypergeometric(
            self.tested, int(self.responses.sum()), draws, "count" if small else "marginals"
        )


def homogeneity(lots: Mapping[str, Group], alpha: float = ALPHA, seed: int = 0) -> Homogeneity:
    """Test whether the lots respond alike. Raises NoEstimate if there is nothing to compare."""
    if not 1 / (_FEWEST_DRAWS + 1) <= alpha < 1:
        raise BadData(_("The significance level must be at least 0.001, and below 1."))
    if len(lots) < 2:
        raise NoEstimate(_("There is one lot only, so there are no lots to compare."))
    if not (levels := [level for level in _levels(list(lots.values())) if level.informative]):
        raise NoEstimate(
            _("The lots cannot be compared: they share no level at which both outcomes came.")
        )
    scores = _Scores(levels, len(lots))
    chi2 = scores.observed()[0]
    statistics, extremes = scores.simulated(seed)
    shift, spread = departures = _departures(levels, len(lots), extremes, alpha)
    furthest = abs(departures).max(axis=0)
    figures = np.array([chi2, shift, spread, _tail(extremes, furthest)]).tolist()
    checks = list(map(LotCheck, lots, *figures))
    statistic, df = float(chi2.sum()), sum(len(level.lots) - 1 for level in levels)
    return Homogeneity(
        statistic,
        df,
        float(scipy.special.chdtrc(df, statistic)),
        float(_tail(statistics, statistic)),
        len(statistics),
        seed,
        alpha,
        [checks[lot] for lot in np.argsort(-furthest, kind="stable") if scores.compared[lot]],
        [name for name, compared in zip(lots, scores.compared, strict=True) if not compared],
    )


def _levels(lots: Sequence[Group]) -> Iterator[_Level]:
    tallies = [lot.tallied() for lot in lots]
    owner = np.repeat(np.arange(len(lots)), [len(tally.levels) for tally in tallies])
    level, yes, no = np.hstack([[t.levels, t.responses, t.nonresponses] for t in tallies])
    order = np.argsort(level, kind="stable")
    for cells in np.split(order, np.flatnonzero(np.diff(level[order])) + 1):
        tested = yes[cells] + no[cells]
        if tested.sum() > _MOST_AT_A_LEVEL:
            message = _("Lots can be compared on at most {most:,} items at one level.")
            raise NoEstimate(message.format(most=_MOST_AT_A_LEVEL))
        yield _Level(owner[cells], tested.astype(np.int64), yes[cells].astype(np.int64))


def _departures(levels: Sequence[_Level], lots: int, extremes: Floats, alpha: float) -> Floats:
    """Each lot's shift and spread.

    An odd lot drags the common shares along, and makes sound lots look odd the other way. So those
    that stand out furthest are taken out, and the rest are measured again without them.
    """
    departures, remaining = np.zeros((2, lots)), np.ones(lots, bool)
    while levels:
        found = _Scores(levels, lots).observed()[1:]
        departures[:, remaining] = found[:, remaining]
        furthest = abs(found).max(axis=0)
        out = (furthest >= _NEARLY * furthest.max()) & (_tail(extremes, furthest) <= alpha)
        if not out.any():
            return departures
        remaining &= ~out
        levels = [rest for level in levels if (rest := level.among(remaining)).informative]
    departures[:, remaining] = 0
    return departures


class _Scores:
    """Each lot's departures from the lots together, for the real table or for shuffled ones."""

    def __init__(self, levels: Sequence[_Level], lots: int) -> None:
        self._levels, self._lots = levels, lots
        weight, moment, slope_weight = np.zeros((3, lots))
        for rank, level in enumerate(levels):
            weight[level.lots] += level.variance
            moment[level.lots] += rank * level.variance
        self.compared = weight > 0
        self._centre = moment / np.where(self.compared, weight, 1)
        for rank, level in enumerate(levels):
            slope_weight[level.lots] += (rank - self._centre[level.lots]) ** 2 * level.variance
        # A lot that was compared at one level only has no slope.
        variances = np.array([weight, slope_weight])
        self._errors = np.where(variances > 1e-12, np.sqrt(variances), np.inf)

    def observed(self) -> Floats:
        return self._of((level.responses[None] for level in self._levels), 1)[:, 0]

    def _of(self, tables: Iterable[NDArray[np.int64]], count: int) -> Floats:
        """From each level's responses [table, lot], chi2, shift and spread [table, lot]."""
        chi2, shift, slope = scores = np.zeros((3, self._lots, count))
        for rank, (level, responses) in enumerate(zip(self._levels, tables, strict=True)):
            expected = (level.tested * level.share)[:, None]
            excess = responses.T - expected
            chi2[level.lots] += excess**2 / (expected * (1 - level.share))
            shift[level.lots] += excess
            slope[level.lots] += excess * (rank - self._centre[level.lots, None])
        scores[1:] /= self._errors[:, :, None]
        return scores.transpose(0, 2, 1)

    def simulated(self, seed: int) -> tuple[Floats, Floats]:
        """The statistic and the furthest lot's score, in tables of lots that are alike."""
        random = np.random.default_rng(seed)
        cells = sum(len(level.lots) for level in self._levels)
        draws = min(max(_CELLS_DRAWN // cells, _FEWEST_DRAWS), _MOST_DRAWS)
        step = max(_SCORES_AT_ONCE // self._lots, 1)
        statistics, extremes = [], []
        for done in range(0, draws, step):
            count = min(step, draws - done)
            scores = self._of((level.shuffled(random, count) for level in self._levels), count)
            statistics.append(scores[0].sum(axis=1))
            extremes.append(abs(scores[1:]).max(axis=(0, 2)))
        return np.concatenate(statistics), np.concatenate(extremes)


def _tail(simulated: Floats, observed: Floats | float) -> Floats:
    """The simulated p-value. The real table counts as a draw, and a near tie as a tie."""
    below = np.searchsorted(np.sort(simulated), observed * (1 - 1e-9) - 1e-9)
    return np.asarray((len(simulated) - below + 1) / (len(simulated) + 1))
