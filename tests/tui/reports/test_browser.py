import os
import shutil
import subprocess

import pytest

from controller.bench.plan import RunPlan, Stimulus
from controller.bench.runs import add_run
from db.procedures import Subject
from tests.commands.records import AT, shoot
from tests.tui.reports.reading import AWKWARD, Paper

CHROMIUM = shutil.which("chromium")
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer"
)


def output_of(*words):
    done = subprocess.run(words, check=True, capture_output=True, encoding="utf-8", timeout=180)
    return done.stdout


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
def test_a_browser_shows_users_text_as_text_and_marks_every_page(allfire, record, tmp_path):
    plan = RunPlan(design="imported", stimulus=Stimulus("<i>$m^A$"), shots=60)
    run = add_run(record, Subject(AWKWARD, AWKWARD, AWKWARD), plan, at=AT, simulated=True)
    shoot(record, run.id, *["no-fire"] * 28, "fire", "no-fire", *["fire"] * 30)
    told, pdf = Paper.of(allfire, record, 1).told, tmp_path / "r.pdf"
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*QUIET.split(), *["--no-sandbox"] * root, f"--user-data-dir={tmp_path / 'profile'}"]
    address = (tmp_path / "r.html").as_uri()

    paper = Paper(output_of(CHROMIUM, *flags, "--dump-dom", f"--print-to-pdf={pdf}", address))
    assert paper["heading"].count(AWKWARD) == 3
    assert "Level (<i>$m^A$)" in paper.drawn
    assert not {"script", "i", "link", "img"} & set(paper.tags)
    assert paper.row("60", "68.5", "X fired")
    assert told["hash"] in paper["Record"]

    if not shutil.which("pdftotext"):
        return
    pages = output_of("pdftotext", "-layout", "-enc", "UTF-8", pdf, "-").split("\f")[:-1]
    assert len(pages) > 2
    for number, page in enumerate(pages, 1):
        top = page.strip().splitlines()[0]
        assert "SIMULATED" in top and "</style><script>" in top
        assert f"Page {number} of {len(pages)}" in page
