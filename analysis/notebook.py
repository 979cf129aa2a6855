"""The analyses for notebooks and scripts, from plain sequences or arrays: see the manual.

Each gives the figures of the matching `allfire analyze` command. Impossible input raises BadData.
Anything that could change a decision is issued as an AnalysisWarning.
"""

from __future__ import annotations  # so that help() shows ArrayLike, not its page-long expansion

import warnings
from collections.abc import Iterable, Iterator, Mapping
from gettext import gettext as _
from typing import NamedTuple, get_args

from numpy.typing import ArrayLike

from analysis.errors import AnalysisWarning, BadData, NoEstimate
from analysis.life import data as life_data
from analysis.life import estimate as life
from analysis.life.cautions import cautions
from analysis.notebook_input import (
    Results,
    as_columns,
    as_group,
    named_distribution,
    require_counts,
    require_numbers,
    require_one_of,
    results_as_group,
)
from analysis.sensitivity import estimates, lots
from analysis.sensitivity.designs.advice import replay_warning
from analysis.sensitivity.designs.base import Design
from analysis.sensitivity.designs.staircase import is_staircase, staircase_of
from analysis.sensitivity.fit import Fit
from analysis.sensitivity.gjb.assessment import Assessment, assess_shots
from analysis.sensitivity.gjb.departures import alternatives, departures
from analysis.sensitivity.gjb.requirement import ALPHAS, Requirement
from analysis.sensitivity.grid import Grid
from analysis.sensitivity.homogeneity import ALPHA
from analysis.sensitivity.more_items import usable


class BoundedLevel(NamedTuple):
    """Each bound is one-sided. An infinite one is unbounded, and a NaN level has no fit."""

    level: float
    lower: float
    upper: float


def fit(
    levels: ArrayLike,
    responses: ArrayLike,
    nonresponses: ArrayLike | None = None,
    *,
    dist: str = "normal",
    reverse_from: float | None = None,
) -> Fit:
    """Fit the thresholds by maximum likelihood. Raises NoEstimate if there is no finite fit."""
    options = estimates.AnalysisOptions(
        named_distribution(dist), (), method="wald", reverse_from=reverse_from
    )
    (analysis,) = estimates.analyse([as_group(levels, responses, nonresponses)], options)
    if not analysis.fit:
        raise NoEstimate(analysis.reason)
    _warn(_outliers(analysis))
    return analysis.fit


def bound(
    levels: ArrayLike,
    responses: ArrayLike,
    nonresponses: ArrayLike | None = None,
    *,
    p: float,
    confidence: float = 0.95,
    dist: str = "normal",
    method: estimates.Method = "calibrated",
    design: Design | None = None,
    reverse_from: float | None = None,
    seed: int = 0,
) -> BoundedLevel:
    """The level at which the fraction `p` responds, with its confidence bounds.

    Calibration replays `design`. With none given, it replays an up-down staircase if the shots
    form one, and otherwise uses the same levels again.
    """
    require_one_of("method", method, get_args(estimates.Method))
    require_numbers(p=p, confidence=confidence)
    if not isinstance(design, Design | None):
        raise BadData(_("design must be a design with its settings, such as Langlie(100, 500)."))
    group = as_group(levels, responses, nonresponses)
    options = estimates.AnalysisOptions(
        named_distribution(dist), (p,), (), confidence, method, reverse_from, seed
    )
    replayed = design
    if not design and is_staircase(group, options.axis):
        replayed = staircase_of(group, options.axis)
    (analysis,) = estimates.analyse([group], options, [replayed])
    (estimate,) = analysis.quantiles
    _warn([analysis.reason, *_outliers(analysis), _calibration_warning(analysis, design)])
    if group.shots and not usable(analysis, estimate):
        _warn([_("These shots give no usable bound on the outer side: test more items.")])
    return BoundedLevel(estimate.value, *estimate.bounds)


def assess(
    groups: Iterable[Results] | Mapping[str, Results],
    *,
    reliability: float,
    working_level: float,
    confidence: float = 0.95,
    dist: str = "normal",
    resolution: float | None = None,
    alpha: float = ALPHAS[0],
    reverse_from: float | None = None,
    skip_lead_in: bool = False,
) -> Assessment:
    """Assess three up-down groups by GJB 6478, as far as the level of the count test."""
    require_numbers(reliability=reliability, working_level=working_level, confidence=confidence)
    requirement = Requirement(
        named_distribution(dist),
        reliability,
        confidence,
        working_level,
        alpha,
        reverse_from,
        skip_lead_in,
        Grid(resolution),
    )
    shots = list(map(results_as_group, groups.values() if isinstance(groups, Mapping) else groups))
    assessment = assess_shots(shots, requirement)
    named = {
        _("Group {name}").format(name=number): group
        for number, group in enumerate(assessment.groups, 1)
    }
    _warn([assessment.reason, *(each.message for each in departures(named, requirement))])
    for number, group in enumerate(assessment.groups, 1):
        said = _("group {name}: {cause}")
        causes = filter(None, dict.fromkeys([*group.faults, group.reason]))
        _warn([said.format(name=number, cause=cause) for cause in causes])
    if assessment.low:
        said = _("Under the {law} distribution these groups could not pass.")
        others = alternatives(shots, requirement)
        _warn([said.format(law=other.distribution.name) for other in others if not other.applies])
    return assessment


