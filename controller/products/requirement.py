"""Whether a test shows that its product's requirement is met."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import scipy

from analysis.attributes import Count
from analysis.sensitivity.any_distribution import widest_bounds
from analysis.sensitivity.distributions import DISTRIBUTIONS
from analysis.sensitivity.estimates import Analysis
from analysis.sensitivity.fire_levels import fire_levels
from analysis.sensitivity.gjb.progress import Conclusion
from analysis.tolerance import MeasurementSummary, summarise
from controller.assessment.campaign import Campaign
from controller.bench.estimates import likelihood_estimate
from controller.bench.runs import Run
from controller.fixed_level import run_count
from controller.products.catalogue import Revision
from controller.products.definition import Product, ProductRequirement
from db.parameters import Parameter
from db.shots import Shot

# Failures that a lot which met the requirement would give less often than this refute it.
_REFUTING = 0.05


class Compliance(StrEnum):
    """From the worst to the best."""

    NOT_MET = "not-met"  # the results speak against it
    NOT_SHOWN = "not-shown"  # they do not, but fall short of the confidence
    NOT_TESTED = "not-tested"
    MET = "met"


@dataclass(frozen=True)
class LevelResult:
    """Of the working level, at which items must fire, or else of the no-fire level."""

    must_fire: bool
    level: float
    compliance: Compliance
    bound: float | None = None  # on the all-fire or the no-fire level
    failures: int = 0  # among the shots that should have been safe from any
    count: Count | None = None  # of a fixed-level test
    rests_on_distribution: bool = False  # it is met, and would not be under another distribution


@dataclass(frozen=True)
class ParameterResult:
    parameter: Parameter
    shots: Sequence[Shot]  # the valid ones that have a value
    missing: int  # those that should have one too
    summary: MeasurementSummary | None

    @property
    def outside(self) -> list[Shot]:
        own = self.parameter
        return [shot for shot in self.shots if not own.passes(float(shot.digits(own)))]

    @property
    def compliance(self) -> Compliance | None:
        """None where there is no limit to meet."""
        if self.parameter.lower is None and self.parameter.upper is None:
            return None
        if self.outside:
            return Compliance.NOT_MET
        if not (self.shots or self.missing):
            return Compliance.NOT_TESTED
        bounds = self.summary.bounds if self.summary else None
        inside = bounds and all(map(self.parameter.passes, bounds))
        return Compliance.MET if inside else Compliance.NOT_SHOWN


@dataclass(frozen=True)
class RequirementResult:
    revision: Revision
    levels: Sequence[LevelResult]
    parameters: Sequence[ParameterResult]

    @property
    def parts(self) -> list[Compliance]:
        found = [each.compliance for each in self.levels]
        return found + [each.compliance for each in self.parameters if each.compliance]

    @property
    def compliance(self) -> Compliance | None:
        """The worst of its parts. None for a product that requires nothing."""
        return min(self.parts, key=list(Compliance).index, default=None)


def shots_needing_value(parameter: Parameter, shots: Sequence[Shot]) -> list[Shot]:
    return [s for s in shots if s.valid and (s.fired or parameter.source != "after-fire")]


def measured(
    parameters: Sequence[Parameter], shots: Sequence[Shot], wanted: ProductRequirement
) -> list[ParameterResult]:
    results = []
    for parameter in parameters:
        due = shots_needing_value(parameter, shots)
        have = [shot for shot in due if shot.digits(parameter)]
        values = [float(shot.digits(parameter)) for shot in have]
        summary = summarise(values, wanted.reliability, wanted.confidence) if values else None
        results.append(ParameterResult(parameter, have, len(due) - len(have), summary))
    return results


def judge_run(run: Run, analysis: Analysis | None = None) -> RequirementResult | None:
    """By the product's own distribution, reliability and confidence, whatever the run's were.

    A run that is part of an assessment is not judged by itself. `analysis` saves calibrating again.
    """
    if not run.revision or run.procedure.parent:
        return None
    product = run.revision.product
    levels = (
        _counted(run, product) if run.plan.design == "fixed" else _fitted(run, product, analysis)
    )
    return RequirementResult(
        run.revision, list(levels), measured(run.parameters, _all_shots(run), product.requirement)
    )


def judge_campaign(campaign: Campaign, revision: Revision) -> RequirementResult:
    """An assessment speaks only of the working level, and only if it was as strict."""
    product, terms = revision.product, campaign.settings
    wanted, levels = product.requirement, []
    for must_fire, level in _required(product):
        compliance = Compliance.NOT_TESTED
        if must_fire:
            stricter_by = (
                terms.reliability - wanted.reliability,
                terms.confidence - wanted.confidence,
                _margin(product, must_fire, level, terms.working_level),
            )
            as_strict = terms.dist == product.dist and min(stricter_by) >= 0
            compliance = Compliance.NOT_SHOWN
            if as_strict and campaign.conclusion in _PASSES:
                compliance = Compliance.MET
            elif max(stricter_by) <= 0 and campaign.conclusion in _FAILURES:
                compliance = Compliance.NOT_MET
        levels.append(LevelResult(must_fire, level, compliance))
    shots = [shot for each in campaign.runs for shot in each.run.shots]
    return RequirementResult(revision, levels, measured(product.measured, shots, wanted))


_PASSES = Conclusion.PASSED, Conclusion.PASSED_ON_REPEAT
_FAILURES = Conclusion.FAILED, Conclusion.FAILED_ON_REPEAT


def _all_shots(run: Run) -> list[Shot]:
    """A follow-on run answers for the one before it too."""
    return [*(run.earlier.shots if run.earlier else ()), *run.shots]


def _required(product: Product) -> list[tuple[bool, float]]:
    both = (True, product.requirement.working_level), (False, product.requirement.no_fire_level)
    return [(must_fire, level) for must_fire, level in both if level is not None]


def _strength(product: Product, level: float) -> float:
    return float(level if product.reverse_from is None else -level)


def _margin(product: Product, must_fire: bool, required: float, level: float) -> float:
    """How far `level` lies on the side of the required one where it is the harder test."""
    weaker_by = _strength(product, required) - _strength(product, level)
    return weaker_by if must_fire else -weaker_by


def _refuting(run: Run, product: Product, must_fire: bool, level: float) -> int:
    """The failures at this level and at easier ones. 0 unless they are too many for chance."""
    valid = (shot for shot in _all_shots(run) if shot.valid)
    shots = [shot for shot in valid if _margin(product, must_fire, level, shot.applied) <= 0]
    failures = sum(shot.fired is not must_fire for shot in shots)
    chance = scipy.special.bdtrc(failures - 1, len(shots), 1 - product.requirement.reliability)
    return failures if failures and chance < _REFUTING else 0


def _counted(run: Run, product: Product) -> Iterator[LevelResult]:
    wanted = product.requirement
    count = replace(run_count(run), confidence=wanted.confidence)
    for must_fire, level in _required(product):
        margin = _margin(product, must_fire, level, run.plan.parameters["level"])
        if failures := _refuting(run, product, must_fire, level):
            yield LevelResult(must_fire, level, Compliance.NOT_MET, failures=failures)
        elif must_fire is not run.plan.must_fire or margin < 0:
            yield LevelResult(must_fire, level, Compliance.NOT_TESTED)
        else:
            shown = count.trials and count.shows(wanted.reliability)
            compliance = Compliance.MET if shown else Compliance.NOT_SHOWN
            yield LevelResult(must_fire, level, compliance, count=count)


def _fitted(run: Run, product: Product, analysis: Analysis | None) -> Iterator[LevelResult]:
    if not _required(product):
        return
    wanted, plan = product.requirement, run.plan
    terms = product.dist, wanted.reliability, wanted.confidence
    same_terms = (plan.dist, plan.reliability, plan.confidence) == terms
    if not (analysis and same_terms and analysis.question.method == "calibrated"):
        own = analysis or likelihood_estimate(run, calibrate=False)
        analysis = fire_levels(
            own.group,
            DISTRIBUTIONS[product.dist],
            wanted.reliability,
            wanted.confidence,
            design=own.design,
            reverse_from=plan.reverse_from,
            seed=plan.seed,
        )
    for must_fire, level in _required(product):
        (estimate,) = (each for each in analysis.quantiles if (each.given > 0.5) is must_fire)
        side = analysis.question.outer_side(estimate.given)
        bound = estimate.bounds[side]
        failures = _refuting(run, product, must_fire, level)
        if failures or _margin(product, must_fire, level, estimate.value) < 0:
            compliance = Compliance.NOT_MET
        elif math.isfinite(bound) and _margin(product, must_fire, level, bound) >= 0:
            compliance = Compliance.MET
        else:
            compliance = Compliance.NOT_SHOWN
        widest = [
            each.bounds[side] for each in widest_bounds(analysis) if each.given == estimate.given
        ]
        rests_on_distribution = compliance is Compliance.MET and not all(
            _margin(product, must_fire, level, each) >= 0 for each in widest
        )
        yield LevelResult(
            must_fire,
            level,
            compliance,
            bound,
            failures,
            rests_on_distribution=rests_on_distribution,
        )
