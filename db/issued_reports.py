"""The reports that were issued, and what has been added to their tests since."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from db.connection import connect, named_faults
from db.record import Record, Row, Value, to_json
from db.row_check import procedure_tables
from db.studies.schedule import LATEST_PULL

_AMONG = "IN (SELECT value FROM json_each(?))"
_IN_FORCE = "NOT EXISTS (SELECT 1 FROM issued_reports n WHERE n.replaces = r.sha256)"
# For each table: the column that dates the work, and the rows that count. A reason marks a
# correction, except on a load or a pull, where it may excuse a departure from the plan.
_WORK = {
    "shots": ("at", "true"),
    "observations": ("at", "reason = ''"),
    "inspections": ("at", "reason = ''"),
    "results": ("at", "reason = ''"),
    "loads": ("loaded_at", "true"),
    "pulls": ("pulled_at", LATEST_PULL),
}


@dataclass(frozen=True)
class IssuedReport:
    number: str
    revision: str
    at: float
    approver: str
    particulars: Mapping[str, str] = field(default_factory=dict)
    replaces: str | None = None  # the hash of that report's file
    reason: str = ""
    file: str = ""
    sha256: str = ""


@dataclass(frozen=True)
class ChangeSinceIssue:
    """What was added to one test after a report on it had read it."""

    number: int
    rows: int
    withdrawn: bool


def add_issued(
    record: Record, report: IssuedReport, subjects: Sequence[str], counts: Mapping[str, int]
) -> None:
    """`counts` gives the `row_counts` of every test that it rests on, including `subjects`."""
    rows: list[tuple[str, Row]] = [
        ("issued_reports", {**vars(report), "particulars": to_json(report.particulars)})
    ]
    for test, count in counts.items():
        row = {"report": report.sha256, "test": test, "subject": test in subjects}
        rows.append(("issued_tests", {**row, "row_count": count}))
    record.append_all(rows)


def issued_reports(record: Record, *, number: str | None = None) -> list[IssuedReport]:
    """Oldest first, the replaced ones too."""
    return _select(record, "?1 IS NULL OR number = ?1", number)


def holds_issued_reports(path: Path) -> bool:
    """Looks without opening the file as a Record, which would migrate an old one."""
    with closing(connect(path, create=False)) as connection, named_faults(path):
        sql = "SELECT 1 FROM sqlite_master WHERE name = 'issued_reports'"
        if not connection.execute(sql).fetchone():
            return False
        return bool(connection.execute("SELECT 1 FROM issued_reports").fetchone())


def issued_as(record: Record, sha256: str) -> IssuedReport | None:
    return next(iter(_select(record, "sha256 = ?", sha256)), None)


def replacement_of(record: Record, report: IssuedReport) -> IssuedReport | None:
    return next(iter(_select(record, "replaces = ?", report.sha256)), None)


def reports_in_force(record: Record, tests: Sequence[str] | None = None) -> list[IssuedReport]:
    """Those that nothing has replaced: all, or those that rest on any of these tests."""
    if tests is None:
        return _select(record, _IN_FORCE)
    resting = f"sha256 IN (SELECT report FROM issued_tests WHERE test {_AMONG})"
    return _select(record, f"{resting} AND {_IN_FORCE}", to_json(tests))


def subjects_of(record: Record, report: IssuedReport) -> dict[str, int]:
    """The short number of each test that it reports on, by id."""
    return {row["id"]: row["number"] for row in _tests(record, report) if row["subject"]}


def row_counts(record: Record, tests: Sequence[str], up_to: int = 2**62) -> dict[str, int]:
    """How many rows each test had at the entry `up_to`.

    Rows are only ever added, and a merge copies them all, so a count identifies one state of a
    test in any record.
    """
    counts = dict.fromkeys(tests, 0)
    for table in _history_tables(record):
        for row in record.rows(
            f"SELECT procedure, count(*) AS count FROM {table} "
            f"WHERE procedure {_AMONG} AND +entry <= ? GROUP BY procedure",
            [to_json(tests), up_to],
        ):
            counts[row["procedure"]] += row["count"]
    return counts


def changes_since(record: Record, report: IssuedReport) -> list[ChangeSinceIssue]:
    tests = _tests(record, report)
    now = row_counts(record, [row["id"] for row in tests])
    return [
        ChangeSinceIssue(row["number"], added, bool(row["withdrawn"]))
        for row in tests
        if (added := now[row["id"]] - row["row_count"]) > 0
    ]


def uncopied(record: Record, other: Record) -> Iterator[IssuedReport]:
    """The other record's reports on tests that are here, each after the one that it replaces."""
    coming = set[str]()
    for report in issued_reports(other):
        ids = [row["id"] for row in _tests(other, report)]
        here = record.rows(f"SELECT 1 FROM procedures WHERE id {_AMONG}", [to_json(ids)])
        before = report.replaces
        follows = before is None or before in coming or issued_as(record, before)
        if len(here) == len(ids) and follows and not issued_as(record, report.sha256):
            coming.add(report.sha256)
            yield report


def copy_issued(record: Record, other: Record) -> None:
    for report in list(uncopied(record, other)):
        tests = _tests(other, report)
        counts = {row["id"]: row["row_count"] for row in tests}
        add_issued(record, report, [row["id"] for row in tests if row["subject"]], counts)


def last_measured(record: Record, tests: Sequence[str]) -> float | None:
    """When work on these tests was last done. Correcting an entry does not count as work."""
    times = []
    for table, (time, condition) in _WORK.items():
        sql = f"SELECT max({time}) AS at FROM {table} r WHERE procedure {_AMONG} AND {condition}"
        times.append(record.rows(sql, [to_json(tests)])[0]["at"])
    return max(filter(None, times), default=None)


def stored_texts(record: Record, tests: Sequence[str]) -> Iterator[str]:
    """Every text in these tests' rows, and so all that people typed for them. No photographs."""
    keys = {"procedures": "id", **dict.fromkeys(procedure_tables(record), "procedure")}
    for table, key in keys.items():
        with record.reading() as db:
            columns = [name for name, kind in db[table].columns_dict.items() if kind is str]
        listed = ", ".join(f'"{name}"' for name in columns if name != "base64")
        sql = f"SELECT DISTINCT {listed} FROM {table} WHERE {key} {_AMONG}"
        for row in record.rows(sql, [to_json(tests)]):
            yield from (value for value in row.values() if isinstance(value, str))


def _history_tables(record: Record) -> list[str]:
    return [table for table in procedure_tables(record) if table != "imports"]


def _tests(record: Record, report: IssuedReport) -> list[Row]:
    return record.rows(
        "SELECT id, number, subject, row_count, "
        "EXISTS (SELECT 1 FROM withdrawals WHERE procedure = p.id) AS withdrawn "
        "FROM issued_tests t JOIN procedures p ON p.id = test WHERE report = ? ORDER BY t.entry",
        [report.sha256],
    )


def _select(record: Record, condition: str, *values: Value) -> list[IssuedReport]:
    rows = record.rows(f"SELECT * FROM issued_reports r WHERE {condition} ORDER BY entry", values)
    for row in rows:
        del row["entry"]
        row["particulars"] = json.loads(row["particulars"])
    return [IssuedReport(**row) for row in rows]
