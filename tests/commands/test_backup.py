import errno
import os
import shutil
import threading
from pathlib import Path

import pytest

import db.snapshot
import db.whole_file
from controller.monitor.presence import claim
from controller.workspace import open_workspace
from db.audit import verify
from db.backup import rotate_backups
from db.errors import BadFile, RecordFault
from db.record import Record
from tests.commands.records import AT, add_small_run, shoot, tamper

DAY = 86400


@pytest.fixture
def run(record):
    return add_small_run(record)


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "备份 #1?.db" if os.name == "posix" else tmp_path / "备份 #1.db"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_backup_is_the_record(allfire, record, run, copy):
    found = allfire("backup", copy, "--db", record.path, "--json").json
    assert (found["ok"], found["hash"]) == (True, record.head()[1])
    assert verify(copy) == verify(record.path)
    assert names(copy.parent) == ["record.db", copy.name]


def test_nothing_is_overwritten_unasked(allfire, record, run, copy):
    copy.write_text("precious", encoding="utf-8")
    for words in ([copy], [record.path, "--force"], [copy.parent / "absent" / "copy.db"]):
        assert allfire("backup", *words, "--db", record.path).status == 2
    assert copy.read_text(encoding="utf-8") == "precious"
    assert allfire("backup", copy, "--force", "--db", record.path).status == 0


@pytest.mark.parametrize("noticed", [True, False])
def test_a_failing_disk_leaves_no_half_file(allfire, record, run, copy, monkeypatch, noticed):
    def write_half(source, target):
        Path(target).write_bytes(Path(source).read_bytes()[:5000])
        if noticed:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", write_half)
    answer = allfire("backup", copy, "--db", record.path)
    assert (answer.status, copy.name in answer.err) == (1, True)
    assert names(copy.parent) == ["record.db"]


def test_a_damaged_record_is_copied_but_never_over_a_backup(allfire, record, run, copy):
    allfire("backup", copy, "--db", record.path)
    tamper(record.path, "UPDATE shots SET applied = 1")
    assert allfire("backup", copy, "--force", "--db", record.path).status == 1
    assert verify(copy).problems == ()
    assert allfire("backup", other := copy.with_name("other.db"), "--db", record.path).status == 1
    assert other.exists()


def test_a_backup_ends_and_no_shot_fails_under_constant_writing(
    allfire, record, run, copy, monkeypatch
):
    monkeypatch.setattr(db.snapshot, "_PAGES_AT_ONCE", 1)
    stop, made = threading.Event(), []

    def keep_shooting():
        while not stop.wait(0.01):
            shoot(record, run.id, "fire")
            made.append(1)
        made.append("no fault")

    (thread := threading.Thread(target=keep_shooting)).start()
    try:
        found = allfire("backup", copy, "--db", record.path, "--json").json
    finally:
        stop.set()
        thread.join()
    assert made[-1] == "no fault"
    assert found["entries"] % 2 == 1  # no shot without its outcome
    assert verify(record.path, found["hash"]).problems == ()


def test_automatic_backups_rotate_and_touch_nothing_else(record, run, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    (folder / "mine.db").touch()
    written = [
        rotate_backups(record, folder, AT + hours * 3600, every_s=DAY, keep=2)
        for hours in (0, 23, 24, 48)
    ]
    assert written[1] is None
    assert names(folder) == ["mine.db", written[2].name, written[3].name]
    # A clock that was set back neither stops them nor makes the new one the first to go.
    assert rotate_backups(record, folder, AT - 400 * DAY, every_s=DAY, keep=2).exists()


def test_damage_never_rotates_the_sound_backups_out(record, run, tmp_path):
    sound = rotate_backups(record, folder := tmp_path / "backups", AT, every_s=DAY, keep=1)
    tamper(record.path, "UPDATE shots SET applied = 1")
    for day in (1, 2):
        with pytest.raises(RecordFault, match="was altered"):
            rotate_backups(record, folder, AT + day * DAY, every_s=DAY, keep=1)
    assert names(folder) == [sound.name, "record-damaged.db"]


def test_restoring_keeps_the_replaced_record(allfire, record, run, copy):
    backed_up = allfire("backup", copy, "--db", record.path, "--json").json["hash"]
    shoot(record, run.id, "fire")
    latest = record.head()[1]
    record.close()
    first, second = (allfire("restore", copy, "--db", record.path, "--json").json for _ in "12")
    assert verify(Path(first["replaced"])).head == latest
    assert first["replaced"] != second["replaced"]
    with Record(record.path) as restored:
        assert restored.head()[1] == backed_up
        shoot(restored, run.id, "no-fire")
    assert verify(record.path).problems == ()


@pytest.mark.parametrize("left", [b"ruins", None])
def test_a_ruined_or_lost_record_is_restored(allfire, record, run, copy, left):
    allfire("backup", copy, "--db", record.path)
    record.close()
    record.path.unlink()
    if left:
        record.path.write_bytes(left)
    replaced = allfire("restore", copy, "--db", record.path, "--json").json["replaced"]
    assert (replaced and Path(replaced).read_bytes()) == left
    assert verify(record.path).entries == 7


def test_a_screen_left_open_cannot_write_to_the_replaced_record(allfire, record, run, copy):
    allfire("backup", copy, "--db", record.path)
    answer = allfire("restore", copy, "--db", record.path)
    if os.name == "nt":  # which does not rename an open file
        assert (answer.status, "has the file open" in answer.err) == (1, True)
        shoot(record, run.id, "fire")
        assert not verify(record.path).problems
    else:
        assert answer.status == 0
        with pytest.raises(RecordFault, match="moved or replaced"):
            shoot(record, run.id, "fire")


def test_restore_refuses_a_running_monitor_and_a_bad_backup(allfire, record, run, copy):
    allfire("backup", copy, "--db", record.path)
    shoot(record, run.id, "fire")
    before = record.path.read_bytes()
    lock = claim(record.path)
    answer = allfire("restore", copy, "--db", record.path)
    lock.release()
    assert (answer.status, "monitor" in answer.err) == (2, True)
    tamper(copy, "DELETE FROM outcomes")
    assert allfire("restore", copy, "--db", record.path).status == 1
    assert allfire("restore", record.path, "--db", record.path).status == 2
    assert record.path.read_bytes() == before


@pytest.mark.parametrize(
    "words",
    ["list", "verify", "export 1", "report 1", "backup {}.new", "import {}", "restore {}"],
)
def test_every_command_leaves_a_newer_record_untouched(allfire, record, run, copy, words):
    allfire("backup", copy, "--db", record.path)
    with record.writing() as db:
        db.execute("PRAGMA user_version = 99")
    before = record.path.read_bytes()
    answer = allfire(*(word.format(copy) for word in words.split()), "--db", record.path)
    assert (answer.status, "newer allfire" in answer.err) == (2, True)
    assert record.path.read_bytes() == before


def test_a_nearly_full_disk_is_not_used_for_the_scratch_copy(record, run, monkeypatch):
    room = shutil.disk_usage(record.path.parent)._replace(free=record.path.stat().st_size)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: room)
    with db.snapshot.snapshot(record.path) as scratch:
        assert not scratch.is_relative_to(record.path.parent)
        assert verify(scratch).head == record.head()[1]


