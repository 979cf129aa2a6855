"""Output in a file or a pipe on Windows."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.commands.records import add_small_run
from tui import console


@pytest.mark.parametrize(
    ("target", "code_page", "chosen", "encoding"),
    [
        ("file", 437, "", "utf-8"),
        ("file", 936, "", "utf-8"),
        ("pipe", 437, "", "utf-8"),
        ("pipe", 936, "", "gbk"),
        ("pipe", 65001, "", "utf-8"),
        ("file", 437, "gbk:replace", "gbk"),
        ("file", 437, "no such encoding", "utf-8"),
    ],
)
def test_the_encoding_has_chinese_unless_the_user_chose_another(
    monkeypatch, tmp_path, target, code_page, chosen, encoding
):
    kernel = SimpleNamespace(GetConsoleOutputCP=lambda: code_page)
    monkeypatch.setattr(console, "ctypes", SimpleNamespace(windll=SimpleNamespace(kernel32=kernel)))
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    reading, writing = os.pipe()
    with (
        os.fdopen(reading),
        os.fdopen(writing, "w", encoding="cp1252") as pipe,
        (tmp_path / "out.txt").open("w", encoding="cp1252") as file,
    ):
        assert console.output_encoding({"file": file, "pipe": pipe}[target]) == encoding


def test_answers_and_errors_in_a_file_are_readable(record, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    add_small_run(record)
    program = [sys.executable, "-c", "from tui.commands.main import main; main()"]
    with (path := tmp_path / "out.txt").open("wb") as file:
        for db in (record.path, tmp_path / "没有.db"):
            subprocess.call([*program, "list", "--db", db], stdout=file, stderr=file)
    text = path.read_text(encoding="utf-8")
    assert "电雷管" in text
    assert "没有.db" in text
