"""Which tests a list shows for a search, a filter and an order. Call it off the screen's thread."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from gettext import pgettext
from typing import TYPE_CHECKING

from controller.kinds import RULES
from controller.today import UnfinishedTests
from db.procedures import Kind, Procedure, find_procedure
from db.record import Record
from db.search import SearchEntry, entries, folded, matching, ordered, with_a_requirement
from tui.views.procedures import METHOD_NAMES

if TYPE_CHECKING:
    from tui.views.summaries import Summary

# In the order in which they are sorted. A test that has none of them comes last.
RESULTS = {
    "failed": pgettext("a test's result", "Failed"),
    "unfinished": _("Unfinished"),
    "passed": pgettext("a test's result", "Passed"),
}
_LEAST_TYPED = 4  # letters of a result's name, or "fa" would find every failure
_JUDGING_S = 0.5


@dataclass(frozen=True)
class Query:
    words: str = ""
    only: str = "all"  # or a key of RESULTS, or a kind
    order: str = "-number"  # a sign, and then "result" or a field of SearchEntry


@dataclass(frozen=True)
class Found:
    tests: Sequence[SearchEntry] = ()
    unjudged: Sequence[SearchEntry] = ()  # their verdicts may yet change what is listed


class Finder:
    """A verdict is calculated, never stored. So a search answers at once from the verdicts that
    are known, and names the tests that `judge` has still to look at."""

    def __init__(self, record: Record, kinds: Sequence[Kind]) -> None:
        self._record, self._kinds = record, kinds
        self._unfinished_tests = UnfinishedTests(record)
        self._head: object = None
        self._verdicts: dict[str, tuple[object, str]] = {}  # each with the head that it was for
        self._listed: dict[str, list[SearchEntry]] = {}  # by filter
        self._with_a_requirement: set[str] | None = None

    def outdate(self) -> None:
        """Read the record again. A verdict stands until the test has been judged again."""
        self._listed, self._with_a_requirement, self._head = {}, None, None

    def find(self, query: Query) -> Found:
        self._head = self._head or self._record.head()
        by, descending = query.order[1:], query.order[0] == "-"
        words = folded(query.words).split()
        named = {word: result for word in words if (result := _result_named(word))}
        tests = self._entries("all" if query.only in ("passed", "failed") else query.only)
        tests = matching(tests, " ".join(set(words) - set(named)), METHOD_NAMES)
        unjudged: list[SearchEntry] = []
        results: dict[str, str] = {}
        by_verdict = by == "result" or {query.only, *named.values()} & {"passed", "failed"}
        if by_verdict or named:
            results = self._results()
            unjudged = self._unjudged(tests, results) if by_verdict else []
        if query.only in ("passed", "failed"):
            tests = [each for each in tests if results.get(each.id) == query.only]
        for word, result in named.items():  # it may be part of a lot's name too
            in_text = {each.id for each in matching(tests, word, METHOD_NAMES)}
            tests = [e for e in tests if e.id in in_text or results.get(e.id) == result]
        if by != "result":
            return Found(ordered(tests, by, METHOD_NAMES, descending=descending), unjudged)
        places = {name: place for place, name in enumerate([*RESULTS, ""])}
        tests.sort(key=lambda each: places[results.get(each.id, "")], reverse=descending)
        return Found(tests, unjudged)

    def procedures(self, tests: Sequence[SearchEntry]) -> list[Procedure]:
        with self._record.reading():
            return [find_procedure(self._record, each.id) for each in tests]

    def judge(
        self, tests: Sequence[SearchEntry], summary: "Callable[[Procedure], Summary]"
    ) -> None:
        """As many of them as take a moment, and at least one."""
        head, until = self._head, time.monotonic() + _JUDGING_S
        for each in tests:
            self._verdicts[each.id] = head, summary(find_procedure(self._record, each.id)).verdict
            if time.monotonic() > until:
                return

    def _entries(self, only: str) -> list[SearchEntry]:
        listed = self._listed
        if only not in listed:
            if only == "unfinished":
                listed[only] = self._unfinished_tests.find(self._kinds)
            else:
                listed[only] = entries(self._record, self._kinds if only == "all" else [Kind(only)])
        return listed[only]

    def _results(self) -> dict[str, str]:
        judged = {key: verdict for key, (_head, verdict) in self._verdicts.copy().items()}
        return judged | {each.id: "unfinished" for each in self._entries("unfinished")}

    def _unjudged(self, tests: Sequence[SearchEntry], results: dict[str, str]) -> list[SearchEntry]:
        if (required := self._with_a_requirement) is None:
            kinds = [kind for kind, rules in RULES.items() if rules.passes_or_fails]
            required = self._with_a_requirement = with_a_requirement(self._record, kinds)
        return [
            each
            for each in tests
            if each.id in required
            and results.get(each.id) != "unfinished"
            and (each.id not in self._verdicts or self._verdicts[each.id][0] != self._head)
        ]


def _result_named(word: str) -> str | None:
    for result, name in RESULTS.items():
        if word == folded(name) or (len(word) >= _LEAST_TYPED and result.startswith(word)):
            return result
    return None
