import asyncio
import csv
import io
from datetime import UTC, datetime

import docx
import pytest

from db.chambers import add_set_point
from db.readings import Origin, TemperatureReading, add_readings
from tests.commands.records import tamper
from tests.controller.monitor.lab import Lab
from tests.controller.monitor.test_probes import OVEN, PROBE
from tests.tui.reports.reading import Paper
from tests.tui.screen import fill
from tests.tui.test_chamber_screens import on

NOON = int(datetime(2024, 3, 1, 12, tzinfo=UTC).timestamp())
# A reading a minute from 12:01. None is a minute without one.
MINUTES = [60, 61, 62, 63.5, 61.5, 60, 58, None, 58.5, 60, 65, 40, 70, 70]


@pytest.fixture
def ask(allfire, record, time_zone, tmp_path):
    time_zone("UTC0")
    readings = [
        TemperatureReading("Oven", NOON + 60 * n, c, 60) for n, c in enumerate(MINUTES, 1) if c
    ]
    add_readings(
        record, [*readings, TemperatureReading("Oven", NOON + 210, 64, 0, Origin.THERMOMETER)]
    )
    add_readings(record, [TemperatureReading("Oven (%RH)", NOON + 60, 45, 60)])
    for minute, celsius, operator in [(0, 60, "A"), (4, 60, "A"), (11, 40, ""), (12, None, "A")]:
        add_set_point(record, "Oven", celsius, at=NOON + 60 * minute, operator=operator)

    def run(verb, *words):
        output = ["-o", tmp_path / "r.html", "--force", "--json"] if verb == "report" else []
        return allfire("chamber", verb, *words, "--db", record.path, *output)

    return run


def spells(told):
    return [(e["from"][11:19], e["to"][11:19], e["furthest_c"]) for e in told["excursions"]]


def test_a_report_needs_no_study_and_accounts_for_every_minute(ask, tmp_path):
    told = ask("report", "Oven").json
    assert spells(told) == [
        ("12:02:00", "12:05:00", 64),
        ("12:06:00", "12:07:00", 58),
        ("12:08:00", "12:09:00", 58.5),
        ("12:10:00", "12:11:00", 65),
        ("12:11:00", "12:12:00", 40),
    ]
    minutes = [60 * told[f"{key}_h"] for key in ("in_band", "out_of_band", "not_held", "unknown")]
    assert minutes == pytest.approx([4, 7, 2, 1])
    paper = Paper((tmp_path / "r.html").read_text("utf-8"))
    assert paper.row("2024-03-01 12:02:00")[2:5] == ["3 min", "60", "64"]
    for words in ("reached 40 °C", "For 1 min there is no reading", "For 2 min no set point"):
        assert words in paper["Conclusion"]
    assert "45 %RH" in paper.text and "45 °C" not in paper.text

    span = "--from", "2024-03-01 12:02:30", "--to", "2024-03-01T20:03:15+08:00"
    told = ask("report", "Oven", *span, "--set-point", 62, "--band", 0.5).json
    assert spells(told) == [("12:03:00", "12:03:15", 63.5)]
    assert 3600 * told["in_band_h"] == pytest.approx(30)


def test_a_first_reading_out_of_band_has_no_known_start(ask, record, tmp_path):
    def report(*readings):
        add_readings(
            record, [TemperatureReading("New", NOON + at, *more) for at, *more in readings]
        )
        told = ask("report", "New", "--set-point", 60).json
        paper = Paper((tmp_path / "r.html").read_text("utf-8"))
        return [each["start_known"] for each in told["excursions"]], paper

    known, paper = report((0, 70, 0), (60, 60, 60))
    assert known == [False] and paper.row("2024-03-01 12:00:00")[2] == "unknown"
    assert "1, of unknown length" in paper["Conclusion"] and "0 s" not in paper["Conclusion"]
    known, paper = report((120, 70, 60), (900, 70, 0), (960, 70, 60))
    assert known == [False, True, False]
    assert paper.row("2024-03-01 12:15:00")[2] == "at least 1 min"
    assert "no reading just before them: 2." in paper["Conclusion"]


def test_a_report_is_written_for_word_too(ask, allfire, record, tmp_path):
    path = tmp_path / "r.docx"
    assert allfire("chamber", "report", "Oven", "--db", record.path, "-o", path).status == 0
    text = "".join(docx.Document(path).element.body.xpath(".//w:t/text()"))
    assert "Report written" in text and "Excursions beyond" in text


def test_a_log_keeps_humidity_apart_and_says_if_it_was_altered(ask, record):
    rows = list(csv.DictReader(io.StringIO(ask("log", "Oven", "--to", "2024-03-01").out)))
    assert len(rows) == 14
    assert [rows[0][key] for key in ("temperature_c", "humidity_percent")] == ["60", "45"]
    assert (rows[3]["origin"], rows[3]["humidity_percent"]) == ("thermometer", "")
    assert [row["set_point_c"] for row in rows[-4:]] == ["60", "", "", ""]
    for words, cause in [
        (["Oven (%RH)"], "There are: Oven."),
        (["Oven", "--from", "1/3/24"], "is not a time"),
        (["Oven", "--to", "2024-02-01"], "must begin before"),
    ]:
        refused = ask("log", *words)
        assert refused.status == 2 and cause in refused.err
    tamper(record.path, "UPDATE readings SET hundredths = 6000 WHERE hundredths = 6500")
    altered = ask("log", "Oven")
    assert altered.status == 1 and "allfire verify" in altered.err


async def written(pilot):
    await pilot.pause()
    await asyncio.gather(*(each.wait() for each in pilot.app.workers if each.group == "report"))


async def test_the_chamber_screen_writes_both_and_names_the_probe(record, clock, tmp_path):
    table = OVEN | {"probe": PROBE, "humidity": True, "exposure_by": "probe"}
    lab = Lab(record, clock, [table], interval_s=60)
    lab.hold(71)
    lab.run(300)
    async with on(lab) as pilot:
        await pilot.press("ctrl+r")
        await fill(pilot, start="")
        await pilot.press("f5")
        await written(pilot)
        await pilot.press("enter", "ctrl+r")
        await fill(pilot, suffix=".csv")
        await pilot.press("f5")
        await written(pilot)
    lab.stop()
    (report,), (log,) = (list(tmp_path.glob(f"reports/*.{end}")) for end in ("html", "csv"))
    conclusion = Paper(report.read_text("utf-8"))["Conclusion"]
    assert "No excursion" in conclusion and "comes from its independent probe" in conclusion
    assert log.read_text("utf-8").splitlines()[0].endswith("controller_c,humidity_percent")
