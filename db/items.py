"""Finding the tests and studies that have an item of a given number."""

from db.fixture import same_name
from db.procedures import Procedure, find_procedure
from db.record import Record
from db.studies.bench_runs import sample_named

_NAMES = {
    "shots": "item",
    "shot_corrections": "item",
    "observations": "sample",
    "inspections": "sample",
}


def procedures_naming(record: Record, item: str) -> list[Procedure]:
    """The runs and durability tests that ever had an item of this number."""
    ids: set[str] = set()
    for table, column in _NAMES.items():
        sql = f"SELECT DISTINCT {column} AS name FROM {table} WHERE {column} != ''"
        for name in (row["name"] for row in record.rows(sql)):
            if same_name(name, item):
                sql = f"SELECT procedure FROM {table} WHERE {column} = ? AND {column} != ''"
                ids.update(row["procedure"] for row in record.rows(sql, [name]))
    return [find_procedure(record, each) for each in ids]


def studies_holding(record: Record, item: str) -> list[Procedure]:
    """The study of S3-17, or every study that has a sample 17."""
    if not (named := sample_named(item)):
        return []
    rows = record.rows(
        "SELECT procedure FROM containers JOIN procedures ON procedures.id = procedure, "
        "json_each(samples) AS sample WHERE sample.value = ?2 AND (?1 IS NULL OR number = ?1)",
        list(named),
    )
    return [find_procedure(record, row["procedure"]) for row in rows]
