"""Sheets of ageing results, in °C and hours. Columns have equal lengths and the file's order."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from gettext import gettext as _

from db.sheets.cells import DASHES, outcome, quoted, tidy, unreadable, word
from db.sheets.contents import ENDINGS, is_mark
from db.sheets.exposure import note_exposure
from db.sheets.free_text import BASELINE
from db.sheets.outcomes import responses_in
from db.sheets.source import Sheet, Source
from db.sheets.table import Table
from db.sheets.tallies import check_sums, check_total, counts_in, shares_in
from db.sheets.unused_columns import account_for_ageing

PULLS = ("temperature_c", "hours", "tested", "failed")
PULL_FALLBACKS = (
    ("temperature_c", "hours", "failed", "passed"),
    ("temperature_c", "hours", "tested", "passed"),
    ("temperature_c", "hours", "tested", "percent"),
)
_LIFE_TIMES = ("temperature_c", "start_h", "end_h", "count")
_ITEMS = ("temperature_c", "hours", "status")
LIFE_SHAPES = (PULLS, _LIFE_TIMES)
LIFE_FALLBACKS = (*PULL_FALLBACKS, _LIFE_TIMES[:3], _ITEMS)
LIFE_EXTRAS = ("count", "passed")
DEGRADATION = ("temperature_c", "hours", "value")

_STILL_GOOD = dict.fromkeys((*DASHES, "na", "inf", "∞", "*"), math.inf)
_UNHEATED = re.compile(r"(?i)|[-—/]|n/?a|none|r\.?t\.?|room( temp\w*)?|ambient|室温|常温")
_CENSORED = re.compile(r"(?i)censored|suspen|surviv|running|删失|截尾")


@dataclass(frozen=True)
class Pulls(Sheet):
    rows: tuple[int, ...]
    temperature_c: tuple[float, ...]
    hours: tuple[float, ...]
    tested: tuple[int, ...]
    failed: tuple[int, ...]


@dataclass(frozen=True)
class LifeTimes(Sheet):
    rows: tuple[int, ...]
    temperature_c: tuple[float, ...]
    start_h: tuple[float, ...]
    end_h: tuple[float, ...]  # equal to the start for an exact time; infinite if still good
    count: tuple[int, ...]


@dataclass(frozen=True)
class Degradation(Sheet):
    rows: tuple[int, ...]
    temperature_c: tuple[float, ...]
    hours: tuple[float, ...]
    value: tuple[float, ...]
    unit: str  # of the value


def read_life(source: Source, baseline_c: float | None = None) -> Pulls | LifeTimes:
    """A row at hour 0 with no temperature is put at `baseline_c`, or else at the lowest."""
    table = Table(source, *LIFE_SHAPES, optional=LIFE_EXTRAS, fallbacks=LIFE_FALLBACKS)
    if table.shape == _ITEMS:
        return _items_in(table)
    if "end_h" in table.shape:
        return _life_times_in(table)
    pulls = pulls_in(table, baseline_c)
    note_exposure(table, pulls.hours)
    return replace(pulls, notes=table.notes)


def read_degradation(source: Source, baseline_c: float | None = None) -> Degradation:
    """A row at hour 0 with no temperature is put at `baseline_c`, or else at the lowest."""
    table = Table(source, DEGRADATION, optional=["unit"])
    celsius, hours = _conditions(table, baseline_c)
    keys = list(zip(celsius, hours, strict=True))
    account_for_ageing(table, keys)  # first, since two parameters may also have two units
    values, unit = table.measures("value")
    note_exposure(table, hours)
    return Degradation(table.notes, table.rows, celsius, hours, values, unit)


def pulls_in(table: Table, baseline_c: float | None = None) -> Pulls:
    celsius, hours = _conditions(table, baseline_c)
    tested, failed = _counts(table)
    for row, size, failures in zip(table.rows, tested, failed, strict=True):
        if not size:
            raise table.error(row, _("nothing was tested. Give --skip-row {row}.").format(row=row))
        if not 0 <= failures <= size:
            cause = _("more items failed ({failed}) than were tested ({tested}).")
            if failures < 0:
                cause = _("more items passed than were tested.")
            raise table.error(row, cause.format(failed=failures, tested=size))
    check_total(table, tested)
    if "passed" not in table.shape:
        check_sums(table, "passed", [n - k for n, k in zip(tested, failed, strict=True)])
    if table.has("count"):
        table.drop_role("count")
    account_for_ageing(table, list(zip(celsius, hours, strict=True)))
    return Pulls(table.notes, table.rows, celsius, hours, tested, failed)


def _counts(table: Table) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """How many were tested, and how many failed."""
    if "tested" not in table.shape:
        failed, passed = counts_in(table, "failed"), counts_in(table, "passed")
        return tuple(a + b for a, b in zip(failed, passed, strict=True)), failed
    table.unmerge("tested")
    tested = table.counts("tested")
    if "passed" in table.shape:
        return tested, tuple(n - k for n, k in zip(tested, table.counts("passed"), strict=True))
    # An empty cell may be a pull that is still to come, so it is never read as no failures.
    return tested, shares_in(table, tested) if "percent" in table.shape else table.counts("failed")


def _conditions(
    table: Table, baseline_c: float | None
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Each row's temperature and time."""
    unaged = {text for text in set(table.raw("hours")) if BASELINE.fullmatch(tidy(text))}
    if unaged:
        table.rewrite("hours", ("0" if text in unaged else text for text in table.raw("hours")))
    table.unmerge("hours")
    hours, texts = table.hours("hours"), table.raw("temperature_c")
    nameless = {
        t for t in set(texts) if _UNHEATED.fullmatch(tidy(t)) or BASELINE.fullmatch(tidy(t))
    }
    # Under a temperature's own hour 0, an empty cell continues that block.
    baseline: set[int] = set()
    for at, text in enumerate(texts if nameless else ()):
        continued = at and not text and not hours[at - 1] and at - 1 not in baseline
        if text in nameless and not hours[at] and not continued:
            baseline.add(at)
    given = [text for text in texts if text not in nameless]
    if not baseline or not given:
        return _celsius(table), hours
    # They borrow a temperature while the column is read, which no row under them may inherit.
    for at in baseline:
        if at + 1 not in baseline and texts[at + 1 : at + 2] == ("",):
            raise table.cell_error("temperature_c", at + 1, _("the cell is empty."))
    merged = 2 * (texts.count("") - len(baseline)) >= len(texts) - len(baseline)
    table.rewrite(
        "temperature_c", (given[0] if at in baseline else t for at, t in enumerate(texts))
    )
    table.unmerge("temperature_c", surely=merged)
    celsius = table.celsius()
    at_c = min(celsius) if baseline_c is None else baseline_c
    text = _("rows at hour 0 with no temperature are read as the baseline, at {degrees:g} °C.")
    table.note(table.rows[min(baseline)], text.format(degrees=at_c))
    return tuple(at_c if at in baseline else each for at, each in enumerate(celsius)), hours


