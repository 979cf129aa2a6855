"""Durability by GJB 59.62: the chance of lasting the specified life without wearing out."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from gettext import gettext as _
from typing import Literal

import numpy as np

from analysis.attributes import Count
from analysis.errors import BadData

LEAST_CONFIDENCE = 0.5  # 5.4.2 b
_ALPHA = 0.05  # of the comparison with a like product


class SampleOutcome(StrEnum):
    SURVIVED = "survived"  # so far
    FAILED = "failed"
    TEARDOWN = "teardown"  # wear-out found on taking the sample apart
    WITHDRAWN = "withdrawn"


class InspectionKind(StrEnum):
    INITIAL = "initial"  # 5.3.2.1
    CONDITION = "condition"  # while the sample is in use (5.3.1 a, 5.3.2.2)
    FINAL = "final"  # 5.3.2.3
    TEARDOWN = "teardown"  # 5.3.2.4
    PHOTOGRAPH = "photograph"  # and nothing judged (5.3.1 c)


REQUIRED_CHECKS = (InspectionKind.INITIAL, InspectionKind.FINAL, InspectionKind.TEARDOWN)


class SampleStatus(StrEnum):
    SURVIVED = "survived"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"  # short of the life
    RUNNING = "running"  # short of the life


class DurabilityVerdict(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    OPEN = "open"  # it depends on the samples that have not finished


@dataclass(frozen=True)
class DurabilityRequirement:
    life: float
    durability: float | None  # where the contract names none, there is no verdict (5.5.2.2)
    confidence: float

    def __post_init__(self) -> None:
        if not 0 < self.life < math.inf:
            raise BadData(_("The specified life must be above 0."))
        if self.durability is not None and not 0 < self.durability < 1:
            raise BadData(_("The required durability must lie between 0 and 1."))
        if not LEAST_CONFIDENCE <= self.confidence < 1:
            raise BadData(_("GJB 59.62 needs a confidence of at least 0.5, and below 1."))


@dataclass(frozen=True)
class Observation:
    """What was found of a sample, after so much use in all."""

    sample: str
    usage: float
    outcome: SampleOutcome
    mode: str = ""
    cause: str = ""

    def __post_init__(self) -> None:
        if not self.sample.strip():
            raise BadData(_("A sample needs a name."))
        if not 0 <= self.usage < math.inf:
            raise BadData(_("A usage must be a number, 0 or more."))

    @property
    def worn_out(self) -> bool:
        return self.outcome in (SampleOutcome.FAILED, SampleOutcome.TEARDOWN)

    def counts(self, life: float) -> bool:
        """Whether it counts against the life. One found at teardown always does (5.4.2 c)."""
        return self.outcome is SampleOutcome.TEARDOWN or (self.worn_out and self.usage <= life)


@dataclass(frozen=True)
class Inspection:
    """A check of a sample's performance or condition, after so much use in all."""

    sample: str
    usage: float
    kind: InspectionKind
    within_limits: bool = True
    parameter: str = ""
    value: float | None = None
    note: str = ""
    digits: str = field(default="", compare=False)  # the value as it was typed: 1.20

    def __post_init__(self) -> None:
        Observation(self.sample, self.usage, SampleOutcome.SURVIVED)
        if self.value is not None and not (self.parameter.strip() and math.isfinite(self.value)):
            raise BadData(_("A measured value must be a number, and needs its parameter's name."))

    @property
    def finding(self) -> Observation | None:
        """The observation that this check implies. Decline past a limit is a failure (3.2)."""
        if self.kind is InspectionKind.PHOTOGRAPH:
            return None
        if self.within_limits or self.kind is InspectionKind.INITIAL:
            return Observation(self.sample, self.usage, SampleOutcome.SURVIVED)
        outcome = (
            SampleOutcome.FAILED
            if self.kind is InspectionKind.CONDITION
            else SampleOutcome.TEARDOWN
        )
        mode = "; ".join(filter(None, (self.parameter, self.note)))
        return Observation(self.sample, self.usage, outcome, mode)


@dataclass(frozen=True)
class LikeProduct:
    """Another product's result over the same life, to be compared with (5.5.2.2)."""

    name: str
    samples: int
    failures: int

    def __post_init__(self) -> None:
        if not (self.name.strip() and 0 < self.samples <= 10**6):
            raise BadData(_("A similar product needs a name, and from 1 to 1,000,000 samples."))
        self.count(LEAST_CONFIDENCE)

    def count(self, confidence: float) -> Count:
        return Count(self.samples, self.failures, confidence)


