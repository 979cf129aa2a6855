import hashlib
import json
import zipfile

import docx
import pytest
from PIL import Image

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import add_run
from db.issued_reports import issued_reports
from db.procedures import Subject
from db.record import Record
from db.shots import Outcome, OutcomeEntry, add_outcome
from tests.commands.records import AT, shoot, tamper
from tests.tui.reports.reading import AWKWARD, Paper

FIRST = "--number", "TR/7", "--customer", "Customer A", "--approved-by", "operator B"
AGAIN = "--approved-by", "operator C", "--reason", "Shot 1 was corrected."


def fixed_run(record, *outcomes, product="P"):
    plan = RunPlan(design="fixed", parameters={"level": 9.5}, stimulus=Stimulus("mA"), shots=9)
    run = add_run(record, Subject("operator A", product, "7"), plan, at=AT, simulated=False)
    shoot(record, run.id, *outcomes)
    return run.id


@pytest.fixture
def run(allfire, record, tmp_path, monkeypatch):
    """A command on the record, at a laboratory with a logo."""
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (60, 20), "navy").save("logo.png")
    bench = '[laboratory]\nname = "Lab <&>"\naddress = "1 Road\\nTown"\nlogo = "logo.png"\n'
    (tmp_path / "bench.toml").write_text(bench, "utf-8")
    return lambda *words: allfire(*words, "--db", record.path, "--bench", "bench.toml")


def status(run, *words):
    return json.loads(run("verify", "--json", "--report", *words).out)["report"]["status"]


def paper(path):
    return Paper(path.read_text("utf-8"))


def test_from_a_draft_to_a_reissue(run, record, tmp_path):
    key = fixed_run(record, "void")
    assert run("report", 1, "-o", "draft.html", "--json").json["issued"] is None
    draft = paper(tmp_path / "draft.html")
    assert "has not been approved or issued" in draft["heading"] and "End of draft" in draft.text
    assert run("verify", "--report", "draft.html").status == 1

    told = run("report", 1, "--issue", *FIRST, "--received", "2023-11-01", "--json").json
    first = tmp_path / "report-TR-7-rev-1.html"
    assert told["issued"]["sha256"] == hashlib.sha256(first.read_bytes()).hexdigest()
    issued = paper(first)
    for fact in ("Lab <&>", "1 Road\nTown", "TR/7", "Customer A", "2023-11-01", "operator B"):
        assert fact in issued["heading"]
    assert "img" in issued.tags and "DRAFT" not in first.read_text("utf-8")
    assert "relate only to the items tested" in issued["Signatures"]
    assert issued.text.endswith("End of report TR/7, revision 1 —")
    assert run("verify", "--report", first).status == 0
    assert "report issued" in run("list").out
    assert "must be kept" in run("report", 1, "-o", first, "--force").err
    (tmp_path / "edited.html").write_bytes(first.read_bytes() + b" ")
    assert status(run, "edited.html") == "unknown"

    fixed_run(record)  # another test is no change to this one
    assert run("verify", "--report", first).status == 0
    add_outcome(record, key, 1, OutcomeEntry(AT, "operator A", Outcome.VOID, "another cause"))
    for words in (["list"], ["verify"], ["verify", "--report", first], ["report", "--list"]):
        assert "#1 changed after report TR/7, revision 1" in run(*words).out
    assert (run("verify").status, run("verify", "--report", first).status) == (0, 1)

    assert "Give the reason" in run("report", 1, "--issue", *FIRST).err
    assert "report on #1" in run("report", 2, "--issue", *FIRST).err
    assert run("report", 1, "--issue", *AGAIN, "-o", "second.html").status == 0
    heading = paper(tmp_path / "second.html")["heading"]
    assert "replaces report TR/7, revision 1" in heading and "Shot 1 was corrected." in heading
    assert "Customer A" in heading and "operator B" not in heading
    assert "replaced on" in run("verify", "--report", first).out
    assert run("verify", "--report", "second.html").status == 0

    assert run("report", 2, "--issue", *AGAIN, "--replaces", "TR/7", "--number", "8").status == 0
    listed = run("report", "--list", "--json").json["reports"]
    assert [(each["number"], each["revision"], each["status"]) for each in listed] == [
        ("TR/7", "1", "replaced"),
        ("TR/7", "2", "replaced"),
        ("8", "1", "current"),
    ]
    tamper(record.path, "UPDATE issued_reports SET approver = 'x'")
    assert status(run, first) == "unchecked"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--issue",), "its number, the customer, who approved it"),
        (FIRST, "go with --issue"),
        (("--issue", *FIRST, "--received", "1/2/2023"), "not a date"),
        (("--issue", *FIRST, "--received", "2024-01-01"), "cannot have been received"),
        (("--issue", *FIRST, "--replaces", "9"), "No report 9"),
        (("--issue", *FIRST, "--reason", "why"), "goes with a reissue"),
    ],
)
def test_what_is_refused_writes_nothing(run, record, tmp_path, words, cause):
    fixed_run(record)
    answer = run("report", 1, *words)
    assert answer.status == 2 and cause in answer.err
    assert not issued_reports(record) and not list(tmp_path.glob("report*"))


def test_an_issue_needs_a_laboratory_and_a_sound_record(run, allfire, record, tmp_path):
    fixed_run(record, "void")
    assert "[laboratory]" in allfire("report", 1, "--issue", *FIRST, "--db", record.path).err
    tamper(record.path, "UPDATE shots SET applied = 1")
    assert "cannot be issued" in run("report", 1, "--issue", *FIRST).err
    (tmp_path / "logo.png").write_text("no picture", "utf-8")
    assert "laboratory.logo" in run("report", 1).err


def test_a_merge_brings_issued_reports_and_later_corrections(run, allfire, record, tmp_path):
    key, office = fixed_run(record, "void"), tmp_path / "office.db"
    Record(office).close()
    merge = "import", record.path, "--db", office, "--yes"
    allfire(*merge)
    run("report", 1, "--issue", *FIRST, "-o", "r.html")
    assert "TR/7, revision 1 comes too" in allfire(*merge).out
    assert status(allfire, "r.html", "--db", office) == "current"
    add_outcome(record, key, 1, OutcomeEntry(AT, "operator A", Outcome.VOID, "another cause"))
    assert "#1 changed after report TR/7" in allfire(*merge).err
    assert status(allfire, "r.html", "--db", office) == "outdated"


def test_word_holds_what_the_page_does(run, record, tmp_path):
    fixed_run(record, "fire", "fire", product=AWKWARD)
    run("report", 1, "-o", "r.html")
    assert run("report", 1, "--issue", *FIRST, "--sample", "a\x07b", "-o", "r.docx").status == 0
    page, word = paper(tmp_path / "r.html"), docx.Document("r.docx")
    rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    assert ["Product", AWKWARD, "Lot", "7"] in rows and ["Sample", "a\ufffdb"] in rows
    assert page.row("2", "10.5") in rows
    titles = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert [title.split("  ")[1] for title in titles] == list(page.sections)[1:]
    assert word.paragraphs[-1].text == "— End of report TR/7, revision 1 —"
    assert "TR/7, revision 1" in word.sections[0].header.paragraphs[0].text
    with zipfile.ZipFile("r.docx") as file:
        pictures = [name for name in file.namelist() if name.startswith("word/media/")]
    assert len(pictures) == 1 + page.tags.count("svg") > 1
    assert run("verify", "--report", "r.docx").status == 0