def rotate(record, folder, *days):
    return [rotate_backups(record, folder, AT + day * DAY, every_s=DAY, keep=1) for day in days]


def test_another_records_backups_are_neither_counted_nor_removed(record, tmp_path):
    (ours,) = rotate(record, folder := tmp_path / "shared", 0)
    with Record(tmp_path / "bench 2" / "record.db") as namesake:
        first, second = rotate(namesake, folder, 0, 1)
    assert first not in (None, ours)
    assert names(folder) == [ours.name, second.name]


def test_a_restored_record_keeps_the_backups_of_the_work_that_it_lacks(
    allfire, record, run, copy, tmp_path
):
    allfire("backup", copy, "--db", record.path)
    shoot(record, run.id, "fire")
    (later,) = rotate(record, folder := tmp_path / "backups", 0)
    record.close()
    allfire("restore", copy, "--db", record.path)
    with Record(record.path) as restored:
        shoot(restored, run.id, "no-fire")
        newest = rotate(restored, folder, 1, 2)[-1]
    assert names(folder) == [later.name, newest.name]


@pytest.mark.parametrize("folder", ["backups", "other disk"])
def test_no_command_begins_a_lost_record_anew(allfire, record, run, tmp_path, folder):
    (bench := tmp_path / "bench.toml").write_text(
        f'[monitor]\nbackup_folder = "{folder}"\n[[chambers]]\nname = "A"\ndriver = "manual"\n'
        "ceiling_c = 90\n"
    )
    (sheet := tmp_path / "shots.csv").write_text("stimulus,response\n2,1\n1,0\n")
    (backup,) = rotate(record, tmp_path / folder, 0)
    record.close()
    record.path.unlink()
    for words in (["monitor"], ["import", sheet], ["list"], ["verify"], ["report", 1]):
        answer = allfire(*words, "--bench", bench)
        assert (answer.status, backup.name in answer.err) == (2, True)
    with pytest.raises(BadFile, match="there are backups"), open_workspace(bench, None):
        pass
    assert not record.path.exists()
    assert allfire("import", sheet, "--bench", bench, "--db", tmp_path / "new.db").status == 0
    assert allfire("restore", backup, "--bench", bench).status == 0


def test_a_virus_scanner_only_delays_backups_and_restores(
    allfire, record, run, tmp_path, monkeypatch
):
    def blocked_at_first(real):
        seen = set()

        def call(path, *words, **options):
            if path not in seen:
                seen.add(path)
                raise PermissionError(errno.EACCES, "being used by another process")
            return real(path, *words, **options)

        return call

    monkeypatch.setattr(db.whole_file, "_PAUSES_S", (0, 0, 0))
    for name in ("rename", "replace", "unlink", "rmdir"):
        monkeypatch.setattr(os, name, blocked_at_first(getattr(os, name)))
    newest = rotate(record, folder := tmp_path / "backups", 0, 1)[-1]
    record.close()
    assert allfire("restore", newest, "--db", record.path).status == 0
    assert names(folder) == [newest.name]
    assert not list(tmp_path.glob(".allfire*"))
