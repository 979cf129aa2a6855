"""Each file in formats/ was written by the release that brought that format in, and never changes.

It has rows in every table, and a procedure of every kind:

    1 an up-down run, paused after nine shots: the third void, the ninth corrected to a no-fire
    2 Langlie    3 Neyer, ended early    4 fixed level    5 an assessment, with its runs 6 to 9
    10 durability    11 a study under way, one pull excluded    12 to 14: imported

Format 2's is format 1's, migrated, with these added:

    15 a targeted run of a product, with values, a note and a corrected serial number
    16 its follow-on, under way    17 durability, with a check and a photograph
    18 to 20 and a temperature log: withdrawn    R-1: an issued report on 12
"""

import csv
import io
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from controller.bench.runs import read_run
from controller.demo.rig import Rig
from controller.durability.conduct import read_test
from db.backup import rotate_backups
from db.record import Record
from tests.commands.records import tamper
from tests.controller.ageing.lab import Lab

FORMATS = Path(__file__).with_name("formats")
# They hold rows only from a migration or a reading until the next seal.
EMPTY_ONCE_SEALED = ("format_1_monitor", "unsealed_days", "unsealed_gaps")
format_1_only = pytest.mark.parametrize("kept", [FORMATS / "1.db"], ids=["1"])


@pytest.fixture(params=sorted(FORMATS.glob("*.db")), ids=lambda path: path.stem)
def kept(request):
    return request.param


@pytest.fixture
def db(kept, tmp_path):
    return Path(shutil.copy(kept, tmp_path / "record.db"))


def select(path, sql):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
        return connection.execute(sql).fetchall()


def test_opening_it_keeps_every_row_and_its_hashes(allfire, kept, db):
    Record(db).close()
    for (table,) in select(kept, "SELECT name FROM sqlite_master WHERE type = 'table'"):
        columns = select(kept, f"SELECT name FROM pragma_table_info('{table}')")
        sql = "SELECT {} FROM {}".format(", ".join(f'"{name}"' for (name,) in columns), table)
        assert select(kept, sql) or table in EMPTY_ONCE_SEALED, table
        assert set(select(kept, sql)) <= set(select(db, sql)), table
    ((head,),) = select(kept, "SELECT hash FROM audit ORDER BY entry DESC LIMIT 1")
    answer = allfire("verify", "--db", db, "--hash", head)
    assert answer.status == 0, answer.out


def test_it_ends_up_with_the_schema_of_a_new_record(db, tmp_path):
    """So a released migration cannot be edited unnoticed."""

    def schema(path):
        Record(path).close()
        return select(path, "SELECT name, sql FROM sqlite_master ORDER BY name")

    assert schema(db) == schema(tmp_path / "new.db")


def test_its_results_are_read_as_they_were_entered(allfire, db):
    def exported(key, *columns):
        rows = csv.DictReader(io.StringIO(allfire("export", key, "--db", db).out))
        return [" ".join(row[column] for column in columns) for row in rows]

    assert exported(1, "shot", "stimulus", "response") == [
        *("1 340 1", "2 320 1", "4 320 1", "5 300 0"),
        *("6 320 0", "7 340 0", "8 360 0", "9 380 0"),
    ]
    assert exported(10, "sample", "usage", "outcome") == [
        *("A 1000 survived", "B 1200 survived", "C 640 failed")
    ]
    assert exported(11, "temperature_c", "hours", "tested", "failed") == ["70 10 3 1"]
    listed = allfire("list", "--db", db).out
    for standing in ("电雷管 [A]", "8 of 20, paused", "10 of 30, ended", "passed", "under way"):
        assert standing in listed


