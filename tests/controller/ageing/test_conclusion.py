"""A study's conclusion and report say what its record knows."""

import math
from dataclasses import replace

import pytest

from analysis.life.data import LifeOptions
from controller.ageing import conduct
from controller.ageing.choices import Choices, choose_analysis
from controller.ageing.conduct import OperatorAction
from controller.ageing.departures import conduct_departures, study_departures
from controller.ageing.life import estimate_life
from controller.ageing.notes import Topic, assess, write_notes
from controller.ageing.planning import start_study
from controller.ageing.plausibility import far_values
from controller.ageing.results import Counts, enter_results
from controller.ageing.status import current_study, record_exposures
from db.alarms import Alarm, AlarmKind, acknowledge, add_alarm, end_alarm
from db.chambers import add_set_point
from db.procedures import Subject
from db.readings import add_logged_readings
from db.studies.entries import Sample
from db.studies.plan import HOUR, Level, Parameter, StudyPlan
from db.studies.study import read_study
from tests.controller.ageing.lab import bench
from tui.reports.study import study_report
from tui.views.blocks import Chart, Paragraph, Table
from tui.views.formats import utc_time
from tui.views.study_life import life_summary

START = 1_700_000_000.0  # of the studies' clocks
END = START + 900 * HOUR
SIGNED = {"at": END, "operator": "operator B"}
PLAN = StudyPlan(
    (Level(70.0, "A", (420.0, 630.0, 840.0)), Level(90.0, "B", (70.0, 105.0, 140.0))),
    baseline=30,
    end_of_life=0.1,
    departures_reason="two ovens",
)


def finished(record):
    """Run in ovens that only a logger watches, whose file is yet to come."""
    subject, loaded = Subject("operator A", "P", "1"), START - HOUR
    key = start_study(record, bench(), subject, PLAN, at=loaded, simulated=True).id
    for level in PLAN.levels:
        conduct.load(
            record, bench(), key, level.temperature_c, OperatorAction(loaded, "A", "by logger")
        )
    for container in read_study(record, key).containers[1:]:
        at = START + container.planned_h * HOUR
        conduct.pull(record, key, container.number, OperatorAction(at, "operator A"))
        found = Counts(30, (22, 5, 14)[container.number % 3])
        enter_results(record, key, container.number, found, at=END, tester="A", instrument="T")
    return key


def import_log(record, chamber, celsius):
    """`celsius` gives the temperature in the hour that ends at so many hours, or None."""
    logged = [(START + h * HOUR, celsius(h)) for h in range(841) if celsius(h) is not None]
    add_logged_readings(record, chamber, logged, file="log.csv", **SIGNED)


def cold_spell(hours):
    return 25 if 200 < hours <= 500 else 70


def words(blocks):
    rows = [row for block in blocks if isinstance(block, Table) for row in block.rows]
    texts = [block.text for block in blocks if isinstance(block, Paragraph)]
    return " ".join([*texts, *map(" ".join, rows)])


def section(report, title):
    return next(each.blocks for each in report.sections if each.title.startswith(title))


@pytest.fixture
def key(record):
    with record.writing():
        return finished(record)


def test_an_oven_that_sat_cold_shortens_the_life_that_leads(record, key):
    blind = life_summary(current_study(record, key))
    assert "as much as 100% of the time" in words(study_report(record, key, END).conclusion)
    import_log(record, "A", cold_spell)
    study = current_study(record, key)
    slowed = math.exp(0.8 * 11604.518 * (1 / 343.15 - 1 / 298.15))
    assert study.container(3).pull.exposure.equivalent_h == pytest.approx(540 + 300 * slowed)
    real = estimate_life(study, Choices.planned(PLAN))
    short = estimate_life(study, replace(Choices.planned(PLAN), equivalent_hours=True))
    assert short.life_h < real.life_h / 3
    first, second = life_summary(study).split("That is by equivalent hours")
    for estimate, texts in ((short, [first]), (real, [second, blind])):
        assert all(f"{estimate.life_h / 8760:.3g}" in text for text in texts)
    assert study_report(record, key, END).conclusion[0].text == life_summary(study)

    # Once recorded, it needs no readings, and so travels with a merge.
    record_exposures(record, **SIGNED)
    head = record.head()
    record_exposures(record, **SIGNED)
    assert record.head() == head
    assert life_summary(read_study(record, key)) == life_summary(study)
    assert "no reading: 840.0 to 0.0" in words(section(study_report(record, key, END), "Corr"))
    outages = [each for each in conduct_departures(read_study(record, key)) if each.clause == "4"]
    assert ["Out of band for 300.0 h" in each.text for each in outages] == [True]


def test_importing_a_log_records_the_exposure_of_earlier_pulls(allfire, record, key, tmp_path):
    rows = (f"{utc_time(START + h * HOUR)},{cold_spell(h)}" for h in range(421))
    (log := tmp_path / "log.csv").write_text("\n".join(["time,temperature_c", *rows]), "utf-8")
    told = allfire("import", log, "--db", record.path, "--chamber", "A", "--operator", "B", "--yes")
    assert told.status == 0
    got = read_study(record, key).container(1).pull.exposure
    assert (got.out_of_band_h, got.unknown_h) == (220, 0)


