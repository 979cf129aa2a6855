"""Which items this bench has used, and which it used last."""

import json
from functools import lru_cache

from db.procedures import Procedure
from db.record import Record
from db.sheets.cells import tidy
from db.shots import Shot, items_used, shots


def mark_last_shot(record: Record, run: Procedure, number: int) -> None:
    with record.writing() as db:
        db.execute(
            "INSERT OR REPLACE INTO fixture VALUES (?, ?, ?)", [run.simulated, run.id, number]
        )


def last_shot(record: Record, *, simulated: bool) -> tuple[str, Shot] | None:
    """The id of the run that was last shot at here, and that shot."""
    for row in record.rows("SELECT run, shot FROM fixture WHERE simulated = ?", [simulated]):
        return row["run"], shots(record, row["run"])[row["shot"] - 1]
    return None


def earlier_use(record: Record, run: Procedure, item: str) -> tuple[int, int] | None:
    """The short number of the run, and of the shot, that used this item of the same lot."""
    if not item:
        return None
    # SQL cannot compare names as `same_name` does, so first find the product's spellings.
    products = (row["product"] for row in record.rows("SELECT DISTINCT product FROM procedures"))
    spellings = [product for product in products if same_name(product, run.product)]
    for other in record.rows(
        "SELECT id, number, lot FROM procedures WHERE product IN (SELECT value FROM json_each(?)) "
        "AND simulated = ? AND id NOT IN (SELECT procedure FROM withdrawals) ORDER BY number",
        [json.dumps(spellings), run.simulated],
    ):
        if same_name(other["lot"], run.lot):
            for number, used in items_used(record, other["id"]).items():
                if same_name(used, item):
                    return other["number"], number
    return None


def same_name(one: str, other: str) -> bool:
    """Whether two names are equal apart from case, full-width forms and spare spaces."""
    return one == other or _folded(one) == _folded(other)


@lru_cache(maxsize=16384)  # the same products and lots are compared at every shot
def _folded(name: str) -> str:
    return tidy(name).casefold()
