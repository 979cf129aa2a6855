"""Finding tests and studies among thousands, by their headings."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from db.procedures import Kind
from db.record import Record, to_json

# An assessment's runs are reached through it.
_LISTED = "parent IS NULL AND id NOT IN (SELECT procedure FROM withdrawals)"
# One that came from a file goes on at its own bench, if anywhere.
_NOT_ENDED = """id NOT IN (SELECT procedure FROM imports) AND coalesce((
    SELECT e.kind = 'reopened' FROM events e WHERE e.procedure = procedures.id
    AND e.kind IN ('ended', 'reopened', 'abandoned') ORDER BY e.entry DESC LIMIT 1), 1)"""
_DIGITS = re.compile(r"\d+")


class SearchEntry(NamedTuple):
    """As much of a procedure as is searched and sorted by."""

    id: str
    number: int
    started: float
    day: str  # local
    method: str  # a run's design, or else the kind
    product: str
    lot: str
    operator: str
    kind: str


def entries(record: Record, kinds: Sequence[Kind], *, not_ended: bool = False) -> list[SearchEntry]:
    """Newest first. An assessment that has reached its conclusion has not `ended`."""
    # Spoilt settings are left for whoever reads that procedure, and can then name it.
    sql = f"""
        SELECT id, number, at, coalesce(date(at, 'unixepoch', 'localtime'), ''),
            iif(kind IN (?, ?) AND json_valid(settings), json_extract(settings, '$.design'), kind),
            product, lot, operator, kind
        FROM procedures NOT INDEXED WHERE kind IN ({", ".join("?" * len(kinds))})
            AND {_LISTED} AND {_NOT_ENDED if not_ended else 1} ORDER BY number DESC"""
    with record.reading() as db:
        rows = db.execute(sql, [Kind.SENSITIVITY, Kind.FIXED_LEVEL, *kinds]).fetchall()
    return list(map(SearchEntry._make, rows))


def matching(
    listed: Sequence[SearchEntry], typed: str, methods: Mapping[str, str]
) -> list[SearchEntry]:
    """Those that hold every word. `#12` is that number alone. `methods` has their shown names."""
    if not (words := folded(typed).split()):
        return list(listed)
    names = {method: folded(name) for method, name in methods.items()}
    found = [
        (e, f"{folded(e.lot)} {folded(e.product)} {folded(e.operator)} {names.get(e.method, '')}")
        for e in listed
    ]
    for word in words:
        number = int(word.lstrip("#")) if re.fullmatch(r"#?[0-9]{1,15}", word) else None
        dated = len(word) >= 4  # or "2" would find every year
        found = [
            (each, text)
            for each, text in found
            if word in text or each.number == number or (dated and each.day.startswith(word))
        ]
    return [each for each, _text in found]


def ordered(
    listed: Sequence[SearchEntry], by: str, methods: Mapping[str, str], *, descending: bool
) -> list[SearchEntry]:
    """`by` names a field. Lot 9 comes before lot 10, and equals stay as they were."""
    place = SearchEntry._fields.index(by)
    if by in ("number", "started"):
        return sorted(listed, key=lambda each: each[place], reverse=descending)
    names = methods if by == "method" else {}

    def key(each: SearchEntry) -> str:
        name = str(each[place])
        return _in_counting_order(names.get(name, name))

    return sorted(listed, key=key, reverse=descending)


def with_a_requirement(record: Record, kinds: Sequence[Kind]) -> set[str]:
    """The procedures that can pass or fail: all of these kinds, and any that has a product."""
    sql = (
        "SELECT id FROM procedures WHERE kind IN (SELECT value FROM json_each(?)) "
        "UNION ALL SELECT procedure FROM products_used"
    )
    with record.reading() as db:
        rows = db.execute(sql, [to_json(kinds)]).fetchall()
    return {key for (key,) in rows}


def last_change(record: Record, procedure: str) -> int:
    """The latest entry among the events and outcomes of a procedure and its runs."""
    family = "procedure IN (SELECT id FROM procedures WHERE id = ?1 OR parent = ?1)"
    latest = (
        f"coalesce((SELECT max(entry) FROM {table} WHERE {family}), 0)"
        for table in ("events", "outcomes")
    )
    (row,) = record.rows(f"SELECT max({', '.join(latest)}) AS entry", [procedure])
    return int(row["entry"])


@lru_cache(maxsize=50_000)
def folded(text: str) -> str:
    """An input method types full-width letters and digits."""
    return unicodedata.normalize("NFKC", text).casefold()


@lru_cache(maxsize=50_000)
def _in_counting_order(text: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), folded(text))