def test_real_hours_lead_where_they_give_the_shorter_life(record, key):
    import_log(record, "A", lambda _hours: 70.05)
    assert "hours" not in life_summary(current_study(record, key))
    import_log(record, "B", lambda _hours: 87)
    assert "That is by real hours" in life_summary(current_study(record, key))


def test_one_outage_is_one_departure_and_keeps_its_assessment(record, key):
    import_log(record, "A", lambda h: None if 20 < h < 30 else cold_spell(h))
    import_log(record, "B", lambda h: None if 20 < h < 30 else 90)
    study = current_study(record, key)
    gap, cold = (each for each in study_departures(record, study, END) if each.span)
    assert gap.text.startswith("At 70, 90 °C: No readings for 10.0 h.")
    assert cold.text.startswith("At 70 °C: Out of band for 300.0 h, as far as 25.0 °C.")
    assert (gap.clause, cold.clause) == ("6.4", "4")
    assert cold.span == (START + 200 * HOUR, START + 500 * HOUR)
    assess(record, key, cold, "The heater failed.", **SIGNED)
    assess(record, key, gap, "A flat battery.", **SIGNED)
    import_log(record, "A", cold_spell)
    import_log(record, "B", lambda _hours: 90)
    report = study_report(record, key, END)
    assert cold.text in words(report.conclusion)
    (table,) = section(report, "Departures")
    effects = {row[1]: row[-1] for row in table.rows}
    assert effects[cold.text].startswith("The heater failed. (operator B")
    assert gap.text not in effects and "A flat battery." in words([table])


def test_the_report_has_the_studys_alarms_its_own_band_and_peoples_words(record, key):
    import_log(record, "A", cold_spell)
    detail = {"celsius": 99, "limit_c": 80, "set_point_c": 25, "wanted_c": 70}
    for hours, kind, chamber in (
        (200, AlarmKind.OVER_TEMPERATURE, "A"),
        (201, AlarmKind.PANEL_CHANGE, "A"),
        (202, AlarmKind.PANEL_CHANGE, "B"),  # which the study had left by then
        (20, AlarmKind.PANEL_CHANGE, "C"),
    ):
        alarm = Alarm(START + hours * HOUR, kind, chamber, detail=detail)
        add_alarm(record, alarm)
        end_alarm(record, alarm.id, alarm.at + HOUR)
        if hours == 200:
            acknowledge(record, [alarm.id], note="stuck relay", **SIGNED)
    add_set_point(record, "A", 25, at=START + 200 * HOUR, operator="")
    texts = {Topic.FAILURES: "Corroded bridges.", Topic.CONCLUSION: "Five years."}
    write_notes(record, key, texts, **SIGNED)
    write_notes(record, key, {**texts, Topic.CONCLUSION: "Two years."}, at=END, operator="C")
    enter_results(record, key, 0, Counts(30, 2), at=END, tester="A", instrument="T")
    report = study_report(record, key, END)
    (log,) = section(report, "Alarms")
    assert len(log.rows) == 3
    for expected in ("stuck relay", "dropped A to 25 °C", "A was set to 25 °C at its panel"):
        assert expected in words([log])
    chart = next(block for block in section(report, "Temperature") if isinstance(block, Chart))
    assert {y for y in chart.series[0].y if not math.isnan(y)} == {69, 71}
    assert "2 of 30 unaged samples failed" in report.conclusion[0].text
    assert "Two years. (C," in words(report.conclusion)
    assert "2; not acknowledged: 1" in words(report.conclusion)
    assert "Corroded bridges. (operator B," in words(section(report, "Data"))


def test_the_analysis_that_was_chosen_is_the_one_reported(record, key):
    choices = Choices(LifeOptions(30, 0.05, 0.9, "wald"), dist="weibull")
    for _twice in range(2):
        choose_analysis(record, key, choices, reason="by contract", **SIGNED)
    study, report = read_study(record, key), study_report(record, key, END)
    assert (Choices.recorded(study), len(study.events)) == (choices, 1)
    assert report.conclusion[0].text.startswith("Storage life at 30 °C, to 5% failed")
    assert "The plan asked for another life: at 21 °C" in words(report.conclusion)
    assert "Weibull; 30 °C" in words(section(report, "Calculation"))


@pytest.mark.parametrize(
    ("lower", "upper", "values", "far"),
    [
        (1, 1.5, [118], [118]),
        (1, 1.5, [1.2, 1.1, 0.118, 1.9, 0.7], [0.118]),
        (None, 1.5, [1.2, 1.1, 1.3, 0.118, 2.5], [0.118]),
        (100, 101, [100.5, 110.5, 102], [110.5]),
        (-1, 1, [-0.5, 0.01, 0.4, 1.4, 40], [40]),
        (100, None, [900, 20000, 3000, 150], []),
    ],
)
def test_a_value_far_from_its_limits_or_its_fellows_is_queried(lower, upper, values, far):
    samples = [Sample(number, {"R": value}) for number, value in enumerate(values)]
    assert [each.value for each in far_values(samples, [Parameter("R", "", lower, upper)])] == far
