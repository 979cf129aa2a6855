"""Temperatures and a study's rows, changed behind allfire's back."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import db.record
from controller.exchange.integrity import damage_warning
from db.audit import verify
from db.chambers import Cause
from db.errors import RecordFault
from db.heartbeat import ClockStep, add_clock_step
from db.procedures import find_procedure
from db.readings import Gap, TemperatureReading, add_gap, add_readings
from db.record import Record
from db.seals import seal
from db.studies.study import read_study
from db.temperature_log import stays
from tests.commands.records import tamper


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Study 11, with migrated readings, sealed ones, ones that await their seal, and a gap."""
    path = tmp_path_factory.mktemp("seals") / "record.db"
    shutil.copy(Path(__file__).with_name("formats") / "1.db", path)
    with Record(path) as record:
        stay = max(stays(record, read_study(record, "11")), key=lambda stay: stay.end)
        name, at = stay.chamber, int(stay.start) + 5 * 86400
        add_gap(record, Gap(name, at - 900.5, at, Cause.LINK))
        for step in range(9):
            add_readings(
                record, [TemperatureReading(name, at + 600 * step, 71.11 + step // 7, 600)]
            )
    assert verify(path).problems == ()
    return path


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE reading_extremes SET high = low WHERE width = 7200",
        "DELETE FROM reading_extremes WHERE high = 7111",
        "UPDATE reading_days SET seconds = seconds + 1",
        "DELETE FROM gaps",
        "UPDATE gaps SET cause = 'stopped'",
        "CREATE TEMP TABLE old AS SELECT * FROM chambers; UPDATE chambers SET name = id; "
        "UPDATE chambers SET name = "
        "coalesce((SELECT name FROM old WHERE old.id = 3 - chambers.id), name)",
        # These leave the sums true.
        "UPDATE readings SET origin = 1 WHERE hundredths = 7111",
        "UPDATE readings SET origin = 1 WHERE hundredths = 7211",
        "UPDATE readings SET origin = 1 WHERE hundredths NOT IN (7111, 7211)",
        "INSERT INTO readings SELECT chamber, at, 1, 7111, 0, 0, 0 FROM readings "
        "WHERE hundredths = 7111",
        "DELETE FROM readings; DELETE FROM reading_days; DELETE FROM reading_extremes; "
        "DELETE FROM reading_seals; DELETE FROM unsealed_readings",
        "UPDATE reading_seals SET listed = 'x'",
        "UPDATE gap_seals SET gaps = '[]'; DELETE FROM gaps",
        "DELETE FROM results WHERE entry = (SELECT min(entry) FROM results)",
        "DELETE FROM audit WHERE entry IN (SELECT entry FROM results); DELETE FROM results",
        "UPDATE results SET procedure = 'other' WHERE entry = (SELECT min(entry) FROM results)",
    ],
)
def test_a_change_fails_the_check_and_marks_the_study_alone(sound, tmp_path, script):
    path = Path(shutil.copy(sound, tmp_path))
    tamper(path, script)
    with Record(path) as record:
        seal(record)  # which must not make the change look sound
        assert damage_warning(record, [find_procedure(record, "11")])
        assert "FROM audit" in script or not damage_warning(record, [find_procedure(record, "1")])
    assert verify(path).problems


def test_an_export_is_marked_only_if_its_rows_changed(allfire, sound, tmp_path):
    path = Path(shutil.copy(sound, tmp_path))
    assert allfire("export", 11, "--data", "temperatures", "--db", path).status == 0
    with closing(sqlite3.connect(path)) as tool, tool:
        tool.execute("INSERT INTO readings SELECT chamber, at, 9, 1, 0, 0, 0 FROM readings")
    answer = allfire("export", 11, "--data", "temperatures", "--db", path)
    assert (answer.status, "altered, added or removed" in answer.err) == (1, True)


def test_readings_in_any_order_are_sealed_soundly(record):
    for first in (0, 7, -90_000, 3, 7):
        add_readings(
            record, [TemperatureReading("A", at, at % 9, 4000) for at in range(first, 99_000, 4999)]
        )
    assert record.rows("SELECT * FROM unsealed_readings") == []
    assert verify(record.path).problems == ()


def test_long_work_lets_another_writer_in_and_says_what_a_fault_left(record, monkeypatch):
    def steps():
        for step in range(2):
            yield add_clock_step(record, ClockStep(step, 0))
        raise RecordFault("the disk is full")

    with Record(record.path) as bench:
        monkeypatch.setattr(db.record, "_PART_S", -1)
        monkeypatch.setattr(
            db.record.time, "sleep", lambda _: add_clock_step(bench, ClockStep(9, 0))
        )
        with pytest.raises(RecordFault, match="A part was written"):
            record.write_in_parts(steps())
    assert [row["at"] for row in record.rows("SELECT at FROM clock_steps")] == [0, 9, 1, 9]
