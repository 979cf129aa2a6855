import json

import pytest

from db.readings import TemperatureReading, add_readings
from tests.commands.records import AT, add_small_run, shoot, tamper


@pytest.fixture
def run(record):
    add_readings(record, [TemperatureReading("Oven", AT + 10 * step, 60, 10) for step in range(3)])
    return add_small_run(record)


@pytest.fixture
def problems(allfire, record):
    def check(*words):
        answer = allfire("verify", "--db", record.path, "--json", *words)
        assert answer.status == 1
        return json.loads(answer.out)["problems"]

    return check


def test_a_sound_record_passes_unchanged(allfire, record, run):
    before = record.path.read_bytes()
    found = allfire("verify", "--db", record.path, "--json").json
    assert (found["ok"], found["entries"], found["hash"]) == (True, *record.head())
    assert found["hash"] in allfire("verify", "--db", record.path).out
    assert record.path.read_bytes() == before
    assert list(record.path.parent.iterdir()) == [record.path]


@pytest.mark.parametrize(
    ("script", "kind", "table", "entry"),
    [
        ("UPDATE shots SET applied = 1 WHERE number > 1", "altered", "shots", 4),
        ("UPDATE shots SET applied = 9e999", "altered", "shots", 2),
        ("UPDATE outcomes SET outcome = 'fire'", "altered", "outcomes", 5),
        ("UPDATE procedures SET lot = CAST(x'ff' AS TEXT)", "altered", "procedures", 1),
        ("UPDATE audit SET hash = '0' WHERE entry = 3", "altered", "outcomes", 3),
        ("DELETE FROM outcomes WHERE number = 2", "missing", "outcomes", 5),
        (
            "DELETE FROM outcomes WHERE entry = 5; DELETE FROM audit WHERE entry = 5",
            "missing",
            None,
            5,
        ),
        (
            "DELETE FROM outcomes WHERE entry = 7; DELETE FROM audit WHERE entry = 7",
            "cut-off",
            None,
            7,
        ),
        (
            "INSERT INTO outcomes SELECT 8, procedure, 1, 0, '', 'void', '' FROM shots LIMIT 1",
            "inserted",
            "outcomes",
            8,
        ),
        ("INSERT INTO clock_steps VALUES (2, 0, 0)", "inserted", "clock_steps", 2),
        ("INSERT INTO gaps VALUES (99, 0, 0, '')", "orphan", "gaps", 1),
        ("ALTER TABLE shots DROP COLUMN recommended", "schema", "shots", None),
        ("DROP TABLE remembered", "schema", "remembered", None),
        (f"UPDATE readings SET hundredths = 6100 WHERE at = {AT}", "readings", "readings", None),
        ("UPDATE readings SET repeated = 5", "readings", "readings", None),
        (
            "DELETE FROM outcomes WHERE entry = 7; DELETE FROM audit WHERE entry = 7; "
            "DELETE FROM audit_end",
            "altered",
            "audit_end",
            None,
        ),
        (
            "UPDATE outcomes SET entry = 0 WHERE entry = 3; UPDATE outcomes SET entry = 3 "
            "WHERE entry = 7; UPDATE outcomes SET entry = 7 WHERE entry = 0",
            "altered",
            "outcomes",
            3,
        ),
        ("DELETE FROM readings", "readings", "readings", None),
    ],
)
def test_the_first_damage_is_named(record, run, problems, script, kind, table, entry):
    tamper(record.path, script)
    first = problems()[0]
    assert (first["kind"], first["table"], first["entry"]) == (kind, table, entry)


def test_a_person_is_told_which_shot(allfire, record, run):
    tamper(record.path, "UPDATE outcomes SET outcome = 'fire'")
    assert (
        "Entry 5 (outcomes, #1, shot 2) was altered." in allfire("verify", "--db", record.path).out
    )


def test_a_lost_guard_is_named(record, run, problems):
    with record.writing() as db:
        db.execute("DROP TRIGGER shots_no_update")
    (problem,) = problems()
    assert "shots_no_update is missing" in problem["message"]


def test_later_shots_do_not_cover_a_cut_off_tail(record, run, problems):
    tamper(record.path, "DELETE FROM outcomes WHERE entry = 7; DELETE FROM audit WHERE entry = 7")
    shoot(record, run.id, "fire")
    assert [(each["kind"], each["entry"]) for each in problems()] == [("missing", 7)]


def test_only_a_printed_hash_shows_a_thorough_rewrite(allfire, record, run, problems):
    printed = record.head()[1][:12].upper()
    shoot(record, run.id, "fire")
    assert (
        allfire("verify", "--db", record.path, "--hash", printed, "--json").json["hash_entry"] == 7
    )
    cuts = (f"DELETE FROM {table} WHERE entry > 5;" for table in ("audit", "outcomes", "shots"))
    tamper(record.path, f"{''.join(cuts)} UPDATE audit_end SET entry = 5")
    assert allfire("verify", "--db", record.path).status == 0
    assert [each["kind"] for each in problems("--hash", printed)] == ["unknown-hash"]
    assert allfire("verify", "--db", record.path, "--hash", "abc").status == 2


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: bytes(100) + data[100:],
        lambda data: data[: len(data) // 2],
        lambda data: data[:100] + b"\xff" * 4000 + data[4100:],
        lambda data: data[:-4096] + b"\xff" * 4096,
        lambda data: data.replace(b"CREATE TABLE shots", b"CREATE \xff\xfe\xfdLE shots"),
    ],
)
def test_a_file_damaged_beyond_opening_is_damage(record, run, problems, spoil):
    record.close()
    record.path.write_bytes(spoilt := spoil(record.path.read_bytes()))
    assert problems()[0]["kind"] == "unreadable"
    assert record.path.read_bytes() == spoilt


def test_no_record_is_bad_input(allfire, tmp_path):
    assert allfire("verify", "--db", tmp_path / "absent.db").status == 2
    assert not list(tmp_path.iterdir())


def test_an_altered_row_does_not_leave_the_record_unremarked(allfire, record, run, tmp_path):
    add_small_run(record)
    tamper(record.path, "UPDATE shots SET applied = 1 WHERE entry = 4")
    for words in (["export"], ["report", "--force", "-o", page := tmp_path / "r.html"]):
        assert allfire(*words, 2, "--db", record.path).status == 0
        answer = allfire(*words, 1, "--db", record.path)
        assert (answer.status, "(shots, #1, shot 2) was altered" in answer.err) == (1, True)
    assert "RECORD DAMAGED" in page.read_text(encoding="utf-8")
