import html
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

from tests.language.punctuation import half_width
from tui.commands.analyze import command as analyze
from tui.commands.root import allfire as root

ROOT = Path(__file__).resolve().parents[2]
HELP = [
    "--help",
    *(f"{name} --help" for name in root.list_commands(None)),
    *(f"analyze {name} --help" for name in analyze.list_commands(None)),
]
ANALYSES = [
    "analyze updown annex-f.csv --dist logistic",
    "analyze sensitivity annex-f.csv --bound lr",
    "analyze assessment annex-f.csv --dist logistic --reliability 0.999 --working-level 700",
    "analyze lots lots-pooled.csv",
    "analyze attributes --trials 22 --failures 0",
    "analyze durability durability.csv --life 10000 --durability 0.5",
    "analyze life pulls.csv --use-temp 21 --p 0.01",
]
DEMO = "demo --headless --scenario assessment --seed 1 --db demo.db --json"
MISTAKES = {
    "lst": "没有命令 'lst'。",
    "analyze updown": "缺少参数 'FILE'",
    "analyze updown annex-f.csv --dist x": "'--dist' 的值无效：'x' 不是 'normal'",
    "analyze updown none.csv": "文件 none.csv 不存在。",
}
OF_RECORD = ["list --db demo.db", "verify --db demo.db", "report 1 --db demo.db -o zh.html"]
EXPORT = "export 1 --db demo.db"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("zh") / "examples")
    worn = "样品,使用量,结果,故障模式\n1,10000,survived,\n2,7400,failed,壳体开裂\n"
    (copy / "durability.csv").write_text(worn, encoding="utf-8")
    return copy


@pytest.fixture(scope="module")
def chinese(folder):
    as_json = [f"{line} --json" for line in ANALYSES]
    lines = [*HELP, *ANALYSES, *as_json, *MISTAKES, DEMO, *OF_RECORD, EXPORT]
    environment = {"PYTHONPATH": str(ROOT), "ALLFIRE_HOME": str(folder / "home"), "COLUMNS": "80"}
    spoken = subprocess.check_output(
        [sys.executable, "-m", "tests.language.speaker"],
        input=json.dumps(lines).encode(),
        cwd=folder,
        env=os.environ | environment,
    )
    return json.loads(spoken)


# One test, so that parallel workers do not each start the speaker.
def test_allfire_in_chinese(chinese, folder, allfire, monkeypatch):
    monkeypatch.chdir(folder)
    check_help(chinese)
    check_results(chinese, folder)
    check_screens(*chinese["screens"])
    check_what_scripts_read(chinese, allfire)


def check_help(chinese):
    for line in HELP:
        assert chinese[line].startswith("用法： allfire")
        assert max(map(cell_len, chinese[line].splitlines())) <= 80, line
        assert not re.search(r"[A-Z][a-z]+ [a-z]+ |default|required\]|\x08", chinese[line]), line
    for line, complaint in MISTAKES.items():
        assert complaint in chinese[line]


def check_results(chinese, folder):
    page = (folder / "zh.html").read_text(encoding="utf-8")
    assert '<html lang="zh-CN">' in page
    assert "通过（GJB 6478，9.2 a）" in page
    report = re.sub(r"(?s)<style.*?</style>|<.*?>|allfire verify", "\n", page)
    for text in [report, *(chinese[line] for line in ANALYSES + OF_RECORD)]:
        assert not re.findall(r"\b(?:the|of|is|and|at|to|with|not|yes|no)\b", text, re.I), text
        assert half_width(html.unescape(text)) == []
        assert not re.search(r"。 \S", text), text


def check_screens(form, explanation):
    assert re.search("逻辑斯谛 +▼", form)
    assert "F1 帮助" in form
    assert half_width(form + explanation) == []
    lines = [line.strip("│ ") for line in explanation.splitlines()]
    # Broken at spaces only, this line would end after "GJB 6478".
    (long,) = [line for line in lines if line.startswith("升降法是")]
    assert cell_len(long) > 70
    assert not [line for line in lines if line.startswith(tuple("，。：；）"))]


def check_what_scripts_read(chinese, allfire):
    for line in ANALYSES:
        english = allfire(*line.split(), "--json").json
        assert_same_but_for_sentences(json.loads(chinese[f"{line} --json"]), english)
    assert json.loads(chinese[DEMO])["conclusion"] == "passed"
    assert chinese[EXPORT].splitlines() == allfire(*EXPORT.split()).out.splitlines()
    # The record was written in Chinese.
    assert allfire("report", 1, "--db", "demo.db", "-o", "en.html").status == 0
    assert "PASSED (GJB 6478, 9.2 a)" in Path("en.html").read_text(encoding="utf-8")


def assert_same_but_for_sentences(chinese, english):
    if isinstance(english, dict):
        assert list(chinese) == list(english)
        assert_same_but_for_sentences(list(chinese.values()), list(english.values()))
    elif isinstance(english, list):
        for pair in zip(chinese, english, strict=True):
            assert_same_but_for_sentences(*pair)
    elif not (isinstance(english, str) and english.endswith(".")):
        assert chinese == english


def test_the_command_follows_a_chinese_system_unless_told_otherwise():
    def help_with(*words):
        program = [sys.executable, "-c", "from tui.commands.main import main; main()"]
        system = {"LANGUAGE": "zh_CN", "ALLFIRE_LANG": "", "PYTHONIOENCODING": "utf-8"}
        return subprocess.check_output(
            [*program, "--help", *words], cwd=ROOT, env=os.environ | system, encoding="utf-8"
        )

    assert "监控恒温试验箱" in help_with()
    assert help_with("--lang", "en").isascii()
