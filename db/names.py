"""Names that the record holds already, to complete what is being typed."""

from db.record import Record

# An exact match comes first, so that a whole name is not taken for the start of a longer one.
_BEGINNING = (
    "SELECT name FROM ({names}) WHERE lower(substr(name, 1, length(?))) = lower(?) "
    "ORDER BY name = ? DESC, at DESC LIMIT 1"
)


def product_names(record: Record, typed: str) -> list[str]:
    names = "SELECT product AS name, at FROM procedures UNION ALL SELECT name, at FROM products"
    return _beginning_with(record, names, typed)


def lot_names(record: Record, typed: str) -> list[str]:
    return _beginning_with(record, "SELECT lot AS name, at FROM procedures", typed)


def _beginning_with(record: Record, names: str, typed: str) -> list[str]:
    query = _BEGINNING.format(names=names)
    return [row["name"] for row in record.rows(query, [typed] * 3)]
