import math

import pytest

from db.sheets.ageing import read_degradation, read_life
from db.sheets.durability import SampleRow, WearOut, is_durability, read_durability

PULLS = "temperature_c,hours,tested,failed\n"
TIMES = "temperature_c,start_h,end_h,count\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{PULLS}60,36,30,2",
        "温度/℃,贮存时间/h,样本量/发,失效数\n60,36,30,2",
        "温度T/K,贮存时间t/d,样本量n,失效数r\n333.15,1.5,30,2",
        "温度（K）,贮存时间（天）,样本量,失效数\n333.15,1.5,30,2",
        "Temp °F,Days,Tested,Failures\n140,1.5,30,2",
        "temperature_k,time_min,n,failed\n333.15,2160,30,2",
        "temperature (K),hours (d),tested,failed\n333.15,1.5,30,2",
        "温度,贮存时间,样本量,失效数\n60℃,1.5天,30发,2",
        "temperature,time,tested,failed\nK,days,,\n333.15,1.5,30,2",
        "temperature_c,time,hours,tested,failed\n60,08:30,36,30,2",
    ],
)
def test_pulls_come_in_celsius_and_hours(saved, text):
    pulls = read_life(saved(text))
    assert (pulls.temperature_c, pulls.hours) == ((60,), (36,))
    assert (pulls.tested, pulls.failed) == ((30,), (2,))


def test_a_time_with_no_unit_is_said_to_be_hours(saved):
    (note,) = read_life(saved("温度,贮存时间,样本量,失效数\n60,36,30,2")).notes
    assert "is read as hours" in note


def test_a_temperature_holds_for_its_block(saved):
    pulls = read_life(saved(f"{PULLS}60,1,9,0\n,2,9,1\n70,1,9,2\n,2,9,3\n,,36,6"))
    assert pulls.temperature_c == (60, 60, 70, 70)
    assert "row 6: left out, as it is a total" in pulls.notes[0]
    assert "row 3: each empty cell" in pulls.notes[1]


def test_life_times(saved):
    times = read_life(saved("temp,start (d),end (d),count\n60,1,1,1\n60,0,2,3\n70,5,,9\n70,6,-,1"))
    assert times.start_h == (24, 0, 120, 144)
    assert times.end_h == (24, 48, math.inf, math.inf)
    assert times.count == (1, 3, 9, 1)


def test_degradation(saved):
    sheet = read_degradation(saved("温度;hours;Value (ms)\n60;0;10,024\n60;2.376;9,98\n"))
    assert (sheet.hours, sheet.value, sheet.unit) == ((0, 2376), (10.024, 9.98), "ms")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{PULLS}60,36,30,31", "row 2: more items failed (31)"),
        (f"{PULLS}60,36,0,0", "row 2: nothing was tested"),
        (f"{PULLS}60,-1,30,0", 'row 2: under "hours", the number cannot be negative'),
        (f"{PULLS}-300,1,30,0", "absolute zero"),
        (f"{PULLS}60,1,30,0\n,2,30,0", 'row 3: under "temperature_c", the cell is empty'),
        (f"{PULLS}60,3 months,30,0", "not a fixed length of time"),
        ("temp,age (years),tested,failed\n60,3,30,0", 'row 1: "years" is not a fixed length'),
        ("temp (mV),hours,tested,failed\n60,3,30,0", 'row 1: "mV" is not a unit of temperature'),
        ("temperature,hours,tested,failed\n333,3,30,0", "could be in K or in °C"),
        ("temp,time,tested,failed\n60,3 d,30,0\n60,6,30,0", 'row 3: under "time", some cells'),
        (f"{PULLS}60,1,9,0\n60,2,9,1\n70,1,9,2\n190,4,27,3", "row 5: each number is the sum"),
        (f"{TIMES}60,5,4,1", "row 2: the end is before the start"),
        (f"{TIMES}60,5,nan,1", 'row 2: under "end_h"'),
    ],
)
def test_the_impossible_is_named(refusal, text, cause):
    assert cause in refusal(read_life, text)


def test_a_durability_sample_gathers_its_rows(saved):
    sheet = read_durability(
        saved(
            "样品号,里程/km,结果,故障模式,故障原因\n1,900,故障,断裂,疲劳\n2,400,withdrawn,,\n"
            "1,1000,teardown,wear,\n3,1000,完好,,\n"
        )
    )
    failures = WearOut(2, 900, "断裂", "疲劳", False), WearOut(4, 1000, "wear", "", True)
    assert sheet.unit == "km"
    assert sheet.samples == (
        SampleRow("1", 2, 1000, failures, False),
        SampleRow("2", 3, 400, (), True),
        SampleRow("3", 5, 1000, (), False),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Usage,Found\n1,5,worn out\n2,9,still good",
        "样品,使用量,情况\n1,5,耗损故障\n2,9,仍完好",
    ],
)
def test_the_screens_own_words_are_read(saved, text):
    assert [len(each.failures) for each in read_durability(saved(text)).samples] == [1, 0]


def test_a_total_failure_is_not_a_total(saved):
    (sample,) = read_durability(saved("sample,usage,outcome,mode\n1,5,failed,total")).samples
    assert sample.failures[0].mode == "total"


@pytest.mark.parametrize("row", ["1,5,maybe", "1,-5,failed", ",5,failed"])
def test_a_bad_durability_row_is_named(refusal, row):
    assert "row 2: under" in refusal(read_durability, f"sample,usage,outcome\n{row}")


@pytest.mark.parametrize(
    ("heading", "mark", "footnote"),
    [
        ("Hours to failure", "*", ""),
        ("Hours to failure", "*", "* had not failed\n"),
        ("Hours", "+", ""),
    ],
)
def test_a_marked_time_is_a_survivor_s(saved, heading, mark, footnote):
    sheet = read_life(saved(f"Temp,{heading}\n70,1127\n70,2000{mark}\n80,500\n{footnote}"))
    assert sheet.end_h == (1127, math.inf, 500)


def test_a_star_with_another_footnote_is_asked_about(saved, refusal):
    text = "Temp,Hours to failure\n70,1127\n70,2000*\n80,500\n* failed at a lead\n"
    assert "--skip-row 5" in refusal(read_life, text)
    assert read_life(saved(text, skipped=(5,))).end_h == (1127, math.inf, 500)


def test_intervals_with_no_temperature_are_refused_for_that(refusal):
    text = "Days Lower,Days Upper,Censoring,Count,Plant\n0,1,Left,1,1\n1,2,Interval,2,1\n"
    assert "row 1: no column is headed temperature_c" in refusal(read_life, text)


def test_a_durability_sheet_with_a_bad_cell_is_still_known_for_one(saved):
    assert is_durability(saved("sample,usage,outcome\n1,900,failed\n2,9OO,survived\n"))
    assert not is_durability(saved("item,distance,result\n1,9,fire\n2,10,no fire\n"))


@pytest.mark.parametrize("first", ["A1,n/a,failed", "A,,failed"])
def test_a_first_failure_with_no_usage_is_not_taken_for_headings(refusal, first):
    text = f"sample,usage,outcome\n{first}\nB,100,survived\nC,100,survived\n"
    assert 'row 2: under "usage"' in refusal(read_durability, text)