def pool(
    results: Mapping[str, Results],
    *,
    reliability: float = 0.999,
    confidence: float = 0.95,
    alpha: float = ALPHA,
    reverse_from: float | None = None,
    pool_anyway: bool = False,
    seed: int = 0,
) -> lots.Pool:
    """Pool the results of named lots, and rank the four distributions.

    Raises NoEstimate if the lots differ, unless `pool_anyway` is set.
    """
    require_numbers(reliability=reliability, confidence=confidence)
    if not isinstance(results, Mapping):
        raise BadData(_("Give the lots by name, as a dict of their results."))
    options = lots.PoolingOptions(reliability, confidence, reverse_from, alpha, seed, pool_anyway)
    pooled = lots.pool(
        {str(name): results_as_group(each) for name, each in results.items()}, options
    )
    said = _pooling_warnings(pooled)
    if not pooled.pooled:
        raise NoEstimate(" ".join([*said, _("To pool them all the same, pass pool_anyway=True.")]))
    _warn([*said, *_model_warnings(pooled)])
    return pooled


def storage_life(
    temperatures_c: ArrayLike,
    hours: ArrayLike,
    tested: ArrayLike,
    failed: ArrayLike,
    *,
    use_c: float,
    p: float,
    confidence: float = 0.95,
    dist: life_data.Dist = "lognormal",
    method: life_data.Bound = "lr",
    activation_ev: float | None = None,
    seed: int = 0,
) -> life.LifeEstimate:
    """The hours at `use_c` until the fraction `p` has failed, from one row for each pull."""
    require_one_of("dist", dist, get_args(life_data.Dist))
    require_one_of("method", method, get_args(life_data.Bound))
    require_numbers(use_c=use_c, p=p, confidence=confidence)
    columns = as_columns(temperatures_c=temperatures_c, hours=hours, tested=tested, failed=failed)
    require_counts(columns[2:])
    pulls = [life_data.Pull(c, h, int(n), int(k)) for c, h, n, k in columns.T.tolist()]
    options = life_data.LifeOptions(use_c, p, confidence, method, seed, activation_ev)
    estimate = life.from_pulls(pulls, options, dist)
    _warn(_life_warnings(estimate))
    return estimate


def storage_life_from_drift(
    temperatures_c: ArrayLike,
    hours: ArrayLike,
    values: ArrayLike,
    *,
    use_c: float,
    p: float,
    upper_limit: float | None = None,
    lower_limit: float | None = None,
    confidence: float = 0.95,
    method: life_data.Bound = "calibrated",
    power: float | None = None,
    seed: int = 0,
) -> life.LifeEstimate:
    """As `storage_life`, from one measured value for each sample, and a limit on that value."""
    require_one_of("method", method, get_args(life_data.Bound))
    given = ((upper_limit, True), (lower_limit, False))
    limits = [life_data.Limit(value, upper) for value, upper in given if value is not None]
    if len(limits) != 1:
        raise BadData(_("Give one of upper_limit and lower_limit."))
    require_numbers(use_c=use_c, p=p, confidence=confidence)
    columns = as_columns(temperatures_c=temperatures_c, hours=hours, values=values)
    measurements = [life_data.Measurement(*row) for row in columns.T.tolist()]
    options = life_data.LifeOptions(use_c, p, confidence, method, seed)
    estimate = life.from_measurements(measurements, options, limits[0], power)
    _warn(_life_warnings(estimate))
    return estimate


def _warn(messages: Iterable[str | None]) -> None:
    for message in filter(None, messages):
        warnings.warn(message, AnalysisWarning, stacklevel=3)


def _outliers(analysis: estimates.Analysis) -> Iterator[str]:
    said = _(
        "The other shots cannot explain the result at {level:g}. It stays in the fit, and may "
        "move every figure: check it."
    )
    return (said.format(level=outlier.level) for outlier in analysis.outliers)


def _calibration_warning(analysis: estimates.Analysis, given: Design | None) -> str | None:
    if analysis.question.method != "calibrated":
        return _(
            "In a small test, only calibrated bounds on extreme levels hold as often as they state."
        )
    return replay_warning(given, analysis.group) if given else None


def _pooling_warnings(pooled: lots.Pool) -> list[str]:
    said = []
    if pooled.unlike:
        said.append(
            _(
                "The lots differ. Pooled, they give a mixture that is wider than any one lot, and "
                "its distribution and levels may hold for none of them."
            )
        )
    if pooled.why_untested:
        said.append(pooled.why_untested)
    if pooled.homogeneity and (odd := pooled.homogeneity.standing_out):
        names = _(", ").join(lot.name for lot in odd)
        said.append(_("Lots that stand out: {names}.").format(names=names))
    if pooled.homogeneity and (apart := pooled.homogeneity.not_compared):
        text = _("Not compared, as they share no level with both outcomes: {names}.")
        said.append(text.format(names=_(", ").join(apart)))
    return said


def _model_warnings(pooled: lots.Pool) -> Iterator[str]:
    if not pooled.models:
        yield from dict.fromkeys(pooled.unfitted.values())
        return
    if pooled.models[0].accepted(pooled.terms.alpha) is False:
        yield _("The chi-square test rejects even the likeliest distribution.")
    if close := [model.fit.law.name for model in pooled.close_to_best]:
        yield _("By likelihood, these fit about as well: {laws}.").format(laws=_(", ").join(close))
    if pooled.counts.shots < lots.FEW_SHOTS:
        yield _(
            "The bounds are not calibrated. With under {shots} shots they hold less often than "
            "their stated confidence."
        ).format(shots=lots.FEW_SHOTS)


def _life_warnings(estimate: life.LifeEstimate) -> list[str | None]:
    messages = (caution.message for caution in cautions(estimate))
    return [estimate.joint_reason, estimate.lower_reason, estimate.standard.reason, *messages]
