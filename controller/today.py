"""What waits for a person at the bench: tests to resume, and calibrations that run out."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from analysis.errors import BadData, NoEstimate
from controller.config import BenchFile, Instrument
from controller.errors import Refused
from controller.kinds import RULES, KindRules
from db.errors import BadFile
from db.procedures import Kind
from db.record import Record
from db.search import SearchEntry, entries, last_change

TEST_KINDS = tuple(kind for kind, rules in RULES.items() if rules.is_test)
CALIBRATION_NOTICE_DAYS = 30
# Such a test is listed, and its line says what is wrong.
_UNREADABLE = BadData, BadFile, NoEstimate, Refused


def calibrations_due(config: BenchFile, now: float) -> list[tuple[Instrument, int]]:
    """Each with the days that it has left, the fewest first. Below 0 is overdue."""
    today = datetime.fromtimestamp(now, UTC).astimezone().date()
    left = [(each, (each.due - today).days) for each in config.instruments]
    return sorted((each for each in left if each[1] <= CALIBRATION_NOTICE_DAYS), key=lambda e: e[1])


class UnfinishedTests:
    """Whether an assessment is over is found by replaying it, so the answers are kept."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._replayed: dict[str, tuple[int, bool]] = {}
        self.complete = True  # whether the last call looked at every assessment

    def find(self, kinds: Sequence[Kind], most_replays: int | None = None) -> list[SearchEntry]:
        """Newest first. Assessments past `most_replays` are left for the next call."""
        found, replays, complete = [], 0, True
        for each in entries(self._record, kinds, not_ended=True):
            rules = RULES[Kind(each.kind)]
            if rules.is_replayed:
                change = last_change(self._record, each.id)
                if self._replayed.get(each.id, (None,))[0] != change:
                    if replays == most_replays:
                        complete = False
                        continue
                    replays += 1
                    self._replayed[each.id] = change, self._is_open(rules, each.id)
                is_open = self._replayed[each.id][1]
            else:
                is_open = self._is_open(rules, each.id)
            if is_open:
                found.append(each)
        self.complete = complete
        return found

    def _is_open(self, rules: KindRules, key: str) -> bool:
        with suppress(*_UNREADABLE):
            return rules.is_open(self._record, key)
        return True
