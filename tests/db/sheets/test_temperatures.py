from datetime import UTC, datetime

import pytest

from db.sheets.temperatures import read_temperatures

HEAD = "time,temperature_c\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}2024-01-31 15:30,60",
        f"{HEAD}2024-01-31T20:30:00Z,60",
        f"{HEAD}2024-02-01 04:30:00+08:00,60",
        f"{HEAD}2024/1/31 15:30:00,60",
        f"{HEAD}31/01/2024 15:30,60",
        f"{HEAD}1/31/2024 3:30 PM,60",
        f"{HEAD}31.01.2024 15:30,60",
        f"{HEAD}31 Jan 2024 15:30,60",
        f'{HEAD}"Jan 31, 2024 3:30 pm",60',
        f"{HEAD}2024-02-01T04:30:00.000+08,60",
        f"{HEAD}2024年1月31日15时30分,60",
        f"{HEAD}2024年1月31日 15时30分00秒,60",
        "时间,温度(℃)\n2024年1月31日 下午3:30,60",
        "Date,Time,Temp (°F)\n2024-01-31,15:30:00,140",
        '"Date Time (GMT+08:00)",PV\n2024-02-01 04:30,60',
    ],
)
def test_ways_of_writing_a_time(saved, time_zone, text):
    time_zone("EST5")
    log = read_temperatures(saved(text))
    assert log.at == (datetime(2024, 1, 31, 20, 30, tzinfo=UTC).timestamp(),)
    assert log.temperature_c == (60,)


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_comes_twice_keeps_both_readings(saved, time_zone, order):
    time_zone("EST5EDT,M3.2.0,M11.1.0")
    clocks = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [f"2024-11-03 {clock},{degrees}\n" for degrees, clock in enumerate(clocks)]
    log = read_temperatures(saved(HEAD + "".join(rows[::order])))
    assert [at - log.at[0] for at in log.at] == [0, 1800, 3600, 5400, 7200, 9000]
    assert log.temperature_c == (0, 1, 2, 3, 4, 5)


def test_a_later_date_settles_day_and_month(saved):
    log = read_temperatures(saved(f"{HEAD}12/01/2024 00:00,60\n13/01/2024 00:00,60\n"))
    assert log.at[1] - log.at[0] == 86400


def test_a_row_with_no_reading_is_a_gap(saved):
    log = read_temperatures(
        saved(f"{HEAD}2024-01-31 08:00,----\n2024-01-31 08:01,60\n2024-01-31 08:02,")
    )
    assert (log.rows, log.temperature_c) == ((3,), (60,))
    assert "row 2: left out" in log.notes[0]
    assert "row 4: left out" in log.notes[1]


def test_simulated_readings_do_not_come_in(refusal):
    text = "time,temperature_c,simulated\n2024-01-31 08:00,60,1"
    assert "are simulated" in refusal(read_temperatures, text)


def test_one_chamber_is_taken_from_several(saved):
    text = f"chamber,{HEAD}A,2024-01-31 08:00,60\nB,2024-01-31 08:00,70\n"
    log = read_temperatures(saved(text), "B")
    assert log.temperature_c == (70,)
    assert "other chambers" in log.notes[0]
    assert "no zone" in log.notes[1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("01/02/2024 08:00,60", "the day or the month first"),
        ("2024-02-30 08:00,60", "is not a date and time"),
        ("08:00,60", "is not a date and time"),
        ("453.5,60", "is not a date and time"),
        ("2024-01-31 08:00,9999", "row 2: no chamber is at 9999"),
        ("2024-01-31 08:00,60\n2024-01-31 08:00,61", "row 3: row 2 has the same time"),
    ],
)
def test_doubtful_rows_are_refused(refusal, rows, cause):
    assert cause in refusal(read_temperatures, HEAD + rows)
