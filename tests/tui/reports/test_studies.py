from dataclasses import replace
from datetime import date
from pathlib import Path

from analysis.durability import (
    DurabilityRequirement,
    Inspection,
    InspectionKind,
    Observation,
    SampleOutcome,
)
from controller.ageing.choices import Choices
from controller.demo.updown import SUBJECT
from controller.durability.conduct import correct, enter, inspect, read_test, start_test
from db.record import Record
from db.studies.entries import Sample
from tests.commands.records import AT
from tests.controller.ageing.lab import DELAY, Lab, bench
from tests.tui.reports.reading import AWKWARD, Paper
from tui.views.answers.life import life_answer
from tui.views.study_life import study_life
from tui.views.study_record import instruments

PULLS = Path(__file__).parents[3] / "examples" / "pulls.csv"


def test_a_study_under_way_has_items_a_to_g(allfire, record, clock, monkeypatch, tmp_path):
    timer = {
        "name": "timer 1",
        "serves": "measurement",
        "accuracy": "0.1 ms",
        "due": date(2027, 1, 1),
    }
    lab = Lab(record, clock, bench(instruments=[timer]))
    lab.start_the_clock(purpose="Shelf life", samples=2, parameters=(DELAY,))
    lab.wait(3)
    lab.stop_monitor()
    clock.sleep(2 * 3600)
    lab.restart_monitor()
    lab.wait(5)
    lab.pull(1)
    lab.wait(2)
    first, second = lab.study.container(1).samples
    lab.enter(1, [Sample(first, {"Delay": 10.25}), Sample(second, {"Delay": 12.5})])
    monkeypatch.setattr("time.time", clock.now)
    paper = Paper.of(allfire, record, 1)
    assert "not finished" in paper["Conclusion (8.4 g)"]
    assert "Shelf life" in paper["Purpose"] and "from 8 to 12" in paper["Purpose"]
    assert paper.row("timer 1")[2:] == ["0.1 ms", "Measurement", "-", "2027-01-01", "OVERDUE"]
    assert paper.row("1", "70")[3] == "1/2"
    assert "Exposure" in paper["Data"]
    assert "The monitor was not running" in paper["Temperature logs"]
    assert {"temperature", "band", "pull", "no reading"} <= set(paper.drawn)
    assert "No readings for 2" in paper["Departures"]
    assert paper.row(str(second), "12.5")[-1] == "FAIL Delay > 12"

    assert paper["Conclusion"].count("timer 1 was used after") == 1
    on_screen = life_answer(study_life(lab.study, Choices.recorded(lab.study)))
    assert any("timer 1 was used after" in each for each in on_screen.warnings)
    # The screen too judges the calibration by today, and not by the study's start.
    lapsing = replace(lab.study.procedure, at=clock.now() - 30 * 86400)
    _heading, warning, table, _note = instruments(
        replace(lab.study, procedure=lapsing), clock.now()
    )
    assert "timer 1 was used after" in warning.text and table.rows[0][-1] == "OVERDUE by the end"

    # On another bench, chamber A is another chamber.
    lab.stop_monitor()
    with Record(tmp_path / "other.db") as other:
        words = "import", record.path, "--db", other.path, "--operator", "operator B", "--yes"
        assert allfire(*words).status == 0
        merged = Paper.of(allfire, other, 1)
    assert "logs are not here" in merged["Temperature logs"]
    assert "record.db" in merged["Imported"]


def test_a_study_that_has_only_been_planned(allfire, record, clock):
    Lab(record, clock).start()
    paper = Paper.of(allfire, record, 1)
    assert "no estimate of storage life" in paper["Conclusion"]
    assert "no purpose" in paper["Purpose"] and "no failure criterion" in paper["Purpose"]


def test_a_past_study_gives_the_life_that_its_sheet_does(allfire, record):
    allfire("import", PULLS, "--db", record.path, "--product", "P", "--operator", "A", "--yes")
    joint = allfire("analyze", "life", PULLS, "--use-temp", 21, "--p", 0.01, "--json").json["joint"]
    paper = Paper.of(allfire, record, 1)
    assert paper.row("Joint fit")[1] == f"{joint['life_h']:.0f}"
    assert paper.tags.count("svg") == 3
    assert "+/-" not in paper["Purpose"]
    assert "not on record" in paper["Departures"]


def test_a_durability_test_from_empty_to_its_verdict(allfire, record):
    demand = DurabilityRequirement(1000, 0.5, 0.75)
    test = start_test(record, SUBJECT, demand, unit=AWKWARD, planned=2, at=AT, simulated=False)
    assert "No verdict yet" in Paper.of(allfire, record, 1)["Conclusion"]
    for sample, usage in (("$a^$", 1000), ("_b", 100)):
        enter(
            record, test.id, Observation(sample, usage, SampleOutcome.SURVIVED), at=AT, operator="A"
        )
    entry = read_test(record, test.id).latest[2]
    correct(record, test.id, replace(entry, usage=1000, reason="a digit was lost"))
    taken_apart = [Inspection(sample, 1000, InspectionKind.TEARDOWN) for sample in ("$a^$", "_b")]
    inspect(record, test.id, taken_apart, at=AT, operator="A")
    paper = Paper.of(allfire, record, 1)
    # Two of two: 0.5 ** 2 = 1 - 0.75.
    assert "Accept" in paper["Conclusion"] and paper.told["finished"]
    assert "a digit was lost" in paper["Corrections"]
    assert {"$a^$", "_b", f"Usage ({AWKWARD})"} <= set(paper.drawn)
    assert "script" not in paper.tags
    enter(record, test.id, Observation("c", 10, SampleOutcome.WITHDRAWN), at=AT, operator="A")
    assert "specified life: c." in Paper.of(allfire, record, 1)["Deviations"]
