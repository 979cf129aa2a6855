"""Each kind of procedure, declared once: what it rests on, what it shows, and how it is exported.

Its names and screens are in `tui/kinds.py`. The methods import what they need when they are
called, so that starting up loads no analysis.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from db.procedures import Kind, Procedure, children, find_procedure

if TYPE_CHECKING:
    from controller.exchange.export import Export
    from controller.products.requirement import RequirementResult
    from db.record import Record
    from db.temperature_log import Stay


class KindRules(ABC):
    is_test = True  # it is listed among the tests
    uses_firing_set = False
    passes_or_fails = True  # by a requirement of its own, with no product defined
    gives_lots = False  # its shots are pooled with those of its product's other lots
    # `is_open` is slow, and its answer changes only with an event or a shot's outcome.
    is_replayed = False

    @abstractmethod
    def export(self, record: Record, procedure: Procedure) -> Export: ...

    def rests_on(self, record: Record, procedure: Procedure) -> list[Procedure]:
        """The other runs whose shots its results rest on."""
        return []

    def stays(self, record: Record, procedure: Procedure) -> list[Stay]:
        """The times that its samples spent in this bench's chambers."""
        return []

    def is_open(self, record: Record, key: str) -> bool:
        """Whether work is left, in one that has no event that ends it."""
        return True

    def requirement(self, record: Record, procedure: Procedure) -> RequirementResult | None:
        """Whether it shows that its product's requirement is met, if it has finished and can."""
        return None


class _BenchRun(KindRules):
    uses_firing_set = True

    def export(self, record: Record, procedure: Procedure) -> Export:
        from controller.exchange.export import export_run

        return export_run(record, procedure)

    def requirement(self, record: Record, procedure: Procedure) -> RequirementResult | None:
        from controller.bench.runs import read_run
        from controller.products.requirement import judge_run

        run = read_run(record, procedure.id)
        return judge_run(run) if run.end and run.valid else None


class _Sensitivity(_BenchRun):
    gives_lots = True
    passes_or_fails = False

    def rests_on(self, record: Record, procedure: Procedure) -> list[Procedure]:
        first = procedure.settings.get("follows")
        return [find_procedure(record, first)] if first else []


class _Assessment(KindRules):
    uses_firing_set = gives_lots = is_replayed = True

    def export(self, record: Record, procedure: Procedure) -> Export:
        from controller.exchange.export import export_groups

        return export_groups(record, procedure)

    def rests_on(self, record: Record, procedure: Procedure) -> list[Procedure]:
        from controller.assessment.campaign import read_campaign

        return [each.run.procedure for each in read_campaign(record, procedure.id).runs]

    def is_open(self, record: Record, key: str) -> bool:
        from controller.assessment.campaign import read_campaign

        return read_campaign(record, key).task is not None

    def requirement(self, record: Record, procedure: Procedure) -> RequirementResult | None:
        from controller.assessment.campaign import read_campaign
        from controller.products.requirement import judge_campaign

        campaign = read_campaign(record, procedure.id)
        if campaign.revision and campaign.conclusion:
            return judge_campaign(campaign, campaign.revision)
        return None


class _Durability(KindRules):
    def export(self, record: Record, procedure: Procedure) -> Export:
        from controller.exchange.export import export_observations

        return export_observations(record, procedure)

    def is_open(self, record: Record, key: str) -> bool:
        from analysis.durability import DurabilityVerdict
        from controller.durability.conduct import read_test

        result = read_test(record, key).result
        return not result.accepted and result.verdict is not DurabilityVerdict.REJECT


class _Study(KindRules):
    is_test = passes_or_fails = False

    def export(self, record: Record, procedure: Procedure) -> Export:
        from controller.exchange.export import export_pulls

        return export_pulls(record, procedure)

    def rests_on(self, record: Record, procedure: Procedure) -> list[Procedure]:
        return children(record, procedure.id)

    def stays(self, record: Record, procedure: Procedure) -> list[Stay]:
        from db.studies.study import read_study
        from db.temperature_log import stays

        return stays(record, read_study(record, procedure.id)) or []


RULES: dict[Kind, KindRules] = {
    Kind.SENSITIVITY: _Sensitivity(),
    Kind.FIXED_LEVEL: _BenchRun(),
    Kind.ASSESSMENT: _Assessment(),
    Kind.DURABILITY: _Durability(),
    Kind.STUDY: _Study(),
}


def with_their_runs(record: Record, procedures: Sequence[Procedure]) -> list[Procedure]:
    """The procedures, and then the runs that their results rest on, each once."""
    runs = [run for each in procedures for run in RULES[each.kind].rests_on(record, each)]
    return list({each.id: each for each in (*procedures, *runs)}.values())
