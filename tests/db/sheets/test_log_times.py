"""Times that are written as bare numbers, and times around a change of the clocks."""

from datetime import datetime

import pytest

from db.sheets.past import read_past
from db.sheets.temperatures import is_log, read_temperatures


def utc(text):
    return datetime.fromisoformat(f"{text}Z").timestamp()


# Each has readings at 08:45, 09:00 and 09:15 on 29 February 2024, the 60th day of the year.
BARE_NUMBERS = {
    "Year,DOY,HHMM,Temp": "2024,60,{h}{m:02},70",
    "ID,Year_RTM,Day_RTM,Hour_Minute_RTM,Temp": "101,2024,60,{h}{m:02},70",
    "Year,Day,Time,Temp": "2024,60,{h}{m:02},70",
    "Year,Day,Hour,Temp": "2024,60,{h}{m:02},70",
    "Year,Julian day,Hour,Minute,Temp": "2024,60,{h},{m},70",
    "YY,MM,DD,hh,mm,Temp": "24,02,29,{h:02},{m:02},70",
    "Date,Time,Temp": "2024-02-29,{h:02}{m:02},70",
    "Date,Time (hhmmss),Temp": "2024-02-29,{h}{m:02}00,70",
    "date,time,temp": "20240229,{h:02}{m:02},70",
    "Date,Hour,Temp": "2024-02-29,{h}{m:02},70",
    "year,doy,hhmm,temp": "2024.0,60.0,{h}{m:02}.0,70.0",
    # Vemco Minilog, and Delta OHM.
    "* ID=Minilog-T\n* Start Time=2024,02,29,08,45,00\n"
    "* Date(yyyy,mm,dd),Time(hh,mm,ss),Celsius (°C),Temp(AtoD)": "2024,02,29,{h},{m},00,70,88",
    "Model HD32\n/*\n*/\nSample interval= 900sec;Ta;C;RH;%;PMV;;": (
        "Date=2024/02/29 {h:02}:{m:02}:00;70.0;54.4;0.3"
    ),
}


@pytest.mark.parametrize("headings", BARE_NUMBERS, ids=range(len(BARE_NUMBERS)))
def test_times_in_bare_numbers(saved, headings):
    rows = [BARE_NUMBERS[headings].format(h=h, m=m) for h, m in ((8, 45), (9, 0), (9, 15))]
    log = read_temperatures(saved("\n".join([headings, *rows, ""]), zone="UTC"))
    assert log.at == tuple(utc("2024-02-29 08:45") + 900 * n for n in range(3))
    assert log.temperature_c == (70, 70, 70)


def test_whole_hours_beside_a_date(saved):
    log = read_temperatures(
        saved("Date,Hour,Temp\n2024-02-29,0,70\n2024-02-29,13,71\n", zone="UTC")
    )
    assert log.at == (utc("2024-02-29 00:00"), utc("2024-02-29 13:00"))


def test_2400_is_the_end_of_its_day_and_a_year_has_only_its_own_days(saved, refusal):
    text = "Year,DOY,HHMM,Temp\n2023,365,2400,70\n2024,1,30,71\n"
    log = read_temperatures(saved(text, zone="UTC"))
    assert log.at == (utc("2024-01-01 00:00"), utc("2024-01-01 00:30"))
    assert "row 2" in refusal(read_temperatures, text.replace("365", "366"))


@pytest.mark.parametrize("times", [("10", "20"), ("0010", "0020"), ("0", "20")])
def test_numbers_that_may_count_minutes_are_asked_about(saved, refusal, times):
    text = "Date,Time,Temp\n2024-02-29,{},70\n2024-02-29,{},71\n".format(*times)
    assert "--column-unit time=hhmm" in refusal(read_temperatures, text)
    log = read_temperatures(saved(text, zone="UTC", units=(("time", "hhmm"),)))
    assert log.at[1] == utc("2024-02-29 00:20")


@pytest.mark.parametrize(
    ("zone", "day", "clocks", "first"),
    [
        ("CET", "2024-03-31", "01:00 01:30 03:00 03:30", "2024-03-31 00:00"),
        ("CET", "2024-03-31", "01:30 02:00 02:30 03:00", "2024-03-31 00:30"),  # never changed
        ("CEST", "2024-10-27", "02:00 02:30 02:00 02:30 03:00", "2024-10-27 00:00"),
        ("CET", "2024-10-27", "02:00 02:30 02:00 02:30 03:00", "2024-10-27 00:00"),
        ("EST", "2024-03-10", "01:00 01:30 03:00 03:30", "2024-03-10 06:00"),
    ],
)
def test_a_log_shows_whether_its_clock_was_changed(saved, zone, day, clocks, first):
    rows = [f"{day} {clock},{70 + n}\n" for n, clock in enumerate(clocks.split())]
    log = read_temperatures(saved(f"Time ({zone}),Temp\n" + "".join(rows)))
    assert log.at == tuple(utc(first) + 1800 * n for n in range(len(rows)))
    assert "--zone" not in "".join(log.notes)


@pytest.mark.parametrize(
    ("heading", "month", "zone"), [("Time (CEST)", "12", None), ("Time", "07", "CET")]
)
def test_an_offset_out_of_its_season_is_told_of(saved, heading, month, zone):
    text = f"{heading},Temp\n2024-{month}-14 13:00,70\n2024-{month}-14 13:10,70\n"
    assert "--zone Europe/Berlin" in "".join(read_temperatures(saved(text, zone=zone)).notes)


def test_elapsed_time_runs_evenly_through_a_change_of_the_clocks(saved):
    text = "Start time: 2024-03-31 01:00\nElapsed (min),Temp\n0,70\n60,71\n120,72\n180,73\n"
    log = read_temperatures(saved(text, zone="Europe/Berlin"))
    assert log.at == tuple(utc("2024-03-31 00:00") + 3600 * n for n in range(4))


def test_13_in_the_morning_is_refused(refusal):
    assert "not a date and time" in refusal(read_temperatures, "Time,Temp\n2024-07-01 13:30 AM,69")


def test_a_shot_dated_by_a_serial_number_is_in_the_zone_given(saved):
    (run,) = read_past(saved("stimulus,response,date\n1,1,45351.5\n", zone="+05:45")).tests
    assert run.about.at == utc("2024-02-29 06:15")


def test_a_log_with_a_question_in_it_is_still_known_for_a_log(saved):
    assert is_log(saved("time,T1 (°C),T2 (°C)\n2024-03-14 13:00,71,74\n2024-03-14 13:10,71,75\n"))