@pytest.mark.parametrize("kept", [FORMATS / "2.db"], ids=["2"])
def test_what_format_2_added_is_read_as_it_was_entered(allfire, db):
    shots = allfire("export", 15, "--db", db).out
    for entered in ("SN-0001", "4.20", "引线松动 <b>", "-40"):
        assert entered in shots
    assert "EED-7" in allfire("products", "list", "--db", db).out
    assert "R-1" in allfire("report", "--list", "--db", db).out
    assert allfire("withdraw", "--db", db).out.count("withdrawn") >= 4
    assert "Wrong item" not in allfire("list", "--db", db).out
    with Record(db) as record:
        assert len(read_run(record, "16").with_earlier[0]) == 15
        assert [check.digits for check in read_test(record, "17").inspections] == ["1.20"]


def test_every_procedure_in_it_has_a_report(allfire, kept, db, tmp_path):
    page = tmp_path / "report.html"
    for key, product in select(kept, "SELECT id, product FROM procedures WHERE parent IS NULL"):
        answer = allfire("report", key, "--db", db, "-o", page, "--force")
        assert answer.status == 0, answer.err
        assert product in page.read_text(encoding="utf-8")


@format_1_only
def test_readings_from_format_1_are_said_to_be_sealed_late(allfire, db, tmp_path):
    assert "are not sealed" in allfire("verify", "--db", db, "--json").json["notes"][0]
    page = tmp_path / "report.html"
    printed = allfire("report", 11, "--db", db, "-o", page, "--json").json["hash"]
    assert "sealed into the audit trail only on" in page.read_text(encoding="utf-8")
    assert "only on" in allfire("verify", "--db", db, "--hash", printed, "--json").json["notes"][0]
    tamper(db, "DELETE FROM gaps")
    assert allfire("verify", "--db", db).status == 1


@pytest.mark.parametrize(
    ("name", "mode"), [("copy.db", 0o444), ("record-auto-20250304T080000Z.db", 0o644)]
)
def test_a_read_only_copy_or_a_backup_is_read_as_it_is(allfire, kept, db, tmp_path, name, mode):
    (copy := db.rename(db.with_name(name))).chmod(mode)
    report = allfire("report", 1, "--db", copy, "-o", tmp_path / "report.html", "--json").json
    assert allfire("verify", "--db", copy, "--hash", report["hash"]).status == 0
    assert allfire("export", 11, "--db", copy).status == 0
    assert allfire("import", copy, "--db", db, "--json").json["new"] > 5
    assert allfire("verify", "--db", db).status == 0
    assert copy.read_bytes() == kept.read_bytes()
    assert {file.name for file in tmp_path.iterdir()} == {name, db.name, "report.html"}


def test_its_old_backups_are_known_by_their_trail(kept, db, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    old = Path(shutil.copy(kept, folder / "record-auto-20250304T080000Z.db"))
    with Record(tmp_path / "bench 2" / "record.db") as namesake:
        rotate_backups(namesake, folder, 2e9, every_s=1, keep=1)
    assert old.exists()
    with Record(db) as record:
        rotate_backups(record, folder, 2e9, every_s=1, keep=1)
    assert not old.exists()


@format_1_only
def test_an_older_monitor_may_run_on_through_the_migration(allfire, db):
    with closing(sqlite3.connect(db, isolation_level=None)) as monitor:
        monitor.execute("UPDATE heartbeat SET pid = 77")
        Record(db).close()
        monitor.execute("INSERT INTO readings VALUES (1, 1900000000, 0, 7000, 10, 0, 0)")
        monitor.execute("INSERT INTO gaps VALUES (1, 1900000000, 1800000000, 'link')")
    assert allfire("verify", "--db", db).status == 0


def test_the_work_under_way_in_it_goes_on(allfire, db, clock):
    with Record(db) as record:
        run = read_run(record, "1")
        run = Rig(record, clock, seed=0).shoot(run.id, "operator B")
        assert (run.shots[-1].number, run.shots[-1].applied) == (10, 400)
        lab = Lab(record, clock)
        lab.key = "11"
        assert lab.pull(3, reason="late").hours > 30
        lab.stop_monitor()
    assert allfire("verify", "--db", db).status == 0