@dataclass(frozen=True)
class ProductComparison:
    like: LikeProduct
    p_value: float  # of Fisher's exact test, two-sided
    result: Literal["better", "worse", "undecided"]


@dataclass(frozen=True)
class DurabilitySample:
    name: str
    usage: float
    fate: SampleStatus


@dataclass(frozen=True)
class Durability:
    demand: DurabilityRequirement
    observations: Sequence[Observation]
    planned: int = 0  # samples, of which those not yet observed keep the verdict open
    ended: bool = False  # no sample will run any further
    inspections: Sequence[Inspection] = ()
    like: LikeProduct | None = None

    @cached_property
    def findings(self) -> list[Observation]:
        """The observations, and what the checks add to them."""
        implied = dict.fromkeys(filter(None, (each.finding for each in self.inspections)))
        stated = set(self.observations)
        return [*self.observations, *(each for each in implied if each not in stated)]

    @cached_property
    def samples(self) -> list[DurabilitySample]:
        histories: dict[str, list[Observation]] = {}
        for each in self.findings:
            histories.setdefault(each.sample, []).append(each)
        return [self._sample(name, history) for name, history in histories.items()]

    @cached_property
    def fates(self) -> Counter[SampleStatus]:
        return Counter(sample.fate for sample in self.samples)

    @property
    def pending(self) -> int:
        unseen = 0 if self.ended else max(self.planned - len(self.samples), 0)
        return self.fates[SampleStatus.RUNNING] + unseen

    def count(self, more_survivors: int = 0, more_failures: int = 0) -> Count:
        """The samples that failed or lasted the life. One that stopped short is neither."""
        failures = self.fates[SampleStatus.FAILED] + more_failures
        survivors = self.fates[SampleStatus.SURVIVED] + more_survivors
        return Count(survivors + failures, failures, self.demand.confidence)

    @property
    def verdict(self) -> DurabilityVerdict | None:
        """By the figures alone (5.5.2.1). `accepted` also waits for the teardown."""
        if (required := self.demand.durability) is None:
            return None
        if self.count(more_failures=self.pending).shows(required):
            return DurabilityVerdict.ACCEPT
        may_yet = self.count(more_survivors=self.pending).shows(required)
        return DurabilityVerdict.OPEN if may_yet else DurabilityVerdict.REJECT

    @property
    def accepted(self) -> bool:
        return self.verdict is DurabilityVerdict.ACCEPT and not self.lacking(
            InspectionKind.TEARDOWN
        )

    def lacking(self, kind: InspectionKind) -> list[str]:
        """The samples that are due a check of this kind, and have none on record.

        Each is due the initial check. The last two are for those that reached the life and never
        wore out, as only these can hide a failure.
        """
        least = 0 if kind is InspectionKind.INITIAL else self.demand.life
        done = {
            each.sample for each in self.inspections if each.kind is kind and each.usage >= least
        }
        if kind is not InspectionKind.INITIAL:
            done |= {each.sample for each in self.findings if each.worn_out}
        return [each.name for each in self.samples if each.usage >= least and each.name not in done]

    @cached_property
    def comparison(self) -> ProductComparison | None:
        ours, like = self.count(), self.like
        if not (like and ours.trials):
            return None
        # Slow to load, and most tests compare nothing.
        from scipy.stats import fisher_exact

        table = [
            [ours.failures, ours.trials - ours.failures],
            [like.failures, like.samples - like.failures],
        ]
        if (p_value := float(fisher_exact(np.array(table)).pvalue)) > _ALPHA:
            return ProductComparison(like, p_value, "undecided")
        fewer = ours.failures * like.samples < like.failures * ours.trials
        return ProductComparison(like, p_value, "better" if fewer else "worse")

    def _sample(self, name: str, history: Sequence[Observation]) -> DurabilitySample:
        usage = max(each.usage for each in history)
        if any(each.counts(self.demand.life) for each in history):
            fate = SampleStatus.FAILED
        elif usage >= self.demand.life:
            fate = SampleStatus.SURVIVED
        elif self.ended or any(each.outcome is SampleOutcome.WITHDRAWN for each in history):
            fate = SampleStatus.WITHDRAWN
        else:
            fate = SampleStatus.RUNNING
        return DurabilitySample(name, usage, fate)


# The names that these were released under.
Sample = DurabilitySample
Fate = SampleStatus
Demand = DurabilityRequirement
Finding = SampleOutcome
Verdict = DurabilityVerdict
