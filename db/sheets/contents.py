"""What a column's cells are like, judged from its first rows."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, islice, pairwise

from db.sheets.cells import DASHES, is_outcome, spellings, tidy, unit_after, word
from db.sheets.times import has_clock, has_date, named_zone, serial_moment, zones_in
from db.sheets.units import hours_in, is_unit

FRACTION = re.compile(r"(\d{1,7}) ?(?:/|of|out of) ?(\d{1,7})")
DOTTED_CLOCK = re.compile(r"\d\d?\.\d\d\.\d\d")
TICKS = re.compile(r"[xXoO×○√✓✔*|/Il正 ]+")
# How an item's life ended: 1 if it failed, 0 if it was still running, and 2 if it passed a test.
ENDINGS = spellings(
    {
        1: "failed fail failure f dead event exact ng 失效 故障 不合格",
        0: "censored censor rightcensored c s suspended suspension survived running runout "
        "unfailed notfailed stillgood removed withdrawn alive 删失 截尾 右删失 未失效 完好",
        2: "pass passed p ok good 合格 通过",
    }
)


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """With or without a unit."""
    unit = unit_after(text)
    return unit is not None and (not unit or is_unit(unit))


@lru_cache(maxsize=4096)
def is_mark(text: str) -> bool:
    """Whether it is an outcome, as a word, a sign or a digit."""
    return is_outcome(text) or bool(re.fullmatch(r"[01]([.,]0*)?", tidy(text)))


def is_plain_outcome(text: str) -> bool:
    """Whether a cell names an outcome outright. Yes, no, 1 and 0 could mean anything."""
    answers = ("yes", "no", "y", "n", "true", "false", "是", "否", "ja", "nein", "oui", "non")
    return is_outcome(text) and word(text) not in answers


def is_count(text: str) -> bool:
    return bool(re.fullmatch(r"\d[\d, ]{0,12}(\.0*)?", tidy(text)) or TICKS.fullmatch(text))


def is_time(text: str) -> bool:
    return has_clock(text) or has_date(text) or serial_moment(text.strip()) is not None


def is_datum(text: str) -> bool:
    return is_number(text) or is_outcome(text) or is_time(text) or bool(FRACTION.fullmatch(text))


def are_words(texts: Sequence[str]) -> bool:
    """Whether these cells look like headings. "No." and "Go" count as words."""
    return not any(is_number(text) or is_time(text) for text in texts)


def filled(cells: Sequence[str]) -> list[str]:
    return [text for text in map(str.strip, cells) if text not in DASHES]


def as_line(cells: Sequence[str]) -> str:
    """A row as one text, in the form that `free_text` searches."""
    return " | ".join(filled(cells))


def filled_down(cells: Iterable[str]) -> tuple[str, ...]:
    """With each empty cell read as the one above it."""
    return tuple(accumulate(cells, lambda above, text: text or above))


def mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    """Whether most filled cells pass the test. The rest may be totals, remarks or slips."""
    texts = list(islice((text for text in map(str.strip, cells) if text not in DASHES), 40))
    return bool(texts) and 2 * sum(bool(test(text)) for text in texts) > len(texts)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells count up like shot or sample numbers, perhaps starting again."""
    numbers = [int(text) for text in filled(cells) if text.isdecimal() and len(text) < 12]
    steps = [after == before + 1 for before, after in pairwise(numbers)]
    return bool(steps) and 5 * sum(steps) >= 4 * len(steps)


def fits(role: str, cells: Sequence[str]) -> bool:
    """Whether these cells could be the column with this role."""
    texts = filled(cells)
    match role:
        case "temperature_c":  # a probe may be open for most of a log
            return any(map(is_number, texts[:200])) and not mostly(is_time, texts)
        case "hours" | "start_h" | "end_h":
            return mostly(
                lambda t: (
                    (t == "*" and role != "hours")
                    or (is_number(t) and hours_in(unit_after(t) or "h"))
                ),
                texts,
            )
        case "stimulus" | "value" | "usage" | "first_level" | "step" | "percent":
            return mostly(is_number, texts)
        case "responses" | "nonresponses" | "failed" | "passed":
            return mostly(is_count, texts)
        case "tested" | "count":
            return mostly(is_count, texts) and not (len(texts) > 4 and counts_up(texts))
        case "response":
            return mostly(is_mark, texts) or (
                mostly(lambda text: not is_datum(text), texts) and len(set(texts[:10])) <= 3
            )
        case "status":
            return mostly(lambda text: is_mark(text) or word(text) in ENDINGS, texts)
        case "sequence":
            return mostly(lambda text: re.fullmatch(r"([^\s,;-][\s,;-]*){5,}", text), texts) and (
                mostly(lambda text: len(set(text.lower()) - set(" ,;")) <= 2, texts)
            )
        case "time" | "date":
            return mostly(lambda text: is_time(text) or DOTTED_CLOCK.fullmatch(text), texts)
        case "half_day":
            return mostly(lambda text: word(text) in ("am", "pm", "上午", "下午"), texts)
        case "zone":  # and not a zone of an oven
            return mostly(lambda text: zones_in(text) or named_zone(text), texts)
        case "shot":
            return counts_up(texts)
        case "group" | "lot":
            return 2 < 2 * len(set(texts)) <= len(cells) and not mostly(is_outcome, texts)
        case "probe" | "chamber":
            return bool(texts) and not any(re.fullmatch(r"[+-]?\d+[.,]\d+", t) for t in texts)
    return bool(texts)
