"""Products' revisions, and the one that each test used."""

from dataclasses import dataclass

from db.record import Record, Row


@dataclass(frozen=True)
class ProductRow:
    name: str
    revision: int
    at: float
    operator: str
    reason: str
    definition: str  # JSON


def add_product(record: Record, row: ProductRow) -> None:
    record.append("products", vars(row))


def product_rows(record: Record) -> list[ProductRow]:
    """Each product's revisions come in order, so that the last is the one in force."""
    columns = ", ".join(ProductRow.__annotations__)
    sql = f"SELECT {columns} FROM products ORDER BY revision, at, definition"
    return [ProductRow(**row) for row in record.rows(sql)]


def products_lacking(record: Record, other: Record) -> list[ProductRow]:
    """The revisions that a merge would bring from the other record."""
    known = {(row.revision, row.definition) for row in product_rows(record)}
    return [row for row in product_rows(other) if (row.revision, row.definition) not in known]


def add_product_used(record: Record, procedure: str, revision: int, definition: str) -> None:
    row: Row = {"procedure": procedure, "revision": revision, "definition": definition}
    record.append("products_used", row)


def product_used(record: Record, procedure: str) -> tuple[str, int] | None:
    """The revision's definition, and its number."""
    for row in record.rows("SELECT * FROM products_used WHERE procedure = ?", [procedure]):
        return row["definition"], row["revision"]
    return None