def _celsius(table: Table) -> tuple[float, ...]:
    table.unmerge("temperature_c")
    return table.celsius()


def _items_counted(table: Table) -> tuple[int, ...]:
    counts = table.counts("count") if table.has("count") else (1,) * len(table.rows)
    check_total(table, counts)
    return counts


def _life_times_in(table: Table) -> LifeTimes:
    celsius, counts = _celsius(table), _items_counted(table)
    starts, ends = table.hours("start_h", {"*": 0.0}), table.hours("end_h", _STILL_GOOD)
    for row, start, end in zip(table.rows, starts, ends, strict=True):
        if end < start:
            raise table.error(row, _("the end is before the start."))
    account_for_ageing(table, [*zip(celsius, map(math.isinf, ends), strict=True)])
    return LifeTimes(table.notes, table.rows, celsius, starts, ends, counts)


def _items_in(table: Table) -> Pulls | LifeTimes:
    """A row for each item, with its time and whether it had failed."""
    celsius, hours = _conditions(table, None)
    counts, failed = _items_counted(table), _failures(table)
    account_for_ageing(table, list(zip(celsius, failed, strict=True)))
    keys = list(zip(celsius, hours, strict=True))
    if not _were_pulled(table, keys, failed):
        ends = tuple(time if ended else math.inf for time, ended in zip(hours, failed, strict=True))
        table.note(
            table.heading_row,
            _("each time is read as that of a failure, or as the last at which the item was good."),
        )
        return LifeTimes(table.notes, table.rows, celsius, hours, ends, counts)
    tested: Counter[tuple[float, float]] = Counter()
    failures = tested.copy()
    rows: dict[tuple[float, float], int] = {}
    for key, row, count, ended in zip(keys, table.rows, counts, failed, strict=True):
        tested[key] += count
        failures[key] += count * ended
        rows[key] = rows.get(key, row)
    table.note(
        table.heading_row,
        _(
            "each row is read as an item tested at a pull, which may have failed at any "
            "time before."
        ),
    )
    degrees, times = zip(*rows, strict=True)
    return Pulls(
        table.notes,
        tuple(rows.values()),
        degrees,
        times,
        tuple(tested.values()),
        tuple(failures.values()),
    )


def _were_pulled(table: Table, keys: list[tuple[float, float]], failed: tuple[int, ...]) -> bool:
    """At a pull, good and failed items share a time. In a life test, few do."""
    words = set(table.texts("status"))
    if any(
        _CENSORED.search(text) or word(text) in ("c", "s")
        for text in (*words, table.heading("status"))
    ):
        return False
    both = {k for k, ended in zip(keys, failed, strict=True) if ended} & {
        k for k, ended in zip(keys, failed, strict=True) if not ended
    }
    return len(both) > len({degrees for degrees, _hours in both}) or (
        2 * len(set(keys)) <= len(keys) and any(ENDINGS.get(word(text)) == 2 for text in words)
    )


def _failures(table: Table) -> tuple[int, ...]:
    if table.source.response is not None:
        return responses_in(table, "status")
    heading = table.heading("status")
    reverse = bool(_CENSORED.search(heading)) and not re.search(r"(?i)fail|失效", heading)
    if any(map(is_mark, set(table.texts("status")))):
        legend = " ".join(text for _row, text in table.remarks())
        if re.search(
            r"(?i)\bcens(or|oring)?\b|[01] ?[=:] ?(fail|cens|susp)", f"{heading} {legend}"
        ) and not re.search(r"(?i)1 ?[=:] ?fail|0 ?[=:] ?(cens|susp)", f"{heading} {legend}"):
            cause = _("{heading} does not say which mark is a failure. Give it with --response.")
            raise table.error(table.heading_row, cause.format(heading=quoted(heading)))
        reverse = reverse and not re.search(r"(?i)0 ?[=:] ?(cens|susp)", heading)
        text = _("under {heading}, {mark} is read as a failure. If not so, give --response.")
        table.note(table.heading_row, text.format(heading=quoted(heading), mark=int(not reverse)))

    def read(text: str) -> int:
        if word(text) in ENDINGS:
            return int(ENDINGS[word(text)] == 1)
        if is_mark(text):
            return outcome(text) ^ reverse
        raise unreadable(
            text, _("{text} is not failed or censored. Give --response the word for a failure.")
        )

    return table.values("status", read)
