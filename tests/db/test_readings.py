from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from db.chambers import Cause
from db.errors import RecordFault
from db.history import gaps, plot_slices, time_at_temperature
from db.readings import Gap, TemperatureReading, add_gap, add_logged_readings, add_readings
from db.record import Record

T0 = 1_800_000_000
DAY = 86400


def log(record, start, temperatures, every=10):
    """An unbroken run of readings, as the monitor writes them. Return the last one's time."""
    readings = [
        TemperatureReading("A", start + every * place, celsius, every if place else 0)
        for place, celsius in enumerate(temperatures)
    ]
    add_readings(record, readings)
    return readings[-1].at


def test_a_gap_is_unknown_time(record):
    log(record, T0, [60.0] * 7)
    log(record, T0 + 600, [61.5] * 4)
    found = time_at_temperature(record, "A", T0 + 5, T0 + 700)
    assert found.seconds_at == {60.0: 55, 61.5: 30}
    assert found.unknown_s == 540 + 70
    assert time_at_temperature(record, "never read", T0, T0 + 9).unknown_s == 9


@given(
    st.lists(st.tuples(st.integers(1, 40), st.booleans(), st.integers(-2, 2)), max_size=30),
    st.integers(0, 600),
    st.integers(0, 600),
)
def test_dwell_agrees_with_counting_hour_by_hour(tmp_path_factory, steps, start, length):
    hour, at_hour, readings = 0, {}, []
    for hours, unbroken, celsius in steps:
        if unbroken:
            at_hour |= dict.fromkeys(range(hour, hour + hours), celsius)
        hour += hours
        readings.append(TemperatureReading("A", T0 + 3600 * hour, celsius, 3600 * hours * unbroken))
    expected = Counter(at_hour.get(hour) for hour in range(start, start + length))
    with Record(tmp_path_factory.mktemp("dwell") / "record.db") as record:
        add_readings(record, readings)
        found = time_at_temperature(record, "A", T0 + 3600 * start, T0 + 3600 * (start + length))
    assert found.unknown_s == 3600 * expected.pop(None, 0)
    assert found.seconds_at == {celsius: 3600 * hours for celsius, hours in expected.items()}


def test_time_gone_through_twice_keeps_its_readings_and_is_unknown(record):
    log(record, T0, [60.0] * 61)
    add_readings(record, [TemperatureReading("A", T0 + at, 70.0, 10) for at in range(310, 910, 10)])
    assert record.rows("SELECT count(*) AS n FROM readings") == [{"n": 121}]
    found = time_at_temperature(record, "A", T0, T0 + 900)
    assert (found.seconds_at, found.unknown_s) == ({60.0: 600, 70.0: 300}, 300)


@pytest.mark.parametrize("span", [600, 7200, DAY, 3 * DAY, 40 * DAY, 3000 * DAY])
def test_no_span_hides_a_spike(record, span):
    end = log(record, T0, [60.0] * 500 + [93.21, 60.0, -4.0] + [60.0] * 20)
    found = plot_slices(record, "A", end - span, end, 200)
    assert (min(c.low for c in found), max(c.high for c in found)) == (-4.0, 93.21)
    assert len(found) <= 400
    assert all(end - span <= column.at <= end for column in found)


def test_a_logger_adds_only_what_is_new_and_counts_no_time_twice(record):
    log(record, T0, [60.0] * 61)
    logged = [(T0 + at, 60.4) for at in [*range(5, 1206, 60), *range(3005, 3126, 60)]]
    source = {"at": T0 + DAY, "operator": "operator A", "file": "logger.csv"}
    assert add_logged_readings(record, "A", logged[:15], **source) == 15
    assert add_logged_readings(record, "A", logged + logged, **source) == 9
    found = time_at_temperature(record, "A", T0, T0 + 3125)
    assert (found.seconds_at, found.unknown_s) == ({60.0: 600, 60.4: 605 + 120}, 1800)


@pytest.mark.parametrize("change", ["DELETE FROM {}", "UPDATE {} SET chamber = 1"])
@pytest.mark.parametrize("table", ["readings", "gaps"])
def test_readings_and_gaps_are_append_only(record, change, table):
    log(record, T0, [60.0])
    add_gap(record, gap := Gap("A", T0, T0 + 99, Cause.LINK))
    with pytest.raises(RecordFault, match="append-only"):
        record.rows(change.format(table))
    assert gaps(record, "A", T0 + 50, T0 + 60) == [gap]
