"""The units that a sheet may name, and how those of time and temperature are converted."""

import math
import re
from collections.abc import Callable
from gettext import gettext as _

from db.sheets.cells import BadCell, quoted, spellings, word
from db.sheets.source import MAX_COUNT

ABSOLUTE_ZERO_C = -273.15

_HOURS_IN = spellings(
    {
        1 / 3600: "s sec secs second seconds 秒",
        1 / 60: "min mins minute minutes 分 分钟",
        1: "h hr hrs hour hours 小时 时 std stunden heures",
        24: "d day days 天 日 tage jour jours",
        1000: "kh khr khrs khours kilohour kilohours thousandhours thousandsofhours 千小时",
        168: "w wk week wks weeks 周 wochen semaines",
    }
)
_DEGREES = spellings(
    {
        "C": "c °c oc degc degreec degreesc celsius degreescelsius centigrade ° 度 摄氏度 â°c "
        "\ufffdc ?c \u030ac c° ^c",
        "K": "k °k degk kelvin 开 开尔文",
        "F": (
            "f °f of degf degreef degreesf fahrenheit degreesfahrenheit 华氏度 â°f \ufffdf ?f "
            "\u030af f° ^f"
        ),
    }
)
# In a cell, or after a heading with no brackets, only these are taken for units.
_OTHERS = spellings(
    {
        "electrical": "a ma μa ua v mv kv j mj μj uj w mw ω ohm ohms 安 毫安 伏 千伏",
        "mechanical": (
            "m cm mm in km mi g kg n kn pa kpa mpa psi bar gpa ksi nm lb lbf inch inches ft mil "
            "mils cards kbar 毫米 厘米 公里 千米"
        ),
        "time": "ms μs us month months year years y yr 月 年",
        "number": "% %rh rh cycles rounds pcs 次 发 个 件",
    }
)
_CALENDAR = frozenset(("month", "months", "year", "years", "yr", "月", "个月", "年"))
_COUNTERS = frozenset(("", "n", "r", "f", "pcs", "count", "items", "发", "个", "件", "枚", "次"))


def is_unit(text: str) -> bool:
    return word(text) in _OTHERS or word(text) in _HOURS_IN or word(text) in _DEGREES


def scale_of(unit: str) -> str | None:
    """C, K or F, if it is a unit of temperature."""
    return _DEGREES.get(word(unit))


def hours_in(unit: str) -> float | None:
    """If it is a unit of time. Months and years have no fixed length, and give infinity."""
    return math.inf if word(unit) in _CALENDAR else _HOURS_IN.get(word(unit))


def unit_test(role: str) -> Callable[[str], object] | None:
    """`scale_of` for a role of temperatures, `hours_in` for one of times, and else None."""
    if role == "temperature_c":
        return scale_of
    return hours_in if role in ("hours", "start_h", "end_h") else None


def is_stimulus_unit(unit: str) -> bool:
    return _OTHERS.get(word(unit)) in ("electrical", "mechanical") and not re.match(
        "ω|ohm", word(unit)
    )


def in_hours(number: float, unit: str) -> float:
    if (hours := _HOURS_IN.get(word(unit) or "h")) is None:
        cause = _("{unit} is not a known unit of time. Give one with --column-unit hours=UNIT.")
        if hours_in(unit):
            cause = _("{unit} is not a fixed length of time. Use s, min, h, days or weeks.")
        raise BadCell(cause.format(unit=quoted(unit)))
    return at_least_zero(number if hours == 1 else float(f"{number * hours:.14g}"), unit)


def from_scale(number: float, scale: str | None) -> float:
    """In °C, with no check that it is a possible temperature."""
    if scale == "F":
        return round((number - 32) / 1.8, 9)
    return round(number + ABSOLUTE_ZERO_C, 9) if scale == "K" else number


def in_celsius(number: float, unit: str) -> float:
    if not (scale := scale_of(word(unit) or "c")):
        cause = _("{unit} is not a unit of temperature. Use °C, K or °F.")
        raise BadCell(cause.format(unit=quoted(unit)))
    celsius = from_scale(number, scale)
    if celsius <= ABSOLUTE_ZERO_C:
        raise BadCell(_("the temperature is not above absolute zero."))
    return celsius


def as_count(number: float, unit: str) -> int:
    if word(unit) not in _COUNTERS:
        raise BadCell(_("a count of items cannot be in {unit}.").format(unit=quoted(unit)))
    if not (0 <= number <= MAX_COUNT and number.is_integer()):
        raise BadCell(
            _("{number:.10g} is not a count: a whole number from 0 to {limit:,}.").format(
                number=number, limit=MAX_COUNT
            )
        )
    return int(number)


def at_least_zero(number: float, _unit: str) -> float:
    if number < 0:
        raise BadCell(_("the number cannot be negative."))
    return number
