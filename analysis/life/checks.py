"""The validity checks of GJB 736.13, 8.2: each tests the joint model against a wider one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import chdtrc, fdtrc, xlogy

from analysis.life.arrhenius import inverse_temperature
from analysis.life.censored import CensoredTimes, fit_cells
from analysis.life.distributions import LIFE_DISTRIBUTIONS
from analysis.life.drift import POWER, SIGMA, SLOPES, PullSums, directions
from analysis.life.joint_degradation import JointDegradation
from analysis.life.joint_life import JointLife
from analysis.life.newton import Array, maximise_with_floor
from analysis.life.separation import separated

CheckName = Literal["distribution", "law", "curve", "common-sigma", "arrhenius", "top-temperature"]

SIGNIFICANCE = 0.01  # of each of five, so that a sound study is doubted one time in twenty
_MOST_LEVELS = 30  # beyond this, temperatures are readings and not levels to compare


@dataclass(frozen=True)
class ValidityCheck:
    name: CheckName
    statistic: float | None = None  # None where the data are too few for the check
    df: int | None = None
    p_value: float | None = None

    @property
    def passed(self) -> bool | None:
        return None if self.p_value is None else self.p_value >= SIGNIFICANCE


def life_checks(joint: JointLife) -> list[ValidityCheck]:
    cells = joint.cells

    def best(covariates: Array, chosen: CensoredTimes = cells) -> float:
        with_intercept = np.column_stack([np.ones_like(chosen.count), covariates])
        return fit_cells(chosen, joint.law, with_intercept)[0].value

    # Only a temperature that has a fit of its own can test the shape or the scatter.
    levels = [cells.where(cells.celsius == celsius) for celsius in _levels(cells.celsius)]
    levels = [level for level in levels if not separated(level)]
    apart = sum(best(np.empty((len(level.count), 0)), level) for level in levels)
    common_sigma = ValidityCheck("common-sigma")
    if len(levels) > 1:
        fitted = cells.where(np.isin(cells.celsius, [level.celsius[0] for level in levels]))
        shared = best(_indicators(fitted.celsius, np.unique(fitted.celsius)[1:]), fitted)
        common_sigma = _ratio_test("common-sigma", apart - shared, len(levels) - 1)
    line = _line_checks(cells.celsius, lambda extra: best(extra) - joint.log_likelihood)
    return [_distribution(levels, apart), _other_distribution(joint), common_sigma, *line]


def degradation_checks(joint: JointDegradation) -> list[ValidityCheck]:
    groups = joint.groups
    aged_c = groups.celsius[groups.aged]
    # Hour 0 belongs to no temperature.
    celsius = np.where(groups.aged, groups.celsius, aged_c[0])

    def gain(covariates: Array) -> float:
        """The gain in log-likelihood over the joint fit, whose covariate is the first column."""
        centred = covariates.copy()
        centred[:, 0] = joint.drift.covariates[:, 0]
        start = np.insert(joint.theta, SLOPES.start + 1, np.zeros(covariates.shape[1] - 1))
        free = directions(covariates.shape[1], joint.power_given)
        drift = replace(joint.drift, covariates=centred)
        peak = maximise_with_floor(drift, start, groups.data, free, POWER).highest
        return peak.value - joint.log_likelihood

    line = list(_line_checks(celsius, gain))
    # Each temperature keeps a rate of its own, so that a bent line is not blamed on the curve.
    variance = joint.theta[SIGMA] ** 2 * math.exp(-(line[0].statistic or 0) / groups.size.sum())
    parameters = 3 + (not joint.power_given) + (line[0].df or 0)
    curve, relative = _curve(groups, variance, parameters), joint.scatter.relative_variances
    return [
        _normality(groups, relative),
        curve,
        _equal_scatter(groups, relative),
        *(_against_pulls(each, curve, groups, parameters) for each in line),
    ]


def _against_pulls(
    check: ValidityCheck, curve: ValidityCheck, groups: PullSums, parameters: int
) -> ValidityCheck:
    """A likelihood ratio as an F test, against the pulls' own scatter where that is the larger."""
    total = groups.size.sum()
    if check.statistic is None or not check.df or total <= parameters:
        return check
    df, error = total - parameters, 1.0
    if curve.statistic and curve.df and curve.statistic > 1:
        pooled = (curve.df * curve.statistic + df - curve.df) / df
        df, error = curve.df, curve.statistic / pooled
    ratio = math.expm1(check.statistic / total) * (total - parameters) / check.df / error
    return replace(check, p_value=float(fdtrc(check.df, df, ratio)))


