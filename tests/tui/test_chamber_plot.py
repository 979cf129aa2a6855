import math
import time
from datetime import UTC, datetime

import pytest

from db.chambers import add_set_point
from db.readings import TemperatureReading, add_readings
from tests.controller.monitor.lab import Lab
from tui.views.temperatures import read_trace, temperature_chart

T0 = 1_800_000_000


def drawn(record, start, end):
    chart = temperature_chart(read_trace(record, "A", start, end), 1.0)
    return chart, {series.label: series for series in chart.series}


@pytest.mark.parametrize("days", [0.1, 2, 90, 1000])
def test_a_spike_and_a_short_gap_show_in_any_span(record, days):
    end = T0 + 6000
    readings = [
        TemperatureReading("A", at, 77.7 if at == T0 + 5000 else 60.0, 0 if at == T0 + 4020 else 10)
        for at in range(T0 + 10, end + 1, 10)
        if at != T0 + 4010
    ]
    add_readings(record, [TemperatureReading("A", T0, 60.0, 2000 * 86400), *readings])
    _, series = drawn(record, end - days * 86400, end)
    assert max(y for y in series["temperature"].y if not math.isnan(y)) == 77.7
    (mark,) = series["no reading"].x
    assert mark == pytest.approx(T0 + 4010, abs=days * 86400 / 200)


def test_a_short_gap_between_hourly_readings_blanks_only_itself(record):
    steps = [(3600, 3600), (7219, 3600)]
    add_readings(record, [TemperatureReading("A", T0 + at, 60.0, seconds) for at, seconds in steps])
    line = drawn(record, T0, T0 + 7219)[1]["temperature"]
    assert {x - T0 for x, y in zip(line.x, line.y, strict=True) if y == 60} == {3600, 3619, 7219}


def test_no_line_crosses_a_gap_and_the_band_follows_the_set_point(record):
    for at, celsius in ((T0 - 50, 60.0), (T0 + 100, 70.0), (T0 + 200, None)):
        add_set_point(record, "A", celsius, at=at, operator="operator A")
    steps = [(0, 10), (10, 10), (290, 0), (300, 10)]
    add_readings(record, [TemperatureReading("A", T0 + at, 60.0, seconds) for at, seconds in steps])
    _, series = drawn(record, T0, T0 + 300)
    line, band = series["temperature"], series["band"]
    assert [x - T0 for x, y in zip(line.x, line.y, strict=True) if math.isnan(y)] == [290]
    assert {(x - T0, y) for x, y in zip(band.x, band.y, strict=True) if not math.isnan(y)} == {
        *((x, y) for x in (0, 100) for y in (59, 61)),
        *((x, y) for x in (100, 200) for y in (69, 71)),
    }


@pytest.mark.parametrize(
    ("days", "names"),
    [
        (90, ["2026-11", "2026-12", "2027-01"]),
        (365, ["2026-03", "2026-05", "2026-07", "2026-09", "2026-11", "2027-01"]),
        (1095, ["2024-07", "2025-01", "2025-07", "2026-01", "2026-07", "2027-01"]),
        (3000, ["2020-01", "2022-01", "2024-01", "2026-01"]),
    ],
)
def test_a_long_span_is_marked_at_the_first_of_a_month(record, days, names):
    chart, _ = drawn(record, T0 - days * 86400, T0)
    assert [name for _, name in chart.x_ticks] == names
    assert {time.localtime(at)[2:5] for at, _ in chart.x_ticks} == {(1, 0, 0)}


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 27, 23), (10, 30, 25)])
def test_a_day_on_which_the_clocks_change(time_zone, record, clock, month, day, hours):
    time_zone("CET-1CEST,M3.5.0,M10.5.0/3")
    midnight = datetime(2027, month, day, 23 if month == 3 else 22, tzinfo=UTC).timestamp()
    clock.step(midnight - clock.now())
    lab = Lab(record, clock, interval_s=1800)
    lab.hold(60.0)
    lab.run(hours * 3600)
    lab.stop()
    assert time.strftime("%H:%M", time.localtime(clock.now())) == "00:00"
    assert (lab.known_and_unknown(midnight), lab.gaps()) == ((hours * 3600, 0), [])
    chart, series = drawn(record, midnight, clock.now())
    assert [name for _, name in chart.x_ticks][1:4] == ["06:00", "12:00", "18:00"]
    assert "no reading" not in series
