"""Recognising a row of totals, by its label or by its sums."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from db.sheets.cells import DASHES, BadCell, outcome, quantity, tidy

TOTAL = re.compile(
    r"(((grand|sub)[ -]?)?(totals?|sums?|mean|average)\b|gesamt\b|summe\b"
    r"|σ|∑|[合总小共累] ?计|总和|总数|汇总|平均值?|均值) ?(\(.*\))? ?:?",
    re.IGNORECASE,
)
# The title of what a logger puts under its readings.
SECTION = re.compile(r"(?i)\W*(statistics|summary|alarms|events|annotations|统计信息|报警记录)\W*")
# These may also be the name of a lot or a person.
SUMMARY = re.compile(
    r"(min(imum)?|max(imum)?|avg|median|mkt|sd|std\.? ?dev\w*|standard deviation|标准差"
    r"|最[大小高低]值)"
    r"\.? ?(\(.*\))? ?:?",
    re.IGNORECASE,
)
_OF_A_GROUP = re.compile(r"(.+?) ?((sub)?total|[合总小]计|汇总)", re.IGNORECASE)


def subtotals(texts: Collection[str]) -> set[str]:
    """The texts that are another of them with a word for a total, as Excel's "A Total" is."""
    return {
        text
        for text in texts
        if not text[-1:].isdigit()
        and (found := _OF_A_GROUP.fullmatch(text.strip()))
        and found[1] in texts
    }


def ends_in_sums(columns: Iterable[Sequence[str]]) -> bool:
    """Whether each column's last cell is empty or the sum of the rest, and one is a true sum."""
    summed = False
    for *above, last in columns:
        if tidy(last) in DASHES:
            continue
        try:
            total, cells = _number(last), Counter(above)
            terms = [count * _number(text) for text, count in cells.items()]
        except BadCell:
            return False
        if not math.isclose(total, math.fsum(terms)):
            return False
        summed = summed or total > max(map(_number, cells), default=math.inf)
    return summed


def _number(text: str) -> float:
    try:
        return quantity(text, ".")[0]
    except BadCell:
        return outcome(text)