def _ratio_test(name: CheckName, gain: float, df: int) -> ValidityCheck:
    if df < 1:
        return ValidityCheck(name)
    statistic = 2 * max(float(gain), 0)
    return ValidityCheck(name, statistic, df, float(chdtrc(df, statistic)))


def _levels(celsius: Array) -> Array:
    levels = np.unique(celsius)
    return levels if len(levels) <= _MOST_LEVELS else levels[:0]


def _indicators(celsius: Array, levels: Array) -> Array:
    return np.equal.outer(celsius, levels).astype(float)


def _line_checks(celsius: Array, gain: Callable[[Array], float]) -> Iterator[ValidityCheck]:
    """Test the line against a free life at every temperature, and then at the hottest only."""
    levels, slope = (
        _levels(celsius),
        inverse_temperature(celsius) - inverse_temperature(celsius).mean(),
    )
    freed: dict[CheckName, Array] = {"arrhenius": levels[2:], "top-temperature": levels[2:][-1:]}
    for name, off in freed.items():
        covariates = np.column_stack([slope, _indicators(celsius, off)])
        yield _ratio_test(name, gain(covariates), len(off)) if len(off) else ValidityCheck(name)


def _distribution(levels: list[CensoredTimes], apart: float) -> ValidityCheck:
    """The deviance of each temperature's own fit from the fractions that its pulls found."""
    saturated, pulls = 0.0, 0
    for level in levels:
        times, pull = np.unique(level.seen_at, return_inverse=True)
        tested = np.bincount(pull, level.count)
        if not level.pulled or tested.mean() < 4:
            return ValidityCheck("distribution")
        saturated += xlogy(level.count, level.count / tested[pull]).sum()
        pulls += len(times)
    return _ratio_test("distribution", saturated - apart, pulls - 2 * len(levels))


def _other_distribution(joint: JointLife) -> ValidityCheck:
    """The two distributions are not nested, but a family with one more parameter has both.

    That family gains at least what the other one does, so this p-value errs on the high side.
    """
    cells = joint.cells
    covariates = np.column_stack([np.ones_like(cells.count), inverse_temperature(cells.celsius)])
    other = next(law for law in LIFE_DISTRIBUTIONS.values() if law is not joint.law)
    return _ratio_test(
        "law", fit_cells(cells, other, covariates)[0].value - joint.log_likelihood, 1
    )


def _normality(groups: PullSums, relative: Array) -> ValidityCheck:
    """Jarque and Bera's test of skewness and kurtosis, on the scatter within pulls."""
    kept = groups.size > 2
    residuals = groups.residuals / np.sqrt(np.repeat(relative[kept], groups.size[kept].astype(int)))
    if len(residuals) < 30 or residuals.std() < 1e-9:
        return ValidityCheck("distribution")
    z = residuals / residuals.std()
    statistic = len(z) / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4)
    return _ratio_test("distribution", statistic / 2, 2)


def _curve(groups: PullSums, variance: float, parameters: int) -> ValidityCheck:
    """Lack of fit: the pulls' means about the curves, against the scatter within pulls."""
    total, within = groups.size.sum(), groups.squares.sum()
    df, df_within = len(groups.size) - parameters, total - len(groups.size)
    if df < 1 or within < 1e-18:
        return ValidityCheck("curve")
    ratio = float(max(total * variance - within, 0) / df / (within / df_within))
    return ValidityCheck("curve", ratio, df, float(fdtrc(df, df_within, ratio)))


def _equal_scatter(groups: PullSums, relative: Array) -> ValidityCheck:
    """Bartlett's test across temperatures, on the scatter within their aged pulls."""
    members = _indicators(groups.celsius, _levels(groups.celsius)) * groups.aged[:, None]
    squares, df = groups.squares / relative @ members, (groups.size - 1) @ members
    squares, df = squares[squares > 1e-18], df[squares > 1e-18]
    if len(df) < 2:
        return ValidityCheck("common-sigma")
    gain = (df.sum() * math.log(squares.sum() / df.sum()) - df @ np.log(squares / df)) / 2
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
    return _ratio_test("common-sigma", gain / correction, len(df) - 1)


# The names that these were released under.
Check = ValidityCheck
Name = CheckName
